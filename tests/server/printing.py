"""A page's print figure as matplotlib's own objects, and what a journal's editor would check."""

import numpy as np
from matplotlib.legend import Legend
from matplotlib.text import Text

from callbacks.messages import parsed
from callbacks.shown import ShownRequest
from tests.server.browsing import dumped


def figure_of(document, page, plot="rmse", **request):
    """The chart that is printed, and the author's options."""
    asked = parsed(ShownRequest, {"state": dumped(document), "page": page, **request})
    return asked.shown(4).figure(plot)


def legends_of(figure):
    return figure.findobj(Legend)


def assert_nothing_is_cut(figure):
    figure.canvas.draw()
    paper = figure.bbox.padded(0.5)
    boxes = [axes.get_tightbbox() for axes in figure.axes]
    boxes += [each.get_window_extent() for each in (*figure.texts, *legends_of(figure))]
    for line in figure.axes[0].lines:
        if line.get_linestyle() == "None" and len(line.get_xdata()):
            assert not line.get_clip_on()
            boxes.append(line.get_window_extent())
    for box in boxes:
        assert paper.contains(*box.p0), box
        assert paper.contains(*box.p1), box
    assert min(text.get_size() for text in figure.findobj(Text) if text.get_text()) >= 7


def assert_legends_cover_nothing(figure):
    """Each line is followed in small steps, as a legend could lie between two of its points."""
    axes, boxes = figure.axes[0], [each.get_window_extent() for each in legends_of(figure)]
    assert len(boxes) < 2 or not boxes[0].fully_overlaps(boxes[1])
    for line in axes.lines:
        points = line.get_transform().transform(line.get_xydata())
        if line.get_linestyle() != "None":
            points = np.linspace(points[:-1], points[1:], 50).reshape(-1, 2)
        (left, bottom), (right, top) = axes.bbox.get_points()
        x, y = points.T
        seen = points[(x >= left) & (x <= right) & (y >= bottom) & (y <= top)]
        assert not any(box.count_contains(seen) for box in boxes)
