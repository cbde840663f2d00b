// @ts-check
// Each sensor's pattern on the canvas, pointing where the sensor faces.

import { dotsPath } from "./marks.js";
import { h, useSlot, useValue } from "./store.js";

const MOST_OUTLINES = 256;
const ANGLES = Array.from({ length: 28 }, (_, step) => (step / 14) * Math.PI);

/** @param {{marks: Point[], axes: number[], size: number}} props */
export function Patterns({ marks, axes, size }) {
  /** @type {Point[] | null} */
  const facing = useSlot("facing");
  const { shape, exponent } = useValue("editor.design.elements");
  if (!facing || shape === "isotropic") return null;
  /** @param {number} cosine */
  const amplitude = (cosine) => (shape === "cardioid" ? (1 + cosine) / 2 : cosine > 0 ? cosine ** exponent : 0);
  const outlines = marks.slice(0, facing.length).map(([left, top], index) => {
    const [x, y] = axes.map((axis) => facing[index][axis]);
    const length = Math.hypot(x, y);
    // A sensor that faces into or out of the screen is a disc. A tilted one is foreshortened.
    if (length < 0.2) return dotsPath([[left, top]], 0.45 * size);
    if (marks.length > MOST_OUTLINES) return `M${left} ${top}l${size * x} ${-size * y}`;
    const points = ANGLES.map((angle) => {
      const radius = size * length * amplitude(Math.cos(angle));
      const direction = angle + Math.atan2(y, x);
      return [left + radius * Math.cos(direction), top - radius * Math.sin(direction)].map((pixel) => pixel.toFixed(1));
    });
    return `M${points.join("L")}z`;
  });
  return h("path", { className: "pattern", d: outlines.join("") });
}
