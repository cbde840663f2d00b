"""A chart as a finished figure, at its final size. Importing this loads matplotlib."""

import io
import re
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Literal, NamedTuple

import matplotlib.style
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from layouts.charts import Chart
from layouts.figures import ranges
from layouts.printing import fonts, legends, marks
from layouts.printing.sizes import POINTS_PER_MM, Size
from layouts.printing.styling import KeyPlace, Styling, settings

Format = Literal["svg", "pdf", "png"]
MARGIN, LEADING = 3.0, 1.22  # in points, and as a multiple of the type's size
RASTER_DPI = 300  # of a heat map within a vector file
_DRAWING = threading.Lock()  # matplotlib's settings and its formula parser are shared


class Printed(NamedTuple):
    content: bytes
    warnings: list[str]


def printed(chart: Chart, size: Size, notes: Sequence[str], file_format: Format) -> Printed:
    """`notes` are paragraphs that stand below the axes."""
    with drawn(chart, size, notes) as (figure, warnings):
        dpi = size.dpi if file_format == "png" else min(size.dpi, RASTER_DPI)
        undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": {}}[file_format]
        figure.savefig(file := io.BytesIO(), format=file_format, dpi=dpi, metadata=undated)
        width, height = figure.get_size_inches() * 25.4
    content = file.getvalue()
    if file_format == "svg":
        in_mm = f'width="{width:.4g}mm" height="{height:.5g}mm"'.encode()
        content = re.sub(rb'width="[\d.]+pt" height="[\d.]+pt"', in_mm, content, count=1)
    return Printed(content, warnings)


@contextmanager
def drawn(
    chart: Chart, size: Size, notes: Sequence[str] = ()
) -> Iterator[tuple[Figure, list[str]]]:
    """The figure and warnings about its names. It can be saved only within the block."""
    with _drawing(size):
        chart, paragraphs, warnings = fonts.with_showable_names(chart, list(notes), size.typeface)
        yield _figure(chart, size, paragraphs)[0], warnings


def key_places(chart: Chart, size: Size) -> list[KeyPlace] | None:
    """Where the legend's keys stand within the axes; None if they have no room there."""
    with _drawing(size):
        return _figure(fonts.with_showable_names(chart, [], size.typeface)[0], size, [])[1]


def stand_ins(chart: Chart, size: Size) -> dict[str, str]:
    with _drawing(size):
        return fonts.stand_ins_of(chart, size.typeface)


@contextmanager
def _drawing(size: Size) -> Iterator[None]:
    own = settings(size) | {"svg.hashsalt": "nccrb"}
    with _DRAWING, matplotlib.style.context(["default", own]), np.errstate(all="ignore"):
        yield


def _figure(chart: Chart, size: Size, notes: list[str]) -> tuple[Figure, list[KeyPlace] | None]:
    """Lengths are in points, which at 72 dpi are pixels too."""
    width, points, margin = size.width * POINTS_PER_MM, size.note_points, MARGIN * size.weight**2
    lines = [
        line
        for note in notes
        for line in fonts.wrapped(note, points, width - 2 * margin, size.typeface)
    ]
    below = (len(lines)) * LEADING * points + margin if lines else 0
    plot_height = _height(chart, size) * POINTS_PER_MM
    engine = ConstrainedLayoutEngine(w_pad=margin / 72, h_pad=margin / 72, compress=chart.equal)
    figure = Figure(dpi=72, layout=engine)
    FigureCanvasAgg(figure)
    axes, styling = figure.add_subplot(), Styling(chart.traces, size.weight)
    marks.draw(axes, chart, styling)

    def lay_out(above: float) -> None:
        # A slide grows only if its notes would leave the plot under half its height.
        least = plot_height if size.grows else plot_height / 2
        height = max(plot_height, least + above + below)
        figure.set_size_inches(width / 72, height / 72)
        engine.set(rect=(0, below / height, 1, 1 - (above + below) / height))
        for _ in range(2):  # the first pass settles the ticks, which the second makes room for
            engine.execute(figure)
        axes.apply_aspect()

    lay_out(0)
    keys = [
        [
            entry._replace(label=fonts.in_formulas(entry.text, size.typeface, entry.label))
            for entry in key
        ]
        for key in styling.legend()
    ]
    is_filled = bool(chart.heat and chart.heat.palette != "veil")
    if (places := legends.place_inside(axes, keys, 4 * size.weight, is_filled)) is None:
        lay_out(legends.place_above(axes, keys))
    figure.set_layout_engine("none")
    for index, line in enumerate(reversed(lines)):
        place = margin / 72, (margin + index * LEADING * points) / 72
        figure.text(*place, line, size=points, transform=figure.dpi_scale_trans)
    return figure, places


def _height(chart: Chart, size: Size) -> float:
    """In mm. A drawing to scale gets the height that its shape needs."""
    if not (chart.equal and size.grows):
        return size.height
    x, y = (each.high - each.low for each in ranges(chart))
    least = (0.95 if chart.heat else 0.6) * size.height  # a colour bar's label needs its length
    return min(max(0.8 * size.width * y / x + 12, least), 1.15 * size.height)
