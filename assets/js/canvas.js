// The array editor's canvas, and its tools.

import { Compass } from "./compass.js";
import { Message } from "./controls.js";
import { heatOf } from "./figure.js";
import { MARKER_DROP, onCanvasKey, useSensorGestures } from "./gestures.js";
import { Graph } from "./graph.js";
import { useJobView } from "./jobs.js";
import { dotsPath } from "./marks.js";
import { clamp, written } from "./numbers.js";
import { Patterns } from "./patterns.js";
import { clippedTo, pointerAt, useSize } from "./scales.js";
import * as sensors from "./sensors.js";
import { h, useEffect, useMemo, usePending, useRef, useSlot, useState, useStore, useValue } from "./store.js";
import { UndoButtons } from "./undo.js";
import { useViewport } from "./viewport.js";

const BAR_EMS = 5.6;
const COMPASS_EMS = [7.2, 5]; // its width and height
const MOST_LABELS = 30;
const HINT = "Drag to move, click to add, draw a box to select. ▲ is the phase reference.";
const KEYS = "N and P select the next and previous sensor, arrows move it, A adds one and Delete removes it.";

const shortened = (name = "") => (name.length > 12 ? `${name.slice(0, 11)}…` : name);

export function ArrayCanvas({ children: [choices, graph] }) {
  const [ref, size] = useSize();
  const [panning, setPanning] = useState(false);
  const viewport = useRef(null);
  const { half_wavelength } = useSlot("length");
  const isAnyChosen = useStore(() => sensors.selected().length > 0);
  const isLocked = useStore(sensors.allLocked);
  const tool = (text, onClick, props) => h("button", { onClick, ...props }, text);
  const named = (title) => ({ title, "aria-label": title });
  const optimising = useValue("editor.view") === "optimise";
  const count = useValue("editor.design.positions.length");
  return h(
    "div",
    { className: "panel" },
    h("div", { className: "row" }, h("h2", null, `${count.toLocaleString("en")} sensor${count > 1 ? "s" : ""}`), choices),
    h(
      "div",
      { className: "plot", ref, "data-plot": "array" },
      size && h(Surface, { size, panning, expose: viewport, graph }),
    ),
    h(
      "div",
      { className: "row tools steady" },
      tool("Add", () => sensors.addBeside(half_wavelength)),
      tool("Mirror", () => sensors.actOnSelected("mirror_sensors"), {
        title: "Add mirror images about the centroid: of the selected sensors, or of all",
      }),
      h(UndoButtons, { quiet: true }),
      isAnyChosen && tool("Delete", sensors.removeSelected),
      optimising && tool(isLocked ? "Unlock" : "Lock", sensors.toggleLock, { disabled: !isAnyChosen }),
      h("span", { className: "spacer" }),
      tool("Pan", () => setPanning(!panning), { "aria-pressed": panning }),
      tool("−", () => viewport.current?.zoom(1 / 1.4), named("Zoom out")),
      tool("+", () => viewport.current?.zoom(1.4), named("Zoom in")),
      tool("Fit", () => viewport.current?.fit()),
    ),
    h(Status),
  );
}

function Status() {
  const layer = useLayer();
  const status = useStore(({ doc: { editor: { design } } }) => {
    const chosen = sensors.selected();
    if (chosen.length !== 1) return chosen.length > 1 && `${chosen.length} sensors selected`;
    const [index] = chosen;
    const loss = layer?.losses?.[index];
    return `Sensor ${design.names[index] || index + 1} at ${design.positions[index].map((value) => written(value, 6)).join(", ")}${loss ? `. Without it the RMSE rises by ${loss}.` : ""}`;
  });
  return h(
    "div",
    { className: "help steady" },
    h(
      "p",
      null,
      h(Message, { source: sensors.CANVAS }),
      h("span", { className: "for-pointer", role: "status" }, status || layer?.help || HINT),
      !status && h("span", { className: "for-keys" }, "N, P: select. Arrows: move. A: add. Delete: remove."),
    ),
  );
}

function useLayer() {
  const layer = useSlot("layer");
  return useValue("editor.layer") === "none" ? null : layer;
}

/** The optimiser's region, and rings for its other array. */
function Optimising({ region: { shape, sizes }, centre: [left, top], toPixels, radius, pixel }) {
  const run = useJobView("optimise");
  const [across, up] = sizes.map((size) => size / pixel);
  const d = shape === "disc" ? dotsPath([[left, top]], across) : `M${left - across} ${top - up}h${2 * across}v${2 * up}h${-2 * across}z`;
  return h(
    "g",
    null,
    h("path", { className: "line floor", d }),
    run?.rings && !run.outdated && h("path", { className: "axis", d: dotsPath(run.rings.map(toPixels), radius) }),
  );
}

