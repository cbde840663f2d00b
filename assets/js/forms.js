// Forms whose text is read by the server: standard arrays, lists and matrices.

import { Message } from "./controls.js";
import { act } from "./live.js";
import { rounded } from "./numbers.js";
import { h, say, useEffect, useId, useKept, useSlot, useStore } from "./store.js";

export function GeneratorForm({ generators }) {
  const source = useId();
  const { unit, half_wavelength } = useSlot("length");
  const [name, setName] = useKept("generator", "rectangle");
  const [typed, setTyped] = useKept("generator settings", {});
  const { settings } = generators[name];
  const keyOf = (setting) => `${name} ${setting.name}`;
  const textOf = (setting) =>
    typed[keyOf(setting)] ??
    setting.rows.map((row) => row.map((value) => rounded(value * (setting.length ? rounded(half_wavelength, 4) : 1), 9)).join(" ")).join("; ");
  const onSubmit = (event) => {
    event.preventDefault();
    act("generate", { name, settings: Object.fromEntries(settings.map((each) => [each.name, textOf(each)])) }, source);
  };
  const box = (setting) =>
    h(
      "label",
      { key: setting.name, className: setting.rows[0].length > 1 ? "field wide" : "field" },
      h("span", null, setting.title, setting.length && ` (${unit})`),
      h("input", {
        type: "text",
        value: textOf(setting),
        onChange: ({ target }) => setTyped({ ...typed, [keyOf(setting)]: target.value }),
      }),
    );
  const onChange = ({ target }) => {
    setName(target.value);
    say(source, undefined);
  };
  return h(
    "form",
    { className: "stack", onSubmit },
    h(
      "div",
      { className: "row" },
      h(
        "select",
        { value: name, onChange, "aria-label": "Standard array", className: "spacer" },
        Object.entries(generators).map(([value, { title }]) => h("option", { key: value, value }, title)),
      ),
      h("button", { className: "primary" }, "Generate"),
    ),
    h("div", { className: "pairs" }, settings.map(box)),
    h(Message, { source }),
  );
}

/** Text for an action. A refusal may come with an offer to repair it. */
export function TextArea({ label, text, action, args, rows }) {
  const source = useId();
  const [kept, keep] = useKept(`${action} ${JSON.stringify(args)}`, null);
  const draft = kept?.over === text ? kept.draft : null;
  const setDraft = (typed) => keep({ over: text, draft: typed });
  const offer = useStore((s) => s.messages[source] && s.offers[source]);
  useEffect(() => say(source, undefined), [text]);
  const apply = async (extra) => (await act(action, { ...args, text: draft, ...extra }, source)) && setDraft(null);
  const onChange = ({ target }) => setDraft(target.value);
  return h(
    "div",
    { className: "stack" },
    h("label", { className: "field wide" }, h("span", null, label), h("textarea", { value: draft ?? text, onChange, rows, wrap: "off", spellCheck: false })),
    h(Message, { source }),
    draft !== null &&
      h(
        "div",
        { className: "row" },
        h("button", { className: "primary", onClick: () => apply() }, "Apply"),
        offer && h("button", { onClick: () => apply({ repair: true }) }, offer),
      ),
  );
}

/** A name for an action. */
export function NameForm({ label, button, action }) {
  const source = useId();
  const [name, setName] = useKept(action, "");
  const onSubmit = async (event) => {
    event.preventDefault();
    if (await act(action, { name }, source)) setName("");
  };
  const box = h("input", { type: "text", value: name, placeholder: "a name", onChange: ({ target }) => setName(target.value) });
  return h(
    "form",
    { className: "row naming", onSubmit },
    h("label", { className: "field" }, h("span", null, label), box),
    h("button", { className: "primary" }, button),
    h(Message, { source }),
  );
}
