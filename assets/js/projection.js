// @ts-check
// Converts between a source's row of angles and its point on the Directions plot, as in nccrb_core/state/sky.py.

import { clamp } from "./numbers.js";

const RAD = Math.PI / 180;

/** @type {(projection: Props, rows: number[][]) => Point[]} */
export function plotPoints({ kind, column, zero, sense, low, height }, rows) {
  return rows.map((row) => {
    const [angle, radius] = [(zero + sense * row[0]) * RAD, kind === "disc" ? row[1] : 1];
    if (kind === "disc" || kind === "ring") return [radius * Math.cos(angle), radius * Math.sin(angle)];
    const across = low === null ? row[column] : wrapDegrees(row[column], low);
    return [across, kind === "line" ? height : row[1]];
  });
}

/** @type {(angle: number, low: number) => number} */
const wrapDegrees = (angle, low) => (angle >= low && angle <= low + 360 ? angle : ((((angle - low) % 360) + 360) % 360) + low);

/**
 * `row`, moved to a point of the plot. `round` drops the digits that are finer than a pixel.
 * @type {(projection: Props, row: number[], point: Point, round: (value: number) => number) => number[]}
 */
export function rowAt({ kind, field, column, zero, sense, low }, row, [x, y], round) {
  const moved = [...row];
  if (kind === "disc" || kind === "ring") {
    const angle = round(wrapDegrees((Math.atan2(y, x) / RAD - zero) * sense, low));
    moved[0] = angle === -180 ? 180 : angle % 360; // −180° is written 180°, and 360° is written 0°
    if (kind === "disc") moved[1] = round(Math.min(Math.hypot(x, y), 180));
  } else {
    moved[column] = round(field === "mu" ? x : clamp(x, -360, 360));
    if (kind === "plane") moved[1] = round(field === "mu" ? y : clamp(y, -90, 90));
  }
  return moved;
}
