// @ts-check
// Keeps a dcc.Graph up to date. Plotly draws at rest; during a drag, overlay.js draws on its axes.

import { styled, sameFrame, sameQuantities, withHeldRanges } from "./figure.js";
import { framingPath, listen } from "./handling.js";
import { Hover, readingOf } from "./hover.js";
import { Overlay } from "./overlay.js";
import { scale, useSize } from "./scales.js";
import { h, setBusy, store, update, useEffect, useMemo, useRef, useState, useStore, valueAt } from "./store.js";

const LEAST_HEIGHT = 200; // of the data area, in pixels
let serial = 0;

/**
 * `children` is the dcc.Graph whose id is "page-slot". `above(frame, figure)` draws on top of it.
 * `figure` must keep its identity for as long as it is the same.
 * @param {Props} props
 */
export function Graph({ slot, figure, above, children }) {
  const [ref, size] = useSize();
  const [frame, setFrame] = useState(/** @type {Frame | null} */ (null));
  const [revision, setRevision] = useState(0); // counts the times that the user has moved Plotly's axes
  const [reading, setReading] = useState(/** @type {Reading | null} */ (null));
  const [dragging, theme, lecture] = [useStore((s) => s.dragging), useStore((s) => s.theme), useStore((s) => s.lecture)];
  const hidden = useStore(({ doc }) => String(valueAt(doc, `${framingPath()}.hidden`) ?? ""));
  const own = useRef(/** @type {Props} */ ({ id: `${store.page}-${slot}` })).current;

  const wanted = useMemo(() => {
    const plain = size && figure && styled(figure, size.em, hidden ? hidden.split(",") : []);
    return (own.wanted = plain && store.holding ? withHeldRanges(plain, own.wanted) : plain);
  }, [figure, size, theme, hidden, revision, lecture]);

  // Plotly would need several frames to widen an axis, so during a drag the overlay draws a log axis too.
  const axis = wanted?.layout.yaxis;
  const outgrown = frame && axis?.type === "log" && axis.dtick && sameQuantities(wanted, frame.figure) &&
    String(axis.range) !== String(frame.figure.layout.yaxis.range);

  // One figure at a time goes to Plotly, and the latest wins.
  useEffect(() => {
    // Plotly follows a new size a moment later.
    const isResizing = frame && size && Math.abs(frame.margins + frame.y.from - frame.y.to - size.height) > 1.5;
    setBusy(own, Boolean(figure) && (frame?.figure !== wanted || Boolean(isResizing)));
    if (!wanted || own.drawing || frame?.figure === wanted) return;
    if (dragging && frame && sameFrame(outgrown ? withAxisOf(wanted, frame.figure) : wanted, frame.figure)) return;
    const text = JSON.stringify(wanted);
    // With equal scales, each change of size would widen the ranges further, so they are sent anew.
    const isResized = wanted.layout.yaxis.scaleanchor && own.size !== size;
    if (frame && text === own.text && !isResized) {
      own.sent = wanted;
      // Plotly may have drawn at a new size since this render, so `frame` may be out of date.
      return setFrame((now) => now && { ...now, figure: wanted });
    }
    const copy = JSON.parse(text); // Plotly writes into what it is given
    Object.assign(own, { text, size, sent: wanted, drawing: (copy.layout.meta.serial = ++serial) });
    // dcc.Graph throws if it is removed between getting a figure and starting to draw it, as when
    // one reply changes both the figure and the page. In a task of its own, nothing comes between.
    setTimeout(() => ref.current && dash_clientside.set_props(own.id, { figure: copy }));
  });

  useEffect(() => {
    if (!wanted) return;
    /** @param {Json} graph */
    const onDrawn = (graph) => {
      if (own.drawing && graph.layout?.meta?.serial !== own.drawing) return;
      own.drawing = 0;
      setReading(null);
      // Render at once, or what is drawn on top of Plotly's axes would lag them by one frame.
      ReactDOM.flushSync(() => setFrame({ ...scalesOf(graph), figure: own.sent }));
    };
    const onMoved = () => {
      own.text = "";
      setRevision((count) => count + 1);
    };
    /** @param {Json[]} [points] */
    const onHover = (points) => setReading(points?.length ? readingOf(own.sent.layout, points) : null);
    return listen(ref.current, () => own.wanted, { onDrawn, onMoved, onHover });
  }, [Boolean(wanted)]);

  useEffect(() => {
    if (frame && !dragging) update({ plots: { ...store.plots, [slot]: frame.figure } });
  }, [frame?.figure, dragging]);
  useEffect(() => () => {
    setBusy(own, false);
    update({ plots: { ...store.plots, [slot]: undefined } });
  }, []);

  own.overlaid = Boolean(frame && frame.figure !== wanted && (dragging || own.overlaid) && sameQuantities(wanted, frame.figure));
  const state = !frame ? "undrawn" : !own.overlaid ? "" : outgrown ? "overlaid outgrown" : "overlaid";
  return h(
    "div",
    // The legend and the axes take what they need, and the page makes room for the rest.
    { className: `graph ${state}`, ref, style: { minHeight: frame ? Math.ceil(LEAST_HEIGHT + frame.margins) + 1 : undefined } },
    h("div", { className: "plotly-place" }, wanted && children),
    !frame && h("p", { className: "instead" }, "Drawing…"),
    // The size is in pixels, as the browser would otherwise lay these out several times for each move.
    size && h(
      "div",
      { className: "layers", style: { width: size.width, height: size.height } },
      own.overlaid && frame && h(Overlay, { figure: wanted, x: frame.x, y: outgrown ? scale(axis.range, frame.y.from, frame.y.to, true) : frame.y, outgrown }),
      above?.(frame, own.overlaid ? wanted : frame?.figure),
    ),
    reading && frame && !dragging && h(Hover, { reading, frame }),
  );
}

/** @type {(figure: Json, other: Json) => Json} */
const withAxisOf = (figure, other) => ({ ...figure, layout: { ...figure.layout, yaxis: other.layout.yaxis } });

/** @param {Json} graph */
function scalesOf({ _fullLayout: { xaxis, yaxis, height } }) {
  return {
    margins: height - yaxis._length,
    x: scale([...xaxis.range], xaxis._offset, xaxis._offset + xaxis._length, xaxis.type === "log"),
    y: scale([...yaxis.range], yaxis._offset + yaxis._length, yaxis._offset, yaxis.type === "log"),
  };
}
