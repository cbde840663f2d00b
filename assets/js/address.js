// @ts-check
// The address bar: its path is the page and its fragment the document.
//
// Back and Forward move between pages and lessons, and leave the work as it is. History entries
// that show the same piece of work share a `workId`; a link from elsewhere gets a new one.

import { act, atRest, edit, onSettled, refresh } from "./live.js";
import { remembered } from "./preferences.js";
import { ROOT } from "./server.js";
import { holdSizes } from "./steady.js";
import { say, store, update } from "./store.js";

// If the address keeps changing faster than this, Safari refuses all changes for up to ten seconds.
const INTERVAL_MS = 120;
const RETRY_MS = 1500;
const MOST_RETRIES = 8;
const LECTURE = "?lecture";
/** @type {string[]} */
let pageNames = [];
let workId = "";
/** @type {Record<string, string>} */
const latestLinks = {};
/** @type {Json} */
let docAtRefusedLink = null; // the document that was on show when a link was refused
let timer = 0;
let addressOutdated = false;

/** @param {string} page */
export const pathOf = (page) => ROOT + (page === pageNames[0] ? "" : page);
export const currentLink = () => `${location.origin}${pathOf(store.page)}#${store.link}`;
const newWorkId = () => Math.random().toString(36).slice(2);

/** @param {string[]} pages */
export function followAddress(pages) {
  pageNames = pages;
  onSettled(showLink);
  window.addEventListener("popstate", openAddress);
  openAddress();
}

/** @type {(page: string, lecture: boolean) => void} A key can turn the page in mid-drag, which ends the drag. */
function showPage(page, lecture) {
  holdSizes(false);
  update({ page, holding: false, dragging: false, lecture: lecture && page === "lessons" });
}

async function openAddress() {
  const name = location.pathname.slice(ROOT.length).replace(/\/$/, "");
  const entry = history.state ?? {};
  const page = pageNames.includes(name) ? name : pageNames[0];
  addressOutdated = false;
  // Back and Forward turn the lessons of a lecture, and do not end it.
  showPage(page, store.lecture || (!workId && location.search === LECTURE));
  const link = latestLinks[entry.workId] ?? remembered("sessionStorage", `nccrb-${entry.workId}`) ?? location.hash.slice(1);
  if (entry.workId !== workId && link) {
    const opened = await act("open_link", { link });
    docAtRefusedLink = opened ? null : store.doc;
    if (opened) workId = entry.workId ?? newWorkId();
  }
  workId ||= newWorkId();
  if (page === "lessons" && entry.lesson) edit("lessons.lesson", entry.lesson);
  else refresh();
}

/** @param {Json} doc */
function showLink(doc) {
  // This waits, so that a link which has just been opened has been given its workId.
  atRest().then(() => {
    // A link that was refused stays in the address bar, so that the user can correct it, until the next edit.
    if (doc === docAtRefusedLink || !workId) return;
    latestLinks[workId] = store.link;
    remembered("sessionStorage", `nccrb-${workId}`, store.link);
    addressOutdated = true;
    if (!timer) writeAddress();
  });
}

function writeAddress(retries = 0) {
  timer = 0;
  if (!addressOutdated) return;
  addressOutdated = !writeHistory("replaceState", store.page, store.doc.lessons.lesson);
  if (addressOutdated && retries === MOST_RETRIES) {
    return say("page", "The browser will not update the address. Export ▸ Copy a link gives the current one.");
  }
  timer = setTimeout(writeAddress, addressOutdated ? RETRY_MS : INTERVAL_MS, addressOutdated ? retries + 1 : 0);
}

/** @type {(method: "pushState" | "replaceState", page: string, lesson: string) => boolean} */
function writeHistory(method, page, lesson) {
  try {
    history[method]({ workId, lesson }, "", `${pathOf(page)}${store.lecture && page === "lessons" ? LECTURE : ""}#${store.link}`);
    return true;
  } catch {
    return false;
  }
}

/** @type {(page: string, lesson?: string) => void} */
export function goTo(page, lesson = store.doc.lessons.lesson) {
  const changesLesson = lesson !== store.doc.lessons.lesson;
  if (page === store.page && !changesLesson) return;
  if (addressOutdated) writeHistory("replaceState", store.page, store.doc.lessons.lesson);
  writeHistory("pushState", page, lesson);
  showPage(page, store.lecture);
  window.scrollTo(0, 0);
  if (changesLesson) edit("lessons.lesson", lesson);
  else refresh();
}

/** @param {boolean} lecture The address says so too, so that a lecture outlasts a reload. */
export function setLecture(lecture) {
  update({ lecture });
  writeHistory("replaceState", store.page, store.doc.lessons.lesson);
}
