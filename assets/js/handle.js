// @ts-check
// The point of a lesson's picture that can be dragged. It moves the lesson's slider, which is also
// the way to move it with the keyboard.

import { grasp } from "./controls.js";
import { useDrag } from "./gestures.js";
import { snap } from "./numbers.js";
import { h, useValue } from "./store.js";

/** @type {(distances: number[]) => number} */
const nearest = (distances) => distances.indexOf(Math.min(...distances));

/** @param {Props} props It lies at `x` and `y` for each of the slider's `values`. */
export function Handle({ x, y, values, path, parameter, opening, frame }) {
  const value = useValue(path) ?? opening;
  /** @type {Point[]} */
  const track = x.map((/** @type {number} */ across, /** @type {number} */ i) => [frame.x(across), frame.y(y[i])]);
  const [cx, cy] = track[nearest(values.map((/** @type {number} */ each) => Math.abs(each - value)))];
  const handlers = useDrag(() => {
    const moveSlider = grasp(path, parameter, value);
    /** @type {(at: Point, by: Point) => unknown} */
    const move = (_, [dx, dy]) => moveSlider(snap(values[nearest(track.map(([left, top]) => Math.hypot(left - cx - dx, top - cy - dy)))], parameter));
    return { move };
  });
  return h("svg", { className: "surface sky", "aria-hidden": true, ...handlers }, h("g", { className: "source handle" }, h("circle", { className: "halo", cx, cy, r: "1.3em" }), h("circle", { cx, cy, r: "0.75em" })));
}
