// The Export menu: files from the server, and pictures of the plots as they are drawn.

import { post } from "./server.js";
import { h, say, store, useEffect, useRef, useState } from "./store.js";

const STYLES = [
  "fill", "fill-opacity", "stroke", "stroke-width", "stroke-dasharray", "stroke-linecap",
  "stroke-linejoin", "stroke-opacity", "opacity", "paint-order",
  "clip-path", "image-rendering", "font-size", "font-weight", "font-family",
];
const PNG_SCALE = 3;

function download(filename, blob) {
  const href = URL.createObjectURL(blob);
  Object.assign(document.createElement("a"), { href, download: filename }).click();
  setTimeout(() => URL.revokeObjectURL(href), 10000);
}

async function saveFile(name) {
  const reply = await post("export", { state: store.doc, name });
  if (reply.refusal) say("page", reply.refusal);
  else download(reply.filename, new Blob([reply.text]));
}

/** A plot as an SVG file that stands alone, in the light theme, as reports want it. */
function standalone(svg) {
  const stage = Object.assign(document.createElement("div"), { className: "plot export-stage" });
  const copy = stage.appendChild(svg.cloneNode(true));
  document.body.append(stage);
  copy.querySelectorAll(".screen-only").forEach((element) => element.remove());
  for (const element of copy.querySelectorAll("path, text, rect, circle, image")) {
    const style = getComputedStyle(element);
    const unset = STYLES.filter((name) => !element.hasAttribute(name));
    unset.forEach((name) => element.setAttribute(name, style.getPropertyValue(name)));
  }
  stage.remove();
  const [width, height] = [svg.width.baseVal.value + 24, svg.height.baseVal.value + 24];
  Object.entries({ width, height, viewBox: `-12 -12 ${width} ${height}` }).forEach((entry) =>
    copy.setAttribute(...entry),
  );
  copy.insertAdjacentHTML("afterbegin", '<rect x="-12" y="-12" width="100%" height="100%" fill="#fff"/>');
  return new Blob([new XMLSerializer().serializeToString(copy)], { type: "image/svg+xml" });
}

async function rasterised(blob) {
  const image = Object.assign(new Image(), { src: URL.createObjectURL(blob) });
  await image.decode();
  const canvas = new OffscreenCanvas(image.width * PNG_SCALE, image.height * PNG_SCALE);
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  URL.revokeObjectURL(image.src);
  return canvas.convertToBlob();
}

const pictureOf = (slot) => document.querySelector(`[data-plot="${slot}"] > svg`);

async function savePicture(slot, format) {
  if (!pictureOf(slot)) return;
  const blob = standalone(pictureOf(slot));
  download(`nccrb-${slot}.${format}`, format === "png" ? await rasterised(blob) : blob);
}

export function ExportMenu({ files, pictures }) {
  const menu = useRef(null);
  const [open, setOpen] = useState(false);
  useEffect(() => {
    const close = ({ type, key, target }) => {
      if (type === "click" ? !menu.current?.contains(target) : key === "Escape") {
        menu.current?.removeAttribute("open");
      }
    };
    ["click", "keydown"].forEach((type) => document.addEventListener(type, close));
    return () => ["click", "keydown"].forEach((type) => document.removeEventListener(type, close));
  }, []);
  const item = (label, save) => {
    const onClick = () => {
      menu.current.open = false;
      menu.current.firstChild.focus();
      save();
    };
    return h("button", { key: label, onClick }, label);
  };
  return h(
    "details",
    { className: "menu", ref: menu, onToggle: ({ target }) => setOpen(target.open) },
    h("summary", null, "Export"),
    h(
      "div",
      null,
      files.map(([name, label]) => item(label, () => saveFile(name))),
      pictures.filter(([slot]) => open && pictureOf(slot)).map(([slot, label]) =>
        ["svg", "png"].map((format) => item(`${label} (${format.toUpperCase()})`, () => savePicture(slot, format))),
      ),
    ),
  );
}
