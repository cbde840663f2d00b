// @ts-check
// The sources as handles on the Directions plot, with their error ellipses and simulated estimates.

import { ARROWS, useDrag } from "./gestures.js";
import { Graph } from "./graph.js";
import { useSimulated } from "./jobs.js";
import { edit, setDragging } from "./live.js";
import { dotsPath, nearestMark } from "./marks.js";
import { clamp, rounded, written } from "./numbers.js";
import { faded } from "./plot.js";
import { plotPoints, rowAt } from "./projection.js";
import { clippedTo, scale } from "./scales.js";
import { h, store, useMemo, usePending, useRef, useSlot, useStore, useValue } from "./store.js";

const FADED = 0.35;
/** @param {Json} figure */
const isPlane = ({ layout }) => layout.meta.keys[1].startsWith("sky");

/** @param {Props} props */
export function Directions({ children: [choices, graph] }) {
  const [sky, backdrop, ellipses] = [useSlot("sky"), useSlot("directions"), useSlot("ellipses")];
  const base = backdrop?.layout.meta.keys[0] === sky.layout.meta.keys[0] && isPlane(backdrop) === isPlane(sky) ? backdrop : sky;
  const projection = useSlot("projection");
  const given = useValue(`editor.design.${projection.field}`);
  const rows = given?.length === projection.rows.length ? given : projection.rows;
  const points = useMemo(() => plotPoints(projection, rows), [projection, rows]);
  const [backdropPending, resultsPending] = [usePending("backdrop"), usePending("results")];
  const factor = useMagnification(useSlot("magnification") ?? 1);
  const [run, theme] = [useSimulated(), useStore((s) => s.theme)];
  const clouds = run?.clouds[theme].data;
  const figure = useMemo(() => {
    /** @type {(traces: Json[] | undefined) => Json[]} */
    const around = (traces = []) => traces.map((trace) => aroundSources(trace, points, projection, factor));
    const data = [
      { x: [null], y: [null], mode: "lines", showlegend: false, hoverinfo: "skip" }, // Plotly drops a y axis that no trace uses
      ...base.data.map((/** @type {Json} */ trace) => (backdropPending && !trace.fill ? { ...trace, opacity: FADED } : trace)),
      ...around(clouds).map((trace) => faded(trace, run.outdated)),
      ...around(ellipses?.data).map((trace) => (resultsPending ? { ...trace, opacity: FADED } : trace)),
    ];
    const listed = new Set();
    const once = data.map((trace) => (trace.showlegend && (listed.has(trace.name) || !listed.add(trace.name)) ? { ...trace, showlegend: false } : trace));
    return { data: once, layout: base.layout };
  }, [base, ellipses, clouds, run?.outdated, points, factor, backdropPending, resultsPending]);
  /** @param {Frame | null} frame */
  const above = (frame) => frame && h(Handles, { frame, points, projection, rows });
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
    h("p", { className: "help steady" }, base.layout.meta.hint),
  );
}

/**
 * The magnification of the error ellipses. It changes only when it is far from `wanted`, and never
 * during a drag, so that the ellipses can be seen to grow and shrink.
 * @param {number} wanted
 */
function useMagnification(wanted) {
  const factor = useRef(wanted);
  useStore((s) => s.dragging);
  if (!store.dragging && (factor.current > 2.5 * wanted || factor.current < wanted / 5)) factor.current = wanted;
  return factor.current;
}

/**
 * Magnifies a trace that has one row of errors for each source, and centres each row on its source.
 * On the second y axis, y is a fraction of the plot's height and not an error, so it is not magnified.
 * @type {(trace: Json, points: Point[], projection: Props, factor: number) => Json}
 */
function aroundSources(trace, points, { kind, jacobians }, factor) {
  const upwards = trace.yaxis ? 1 : factor;
  const [x, y] = [0, 1].map((axis) =>
    points.slice(0, trace.x.length).flatMap((centre, i) => {
      const [first, second] = jacobians[i][axis];
      /** @type {(error: number | null, k: number) => number | null} */
      const point = (error, k) => (error === null ? null : centre[axis] + first * factor * error + second * upwards * trace.y[i][k]);
      return [...trace.x[i].map(point), null];
    })
  );
  return { ...trace, x, y, yaxis: kind === "line" ? "y2" : undefined, hoverinfo: "skip" };
}

/** @param {{frame: Frame, points: Point[], projection: Props, rows: number[][]}} props */
function Handles({ frame: { x, y }, points, projection, rows }) {
  const chosen = Math.min(useValue("editor.source"), rows.length - 1);
  const up = projection.kind === "line" ? scale([0, 1], y.from, y.to) : y;
  const marks = points.map((point) => [x(point[0]), up(point[1])]);
  /** @type {(index: number, pixels: Point) => void} */
  const moveSource = (index, [dx, dy]) => {
    const perPixel = Math.abs(x.invert(1) - x.invert(0)) * (projection.kind === "ring" ? 60 : 1);
    const step = 10 ** Math.floor(Math.log10(perPixel));
    const [left, top] = [clamp(marks[index][0] + dx, x.from, x.to), clamp(marks[index][1] + dy, y.to, y.from)];
    const target = [x.invert(left), up.invert(top)];
    const row = rowAt(projection, rows[index], target, (value) => rounded(Math.round(value / step) * step, 12) + 0);
    // A move along one axis of a plane leaves the other coordinate as it was typed.
    if (projection.kind === "plane") [dx, dy].forEach((by, axis) => by || (row[axis] = rows[index][axis]));
    const sources = { mu: null, directions: null, [projection.field]: rows.with(index, row) };
    edit("editor.design", { ...store.doc.editor.design, ...sources });
  };
  const handlers = useDrag((/** @type {[number, number]} */ at, /** @type {PointerEvent} */ event) => {
    const index = nearestMark(marks, at, event);
    if (index < 0) return null;
    edit("editor.source", index);
    /** @type {(at: Point, by: Point) => void} */
    const move = (_, by) => {
      setDragging(true);
      moveSource(index, by);
    };
    return { move };
  });
  /** @param {KeyboardEvent} event */
  const onKeyDown = (event) => {
    const advance = { n: 1, p: rows.length - 1 }[event.key];
    if (advance !== undefined) edit("editor.source", (chosen + advance) % rows.length);
    const arrow = /** @type {Props} */ (ARROWS)[event.key];
    if (!arrow) return;
    event.preventDefault();
    moveSource(chosen, [arrow[0], -arrow[1]].map((sign) => sign * (event.shiftKey ? 10 : 2)));
  };
  /** @param {number} index A ring has its own labels outside it, so there a source's stands inside. */
  const labelAt = (index) => {
    const [[left, top], [across, upwards], side] = [marks[index], points[index], index % 2 ? 1 : -1];
    if (projection.kind !== "ring") return { x: left + 12 * side, y: top - 9 };
    return { x: left - 16 * across + 6 * side * upwards, y: top + 16 * upwards + 6 * side * across + 4 };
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
          h("text", { className: "label outlined", textAnchor: "middle", ...labelAt(key) }, key + 1),
        )
      ),
    ),
  );
}
