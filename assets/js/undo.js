// @ts-check
// Undo and redo, for each page that holds work. A drag is one step, as it settles only once.

import { edit, onSettled } from "./live.js";
import { h, same, store, update, useStore, WORK_FIELDS } from "./store.js";

const DEPTH = 100;
/** @type {Record<string, {steps: Json[], at: number}>} */
const histories = { explorer: { steps: [], at: -1 }, editor: { steps: [], at: -1 }, lessons: { steps: [], at: -1 } };

/** @param {Json} doc */
function record(doc) {
  for (const [page, stack] of Object.entries(histories)) {
    const last = stack.steps[stack.at];
    if (!last || WORK_FIELDS.some((name) => !same(last[name], doc[page][name]))) {
      stack.steps = [...stack.steps.slice(0, stack.at + 1), null].slice(-DEPTH);
      stack.at = stack.steps.length - 1;
    }
    stack.steps[stack.at] = doc[page];
  }
  update({});
}

/** @param {number} direction −1 undoes and +1 redoes. */
function undoOrRedo(direction) {
  record(store.doc);
  const stack = histories[store.page];
  if (!stack.steps[stack.at + direction]) return;
  stack.at += direction;
  update({ selection: [], rewrites: store.rewrites + 1 });
  // The address bar, and not Undo, says which lesson is open.
  edit(store.page, { ...stack.steps[stack.at], ...(store.page === "lessons" && { lesson: store.doc.lessons.lesson }) });
}

/** @param {Props} props `quiet` buttons show only while there is something to undo or redo. */
export function UndoButtons({ quiet }) {
  return Object.entries({ Undo: -1, Redo: 1 }).map(([label, direction]) => {
    const possible = useStore(({ page }) => Boolean(histories[page]?.steps[histories[page].at + direction]));
    return (possible || !quiet) && h("button", { key: label, disabled: !possible, onClick: () => undoOrRedo(direction) }, label);
  });
}

onSettled(record);
window.addEventListener("keydown", (event) => {
  const key = event.ctrlKey || event.metaKey ? event.key.toLowerCase() : "";
  const typing = event.target instanceof Element && event.target.matches("input[type=text]:not(.entered), textarea, dialog *");
  if (!histories[store.page] || typing || !["z", "y"].includes(key)) return;
  event.preventDefault();
  undoOrRedo(key === "z" && !event.shiftKey ? -1 : 1);
});
