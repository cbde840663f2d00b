// @ts-check
// The root component, the pages, and the links between them.

import { followAddress, goTo, pathOf } from "./address.js";
import { start } from "./live.js";
import { h, say, store, update, useEffect, useState, useStore, useValue } from "./store.js";

/** @param {Props} props */
export function App({ children, opening, pages, templates }) {
  useState(() => {
    store.templates = templates;
    start(opening);
  });
  useEffect(() => followAddress(pages), []);
  useEffect(() => window.addEventListener("keydown", ({ key }) => key === "Tab" && update({ usesKeys: true })), []);
  const [offline, usesKeys] = [useStore((s) => s.offline), useStore((s) => s.usesKeys)];
  return h("div", { className: `app${offline ? " offline" : ""}${usesKeys ? " uses-keys" : ""}` }, children);
}

/** @param {Props} props */
export function Page({ page, children }) {
  const shown = useStore((s) => s.page === page && page in s.views);
  return shown ? children : null;
}

/** @param {Props} props */
export function PageLink({ page, label }) {
  const current = useStore((s) => s.page === page);
  /** @param {MouseEvent & {currentTarget: HTMLAnchorElement}} event */
  const withState = (event) => (event.currentTarget.hash = store.link);
  /** @param {MouseEvent & {currentTarget: HTMLAnchorElement}} event */
  const onClick = (event) => {
    withState(event);
    if (event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    goTo(page);
  };
  return h("a", { href: pathOf(page), onClick, onPointerDown: withState, "aria-current": current ? "page" : undefined }, label);
}

/** @param {Props} props */
export function LessonButton({ lesson, label }) {
  const current = useValue("lessons.lesson") === lesson;
  return h("button", { "aria-pressed": current, onClick: () => goTo("lessons", lesson) }, label);
}

/**
 * The chapter of the open lesson unfolds by itself, and any other when it is asked for.
 * @param {Props} props
 */
export function Chapter({ label, lessons, children }) {
  const current = lessons.includes(useValue("lessons.lesson"));
  const [open, setOpen] = useState(current);
  useEffect(() => setOpen(current), [current]);
  return h("div", { className: "fold" }, h("button", { "aria-expanded": open, onClick: () => setOpen(!open) }, label), open && children);
}

export function Notices() {
  const offline = useStore((s) => s.offline);
  const message = useStore((s) => s.messages.page);
  const dismiss = h("button", { onClick: () => say("page", undefined) }, "Dismiss");
  return h(
    "div",
    { className: "notices", role: "alert" },
    offline &&
      h("p", null, "The connection to the server is lost. Your settings are kept, and the greyed results will catch up when it is back."),
    message && h("p", null, message, dismiss),
  );
}
