// @ts-check
// What the user does to a Plotly plot (zooms, legend clicks, picks) becomes edits of the document.

import { act, edit, send } from "./live.js";
import { rounded, snap } from "./numbers.js";
import { store, valueAt } from "./store.js";

const DOUBLE_CLICK_MS = 320;

export const framingPath = () =>
  store.page === "lessons" ? `lessons.framings.${store.doc.lessons.lesson}` : `${store.page}.framing`;

/** @type {(axes: Props, source?: string) => Promise<boolean>} */
export const frameAxes = (axes, source) => act("frame", { page: store.page, axes }, source);

/**
 * Follows the graph inside `container`, once plotly.js has made it. Returns a function that stops the wait.
 * @type {(container: Element, figure: () => Json, listeners: Props) => () => void}
 */
export function listen(container, figure, { onDrawn, onMoved, onHover }) {
  let picking = 0;
  const waiting = setInterval(() => {
    /** @type {Json} */
    const graph = container.querySelector(".js-plotly-plot:not(.dash-graph--pending)");
    if (!graph?._fullLayout) return;
    clearInterval(waiting);
    const drawn = () => graph._fullLayout?.xaxis && onDrawn(graph);
    ["plotly_afterplot", "plotly_react", "plotly_relayouting"].forEach((name) => graph.on(name, drawn));
    graph.on("plotly_relayout", (/** @type {Props} */ changes) => zoom(figure(), changes)?.then(onMoved));
    graph.on("plotly_hover", (/** @type {Json} */ { points }) => onHover(points));
    graph.on("plotly_unhover", () => onHover());
    graph.on("plotly_legendclick", (/** @type {Json} */ { data, curveNumber }) => toggle(data[curveNumber].legendgroup));
    graph.on("plotly_legenddoubleclick", () => false);
    graph.on("plotly_doubleclick", () => clearTimeout(picking));
    graph.on("plotly_click", (/** @type {Json} */ click) => {
      // The first click of a double click, which undoes a zoom, must not move a slider.
      clearTimeout(picking);
      picking = setTimeout(pick, DOUBLE_CLICK_MS * Number(isZoomed(figure())), figure(), click);
    });
    drawn();
  }, 15);
  return () => clearInterval(waiting);
}

/** @param {Json} figure */
const isZoomed = ({ layout }) => layout.meta.keys.some((/** @type {string} */ key) => valueAt(store.doc, `${framingPath()}.axes.${key}`));

/** @type {(figure: Json, changes: Props) => Promise<boolean> | null} */
function zoom({ layout }, changes) {
  /** @type {Props} */
  const axes = {};
  ["xaxis", "yaxis"].forEach((name, index) => {
    const ends = changes[`${name}.range`] ?? [0, 1].map((end) => changes[`${name}.range[${end}]`]);
    /** @param {number} end */
    const plain = (end) => rounded(layout[name].type === "log" ? 10 ** end : end, 12);
    const moved = Object.entries({ low: ends[0], high: ends[1] }).filter(([, end]) => end !== undefined);
    if (changes[`${name}.autorange`]) axes[layout.meta.keys[index]] = { low: null, high: null };
    else if (moved.length) axes[layout.meta.keys[index]] = Object.fromEntries(moved.map(([side, end]) => [side, plain(end)]));
  });
  if (!Object.keys(axes).length) return null;
  delete axes[""]; // an axis that shows nothing
  return frameAxes(axes);
}

/** @param {string} group */
function toggle(group) {
  const path = `${framingPath()}.hidden`;
  /** @type {string[]} */
  const hidden = valueAt(store.doc, path) ?? [];
  edit(path, hidden.includes(group) ? hidden.filter((each) => each !== group) : [...hidden, group]);
  return false; // the document decides what shows, not Plotly
}

/** @type {(figure: Json, click: Json) => void} */
function pick({ layout }, { xvals, yvals }) {
  const place = [xvals?.[0], yvals?.[0]];
  layout.meta.pick.forEach((/** @type {Props} */ binding, /** @type {number} */ axis) => {
    if (Number.isFinite(place[axis])) send(binding, snap(place[axis], binding.parameter));
  });
}
