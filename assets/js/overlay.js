// @ts-check
// A figure's traces and shapes, drawn as Plotly would draw them, but fast enough for a drag.

import { heatOf } from "./figure.js";
import { dotsPath, linePath } from "./marks.js";
import { areaOf, clippedTo, scale } from "./scales.js";
import { h, memo, same, useLayoutEffect, useMemo, useRef } from "./store.js";

/** @param {{figure: Json, x: Scale, y: Scale, outgrown: boolean}} props */
export function Overlay({ figure, x, y, outgrown }) {
  const heat = heatOf(figure);
  const fractions = useMemo(() => scale([0, 1], y.from, y.to), [y]);
  const { size } = figure.layout.font;
  /** @param {boolean} clipped */
  const traces = (clipped) =>
    figure.data.map((/** @type {Json} */ trace, /** @type {number} */ key) =>
      trace !== heat && !trace.visible && (trace.cliponaxis ?? true) === clipped && h(Trace, { key, trace, x, y: trace.yaxis ? fractions : y, fontSize: size })
    );
  const shapes = figure.layout.shapes.map((/** @type {Json} */ { x0, x1, line, fillcolor, opacity }, /** @type {number} */ key) => {
    const d = `M${x(x0)} ${y.from}V${y.to}${fillcolor ? `H${x(x1)}V${y.from}z` : ""}`;
    return h("path", { key, d, opacity, fill: fillcolor ?? "none", stroke: line.color, strokeWidth: line.width });
  });
  const ticks = useMemo(() => outgrown && logTicks(figure.layout, x, y), [outgrown, String(y.range), x]);
  return [
    heat && h(Heat, { key: "heat", heat, x, y }),
    h("svg", { key: "lines", className: "overlay", "aria-hidden": true }, ticks, h("svg", clippedTo(x, y), shapes, traces(true)), traces(false)),
  ];
}

/** @type {(layout: Json, x: Scale, y: Scale) => unknown} */
function logTicks({ yaxis: { dtick, tickformat }, font }, x, y) {
  const [low, high] = y.range;
  const exponents = Array.from({ length: Math.ceil(high) - Math.floor(low) + 1 }, (_, i) => Math.floor(low) + i);
  const ticks = exponents
    .flatMap((exponent) => (dtick === "D2" ? [1, 2, 5] : exponent % dtick ? [] : [1]).map((factor) => [Number(`${factor}e${exponent}`), factor, exponent]))
    .filter(([value]) => y(value) >= y.to && y(value) <= y.from);
  const labels = ticks.map(([value, factor, exponent]) => {
    const raised = h("tspan", { dy: "-0.6em", fontSize: "70%" }, String(exponent).replace("-", "−"));
    const text = tickformat || exponent === 0 || exponent === 1 ? [value] : [factor > 1 ? `${factor}×10` : 10, raised];
    return h("text", { key: value, x: x.from - 5, y: y(value) + 0.35 * font.size, textAnchor: "end" }, ...text);
  });
  return h("g", null, h("path", { className: "grid", d: ticks.map(([value]) => `M${x.from - 3} ${Math.round(y(value)) + 0.5}H${x.to}`).join("") }), labels);
}

const [Trace, Heat] = [memo(drawn), memo(drawnHeat, same)];

/** @param {{trace: Json, x: Scale, y: Scale, fontSize: number}} props */
function drawn({ trace, x, y, fontSize }) {
  const { mode, line, marker, opacity, error_y: bars } = trace;
  const marked = mode === "lines" ? [] : [...trace.y.keys()].filter((i) => trace.x[i] !== null && trace.y[i] !== null);
  const points = marked.map((i) => [x(trace.x[i]), y(trace.y[i])]);
  /** @param {number} i */
  const bar = (i) => {
    const cap = `m${-bars.width} 0h${2 * bars.width}h${-bars.width}`;
    return `M${x(trace.x[i])} ${y(trace.y[i] - bars.arrayminus[i])}${cap}V${y(trace.y[i] + bars.array[i])}${cap}`;
  };
  return h(
    "g",
    { opacity },
    mode.includes("lines") && line && h("path", {
      d: linePath(trace.x, trace.y, x, y),
      fill: trace.fillcolor ?? "none",
      stroke: line.color,
      strokeWidth: line.width,
      strokeDasharray: line.dash === "solid" ? undefined : line.dash,
      strokeMiterlimit: 2,
    }),
    bars && h("path", { d: marked.map(bar).join(""), fill: "none", stroke: bars.color, strokeWidth: bars.thickness }),
    marker && h("path", { d: dotsPath(points, marker.size / 2, marker.symbol), fill: marker.color, stroke: marker.line.color, strokeWidth: marker.line.width }),
    mode === "text" &&
      points.map(([left, top], i) =>
        h("text", { key: i, x: left, y: top + 0.25 * fontSize, textAnchor: "middle", style: { fill: trace.textfont.color } }, trace.text[marked[i]])
      ),
  );
}