function Surface({ size: { width, height, em }, panning, expose, graph }) {
  const design = useValue("editor.design");
  useStore((s) => s.selection);
  const chosen = sensors.selected();
  const length = useSlot("length");
  const { positions } = design;
  const reference = sensors.referenceOf(design);
  const layer = useLayer();
  const stale = usePending("layer");
  const [bare, worth] = [useSlot("array"), useSlot("worth")];
  const titles = ({ layout }) => layout.xaxis.title.text + layout.yaxis.title.text;
  const base = layer && worth && titles(worth) === titles(bare) ? worth : bare;
  const region = useSlot("region");
  const side = useValue("editor.side");
  const optimising = useValue("editor.view") === "optimise";
  const corners = optimising ? [-0.75, 0.75].map((side) => sensors.shifted(reference, region.sizes.map((size) => side * size))) : [];
  // The compass stands outside the axes, on the side that has room to spare.
  const [hasCompass, isWide] = [useSlot("compass").length > 0, width > 1.3 * height];
  const [right, top] = [(heatOf(base) ? BAR_EMS : 0.6) + COMPASS_EMS[0] * (hasCompass && isWide), hasCompass && !isWide ? COMPASS_EMS[1] : 0.5];
  const frame = [4.2 * em, width - right * em, height - 3.2 * em, top * em];
  const viewport = (expose.current = useViewport(positions, [reference, ...corners], length, frame, String([optimising && region.sizes, side])));
  const { x, y } = viewport;
  const [across, up] = sensors.seenAxes();
  const toPixels = (point) => [x(point[across]), y(point[up] ?? 0)];
  const marks = positions.map(toPixels);
  const marker = toPixels(reference);
  const [handlers, box] = useSensorGestures(viewport, marks, marker, panning);
  // Plotly draws the axes and the map. Its margins are fixed, so the sensors need not wait for it.
  const figure = useMemo(() => {
    const margin = { l: x.from, r: width - x.to, t: y.to, b: height - y.from, autoexpand: false };
    const [xaxis, yaxis] = [{ ...base.layout.xaxis, range: x.range }, { ...base.layout.yaxis, range: y.range, scaleanchor: undefined }];
    const data = base.data.map((trace) => (stale ? { ...trace, opacity: 0.35 } : trace));
    return { data, layout: { ...base.layout, margin, xaxis, yaxis } };
  }, [base, stale, String([x.range, y.range, frame])]);
  const svg = useRef(null);
  useEffect(() => {
    // Only once it is focused, or the page could not be scrolled past the canvas.
    const onWheel = (event) => {
      if (!event.ctrlKey && document.activeElement !== svg.current) return;
      event.preventDefault();
      const [left, top] = pointerAt(event);
      const now = expose.current;
      now.zoom(1.2 ** -clamp(event.deltaY / 50, -1, 1), [now.x.invert(left), now.y.invert(top)]);
    };
    svg.current.addEventListener("wheel", onWheel, { passive: false });
  }, []);
  const losses = !stale && layer?.losses?.length === marks.length ? layer.losses : null;
  const radius = clamp(40 / Math.sqrt(marks.length), 1.3, 6);
  const surface = h(
    "svg",
    {
      ref: svg,
      tabIndex: 0,
      role: "application",
      "aria-label": `Sensor positions. ${KEYS}`,
      className: panning ? "surface panning" : "surface",
      onKeyDown: (event) => onCanvasKey(event, viewport, length.half_wavelength),
      ...handlers,
    },
    h(
      "svg",
      clippedTo(x, y),
      positions[0].length === 1 && h("path", { className: "axis", d: `M${x.from} ${y(0)}H${x.to}` }),
      h("path", { className: "selected", d: dotsPath(chosen.map((i) => marks[i]), radius + 4) }),
      optimising && h(Optimising, { region, centre: marker, toPixels, radius, pixel: viewport.pixel }),
      losses && h("path", { className: "loss", d: marks.map((mark, i) => dotsPath([mark], radius * (1 + 1.2 * (layer.weights[i] ?? 1)))).join("") }),
      h(Patterns, { marks, axes: [across, up], size: 4.5 * radius }),
      h("path", { className: "sensor", d: dotsPath(marks, radius) }),
      h("path", { className: "locked", d: dotsPath(design.locked.flatMap((i) => (marks[i] ? [marks[i]] : [])), radius + 3, "square") }),
      marks.length <= MOST_LABELS &&
        marks.map(([left, top], key) =>
          h("text", { key, className: losses ? "small label outlined" : "small outlined", x: left, y: top - (losses ? 2.2 : 1.4) * radius - 2, textAnchor: "middle" }, losses?.[key] ?? (shortened(design.names[key]) || key + 1)),
        ),
      h("path", { className: "reference", d: `M${marker}l7 ${MARKER_DROP + 4}h-14z` }),
      box && h("path", { className: "selected", d: `M${box[0]}H${box[1][0]}V${box[1][1]}H${box[0][0]}z` }),
    ),
    h(Compass, { left: width - 3.9 * em, top: 3.2 * em, em }),
  );
  const axes = useMemo(() => h(Graph, { key: "graph", slot: "array", figure }, graph), [figure, graph]);
  return [axes, h("div", { key: "surface", className: "layers", style: { width, height } }, surface)];
}
