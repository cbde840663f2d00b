// @ts-check
// Pattern files in the dialog. Each goes to the server by itself, and only its fit is kept.

import { render } from "./displays.js";
import { Questions } from "./open.js";
import { ReadArray } from "./picker.js";
import { post, postFile, withRetries } from "./server.js";
import { h, setBusy, store, useEffect, useRef, useState, useStore } from "./store.js";

// A new answer to one of these has every file read again.
const OF_FILES = ["frequency", "polarisation"];

/**
 * Stops at the first file that is refused, or that leaves a question open.
 * @type {(files: File[], given: Props, report: (state: Props) => boolean) => Promise<Props>}
 */
async function readFiles(files, given, report) {
  let [answers, questions] = [given, /** @type {Props[]} */ ([])];
  const fitted = [];
  for (const [index, file] of files.entries()) {
    if (!report({ questions, answers, progress: `Reading ${file.name}, file ${index + 1} of ${files.length}…` })) return {};
    const bytes = await file.arrayBuffer().catch(() => null);
    if (!bytes) return { questions, answers, refusal: `${file.name}: the browser could not read it.` };
    const query = new URLSearchParams({ name: file.name, alone: String(files.length === 1), ...answers });
    const reply = await withRetries(() => postFile(`patterns/file?${query}`, bytes));
    if (!questions.length) questions = reply.questions ?? [];
    answers = { ...reply.answers, ...answers };
    if (!reply.file) return { questions, answers, refusal: reply.refusal };
    fitted.push(reply.file);
  }
  return { questions, answers, fitted };
}

/** @param {Props} props */
export function PatternFiles({ children: graphs }) {
  const files = useStore((s) => s.patternFiles);
  return files && h(Reading, { key: files.serial, files: files.chosen, graphs });
}

/** @param {Props} props */
function Reading({ files, graphs }) {
  const [given, setGiven] = useState(/** @type {Props} */ ({}));
  const [shown, setShown] = useState(/** @type {Props} */ ({}));
  const read = useRef(/** @type {Props} */ ({}));
  useEffect(() => {
    let current = true;
    /** @param {Props} state */
    const report = (state) => {
      if (current) setShown((old) => ({ ...state, questions: state.questions?.length ? state.questions : old.asked ?? [], asked: state.asked ?? old.asked }));
      return current;
    };
    const run = async () => {
      const own = Object.fromEntries(Object.entries(given).filter(([option]) => OF_FILES.includes(option)));
      const key = JSON.stringify(own);
      const found = read.current.key === key ? read.current : await readFiles(files, own, report);
      if (!current) return;
      read.current = { ...found, key };
      if (!found.fitted) return report({ ...found, asked: found.questions });
      const reply = await withRetries(() => post("patterns/preview", { state: store.doc, files: found.fitted, answers: given }));
      const more = reply.questions ?? [];
      const answers = { ...found.answers, ...Object.fromEntries(more.map((/** @type {Props} */ each) => [each.option, each.answer])) };
      report({ ...reply, answers, questions: [...found.questions, ...more], asked: found.questions });
    };
    setBusy(run, true);
    run().finally(() => setBusy(run, false));
    return () => (current = false);
  }, [given]);
  const { progress, refusal, summary, centres, figures, questions = [], answers = {}, opening } = shown;
  const plots = figures && Object.entries(figures).map(([slot, own], index) => h(ReadArray, { key: slot, slot, figures: own, label: index ? "The phase centres" : "The patterns" }, graphs[index]));
  /** @param {Props} changes */
  const setProps = (changes) => {
    setShown({ ...shown, opening: null });
    setGiven({ ...given, ...Object.fromEntries(Object.entries(changes.answers).filter(([option, value]) => value !== answers[option])) });
  };
  return h(
    "div",
    { className: "stack pattern-files" },
    h("div", { className: "stack", role: "status" }, progress && h("p", null, progress), render(summary ?? null)),
    refusal && h("p", { className: "message", role: "alert" }, refusal),
    h(Questions, { questions, answers: { ...answers, ...given }, setProps }),
    plots && h("div", { className: "side-by-side" }, plots),
    render(centres ?? null),
    render(opening ?? null),
  );
}
