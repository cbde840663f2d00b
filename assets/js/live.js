// @ts-check
// The document's one writer: edits and actions queue up, one request is in flight, and the latest
// value wins. What the server refuses is dropped, so the last good state stays.

import { ask, fromPage } from "./requests.js";
import { pause, post, withRetries } from "./server.js";
import { isSensorDrag, sparedParts, timed, updateWithNextReply } from "./pacing.js";
import { holdSizes } from "./steady.js";
import { dropMessagesBefore, same, say, setBusy, store, update, valueAt, withValue } from "./store.js";

const THRESHOLD_DELAY_MS = 300;
/** @type {Json} */
let accepted = null;
/** @type {Json} */
let published = null;
/** @type {Change[]} */
let queue = [];
let outdated = false;
let running = false;
let fetchingParts = false;
/** @type {Props | null} */
let shownAhead = null;
let prefetchedShown = 0; // counts the prefetched views shown, so that an older reply is not drawn over one
/** @type {((doc: Json) => void)[]} */
const settledListeners = [];
/** @type {((before: Json, after: Json) => void)[]} */
const replacedListeners = [];
/** @type {((value: null) => void)[]} */
const awaitingRest = [];

/**
 * Call `listener` whenever the view has caught up and no drag is under way.
 * @param {(doc: Json) => void} listener
 */
export const onSettled = (listener) => settledListeners.push(listener);

/**
 * Call `listener` whenever other work has taken the place of the user's.
 * @param {(before: Json, after: Json) => void} listener
 */
export const onReplaced = (listener) => replacedListeners.push(listener);

/** Resolves once Dash's store holds every edit that has been made. */
export const atRest = () => (running ? new Promise((resolve) => awaitingRest.push(resolve)) : Promise.resolve(null));

/** @param {Json} doc */
export function start(doc) {
  accepted = published = store.doc = store.opening = doc;
}

/**
 * Set one field. Resolves to whether that was accepted; `source` names who shows a refusal.
 * @type {(path: string, value: Json, source?: string) => Promise<boolean>}
 */
export function edit(path, value, source = "page") {
  const last = queue.at(-1);
  if (last?.path === path && !last.sent) queue.pop()?.done(false);
  return enqueue({ path, value, source });
}

/**
 * Like `edit`, for a value that takes the place of the user's work.
 * @type {(path: string, value: Json, source?: string) => Promise<boolean>}
 */
export function replace(path, value, source) {
  replacedListeners.forEach((listener) => listener(store.doc, withValue(store.doc, path.split("."), value)));
  return edit(path, value, source);
}

/**
 * Like `edit`, for a value whose view has been fetched ahead, except for the `steady` parts.
 * The server hears of it with the next request.
 * @type {(path: string, value: number, source: string, view: Props, steady: string[]) => void}
 */
export function showAhead(path, value, source, view, steady) {
  if (view === shownAhead && valueAt(store.doc, path) === value) return;
  const last = queue.at(-1);
  if (last?.path === path && !last.sent) queue.pop()?.done(false);
  queue.push({ path, value, source, madeAt: performance.now(), done() {} });
  outdated = false;
  shownAhead = view;
  prefetchedShown++;
  document.body.classList.remove("waiting");
  show(store.page, keeping(store.page, view, steady), { doc: applied(queue), messages: { ...store.messages, [source]: undefined } });
}

/**
 * A view that leaves out the `kept` parts. Those of them that were pending still are.
 * @type {(page: string, view: Props, kept?: string[]) => Props}
 */
function keeping(page, view, kept = []) {
  const waiting = (store.views[page]?.pending ?? []).filter((/** @type {string} */ name) => kept.includes(name));
  return view.pending ? { ...view, pending: [...view.pending, ...waiting] } : view;
}

/** Whether the queue holds an action, or edits of several fields. Views fetched now could be stale. */
export const isSettling = () => queue.some((change) => change.action || change.path !== queue.at(-1)?.path);

/**
 * Run a server action on the state; otherwise like `edit`.
 * @type {(name: string, args: Props, source?: string) => Promise<boolean>}
 */
export const act = (name, args, source = "page") => enqueue({ action: { name, args }, source });

/**
 * Give a control's value to what it is bound to: an argument of an `action`, or else a `path`.
 * @type {(binding: Props, value: Json, source?: string) => Promise<boolean>}
 */
export const send = ({ path, action, args, argument = "value" }, value, source) =>
  action ? act(action, { ...args, [argument]: value }, source) : edit(path, value, source);

/** @param {boolean} dragging */
export function setDragging(dragging) {
  if (store.dragging === dragging) return;
  holdSizes(dragging);
  update({ dragging, holding: true });
  if (!dragging) refresh();
}

export function refresh() {
  outdated = true;
  if (!running) exchange();
}

/** @type {(change: Omit<Change, "done" | "madeAt">) => Promise<boolean>} */
function enqueue(change) {
  return new Promise((done) => {
    queue.push({ ...change, madeAt: performance.now(), done });
    say(change.source, undefined);
    const changes = { doc: applied(queue), holding: store.dragging };
    if (running && isSensorDrag(change.path)) updateWithNextReply(changes);
    else update(changes);
    refresh();
  });
}

