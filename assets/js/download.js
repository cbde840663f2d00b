// @ts-check
// Files that the server writes, and the state that a request for a file or a picture carries.

import { pathOf } from "./address.js";
import { atRest } from "./live.js";
import { ask, fromPage } from "./requests.js";
import { h, jobKey, say, store } from "./store.js";

/** Where the curves are kept that the author has added to this page's figures, or removed. */
export const curvesKey = () => `curves ${store.page}`;

/** This page's jobs as far as they have come. */
function jobsOnShow() {
  const begun = ["simulate", "optimise"].map((name) => [name, store.jobs[jobKey(name)]]).filter(([, job]) => job?.view);
  return Object.fromEntries(begun.map(([name, { state, memory }]) => [name, { state, memory }]));
}

/**
 * Asks the server to export what the page shows, once every edit has reached it.
 * @type {(kind: "export" | "picture", settings: Props) => Promise<Json>}
 */
export async function requestExport(kind, settings) {
  await atRest();
  return ask(kind, { ...fromPage(), jobs: jobsOnShow(), curves: store.kept[curvesKey()] ?? {}, ...settings });
}

/**
 * `name` is one of callbacks/exports.py, and dcc.Download saves it. A refusal goes to `source`.
 * @type {(name: string, settings?: Props, source?: string) => Promise<void>}
 */
export async function saveFile(name, settings = {}, source = "page") {
  const address = location.origin + pathOf(store.page);
  const { refusal } = await requestExport("export", { name, address, ...settings });
  if (refusal) say(source, refusal);
}

/** @param {Props} props */
export const DownloadButton = ({ label, name }) => h("button", { onClick: () => saveFile(name) }, label);
