// @ts-check
// The Export menu.

import { currentLink } from "./address.js";
import { saveFile } from "./download.js";
import { atRest } from "./live.js";
import { PictureDialog } from "./picture.js";
import { h, say, useEffect, useRef, useState } from "./store.js";

async function copyLink() {
  await atRest();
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