/** @param {Change[]} changes */
const applied = (changes) =>
  changes.reduce((doc, { path, value }) => (path ? withValue(doc, path.split("."), value) : doc), accepted);

async function exchange() {
  running = true;
  setBusy(exchange, true);
  const batch = queue.slice(0, queue.findIndex((change) => change.action) + 1 || queue.length);
  batch.forEach((change) => (change.sent = true));
  outdated = batch.length < queue.length;
  const moved = batch.every(({ path }) => path === batch[0].path) ? batch[0]?.path : undefined;
  const request = { ...fromPage(), state: applied(batch), dragging: store.dragging, action: batch.at(-1)?.action, moved, spared: sparedParts(moved, refresh) };
  const before = prefetchedShown;
  const slow = setTimeout(() => before === prefetchedShown && document.body.classList.add("waiting"), 300);
  const reply = await timed(withRetries(() => post("view", request)));
  clearTimeout(slow);
  document.body.classList.remove("waiting");
  queue = queue.slice(batch.length);
  if (before !== prefetchedShown) reply.view = {}; // a newer one is on show
  else shownAhead = null;
  try {
    (reply.refusal ? onRefused : onAccepted)(batch, request, reply);
  } finally {
    running = false;
    // At once, so that the server works on the next view while React draws this one.
    if (outdated) exchange();
    else fetchPendingParts();
  }
}

/** @type {(batch: Change[], request: Props, reply: Json) => void} */
function onRefused(batch, { page }, { refusal, offer }) {
  const last = batch.at(-1);
  // Only the last change is taken to be at fault. The edits that were sent with it go again.
  queue.unshift(...batch.slice(0, -1));
  outdated ||= queue.length > 0 || (Boolean(last) && (!store.views[page] || published !== accepted));
  store.offers[last?.source ?? "page"] = offer;
  say(last?.source ?? "page", refusal);
  update({ doc: applied(queue) });
  last?.done(false);
}

/** @type {(batch: Change[], request: Props, reply: Json) => void} */
function onAccepted(batch, { page, state, dragging }, reply) {
  const before = accepted;
  accepted = reply.state ?? state;
  if (batch.length && !same(before, accepted)) dropMessagesBefore(Math.max(...batch.map(({ madeAt }) => madeAt)));
  if (reply.replaced) replacedListeners.forEach((listener) => listener(state, accepted));
  if (reply.state) {
    dropStaleEdits(state);
    store.views = Object.fromEntries(Object.entries(store.views).filter(([name]) => name === page || name === store.page));
  }
  show(page, keeping(page, reply.view, reply.kept), { doc: applied(queue), link: reply.link ?? store.link, titles: reply.titles ?? store.titles });
  batch.forEach((change) => change.done(true));
  if (outdated || dragging || queue.length) return;
  if (published !== accepted) dash_clientside.set_props("document", { data: (published = accepted) });
  settledListeners.forEach((listener) => listener(accepted));
}

/**
 * The waiting edits were made on the document `before`, which an action has now changed. An edit of
 * a single value is kept if its field still exists. An edit of a list or of a whole design was
 * computed from the old values, so it is dropped if the action changed those.
 * @param {Json} before
 */
function dropStaleEdits(before) {
  const work = (/** @type {Json} */ { editor }) => editor.design;
  if (!same(work(before), work(accepted))) store.rewrites++;
  const stale = queue.filter(({ path, value }) => {
    const [old, now] = [before, accepted].map((doc) => valueAt(doc, path));
    return !same(old, now) && (now === undefined || typeof value === "object");
  });
  queue = queue.filter((change) => !stale.includes(change));
  for (const { source, done } of stale) {
    say(source, "That edit came while the scenario was still changing. Please make it again.");
    done(false);
  }
}

/**
 * Slots that a view lacks keep their content, which is greyed while their part is pending.
 * @type {(page: string, view: Props, changes?: Props) => void}
 */
function show(page, view, changes) {
  const old = store.views[page] ?? {};
  // A slot that has not changed stays the same object, so that React leaves it alone.
  const fresh = Object.fromEntries(Object.entries(view).filter(([slot, content]) => !same(content, old[slot])));
  update({ ...changes, views: { ...store.views, [page]: { ...old, ...fresh } } });
}

/** Fetch the pending parts one by one, beside the edits, for as long as the page is at rest. */
async function fetchPendingParts() {
  awaitingRest.splice(0).forEach((resolve) => resolve(null));
  if (fetchingParts) return;
  fetchingParts = true;
  while (!running && !store.dragging && published === accepted && store.views[store.page]?.pending.length) {
    const { page } = store;
    const view = store.views[page];
    const [name, ...pending] = view.pending;
    // The threshold is the costliest part, so wait in case another step of a slider makes it needless.
    if (name === "threshold") await pause(THRESHOLD_DELAY_MS);
    if (running || view !== store.views[page]) continue;
    const reply = await ask("part", { ...fromPage(), name });
    if (view !== store.views[page]) continue;
    if (reply.refusal) {
      say("page", reply.refusal);
      break;
    }
    show(page, { ...reply.view, pending });
  }
  fetchingParts = false;
  setBusy(exchange, running || store.dragging);
}
