// Controls that are bound to a path of the state document.

import { goTo } from "./address.js";
import { Track } from "./ahead.js";
import { act, edit, send, setDragging } from "./live.js";
import { allowed, complaint, fractionOfPi, inDegrees, inUnit, parse, rounded, snap, stepped, typable } from "./numbers.js";
import { h, say, store, useEffect, useId, useRef, useSlot, useState, useStore, useValue } from "./store.js";
import { Explained } from "./terms.js";

const KEY_STEPS = { ArrowRight: 1, ArrowUp: 1, ArrowLeft: -1, ArrowDown: -1, PageUp: 10, PageDown: -10 };

const REPLAY_MS = 7000;

let held = null; // the track of the slider that is being dragged

export function Message({ source }) {
  const message = useStore((s) => s.messages[source]);
  useEffect(() => () => say(source, undefined), [source]);
  return message ? h("span", { className: "message", role: "alert", id: source }, message) : null;
}

/** A text box that hands over its text on Enter or blur, and keeps text that was refused. */
export function Box({ shown, label, source, submit, ...props }) {
  const [draft, setDraft] = useState(null);
  const invalid = useStore((s) => Boolean(s.messages[source]));
  const discard = () => {
    setDraft(null);
    say(source, undefined);
  };
  // A refused value shows for a moment and goes again, which must not take the text with it.
  const sent = useRef(null);
  useEffect(() => {
    if (sent.current?.waiting || sent.current?.over === shown) return;
    sent.current = null;
    discard();
  }, [shown]);
  // Refused text goes with its message, unless the user is still mending it.
  const input = useRef(null);
  useEffect(() => {
    if (!invalid && !sent.current?.waiting && document.activeElement !== input.current) setDraft(null);
  }, [invalid]);
  const commit = async () => {
    if (draft === null || sent.current?.waiting === draft) return;
    const own = (sent.current = { over: shown, waiting: draft });
    const taken = await submit(draft);
    own.waiting = null;
    if (taken) setDraft((now) => (now === draft ? null : now));
  };
  // The browser's own undo would bring back text that the results are not for.
  const onChange = ({ target, nativeEvent }) => setDraft(nativeEvent.inputType?.startsWith("history") ? null : target.value);
  return h("input", {
    ...props,
    ref: input,
    className: draft === null ? "entered" : "typing",
    type: "text",
    value: draft ?? shown,
    autoComplete: "off",
    spellCheck: false,
    "aria-label": label,
    "aria-invalid": invalid,
    "aria-describedby": invalid ? source : undefined,
    onChange,
    onBlur: commit,
    onKeyDown: ({ key }) => (key === "Enter" ? commit() : key === "Escape" && discard()),
  });
}

const HIGHEST_SOUND = 2e4; // in Hz: a box that holds less takes a bare 300 for hertz

export function NumberBox({ value, parameter, label, source, onValue, onDegrees, digits = 6, inPi }) {
  const submit = (text) => {
    if (onDegrees && inDegrees(text) && parse(text, { unit: "°" }) >= 0) return onDegrees(parse(text, { unit: "°" }));
    const typed = parse(text, { ...parameter, isSound: value < HIGHEST_SOUND });
    if (allowed(typed, parameter)) return onValue(typed);
    say(source, complaint(text, parameter));
    return false;
  };
  return h(Box, { shown: (inPi && parameter.degrees === "phase" && fractionOfPi(value)) || typable(value, parameter, digits), label, source, submit });
}

/** Starts a drag of the slider at `path`, and gives the function that moves it. A release ends it. */
export function grasp(path, parameter, value, source = "page") {
  held?.end();
  const track = (held = new Track(path, parameter, source, value));
  setDragging(true);
  return (next) => held === track && (track.move(next), true);
}

function release() {
  held?.end();
  held = null;
  setDragging(false);
}

/** Runs a slider from its low end to its high one, slowly at first. A click elsewhere skips to the end. */
function run(path, parameter, source) {
  const { low, high } = parameter;
  const [move, start] = [grasp(path, parameter, low, source), performance.now()];
  const step = () => {
    const share = Math.min((performance.now() - start) / REPLAY_MS, 1);
    if (!move(snap(low + (high - low) * share ** 3, parameter))) return held || edit(path, high, source);
    if (share < 1 && store.page === "lessons") requestAnimationFrame(step);
    else release();
  };
  step();
}

