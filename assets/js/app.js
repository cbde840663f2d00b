// @ts-check
// The root component, the pages, and the links between them.

import { followAddress, goTo, pathOf } from "./address.js";
import { start } from "./live.js";
import { h, say, store, update, useEffect, useState, useStore } from "./store.js";
import { Explanation, learnTerms } from "./terms.js";

/** @param {Props} props */
export function App({ children, opening, pages, templates, terms }) {
  useState(() => {
    store.templates = templates;
    learnTerms(terms);
    start(opening);
  });
  useEffect(() => followAddress(pages), []);
  useEffect(() => window.addEventListener("keydown", ({ key }) => key === "Tab" && update({ usesKeys: true })), []);
  const [offline, usesKeys] = [useStore((s) => s.offline), useStore((s) => s.usesKeys)];
  return h("div", { className: `app${offline ? " offline" : ""}${usesKeys ? " uses-keys" : ""}` }, children, h(Explanation));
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
