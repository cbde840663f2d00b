// The Export menu: files from the server, and pictures of the plots as they are drawn.

import { wrapped } from "./legend.js";
import { post } from "./server.js";
import { h, say, store, useEffect, useRef, useState } from "./store.js";

const STYLES = [
  "fill", "fill-opacity", "stroke", "stroke-width", "stroke-dasharray", "stroke-linecap",
  "stroke-linejoin", "stroke-opacity", "opacity", "paint-order",
  "clip-path", "image-rendering", "font-size", "font-weight", "font-family",
];
const PNG_SCALE = 3;

export function download(filename, blob) {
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
function standalone(svg, captions) {
  const stage = Object.assign(document.createElement("div"), { className: "plot export-stage" });
  const copy = stage.appendChild(svg.cloneNode(true));
  document.body.append(stage);
  const [plotWidth, plotHeight] = [svg.width.baseVal.value, svg.height.baseVal.value];
  const em = parseFloat(getComputedStyle(stage).fontSize);
  const lines = captions.filter(Boolean).flatMap((caption) => wrapped(caption, plotWidth, em));
  lines.forEach((textContent, row) => {
    const text = Object.assign(document.createElementNS(svg.namespaceURI, "text"), { textContent });
    copy.appendChild(text).setAttribute("y", plotHeight + 1.35 * em * (row + 1));
  });
  copy.querySelectorAll(".screen-only").forEach((element) => element.remove());
  for (const element of copy.querySelectorAll("path, text, rect, circle, image")) {
    const style = getComputedStyle(element);
    const unset = STYLES.filter((name) => !element.hasAttribute(name));
    unset.forEach((name) => element.setAttribute(name, style.getPropertyValue(name)));
  }
  stage.remove();
  const [width, height] = [plotWidth + 24, Math.ceil(plotHeight + 1.35 * em * lines.length) + 24];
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

/** What the page says around a plot, and a picture must say itself. */
function captionsOf(slot) {
  const { caption, layer, backdrop } = store.views[store.page];
  const worth = store.doc.editor.layer !== "none" && layer?.help;
  return [{ array: `▲ is the phase reference. ${worth || ""}`, directions: backdrop?.help }[slot], caption];
}

function copyLink() {
  const byHand = () => say("page", "Copy the address bar: it holds the whole state.");
  return navigator.clipboard?.writeText(location.href).catch(byHand) ?? byHand();
}

async function savePicture(slot, format) {
  if (!pictureOf(slot)) return;
  const blob = standalone(pictureOf(slot), captionsOf(slot));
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
      item("Copy a link", copyLink),
      files.map(([name, label]) => item(label, () => saveFile(name))),
      pictures.filter(([slot]) => open && pictureOf(slot)).map(([slot, label]) =>
        ["svg", "png"].map((format) => item(`${label} (${format.toUpperCase()})`, () => savePicture(slot, format))),
      ),
    ),
  );
}
