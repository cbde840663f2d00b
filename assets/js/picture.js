// @ts-check
// One plot as a file: the server lays the figure out for print, and the browser's Plotly draws it.

import { Message } from "./controls.js";
import { requestExport } from "./download.js";
import { ask } from "./requests.js";
import { h, say, useEffect, useId, useKept, useRef, useState, useStore } from "./store.js";

const SCREEN_DPI = 96;
const ORDER = ["rmse", "gain", "map"];

/** @type {(filename: string, href: string) => void} */
const download = (filename, href) => Object.assign(document.createElement("a"), { href, download: filename }).click();

/** @type {(figure: Json, format: string, scale?: number) => Promise<string>} */
const image = (figure, format, scale = 1) =>
  Plotly.toImage(structuredClone(figure), { format, scale, width: figure.layout.width, height: figure.layout.height });

/** @param {string} svg */
const asUrl = (svg) => `data:image/svg+xml,${encodeURIComponent(svg)}`;

/** @param {Props} settings */
async function picture(settings) {
  const { figure, refusal } = await requestExport("picture", settings);
  if (refusal) return { refusal };
  const url = await image(figure, "svg");
  const [width, height] = figure.layout.meta.millimetres;
  const svg = decodeURIComponent(url.slice(url.indexOf(",") + 1));
  return { figure, svg: svg.replace(/ width="[\d.]+" height="[\d.]+"/, ` width="${width}mm" height="${height.toFixed(2)}mm"`) };
}

/** @param {Props} props */
export function PictureDialog({ sizes, onClose }) {
  const [source, dialog] = [useId(), useRef(/** @type {Json} */ (null))];
  const plots = useStore((s) => s.plots);
  const slots = [...new Set([...ORDER, ...Object.keys(plots)])].filter((slot) => plots[slot]);
  const [kept, keep] = useKept("picture", { plot: "", size: sizes[0][0], captioned: false });
  const settings = { ...kept, plot: slots.includes(kept.plot) ? kept.plot : slots[0] };
  const key = JSON.stringify(settings);
  const [made, setMade] = useState(/** @type {Props} */ ({}));
  useEffect(() => dialog.current.showModal(), []);
  useEffect(() => {
    if (!settings.plot) return say(source, "There is no plot on show yet.");
    let current = true;
    picture(settings).catch(() => ({ refusal: "The browser could not draw this picture." })).then((found) => {
      if (!current) return;
      say(source, found.refusal);
      setMade({ ...found, key });
    });
    return () => (current = false);
  }, [key]);
  const filename = `nccrb-${settings.plot}`;
  const savers = {
    SVG: () => download(`${filename}.svg`, asUrl(made.svg)),
    PDF: async () => say(source, (await ask("pdf", { plot: settings.plot, svg: made.svg })).refusal),
    PNG: async () => download(`${filename}.png`, await image(made.figure, "png", made.figure.layout.meta.dpi / SCREEN_DPI)),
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
  const ready = made.key === key && made.svg;
  const caption = h("input", { type: "checkbox", checked: kept.captioned, onChange: () => keep({ ...settings, captioned: !kept.captioned }) });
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
        h("label", { className: "toggle" }, caption, "Caption with the settings"),
      ),
      h("div", { className: ready ? "proof" : "proof pending" }, made.svg && h("img", { src: asUrl(made.svg), alt: "The picture as it will be saved" })),
      h(Message, { source }),
      h(
        "div",
        { className: "row" },
        Object.entries(savers).map(([format, onClick]) => h("button", { key: format, className: "primary", disabled: !ready, onClick }, `Save as ${format}`)),
        h("span", { className: "spacer" }),
        h("button", { onClick: () => dialog.current.close() }, "Close"),
      ),
    ),
  );
}
