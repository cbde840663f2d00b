"""A chart's traces and heat map in Plotly's terms."""

import base64
import html
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from layouts.charts import Heat, Trace
from layouts.numbers import power_of_ten, short
from layouts.templates import CARD, COLOUR_SCALES, MEMBER_MARKERS, STYLES, Theme
from nccrb_core.checks import Array

Json = dict[str, Any]
ValuesAt = Callable[[Array], Array]
SPARSE_MARKS, MEMBER_MARKS = 22, 7
# Plotly's symbol and the size, for markers that have no Plotly name.
MARKERS = {"speck": ("circle", 4.5), "dash": ("line-ew", 11), "dot": ("circle", 11)}


def without_noise(value: float) -> float:
    """A figure that changed only in its last bits would be sent and drawn again."""
    return float(f"{value:.12g}")


class Pen:
    """Draws traces for one theme."""

    def __init__(self, theme: Theme, precise: bool = False) -> None:
        self.theme = theme
        # Single precision halves a reply, and is enough unless the plot is zoomed.
        self.kind = np.float64 if precise else np.float32
        self.listed: set[str] = set()
        self.converted: dict[int, tuple[Array, Array]] = {}

    def numbers(self, values: Array) -> Array:
        """Contiguous, as orjson needs them. They are cached, as most traces share their x."""
        if (known := self.converted.get(id(values))) is None:
            with np.errstate(over="ignore"):
                known = self.converted[id(values)] = values, np.ascontiguousarray(values, self.kind)
        return known[1]

    def draw(self, trace: Trace, values_at: ValuesAt | None = None) -> list[Json]:
        """`values_at` gives the values that lie at shares of the x axis, from 0 to 1."""
        style = STYLES[trace.role]
        colour = style.colour.on(self.theme)
        drawn: Json = {
            "name": _as_text(trace.listed_as or trace.name),
            "legendgroup": trace.key,
            "showlegend": bool(trace.name) and trace.key not in self.listed,
            "x": self.numbers(trace.x),
            "y": self.numbers(trace.y),
            # Plotly finds the points under the pointer, and assets/js/hover.js shows them.
            "hoverinfo": "none" if trace.name else "skip",
        }
        if trace.name:
            self.listed.add(trace.key)
        if trace.on_shares:
            drawn["yaxis"] = "y2"
        if trace.role == "label":
            texts = [_as_text(text) for text in trace.notes]
            return [drawn | {"mode": "text", "text": texts, "textfont": {"color": colour}}]
        if trace.notes:
            drawn["text"] = trace.notes
        if trace.listed_as or trace.worded:
            drawn["meta"] = {"name": _as_text(trace.name), "worded": trace.worded}
        if trace.intervals is not None:
            drawn["error_y"] = self._bars(trace.y, trace.intervals, colour)
        if trace.marker:
            drawn |= {"mode": "markers", "marker": self.marker(trace.marker, colour)}
            if trace.sparse and values_at is not None:
                kept = _spread(trace.x, values_at, SPARSE_MARKS)
                drawn |= {"x": drawn["x"][kept], "y": drawn["y"][kept], "hoverinfo": "skip"}
            return [drawn]
        width = 5 if trace.pinned else style.width
        dash = ",".join(f"{length:g}px" for length in style.dash) or "solid"
        drawn |= {
            "mode": "lines",
            "line": {"color": colour, "width": width, "dash": dash},
        }
        if trace.role == "floor" and len(trace.y) > 100 and (trace.y == trace.y[0]).all():
            # A level line needs points only for hovering.
            kept = [*range(0, len(trace.y) - 1, 8), -1]
            drawn |= {"x": drawn["x"][kept], "y": drawn["y"][kept]}
        if trace.pinned:
            drawn["opacity"] = 0.33
        if trace.filled:
            drawn |= {"opacity": 0.16, "hoverinfo": "skip", "line": drawn["line"] | {"width": 0}}
        if trace.role == "mask" or trace.filled:
            drawn |= {"fill": "toself", "fillcolor": colour}
        if trace.member is None or values_at is None:
            return [drawn]
        return [drawn | {"showlegend": False}, self._member_marks(drawn, trace, values_at, colour)]

    def marker(self, name: str, colour: str) -> Json:
        """A name that ends in "-open" is hollow."""
        symbol, size = MARKERS.get(name, (name.removesuffix("-open"), 7.5))
        fill, edge = colour, {"color": colour, "width": 0 if name == "speck" else 1.4}
        if name.endswith("-open"):
            fill = CARD.on(self.theme)
        elif name == "dot":
            edge["color"] = CARD.on(self.theme)
        return {"symbol": symbol, "size": size, "color": fill, "line": edge}

    def here(self, trace: Trace, x: float, y: float) -> Json:
        marker = self.marker("dot", STYLES[trace.role].colour.on(self.theme))
        quiet = {"showlegend": False, "hoverinfo": "skip", "cliponaxis": False}
        return {
            "x": [x],
            "y": [without_noise(y)],
            "mode": "markers",
            "marker": marker,
            "legendgroup": trace.key,
        } | quiet

    def _member_marks(self, line: Json, trace: Trace, values_at: ValuesAt, colour: str) -> Json:
        """A family member's markers. Gaps between them hide their line, except in the legend."""
        member = trace.member or 0
        kept = _spread(trace.x, values_at, MEMBER_MARKS, (member + 1) / (len(MEMBER_MARKERS) + 1))
        x, y = np.repeat(line["x"][kept], 2), np.repeat(line["y"][kept], 2)
        y[1::2] = np.nan
        hollow = "-open" * bool(STYLES[trace.role].dash)
        marker = self.marker(MEMBER_MARKERS[member] + hollow, colour)
        return line | {
            "x": x,
            "y": y,
            "mode": "lines+markers",
            "marker": marker,
            "hoverinfo": "skip",
        }

    def _bars(self, y: Array, intervals: Array, colour: str) -> Json:
        with np.errstate(invalid="ignore"):
            # A bar that reaches 0 or ∞ runs off the plot.
            below = y - np.maximum(intervals[:, 0], 1e-6 * y)
            above = np.minimum(intervals[:, 1], 1e6 * y) - y
        return {
            "array": self.numbers(above),
            "arrayminus": self.numbers(below),
            "color": colour,
            "thickness": 1,
            "width": 3,
        }


