// The sources in the plane (or on the line) of μ, over the beam pattern, with their error ellipses.

import { Axes, scale, useClip, useSize } from "./axes.js";
import { ARROWS, useDrag } from "./gestures.js";
import { BAR_EMS, HeatLayer, HeatTip } from "./heat.js";
import { useSimulated } from "./jobs.js";
import { heading } from "./legend.js";
import { edit, setDragging } from "./live.js";
import { dotsPath, linePath, nearestMark } from "./marks.js";
import { clamp, extent, written } from "./numbers.js";
import { h, useHeld, usePending, useRef, useSlot, useState, useValue } from "./store.js";
import { equalScales } from "./viewport.js";

const { PI } = Math;
const sine = (degrees) => PI * Math.sin((degrees * PI) / 180);
const CONVENTIONS = [
  "μ = π sin θ, with θ from broadside. Drag a source.",
  "μ = π sin θ (cos az, sin az): θ from the normal, az from +x. Drag a source.",
];

export function Directions({ children }) {
  const [ref, size] = useSize();
  const mu = useValue("editor.design.mu");
  const planar = useValue("editor.design.positions.0.length") > 1;
  return h(
    "div",
    { className: "panel" },
    h("div", { className: "row" }, h("h2", null, "Directions"), children),
    h("div", { className: "plot", ref, "data-plot": "directions" }, size && h(Sky, { size, mu, planar })),
    h("p", { className: "help" }, useSlot("backdrop")?.help ?? CONVENTIONS[Number(planar)]),
  );
}

/** A round factor that makes the largest finite ellipse easy to see. It stays while it can. */
function useMagnification(ellipses) {
  const factor = useRef(1);
  const [, largest] = extent(ellipses.flatMap(({ axes }) => axes.map((each) => each.slice(0, 2))));
  const wanted = Math.max(1, 1.3 / (largest || 1));
  const decade = 10 ** Math.floor(Math.log10(wanted));
  if (factor.current > 1.5 * wanted || factor.current < wanted / 8) {
    factor.current = decade * [5, 2, 1].find((step) => step * decade <= wanted * 1.001);
  }
  return useHeld(factor.current);
}

function Sky({ size, mu, planar }) {
  const { width, height, em } = size;
  const backdrop = useSlot("backdrop") ?? {};
  const heat = planar && backdrop.heat;
  const [pointer, setPointer] = useState(null);
  const ellipses = useSlot("ellipses") ?? [];
  const chosen = Math.min(useValue("editor.source"), mu.length - 1);
  const faded = { backdrop: usePending("backdrop"), results: usePending("results") };
  const factor = useMagnification(ellipses);
  const reach = useHeld(1.1 * Math.max(PI, ...mu.flatMap((each) => each.slice(0, 1 + planar).map(Math.abs))));
  const simulated = useSimulated();
  const cloudKey = simulated?.clouds.length ? [{ name: `Estimates${simulated.outdated ? " (outdated)" : ""}`, style: "faint", shape: "speck" }] : [];
  const note = { name: `1σ, magnified ${written(factor)}×`, style: "remark" };
  const [head, top] = heading(null, [...ellipses, ...cloudKey, note], size);
  const frame = [(planar ? 3.6 : 4.8) * em, width - (planar ? BAR_EMS : 0.6) * em, height - 3.2 * em, top + (planar ? 0 : em)];
  const pixel = (2 * reach) / Math.min(frame[1] - frame[0], frame[2] - frame[3]);
  const [x, y] = planar
    ? equalScales([0, 0], pixel, frame, ["μ x (rad)", "μ y (rad)"])
    : [
        scale({ low: -reach, high: reach, label: "μ (rad)" }, frame[0], frame[1]),
        scale(backdrop.y ?? { low: 0, high: 1 }, frame[2], frame[3]),
      ];
  // On a line, each source has a height of its own, so that close ones can be told apart.
  const marks = mu.map((each, i) => [x(each[0]), planar ? y(each[1]) : y.to + ((y.from - y.to) * (i + 1)) / (mu.length + 1)]);
  const [clip, clipped] = useClip(x, y);

  const moveSource = (index, by) => {
    const moved = (value, axis) =>
      axis <= planar && by[axis] ? clamp(Number((value + by[axis]).toFixed(3)), -reach, reach) : value;
    edit(`editor.design.mu.${index}`, mu[index].map(moved));
  };
  const handlers = useDrag((at, event) => {
    const index = nearestMark(marks, at, event);
    if (index < 0) return null;
    edit("editor.source", index);
    const move = (_, [dx, dy]) => {
      setDragging(true);
      moveSource(index, [x.invert(dx) - x.invert(0), y.invert(dy) - y.invert(0)]);
    };
    return { move };
  }, heat?.values ? setPointer : null);
  const onKeyDown = (event) => {
    const turn = { n: 1, p: mu.length - 1 }[event.key];
    if (turn !== undefined) edit("editor.source", (chosen + turn) % mu.length);
    if (!ARROWS[event.key]) return;
    event.preventDefault();
    moveSource(chosen, ARROWS[event.key].map((sign) => sign * (event.shiftKey ? 0.1 : 0.02)));
  };
  const perRad = factor * (x(1) - x(0));
  return h(
    "svg",
    {
      width,
      height,
      tabIndex: 0,
      role: "application",
      "aria-label": "Source directions. N and P choose a source, and the arrow keys move it.",
      className: "surface sky",
      onKeyDown,
      ...handlers,
    },
    clip,
    head,
    heat && h(HeatLayer, { heat, part: "backdrop", className: "disc", x, y, em }),
    h(
      "g",
      { className: faded.backdrop ? "pending" : "live" },
      !planar && backdrop.traces?.map(({ style, ...line }, key) =>
        h("path", { key, className: `line ${style}`, d: linePath(line.x, line.y, x, y), ...clipped }),
      ),
    ),
    h(Axes, { x, y, em, grid: !planar }),
    h(planar ? PolarGrid : AngleTicks, { x, y, em }),
    h(
      "g",
      { className: faded.results ? "pending" : "live", ...clipped },
      simulated?.clouds.map(({ style, errors }, key) =>
        h(Cloud, { key, className: `cloud ${style} ${simulated.outdated ? "outdated" : ""}`, errors, marks, perRad }),
      ),
      ellipses.map(({ style, axes }) =>
        axes.map((each, key) => marks[key] && h(Ellipse, { key, style, at: marks[key], axes: each, perRad, planar })),
      ),
    ),
    marks.map((mark, key) =>
      h(
        "g",
        { key, className: key === chosen ? "source chosen" : "source" },
        h("path", { className: "halo screen-only", d: dotsPath([mark], 10) }),
        h("path", { className: "sensor", d: dotsPath([mark], 2.6) }),
        h("text", { className: "label outlined", x: mark[0] + 9, y: mark[1] - 9 }, key + 1),
      ),
    ),
    heat && h(HeatTip, { heat, pointer, x, y, em }),
  );
}

