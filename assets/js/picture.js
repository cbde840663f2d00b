// @ts-check
// One plot as a figure for print. The server draws it; this is its preview and its settings.

import { Message } from "./controls.js";
import { curvesKey, requestExport, saveFile } from "./download.js";
import { h, say, useEffect, useId, useKept, useRef, useState, useStore } from "./store.js";

const ORDER = ["rmse", "gain", "map"];

/** @param {Props} props */
export function PictureDialog({ sizes, onClose }) {
  const [source, dialog] = [useId(), useRef(/** @type {Json} */ (null))];
  const plots = useStore((s) => s.plots);
  const slots = [...new Set([...ORDER, ...Object.keys(plots)])].filter((slot) => plots[slot]);
  const [kept, keep] = useKept("picture", { plot: "", size: sizes[0][0], captioned: false });
  const [curves, keepCurves] = useKept(curvesKey(), /** @type {Props} */ ({}));
  const settings = { ...kept, plot: slots.includes(kept.plot) ? kept.plot : slots[0] };
  const key = JSON.stringify([settings, curves]);
  const [made, setMade] = useState(/** @type {Props} */ ({}));
  const [saving, setSaving] = useState(false);
  useEffect(() => dialog.current.showModal(), []);
  useEffect(() => {
    if (!settings.plot) return say(source, "There is no plot on show yet.");
    let current = true;
    requestExport("picture", settings).then((found) => {
      if (!current) return;
      say(source, found.refusal);
      setMade({ ...found, key });
    });
    return () => (current = false);
  }, [key]);
  /** @param {string} format */
  const save = async (format) => {
    setSaving(true);
    say(source, (await requestExport("picture", { ...settings, file_format: format.toLowerCase() })).refusal);
    setSaving(false);
  };
  /** @type {(label: string, name: "plot" | "size", options: string[][]) => unknown} */
  const choice = (label, name, options) =>
    h(
      "label",
      { className: "field" },
      h("span", null, label),
      h(
        "select",
        { value: settings[name], "aria-label": label, onChange: (/** @type {Json} */ { target }) => keep({ ...settings, [name]: target.value }) },
        options.map(([value, text]) => h("option", { key: value, value }, text)),
      ),
    );
  /** @type {(label: string, checked: boolean, onChange: () => void) => unknown} */
  const toggle = (label, checked, onChange) => h("label", { key: label, className: "toggle" }, h("input", { type: "checkbox", checked, onChange }), label);
  /** @type {(legend: string, isFamily: boolean) => unknown} */
  const options = (legend, isFamily) => {
    /** @type {Props[]} */
    const own = (made.options ?? []).filter((/** @type {Props} */ each) => each.key.startsWith("member ") === isFamily);
    const boxes = own.map(({ key, label, is_shown }) => toggle(label, curves[key] ?? is_shown, () => keepCurves({ ...curves, [key]: !(curves[key] ?? is_shown) })));
    return own.length > 0 && h("fieldset", null, h("legend", null, legend), boxes);
  };
  const ready = made.key === key && made.svg;
  const image = made.svg && h("img", { src: `data:image/svg+xml,${encodeURIComponent(made.svg)}`, alt: "The picture as it will be saved" });
  return h(
    "dialog",
    { ref: dialog, onClose, className: "picturing", "aria-label": "Save a picture" },
    h(
      "div",
      { className: "stack" },
      h("h2", null, "Save a picture"),
      h(
        "div",
        { className: "row" },
        choice("Plot", "plot", slots.map((slot) => [slot, plots[slot].layout.meta.title])),
        choice("Size", "size", sizes),
        toggle("Caption with the settings", kept.captioned, () => keep({ ...settings, captioned: !kept.captioned })),
      ),
      h(
        "div",
        { className: "proofing" },
        h("div", { className: ready ? "proof" : "proof pending" }, image || (!made.key && "Drawing…")),
        h("div", { className: "stack" }, options("Curves", false), options("For each of", true)),
      ),
      h("div", { role: "status" }, (made.warnings ?? []).map((/** @type {string} */ text) => h("p", { key: text, className: "caution" }, text))),
      h(Message, { source }),
      made.caption && h("details", null, h("summary", null, "The caption as text"), h("p", { className: "help" }, made.caption)),
      h(
        "div",
        { className: "row" },
        ["SVG", "PDF", "PNG"].map((format) => h("button", { key: format, className: "primary", disabled: !ready || saving, onClick: () => save(format) }, `Save as ${format}`)),
        ORDER.includes(settings.plot) && h("button", { disabled: !ready, onClick: () => saveFile("python", { plot: settings.plot }, source) }, "Save as Python"),
        h("span", { className: "spacer" }),
        h("button", { onClick: () => dialog.current.close() }, "Close"),
      ),
    ),
  );
}
