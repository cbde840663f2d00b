// What the hand and the keys do to the sensors, in the design's own unit of length.

import { act, edit } from "./live.js";
import { extent, rounded } from "./numbers.js";
import { store, update } from "./store.js";

const POSITIONS = "editor.design.positions";
export const REFERENCE = "editor.design.reference";
/** Who shows the refusals of these edits. */
export const CANVAS = "canvas";

const positions = () => store.doc.editor.design.positions;
export const selected = () => store.selection.filter((index) => index < positions().length);
export const select = (selection) => update({ selection });

/** The positions last set from the canvas, whose view then stays where it is. */
export let handMade = null;

function setPositions(next) {
  handMade = next;
  return edit(POSITIONS, next, CANVAS);
}

export function referenceOf({ positions: points, reference }) {
  if (reference !== "centroid") return reference;
  return points[0].map((_, axis) => points.reduce((sum, point) => sum + point[axis], 0) / points.length);
}

export const boundsOf = (points) => [0, 1].map((axis) => extent([points.map((point) => point[axis] ?? 0)]));

/** On the grid if snapping is on, and otherwise without digits finer than a pixel. */
export function snapped(point, pixel) {
  const { snap, snap_step } = store.doc.editor;
  const step = snap ? snap_step : 10 ** Math.floor(Math.log10(pixel));
  return point.map((value) => rounded(Math.round(value / step) * step, 14));
}

export const shifted = (point, by) =>
  point.map((value, axis) => (by[axis] ? Number((value + by[axis]).toFixed(12)) : value));

export function moveSelected(by, from = positions()) {
  const chosen = new Set(selected());
  setPositions(from.map((point, index) => (chosen.has(index) ? shifted(point, by) : point)));
}

export function addSensor(place) {
  const before = positions();
  select([before.length]);
  setPositions([...before, referenceOf({ positions: before, reference: "centroid" }).map((z, axis) => place[axis] ?? z)]);
}

export function addBeside(step) {
  const points = positions();
  let place = points[selected().at(-1) ?? points.length - 1];
  const taken = new Set(points.map(String));
  for (let tries = 0; tries <= points.length && taken.has(String(place)); tries++) place = shifted(place, [step]);
  addSensor(place);
}

export function selectNext(direction) {
  const count = positions().length;
  select([((selected().at(-1) ?? (direction > 0 ? -1 : 0)) + direction + count) % count]);
}

export const selectAll = () => select([...positions().keys()]);

/** Run one of the server's actions on the selected sensors. */
export const actOnSelected = (name) => act(name, { indices: selected() }, CANVAS);

export function removeSelected() {
  actOnSelected("remove_sensors");
  select([]);
}

const locked = () => store.doc.editor.design.locked;
export const allLocked = () => selected().length > 0 && selected().every((index) => locked().includes(index));

export function toggleLock() {
  const others = locked().filter((index) => !selected().includes(index));
  edit("editor.design.locked", allLocked() ? others : [...others, ...selected()], CANVAS);
}
