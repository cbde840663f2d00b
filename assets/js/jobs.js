// @ts-check
// Long work, asked for in steps. The browser keeps a job's state (`memory`) between the steps, so
// any server process can take the next one.

import { Message } from "./controls.js";
import { render } from "./displays.js";
import { DownloadButton } from "./download.js";
import { replace } from "./live.js";
import { ask } from "./requests.js";
import { h, jobKey, same, say, store, update, useEffect, useSlot, useStore, useValue, valueAt } from "./store.js";

/** @param {string} name */
const useJob = (name) => useStore((s) => s.jobs[jobKey(name)]);

/** @type {(key: string, changes: Props) => void} */
function record(key, changes) {
  update({ jobs: { ...store.jobs, [key]: { ...store.jobs[key], ...changes } } });
}

/** @param {string} key */
const cancel = (key) => record(key, { running: null });

/**
 * Goes on from the last run's memory, which the server drops if it is of another scenario.
 * The result goes to the path `applies`, unless the user has changed that meanwhile.
 * @type {(name: string, applies?: string) => Promise<void>}
 */
async function run(name, applies) {
  const [key, { doc: state, page }, running] = [jobKey(name), store, {}];
  say(key, undefined);
  record(key, { running, progress: 0 });
  while (store.jobs[key].progress < 1) {
    const reply = await ask("job", { state, page, name, memory: store.jobs[key].memory ?? {} });
    if (store.jobs[key].running !== running) return;
    if (reply.refusal) {
      say(key, reply.refusal);
      return record(key, { running: null, view: null, memory: null });
    }
    record(key, { ...reply, state });
  }
  if (applies && same(valueAt(store.doc, applies), valueAt(state, applies))) await replace(applies, store.jobs[key].result, key);
  cancel(key);
}

/**
 * A job's view, with `outdated` set if the scenario has changed since. A job that depends on other
 * settings than the plots do has a signature of its own.
 * @type {(name: string) => Json}
 */
export function useJobView(name) {
  const view = useJob(name)?.view;
  const [own, shared] = [useSlot(`${name}.signature`), useSlot("signature")];
  return view ? { ...view, outdated: view.signature !== (own ?? shared) } : null;
}

/** A simulation to draw. An outdated one is drawn only beside its own panel. */
export function useSimulated() {
  const view = useJobView("simulate");
  const beside = useStore(({ doc, page }) => doc[page].view === "simulate");
  return view?.outdated && !beside ? null : view;
}

/**
 * A job's buttons and progress. With `start`, the job runs when this appears and whenever the state
 * at the path `watch`, or the range of the plot's axis, changes. With `follow` as well, it runs
 * after any change of the scenario.
 * @param {Props} props
 */
export function Job({ name, label, start, watch, follow, applies, export: file }) {
  const key = jobKey(name);
  const { running, progress = 0 } = useJob(name) ?? {};
  const view = useJobView(name);
  const signature = useSlot("signature");
  const dragging = useStore((s) => s.dragging);
  const settings = JSON.stringify(useValue(watch));
  const zoom = useStore(({ doc, page }) => JSON.stringify(doc[page].framing?.axes[store.views[page]?.axis?.value ?? doc[page].axis]));
  useEffect(() => {
    if (start && !store.dragging) run(name);
  }, [settings, zoom, follow && signature, follow && dragging]);
  useEffect(() => {
    const [page, own] = [store.page, store.doc[store.page].view];
    // A look at the Directions in a low window leaves the view as it is, and so the job goes on.
    return () => (own && page === store.page && own === store.doc[page].view) || cancel(key);
  }, [key]);
  const ending = view && (progress < 1 ? "Cancelled: partial results." : view.empty ? "Nothing could be simulated: see below." : "Finished.");
  const status = view?.outdated && !(running && !progress) ? "Outdated: the scenario has changed." : running ? "Running…" : ending;
  return h(
    "div",
    { className: "row job" },
    running ? h("button", { onClick: () => cancel(key) }, "Cancel") : h("button", { className: "primary", onClick: () => run(name, applies) }, label),
    running && h("progress", { value: progress, "aria-label": "Progress" }),
    h("span", { role: "status", className: view?.outdated ? "caution" : "help" }, status),
    h("span", { className: "spacer" }),
    view && file && h(DownloadButton, { label: "Save as CSV", name: file }),
    view && !running && h("button", { onClick: () => record(key, { view: null, memory: null }) }, "Clear"),
    h(Message, { source: key }),
  );
}

/** @param {Props} props A result that must be `fresh` goes once it is outdated. */
export function JobResult({ name, slot, fresh }) {
  const view = useJobView(name);
  if (fresh && view?.outdated) return null;
  return view && h("div", { className: view.outdated ? "pending" : "live" }, render(view[slot]));
}

/** @param {Props} props Takes a job's result so far. An outdated one would bring back old settings with it. */
export function UseResult({ name, path, value, label }) {
  return !useJobView(name)?.outdated && h("button", { onClick: () => replace(path, value) }, label);
}
