// @ts-check
// Shows, in a corner of the canvas, where the convention's azimuth is zero and which way it grows.

import { dotsPath } from "./marks.js";
import { h, memo, useSlot } from "./store.js";

export const Compass = memo(drawn);

/** @param {{left: number, top: number, em: number}} props */
function drawn({ left, top, em }) {
  /** @type {{label: string, along: Point, towards: number}[]} */
  const arrows = useSlot("compass");
  if (!arrows.length) return null;
  const length = 1.9 * em;
  /** @type {(at: Point, direction: Point) => string} */
  const head = ([x, y], [dx, dy]) => `M${x - 5 * dx - 3 * dy} ${y - 5 * dy + 3 * dx}L${x} ${y}l${-5 * dx + 3 * dy} ${-5 * dy - 3 * dx}`;
  const directions = arrows.map(({ along: [x, y] }) => [x, -y]);
  const parts = arrows.map(({ label, towards }, key) => {
    const [dx, dy] = directions[key];
    const tip = [dx * length, dy * length];
    // An arrow out of the screen is drawn as a dot in a ring, and one into it as a cross.
    const end = dotsPath([[0, 0]], 4.5) + (towards > 0 ? dotsPath([[0, 0]], 1) : "M-3 -3l6 6m0 -6l-6 6");
    const labelAt = towards ? { x: -0.6 * em, y: 1.1 * em, textAnchor: "end" } : { x: tip[0], y: tip[1] + (dy ? -0.3 : 1.1) * em, textAnchor: "middle" };
    return h("g", { key }, h("path", { d: towards ? end : `M0 0L${tip}${head(tip, directions[key])}` }), h("text", { className: "small outlined", ...labelAt }, label));
  });
  const [from, to] = directions.map((direction) => direction.map((part) => 0.62 * length * part));
  const clockwise = Number(from[0] * to[1] > from[1] * to[0]);
  const arc = `M${from}A${0.62 * length} ${0.62 * length} 0 0 ${clockwise} ${to}${head(to, directions[0].map((part) => -part))}`;
  const inPlane = !arrows[0].towards && !arrows[1].towards;
  const label = `The convention: ${arrows.map((arrow) => arrow.label).join(", ")}`;
  return h("g", { className: "compass", transform: `translate(${left} ${top})`, role: "img", "aria-label": label }, parts, inPlane && h("path", { d: arc }));
}
