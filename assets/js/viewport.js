// The part of the plane that the canvas shows, on equal axes.

import { clamp } from "./numbers.js";
import { scale } from "./scales.js";
import { boundsOf, handMade } from "./sensors.js";
import { useRef, useState } from "./store.js";

/** Scales about a centre, at `pixel` units a pixel, within `frame` (left, right, bottom, top). */
function equalScales([cx, cy], pixel, [left, right, bottom, top]) {
  const axis = (centre, from, to) => {
    const half = (Math.abs(to - from) / 2) * pixel;
    return scale([centre - half, centre + half], from, to);
  };
  return [axis(cx, left, right), axis(cy, bottom, top)];
}

/** It fits the sensors and `others` anew when `setting` changes, or their extent but not by hand. */
export function useViewport(positions, others, { unit, half_wavelength }, frame, setting) {
  const [, redraw] = useState(null);
  const state = useRef({}).current;
  const outline = `${boundsOf(positions)} ${unit}`;
  if (setting !== state.setting || (outline !== state.outline && positions !== handMade)) state.view = null;
  Object.assign(state, { outline, setting });
  if (!state.view) {
    const bounds = boundsOf([...positions, ...others]);
    const widest = Math.max(...bounds.map(([low, high]) => high - low)) || 2 * half_wavelength;
    const spans = bounds.map(([low, high]) => high - low + 0.45 * widest);
    state.view = { centre: bounds.map(([low, high]) => (low + high) / 2), spans };
  }
  const { centre, spans } = state.view;
  const pixel = Math.max(spans[0] / (frame[1] - frame[0]), spans[1] / (frame[2] - frame[3]));
  const line = positions[0].length === 1;
  const [x, y] = equalScales([centre[0], line ? 0 : centre[1]], pixel, frame);
  const show = (view) => redraw((state.view = view) ?? {});
  return {
    x,
    y,
    pixel,
    fit: () => show(null),
    pan: ([dx, dy]) => show({ spans, centre: [centre[0] - dx * pixel, centre[1] + dy * pixel] }),
    zoom(wanted, about = centre) {
      const factor = clamp(pixel / wanted, 1e-10, 1e8) / pixel;
      show({
        spans: spans.map((span) => span * factor),
        centre: centre.map((value, axis) => about[axis] + (value - about[axis]) * factor),
      });
    },
  };
}
