// A heat map from layouts/heat.py, and its colour bar.

import { inArea, scale } from "./axes.js";
import { Plate } from "./legend.js";
import { clamp, written } from "./numbers.js";
import { h, useId, usePending } from "./store.js";

export const BAR_EMS = 5.2;

/** The pixel at which an axis's first cell starts, and the signed width of a cell. */
function cells({ extent, shape }, axis, toPixel) {
  const [from, to] = extent[axis].map(toPixel);
  const width = (to - from) / (shape[axis] - 1);
  return [from - width / 2, width];
}

export function HeatImage({ heat, x, y, className }) {
  const [[left, across], [bottom, up]] = [cells(heat, 0, x), cells(heat, 1, y)];
  const [width, height] = [across * heat.shape[0], -up * heat.shape[1]];
  const place = { x: left, y: bottom - height, width, height };
  return h("image", { className, href: heat.image, preserveAspectRatio: "none", ...place });
}

/** The value of the cell under the pointer. */
export function HeatTip({ heat, pointer, x, y, em }) {
  if (!pointer || !inArea(pointer, x, y)) return null;
  const [i, j] = [x, y].map((toPixel, axis) => {
    const [start, width] = cells(heat, axis, toPixel);
    return Math.floor((pointer[axis] - start) / width);
  });
  const value = heat.values?.[i]?.[j] ?? null;
  if (value === null) return null;
  const lines = [x, y].map((axis, k) => `${axis.label}: ${written(axis.invert(pointer[k]), 3)}`);
  const place = (width, height) => [clamp(pointer[0] + em, 0, x.to - width), Math.max(0, pointer[1] - height - em)];
  return h(Plate, { lines: [...lines, `${heat.bar.label}: ${written(value, 3)}`], em, place, className: "screen-only" });
}

/** A map with its bar, greyed while its part of the view is pending. */
export function HeatLayer({ heat, part, clipped, className, x, y, em }) {
  return h(
    "g",
    { className: usePending(part) ? "pending" : "live" },
    h("g", clipped, h(HeatImage, { heat, x, y, className })),
    h(ColourBar, { bar: heat.bar, x, y, em }),
  );
}

export function ColourBar({ bar, x, y, em }) {
  const id = useId().replace(/\W/g, "");
  const level = scale(bar, y.from, y.to);
  const stops = bar.palette.map(([r, g, b, a], key) =>
    h("stop", { key, offset: key / (bar.palette.length - 1), stopColor: `rgb(${r},${g},${b})`, stopOpacity: a / 255 }),
  );
  const ticks = level.ticks((y.from - y.to) / (3.5 * em));
  return h(
    "g",
    { transform: `translate(${x.to + 0.6 * em})` },
    h("linearGradient", { id, x2: 0, y1: 1, y2: 0 }, stops),
    h("rect", { y: y.to, width: 0.6 * em, height: y.from - y.to, fill: `url(#${id})` }),
    ticks.map((tick, key) => h("text", { key, x: 0.85 * em, y: level(tick) + 0.35 * em, className: "small" }, written(tick, 3, tick < 1e4 && null))),
    h("text", { textAnchor: "middle", transform: `translate(${4.3 * em} ${(y.from + y.to) / 2}) rotate(-90)` }, bar.label),
  );
}
