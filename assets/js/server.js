// Requests to the server, repeated until it answers.

import { update } from "./store.js";

const RETRY_MS = 700;
const TIMEOUT_MS = 20000;
export const ROOT = JSON.parse(
  document.getElementById("_dash-config").textContent,
).requests_pathname_prefix;

export const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/** The reply, which may be a {refusal}; null if `signal` was aborted. */
export async function post(route, body, signal = new AbortController().signal) {
  while (!signal.aborted) {
    try {
      const response = await fetch(`${ROOT}api/${route}`, {
        method: "POST",
        headers: { "Content-Type": "application/json" },
        body: JSON.stringify(body),
        signal: AbortSignal.any([signal, AbortSignal.timeout(TIMEOUT_MS)]),
      });
      // Past 500 it is a proxy that speaks for a server which is away.
      if (response.status <= 500) {
        const reply = response.ok ? await response.json() : { refusal: failure(response) };
        update({ offline: false });
        return signal.aborted ? null : reply;
      }
    } catch {
      if (signal.aborted) break;
    }
    update({ offline: true });
    await pause(RETRY_MS);
  }
  return null;
}

function failure({ status }) {
  return status === 413
    ? "That is more than the server accepts in one request."
    : `The server could not answer (status ${status}). The last good state stays.`;
}
