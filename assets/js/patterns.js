// @ts-check
// Each sensor's pattern on the canvas, pointing where the sensor faces.

import { dotsPath } from "./marks.js";
import { h, useSlot } from "./store.js";

const MOST_OUTLINES = 256;

/** @param {{marks: Point[], axes: number[], size: number}} props */
export function Patterns({ marks, axes, size }) {
  /** @type {Point[] | null} */
  const facing = useSlot("facing");
  /** @type {number[]} Amplitudes all round a sensor, in equal steps from the way that it faces. */
  const amplitudes = useSlot("outline");
  if (!facing) return null;
  const outlines = marks.slice(0, facing.length).map(([left, top], index) => {
    const [x, y] = axes.map((axis) => facing[index][axis]);
    const length = Math.hypot(x, y);
    // A sensor that faces into or out of the screen is a disc. A tilted one is foreshortened.
    if (length < 0.2) return dotsPath([[left, top]], 0.45 * size);
    if (marks.length > MOST_OUTLINES) return `M${left} ${top}l${size * x} ${-size * y}`;
    const points = amplitudes.map((amplitude, step) => {
      const radius = size * length * amplitude;
      const direction = (2 * Math.PI * step) / amplitudes.length + Math.atan2(y, x);
      return [left + radius * Math.cos(direction), top - radius * Math.sin(direction)].map((pixel) => pixel.toFixed(1));
    });
    return `M${points.join("L")}z`;
  });
  return h("path", { className: "pattern", d: outlines.join("") });
}
