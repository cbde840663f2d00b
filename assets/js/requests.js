// @ts-check
// Requests to the Dash callbacks of callbacks/at_rest.py, through each one's pair of stores.

import { pause, TIMEOUT_MS, withRetries } from "./server.js";
import { store } from "./store.js";

/** @type {Map<string, {serial: number, answer: (reply: Json) => void}>} */
const waiting = new Map();
/** @type {Map<string, Promise<Json>>} */
const queues = new Map();
/** The functions to call when a Dash callback fails, by the id of its input. */
export const failureListeners = new Map();
let serial = 0;

/**
 * The reply, which may be a {refusal}. A store holds one request, so those of one name are queued.
 * @type {(name: string, request: Props) => Promise<Json>}
 */
export function ask(name, request) {
  const id = `${name}-request`;
  const attempt = () =>
    new Promise((answer) => {
      waiting.set(id, { serial: ++serial, answer });
      dash_clientside.set_props(id, { data: { ...request, serial } });
      pause(TIMEOUT_MS).then(answer);
    });
  const reply = (queues.get(id) ?? Promise.resolve()).then(() => withRetries(attempt));
  queues.set(id, reply);
  return reply;
}

/** What most requests say of the page that they come from. */
export const fromPage = () => ({ page: store.page, theme: store.theme, memo: store.views[store.page]?.memo });

/** @param {Json} reply */
export function receive(reply) {
  waiting.forEach((request) => request.serial === reply?.serial && request.answer(reply));
}

/** @type {(callback: Json, result: Json) => void} */
export function onCallback({ inputs }, { error }) {
  for (const { id } of error ? inputs : []) {
    waiting.get(id)?.answer(null);
    failureListeners.get(id)?.();
  }
}
