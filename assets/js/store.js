// @ts-check
// What the page knows, and the hooks through which components read it.

export const { createElement: h, memo, useEffect, useId, useLayoutEffect, useMemo, useRef, useState } = React;

export const store = {
  doc: /** @type {Json} */ (null), // the state document, with the user's latest edits
  opening: /** @type {Json} */ (null),
  link: "", // of the settled document
  titles: /** @type {Props} */ ({}), // a few words for each page's work
  recent: /** @type {Recent[]} */ ([]),
  page: "",
  theme: "light",
  templates: /** @type {Props} */ ({}), // Plotly's, by theme
  views: /** @type {Props} */ ({}), // the server's last answer for each page
  plots: /** @type {Props} */ ({}), // the figures that are on show, by slot
  messages: /** @type {Props} */ ({}), // refusals, by the control that caused them; "page" for the rest
  offers: /** @type {Props} */ ({}), // repairs that the server offered with a refusal
  jobs: /** @type {Props} */ ({}), // by jobKey
  kept: /** @type {Props} */ ({}), // see useKept
  patternFiles: /** @type {{chosen: File[], serial: number} | null} */ (null), // those in the open dialog
  selection: /** @type {number[]} */ ([]), // sensors
  rewrites: 0, // counts the times that an action or an undo has replaced the document
  dragging: false,
  holding: false, // axes keep their ranges, from the start of a drag until an edit of another kind
  offline: false,
  isLow: false, // the window, as stage.js measures it
  lecture: false, // a lesson fills the window
  usesKeys: false, // the user has pressed Tab
};
// A change to one of these is a change of a page's work. Its other settings only say how that is shown.
export const WORK_FIELDS = ["pair", "design", "pinned", "rivals", "family", "snap_step", "values"];
/** @type {Record<string, number>} When each message was given. */
const saidAt = {};
/** @type {Set<() => void>} */
const listeners = new Set();
const unfinished = new Set();

/** @param {() => void} listener */
function subscribe(listener) {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

/** @param {Partial<typeof store>} changes */
export function update(changes) {
  Object.assign(store, changes);
  listeners.forEach((listener) => listener());
}

/** @type {(source: string, message?: string) => void} */
export function say(source, message) {
  saidAt[source] = performance.now();
  if (store.messages[source] !== message) {
    update({ messages: { ...store.messages, [source]: message } });
  }
}

/** @param {number} time A message is about the document as it was, so a later change ends it. */
export function dropMessagesBefore(time) {
  for (const [source, message] of Object.entries(store.messages)) {
    if (message && saidAt[source] <= time) say(source, undefined);
  }
}

/**
 * The body's `data-settled` tells other programs when everything has been fetched and drawn.
 * @type {(task: unknown, busy: boolean) => void}
 */
export function setBusy(task, busy) {
  unfinished[busy ? "add" : "delete"](task);
  const settled = String(!unfinished.size);
  if (document.body.dataset.settled !== settled) document.body.dataset.settled = settled;
}

/** @param {string} name A job of the page on show. */
export const jobKey = (name) => `${store.page} ${name}`;

/** @type {Map<string, string[]>} Every control looks its path up at every move of a drag. */
const splitPaths = new Map();

/** @type {(doc: Json, path?: string) => Json} */
export function valueAt(doc, path) {
  if (!path) return undefined;
  if (!splitPaths.has(path)) splitPaths.set(path, path.split("."));
  for (const key of splitPaths.get(path) ?? []) doc = doc?.[key];
  return doc;
}

/** @type {(part: Json, keys: string[], value: Json) => Json} */
export function withValue(part, keys, value) {
  if (!keys.length) return value;
  const copy = Array.isArray(part) ? [...part] : { ...part };
  copy[keys[0]] = withValue(part?.[keys[0]], keys.slice(1), value);
  return copy;
}

/** @type {(a: Json, b: Json) => boolean} */
export function same(a, b) {
  if (a === b || !a || !b || typeof a !== "object" || typeof b !== "object") return a === b;
  if (Array.isArray(a)) return a.length === b.length && a.every((item, index) => same(item, b[index]));
  const keys = Object.keys(a);
  return keys.length === Object.keys(b).length && keys.every((key) => same(a[key], b[key]));
}

/** @type {<T>(select: (now: typeof store) => T) => T} */
export const useStore = (select) => React.useSyncExternalStore(subscribe, () => select(store));
/** @param {string} [path] */
export const useValue = (path) => useStore(({ doc }) => valueAt(doc, path));
/** @param {string} slot */
export const useSlot = (slot) => useStore(({ views, page }) => views[page]?.[slot]);
/** @type {(part: string) => boolean} */
export const usePending = (part) => useStore(({ views, page }) => Boolean(views[page]?.pending.includes(part)));

/**
 * State that outlives its component, so that a form is as it was left.
 * @type {<T>(key: string, initial: T) => [T, (next: T) => void]}
 */
export function useKept(key, initial) {
  return [useStore((s) => s.kept[key]) ?? initial, (next) => update({ kept: { ...store.kept, [key]: next } })];
}
