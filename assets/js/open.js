// The dialog that opens a file or pasted text, and shows what was understood before it is used.

import { Message } from "./controls.js";
import { act } from "./live.js";
import { pause, post } from "./server.js";
import { h, say, store, useEffect, useId, useRef, useState } from "./store.js";
import { Table } from "./tables.js";

const TYPING_PAUSE_MS = 150;

const base64 = (blob) =>
  new Promise((resolve, reject) => {
    const reader = Object.assign(new FileReader(), {
      onload: () => resolve(reader.result.split("base64,")[1] ?? ""),
      onerror: reject,
    });
    reader.readAsDataURL(blob);
  });

async function previewOf(blob, answers, limit, signal) {
  if (blob.size > limit) return { refusal: `This file is larger than ${limit / 1e6} MB.` };
  await pause(TYPING_PAUSE_MS);
  const data = await base64(blob).catch(() => null);
  if (data === null) return { refusal: "The browser could not read this file." };
  return { data, ...(await post("preview", { state: store.doc, data, answers }, signal)) };
}

export function OpenDialog({ limit }) {
  const dialog = useRef(null);
  const [open, setOpen] = useState(false);
  const onClick = () => {
    setOpen(true);
    dialog.current.showModal();
  };
  return [
    h("button", { key: "button", onClick, title: "Sensor positions, or a saved scenario" }, "Open or paste…"),
    h(
      "dialog",
      { key: "dialog", ref: dialog, onClose: () => setOpen(false), "aria-label": "Open or paste" },
      open && h(Content, { limit, close: () => dialog.current.close() }),
    ),
  ];
}

function Content({ limit, close }) {
  const source = useId();
  const [input, setInput] = useState({ blob: null, answers: {} });
  const [preview, setPreview] = useState({});
  useEffect(() => {
    const stop = new AbortController();
    if (input.blob) {
      previewOf(input.blob, input.answers, limit, stop.signal).then((reply) => {
        if (stop.signal.aborted) return;
        say(source, reply.refusal);
        setPreview({ ...reply, input });
      });
    }
    return () => stop.abort();
  }, [input]);
  const take = (blob) => {
    setInput({ blob, answers: {} });
    setPreview({});
    say(source, undefined);
  };
  const use = async () => (await act("open_file", { data: preview.data, answers: input.answers }, source)) && close();
  const question = ({ option, text, choices }) =>
    h(
      "label",
      { key: option, className: "field wide" },
      h("b", null, text),
      h(
        "select",
        {
          value: input.answers[option] ?? "",
          onChange: ({ target }) => setInput({ ...input, answers: { ...input.answers, [option]: target.value } }),
        },
        h("option", { value: "", disabled: true }, "Choose…"),
        Object.entries(choices).map(([value, words]) => h("option", { key: value, value }, words)),
      ),
    );
  return h(
    "div",
    { className: "stack" },
    h("h2", null, "Open sensor positions or a saved scenario"),
    h(
      "label",
      { className: "field wide" },
      h("span", null, "A file: CSV or other text, .xlsx, .npy, .mat, Acoular XML, or nccrb’s JSON"),
      h("input", { type: "file", onChange: ({ target }) => take(target.files[0]) }),
    ),
    h(
      "label",
      { className: "field wide" },
      h("span", null, "Or paste a table"),
      h("textarea", {
        rows: 4,
        placeholder: "x (mm), y (mm)\n0, 0\n62.5, 0",
        spellCheck: false,
        onChange: ({ target }) => take(target.value.trim() ? new Blob([target.value]) : null),
      }),
    ),
    h("p", { role: "status" }, preview.summary),
    h(Table, { table: preview.table }),
    preview.questions?.map(question),
    preview.outcome && h("p", null, preview.outcome),
    h(Message, { source }),
    h(
      "div",
      { className: "row" },
      h("button", { className: "primary", disabled: !preview.ready || preview.input !== input, onClick: use }, "Use it"),
      h("button", { onClick: close }, "Cancel"),
    ),
  );
}
