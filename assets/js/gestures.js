// The canvas's pointer and key handlers.

import { edit, setDragging } from "./live.js";
import { nearestMark } from "./marks.js";
import { inArea, pointerAt } from "./scales.js";
import * as sensors from "./sensors.js";
import { store, useRef, useState } from "./store.js";

const CLICK_PIXELS = 4;
export const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
/** The reference's marker hangs below its point, so that it can be told from a sensor there. */
export const MARKER_DROP = 15;

/**
 * Pointer handlers for an element. `begin(at, event)` may return {move(at, by), end(moved)},
 * all in pixels; `move` is called only once the pointer has left the place of a click.
 * A rewritten document stops the gesture, which would otherwise bring the old values back.
 */
export function useDrag(begin) {
  const gesture = useRef(null);
  const overtaken = ({ rewrites }) => rewrites !== store.rewrites;
  const finish = (event) => {
    const current = gesture.current;
    if (current?.id !== event.pointerId) return;
    gesture.current = null;
    current.end?.(current.moved || overtaken(current) || event.type === "pointercancel");
  };
  return {
    onPointerDown(event) {
      const start = pointerAt(event);
      const handlers = event.isPrimary && event.button < 2 && begin(start, event);
      if (!handlers) return;
      event.currentTarget.setPointerCapture(event.pointerId);
      gesture.current = { ...handlers, start, down: [event.clientX, event.clientY], id: event.pointerId, rewrites: store.rewrites };
    },
    onPointerMove(event) {
      const current = gesture.current;
      if (current?.id !== event.pointerId || overtaken(current)) return;
      // On the screen, as the element itself may shift when the text around it changes.
      const by = [event.clientX - current.down[0], event.clientY - current.down[1]];
      current.moved ||= Math.hypot(...by) > CLICK_PIXELS;
      if (current.moved) current.move(current.start.map((pixel, axis) => pixel + by[axis]), by);
    },
    onPointerUp: finish,
    onPointerCancel: finish,
  };
}

/** The canvas's handlers, and the corners of the selection box while one is drawn. */
export function useSensorGestures(viewport, marks, marker, panning) {
  const [box, setBox] = useState(null);
  const { x, y, pixel } = viewport;
  const { design } = store.doc.editor;
  const inPlane = (pair) => pair.slice(0, design.positions[0].length);

  /** Calls `apply` with the shift that takes `point` to the pointer, snapped. */
  const carrying = (whole, apply) => (_, [dx, dy]) => {
    const point = sensors.seen(whole);
    const target = sensors.snapped(inPlane([point[0] + dx * pixel, point[1] - dy * pixel]), pixel);
    setDragging(true);
    apply(target.map((value, axis) => value - point[axis]));
  };

  const onSensor = (index, adding) => {
    const before = sensors.selected();
    const had = before.includes(index);
    if (!had) sensors.select(adding ? [...before, index] : [index]);
    return {
      move: carrying(design.positions[index], (by) => sensors.moveSelected(by, design.positions)),
      end: (moved) => !moved && had && sensors.select(before.filter((i) => (i === index) !== adding)),
    };
  };

  const onEmpty = (start, adding) => {
    const before = adding ? sensors.selected() : [];
    const between = (mark, at) => mark.every((value, axis) => (value - start[axis]) * (value - at[axis]) <= 0);
    return {
      move(at) {
        setBox([start, at]);
        sensors.select([...marks.keys()].filter((i) => before.includes(i) || between(marks[i], at)));
      },
      end(moved) {
        setBox(null);
        if (!moved) sensors.addSensor(sensors.snapped(inPlane([x.invert(start[0]), y.invert(start[1])]), pixel));
      },
    };
  };

  const handlers = useDrag((at, event) => {
    if (!inArea(at, x, y)) return null;
    if (panning || event.button === 1 || event.altKey) return { move: (_, by) => viewport.pan(by) };
    const index = nearestMark([...marks, [marker[0], marker[1] + MARKER_DROP]], at, event);
    const adding = event.shiftKey || event.ctrlKey || event.metaKey;
    if (index < 0) return onEmpty(at, adding);
    if (index < marks.length) return onSensor(index, adding);
    const reference = sensors.referenceOf(design);
    return { move: carrying(reference, (by) => edit(sensors.REFERENCE, sensors.shifted(reference, by), sensors.CANVAS)) };
  });
  return [handlers, box];
}

export function onCanvasKey(event, viewport, halfWavelength) {
  const { snap, snap_step } = store.doc.editor;
  const step = (snap ? snap_step : halfWavelength / 10) * (event.shiftKey ? 5 : 1);
  const arrow = ARROWS[event.key];
  const plain = {
    n: () => sensors.selectNext(1),
    p: () => sensors.selectNext(-1),
    a: () => sensors.addBeside(halfWavelength),
    delete: sensors.removeSelected,
    backspace: sensors.removeSelected,
    escape: () => sensors.select([]),
    "+": () => viewport.zoom(1.4),
    "-": () => viewport.zoom(1 / 1.4),
    0: viewport.fit,
  };
  const nudge = () =>
    sensors.selected().length
      ? sensors.moveSelected(arrow.map((sign) => sign * step))
      : viewport.pan([-30 * arrow[0], 30 * arrow[1]]);
  const commands = event.ctrlKey || event.metaKey ? { a: sensors.selectAll } : plain;
  const command = arrow ? nudge : commands[event.key.toLowerCase()];
  if (!command) return;
  event.preventDefault();
  command();
}
