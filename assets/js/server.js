// @ts-check
// Requests to callbacks/fast_lane.py, and what to do when a request fails.

import { store, update } from "./store.js";

const RETRY_MS = 700;
const MOST_FAILURES = 3;
export const TIMEOUT_MS = 20000;
const FILE_TIMEOUT_MS = 120000; // megabytes take a while to go up a slow line
/** @type {string} */
export const ROOT = JSON.parse(document.getElementById("_dash-config")?.textContent ?? "").requests_pathname_prefix;

/** @type {(ms: number) => Promise<null>} */
export const pause = (ms) => new Promise((resolve) => setTimeout(() => resolve(null), ms));

const serverIsUp = () =>
  fetch(`${ROOT}healthz`, { cache: "no-store", signal: AbortSignal.timeout(TIMEOUT_MS) }).then(({ ok }) => ok, () => false);

/**
 * Repeats `attempt` until it gives a reply. While the server cannot be reached, it tries for
 * ever. If the server is up but keeps failing, the result is a {refusal}.
 * @param {() => Promise<Json>} attempt
 */
export async function withRetries(attempt) {
  for (let failures = 0; failures < MOST_FAILURES; await pause(RETRY_MS)) {
    const reply = await attempt().catch(() => null);
    const up = Boolean(reply) || (await serverIsUp());
    if (store.offline === up) update({ offline: !up });
    if (reply) return reply;
    failures = up ? failures + 1 : 0;
  }
  return { refusal: "The server keeps failing to answer this. Your last good settings stay." };
}

/** @type {(route: string, body: Props, signal?: AbortSignal) => Promise<Json>} */
export const post = (route, body, signal = AbortSignal.timeout(TIMEOUT_MS)) => send(route, "application/json", JSON.stringify(body), signal);

/** @type {(route: string, bytes: ArrayBuffer) => Promise<Json>} */
export const postFile = (route, bytes) => send(route, "application/octet-stream", bytes, AbortSignal.timeout(FILE_TIMEOUT_MS));

/** @type {(route: string, type: string, body: BodyInit, signal: AbortSignal) => Promise<Json>} */
async function send(route, type, body, signal) {
  const response = await fetch(`${ROOT}api/${route}`, { method: "POST", headers: { "Content-Type": type }, body, signal });
  if (response.status === 413) return { refusal: "That is more than the server accepts in one request." };
  return response.ok ? response.json() : null;
}
