// Undo and redo of the editor's design. A drag is one step, as it settles only once.

import { edit, onSettled } from "./live.js";
import { store, update } from "./store.js";

const DEPTH = 100;
let steps = [];
let at = -1;

function record({ editor: { design, snap_step } }) {
  // The grid's step is in the design's unit, so the two change together.
  const text = JSON.stringify({ design, snap_step });
  if (text === steps[at]) return;
  steps = [...steps.slice(0, at + 1), text].slice(-DEPTH);
  moveTo(steps.length - 1);
}

function moveTo(index) {
  at = index;
  update({ canUndo: at > 0, canRedo: at < steps.length - 1 });
}

/** −1 undoes and +1 redoes. */
export function travel(direction) {
  record(store.doc);
  if (!steps[at + direction]) return;
  moveTo(at + direction);
  update({ selection: [], rewrites: store.rewrites + 1 });
  edit("editor", { ...store.doc.editor, ...JSON.parse(steps[at]) });
}

onSettled(record);
window.addEventListener("keydown", (event) => {
  const key = (event.ctrlKey || event.metaKey) && event.key.toLowerCase();
  const typing = event.target.matches("input[type=text], textarea");
  if (store.page !== "editor" || typing || !["z", "y"].includes(key)) return;
  event.preventDefault();
  travel(key === "z" && !event.shiftKey ? -1 : 1);
});
