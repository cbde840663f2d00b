// The small drawing of the array with its phase reference, and of the two signals' lines.

import { dotsPath } from "./marks.js";
import { clamp } from "./numbers.js";
import { h, useSlot } from "./store.js";

const RADIUS = 36;

export function Sketch({ slot }) {
  const { sensors, reference, phase } = useSlot(slot);
  const first = reference - (sensors - 1) / 2;
  const [low, high] = [Math.min(first, 0), Math.max(first + sensors - 1, 0)];
  const x = (k) => 12 + ((k - low) / (high - low)) * 196;
  const dots = Array.from({ length: sensors }, (_, m) => [x(first + m), 40]);
  const text = (left, top, words, textAnchor = "middle") =>
    h("text", { x: left, y: top, textAnchor }, words);
  const signal = (angle, name) => {
    const [dx, dy] = [RADIUS * Math.cos(angle), -RADIUS * Math.sin(angle)];
    return h(
      "g",
      { className: `signal_${name}` },
      h("path", { className: "line", d: `M${-dx} ${-dy}L${dx} ${dy}` }),
      h("path", { className: "dot", d: dotsPath([[dx * 0.7, dy * 0.7], [-dx * 0.7, -dy * 0.7]], 3) }),
      name === 1 ? text(-RADIUS - 7, 4, "1") : text(dx * 1.2, dy * 1.2 + 4, "2"),
    );
  };
  return h(
    "svg",
    {
      className: "sketch",
      viewBox: "0 0 430 96",
      role: "img",
      "aria-label": `${sensors} sensors with their phase reference, and the two signals' lines in the complex plane`,
    },
    text(clamp(x(reference), 36, 184), 20, `${sensors} sensors`),
    h("path", { className: "sensor", d: dotsPath(dots, clamp(70 / (high - low), 0.7, 4)) }),
    h("path", { className: "reference", d: `M${x(0)} 49l6 11h-12z` }),
    text(clamp(x(0), 50, 170), 76, "phase reference"),
    h(
      "g",
      { transform: "translate(290 48)" },
      h("circle", { className: "grid", r: RADIUS }),
      h("path", { className: "grid", d: `M0 ${-RADIUS}V${RADIUS}` }),
      signal(0, 1),
      signal(phase, 2),
    ),
    ["signals in the", "complex plane,", "at the centroid"].map((words, row) =>
      h("text", { key: row, x: 344, y: 37 + 15 * row }, words),
    ),
  );
}
