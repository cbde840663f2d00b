// Scales, ticks and the frame that every plot shares.

import { rounded, written } from "./numbers.js";
import { h, useId, useLayoutEffect, useRef, useState } from "./store.js";

/** A map from values to pixels, with `.invert` and `.ticks(count)`. */
export function scale({ low, high, log, integer, label }, from, to) {
  const warp = log ? Math.log10 : Number;
  const [start, span] = [warp(low), warp(high) - warp(low)];
  const toPixel = (value) => from + ((warp(value) - start) / span) * (to - from);
  const invert = (pixel) => {
    const warped = start + ((pixel - from) / (to - from)) * span;
    return log ? 10 ** warped : warped;
  };
  const ticks = (count) =>
    log && span > 0.6 ? logTicks(low, high, count) : evenTicks(low, high, count, integer);
  return Object.assign(toPixel, { invert, ticks, from, to, label, key: String([low, high, log, from, to, label]) });
}

function evenTicks(low, high, count, integer) {
  const rough = Math.max((high - low) / count, integer ? 1 : 0);
  const decade = 10 ** Math.floor(Math.log10(rough));
  const step = decade * [1, 2, 5, 10].find((factor) => factor * decade >= rough * 0.999);
  const first = Math.ceil(low / step - 1e-9);
  const length = Math.min(50, Math.floor(high / step + 1e-9) - first + 1);
  return Array.from({ length }, (_, i) => rounded((first + i) * step, 12));
}

function logTicks(low, high, count) {
  const [first, last] = [Math.floor(Math.log10(low)), Math.ceil(Math.log10(high))];
  const decades = Math.log10(high / low);
  const factors = decades * 3 <= count ? [1, 2, 5] : decades * 2 <= count ? [1, 3] : [1];
  return evenTicks(first, last, Math.max(count + 2, 3), true)
    .flatMap((exponent) => factors.map((factor) => Number(`${factor}e${exponent}`)))
    .filter((value) => value >= low * 0.999 && value <= high * 1.001);
}

/** A ref for an element, and its size in pixels with its font size as `em`. */
export function useSize() {
  const ref = useRef(null);
  const [size, setSize] = useState(null);
  useLayoutEffect(() => {
    const element = ref.current;
    const measure = () => {
      const { clientWidth: width, clientHeight: height } = element;
      const em = parseFloat(getComputedStyle(element).fontSize);
      setSize(width > 100 && height > 100 ? { width, height, em } : null);
    };
    const observer = new ResizeObserver(measure);
    observer.observe(element);
    return () => observer.disconnect();
  }, []);
  return [ref, size];
}

/** Where a pointer event fell, in the pixels of the element that handles it. */
export function pointerAt({ currentTarget, clientX, clientY }) {
  const { left, top } = currentTarget.getBoundingClientRect();
  return [clientX - left, clientY - top];
}

export const areaOf = (x, y) => ({ x: x.from, y: y.to, width: x.to - x.from, height: y.from - y.to });

export const inArea = ([left, top], x, y) => left >= x.from && left <= x.to && top >= y.to && top <= y.from;

/** A clip path for the plot's area, and the props that apply it. */
export function useClip(x, y) {
  const id = useId().replace(/\W/g, "");
  return [h("clipPath", { id }, h("rect", areaOf(x, y))), { clipPath: `url(#${id})` }];
}

const sameFrame = (a, b) => a.em === b.em && a.grid === b.grid && a.x.key === b.x.key && a.y.key === b.y.key;

/** Most frames of a drag leave the axes as they are. */
export const Axes = React.memo(Frame, sameFrame);

function Frame({ x, y, em, grid = true }) {
  const xTicks = x.ticks((x.to - x.from) / (4.2 * em));
  const yTicks = y.ticks((y.from - y.to) / (2.8 * em));
  const lines = [
    ...xTicks.map((tick) => `M${Math.round(x(tick)) + 0.5} ${y.from}V${y.to}`),
    ...yTicks.map((tick) => `M${x.from} ${Math.round(y(tick)) + 0.5}H${x.to}`),
  ];
  const labels = (ticks, place) => {
    // One notation along an axis: powers of ten, unless every tick is short without them.
    const plain = ticks.every((tick) => String(Math.abs(tick)).length <= 6 && Math.abs(tick) < 1e5);
    return ticks.map((tick, key) => h("text", { key, ...place(tick) }, written(tick, 7, plain)));
  };
  return h(
    "g",
    null,
    grid && h("path", { className: "grid", d: lines.join("") }),
    h("path", { className: "axis", d: `M${x.from} ${y.to}V${y.from}H${x.to}` }),
    labels(xTicks, (tick) => ({ x: x(tick), y: y.from + 1.3 * em, textAnchor: "middle" })),
    labels(yTicks, (tick) => ({ x: x.from - 0.4 * em, y: y(tick) + 0.35 * em, textAnchor: "end" })),
    h("text", { className: "label", x: (x.from + x.to) / 2, y: y.from + 2.8 * em, textAnchor: "middle" }, x.label),
    h("text", { className: "label", textAnchor: "middle", transform: `translate(${em} ${(y.from + y.to) / 2}) rotate(-90)` }, y.label),
  );
}
