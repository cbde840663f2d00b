"""Places a figure's keys: inside the axes where no curve runs, and else above them."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.legend import Legend
from matplotlib.legend_handler import HandlerTuple
from matplotlib.lines import Line2D
from matplotlib.transforms import Bbox, ScaledTranslation

from layouts.printing.styling import Entry, KeyPlace

# Corners come first, as shares of the room that a key leaves: across, and up.
PLACES = [(1, 1), (0, 0), (0, 1), (1, 0), (0.5, 1), (0.5, 0), (1, 0.5), (0, 0.5)]
PLACES += [(x, y) for x in (1, 0) for y in (0.75, 0.25)]
PLACES += [(x, y) for x in (0.75, 0.25) for y in (1, 0)]


def _legend(axes: Axes, key: Sequence[Entry], columns: int, **placing: Any) -> Legend:
    samples = [tuple(Line2D([], [], **look) for look in entry.looks) for entry in key]
    legend = Legend(
        axes,
        samples,
        [entry.label for entry in key],
        ncols=columns,
        handler_map={tuple: HandlerTuple(ndivide=None, pad=0.1)},
        borderaxespad=0,
        **placing,
    )
    legend.set_in_layout(False)
    return legend


def place_inside(
    axes: Axes, keys: Sequence[Sequence[Entry]], gap: float, is_filled: bool
) -> list[KeyPlace] | None:
    """Adds all the keys or none. `gap` is their distance from the frame, in pixels.

    Axes that are filled with a map have no room.
    """
    frame, taken, places = axes.get_window_extent().padded(-gap), list[Bbox](), list[KeyPlace]()
    paths = [line.get_transform().transform_path(line.get_path()) for line in axes.lines]
    drawn = [
        (path, line.get_linestyle() != "None") for path, line in zip(paths, axes.lines, strict=True)
    ]
    taken += [text.get_window_extent() for text in axes.texts]
    taken += [frame] * is_filled

    def is_free(box: Bbox) -> bool:
        wider = box.padded(0.8 * gap)
        return not any(map(wider.overlaps, taken)) and not any(
            path.intersects_bbox(wider, filled=False)
            if is_line
            else wider.count_contains(path.vertices)
            for path, is_line in drawn
        )

    for key in keys:
        found = next((each for each in _boxes(axes, key, frame) if is_free(each[1])), None)
        if not found:
            return None
        columns, box = found
        x, y = axes.transAxes.inverted().transform(box.p0).round(3).tolist()
        places.append(KeyPlace((x, y), columns))
        taken.append(box)
    for key, (corner, columns) in zip(keys, places, strict=True):
        axes.add_artist(_legend(axes, key, columns, loc="lower left", bbox_to_anchor=corner))
    return places


def _boxes(axes: Axes, key: Sequence[Entry], frame: Bbox) -> Iterator[tuple[int, Bbox]]:
    for columns in range(1, min(len(key), 3) + 1):
        size = _legend(axes, key, columns, loc="center").get_window_extent().size
        if (room := np.subtract(frame.size, size)).min() >= 0:
            for place in PLACES:
                corner = frame.p0 + room * np.array(place)
                yield columns, Bbox([corner, corner + size])


def place_above(axes: Axes, keys: Sequence[Sequence[Entry]]) -> float:
    """Adds the keys at the top of the figure, in few rows. Returns their height in pixels."""
    figure, height = axes.figure, 2.0
    assert figure
    for key in keys:
        for columns in range(len(key), 0, -1):
            legend = _legend(axes, key, columns, loc="upper center", frameon=False)
            if (box := legend.get_window_extent()).width <= figure.bbox.width:
                break
        # The anchor follows the figure's top when that grows.
        below_top = ScaledTranslation(0, -height / figure.dpi, figure.dpi_scale_trans)
        legend.set_bbox_to_anchor((0.5, 1), figure.transFigure + below_top)
        legend.set_clip_on(False)
        figure.add_artist(legend)
        height += box.height
    return height
