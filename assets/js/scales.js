// @ts-check
// Between values and the pixels of a plot.

import { useLayoutEffect, useRef, useState } from "./store.js";

/**
 * `range` is Plotly's: logarithms, on a log axis.
 * @type {(range: number[], from: number, to: number, log?: boolean) => Scale}
 */
export function scale(range, from, to, log = false) {
  const [start, rate] = [range[0], (to - from) / (range[1] - range[0])];
  /** @param {number} value */
  const toPixel = (value) => from + ((log ? Math.log10(Math.max(value, 1e-300)) : value) - start) * rate;
  /** @param {number} pixel */
  const invert = (pixel) => (log ? 10 ** (start + (pixel - from) / rate) : start + (pixel - from) / rate);
  return Object.assign(toPixel, { invert, from, to, range });
}

/** @type {(x: Scale, y: Scale) => {x: number, y: number, width: number, height: number}} */
export const areaOf = (x, y) => ({ x: x.from, y: y.to, width: x.to - x.from, height: y.from - y.to });

/**
 * Props for a nested <svg> that clips to the plot's area and keeps its parent's coordinates.
 * @type {(x: Scale, y: Scale) => Props}
 */
export const clippedTo = (x, y) => ({ ...areaOf(x, y), viewBox: Object.values(areaOf(x, y)).join(" ") });

/** @type {(at: Point, x: Scale, y: Scale) => boolean} */
export const inArea = ([left, top], x, y) => left >= x.from && left <= x.to && top >= y.to && top <= y.from;

/**
 * Where a pointer event fell, in the pixels of the element that handles it.
 * @type {(event: Json) => Point}
 */
export function pointerAt({ currentTarget, clientX, clientY }) {
  const { left, top } = currentTarget.getBoundingClientRect();
  return [clientX - left, clientY - top];
}

/**
 * A ref for an element, and its size in pixels with its font size as `em`.
 * @type {() => [{current: Json}, Size | null]}
 */
export function useSize() {
  const ref = useRef(/** @type {Json} */ (null));
  const [size, setSize] = useState(/** @type {Size | null} */ (null));
  useLayoutEffect(() => {
    const element = ref.current;
    const observer = new ResizeObserver(() => {
      const { clientWidth: width, clientHeight: height } = element;
      const em = parseFloat(getComputedStyle(element).fontSize);
      if (width > 100 && height > 60) setSize({ width, height, em });
    });
    observer.observe(element);
    return () => observer.disconnect();
  }, []);
  return [ref, size];
}
