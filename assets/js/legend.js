// A plot's title, legend and notes. They are part of its SVG, so that exports carry them.

import { dotsPath } from "./marks.js";
import { h } from "./store.js";

const ruler = document.createElement("canvas").getContext("2d");

function textWidth(text, em) {
  if (ruler.em !== em) ruler.font = `${em}px ${getComputedStyle(document.body).fontFamily}`;
  ruler.em = em;
  return ruler.measureText(text).width;
}

export function wrapped(text, width, em) {
  const lines = [];
  for (const word of text.split(" ")) {
    const longer = `${lines.at(-1)} ${word}`;
    if (lines.length && textWidth(longer, em) <= width) lines[lines.length - 1] = longer;
    else lines.push(word);
  }
  return lines;
}

/** The heading's elements, and the height that they take. */
export function heading(title, traces, { width, em }, notes = []) {
  const entries = new Map(traces.filter(({ name }) => name).map((trace) => [trace.name, trace]));
  let [left, top] = [0, (title ? 2.9 : 1) * em];
  const items = [...entries.values()].map(({ name, style, shape }) => {
    const length = textWidth(name, em) + 2.2 * em;
    if (left && left + length > width) [left, top] = [0, top + 1.35 * em];
    const transform = `translate(${left} ${top})`;
    left += length + 0.9 * em;
    const sample = shape
      ? h("path", { className: `mark ${shape}`, d: dotsPath([[0.9 * em, -0.35 * em]], 0.3 * em, shape) })
      : h("path", { className: "line", d: `M${style === "closed" ? em : 0} ${-0.35 * em}H${1.8 * em}` });
    return h("g", { key: name, className: style, transform }, sample, h("text", { x: 2.2 * em }, name));
  });
  let bottom = entries.size ? top : 1.2 * em;
  const lines = notes.flatMap((note) => wrapped(note, width, em)).map((line, key) => h("text", { key, y: (bottom += 1.35 * em) }, line));
  const elements = h("g", null, h("text", { className: "title", y: 1.2 * em }, title), items, h("g", { className: "note" }, lines));
  return [elements, bottom + 0.9 * em];
}

/** Lines of text on a plate; `place(width, height)` gives its corner. */
export function Plate({ lines, em, place, className }) {
  const width = Math.max(...lines.map((line) => textWidth(line, em))) + em;
  const height = (lines.length * 1.35 + 0.6) * em;
  return h(
    "g",
    { className: `plate ${className}`, transform: `translate(${place(width, height)})` },
    h("rect", { width, height, rx: 5 }),
    lines.map((line, i) => h("text", { key: i, x: em / 2, y: (i * 1.35 + 1.3) * em }, line)),
  );
}
