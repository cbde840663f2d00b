// @ts-check
// A plot of the view: its title and notes, around a dcc.Graph.

import { withTraces } from "./figure.js";
import { Graph } from "./graph.js";
import { Handle } from "./handle.js";
import { useSimulated } from "./jobs.js";
import { CurveLabels } from "./labels.js";
import { h, store, useMemo, usePending, useRef, useSlot, useStore } from "./store.js";

const OUTDATED = "The faded points are outdated: they were simulated with earlier settings.";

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
  // During a drag the thresholds are those from before it, so their numbers go until they are known again.
  const hint = (thresholds && !thresholdPending && thresholds.hint) || meta?.hint;
  const [simpler, simplerPending] = [useSlot("ignoring_curves"), usePending("ignoring")];
  const ignoring = slot === "rmse" && simpler && String(simpler.keys) === String(meta?.keys) ? simpler : null;
  const figure = useMemo(() => {
    /** @type {(part: Json, pending: boolean) => Json[]} */
    const tracesOf = (part, pending) => (part?.traces.data ?? []).map((/** @type {Json} */ trace) => (pending ? { ...trace, opacity: 0.25, hoverinfo: "skip" } : trace));
    const predicted = [...tracesOf(thresholds, thresholdPending), ...tracesOf(ignoring, simplerPending)];
    const simulated = (points ?? []).map((/** @type {Json} */ trace) => faded(trace, run.outdated));
    return thresholds || ignoring || points ? withTraces(own, [...predicted, ...simulated]) : own;
  }, [own, points, run?.outdated, thresholds, thresholds && thresholdPending, ignoring, ignoring && simplerPending]);
  const dragging = useStore((s) => s.dragging);
  const notes = [...meta?.notes ?? [], ...remarks, ...(points && run.outdated ? [OUTDATED] : [])];
  // A line that came or went in mid-drag would move the axes, so until then a new note stands beside the title.
  const hasLine = useRef(false);
  if (!dragging) hasLine.current = notes.length > 0;
  const aside = !hasLine.current && notes.length ? h("span", { className: "caution" }, notes.join(" ")) : hint && h("span", { className: "help" }, hint);
  /** @type {(frame: Frame | null, drawn: Json) => unknown} */
  const above = (frame, drawn) =>
    frame && !ofAnotherLesson && [
      store.lecture && h(CurveLabels, { key: "labels", figure: drawn, frame }),
      meta.handle && h(Handle, { key: "handle", ...meta.handle, frame }),
    ];
  if (!meta) return h("div", { className: "plot", "data-plot": slot }, h("p", { className: "instead" }, own?.message ?? "Computing…"));
  return h(
    "div",
    { className: ofAnotherLesson ? "plot pending" : "plot", "data-plot": slot, role: "group", "aria-label": meta.title },
    h("p", { className: "title steady" }, h("b", null, meta.title), " ", aside),
    h(Graph, { slot, figure, above }, children),
    hasLine.current && h("p", { className: "note caution steady" }, notes.join(" ")),
  );
}

/**
 * A simulated trace, faded if the scenario has changed since the run.
 * @type {(trace: Json, outdated: boolean) => Json}
 */
export const faded = (trace, outdated) => (outdated ? { ...trace, opacity: 0.3 } : trace);
