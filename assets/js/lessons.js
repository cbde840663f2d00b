// @ts-check
// The lessons page: its contents, its texts and questions, and the lecture view.

import { goTo, setLecture } from "./address.js";
import { edit } from "./live.js";
import { h, store, update, useEffect, useKept, useState, useStore, useValue } from "./store.js";
import { Term, withTerms } from "./terms.js";

// A presenter's clicker sends one of these pairs.
/** @type {Record<string, number>} */
const TURNS = { ArrowRight: 1, PageDown: 1, ArrowLeft: -1, PageUp: -1 };

/** @param {Props} props */
export function Lessons({ names, children }) {
  const [lecture, [asking]] = [useStore((s) => s.lecture), useKept("asking", false)];
  useEffect(() => {
    if (!lecture) return;
    /** @param {Json} event It is caught on its way down, as a slider that has the focus would take it. */
    const onKeyDown = (event) => {
      const isTyping = event.target.matches?.("input[type=text]") && !event.key.startsWith("Page");
      if (isTyping || event.altKey || event.ctrlKey || event.metaKey) return;
      if (event.key === "Escape") setLecture(false);
      if (!(event.key in TURNS)) return;
      event.preventDefault();
      event.stopPropagation();
      const next = names[names.indexOf(store.doc.lessons.lesson) + TURNS[event.key]];
      if (next) goTo("lessons", next);
    };
    window.addEventListener("keydown", onKeyDown, true);
    return () => window.removeEventListener("keydown", onKeyDown, true);
  }, [lecture]);
  return h("div", { className: `lessons${lecture ? " lecture" : ""}${asking ? " asking" : ""}` }, children);
}

export function LectureButtons() {
  const [lecture, [asking, setAsking]] = [useStore((s) => s.lecture), useKept("asking", false)];
  const title = "The plot and its sliders in large type. The arrow keys or a clicker turn the lessons, and Esc ends it.";
  const onClick = () => {
    // The class should not see the answers of a rehearsal.
    const kept = Object.entries(store.kept).filter(([key]) => !key.startsWith("prediction "));
    update({ kept: Object.fromEntries(kept) });
    setLecture(!lecture);
  };
  return [
    lecture && h("button", { key: "question", "aria-pressed": asking, onClick: () => setAsking(!asking) }, "Question"),
    h("button", { key: "lecture", title, onClick }, lecture ? "Leave" : "Lecture view"),
  ];
}

/** @param {Props} props */
export function LessonButton({ lesson, label }) {
  const current = useValue("lessons.lesson") === lesson;
  return h("button", { "aria-pressed": current, onClick: () => goTo("lessons", lesson) }, label);
}

/**
 * The chapter of the open lesson unfolds by itself, and any other when it is asked for.
 * @param {Props} props
 */
export function Chapter({ label, lessons, children }) {
  const current = lessons.includes(useValue("lessons.lesson"));
  const [open, setOpen] = useState(current);
  useEffect(() => setOpen(current), [current]);
  return h("div", { className: "fold" }, h("button", { "aria-expanded": open, onClick: () => setOpen(!open) }, label), open && children);
}

/** @param {Props} props Each of the `parts` is text, or a value that a click gives to its slider. */
export function Prose({ parts }) {
  const seen = new Set();
  return parts.map((/** @type {Json} */ part, /** @type {number} */ key) =>
    typeof part === "string"
      ? h("span", { key }, withTerms(part, seen))
      : h("button", { key, className: "setting", title: "Move the slider there", onClick: () => edit(part.path, part.value) }, part.text)
  );
}

/** @param {Props} props `svg` is drawn by the server from a lesson's own TeX, never from a user's text. */
export function Formula({ svg, width, spoken }) {
  const drawing = h("div", { role: "img", "aria-label": spoken, "data-explanation": spoken, style: { width }, dangerouslySetInnerHTML: { __html: svg } });
  return h("div", { className: "formula" }, drawing, h("span", { className: "help" }, h(Term, { explanation: spoken }, "In words")));
}

/** @param {Props} props The explanation is not on the page until a choice has been made. */
export function Prediction({ lesson, choices, answer, children: [question, explanation] }) {
  const [chosen, choose] = useKept(`prediction ${lesson}`, -1);
  const buttons = choices.map((/** @type {string} */ text, /** @type {number} */ key) =>
    h("button", { key, "aria-pressed": key === chosen, onClick: () => choose(key === chosen ? -1 : key) }, text)
  );
  const verdict = chosen === answer ? "That is right. " : `Not quite. The answer is “${choices[answer]}”. `;
  return h(
    "div",
    { className: "prediction stack" },
    h("p", null, h("b", null, "Predict. "), question),
    h("div", { className: "row" }, buttons),
    h("p", { role: "status" }, chosen >= 0 && [h("b", { key: "verdict" }, verdict), h("span", { key: "why" }, explanation)]),
  );
}
