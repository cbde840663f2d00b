"""A chart as a figure for a paper or a slide: light, at its final size, with no interface text."""

import html
import textwrap
from dataclasses import replace
from typing import NamedTuple

from layouts.charts import Chart
from layouts.figures import drawn, ranges
from layouts.templates import TEMPLATES
from layouts.traces import Json, Pen

PIXELS_PER_MM, PIXELS_PER_POINT = 96 / 25.4, 96 / 72
# Each stack is about as wide as the font that stands for it in a PDF.
SERIF, SANS = "Times New Roman, Times, Liberation Serif, serif", "Verdana, DejaVu Sans, sans-serif"


class Size(NamedTuple):
    label: str
    width: float  # mm
    height: float
    points: float
    font: str
    dpi: int
    grows: bool = True  # with its legend and its notes


SIZES = {
    "column": Size("One column (88 mm)", 88, 62, 9, SERIF, 600),
    "page": Size("Two columns (181 mm)", 181, 90, 10, SERIF, 600),
    "slide": Size("Slide (16:9)", 254, 142.875, 16, SANS, 192, grows=False),
}


def for_print(chart: Chart, size: Size, caption: str = "", assumed: str = "") -> Json:
    """With a `caption`, the picture also has its title, and then what is `assumed`."""
    chart = replace(chart, traces=chart.shown)
    em, width = size.points * PIXELS_PER_POINT, round(size.width * PIXELS_PER_MM)
    figure = drawn(chart, Pen("light", em / 17, precise=True), *ranges(chart))
    letters = int(width / em / (0.48 if size.font == SERIF else 0.6))
    caption = ", ".join(part.replace(" ", "\N{NO-BREAK SPACE}") for part in caption.split(", "))
    remarks = [
        *chart.remarks,
        *([f"{chart.title}. {caption}. {assumed}".strip()] if caption else []),
    ]
    lines = [line for remark in remarks for line in textwrap.wrap(remark, letters)]
    names = [trace["name"] for trace in figure["data"] if trace.get("showlegend")]
    height = (size.width * 0.8 if chart.equal and size.grows else size.height) * PIXELS_PER_MM
    if size.grows:
        height += 1.3 * em * len(lines) + 19 * _legend_rows(names, letters - 12, em)
    layout, black = figure["layout"], {"color": "#000", "size": em}
    left = 4.6 * em
    layout |= {
        "template": TEMPLATES["light"],
        "width": width,
        "height": round(height),
        "font": {"family": size.font} | black,
        "legend": {"font": black, "maxheight": 1},
        "margin": {
            "l": left,
            "r": em,
            "t": 0.7 * em,
            "b": (3.3 + 0.5 * bool(lines) + 1.3 * len(lines)) * em,
        },
        "meta": {"dpi": size.dpi, "millimetres": [size.width, round(height) * size.width / width]},
    }
    for name in ("xaxis", "yaxis"):
        layout[name]["title"] |= {"font": black, "standoff": 0.4 * em}
        layout[name] |= {"linecolor": "#000", "tickcolor": "#000", "mirror": True}
        if layout[name].get("tickformat") == "":  # Plotly enlarges powers of ten
            layout[name]["tickfont"] = {"size": 0.85 * em}
    if chart.heat:
        figure["data"][0]["colorbar"]["title"]["font"] = black
    if lines:
        text = "<br>".join(html.escape(line, quote=False) for line in lines)
        corner = {
            "xref": "paper",
            "yref": "paper",
            "x": 0,
            "y": 0,
            "xanchor": "left",
            "yanchor": "top",
        }
        shift = {"xshift": 2 - left, "yshift": -3.5 * em, "align": "left", "showarrow": False}
        layout["annotations"] = [{"text": text} | corner | shift]
    return figure


def _legend_rows(names: list[str], letters: int, em: float) -> int:
    rows, room = 0, 0.0
    for width in (len(name) + 50 / (0.48 * em) for name in names):
        rows, room = (rows, room - width) if width <= room else (rows + 1, letters - width)
    return rows
