"""A chart as a Plotly figure.

Figures are plain dictionaries, as `go.Figure` validates too slowly for a drag; the tests put each
one through it. On the screen, assets/js/figure.js adds the template and the page's type size.
"""

import math
from typing import NamedTuple

import numpy as np

from layouts.charts import Axis, Chart, NoChart, Overlay
from layouts.numbers import in_pi
from layouts.templates import CAUTION, INK, Theme
from layouts.traces import Json, Pen, heat_map, without_noise
from layouts.widgets import limits
from nccrb_core.checks import Array
from nccrb_core.state.framing import AxisView

# A log axis spans at least this many decades, so that a flat curve looks flat.
LEAST_DECADES = 0.35


class Range(NamedTuple):
    """The range of an axis as Plotly takes it: on a log axis, the ends are logarithms."""

    log: bool
    low: float
    high: float
    filled: tuple[float, float] | None  # the part that the curves cover, if an end follows them

    @property
    def ends(self) -> tuple[float, float]:
        """As values."""
        if not self.log:
            return self.low, self.high
        return 10 ** max(self.low, -307), 10 ** min(self.high, 308)

    def values_at(self, shares: Array) -> Array:
        """The values that lie at shares of the axis, from 0 to 1."""
        warped = self.low + (self.high - self.low) * shares
        return 10 ** np.minimum(warped, 308) if self.log else warped


def on_screen(content: Chart | Overlay | NoChart, theme: Theme) -> Json:
    if isinstance(content, NoChart):
        return {"message": content.message}
    if isinstance(content, Overlay):
        pen = Pen(theme)
        return {"data": [each for trace in content.traces for each in pen.draw(trace)]}
    chart, (x, y) = content, ranges(content)
    pen = Pen(theme, precise=bool(chart.framing.axes))
    figure = _drawn(chart, pen, x, y)
    data, layout = figure["data"], figure["layout"]
    low, high = y.ends
    data += [
        pen.here(trace, *trace.here)
        for trace in chart.traces
        if trace.here and low <= trace.here[1] <= high
    ]
    if len(chart.current) == 1:
        position = {
            "x0": chart.current[0],
            "x1": chart.current[0],
            "yref": "paper",
            "y0": 0,
            "y1": 1,
        }
        line = {"color": INK.on(theme), "width": 1}
        layout["shapes"].append(
            {"type": "line", "layer": "above", "opacity": 0.45, "line": line} | position
        )
    elif chart.current:
        marker = {
            "symbol": "circle",
            "size": 11,
            "color": "#fff",
            "line": {"color": "#000", "width": 1.5},
        }
        position = {"x": chart.current[:1], "y": chart.current[1:], "showlegend": False}
        data.append({"mode": "markers", "marker": marker, "hoverinfo": "skip"} | position)
    is_plane = bool(chart.heat or chart.equal)
    layout["hovermode"] = "closest" if is_plane else "x"
    layout["xaxis"]["showspikes"] = not is_plane
    layout["clickanywhere"] = bool(chart.pick)
    layout["meta"] = {
        "title": chart.title,
        "notes": chart.remarks,
        "hint": chart.hint,
        "keys": [chart.x.key, chart.y.key],
        "filled": y.filled,
        "handle": chart.handle,
        "pick": [
            {**binding, "parameter": limits(axis.parameter)}
            for binding, axis in zip(chart.pick, (chart.x, chart.y), strict=False)
            if axis.parameter
        ],
    }
    return figure


def _drawn(chart: Chart, pen: Pen, x: Range, y: Range) -> Json:
    data = []
    if heat := chart.heat:
        data.append(heat_map(heat))
    for trace in chart.traces:
        data += pen.draw(trace, x.values_at)
    layout: Json = {
        "xaxis": _axis(chart.x, x, chart.grid),
        "yaxis": _axis(chart.y, y, chart.grid),
        "showlegend": True,
        "shapes": [_band(band.low, band.high, pen.theme) for band in chart.bands],
    }
    if chart.equal:
        layout["yaxis"]["scaleanchor"] = "x"
    if chart.x.key.startswith(("mu", "sky")):  # sources on a line stand at shares of its height
        fixed = {"visible": False, "fixedrange": True}
        layout["yaxis2"] = {"overlaying": "y", "range": [0, 1]} | fixed
    if chart.top_ticks:
        ticks = {"tickvals": list(chart.top_ticks), "ticktext": list(chart.top_ticks.values())}
        above = {"overlaying": "x", "matches": "x", "side": "top", "ticklabelposition": "inside"}
        layout["xaxis2"] = (
            {"showgrid": False, "showline": False, "ticks": "", "tickangle": 0} | above | ticks
        )
        # An axis is drawn only if some trace uses it.
        data.append({"xaxis": "x2", "x": [0], "y": [None], "showlegend": False, "mode": "lines"})
    return {"data": data, "layout": layout}


