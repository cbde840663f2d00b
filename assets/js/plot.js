// @ts-check
// A plot of the view: its title and notes, around a dcc.Graph.

import { withTraces } from "./figure.js";
import { Graph } from "./graph.js";
import { useSimulated } from "./jobs.js";
import { h, useMemo, usePending, useSlot, useStore } from "./store.js";

/** @param {Props} props */
export function Plot({ slot, children }) {
  const own = useSlot(slot);
  const ofAnotherLesson = useStore(({ page, views, doc }) => page === "lessons" && views.lessons?.lesson !== doc.lessons.lesson);
  const theme = useStore((s) => s.theme);
  const run = useSimulated();
  const meta = own?.layout?.meta;
  // Compare the run with the figure's axes, not the document's: the figure may be older than the run.
  const points = slot === "rmse" && run && String(run.keys) === String(meta?.keys) ? run.points[theme].data : null;
  const [offered, thresholdPending] = [useSlot("knees"), usePending("threshold")];
  const thresholds = slot === "rmse" && offered && String(offered.keys) === String(meta?.keys) ? offered : null;
  const remarks = thresholds?.notes ?? (slot === "rmse" && offered?.elsewhere || []);
  const [simpler, simplerPending] = [useSlot("ignoring_curves"), usePending("ignoring")];
  const ignoring = slot === "rmse" && simpler && String(simpler.keys) === String(meta?.keys) ? simpler : null;
  const figure = useMemo(() => {
    /** @type {(part: Json, pending: boolean) => Json[]} */
    const tracesOf = (part, pending) => (part?.traces.data ?? []).map((/** @type {Json} */ trace) => (pending ? { ...trace, opacity: 0.25 } : trace));
    const predicted = [...tracesOf(thresholds, thresholdPending), ...tracesOf(ignoring, simplerPending)];
    const simulated = (points ?? []).map((/** @type {Json} */ trace) => labelled(trace, run.outdated));
    return thresholds || ignoring || points ? withTraces(own, [...predicted, ...simulated]) : own;
  }, [own, points, run?.outdated, thresholds, thresholds && thresholdPending, ignoring, ignoring && simplerPending]);
  if (!meta) return h("div", { className: "plot", "data-plot": slot }, h("p", { className: "instead" }, own?.message ?? "Computing…"));
  return h(
    "div",
    { className: ofAnotherLesson ? "plot pending" : "plot", "data-plot": slot, role: "group", "aria-label": meta.title },
    h("p", { className: "title" }, h("b", null, meta.title), meta.hint && h("span", { className: "help" }, meta.hint)),
    h(Graph, { slot, figure, above: (/** @type {Frame | null} */ frame) => frame && notes([...meta.notes, ...remarks], frame) }, children),
  );
}

/**
 * Inside the plot's area, so that the axes stay where they are when a note comes or goes.
 * @type {(texts: string[], frame: Frame) => unknown}
 */
export function notes(texts, { x, y }) {
  const style = { left: x.from, top: y.to, maxWidth: x.to - x.from };
  return texts.length > 0 && h("div", { key: "notes", className: "note", style }, texts.map((text) => h("p", { key: text }, text)));
}

/**
 * A simulated trace, faded if the scenario has changed since the run.
 * @type {(trace: Json, outdated: boolean) => Json}
 */
export const labelled = (trace, outdated) => (outdated ? { ...trace, name: `${trace.name} (outdated)`, opacity: 0.3 } : trace);
