// @ts-check
// The address bar: its path is the page and its fragment the document.
//
// Back and Forward move between pages and lessons, and leave the work as it is. The entries that
// share one piece of work have one `lineage`; a link from elsewhere starts a new one.

import { act, atRest, edit, onSettled, refresh } from "./live.js";
import { remembered } from "./preferences.js";
import { ROOT } from "./server.js";
import { say, store, update } from "./store.js";

// Safari refuses updates that come faster than this for long, and then for up to ten seconds.
const INTERVAL_MS = 120;
const RETRY_MS = 1500;
const MOST_RETRIES = 8;
/** @type {string[]} */
let pageNames = [];
let lineage = "";
/** @type {Record<string, string>} */
const latestLinks = {};
/** @type {Json} */
let unreadBeside = null; // the document that was on show when a link was refused
let timer = 0;
let due = false;

/** @param {string} page */
export const pathOf = (page) => ROOT + (page === pageNames[0] ? "" : page);
export const currentLink = () => `${location.origin}${pathOf(store.page)}#${store.link}`;
const newLineage = () => Math.random().toString(36).slice(2);

/** @param {string[]} pages */
export function followAddress(pages) {
  pageNames = pages;
  onSettled(showLink);
  window.addEventListener("popstate", arrive);
  arrive();
}

async function arrive() {
  const name = location.pathname.slice(ROOT.length).replace(/\/$/, "");
  const entry = history.state ?? {};
  const page = pageNames.includes(name) ? name : pageNames[0];
  due = false;
  update({ page, holding: false, dragging: false });
  const link = latestLinks[entry.lineage] ?? remembered("sessionStorage", `nccrb-${entry.lineage}`) ?? location.hash.slice(1);
  if (entry.lineage !== lineage && link) {
    const opened = await act("open_link", { link });
    unreadBeside = opened ? null : store.doc;
    if (opened) lineage = entry.lineage ?? newLineage();
  }
  lineage ||= newLineage();
  if (page === "lessons" && entry.lesson) edit("lessons.lesson", entry.lesson);
  else refresh();
}

/** @param {Json} doc */
function showLink(doc) {
  // Put off, so that a link which has just been opened has its lineage by then.
  atRest().then(() => {
    // A link that was refused stays in the address bar, for mending, until the user moves on.
    if (doc === unreadBeside || !lineage) return;
    latestLinks[lineage] = store.link;
    remembered("sessionStorage", `nccrb-${lineage}`, store.link);
    due = true;
    if (!timer) writeAddress();
  });
}

function writeAddress(retries = 0) {
  timer = 0;
  if (!due) return;
  due = !tried("replaceState", store.page, store.doc.lessons.lesson);
  if (due && retries === MOST_RETRIES) {
    return say("page", "The browser will not update the address. Export ▸ Copy a link gives the current one.");
  }
  timer = setTimeout(writeAddress, due ? RETRY_MS : INTERVAL_MS, due ? retries + 1 : 0);
}

/** @type {(method: "pushState" | "replaceState", page: string, lesson: string) => boolean} */
function tried(method, page, lesson) {
  try {
    history[method]({ lineage, lesson }, "", `${pathOf(page)}#${store.link}`);
    return true;
  } catch {
    return false;
  }
}

/** @type {(page: string, lesson?: string) => void} */
export function goTo(page, lesson = store.doc.lessons.lesson) {
  const turning = lesson !== store.doc.lessons.lesson;
  if (page === store.page && !turning) return;
  if (due) tried("replaceState", store.page, store.doc.lessons.lesson);
  tried("pushState", page, lesson);
  update({ page, holding: false, dragging: false });
  window.scrollTo(0, 0);
  if (turning) edit("lessons.lesson", lesson);
  else refresh();
}
