// @ts-check
// A dragged sensor cannot be fetched ahead, so each of its steps is kept as light as it can be.

import { store, update } from "./store.js";

const QUICK_MS = 40; // a reply that comes within this time is waited for
const PAUSE_MS = 100;
// So small a share of the sensors moves a curve by only a pixel or two at each step.
const SMALL_SHARE = 0.1;
const BACKDROP_STEPS = 4;
let [tripMs, steps, catchingUp, overdue] = [0, 0, 0, 0];

/** @param {string} [path] */
export const isSensorDrag = (path) => store.dragging && path === "editor.design.positions";

/** @type {(request: Promise<Json>) => Promise<Json>} */
export async function timed(request) {
  const start = performance.now();
  const reply = await request;
  tripMs = performance.now() - start;
  clearTimeout(overdue);
  overdue = 0;
  return reply;
}

/**
 * On a quick connection the sensor is drawn together with its results, which halves the frames that
 * the browser has to paint. On a slow one it follows the hand at once.
 * @param {Partial<typeof store>} changes
 */
export function updateWithNextReply(changes) {
  if (tripMs >= QUICK_MS) return update(changes);
  Object.assign(store, changes);
  overdue ||= setTimeout(() => {
    tripMs = 2 * QUICK_MS;
    update({});
  }, QUICK_MS);
}

/**
 * The parts that the next request can leave out: those that are not on show, and while replies
 * come quickly, the costly pictures in turn. Once the hand pauses, `refresh` brings them all.
 * @type {(moved: string | undefined, refresh: () => void) => string[]}
 */
export function sparedParts(moved, refresh) {
  clearTimeout(catchingUp);
  if (!isSensorDrag(moved)) return [];
  catchingUp = setTimeout(refresh, PAUSE_MS + tripMs);
  const [step, isQuick] = [++steps % BACKDROP_STEPS, tripMs < QUICK_MS];
  const isSlight = store.selection.length < SMALL_SHARE * store.doc.editor.design.positions.length;
  const spared = {
    sources: true,
    backdrop: !store.plots.directions || (isQuick && step > 0),
    curves: !store.plots.rmse || (isQuick && isSlight && step % 2 === 0),
  };
  return Object.entries(spared).flatMap(([name, isSpared]) => (isSpared ? [name] : []));
}
