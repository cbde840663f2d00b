// @ts-check
// The dialog around dcc.Upload and its preview, which callbacks/uploads.py fills.

import { Message } from "./controls.js";
import { failureListeners } from "./requests.js";
import { act } from "./live.js";
import { postFile } from "./server.js";
import { h, say, update, useEffect, useId, useRef, useState } from "./store.js";

const HEAD_BYTES = 40_000;
const PATTERN_FILE = /\.(ffd|ffs|ffe|zip|msi|pln|s\d+p)$/i;

/** @type {File | null} The last single file, in case the server finds patterns in it. */
let lastFile = null;
let serial = 0;

/** @param {Json[]} children */
function showOnly(children) {
  dash_clientside.set_props("preview", { children });
  dash_clientside.set_props("questions", { questions: [] });
  dash_clientside.set_props("opening", { children: [] });
  dash_clientside.set_props("picker", { offer: null });
  dash_clientside.set_props("read-array", { figures: null });
}

/** @param {string} message */
const refuse = (message) => showOnly([{ namespace: "dash_html_components", type: "P", props: { children: message, className: "message", role: "alert" } }]);

/** @param {File[] | null} chosen */
const readAsPatterns = (chosen) => update({ patternFiles: chosen && { chosen, serial: ++serial } });

/** @type {(file: File) => Promise<boolean>} Its beginning is enough for the server to tell. */
const holdsPatterns = (file) =>
  file.slice(0, HEAD_BYTES).arrayBuffer().then((head) => postFile("patterns/kind", head)).then((reply) => Boolean(reply?.holds), () => false);

/** @param {Props} props A new `token` stands for a new file or text. */
export function AsPatterns({ token }) {
  useEffect(() => {
    const text = /** @type {Json} */ (document.getElementById("pasted"))?.value ?? "";
    readAsPatterns([lastFile ?? new File([text], "The pasted text")]);
  }, [token]);
  return null;
}

/** @param {Props} props `limit` is in bytes. `patternLimits` has the most `files`, and the `bytes` of each. */
export function OpenDialog({ limit, patternLimits, children }) {
  const dialog = useRef(/** @type {Json} */ (null));
  const [open, setOpen] = useState(false);
  const most = `${limit / 1e6} MB`;
  useEffect(() => {
    failureListeners.set("upload", () => refuse(`The server did not read this: it is away, or this is more than ${most}. Your design stays as it is.`));
  }, []);
  /** @param {File[]} files */
  const openPatterns = (files) => {
    const large = files.find(({ size }) => size > patternLimits.bytes);
    if (files.length > patternLimits.files) return refuse(`These are ${files.length} files, and the limit is ${patternLimits.files}. read_patterns in Python takes more.`);
    if (large) {
      const unpack = /\.zip$/i.test(large.name) ? "Unpack it and choose its files, or use" : "Use";
      return refuse(`${large.name} is larger than ${patternLimits.bytes / 1e6} MB, which is the most for one file of patterns. ${unpack} read_patterns in Python, as the manual shows.`);
    }
    showOnly([]);
    readAsPatterns(files);
  };
  // dcc.Upload takes one small file. Anything else is kept from it.
  /** @param {Json} event */
  const screen = (event) => {
    const files = [...((event.dataTransfer ?? event.target).files ?? [])];
    if (!files.length && event.target.id !== "pasted") return;
    lastFile = files[0] ?? null;
    readAsPatterns(null);
    if (!files.length || (files.length === 1 && files[0].size <= limit && !PATTERN_FILE.test(files[0].name))) return;
    event.preventDefault();
    event.stopPropagation();
    if (event.type === "change") event.target.value = ""; // so that the same files can be chosen again
    if (files.length > 1 || PATTERN_FILE.test(files[0].name)) return openPatterns(files);
    holdsPatterns(files[0]).then((holds) => (holds ? openPatterns(files) : refuse(`This file is larger than ${most}.`)));
  };
  const onClick = () => {
    setOpen(true);
    dialog.current.showModal();
  };
  const onClose = () => {
    setOpen(false);
    readAsPatterns(null);
  };
  const cancel = h("button", { className: "cancel", onClick: () => dialog.current.close() }, "Cancel");
  return [
    h("button", { key: "button", onClick, title: "Sensor positions, element patterns, or a saved scenario" }, "Open or paste…"),
    h(
      "dialog",
      { key: "dialog", ref: dialog, onClose, onChangeCapture: screen, onDropCapture: screen, "aria-label": "Open or paste" },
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
