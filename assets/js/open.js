// @ts-check
// The dialog around dcc.Upload and its preview, which callbacks/uploads.py fills.

import { Message } from "./controls.js";
import { failureListeners } from "./requests.js";
import { act } from "./live.js";
import { h, say, useEffect, useId, useRef, useState } from "./store.js";

/** @param {string} message */
function refuse(message) {
  const refusal = { namespace: "dash_html_components", type: "P", props: { children: message, className: "message", role: "alert" } };
  dash_clientside.set_props("preview", { children: [refusal] });
  dash_clientside.set_props("questions", { questions: [] });
  dash_clientside.set_props("opening", { children: [] });
  dash_clientside.set_props("picker", { offer: null });
  dash_clientside.set_props("read-array", { figures: null });
}

/** @param {Props} props `limit` is in bytes. */
export function OpenDialog({ limit, children }) {
  const dialog = useRef(/** @type {Json} */ (null));
  const [open, setOpen] = useState(false);
  const most = `${limit / 1e6} MB`;
  useEffect(() => {
    failureListeners.set("upload", () => refuse(`The server did not read this: it is away, or this is more than ${most}. Your design stays as it is.`));
  }, []);
  /** @param {Json} event */
  const screen = (event) => {
    if (!((event.dataTransfer ?? event.target).files?.[0]?.size > limit)) return;
    event.preventDefault();
    event.stopPropagation();
    refuse(`This file is larger than ${most}.`);
  };
  const onClick = () => {
    setOpen(true);
    dialog.current.showModal();
  };
  const cancel = h("button", { className: "cancel", onClick: () => dialog.current.close() }, "Cancel");
  return [
    h("button", { key: "button", onClick, title: "Sensor positions, or a saved scenario" }, "Open or paste…"),
    h(
      "dialog",
      { key: "dialog", ref: dialog, onClose: () => setOpen(false), onChangeCapture: screen, onDropCapture: screen, "aria-label": "Open or paste" },
      open && h("div", { className: "stack opened" }, children, cancel),
    ),
  ];
}

/** @param {Props} props */
export function Questions({ questions, answers, setProps }) {
  return questions.map((/** @type {Props} */ { option, text, choices }) =>
    h(
      "label",
      { key: option, className: "field wide" },
      h("b", null, text),
      h(
        "select",
        { value: answers[option] ?? "", onChange: (/** @type {Json} */ { target }) => setProps({ answers: { ...answers, [option]: target.value } }) },
        h("option", { value: "", disabled: true }, "Choose…"),
        Object.entries(choices).map(([value, words]) => h("option", { key: value, value }, words)),
      ),
    )
  );
}

/** @param {Props} props */
export function UseButton({ name, args }) {
  const source = useId();
  useEffect(() => say(source, undefined), [args]);
  /** @param {Json} event */
  const onClick = async ({ target }) => {
    if (!(await act(name, args, source))) return;
    dash_clientside.set_props("pasted", { value: "" });
    dash_clientside.set_props("picker", { picks: null });
    target.closest("dialog")?.close();
  };
  return [h("button", { key: "button", className: "primary", onClick }, "Use it"), h(Message, { key: "message", source })];
}
