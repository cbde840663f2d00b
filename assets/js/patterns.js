// @ts-check
// Each sensor's pattern on the canvas, about the way that it faces.

import { dotsPath } from "./marks.js";
import { h, useSlot, useValue } from "./store.js";

const MOST_OUTLINES = 256;
const TURNS = Array.from({ length: 28 }, (_, step) => (step / 14) * Math.PI);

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
    // One that faces along the line of sight is a disc; one that leans that way is shortened.
    if (length < 0.2) return dotsPath([[left, top]], 0.45 * size);
    if (marks.length > MOST_OUTLINES) return `M${left} ${top}l${size * x} ${-size * y}`;
    const points = TURNS.map((turn) => {
      const radius = size * length * amplitude(Math.cos(turn));
      const way = turn + Math.atan2(y, x);
      return [left + radius * Math.cos(way), top - radius * Math.sin(way)].map((pixel) => pixel.toFixed(1));
    });
    return `M${points.join("L")}z`;
  });
  return h("path", { className: "pattern", d: outlines.join("") });
}
