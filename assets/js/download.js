// @ts-check
// Files that the server writes, and the state that a request for a file or a picture carries.

import { atRest } from "./live.js";
import { ask, fromPage } from "./requests.js";
import { h, jobKey, say, store } from "./store.js";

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
  return ask(kind, { ...fromPage(), jobs: jobsOnShow(), ...settings });
}

/** @param {string} name One of callbacks/exports.py; dcc.Download saves it. */
export async function saveFile(name) {
  const { refusal } = await requestExport("export", { name });
  if (refusal) say("page", refusal);
}

/** @param {Props} props */
export const DownloadButton = ({ label, name }) => h("button", { onClick: () => saveFile(name) }, label);
