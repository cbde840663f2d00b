// @ts-check
// Fetching ahead: while a slider is held, the views along its track are already in the browser.
//
// The slider then stands on the fetched stop that is nearest to the pointer, so what is drawn is
// exact for the value shown. Stops are coarse at first, and finer where the pointer slows down.

import { fromPage } from "./requests.js";
import { edit, isSettling, showAhead } from "./live.js";
import { snap } from "./numbers.js";
import { post } from "./server.js";
import { same, store, valueAt, withValue } from "./store.js";

const COARSE = 76; // stops along the whole track
const FINE = 4; // to each coarse step
// Fractions of the track. If a stop within NEAR of the pointer is missing, all within FAR are fetched.
const [NEAR, FAR] = [0.24, 0.42];
const [MOST_STOPS, FINE_STOPS] = [64, 16];
// The wait before a fetch: after the press, after the first move, and after each later move.
const [PRESS_MS, HOLD_MS, SLOW_MS] = [25, 160, 70];

/**
 * Restores the repeated slots and arrays that callbacks/tracks.py left out. A repeated slot is the
 * same object in each view, so React does not draw it again.
 * @type {(reply: Props) => Props[]}
 */
function unpacked({ views, arrays }) {
  let whole = {};
  return views.map((/** @type {Props} */ view) => {
    for (const trace of Object.values(view).flatMap((slot) => (slot?.layout ? slot.data : []))) {
      for (const axis of "xy") trace[axis] = typeof trace[axis] === "number" ? arrays[trace[axis]] : trace[axis];
    }
    return (whole = { ...whole, ...view });
  });
}

export class Track {
  /** @type {Map<number, Props>} */
  views = new Map();
  /** @type {string[]} */
  steady = [];
  fetching = false;
  ended = false;
  moves = 0;
  slow = false;
  stop = new AbortController();

  /** @param {string} path @param {Parameter} parameter @param {string} source @param {number} value */
  constructor(path, parameter, source, value) {
    this.path = path;
    this.parameter = parameter;
    this.source = source;
    this.wanted = value;
    this.scenario = this.scenarioNow();
    this.timer = setTimeout(() => this.fetch(), PRESS_MS);
  }

  /** Everything that the views depend on, except this slider's value. */
  scenarioNow() {
    return [store.page, store.theme, withValue(store.doc, this.path.split("."), null)];
  }

  /** @param {number} value */
  fraction(value) {
    const { low, high, log } = this.parameter;
    return log ? Math.log(value / low) / Math.log(high / low) : (value - low) / (high - low);
  }

  /** @type {(count: number, radius: number) => number[]} The stops of a grid that are missing, nearest first. */
  missing(count, radius) {
    const { low, high, log } = this.parameter;
    const here = this.fraction(this.wanted);
    const fractions = Array.from({ length: count + 1 }, (_, i) => i / count).filter((fraction) => Math.abs(fraction - here) <= radius);
    fractions.sort((a, b) => Math.abs(a - here) - Math.abs(b - here));
    const values = fractions.map((fraction) => snap(log ? low * (high / low) ** fraction : low + (high - low) * fraction, this.parameter));
    return [...new Set(values)].filter((value) => !this.views.has(value));
  }

  /** @param {number} value The value under the pointer. */
  move(value) {
    const before = valueAt(store.doc, this.path);
    this.wanted = value;
    this.show();
    this.slow = valueAt(store.doc, this.path) === before;
    if (++this.moves > 1) this.fetch();
    clearTimeout(this.timer);
    // A click on the track gives a single move. That is not a drag, so its fetch waits longer.
    this.timer = setTimeout(() => {
      this.slow = this.moves > 1;
      this.fetch();
    }, this.moves > 1 ? SLOW_MS : HOLD_MS);
  }

  show() {
    if (!same(this.scenario, this.scenarioNow())) this.views.clear();
    const distance = (/** @type {number} */ value) => Math.abs(this.fraction(value) - this.fraction(this.wanted));
    // Never snap to an end of the track: the browser would send no event when the pointer gets there.
    const inside = (/** @type {number} */ value) => value === this.wanted || (value > this.parameter.low && value < this.parameter.high);
    const [nearest] = [...this.views.keys()].filter(inside).sort((a, b) => distance(a) - distance(b));
    const fetched = nearest !== undefined && distance(nearest) < 1 / COARSE;
    if (fetched) showAhead(this.path, nearest, this.source, this.views.get(nearest) ?? {}, this.steady);
    else if (this.wanted !== valueAt(store.doc, this.path)) edit(this.path, this.wanted, this.source);
  }

  async fetch() {
    if (this.fetching || this.ended || isSettling()) return;
    const coarse = this.missing(COARSE, NEAR).length ? this.missing(COARSE, this.views.size ? FAR : NEAR) : [];
    const fine = this.slow && !this.views.has(this.wanted) ? [this.wanted, ...this.missing(COARSE * FINE, FINE_STOPS / (2 * COARSE * FINE))] : [];
    const values = [...new Set(coarse.length ? coarse : fine)].slice(0, MOST_STOPS);
    if (!values.length) return;
    const scenario = this.scenarioNow();
    this.fetching = true;
    const reply = await post("track", { ...fromPage(), state: store.doc, path: this.path, values }, this.stop.signal).catch(() => null);
    this.fetching = false;
    if (this.ended) return;
    // On any trouble the drag goes on one request at a time, which knows how to report it.
    this.ended = !reply?.views || reply.heavy;
    if (!same(scenario, this.scenario) || this.ended) this.views.clear();
    if (!this.ended && same(scenario, this.scenarioNow())) {
      Object.assign(this, { scenario, steady: reply.steady });
      unpacked(reply).forEach((view, i) => this.views.set(values[i], view));
    }
    if (this.moves) this.show();
    this.fetch();
  }

  /** The slider comes to rest exactly where the pointer left it. */
  end() {
    this.ended = true;
    clearTimeout(this.timer);
    this.stop.abort();
    if (this.moves && this.wanted !== valueAt(store.doc, this.path)) edit(this.path, this.wanted, this.source);
  }
}
