// @ts-check
// The list of recent designs. Its button appears once there is earlier work to go back to.

import { goTo } from "./address.js";
import { Box, Message } from "./controls.js";
import { act, onReplaced, onSettled } from "./live.js";
import { beginAnew, remove, sameWork, save, storedEntries, write } from "./recent_storage.js";
import { h, say, store, update, useEffect, useId, useRef, useState, useStore } from "./store.js";

const PAGES = { explorer: "Two sources", editor: "Array editor" };
const LONGEST_NAME = 80;
const UNSAVED = "This browser could not store the design that was just replaced. Undo on its page brings it back, but only until you reload.";

store.recent = storedEntries();
window.addEventListener("storage", () => update({ recent: storedEntries() }));
onSettled((doc) => Object.keys(PAGES).forEach((page) => save(doc, page, store.titles[page])));
onReplaced((before, after) => {
  for (const page of Object.keys(PAGES).filter((each) => !sameWork(before[each], after[each]))) {
    if (!save(before, page, store.titles[page])) say("page", UNSAVED);
    beginAnew(page);
  }
});

/** @type {(entry: Recent, doc: Json) => boolean} */
const isOpen = ({ page, state }, doc) => sameWork(state, doc[page]);

export function RecentButton() {
  const entries = useStore((s) => s.recent);
  const [open, setOpen] = useState(false);
  const hasEarlier = useRef(false);
  hasEarlier.current ||= entries.some((entry) => !isOpen(entry, store.doc));
  return [
    hasEarlier.current && h("button", { key: "button", onClick: () => setOpen(true), title: "Designs that this browser has kept" }, "Recent"),
    open && h(RecentDialog, { key: "dialog", entries, onClose: () => setOpen(false) }),
  ];
}

/** @param {Props} props */
function RecentDialog({ entries, onClose }) {
  const dialog = useRef(/** @type {Json} */ (null));
  useEffect(() => dialog.current.showModal(), []);
  const close = () => dialog.current?.close();
  return h(
    "dialog",
    { ref: dialog, onClose, className: "recent", "aria-label": "Recent designs" },
    h(
      "div",
      { className: "stack" },
      h("div", { className: "row" }, h("h2", { className: "spacer" }, "Recent designs"), h("button", { onClick: close }, "Close")),
      h("p", { className: "help" }, "This browser keeps your last 30 designs. A design that you rename is kept until you remove it."),
      entries.map((/** @type {Recent} */ entry) => h(Entry, { key: entry.key, entry, close })),
    ),
  );
}

/** @param {{entry: Recent, close: () => void}} props */
function Entry({ entry, close }) {
  const source = useId();
  const { key, page, name, date, version, state } = entry;
  const when = new Date(date).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" });
  /** @param {string} text */
  const submit = (text) => {
    if (!text.trim() || text.length > LONGEST_NAME) return say(source, `A name has 1 to ${LONGEST_NAME} characters.`);
    say(source, undefined);
    return write({ ...entry, name: text.trim(), named: true }) || say(source, "The browser could not store this name.");
  };
  const reopen = async () => {
    if (!(await act("open_recent", { page, version, state }, source))) return;
    close();
    goTo(page);
  };
  return h(
    "div",
    { className: "row entry" },
    h(Box, { shown: name, label: `Name of the design of ${when}`, source, submit }),
    h("span", { className: "help" }, `${/** @type {Props} */ (PAGES)[page]}, ${when}`),
    isOpen(entry, store.doc) ? h("span", { className: "help" }, "Open now") : h("button", { className: "primary", onClick: reopen, "aria-label": `Open ${name}` }, "Open"),
    h("button", { onClick: () => remove(key), "aria-label": `Remove ${name}`, title: "Remove it from this browser" }, "×"),
    h(Message, { source }),
  );
}
