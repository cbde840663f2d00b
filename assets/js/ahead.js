// @ts-check
// Fetching ahead: while a slider is held, the views along its track are already in the browser.
//
// The slider then stands on the fetched stop that is nearest to the hand, so what is drawn is
// exact for the value shown. Stops are coarse at first, and finer where the hand slows down.

import { fromPage } from "./requests.js";
import { edit, isSettling, showAhead } from "./live.js";
import { snap } from "./numbers.js";
import { post } from "./server.js";
import { same, store, valueAt, withValue } from "./store.js";

const COARSE = 76; // stops along the whole track
const FINE = 4; // to each coarse step
// In shares of the track: a stop that is missing this near the hand starts a call for all that far.
const [NEAR, FAR] = [0.24, 0.42];
const [MOST_STOPS, FINE_STOPS] = [64, 16];
const [GRASP_MS, HOLD_MS, LINGER_MS] = [25, 160, 70];

/**
 * The views with what callbacks/tracks.py left out. Equal slots are one object, so React skips them.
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
  calling = false;
  ended = false;
  moves = 0;
  lingering = false;
  stop = new AbortController();

  /** @param {string} path @param {Parameter} parameter @param {string} source @param {number} value */
  constructor(path, parameter, source, value) {
    this.path = path;
    this.parameter = parameter;
    this.source = source;
    this.wanted = value;
    this.scenario = this.scenarioNow();
    this.timer = setTimeout(() => this.fetch(), GRASP_MS);
  }

  /** All that the views depend on, but for the slider. */
  scenarioNow() {
    return [store.page, store.theme, withValue(store.doc, this.path.split("."), null)];
  }

  /** @param {number} value */
  share(value) {
    const { low, high, log } = this.parameter;
    return log ? Math.log(value / low) / Math.log(high / low) : (value - low) / (high - low);
  }

  /** @type {(count: number, reach: number) => number[]} The stops of a grid that are missing, nearest first. */
  missing(count, reach) {
    const { low, high, log } = this.parameter;
    const here = this.share(this.wanted);
    const shares = Array.from({ length: count + 1 }, (_, i) => i / count).filter((share) => Math.abs(share - here) <= reach);
    shares.sort((a, b) => Math.abs(a - here) - Math.abs(b - here));
    const values = shares.map((share) => snap(log ? low * (high / low) ** share : low + (high - low) * share, this.parameter));
    return [...new Set(values)].filter((value) => !this.views.has(value));
  }

  /** @param {number} value Where the hand is. */
  move(value) {
    const before = valueAt(store.doc, this.path);
    this.wanted = value;
    this.show();
    this.lingering = valueAt(store.doc, this.path) === before;
    if (++this.moves > 1) this.fetch();
    clearTimeout(this.timer);
    // A click beside the thumb is one move at once. It is no drag, and needs nothing fetched.
    this.timer = setTimeout(() => {
      this.lingering = this.moves > 1;
      this.fetch();
    }, this.moves > 1 ? LINGER_MS : HOLD_MS);
  }

  show() {
    if (!same(this.scenario, this.scenarioNow())) this.views.clear();
    const away = (/** @type {number} */ value) => Math.abs(this.share(value) - this.share(this.wanted));
    // A thumb that is put at an end early gives no event when the hand gets there.
    const inside = (/** @type {number} */ value) => value === this.wanted || (value > this.parameter.low && value < this.parameter.high);
    const [nearest] = [...this.views.keys()].filter(inside).sort((a, b) => away(a) - away(b));
    const fetched = nearest !== undefined && away(nearest) < 1 / COARSE;
    if (fetched) showAhead(this.path, nearest, this.source, this.views.get(nearest) ?? {}, this.steady);
    else if (this.wanted !== valueAt(store.doc, this.path)) edit(this.path, this.wanted, this.source);
  }

  async fetch() {
    if (this.calling || this.ended || isSettling()) return;
    const coarse = this.missing(COARSE, NEAR).length ? this.missing(COARSE, this.views.size ? FAR : NEAR) : [];
    const fine = this.lingering && !this.views.has(this.wanted) ? [this.wanted, ...this.missing(COARSE * FINE, FINE_STOPS / (2 * COARSE * FINE))] : [];
    const values = [...new Set(coarse.length ? coarse : fine)].slice(0, MOST_STOPS);
    if (!values.length) return;
    const scenario = this.scenarioNow();
    this.calling = true;
    const reply = await post("track", { ...fromPage(), state: store.doc, path: this.path, values }, this.stop.signal).catch(() => null);
    this.calling = false;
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

  /** The slider comes to rest exactly where the hand left it. */
  end() {
    this.ended = true;
    clearTimeout(this.timer);
    this.stop.abort();
    if (this.moves && this.wanted !== valueAt(store.doc, this.path)) edit(this.path, this.wanted, this.source);
  }
}
