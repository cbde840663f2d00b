// @ts-check
// What the results assume: one quiet line that opens, and under it whatever is violated.

import { h, useKept, usePending, useSlot, useStore } from "./store.js";

/** @param {Props} props Each of the view's `parts` has a slot with some of the list. */
export function Assumptions({ parts }) {
  const [open, setOpen] = useKept("assumptions", false);
  // A slider crosses the threshold in mid-drag, so this line says it, and nothing below it moves.
  const threshold = useStore(({ views, page }) => {
    /** @type {Props[]} */
    const found = views[page]?.["assumed.threshold"] ?? [];
    return found.some((each) => each.violated) ? "below the threshold" : found.some((each) => each.topic !== "threshold") ? "threshold unknown" : "";
  });
  const violated = useStore(({ views, page }) => parts.some((/** @type {string} */ part) => views[page]?.[`assumed.${part}`]?.some((/** @type {Props} */ each) => each.violated)));
  const [pending, summary] = [usePending("threshold"), useSlot("assumed")];
  const caution = threshold || (violated ? "not all of them hold" : "");
  const state = h("span", { className: `${caution ? "caution" : "help"} ${pending && threshold ? "pending" : ""}` }, caution || summary);
  return h(
    "div",
    { className: "fold assumptions" },
    h("button", { "aria-expanded": open, onClick: () => setOpen(!open) }, "Assumptions: ", state),
    parts.map((/** @type {string} */ part) => h(Listed, { key: part, part, open })),
  );
}

/** @param {Props} props */
function Listed({ part, open }) {
  /** @type {Props[]} */
  const found = useSlot(`assumed.${part}`) ?? [];
  const shown = found.filter((each) => open || (each.violated && part !== "threshold"));
  const line = (/** @type {Props} */ { text, violated }) => h("p", { key: text, className: violated ? "caution" : "help" }, text);
  return h("div", { className: usePending(part) ? "pending" : "live" }, shown.map(line));
}
