// A heat map from layouts/heat.py, and its colour bar.

import { scale } from "./axes.js";
import { written } from "./numbers.js";
import { h, useId } from "./store.js";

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

/** The value under a pixel: null where there is none, undefined off the map. */
export function heatAt(heat, x, y, pointer) {
  const [i, j] = [x, y].map((toPixel, axis) => {
    const [start, width] = cells(heat, axis, toPixel);
    return Math.floor((pointer[axis] - start) / width);
  });
  return heat.values?.[i]?.[j];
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
    ticks.map((tick, key) => h("text", { key, x: 0.85 * em, y: level(tick) + 0.35 * em, className: "small" }, written(tick))),
    h("text", { textAnchor: "middle", transform: `translate(${4.3 * em} ${(y.from + y.to) / 2}) rotate(-90)` }, bar.label),
  );
}
