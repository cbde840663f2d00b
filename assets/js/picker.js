// @ts-check
// A text's lines as a grid, in which the user picks the sensors' lines and their coordinates.

import { Graph } from "./graph.js";
import { h, useMemo, useRef, useStore } from "./store.js";

const SENSORS = { line: "a line", line_end: "a line, counted from its end", column: "a column", numbers: "a run of numbers" };

/** @type {(text: string) => number[][]} */
const rangesOf = (text) =>
  text.split(",").filter((part) => /\d/.test(part)).map((part) => {
    const [first, last = first] = part.split(/[-–]/).map(Number);
    return [first, last];
  });

/** @type {(ranges: number[][], first: number, last: number, on: boolean) => string} */
function withLines(ranges, first, last, on) {
  const rest = ranges.flatMap(([from, to]) => [[from, Math.min(to, first - 1)], [Math.max(from, last + 1), to]]);
  const sorted = [...rest, ...(on ? [[first, last]] : [])].filter(([from, to]) => from <= to).sort(([a], [b]) => a - b);
  /** @type {number[][]} */
  const joined = [];
  for (const [from, to] of sorted) {
    const before = joined.at(-1);
    if (before && from <= before[1] + 1) before[1] = Math.max(before[1], to);
    else joined.push([from, to]);
  }
  return joined.map(([from, to]) => (from === to ? from : `${from}-${to}`)).join(", ");
}

/** @type {(label: string, value: unknown, options: string[][], onValue: (value: string) => void) => unknown} */
const select = (label, value, options, onValue) =>
  h(
    "select",
    { value, "aria-label": label, onChange: (/** @type {Json} */ { target }) => onValue(target.value) },
    options.map(([own, text]) => h("option", { key: own, value: own }, text)),
  );

/** @type {(label: string, control: unknown) => unknown} */
const field = (label, control) => h("label", { className: "field" }, h("span", null, label), control);

/**
 * `picks` is a Picking of nccrb_core/state/picking.py, or null while nccrb reads the text itself.
 * `offer` says whether the text can be picked from, and whether that is "needed".
 * @param {Props} props
 */
