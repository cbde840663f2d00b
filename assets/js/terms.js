// @ts-check
// The terms of layouts/glossary.py, explained where they are pointed at, tapped or focused.

import { h, useEffect, useLayoutEffect, useMemo, useRef, useState, useStore } from "./store.js";

const TARGETS = "[data-explanation], .legend .traces";
const GAP = 8;
/** @type {[RegExp, string][]} */
let terms = [];
let anyTerm = /$^/g;

/** @param {string[][]} glossary */
export function learnTerms(glossary) {
  terms = glossary.map(([pattern, explanation]) => [new RegExp(`^(?:${pattern})$`, "i"), explanation]);
  anyTerm = new RegExp(`\\b(?:${glossary.map(([pattern]) => pattern).join("|")})(?!\\w)`, "gi");
}

/** @param {string} term */
const explanationOf = (term) => terms.find(([pattern]) => pattern.test(term))?.[1];

/** @param {Props} props A term joins the order of the Tab key once that key is in use. */
export function Term({ explanation, children }) {
  const tabIndex = useStore((s) => s.usesKeys) ? 0 : undefined;
  return h("dfn", { tabIndex, "data-explanation": explanation }, children);
}

/**
 * `text`, with its terms marked. One that is in `seen` has been marked before, and is left plain.
 * @type {(text: string, seen: Set<string | undefined>) => unknown[]}
 */
export function withTerms(text, seen) {
  const parts = [];
  let end = 0;
  for (const { 0: term, index } of text.matchAll(anyTerm)) {
    const explanation = explanationOf(term);
    if (seen.has(explanation)) continue;
    seen.add(explanation);
    parts.push(text.slice(end, index), h(Term, { key: index, explanation }, term));
    end = index + term.length;
  }
  return [...parts, text.slice(end)];
}

/** @param {Props} props */
export const Explained = ({ text }) => useMemo(() => h("span", null, withTerms(text, new Set())), [text]);

/** The one box that shows an explanation. It stands above its term, and so beside a plot and not on it. */
export function Explanation() {
  const [shown, setShown] = useState(/** @type {{target: Element, text: string} | null} */ (null));
  const box = useRef(/** @type {Json} */ (null));
  useEffect(() => {
    /** @param {Json} event */
    const show = ({ target: inner }) => {
      const target = inner.closest?.(TARGETS);
      const text = target && (target.dataset.explanation ?? explanationOf(target.textContent.match(anyTerm)?.[0] ?? ""));
      setShown(text ? { target, text } : null);
    };
    ["pointerover", "pointerdown", "focusin"].forEach((type) => document.addEventListener(type, show, true));
    document.addEventListener("keydown", () => setShown(null), true);
    // The focus may have caused the scrolling, and then its explanation follows it.
    document.addEventListener("scroll", () => setShown((now) => (now?.target === document.activeElement ? { ...now } : null)), true);
  }, []);
  useLayoutEffect(() => {
    if (!shown) return;
    const [term, { width, height }] = [shown.target.getBoundingClientRect(), box.current.getBoundingClientRect()];
    const top = term.top > height + 2 * GAP ? term.top - height - GAP : term.bottom + GAP;
    Object.assign(box.current.style, { top: `${top}px`, left: `${Math.max(GAP, Math.min(term.left, innerWidth - width - GAP))}px` });
  }, [shown]);
  return h("div", { "aria-live": "polite" }, shown && h("p", { ref: box, className: "explanation", role: "tooltip" }, shown.text));
}