/** Estimates, magnified like the ellipses. On a line, the trials are stacked to tell them apart. */
function Cloud({ className, errors, marks, perRad }) {
  const dots = errors.flatMap((trial, t) =>
    trial.slice(0, marks.length).map(([dx, dy], i) => [
      marks[i][0] + dx * perRad,
      marks[i][1] - (dy === undefined ? (t % 21) - 10 : dy * perRad),
    ]),
  );
  return h("path", { className, d: dotsPath(dots, 1.3) });
}

/** An infinite axis runs off the plot. On a line the ellipse is an error bar. */
function Ellipse({ style, at, axes: [first, second, turn], perRad, planar }) {
  if (first === null && (second === null || !planar)) return null;
  const [a, b] = [first, second].map((deviation) => Math.min((deviation ?? Infinity) * perRad, 3000));
  const cap = style === "crb" ? 11 : 7;
  const d = planar
    ? `M${-a} 0A${a} ${b} 0 1 0 ${a} 0A${a} ${b} 0 1 0 ${-a} 0`
    : `M${-a} ${-cap}V${cap}M${a} ${-cap}V${cap}M${-a} 0H${a}`;
  return h("path", { className: `line ellipse ${style}`, d, transform: `translate(${at}) rotate(${-turn || 0})` });
}

function PolarGrid({ x, y, em }) {
  const radius = (degrees) => x(sine(degrees)) - x(0);
  const text = (left, top, words, textAnchor) =>
    h("text", { key: words, className: "small outlined", x: x(0) + left, y: y(0) + top, textAnchor }, words);
  const rim = radius(90);
  return h(
    "g",
    null,
    h("path", {
      className: "axis",
      d: `${[30, 60, 90].map((theta) => dotsPath([[x(0), y(0)]], radius(theta))).join("")}M${x(-PI)} ${y(0)}H${x(PI)}M${x(0)} ${y(-PI)}V${y(PI)}`,
    }),
    [30, 60].map((theta) => text(0.707 * radius(theta), 0.707 * radius(theta) + 4, `θ ${theta}°`, "middle")),
    text(0.707 * rim + 4, 0.707 * rim + em, "90°", "start"),
    text(rim + 3, -4, "az 0°", x.to - x(PI) > 3 * em ? "start" : "end"),
    text(0, -rim - 3, "az 90°", "middle"),
  );
}

function AngleTicks({ x, y, em }) {
  return [-90, -45, -20, 0, 20, 45, 90].map((theta) =>
    h("text", { key: theta, className: "small", x: x(sine(theta)), y: y.to - 0.3 * em, textAnchor: "middle" }, `${theta ? "" : "θ = "}${written(theta)}°`),
  );
}
