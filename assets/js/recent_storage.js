// @ts-check
// Recent designs in the browser's storage. Each page's work is saved whenever it is at rest, and
// work that replaces it begins a new entry. docs/files.md has the format.

import { same, store, update, WORK_FIELDS } from "./store.js";

const PREFIX = "nccrb-recent-";
const MOST = 30;
/** @type {Record<string, {key: string, state: Json, kept: boolean}>} The entry that each page writes to. */
const current = {};

/** @type {(a: Json, b: Json) => boolean} */
export const sameWork = (a, b) => WORK_FIELDS.every((name) => same(a?.[name], b?.[name]));

/** @returns {Recent[]} The newest first. What is not such an entry is left alone. */
export function storedEntries() {
  /** @param {string} key */
  const read = (key) => {
    try {
      const entry = JSON.parse(localStorage[key]);
      const isWhole = typeof entry.name === "string" && Date.parse(entry.date) && ["explorer", "editor"].includes(entry.page) && entry.state;
      return isWhole ? [{ ...entry, key }] : [];
    } catch {
      return [];
    }
  };
  try {
    return Object.keys(localStorage).filter((key) => key.startsWith(PREFIX)).flatMap(read).sort((a, b) => Date.parse(b.date) - Date.parse(a.date));
  } catch {
    return []; // the storage is switched off
  }
}

/**
 * Makes room if need be: first at the cost of what was only opened, and never of what has a name.
 * @type {(entry: Recent) => boolean} Whether it was stored.
 */
export function write({ key, ...entry }) {
  const others = store.recent.filter((each) => each.key !== key);
  const spare = others.filter((each) => !each.named).reverse().sort((a, b) => Number(a.edited) - Number(b.edited));
  /** @type {[string, string][]} */
  const dropped = [];
  const drop = () => {
    const { key: other } = /** @type {Recent} */ (spare.shift());
    dropped.push([other, localStorage[other]]);
    localStorage.removeItem(other);
  };
  const attempt = () => {
    try {
      localStorage.setItem(key, JSON.stringify(entry));
      return true;
    } catch {
      return false;
    }
  };
  try {
    while (spare.length >= MOST) drop();
    while (!attempt()) {
      if (!spare.length) return dropped.forEach((item) => item[1] && localStorage.setItem(...item)), false; // it was too large anyway
      drop();
    }
  } catch {
    return false;
  }
  const left = others.filter((each) => !dropped.some(([gone]) => gone === each.key));
  update({ recent: [{ key, ...entry }, ...left].sort((a, b) => Date.parse(b.date) - Date.parse(a.date)) });
  return true;
}

/** @param {string} key */
export function remove(key) {
  localStorage.removeItem(key);
  update({ recent: storedEntries() });
}

/** @type {(doc: Json, page: string, name: string) => boolean} Whether this page's work is safe. */
export function save(doc, page, name) {
  const [state, own] = [doc[page], current[page]];
  if (own && same(own.state, state)) return own.kept;
  const earlier = store.recent.find((each) => each.key === own?.key);
  const twin = store.recent.find((each) => each !== earlier && each.page === page && sameWork(each.state, state));
  // An entry that was opened again stays as it is, and so does one that the user has named.
  if (twin || (!earlier && sameWork(state, store.opening[page])) || (earlier?.named && sameWork(earlier.state, state))) {
    current[page] = { key: earlier?.named && !twin ? earlier.key : "", state, kept: true };
    return true;
  }
  const key = earlier && !earlier.named ? earlier.key : PREFIX + Math.random().toString(36).slice(2);
  const edited = Boolean(own && (earlier?.edited || !sameWork(own.state, state)));
  const kept = write({ key, version: doc.version, page, name, named: false, edited, date: new Date().toISOString(), state });
  current[page] = { key, state, kept };
  return kept;
}

/** @param {string} page Its next work gets an entry of its own. */
export const beginAnew = (page) => delete current[page];