/** With `inPi`, a phase is written as a fraction of π where it is one. `replay` labels a button that runs it. */
export function Slider({ path, parameter, shortcuts = [], opening, inPi, replay, children }) {
  const source = useId();
  const stored = useValue(path) ?? opening;
  // A named value, such as "first", stands for a number that the server works out.
  const resolved = useSlot(path);
  const value = typeof stored === "number" ? stored : resolved;
  const { low, high, log, unit, title, symbol, label } = parameter;
  const place = log ? Math.log10 : Number;
  const set = (next) => edit(path, next, source);
  const onKeyDown = (event) => {
    if (!(event.key in KEY_STEPS)) return;
    event.preventDefault();
    set(stepped(value, KEY_STEPS[event.key], parameter));
  };
  return h(
    "div",
    { className: "slider" },
    h(
      "div",
      { className: "head" },
      h("span", { className: "name" }, h("b", null, symbol), " ", h(Explained, { text: title })),
      h(NumberBox, { value, parameter, label: `${label}, typed`, source, onValue: set, inPi }),
      h("span", { className: "unit" }, unit),
    ),
    children,
    h("input", {
      type: "range",
      min: place(low),
      max: place(high),
      step: "any",
      value: place(value),
      "aria-label": label,
      "aria-valuetext": `${rounded(value, 4)} ${unit}`.trim(),
      onChange: ({ target }) => {
        const at = Number(target.value);
        const next = snap(log ? 10 ** at : at, parameter);
        if (held?.path === path) held.move(next);
        else if (next !== stored) set(next);
      },
      onKeyDown,
      onPointerDown: () => grasp(path, parameter, value, source),
    }),
    h(
      "p",
      { className: "help" },
      h(Message, { source }),
      h("span", null, h(Explained, { text: parameter.help })),
      shortcuts.map(([text, target]) => h(SetButton, { key: text, path, value: target, label: text })),
      replay && h("button", { onClick: () => run(path, parameter, source) }, replay),
    ),
  );
}

for (const ending of ["pointerup", "pointercancel", "blur"]) window.addEventListener(ending, release);

/** Bound as `send` describes. It shows `value` if that is given, and else the state at its path. */
function useBinding(binding) {
  const source = useId();
  const stored = useValue(binding.path);
  return ["value" in binding ? binding.value : stored, (next) => send(binding, next, source), source];
}

/** A `length` is stored in half wavelengths, and typed in the design's unit; an `own_length` is stored in that unit too. Typed degrees go to the binding `degrees`. */
export function Field({ parameter: own, digits, length, own_length, degrees, ...binding }) {
  const [stored, onStored, source] = useBinding(binding);
  const lengths = useSlot("length");
  const factor = length ? lengths.half_wavelength : 1;
  const parameter = length || own_length ? inUnit(own, lengths.unit, lengths.half_wavelength) : own;
  const value = typeof stored === "number" ? stored * factor : stored;
  const onValue = (typed) => onStored(typed / factor);
  const onDegrees = degrees && ((typed) => send(degrees, typed, source));
  const label = parameter.unit === "Hz" ? parameter.title : parameter.label;
  return h(
    "label",
    { className: "field" },
    h("span", null, label),
    h(NumberBox, { value, parameter, label, source, onValue, onDegrees, digits }),
    h(Message, { source }),
  );
}

/** The view's `slot`, if it has one, gives the options and the value that they stand at. */
export function Choice({ label, options: fixed, slot, quiet, ...binding }) {
  const menu = useSlot(slot);
  const [own, onValue, source] = useBinding(binding);
  const options = menu?.options ?? fixed;
  const value = menu && !options.some(([option]) => option === own) ? menu.value : own;
  return h(
    "label",
    { className: "field" },
    !quiet && h("span", null, label),
    h(
      "select",
      { value, onChange: ({ target }) => onValue(options[target.selectedIndex][0]), "aria-label": label },
      options.map(([option, text]) => h("option", { key: option, value: option }, text)),
    ),
    h(Message, { source }),
  );
}

export function SetButton({ path, value, label }) {
  return h("button", { "aria-pressed": useValue(path) === value, onClick: () => edit(path, value) }, label);
}

/** A flag, or with `member` whether a list holds that value. `spoken` is its full name. */
export function Toggle({ label, member, spoken, disabled, ...binding }) {
  const [value, onValue, source] = useBinding(binding);
  // An action takes a request, and until its reply the box shows what was asked for.
  const [asked, setAsked] = useState(null);
  const checked = asked ?? (member ? value.includes(member) : value);
  const without = () => value.filter((each) => each !== member);
  const onChange = async () => {
    if (binding.action) setAsked(!checked);
    await onValue(member ? (checked ? without() : [...value, member]) : !checked);
    setAsked(null);
  };
  const box = h("input", { type: "checkbox", checked, onChange, disabled, "aria-label": spoken });
  return h("label", { className: "toggle" }, box, h("span", null, h(Explained, { text: label })), h(Message, { source }));
}

/** `then` is a page to go to afterwards. */
export function ActionButton({ label, name, args, hint, spoken, then }) {
  const source = useId();
  const onClick = async () => (await act(name, args, source)) && then && goTo(then);
  return [h("button", { key: "button", onClick, title: hint, "aria-label": label.length > 1 ? spoken : hint }, label), h(Message, { key: "message", source })];
}
