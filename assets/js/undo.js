// @ts-check
// Undo and redo, for each page that holds work. A drag is one step, as it settles only once.

import { edit, onSettled } from "./live.js";
import { h, same, store, update, useStore } from "./store.js";

const DEPTH = 100;
// A change to one of these is a step. The other settings of a page travel with the steps.
const WORK = ["pair", "design", "pinned", "rivals", "family", "snap_step"];
/** @type {Record<string, {steps: Json[], at: number}>} */
const trails = { explorer: { steps: [], at: -1 }, editor: { steps: [], at: -1 } };

/** @param {Json} doc */
function record(doc) {
  for (const [page, trail] of Object.entries(trails)) {
    const last = trail.steps[trail.at];
    if (!last || WORK.some((name) => !same(last[name], doc[page][name]))) {
      trail.steps = [...trail.steps.slice(0, trail.at + 1), null].slice(-DEPTH);
      trail.at = trail.steps.length - 1;
    }
    trail.steps[trail.at] = doc[page];
  }
  update({});
}

/** @param {number} direction −1 undoes and +1 redoes. */
function travel(direction) {
  record(store.doc);
  const trail = trails[store.page];
  if (!trail.steps[trail.at + direction]) return;
  trail.at += direction;
  update({ selection: [], rewrites: store.rewrites + 1 });
  edit(store.page, trail.steps[trail.at]);
}

/** @param {Props} props `quiet` buttons show only while there is something to undo or redo. */
export function UndoButtons({ quiet }) {
  return Object.entries({ Undo: -1, Redo: 1 }).map(([label, direction]) => {
    const possible = useStore(({ page }) => Boolean(trails[page]?.steps[trails[page].at + direction]));
    return (possible || !quiet) && h("button", { key: label, disabled: !possible, onClick: () => travel(direction) }, label);
  });
}

onSettled(record);
window.addEventListener("keydown", (event) => {
  const key = event.ctrlKey || event.metaKey ? event.key.toLowerCase() : "";
  const typing = event.target instanceof Element && event.target.matches("input[type=text], textarea, dialog *");
  if (!trails[store.page] || typing || !["z", "y"].includes(key)) return;
  event.preventDefault();
  travel(key === "z" && !event.shiftKey ? -1 : 1);
});
