// @ts-check
// The typed settings of a figure: its family of curves, and the range and scale of each axis.

import { Box, Message } from "./controls.js";
import { frameAxes, framingPath } from "./handling.js";
import { act } from "./live.js";
import { allowed, complaint, parse, rounded } from "./numbers.js";
import { h, say, store, useId, useSlot, useStore, useValue } from "./store.js";

export function AxisFields() {
  /** @type {Map<string, Props>} */
  const axes = new Map();
  for (const { layout } of Object.values(useStore((s) => s.plots)).filter(Boolean)) {
    // A plot with equal scales, or with angles along its top, offers no choice of linear or log.
    const fixed = Boolean(layout.yaxis.scaleanchor || layout.xaxis2);
    [layout.xaxis, layout.yaxis].forEach((axis, index) => axes.set(layout.meta.keys[index], { axis, fixed }));
  }
  axes.delete("");
  return h("div", { className: "axes" }, [...axes].filter(([, { axis }]) => axis.title.text).map(([name, props]) => h(AxisRow, { key: name, name, ...props })));
}

/** @param {Props} props */
function AxisRow({ name, axis, fixed }) {
  const source = useId();
  const view = useValue(`${framingPath()}.axes.${name}`);
  const [label, log] = [axis.title.text, axis.type === "log"];
  /** @param {Props} changes */
  const change = (changes) => frameAxes({ [name]: changes }, source);
  /** @type {(side: string, index: number) => unknown} */
  const end = (side, index) => {
    /** @param {string} text */
    const submit = (text) => {
      const value = text.trim() ? parse(text, {}) : null;
      if (value === null || Number.isFinite(value)) return change({ [side]: value, ...(log && value !== null && value <= 0 && { scale: "log" }) });
      return say(source, "Type a number such as 0.01, 1e-3 or pi/2, or nothing to follow the curves.");
    };
    const drawn = String(rounded(log ? 10 ** axis.range[index] : axis.range[index], 3)).replace(/^\d{6,}$|^0\.0000\d+$/, (long) => Number(long).toExponential());
    const shown = typeof view?.[side] === "number" ? String(rounded(view[side], 6)) : "";
    return h(Box, { shown, placeholder: drawn, label: `${label}, ${index ? "to" : "from"}`, source, submit });
  };
  const onChange = (/** @type {Json} */ { target }) => change({ scale: target.value });
  return h(
    "div",
    { className: "row" },
    h("span", { className: "spacer" }, label),
    end("low", 0),
    "to",
    end("high", 1),
    h(
      "select",
      { value: axis.type, onChange, disabled: fixed, "aria-label": `${label}, scale` },
      ["linear", "log"].map((scale) => h("option", { key: scale }, scale)),
    ),
    h("button", { disabled: !view, onClick: () => change({ low: null, high: null, scale: null }), "aria-label": `${label}, automatic` }, "Auto"),
    h(Message, { source }),
  );
}

/** @param {Props} props `parameters` by name, each with the text of some `suggested` values. */
export function FamilyFields({ parameters: fixed }) {
  const parameters = useSlot("families") ?? fixed;
  const source = useId();
  const [family, axis] = [useValue(`${store.page}.family`), useValue(`${store.page}.axis`)];
  /** @type {(name: string, text: string) => unknown} */
  const set = (name, text) => {
    const parameter = parameters[name];
    const words = text.split([/;/, /,/].find((mark) => mark.test(text)) ?? /\s+/).filter((word) => word.trim());
    const wrong = words.find((word) => !allowed(parse(word, parameter), parameter));
    if (wrong) return say(source, complaint(wrong, parameter));
    const values = words.map((word) => parse(word, parameter));
    return act("set_family", { page: store.page, parameter: values.length ? name : null, values }, source);
  };
  const offered = Object.entries(parameters).filter(([name]) => name !== axis || name === family?.parameter);
  const onChange = (/** @type {Json} */ { target }) => set(target.value, parameters[target.value]?.suggested ?? "");
  return h(
    "div",
    { className: "field family" },
    h("span", null, "A curve for each"),
    h(
      "select",
      { value: family?.parameter ?? "", onChange, "aria-label": "A curve for each" },
      h("option", { value: "" }, "(one curve)"),
      offered.map(([name, { label }]) => h("option", { key: name, value: name }, label)),
    ),
    parameters[family?.parameter] && h(Box, {
      shown: family.values.map((/** @type {number} */ value) => rounded(value, 6)).join(", "),
      label: "Values of the family",
      source,
      submit: (/** @type {string} */ text) => set(family.parameter, text),
    }),
    h(Message, { source }),
  );
}
