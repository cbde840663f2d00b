// @ts-check
// The Export menu.

import { currentLink } from "./address.js";
import { saveFile } from "./download.js";
import { atRest } from "./live.js";
import { PictureDialog } from "./picture.js";
import { h, say, store, useEffect, useRef, useState } from "./store.js";

const LONGEST_LINK = 16_000;

async function copyLink() {
  await atRest();
  if (store.link.length > LONGEST_LINK && hasPatterns(store.doc.editor)) {
    const text = `With its patterns, this link has ${store.link.length.toLocaleString("en")} characters, and mail and chat programs would cut it. The scenario file holds the same.`;
    const button = (/** @type {string} */ label, /** @type {() => unknown} */ run) => h("button", { key: label, onClick: () => (say("page", undefined), run()) }, label);
    return say("page", /** @type {Json} */ ([text, button("Save the scenario file", () => saveFile("scenario_json")), button("Copy the link anyway", copy)]));
  }
  await copy();
}

/** @param {Json} editor */
const hasPatterns = ({ design, pinned, rivals }) => [design, pinned, ...rivals].some((each) => each?.elements.table);

async function copy() {
  try {
    await navigator.clipboard.writeText(currentLink());
  } catch {
    const field = h("input", { key: "link", type: "text", readOnly: true, autoFocus: true, value: currentLink(), "aria-label": "Link", onFocus: (/** @type {Json} */ { target }) => target.select() });
    say("page", /** @type {Json} */ (["The browser would not copy the link. Copy it from here:", field]));
  }
}

/** @param {Props} props */
export function ExportMenu({ files, sizes }) {
  const menu = useRef(/** @type {Json} */ (null));
  const [picturing, setPicturing] = useState(false);
  useEffect(() => {
    /** @param {Json} event */
    const close = ({ type, key, target }) => {
      if (type === "click" ? !menu.current?.contains(target) : key === "Escape") menu.current?.removeAttribute("open");
    };
    ["click", "keydown"].forEach((type) => document.addEventListener(type, close));
    return () => ["click", "keydown"].forEach((type) => document.removeEventListener(type, close));
  }, []);
  /** @type {(label: string, run: () => unknown) => unknown} */
  const item = (label, run) => {
    const onClick = () => {
      menu.current.open = false;
      menu.current.firstChild.focus();
      run();
    };
    return h("button", { key: label, onClick }, label);
  };
  return [
    h(
      "details",
      { key: "menu", className: "menu", ref: menu },
      h("summary", null, "Export"),
      h(
        "div",
        null,
        item("Copy a link", copyLink),
        item("Picture (SVG, PDF, PNG)…", () => setPicturing(true)),
        files.map((/** @type {string[]} */ [name, label]) => item(label, () => saveFile(name))),
      ),
    ),
    picturing && h(PictureDialog, { key: "dialog", sizes, onClose: () => setPicturing(false) }),
  ];
}
