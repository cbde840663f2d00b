// @ts-check
// Which plots are on show, and how large: the views' buttons, a low window, and an enlarged plot.

import { edit } from "./live.js";
import { h, store, update, useEffect, useState, useStore, useValue } from "./store.js";

// Two rows of plots do not fit such a window, so the editor's Directions take turns with its views.
const lowWindow = matchMedia("(min-width: 901px) and (max-height: 879px)");
store.isLow = lowWindow.matches;
lowWindow.addEventListener("change", () => update({ isLow: lowWindow.matches }));

/** @param {typeof store} now Until the user chooses, the Directions show unless a plot has been set up. */
function showsDirections({ isLow, page, doc: { editor }, opening, kept }) {
  if (!isLow || page !== "editor") return false;
  if (kept.directions?.view === editor.view) return kept.directions.shown;
  return editor.view === "curves" && editor.axis === opening.editor.axis && !editor.pinned && !editor.family;
}

/** @type {(shown: boolean, view?: string) => void} */
const showDirections = (shown, view = store.doc.editor.view) => update({ kept: { ...store.kept, directions: { shown, view } } });

/** @param {Props} props */
export function Stage({ children }) {
  return h("div", { className: useStore((s) => s.isLow) ? "results low" : "results" }, children);
}

/** @param {Props} props */
export const WhileDirections = ({ children }) => (useStore((s) => !s.isLow || showsDirections(s)) ? children : null);

/** @param {Props} props */
export const WhileView = ({ children }) => (useStore(showsDirections) ? null : children);

/** @param {Props} props With a `backdrop` it sets that too, and it shows in a window of any height. */
export function DirectionsButton({ label, backdrop }) {
  const [isLow, shown, own] = [useStore((s) => s.isLow), useStore(showsDirections), useValue("editor.backdrop")];
  const onClick = () => {
    showDirections(true);
    if (backdrop) edit("editor.backdrop", backdrop);
  };
  return (isLow || backdrop) && h("button", { "aria-pressed": backdrop ? own === backdrop : shown, onClick }, label);
}

/** @param {Props} props */
export function ViewButton({ view, label }) {
  const shown = useStore((s) => s.doc[s.page].view === view && !showsDirections(s));
  const onClick = () => {
    if (store.page === "editor") showDirections(false, view);
    edit(`${store.page}.view`, view);
  };
  return h("button", { "aria-pressed": shown, onClick }, label);
}

/** @param {Props} props A plot's card. Its button, or a click on its title, lets it fill the page beside the settings. */
export function PlotCard({ className, children }) {
  const [enlarged, setEnlarged] = useState(false);
  useEffect(() => {
    /** @param {KeyboardEvent} event */
    const onKeyDown = ({ key }) => key === "Escape" && !document.querySelector("dialog[open]") && setEnlarged(false);
    window.addEventListener("keydown", onKeyDown);
    return () => window.removeEventListener("keydown", onKeyDown);
  }, []);
  /** @param {Json} event */
  const onClick = ({ target }) => target.matches(".enlarge, .title b, .panel h2") && setEnlarged(!enlarged);
  const label = enlarged ? "Shrink the plot" : "Enlarge the plot";
  return h(
    "div",
    { className: `card plot-card ${className}${enlarged ? " enlarged" : ""}`, onClick },
    children,
    h("button", { className: "enlarge", "aria-label": label, title: label }),
  );
}
