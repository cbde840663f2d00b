// @ts-check
// What the page adds to a figure of layouts/figures.py: its template and size, and steady axes.

import { store } from "./store.js";

// When a drag takes a curve out of range, the axis grows by this fraction more than is needed, so
// that Plotly seldom has to redraw it.
const HEADROOM = 0.45;
const BOLDER = 1.6;
const TOUCH = matchMedia("(pointer: coarse)").matches;

/** @param {Json} figure */
export const heatOf = (figure) => figure.data.find((/** @type {Json} */ trace) => trace.type === "heatmap");

/** @param {Json} trace For the back of a lecture hall. */
function bolder({ line, marker, ...trace }) {
  const dash = line?.dash.replace(/[\d.]+/g, (/** @type {number} */ length) => BOLDER * length);
  return { ...trace, ...(line && { line: { ...line, width: BOLDER * line.width, dash } }), ...(marker && { marker: { ...marker, size: BOLDER * marker.size } }) };
}

/** @type {(figure: Json, em: number, hidden: string[]) => Json} */
export function styled({ data, layout }, em, hidden) {
  const font = { size: em };
  /** @type {(axis: Json, standoff: number) => Json} */
  const titled = (axis, standoff) => ({
    ...axis,
    title: { ...axis.title, font, standoff },
    tickfont: { size: axis.tickformat === "" ? 0.85 * em : em }, // Plotly enlarges powers of ten
  });
  return {
    data: data.map((/** @type {Json} */ trace) => {
      if (trace.colorbar) return { ...trace, colorbar: { ...trace.colorbar, title: { ...trace.colorbar.title, font } } };
      if (hidden.includes(trace.legendgroup)) return { ...trace, visible: "legendonly" };
      return store.lecture ? bolder(trace) : trace;
    }),
    layout: {
      template: store.templates[store.theme],
      margin: layout.xaxis.visible === false ? { l: 0, r: 0, t: 0, b: 0 } : { l: 5.2 * em, r: em, t: 0.5 * em, b: 3.2 * em },
      // A finger must be able to scroll the page; the bar's buttons turn zooming on.
      dragmode: TOUCH ? false : "zoom",
      modebar: { uirevision: "kept" },
      ...layout,
      font,
      legend: { font },
      showlegend: !store.lecture, // labels.js names the curves instead
      xaxis: titled(layout.xaxis, 0.4 * em),
      yaxis: titled(layout.yaxis, 0.5 * em),
    },
  };
}

/**
 * Whether two figures plot the same quantities on the same kind of axes.
 * @type {(a: Json, b: Json) => boolean}
 */
export const sameQuantities = (a, b) =>
  String(a.layout.meta.keys) === String(b.layout.meta.keys) &&
  ["xaxis", "yaxis"].every((name) => a.layout[name].type === b.layout[name].type);

/**
 * Whether two figures differ only in what assets/js/overlay.js can draw.
 * @type {(a: Json, b: Json) => boolean}
 */
export const sameFrame = (a, b) => frameOf(a) === frameOf(b);

/** @param {Json} figure */
function frameOf(figure) {
  const { xaxis, yaxis, margin } = figure.layout;
  const legend = figure.data.map((/** @type {Json} */ trace) => (trace.showlegend ? trace.name : "")).join("");
  const { zmin, zmax, colorbar } = heatOf(figure) ?? {};
  return JSON.stringify([xaxis, yaxis, margin, legend, zmin, zmax, colorbar?.title]);
}

/** @type {(held: number[], needed: number[]) => number[]} */
function widened([low, high], [least, most]) {
  const more = HEADROOM * (Math.max(high, most) - Math.min(low, least));
  return [least < low - 1e-9 ? least - more : low, most > high + 1e-9 ? most + more : high];
}

/**
 * `figure` on the ranges of `before`, widened where it does not fit. On fixed axes, the user sees the curves move.
 * @type {(figure: Json, before: Json) => Json}
 */
export function withHeldRanges(figure, before) {
  if (!before || !sameQuantities(figure, before)) return figure;
  const { layout } = figure;
  const [heat, held] = [heatOf(figure), heatOf(before)];
  if (heat && held?.colorbar.title.text === heat.colorbar.title.text) {
    const [zmin, zmax] = widened([held.zmin, held.zmax], [heat.zmin, heat.zmax]);
    const steady = { ...heat, zmin, zmax, colorbar: held.colorbar };
    return { layout, data: figure.data.map((/** @type {Json} */ trace) => (trace === heat ? steady : trace)) };
  }
  if (!layout.meta.filled) return figure;
  const range = widened(before.layout.yaxis.range, layout.meta.filled);
  const decades = range[1] - range[0];
  const coarse = decades > 2.8 ? { dtick: 1 + Math.floor(decades / 9), tickformat: "", tickfont: { size: 0.85 * layout.font.size } } : { dtick: "D2" };
  const ticks = layout.yaxis.type === "log" && decades > 0.9 && coarse;
  return { ...figure, layout: { ...layout, yaxis: { ...before.layout.yaxis, range, ...ticks } } };
}

/**
 * `figure` with more traces. Its y axis grows to fit them, except at an end that is fixed.
 * @type {(figure: Json, traces: Json[]) => Json}
 */
export function withTraces({ data, layout }, traces) {
  const { meta, yaxis } = layout;
  const toAxis = yaxis.type === "log" ? Math.log10 : Number;
  const [low, high] = layout.xaxis.range.map((/** @type {number} */ end) => (layout.xaxis.type === "log" ? 10 ** end : end));
  /** @type {number[]} */
  const heights = traces.flatMap(({ x, y }) => y.filter((/** @type {number} */ height, /** @type {number} */ i) => height && x[i] >= low && x[i] <= high).map(toAxis));
  if (!meta.filled || !heights.length) return { data: [...data, ...traces], layout };
  const margin = 0.05 * (yaxis.range[1] - yaxis.range[0]);
  const reached = [Math.min(meta.filled[0], ...heights), Math.max(meta.filled[1], ...heights)];
  const filled = reached.map((end, side) => (meta.filled[side] === yaxis.range[side] ? meta.filled[side] : end));
  const range = filled.map((end, side) => (end === meta.filled[side] ? yaxis.range[side] : end + (2 * side - 1) * margin));
  return { data: [...data, ...traces], layout: { ...layout, yaxis: { ...yaxis, range }, meta: { ...meta, filled } } };
}
