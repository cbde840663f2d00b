// Light or dark: the system's choice until the user makes one.

import { h, useState } from "./store.js";

const KEY = "nccrb-theme";
const root = document.documentElement;

function remembered(theme) {
  try {
    if (theme) localStorage.setItem(KEY, theme);
    return localStorage.getItem(KEY);
  } catch {
    return null; // storage can be switched off
  }
}

root.style.colorScheme = remembered() ?? "";

export function ThemeButton() {
  const system = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  const [theme, setTheme] = useState(root.style.colorScheme || system);
  const other = theme === "dark" ? "light" : "dark";
  const onClick = () => {
    root.style.colorScheme = other;
    remembered(other);
    setTheme(other);
  };
  const label = `Switch to the ${other} theme`;
  return h("button", { className: "theme", onClick, "aria-label": label, title: label }, h("span"));
}