/** @param {{heat: Json, x: Scale, y: Scale}} props */
function drawnHeat({ heat, x, y }) {
  const canvas = useRef(/** @type {Json} */ (null));
  const [columns, rows] = [cellsAlong(heat.x, x, heat.zsmooth), cellsAlong(heat.y, y, heat.zsmooth)];
  const colours = useMemo(() => palette(heat.colorscale), [String(heat.colorscale)]);
  useLayoutEffect(() => {
    const bytes = atob(heat.z.bdata);
    const packed = new Uint8Array(bytes.length);
    for (let i = 0; i < bytes.length; i++) packed[i] = bytes.charCodeAt(i);
    const z = new Float32Array(packed.buffer);
    const image = new ImageData(columns.cells.length, rows.cells.length);
    const pixels = new Uint32Array(image.data.buffer);
    let at = 0;
    for (const row of rows.cells) {
      for (const column of columns.cells) {
        const fraction = (z[row * heat.x.length + column] - heat.zmin) / (heat.zmax - heat.zmin);
        pixels[at++] = colours[Math.round(255 * Math.min(1, Math.max(0, fraction)))] ?? 0; // NaN is clear
      }
    }
    Object.assign(canvas.current, { width: image.width, height: image.height }).getContext("2d").putImageData(image, 0, 0);
  }, [heat.z.bdata, heat.zmin, heat.zmax, colours]);
  const area = areaOf(x, y);
  const place = { left: columns.start - area.x, top: rows.start - area.y, width: columns.length, height: rows.length };
  return h(
    "div",
    { className: "overlay", style: { left: area.x, top: area.y, width: area.width, height: area.height, opacity: heat.opacity } },
    h("canvas", { ref: canvas, style: { ...place, imageRendering: heat.zsmooth ? "auto" : "pixelated" } }),
  );
}

/**
 * Samples one axis of a heat map at evenly spaced points, from the left or the top. Gives the cell
 * under each point, and the span of pixels that the cells cover.
 * @type {(values: number[], toPixel: Scale, even: boolean) => {cells: number[], start: number, length: number}}
 */
function cellsAlong(values, toPixel, even) {
  const order = toPixel.from < toPixel.to ? [...values.keys()] : [...values.keys()].reverse();
  const centres = order.map((cell) => toPixel(values[cell]));
  const last = centres.length - 1;
  const start = centres[0] - ((centres[1] ?? centres[0]) - centres[0]) / 2;
  const length = centres[last] + (centres[last] - (centres[last - 1] ?? centres[0])) / 2 - start;
  const count = centres.length * (even ? 1 : 3);
  let nearest = 0;
  const cells = Array.from({ length: count }, (_, i) => {
    while (nearest < last && centres[nearest] + centres[nearest + 1] < 2 * (start + ((i + 0.5) * length) / count)) nearest++;
    return order[nearest];
  });
  return { cells, start, length };
}

/**
 * 256 colours along a Plotly colour scale, as the 32-bit pixels of an ImageData.
 * @param {[number, string][]} stops
 */
function palette(stops) {
  const context = /** @type {OffscreenCanvasRenderingContext2D} */ (new OffscreenCanvas(256, 1).getContext("2d"));
  const gradient = (context.fillStyle = context.createLinearGradient(0, 0, 256, 0));
  stops.forEach(([place, colour]) => gradient.addColorStop(place, colour));
  context.fillRect(0, 0, 256, 1);
  return new Uint32Array(context.getImageData(0, 0, 256, 1).data.buffer);
}
