// Curves against a parameter, drawn from the figures of layouts/figures.py.

import { areaOf, Axes, pointerAt, scale, useClip, useSize } from "./axes.js";
import { useSimulated } from "./jobs.js";
import { heading, Plate } from "./legend.js";
import { send } from "./live.js";
import { HeatMap } from "./map.js";
import { dotsPath, linePath } from "./marks.js";
import { clamp, extent, snap, written } from "./numbers.js";
import { h, useRef, useSlot, useState, useStore } from "./store.js";
import { equalScales } from "./viewport.js";

/** The RMSE plot also carries a simulation's points. `lesson` keeps another lesson's plot out. */
export function Plot({ slot, lesson }) {
  const [own, shownLesson] = [useSlot(slot), useSlot("lesson")];
  const simulated = useSimulated();
  // By the figure's axes, not the state's: a figure may be older than the run.
  const overlaid = slot === "rmse" && own?.x && simulated?.x === own.x.label && simulated.y === own.y.label;
  const figure = lesson !== shownLesson ? null : overlaid ? withPoints(own, simulated) : own;
  const [ref, size] = useSize();
  const content = figure?.x
    ? size && h(figure.heat ? HeatMap : Chart, { figure, size })
    : h("p", { className: "instead" }, figure?.message ?? "Computing…");
  return h("div", { className: "plot", ref, "data-plot": slot }, content);
}

function withPoints(figure, { traces, outdated }) {
  const marked = (trace) => ({ ...trace, name: `${trace.name} (outdated)`, style: `${trace.style} outdated` });
  return { ...figure, traces: [...figure.traces, ...(outdated ? traces.map(marked) : traces)] };
}

/** The y range. A drag keeps it while the curves fit, since steady axes show what changes. */
function useHeldRange(traces, { log, include = [] }) {
  const dragging = useStore((s) => s.dragging);
  const held = useRef(null);
  const [least, most] = extent([include, ...traces.flatMap((trace) => [trace.y, trace.intervals?.map(([, high]) => high) ?? []])]).map(log ? Math.log10 : Number);
  const margin = Math.max(0.05 * (most - least), log ? (0.35 - most + least) / 2 : 1e-9);
  const [low, high] = (dragging && held.current) || [Infinity, -Infinity];
  held.current = [Math.min(low, least - margin), Math.max(high, most + margin)];
  const unwarp = (value) => (log ? 10 ** value : value);
  return { low: unwarp(held.current[0]), high: unwarp(held.current[1]) };
}

function Chart({ figure, size }) {
  const { width, height, em } = size;
  const { title, bands = [], current, pick } = figure;
  const traces = figure.traces
    .filter((trace) => "here" in trace || trace.y.some((y) => y !== null))
    .map((trace) => ({ ...trace, x: trace.x ?? figure.traces[0].x }));
  const [pointer, setPointer] = useState(null);
  const notes = [...new Set(bands.map((band) => band.text))];
  const [head, top] = heading(title, traces, size, notes);
  const frame = [5.3 * em, width - 1.2 * em, height - 3.3 * em, top];
  const range = useHeldRange(traces, figure.y);
  const [x, y] = figure.equal
    ? equalScales([0, 0], (2 * figure.x.high) / Math.min(frame[1] - frame[0], frame[2] - top), frame, [figure.x.label, figure.y.label])
    : [scale(figure.x, frame[0], frame[1]), scale({ ...range, ...figure.y }, frame[2], top)];
  const [clip, clipped] = useClip(x, y);
  const within = ([left, above]) => left >= x.from - em && left <= x.to + em && above >= y.to && above <= y.from;
  return h(
    "svg",
    {
      width,
      height,
      role: "img",
      "aria-label": [title, ...notes].join(". "),
      className: pick ? "pickable" : undefined,
      onPointerMove: (event) => setPointer(within(pointerAt(event)) ? pointerAt(event) : null),
      onPointerLeave: () => setPointer(null),
      onClick: (event) => {
        const at = pointerAt(event);
        if (pick && within(at)) send(pick, snap(x.invert(at[0]), figure.x));
      },
    },
    clip,
    head,
    bands.map(({ from, to }, key) =>
      h("rect", { key, className: "band", ...clipped, ...areaOf(x, y), x: x(from) - 1, width: x(to) - x(from) + 2 }),
    ),
    h(Axes, { x, y, em }),
    h("g", clipped, traces.map((trace, key) => !trace.shape && h(Line, { key, trace, x, y }))),
    traces.map((trace, key) => trace.shape && h(Points, { key, trace, x, y, em })),
    typeof current === "number" && h(CurrentPoint, { traces, left: x(current), y, em }),
    pointer && !figure.equal && h(Tooltip, { figure, traces, pointer, x, y, em }),
  );
}

function Line({ trace, x, y }) {
  return h("path", { className: `line ${trace.style}`, d: linePath(trace.x, trace.y, x, y) });
}

function Points({ trace: { style, shape, intervals, ...data }, x, y, em }) {
  const shown = [...data.y.keys()].filter((i) => data.y[i] !== null && y(data.y[i]) >= y.to && y(data.y[i]) <= y.from);
  const ends = (i) => [intervals[i][0] ?? 0, intervals[i][1] ?? Infinity].map((value) => clamp(y(value), y.to, y.from));
  const bar = (i) => `M${x(data.x[i])} ${ends(i)[0]}h-3h6h-3V${ends(i)[1]}h-3h6`;
  return h(
    "g",
    { className: style },
    h("path", { className: `mark ${shape}`, d: dotsPath(shown.map((i) => [x(data.x[i]), y(data.y[i])]), 0.32 * em, shape) }),
    intervals && h("path", { className: "bars", d: shown.map(bar).join("") }),
  );
}

function CurrentPoint({ traces, left, y, em }) {
  const dot = ({ here, style }, key) =>
    typeof here === "number" &&
    h("path", { key, className: `dot ringed ${style}`, d: dotsPath([[left, y(here)]], 0.42 * em) });
  return h("g", null, h("path", { className: "current", d: `M${left} ${y.from}V${y.to}` }), traces.map(dot));
}

function Tooltip({ figure, traces, pointer, x, y, em }) {
  const nearest = (xs, left) =>
    xs.reduce((best, value, i) => (Math.abs(x(value) - left) < Math.abs(x(xs[best]) - left) ? i : best), 0);
  if (!traces.length) return null;
  const at = traces[0].x[nearest(traces[0].x, pointer[0])];
  const lines = traces.flatMap((trace) => {
    const i = nearest(trace.x, x(at));
    const shown = trace.y[i] !== null && Math.abs(x(trace.x[i]) - x(at)) < (trace.shape ? 14 : 4);
    return shown ? [`${trace.name}: ${written(trace.y[i])}${trace.notes ? `, ${trace.notes[i]}` : ""}`] : [];
  });
  const place = (width, height) => [
    Math.max(0, x(at) + width + em > x.to ? x(at) - width - em : x(at) + em),
    clamp(pointer[1] - height / 2, y.to, y.from - height),
  ];
  return h(
    "g",
    { className: "screen-only" },
    h("path", { className: "axis", d: `M${x(at)} ${y.from}V${y.to}` }),
    h(Plate, { lines: [`${figure.x.label}: ${written(at)}`, ...new Set(lines)], em, place, className: "tooltip" }),
  );
}
