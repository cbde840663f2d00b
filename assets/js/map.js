// A heat map over two sliders, from layouts/explorer/heat_map.py.

import { Axes, inArea, pointerAt, scale, useClip } from "./axes.js";
import { BAR_EMS, ColourBar, HeatImage, HeatTip } from "./heat.js";
import { heading } from "./legend.js";
import { edit } from "./live.js";
import { dotsPath } from "./marks.js";
import { snap } from "./numbers.js";
import { h, useState } from "./store.js";

export function HeatMap({ figure, size }) {
  const { width, height, em } = size;
  const { title, heat, current, paths, note } = figure;
  const [pointer, setPointer] = useState(null);
  const [head, top] = heading(title, [{ name: note, style: "remark" }], size);
  const x = scale(figure.x, 5.3 * em, width - BAR_EMS * em);
  const y = scale(figure.y, height - 3.3 * em, top);
  const [clip, clipped] = useClip(x, y);
  const onClick = (event) => {
    const at = pointerAt(event);
    if (!inArea(at, x, y)) return;
    edit(paths[0], snap(x.invert(at[0]), figure.x));
    edit(paths[1], snap(y.invert(at[1]), figure.y));
  };
  return h(
    "svg",
    {
      width,
      height,
      role: "img",
      "aria-label": title,
      className: "pickable",
      onClick,
      onPointerMove: (event) => setPointer(pointerAt(event)),
      onPointerLeave: () => setPointer(null),
    },
    clip,
    head,
    h("g", clipped, h(HeatImage, { heat, x, y, className: "cells" })),
    h(Axes, { x, y, em, grid: false }),
    h(ColourBar, { bar: heat.bar, x, y, em }),
    h("path", { className: "here", d: dotsPath([[x(current[0]), y(current[1])]], 0.45 * em) }),
    h(HeatTip, { heat, pointer, x, y, em }),
  );
}
