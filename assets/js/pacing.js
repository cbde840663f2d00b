// @ts-check
// A dragged sensor cannot be fetched ahead, so each of its steps is kept as light as it can be.

import { store, update } from "./store.js";

const QUICK_MS = 40; // a reply that comes within this time is waited for
// The picture behind the sources is most of a reply, and the side's forms seldom follow a sensor.
const SPARED = ["backdrop", "sources"];
const SPARED_MS = 80;
let [tripMs, wholeAt, catchingUp, overdue] = [Infinity, 0, 0, 0];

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
  if (tripMs > QUICK_MS) return update(changes);
  Object.assign(store, changes);
  overdue ||= setTimeout(() => {
    tripMs = Infinity;
    update({});
  }, QUICK_MS);
}

/**
 * The parts that the next request can leave out. Once the hand pauses, `refresh` brings them.
 * @type {(moved: string | undefined, refresh: () => void) => string[]}
 */
export function sparedParts(moved, refresh) {
  clearTimeout(catchingUp);
  if (isSensorDrag(moved) && performance.now() - wholeAt < SPARED_MS) {
    catchingUp = setTimeout(refresh, SPARED_MS);
    return SPARED;
  }
  wholeAt = performance.now();
  return [];
}
