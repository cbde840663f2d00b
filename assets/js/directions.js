// @ts-check
// The sources as handles on the Directions plot, with their error ellipses and simulated estimates.

import { ARROWS, useDrag } from "./gestures.js";
import { Graph } from "./graph.js";
import { useSimulated } from "./jobs.js";
import { edit, setDragging } from "./live.js";
import { dotsPath, nearestMark } from "./marks.js";
import { clamp, rounded, written } from "./numbers.js";
import { named } from "./plot.js";
import { clippedTo, scale } from "./scales.js";
import { h, store, useMemo, usePending, useRef, useSlot, useStore, useValue } from "./store.js";

const FADED = 0.35;

/** @param {Props} props */
export function Directions({ children: [choices, graph] }) {
  const [sky, backdrop, ellipses] = [useSlot("sky"), useSlot("directions"), useSlot("ellipses")];
  const base = backdrop?.layout.meta.keys[0] === sky.layout.meta.keys[0] ? backdrop : sky;
  const planar = Boolean(base.layout.yaxis.scaleanchor);
  /** @type {number[][]} */
  const mu = useValue("editor.design.mu");
  // On a line, each source has a height of its own, so that close ones can be told apart.
  const places = useMemo(() => mu.map((each, i) => [each[0], planar ? each[1] : 1 - (i + 1) / (mu.length + 1)]), [mu, planar]);
  const [behind, unsure] = [usePending("backdrop"), usePending("results")];
  const factor = useMagnification(useSlot("magnification") ?? 1);
  const [run, theme] = [useSimulated(), useStore((s) => s.theme)];
  const clouds = run?.clouds[theme].data;
  const figure = useMemo(() => {
    /** @type {(traces: Json[] | undefined) => Json[]} */
    const about = (traces = []) => traces.filter((trace) => Boolean(trace.yaxis) !== planar).map((trace) => placed(trace, places, factor));
    const data = [
      ...base.data.map((/** @type {Json} */ trace) => (behind && !trace.fill ? { ...trace, opacity: FADED } : trace)),
      ...about(clouds).map((trace) => named(trace, "", run.outdated)),
      ...about(ellipses?.data).map((trace) => (unsure ? { ...trace, opacity: FADED } : trace)),
    ];
    return { data, layout: base.layout };
  }, [base, ellipses, clouds, run?.outdated, places, factor, behind, unsure]);
  /** @param {Frame | null} frame */
  const above = (frame) => frame && h(Handles, { frame, places, planar, mu });
  return h(
    "div",
    { className: "panel" },
    h("div", { className: "row" }, h("h2", null, "Directions"), choices),
    h(
      "div",
      { className: "plot", "data-plot": "directions" },
      h(Graph, { slot: "directions", figure, above }, graph),
      h("span", { className: "magnified help" }, `1σ, magnified ${written(factor)}×`),
    ),
    h("p", { className: "help" }, base.layout.meta.hint),
  );
}

/**
 * It stays while it is about right, and all through a drag.
 * @param {number} wanted
 */
function useMagnification(wanted) {
  const factor = useRef(wanted);
  useStore((s) => s.dragging);
  if (!store.dragging && (factor.current > 2.5 * wanted || factor.current < wanted / 5)) factor.current = wanted;
  return factor.current;
}

/**
 * A trace that has a row of offsets for each source, magnified and laid about the sources.
 * @type {(trace: Json, places: Point[], factor: number) => Json}
 */
function placed(trace, places, factor) {
  /** @type {(rows: Json[][], axis: number, by: number) => (number | null)[]} */
  const along = (rows, axis, by) =>
    rows.slice(0, places.length).flatMap((row, i) => [...row.map((offset) => (offset === null ? null : places[i][axis] + by * offset)), null]);
  return { ...trace, x: along(trace.x, 0, factor), y: along(trace.y, 1, trace.yaxis ? 1 : factor), hoverinfo: "skip" };
}

/** @param {{frame: Frame, places: Point[], planar: boolean, mu: number[][]}} props */
function Handles({ frame: { x, y }, places, planar, mu }) {
  const chosen = Math.min(useValue("editor.source"), mu.length - 1);
  const up = planar ? y : scale([0, 1], y.from, y.to);
  const marks = places.map((place) => [x(place[0]), up(place[1])]);
  const perPixel = x.invert(1) - x.invert(0);
  /** @type {(index: number, by: number[]) => void} */
  const moveSource = (index, by) => {
    const step = 10 ** Math.floor(Math.log10(perPixel / 10));
    /** @type {(value: number, axis: number) => number} */
    const moved = (value, axis) => {
      if (axis > Number(planar) || !by[axis]) return value;
      const [low, high] = [x, y][axis].range;
      return rounded(Math.round(clamp(value + by[axis], Math.min(low, value), Math.max(high, value)) / step) * step, 12);
    };
    edit(`editor.design.mu.${index}`, mu[index].map(moved));
  };
  const handlers = useDrag((/** @type {[number, number]} */ at, /** @type {PointerEvent} */ event) => {
    const index = nearestMark(marks, at, event);
    if (index < 0) return null;
    edit("editor.source", index);
    /** @type {(at: Point, by: Point) => void} */
    const move = (_, [dx, dy]) => {
      setDragging(true);
      moveSource(index, [dx * perPixel, -dy * perPixel]);
    };
    return { move };
  });
  /** @param {KeyboardEvent} event */
  const onKeyDown = (event) => {
    const turn = { n: 1, p: mu.length - 1 }[event.key];
    if (turn !== undefined) edit("editor.source", (chosen + turn) % mu.length);
    const arrow = /** @type {Props} */ (ARROWS)[event.key];
    if (!arrow) return;
    event.preventDefault();
    moveSource(chosen, arrow.map((/** @type {number} */ sign) => sign * (event.shiftKey ? 0.1 : 0.02)));
  };
  const label = "Source directions. N and P choose a source, and the arrow keys move it.";
  return h(
    "svg",
    { tabIndex: 0, role: "application", "aria-label": label, className: "surface sky", onKeyDown, ...handlers },
    h(
      "svg",
      clippedTo(x, y),
      marks.map((mark, key) =>
        h(
          "g",
          { key, className: key === chosen ? "source chosen" : "source" },
          h("path", { className: "halo", d: dotsPath([mark], 10) }),
          h("path", { className: "sensor", d: dotsPath([mark], 2.6) }),
          h("text", { className: "label outlined", x: mark[0] + 9, y: mark[1] - 9 }, key + 1),
        )
      ),
    ),
  );
}
