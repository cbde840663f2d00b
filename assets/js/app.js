// The root component, and the address bar: its path is the page and its fragment the state.

import { act, onSettled, refresh, start } from "./live.js";
import { ROOT } from "./server.js";
import { h, say, store, update, useEffect, useState, useStore } from "./store.js";

// Browsers ignore history updates that come faster than this for long.
const ADDRESS_INTERVAL_MS = 120;
let pageNames = [];
let unreadLink = null; // the state that was on show when a link was refused
let nextLink = null;

const pathOf = (page) => ROOT + (page === pageNames[0] ? "" : page);

async function followAddress() {
  const name = location.pathname.slice(ROOT.length).replace(/\/$/, "");
  update({ page: pageNames.includes(name) ? name : pageNames[0] });
  const link = location.hash.slice(1);
  if (!link) return refresh();
  const opened = await act("open_link", { link });
  unreadLink = opened ? null : store.doc;
}

function showLink(doc, { link }) {
  // A link that was refused stays in the address bar, for mending, until the user moves on.
  if (doc === unreadLink) return;
  const idle = nextLink === null;
  nextLink = link;
  if (idle) writeAddress();
}

function writeAddress() {
  const link = nextLink;
  history.replaceState(null, "", `#${link}`);
  setTimeout(() => (nextLink === link ? (nextLink = null) : writeAddress()), ADDRESS_INTERVAL_MS);
}

export function goTo(page) {
  history.pushState(null, "", pathOf(page) + location.hash);
  update({ page });
  window.scrollTo(0, 0);
  refresh();
}

export function App({ children, opening, pages }) {
  useState(() => start(opening));
  useEffect(() => {
    pageNames = pages;
    onSettled(showLink);
    window.addEventListener("popstate", followAddress);
    followAddress();
  }, []);
  const offline = useStore((s) => s.offline);
  return h("div", { className: offline ? "app offline" : "app" }, children);
}

export function Page({ page, children }) {
  const shown = useStore((s) => s.page === page && page in s.views);
  return shown ? children : null;
}

export function PageLink({ page, label }) {
  const current = useStore((s) => s.page === page);
  const onClick = (event) => {
    event.currentTarget.hash = location.hash;
    if (event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    goTo(page);
  };
  return h("a", { href: pathOf(page), onClick, "aria-current": current ? "page" : undefined }, label);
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