def _as_text(name: str) -> str:
    """Plotly reads tags in a name, and fills in templates such as %{y}."""
    return html.escape(name, quote=False).replace("%{", "%&#123;")


def _spread(x: Array, values_at: ValuesAt, count: int, offset: float = 0.5) -> list[int]:
    """The indices of about `count` points, evenly along the axis."""
    found = x[:-1].searchsorted(values_at((np.arange(count) + offset) / count))
    return list(dict.fromkeys(found.tolist()))


def colour_span(heat: Heat) -> tuple[float, float]:
    shown = heat.map.values[np.isfinite(heat.map.values)]
    low, high = heat.span or ((float(shown.min()), float(shown.max())) if shown.size else (1, 1))
    if high - low <= 1e-6 * abs(high):
        high = 2 * abs(high) or 1.0
    return low, high


def heat_map(heat: Heat) -> Json:
    """Plotly's colours are linear in z, so for a log scale z holds logarithms."""
    values = np.where(np.isfinite(heat.map.values), heat.map.values, np.nan).T
    low, high = colour_span(heat)
    bar: Json = {"title": {"text": heat.label}}
    if heat.log:
        low, high = math.log10(low), math.log10(high)
        bar |= _log_ticks(low, high)
    return {
        "type": "heatmap",
        "x": heat.map.axes[0],
        "y": heat.map.axes[1],
        "z": _packed(np.log10(values) if heat.log else values),
        "zmin": low,
        "zmax": high,
        "zsmooth": heat.smooth and "fast",
        "colorscale": COLOUR_SCALES[heat.palette],
        "colorbar": bar,
        "hoverongaps": False,
        "hoverinfo": "skip" if heat.palette == "veil" else "none",
        "meta": {"label": heat.label, "log": heat.log},
    }


def _log_ticks(low: float, high: float) -> Json:
    """Ticks for a colour bar. They go past both ends, as a drag may widen it."""
    decades = high - low
    factors = (1,) if decades > 2.5 else (1, 2, 5) if decades > 0.8 else (1, 1.2, 1.5, 2, 3, 5, 7)
    exponents = range(math.floor(low) - 5, math.ceil(high) + 6, 1 + int(decades / 9))
    ticks = [factor * 10.0**exponent for exponent in exponents for factor in factors]
    if decades < 0.3:
        ticks = [tick for tick in ticks if not low <= math.log10(tick) <= high]
        ticks += np.geomspace(10**low, 10**high, 9).tolist()[1::2]
    ticks.sort()
    logs = [math.log10(tick) for tick in ticks]
    if decades > 2.5 and (high >= 4 or low <= -3):
        return {"tickvals": logs, "ticktext": [power_of_ten(round(log)) for log in logs]}
    return {"tickvals": logs, "ticktext": list(map(_tick, ticks))}


def _tick(value: float) -> str:
    return short(value).replace("1.00×", "").replace(".00×", "×")


def _packed(values: Array) -> Json:
    with np.errstate(over="ignore"):
        data = np.ascontiguousarray(values, "<f4")
    rows, columns = data.shape
    return {
        "dtype": "f4",
        "bdata": base64.b64encode(data.data).decode(),
        "shape": f"{rows},{columns}",
    }
