// SVG path data for lines and point marks, in pixels.

// Far enough to be clipped, near enough that dashes stay cheap to draw.
const pixel = (value) => Math.round(Math.max(-4000, Math.min(8000, value)) * 10) / 10;

/** A line through the points, broken at null. */
export function linePath(xs, ys, toX, toY) {
  let path = "";
  let [left, top] = [NaN, NaN];
  for (let i = 0; i < ys.length; i++) {
    if (ys[i] === null) continue;
    const x = pixel(toX(xs[i]));
    const y = pixel(toY(ys[i]));
    const starts = i === 0 || ys[i - 1] === null;
    const ends = i === ys.length - 1 || ys[i + 1] === null;
    // Sweeps crowd their points around peaks, far closer than a screen can show.
    if (!starts && !ends && Math.abs(x - left) + Math.abs(y - top) < 1) continue;
    path += `${starts ? "M" : "L"}${x} ${y}`;
    left = x;
    top = y;
  }
  return path;
}

// By the names of Plotly's symbols.
const OUTLINES = {
  circle: (r) => `m${-r} 0a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`,
  square: (r) => `m${-r} ${-r}h${2 * r}v${2 * r}h${-2 * r}z`,
  "line-ew": (r) => `m${-1.4 * r} 0h${2.8 * r}`,
  "triangle-up": (r) => `m0 ${-r}l${1.155 * r} ${1.5 * r}h${-2.31 * r}z`,
  "triangle-down": (r) => OUTLINES["triangle-up"](-r),
  cross: (r) => `m${-1.2 * r} ${-0.4 * r}h${2.4 * r}v${0.8 * r}h${-2.4 * r}zm${0.8 * r} ${-0.8 * r}h${0.8 * r}v${2.4 * r}h${-0.8 * r}z`,
  diamond: (r) => `m0 ${-1.3 * r}l${1.3 * r} ${1.3 * r}l${-1.3 * r} ${1.3 * r}l${-1.3 * r} ${-1.3 * r}z`,
};

/** The index of the mark that a pointer is on, or −1. A finger reaches further than a mouse. */
export function nearestMark(marks, [left, top], { pointerType }) {
  let [nearest, reach] = [-1, pointerType === "touch" ? 22 : 11];
  marks.forEach(([x, y], index) => {
    const distance = Math.hypot(x - left, y - top);
    if (distance < reach) [nearest, reach] = [index, distance];
  });
  return nearest;
}

/** Any number of marks as one path, which keeps thousands of them quick. */
export function dotsPath(points, radius, shape = "circle") {
  const outline = OUTLINES[shape](radius);
  return points.map(([x, y]) => `M${pixel(x)} ${pixel(y)}${outline}`).join("");
}
