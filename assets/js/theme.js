// @ts-check
// Light or dark: the system's choice until the user makes one.

import { refresh } from "./live.js";
import { remembered, THEME_KEY } from "./preferences.js";
import { h, store, update, useStore } from "./store.js";

const root = document.documentElement;
const system = matchMedia("(prefers-color-scheme: dark)");
const current = () => (["light", "dark"].find((each) => each === root.style.colorScheme) ?? (system.matches ? "dark" : "light"));

/** The server colours the figures, so they are fetched again. */
function follow() {
  update({ theme: current() });
  refresh();
}

store.theme = current();
system.addEventListener("change", follow);

export function ThemeButton() {
  const other = useStore((s) => s.theme) === "dark" ? "light" : "dark";
  const onClick = () => {
    root.style.colorScheme = other;
    remembered("localStorage", THEME_KEY, other);
    follow();
  };
  const label = `Switch to the ${other} theme`;
  return h("button", { className: "theme", onClick, "aria-label": label, title: label }, h("span"));
}
