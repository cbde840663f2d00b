// What the page knows, and the hook through which components read it.

export const { createElement: h, useEffect, useId, useLayoutEffect, useMemo, useRef, useState } =
  window.React;

export const store = {
  doc: null, // the state document, with the user's latest edits
  page: null,
  views: {}, // the server's last answer for each page
  messages: {}, // refusals, by the control that caused them; "page" for the rest
  offers: {}, // repairs that the server offered with a refusal
  jobs: {}, // by page and name
  selection: [], // sensors
  rewrites: 0, // counts the times that an action or an undo has replaced the document
  canUndo: false,
  canRedo: false,
  dragging: false,
  offline: false,
};
const listeners = new Set();

function subscribe(listener) {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

export function update(changes) {
  Object.assign(store, changes);
  listeners.forEach((listener) => listener());
}

export function say(source, message) {
  if (store.messages[source] !== message) {
    update({ messages: { ...store.messages, [source]: message } });
  }
}

export const valueAt = (doc, path) => path?.split(".").reduce((part, key) => part?.[key], doc);

export function withValue(part, keys, value) {
  if (!keys.length) return value;
  const copy = Array.isArray(part) ? [...part] : { ...part };
  copy[keys[0]] = withValue(part[keys[0]], keys.slice(1), value);
  return copy;
}

export const useStore = (select) => React.useSyncExternalStore(subscribe, () => select(store));
export const useValue = (path) => useStore(({ doc }) => valueAt(doc, path));
export const useSlot = (slot) => useStore(({ views, page }) => views[page]?.[slot]);
export const usePending = (part) => useStore(({ views, page }) => views[page].pending.includes(part));

/** `value`, except that a drag keeps the one from before it. */
export function useHeld(value) {
  const held = useRef(value);
  if (!useStore((s) => s.dragging)) held.current = value;
  return held.current;
}
