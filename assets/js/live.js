// The one way in which the state changes: edits and actions queue up, one request is in flight,
// and the latest value wins. What the server refuses is dropped, so the last good state stays.

import { post } from "./server.js";
import { say, store, update, valueAt, withValue } from "./store.js";

let accepted = null;
let queue = [];
let outdated = false;
let running = false;
let completing = false;
const settledListeners = [];

/** Call `listener(doc, reply)` whenever the view has caught up and no drag is under way. */
export const onSettled = (listener) => settledListeners.push(listener);

export function start(doc) {
  accepted = doc;
  store.doc = doc;
}

/** Set one field. Resolves to whether that was accepted; `source` names who shows a refusal. */
export function edit(path, value, source = "page") {
  const last = queue.at(-1);
  if (last?.path === path && !last.sent) queue.pop();
  return enqueue({ path, value, source });
}

/** Run a server action on the state; otherwise like `edit`. */
export const act = (name, args, source = "page") => enqueue({ action: { name, args }, source });

/** Give a control's value to what it is bound to: an argument of an `action`, or else a `path`. */
export const send = ({ path, action, args, argument = "value" }, value, source) =>
  action ? act(action, { ...args, [argument]: value }, source) : edit(path, value, source);

export function setDragging(dragging) {
  if (store.dragging === dragging) return;
  update({ dragging });
  if (!dragging) refresh();
}

export function refresh() {
  outdated = true;
  if (!running) exchange();
}

function enqueue(change) {
  return new Promise((done) => {
    queue.push({ ...change, done });
    say(change.source, undefined);
    update({ doc: applied(queue) });
    refresh();
  });
}

const applied = (changes) =>
  changes.reduce(
    (doc, { path, value }) => (path ? withValue(doc, path.split("."), value) : doc),
    accepted,
  );

async function exchange() {
  running = true;
  const batch = queue.slice(0, queue.findIndex((change) => change.action) + 1 || queue.length);
  batch.forEach((change) => (change.sent = true));
  outdated = batch.length < queue.length;
  const last = batch.at(-1);
  const { page, dragging } = store;
  const state = applied(batch);
  const slow = setTimeout(() => document.body.classList.add("waiting"), 300);
  const reply = await post("view", { state, page, dragging, action: last?.action });
  clearTimeout(slow);
  document.body.classList.remove("waiting");

  queue = queue.slice(batch.length);
  if (reply.refusal) {
    // Edits that travelled with the refused change are innocent: send them again.
    queue.unshift(...batch.slice(0, -1));
    outdated ||= queue.length > 0 || (Boolean(last) && !store.views[page]);
    store.offers[last?.source] = reply.offer;
    say(last?.source ?? "page", reply.refusal);
    update({ doc: applied(queue) });
    last?.done(false);
  } else {
    accepted = reply.state ?? state;
    if (reply.state) dropOvertaken(state);
    show(page, reply.view, { doc: applied(queue) });
    if (!outdated && !dragging) settledListeners.forEach((listener) => listener(accepted, reply));
    batch.forEach((change) => change.done(true));
  }
  running = false;
  // At once, so that the server works on the next view while React draws this one.
  if (outdated) exchange();
  else complete();
}

/**
 * An action has rewritten `before`, on which the waiting edits were made. A typed value still
 * holds if its field does. A list, such as all positions, was worked out from the old one.
 */
function dropOvertaken(before) {
  store.rewrites++;
  const overtaken = queue.filter(({ path, value }) => {
    const [old, now] = [before, accepted].map((doc) => JSON.stringify(valueAt(doc, path)));
    return old !== now && (now === undefined || Array.isArray(value));
  });
  queue = queue.filter((change) => !overtaken.includes(change));
  for (const { source, done } of overtaken) {
    say(source, "That edit came while the scenario was still changing. Please make it again.");
    done(false);
  }
}

/** Slots that a view lacks keep their content, which is greyed while their part is pending. */
function show(page, view, changes) {
  update({ ...changes, views: { ...store.views, [page]: { ...store.views[page], ...view } } });
}

/** Fetch the pending parts one by one, beside the edits, for as long as the page is at rest. */
async function complete() {
  if (completing) return;
  completing = true;
  while (!running && !store.dragging && store.views[store.page]?.pending.length) {
    const { page } = store;
    const view = store.views[page];
    const [name, ...pending] = view.pending;
    const reply = await post("part", { state: accepted, page, name });
    if (view !== store.views[page]) continue;
    if (reply.refusal) {
      say("page", reply.refusal);
      break;
    }
    show(page, { ...reply.view, pending });
  }
  completing = false;
}
