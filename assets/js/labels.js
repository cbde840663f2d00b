// @ts-check
// The curves' names, written beside the curves in place of a legend.

import { plainText } from "./hover.js";
import { dotsPath } from "./marks.js";
import { h, useRef } from "./store.js";

const CELL = 6; // the side of a square of the plot that is either free or taken, in pixels
const PLACES = 24; // that are tried along each curve
const GAPS = [0.45, 1.4, 2.6, 4]; // between a label and its curve, in ems
const SIDES = [[0, -1], [0, 1], [1, -1], [-1, -1], [1, 1], [-1, 1], [1, 0], [-1, 0]];
const ruler = /** @type {OffscreenCanvasRenderingContext2D} */ (new OffscreenCanvas(1, 1).getContext("2d"));

/** @type {(trace: Json, frame: Frame) => Point[]} The pixels that a trace covers, a cell apart. */
function pixelsOf({ x: xs, y: ys, mode }, { x, y }) {
  const points = [];
  for (let i = 0; i < ys.length; i++) {
    if (ys[i] === null) continue;
    const [left, top] = [x(xs[i]), y(ys[i])];
    const [dx, dy] = mode === "lines" && i && ys[i - 1] !== null ? [x(xs[i - 1]) - left, y(ys[i - 1]) - top] : [0, 0];
    const steps = Math.min(Math.ceil(Math.hypot(dx, dy) / CELL), 400) || 1;
    for (let step = steps - 1; step >= 0; step--) points.push([left + (dx * step) / steps, top + (dy * step) / steps]);
  }
  return points.filter(([left, top]) => left >= x.from && left <= x.to && top >= y.to && top <= y.from);
}

/** @type {(box: number[], visit: (cell: number) => void) => void} */
function eachCell([left, top, right, bottom], visit) {
  for (let column = Math.floor(left / CELL); column <= right / CELL; column++) {
    for (let row = Math.floor(top / CELL); row <= bottom / CELL; row++) visit(4096 * column + row);
  }
}

/**
 * Each label goes where it covers nothing, close to its own curve and far from the others. It
 * prefers its last place, so that it does not jump about during a drag.
 * @param {{figure: Json, frame: Frame}} props
 */
export function CurveLabels({ figure, frame }) {
  const last = useRef(/** @type {Props} */ ({})).current;
  const { size: em } = figure.layout.font;
  ruler.font = `600 ${em}px ${figure.layout.template.layout.font.family}`;
  /** @type {Json[]} */
  const traces = figure.data.filter((/** @type {Json} */ trace) => trace.y && !trace.visible);
  const pixels = traces.map((trace) => pixelsOf(trace, frame));
  /** @type {Map<number, string | undefined>} The group of the curve in each cell, or "" for several. */
  const taken = new Map();
  /** @type {(box: number[], group: string) => void} */
  const take = (box, group) => eachCell(box, (cell) => taken.set(cell, (taken.get(cell) ?? group) === group ? group : ""));
  traces.forEach(({ legendgroup, marker, x, y, error_y: bars }, i) => {
    bars?.array.forEach((/** @type {number | null} */ above, /** @type {number} */ k) => {
      const [top, bottom] = [frame.y(y[k] + above), frame.y(y[k] - bars.arrayminus[k])];
      if (above !== null) take([frame.x(x[k]), Math.max(top, frame.y.to), frame.x(x[k]), Math.min(bottom, frame.y.from)], legendgroup);
    });
    const radius = (marker?.size ?? 0) / 2;
    pixels[i].forEach(([left, top]) => take([left - radius, top - radius, left + radius, top + radius], legendgroup));
  });
  const labels = traces.map(({ showlegend, legendgroup, name, line, marker }, i) => {
    if (!showlegend || !pixels[i].length) return null;
    const [text, own] = [plainText(name), pixels[i]];
    const indent = marker ? 1.1 * em : 0; // for a sample of the marker
    const [halfWidth, halfHeight] = [(ruler.measureText(text).width + indent) / 2, 0.55 * em];
    let best = { cost: Infinity, id: "", box: [0], anchor: [0], gap: 0 };
    for (let place = 0; place < Math.min(PLACES, own.length); place++) {
      const anchor = own[Math.floor(((place + 0.5) * own.length) / Math.min(PLACES, own.length))];
      let crowding = 0;
      eachCell([anchor[0] - em, anchor[1] - em, anchor[0] + em, anchor[1] + em], (cell) => (crowding += Number((taken.get(cell) ?? legendgroup) !== legendgroup)));
      for (const [gap, [across, down]] of GAPS.flatMap((gap) => SIDES.map((side) => /** @type {[number, number[]]} */ ([gap, side])))) {
        const id = String([place, gap, across, down]);
        let cost = 4 * gap + Math.min(crowding, 8) + (2 * Math.abs(place - PLACES / 2)) / PLACES - 3 * Number(id === last[text]);
        if (cost >= best.cost) continue;
        const [left, top] = [anchor[0] + across * (halfWidth + gap * em), anchor[1] + down * (halfHeight + gap * em)];
        const box = [left - halfWidth, top - halfHeight, left + halfWidth, top + halfHeight];
        if (box[0] < frame.x.from || box[2] > frame.x.to || box[1] < frame.y.to || box[3] > frame.y.from) continue;
        eachCell(box, (cell) => (cost += 20 * Number(taken.has(cell))));
        if (cost < best.cost) best = { cost, id, box, anchor, gap };
      }
    }
    if (!best.id) return null;
    const { box, anchor, gap, id } = best;
    last[text] = id;
    take([box[0] - em / 3, box[1], box[2] + em / 3, box[3]], "");
    const colour = line?.color ?? marker.line.color;
    const edge = [Math.min(Math.max(anchor[0], box[0]), box[2]), Math.min(Math.max(anchor[1], box[1]), box[3])];
    return h(
      "g",
      { key: legendgroup },
      (marker || gap > GAPS[0]) && h("path", { d: `M${anchor}L${edge}`, stroke: colour, opacity: 0.6 }),
      // The frame keeps the sample from being counted as a point of the plot.
      marker && h("rect", { x: box[0], y: box[1] - 1, width: box[2] - box[0] + em / 4, height: box[3] - box[1] + 2, rx: em / 4, stroke: colour }),
      marker && h("path", { d: dotsPath([[box[0] + em / 2, box[1] + halfHeight]], marker.size / 2.8, marker.symbol), fill: marker.color, stroke: colour, strokeWidth: 1.4 }),
      h("text", { x: box[0] + indent, y: box[3] - 0.2 * em, style: { fill: `color-mix(in srgb, ${colour} 80%, var(--ink))` } }, text),
    );
  });
  return h("svg", { className: "overlay curve-labels" }, labels);
}
