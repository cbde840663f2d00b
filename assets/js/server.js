// @ts-check
// Requests to callbacks/fast_lane.py, and what to do when a request fails.

import { update } from "./store.js";

const RETRY_MS = 700;
const MOST_FAILURES = 3;
export const TIMEOUT_MS = 20000;
/** @type {string} */
export const ROOT = JSON.parse(document.getElementById("_dash-config")?.textContent ?? "").requests_pathname_prefix;

/** @type {(ms: number) => Promise<null>} */
export const pause = (ms) => new Promise((resolve) => setTimeout(() => resolve(null), ms));

export const serverIsUp = () =>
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
    update({ offline: !up });
    if (reply) return reply;
    failures = up ? failures + 1 : 0;
  }
  return { refusal: "The server keeps failing to answer this. Your last good settings stay." };
}

/** @type {(route: string, body: Props, signal?: AbortSignal) => Promise<Json>} */
export async function post(route, body, signal = AbortSignal.timeout(TIMEOUT_MS)) {
  const headers = { "Content-Type": "application/json" };
  const response = await fetch(`${ROOT}api/${route}`, { method: "POST", headers, body: JSON.stringify(body), signal });
  if (response.status === 413) return { refusal: "That is more than the server accepts in one request." };
  return response.ok ? response.json() : null;
}
