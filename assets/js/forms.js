// Forms whose text is read by the server: lists, matrices and names.

import { Box, Message } from "./controls.js";
import { act, send } from "./live.js";
import { h, say, useEffect, useId, useKept, useStore } from "./store.js";

/** One line of text, which goes to its binding on Enter. */
export function TextField({ label, value, ...binding }) {
  const source = useId();
  const box = h(Box, { shown: value, label, source, submit: (text) => send(binding, text, source) });
  return h("label", { className: "field wide" }, h("span", null, label), box, h(Message, { source }));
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
