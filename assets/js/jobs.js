// Long work, asked for in steps. Its memory is kept here, so no server holds or can lose it.

import { Message } from "./controls.js";
import { render } from "./displays.js";
import { download } from "./export.js";
import { edit } from "./live.js";
import { post } from "./server.js";
import { h, say, store, update, useEffect, useSlot, useStore, useValue, valueAt } from "./store.js";

const keyOf = (name) => `${store.page} ${name}`;
const useJob = (name) => useStore((s) => s.jobs[keyOf(name)]);

function record(key, changes) {
  update({ jobs: { ...store.jobs, [key]: { ...store.jobs[key], ...changes } } });
}

function cancel(key) {
  store.jobs[key]?.stop?.abort();
  record(key, { stop: null });
}

/**
 * Goes on from the last run's memory, which the server drops if it is of another scenario.
 * The result goes to the path `applies`, unless the user has changed that meanwhile.
 */
async function run(name, applies) {
  const [key, { doc: state, page }, stop] = [keyOf(name), store, new AbortController()];
  cancel(key);
  say(key, undefined);
  record(key, { stop, progress: 0 });
  while (store.jobs[key].progress < 1) {
    const reply = await post("job", { state, page, name, memory: store.jobs[key].memory ?? {} }, stop.signal);
    if (!reply) return;
    if (reply.refusal) {
      say(key, reply.refusal);
      return record(key, { stop: null, view: null, memory: null });
    }
    record(key, reply);
  }
  const untouched = JSON.stringify(valueAt(store.doc, applies)) === JSON.stringify(valueAt(state, applies));
  if (applies && untouched) await edit(applies, store.jobs[key].result, key);
  record(key, { stop: null });
}

/** A job's view, with `outdated` set if the scenario has changed since. */
export function useJobView(name) {
  const view = useJob(name)?.view;
  const signature = useSlot("signature");
  if (!view) return null;
  return { ...view, outdated: view.signature !== signature };
}

/** A simulation to draw. An outdated one is drawn only beside its own panel. */
export function useSimulated() {
  const view = useJobView("simulate");
  const beside = useStore(({ doc, page }) => doc[page].view === "simulate");
  return view?.outdated && !beside ? null : view;
}

/** With `start` it runs when it appears and when the state at `watch` changes; with `follow`, after any change. */
export function Job({ name, label, start, watch, follow, applies }) {
  const key = keyOf(name);
  const { stop, progress = 0 } = useJob(name) ?? {};
  const view = useJobView(name);
  const signature = useSlot("signature");
  const dragging = useStore((s) => s.dragging);
  const settings = JSON.stringify(useValue(watch));
  useEffect(() => {
    if (start && !store.dragging) run(name);
  }, [settings, follow && signature, follow && dragging]);
  useEffect(() => () => cancel(key), [key]);
  const ending = view && (progress < 1 ? "Cancelled: partial results." : "Finished.");
  const status = view?.outdated && !(stop && !progress) ? "Outdated: the scenario has changed." : stop ? "Running…" : ending;
  return h(
    "div",
    { className: "row job" },
    stop ? h("button", { onClick: () => cancel(key) }, "Cancel") : h("button", { className: "primary", onClick: () => run(name, applies) }, label),
    stop && h("progress", { value: progress, "aria-label": "Progress" }),
    h("span", { role: "status", className: view?.outdated ? "caution" : "help" }, status),
    h("span", { className: "spacer" }),
    view?.csv && h("button", { onClick: () => download("nccrb-simulation.csv", new Blob([view.csv])) }, "Save as CSV"),
    view && !stop && h("button", { onClick: () => record(key, { view: null, memory: null }) }, "Clear"),
    h(Message, { source: key }),
  );
}

export function JobResult({ name, slot }) {
  const view = useJobView(name);
  return view && h("div", { className: view.outdated ? "pending" : "live" }, render(view[slot]));
}
