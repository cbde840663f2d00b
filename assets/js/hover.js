// @ts-check
// The values under the pointer. They take the legend's place above the plot, and so hide no data.

import { written } from "./numbers.js";
import { h } from "./store.js";

/** @param {string} text As layouts/traces.py has escaped it for Plotly. */
export const plainText = (text) => text.replace(/&(lt|gt|amp|#123);/g, (_, name) => /** @type {Props} */ ({ lt: "<", gt: ">", amp: "&", "#123": "{" })[name]);

/**
 * What Plotly found under the pointer, as a heading and a value for each curve.
 * @type {(layout: Json, points: Json[]) => Reading}
 */
export function readingOf({ xaxis, yaxis }, points) {
  const [first] = points;
  /** @type {(axis: Json, value: number) => string[]} */
  const along = ({ title }, value) => (title.text ? [`${title.text}: ${written(value)}`] : []);
  if (first.data.type === "heatmap") {
    const value = first.data.meta.log ? 10 ** first.z : first.z;
    const heading = [...along(xaxis, first.x), ...along(yaxis, first.y)].join(", ");
    return { heading, values: [{ name: first.data.meta.label, text: written(value, 3) }] };
  }
  const values = points.map(({ data, x, y, text }) => ({
    name: plainText(data.meta?.name ?? data.name),
    colour: data.line?.color ?? data.marker?.line.color,
    // A curve with few points may have none quite where the others do.
    text: data.meta?.worded ? text : written(y) + (written(x, 3) === written(first.x, 3) ? "" : ` at ${written(x, 3)}`) + (text ? `, ${text}` : ""),
  }));
  return { heading: along(xaxis, first.x).join(""), values };
}

/** @param {{reading: Reading, frame: Frame}} props */
export function Hover({ reading: { heading, values }, frame: { y } }) {
  const entries = values.map(({ name, colour, text }, key) =>
    h("span", { key }, colour && h("i", { style: { background: colour } }), `${name} `, h("b", null, text))
  );
  const style = { bottom: `calc(100% - ${y.to}px)`, minHeight: `calc(${y.to}px + 1.6rem)`, fontSize: values.length > 6 ? "0.86em" : undefined };
  return h("p", { className: "hovered", style }, heading && h("span", null, heading), entries);
}