export function Picker({ offer, grid, picks, meanings, heightUnits, mostNumbers, setProps }) {
  const lastTicked = useRef(0);
  if (!offer) return null;
  if (!picks || !grid) {
    const onClick = () => setProps({ picks: {} });
    return h("div", { className: "row" }, h("button", { className: offer === "needed" ? "primary" : "", onClick }, "Pick the numbers by hand"));
  }
  const { sensor = "line", numbers = {}, count = 3, radius = "", height_unit = "m" } = picks;
  const lines = picks.lines ?? grid.lines;
  const ranges = rangesOf(lines);
  const isLine = sensor.startsWith("line");
  /** @param {Props} changes */
  const pick = (changes) => setProps({ picks: { ...picks, lines, ...changes } });
  /** @param {number} place */
  const meaningOf = (place) => Object.keys(numbers).find((name) => numbers[name] === place) ?? "";

  /** @param {string[][]} rows The places of their numbers: −1 is the last. */
  const placesOf = (rows) => {
    const width = Math.max(0, ...rows.map((row) => row.length));
    return Array.from({ length: width }, (_, i) => (sensor === "line_end" ? i - width : i + 1));
  };
  /** @param {number} place */
  const heading = (place) => {
    const others = Object.fromEntries(Object.entries(numbers).filter(([, own]) => own !== place));
    const options = [["", "–"], ...meanings.map((/** @type {string} */ name) => [name, name])];
    const label = place > 0 ? `Number ${place}` : `Number ${-place} from the end`;
    return h("th", { key: place, scope: "col" }, select(label, meaningOf(place), options, (name) => pick({ numbers: name ? { ...others, [name]: place } : others })));
  };
  /** @type {(row: string[], places: number[], used: boolean) => unknown} */
  const cells = (row, places, used) =>
    places.map((place) => h("td", { key: place, className: used && meaningOf(place) ? "used" : "" }, row.at(place > 0 ? place - 1 : place)));

  const places = placesOf(grid.rows.map((/** @type {Props} */ row) => row.numbers));
  /** @param {Props} row */
  const lineRow = ({ line, text, numbers: own }) => {
    const on = own.length > 0 && ranges.some(([first, last]) => first <= line && line <= last);
    /** @param {Json} event */
    const onChange = ({ nativeEvent }) => {
      const other = (nativeEvent.shiftKey && lastTicked.current) || line;
      lastTicked.current = line;
      pick({ lines: withLines(ranges, Math.min(line, other), Math.max(line, other), !on) });
    };
    const tick = h("input", { type: "checkbox", checked: on, disabled: !own.length, onChange, "aria-label": `Line ${line}` });
    return h(
      "tr",
      { key: line, className: on ? "" : "unpicked" },
      h("th", { scope: "row" }, h("label", null, tick, line)),
      h("td", { className: "source", title: text }, text),
      cells(own, places, on && isLine),
    );
  };
  /** @type {(label: string, head: unknown[], rows: unknown) => unknown} */
  const table = (label, head, rows) =>
    h("div", { className: "scroller", tabIndex: 0, role: "region", "aria-label": label }, h("table", null, h("thead", null, h("tr", null, ...head)), h("tbody", null, rows)));
  /** @param {string} text */
  const title = (text) => h("th", { scope: "col" }, text);
  /** @type {(label: string, name: string, value: string) => unknown} */
  const typed = (label, name, value) =>
    field(label, h("input", { type: "text", value, onChange: (/** @type {Json} */ { target }) => pick({ [name]: target.value }) }));
  /** @type {(label: string, top: number | null) => unknown} */
  const turn = (label, top) => top && h("button", { onClick: () => pick({ top }) }, label);
  const sensorPlaces = placesOf(grid.sensors);
  const counts = Array.from({ length: mostNumbers }, (_, i) => [`${i + 1}`, `${i + 1}`]);

  return h(
    "div",
    { className: "stack picker" },
    h("p", { className: "help" }, "Tick the sensors’ lines (Shift ticks a range), and say above the numbers what they are."),
    h(
      "div",
      { className: "row" },
      typed("Lines", "lines", lines),
      field("A sensor is", select("A sensor is", sensor, Object.entries(SENSORS), (value) => pick({ sensor: value, numbers: {} }))),
      sensor === "numbers" && field("of", select("Numbers for each sensor", count, counts, (value) => pick({ count: Number(value), numbers: {} }))),
      "azimuth" in numbers && !("radius" in numbers) && typed("Radius", "radius", radius),
      "height" in numbers && field("Heights in", select("Heights in", height_unit, heightUnits.map((/** @type {string} */ unit) => [unit, unit]), (value) => pick({ height_unit: value }))),
    ),
    !isLine && table(
      "The first sensors’ numbers",
      [title("Sensor"), sensorPlaces.map(heading)],
      grid.sensors.map((/** @type {string[]} */ row, /** @type {number} */ key) => h("tr", { key }, h("th", { scope: "row" }, key + 1), cells(row, sensorPlaces, true))),
    ),
    table("The lines of the text", [title("Line"), title("Text"), isLine ? places.map(heading) : h("th", { scope: "colgroup", colSpan: places.length || 1 }, "Numbers")], grid.rows.map(lineRow)),
    h("div", { className: "row" }, turn("Earlier lines", grid.earlier), turn("Later lines", grid.later), h("span", { className: "spacer" }), h("button", { onClick: () => setProps({ picks: null }) }, "Stop picking")),
  );
}

/** @param {Props} props `figures` has the array that was read, for each theme. */
export function ReadArray({ figures, children, slot = "read", label = "The sensors that were read" }) {
  const theme = useStore((s) => s.theme);
  const figure = useMemo(() => figures?.[theme], [JSON.stringify(figures), theme]);
  return figure ? h("div", { className: "read-array", "data-plot": slot, role: "img", "aria-label": label }, h(Graph, { slot, figure }, children)) : null;
}
