// Components that show a slot of the view, or depend on the state.

import { edit } from "./live.js";
import { linePath } from "./marks.js";
import { Scrolling } from "./scrolling.js";
import { h, same, useKept, usePending, useSlot, useStore, useValue, valueAt } from "./store.js";

/** Dash components, as the server serialises them, without the round through Dash's own store. */
export function render(node, key) {
  if (node === null || typeof node !== "object") return node;
  if (Array.isArray(node)) return node.map(render);
  const { children, ...props } = node.props;
  const type = node.namespace === "nccrb" ? window.nccrb[node.type] : node.type.toLowerCase();
  return h(type, { key, ...props }, render(children ?? null));
}

export function Slot({ slot }) {
  const content = useSlot(slot) ?? null;
  if (!Array.isArray(content)) return render(content);
  return content.map((part, key) =>
    typeof part === "string" ? h("span", { key }, part, " ") : render(part, key),
  );
}

export function When({ path, among, having, children }) {
  const holds = (value) => (among ? among.includes(value) : having ? having.some((each) => value.includes(each)) : Boolean(value));
  return useStore(({ doc }) => holds(valueAt(doc, path))) ? children : null;
}

export const WhileSlot = ({ slot, holds, children }) => (Boolean(useSlot(slot)) === holds ? children : null);

/** Shown once the page differs from how it opens, leaving aside what is pinned. */
export function WhenChanged({ children }) {
  return useStore(({ doc, opening, page }) => same({ ...doc[page], pinned: null }, { ...opening[page], pinned: null })) ? null : children;
}

export function DrawerButton({ name, label }) {
  const [open, setOpen] = useKept(`drawer ${name}`, false);
  return h("button", { className: "opener", "aria-expanded": open, onClick: () => setOpen(!open) }, label);
}

export function Drawer({ name, children }) {
  return useKept(`drawer ${name}`, false)[0] ? children : null;
}

export function Fold({ label, children }) {
  const [open, setOpen] = useKept(`fold ${label}`, false);
  return h(
    "div",
    { className: "stack fold" },
    h("button", { "aria-expanded": open, onClick: () => setOpen(!open) }, label),
    open && children,
  );
}

export function Part({ name, className, children }) {
  const pending = usePending(name);
  return h("div", { className: `${className} ${pending ? "pending" : "live"}`, "aria-busy": pending }, children);
}

export function Tabs({ labels, children }) {
  const [shown, setShown] = useKept(`tabs ${labels}`, 0);
  const onKeyDown = ({ key, currentTarget }) => {
    const turn = { ArrowRight: 1, ArrowLeft: labels.length - 1 }[key];
    if (turn) currentTarget.children[(shown + turn) % labels.length].focus();
  };
  const tab = (label, key) => {
    const show = () => setShown(key);
    const chosen = key === shown;
    return h("button", { key, role: "tab", "aria-selected": chosen, tabIndex: chosen ? 0 : -1, onFocus: show, onClick: show }, label);
  };
  return [
    h("div", { key: "tabs", role: "tablist", className: "segments", onKeyDown }, labels.map(tab)),
    h(Scrolling, { key: shown, role: "tabpanel", "aria-label": labels[shown] }, children[shown]),
  ];
}

export function Swatch({ quantity }) {
  return h(
    "svg",
    { className: `swatch ${quantity}`, viewBox: "0 0 22 8", "aria-hidden": true },
    h("path", { className: "line", d: "M0 4H22" }),
  );
}

export function Sparkline({ path, name, caption }) {
  const curves = useSlot(`spark.${name}`);
  const chosen = useValue(path) === name;
  const line = (style) =>
    h("path", {
      className: `line ${style}`,
      d: linePath(curves.x, curves[style], Number, (y) => 94 - y * 0.088),
    });
  return h(
    "button",
    {
      className: "sparkline live",
      "aria-pressed": chosen,
      "aria-label": `Plot against ${caption}`,
      title: "Both bounds along this slider. Click to plot against it.",
      onClick: () => edit(path, name),
    },
    h("svg", { viewBox: "0 0 1000 100", preserveAspectRatio: "none", "aria-hidden": true }, line("nc_crb"), line("crb")),
  );
}
