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
  const { design } = store.doc.editor;
  if (next.length > design.positions.length) {
    // A new sensor has no name, and faces as the last one does.
    const { names, elements } = design;
    const facing = [...elements.facing, ...elements.facing.slice(-1)];
    const more = { positions: next, names: names.length ? [...names, ""] : names, elements: { ...elements, facing } };
    return edit("editor.design", { ...design, ...more }, CANVAS);
  }
  return edit(POSITIONS, next, CANVAS);
}

export function referenceOf({ positions: points, reference }) {
  if (reference !== "centroid") return reference;
  return points[0].map((_, axis) => points.reduce((sum, point) => sum + point[axis], 0) / points.length);
}

const SIDES = { top: [0, 1], front: [0, 2], side: [1, 2] };
/** The coordinates that run across and up the canvas. */
export const seenAxes = () => SIDES[positions()[0].length === 3 ? store.doc.editor.side : "top"];
export const seen = (point) => seenAxes().map((axis) => point[axis] ?? 0);

export const boundsOf = (points) => seenAxes().map((axis) => extent([points.map((point) => point[axis] ?? 0)]));

/** On the grid if snapping is on, and otherwise without digits finer than a pixel. */
export function snapped(point, pixel) {
  const { snap, snap_step } = store.doc.editor;
  const step = snap ? snap_step : 10 ** Math.floor(Math.log10(pixel));
  return point.map((value) => rounded(Math.round(value / step) * step, 14));
}

/** `by` is across and up the canvas. */
export function shifted(point, by) {
  const steps = point.map((_, axis) => by[seenAxes().indexOf(axis)]);
  return point.map((value, axis) => (steps[axis] ? Number((value + steps[axis]).toFixed(12)) : value));
}

export function moveSelected(by, from = positions()) {
  const chosen = new Set(selected());
  setPositions(from.map((point, index) => (chosen.has(index) ? shifted(point, by) : point)));
}

/** At a place on the canvas, and as deep as `like`. */
export function addSensor(place, like = referenceOf({ positions: positions(), reference: "centroid" })) {
  const before = positions();
  select([before.length]);
  setPositions([...before, like.map((depth, axis) => place[seenAxes().indexOf(axis)] ?? depth)]);
}

export function addBeside(step) {
  const points = positions();
  let place = points[selected().at(-1) ?? points.length - 1];
  const taken = new Set(points.map(String));
  for (let tries = 0; tries <= points.length && taken.has(String(place)); tries++) place = shifted(place, [step]);
  addSensor([], place);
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
