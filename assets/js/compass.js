// @ts-check
// The convention's zero and sense, in a corner of the canvas.

import { dotsPath } from "./marks.js";
import { h, useSlot } from "./store.js";

/** @param {{left: number, top: number, em: number}} props */
export function Compass({ left, top, em }) {
  /** @type {{label: string, along: Point, towards: number}[]} */
  const arrows = useSlot("compass");
  if (!arrows.length) return null;
  const length = 1.9 * em;
  /** @type {(at: Point, way: Point) => string} */
  const head = ([x, y], [dx, dy]) => `M${x - 5 * dx - 3 * dy} ${y - 5 * dy + 3 * dx}L${x} ${y}l${-5 * dx + 3 * dy} ${-5 * dy - 3 * dx}`;
  const ways = arrows.map(({ along: [x, y] }) => [x, -y]);
  const parts = arrows.map(({ label, towards }, key) => {
    const [dx, dy] = ways[key];
    const tip = [dx * length, dy * length];
    // Out of the screen is a dot in a ring, and into it a cross.
    const end = dotsPath([[0, 0]], 4.5) + (towards > 0 ? dotsPath([[0, 0]], 1) : "M-3 -3l6 6m0 -6l-6 6");
    const place = towards ? { x: -0.6 * em, y: 1.1 * em, textAnchor: "end" } : { x: tip[0], y: tip[1] + (dy ? -0.3 : 1.1) * em, textAnchor: "middle" };
    return h("g", { key }, h("path", { d: towards ? end : `M0 0L${tip}${head(tip, ways[key])}` }), h("text", { className: "small outlined", ...place }, label));
  });
  const [from, to] = ways.map((way) => way.map((part) => 0.62 * length * part));
  const clockwise = Number(from[0] * to[1] > from[1] * to[0]);
  const turn = `M${from}A${0.62 * length} ${0.62 * length} 0 0 ${clockwise} ${to}${head(to, ways[0].map((part) => -part))}`;
  const level = !arrows[0].towards && !arrows[1].towards;
  const label = `The convention: ${arrows.map((arrow) => arrow.label).join(", ")}`;
  return h("g", { className: "compass", transform: `translate(${left} ${top})`, role: "img", "aria-label": label }, parts, level && h("path", { d: turn }));
}