def ranges(chart: Chart) -> tuple[Range, Range]:
    x = _range(chart.x, chart.framing.view(chart.x.key), [])
    heights = [np.array(chart.y.include, float)]
    for trace in chart.shown if chart.y.span is None else []:
        own = [trace.y] if trace.intervals is None else [trace.y, trace.intervals[:, 1]]
        if chart.framing.axes:
            low, high = x.values_at(np.array([-1e-9, 1 + 1e-9]))
            inside = (trace.x >= low) & (trace.x <= high)
            own = [each[inside] for each in own]
        heights += own
    return x, _range(chart.y, chart.framing.view(chart.y.key), heights)


def _range(axis: Axis, view: AxisView, heights: list[Array]) -> Range:
    log = axis.log if view.scale is None else view.scale == "log"
    values = np.empty(0) if axis.span else np.concatenate(heights)
    values = values[np.isfinite(values)]
    least, most = axis.span or (
        (without_noise(values.min()), without_noise(values.max())) if values.size else (1, 1)
    )
    if log:
        most = most if most > 0 else 1
        if least <= 0:
            least = (
                float(values.min(where=values > 0, initial=most)) if values.size else most / 1000
            )
        least, most = math.log10(least), math.log10(most)
    margin = max(0.05 * (most - least), (LEAST_DECADES - most + least) / 2 if log else 0)
    margin = 0 if axis.span else margin or 0.05 * abs(most) or 1
    typed = [
        None if end is None or (log and end <= 0) else math.log10(end) if log else end
        for end in (view.low, view.high)
    ]
    low = least - margin if typed[0] is None else typed[0]
    high = most + margin if typed[1] is None else typed[1]
    if low >= high:  # one end was typed, beyond the other
        width = 1 if log else abs(low) + abs(high) or 1
        low, high = (low, low + width) if typed[1] is None else (high - width, high)
    filled = (least if typed[0] is None else low, most if typed[1] is None else high)
    return Range(log, low, high, None if axis.span or None not in typed else filled)


def _axis(axis: Axis, shown: Range, grid: bool) -> Json:
    drawn: Json = {
        "title": {"text": axis.label},
        "type": "log" if shown.log else "linear",
        "range": [shown.low, shown.high],
        "showgrid": grid,
    }
    if not axis.label:
        drawn["visible"] = False
    if axis.degrees and not shown.log and shown.high - shown.low >= 170:
        drawn["dtick"] = 30 if shown.high - shown.low < 200 else 90
    is_phase = axis.parameter and axis.parameter.degrees == "phase" and not shown.log
    if is_phase and shown.high - shown.low >= math.pi:
        drawn["tickvals"] = [turns * math.pi / 2 for turns in range(-2, 3)]
        drawn["ticktext"] = list(map(in_pi, drawn["tickvals"]))
    if shown.log:
        decades = shown.high - shown.low
        drawn["dtick"] = 1 + int(decades / 9) if decades > 2.8 else "D2" if decades > 0.9 else None
        # Plain numbers between the decades, where they are short.
        plain = decades <= 2.8 and shown.low > -5.3 and shown.high < 6
        drawn["tickformat"] = "~g" * plain
    if axis.parameter and axis.parameter.integer and not shown.log and shown.high - shown.low < 12:
        drawn["dtick"] = 1
    return drawn


def _band(low: float, high: float, theme: Theme) -> Json:
    colour = CAUTION.on(theme)
    position = {"x0": low, "x1": high, "yref": "paper", "y0": 0, "y1": 1, "layer": "below"}
    return {
        "type": "rect",
        "fillcolor": colour,
        "opacity": 0.16,
        "line": {"color": colour, "width": 2},
    } | position
