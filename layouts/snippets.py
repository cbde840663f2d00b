"""Python programs that print a page's numbers and draw its plots."""

import re
import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from layouts.charts import Chart, Trace
from layouts.figures import ranges
from layouts.templates import MEMBER_MARKERS, STYLES
from layouts.traces import Json, Pen
from nccrb_core.bounds.kinds import Kind
from nccrb_core.checks import Array

FUNCTIONS: dict[str, str] = {
    Kind.UNCALIBRATED: "nccrb.uncalibrated_error",
    Kind.NC_UNCALIBRATED: "lambda s: nccrb.uncalibrated_error(s, noncircular=True)",
}
STYLE_KEYS = ("mode", "line", "marker", "opacity")
OPENING = """\
# This needs nccrb, which brings numpy and plotly along. In a checkout of nccrb, run: pip install .
import numpy as np
from plotly.subplots import make_subplots
"""
COMPUTING = """
import nccrb_core as nccrb

{builder}

{variances}

def rmse(bound, case, values, kept=...):
    \"""Along the plots' axis. `kept` leaves out the terms that are infinite all along it.\"""
    points = [build(**case | {{{axis!r}: value}}) for value in values]
    terms = [variances(bound(point), point).ravel() for point in points]
    return np.sqrt([each[kept].sum() for each in terms])


def gain(case, values, kept=...):
    with np.errstate(invalid="ignore"):
        return (rmse(nccrb.crb, case, values, kept) / rmse(nccrb.nc_crb, case, values, kept)) ** 2


here = {here}
scenario = build(**here)
terms = [variances(bound(scenario), scenario) for bound in (nccrb.crb, nccrb.nc_crb)]
finite = np.isfinite(terms[1]).all(axis=0)
totals = [each.sum(where=finite | (not {partial})) for each in terms]
print("CRB RMSE ({unit}):", float(np.sqrt(totals[0])))
print("NC CRB RMSE ({unit}):", float(np.sqrt(totals[1])))
with np.errstate(invalid="ignore"):
    print("NC gain:", float(totals[0] / totals[1]))
"""
IN_RAD = """\
def variances(bound, scenario):
    return bound.variances
"""


@dataclass(frozen=True)
class Recipe:
    """How a page's scenarios are written: the text of a function `build`, and its keywords."""

    builder: str
    keywords: Callable[[Any], dict[str, Any]]
    here: Any
    variances: str = IN_RAD  # the text of a function that gives the terms of the squared RMSE
    unit: str = "rad"


def program(charts: Sequence[Chart], recipe: Recipe | None = None) -> str:
    """Sweeps are computed again by the `recipe`. Whatever else is on show comes as numbers."""
    text, writer = OPENING, _Writer(recipe)
    if recipe:
        text += COMPUTING.format(
            builder="\n" + recipe.builder,
            variances=recipe.variances,
            unit=recipe.unit,
            partial="finite.any()" if recipe.unit == "deg" else "finite.all()",
            axis=charts[0].x.key,
            here=_call(recipe.keywords(recipe.here)),
        )
    titles = [chart.title for chart in charts]
    lines = [f"figure = make_subplots(1, {len(charts)}, subplot_titles={titles!r})"]
    for column, chart in enumerate(charts, 1):
        lines += writer.chart(chart, f"row=1, col={column}")
    lines += [
        'figure.update_layout(template="simple_white")',
        'figure.write_html("nccrb-figure.html")',
    ]
    lines.append('print("The figure is in nccrb-figure.html")')
    return "\n".join([text, *writer.definitions, "", *lines]) + "\n"


class _Writer:
    def __init__(self, recipe: Recipe | None) -> None:
        self.recipe, self.names, self.pen = recipe, dict[str, str](), Pen("light")

    @property
    def definitions(self) -> list[str]:
        return [f"{name} = {text}" for text, name in self.names.items()]

    def chart(self, chart: Chart, cell: str) -> list[str]:
        lines = []
        if heat := chart.heat:
            x, y = (self._named("axis", _array(values)) for values in heat.map.axes)
            z, label = self._named("cells", _array(heat.map.values.T)), heat.label
            z, label = (f"np.log10({z})", f"log10 of {label}") if heat.log else (z, label)
            lines.append(
                f"figure.add_heatmap(x={x}, y={y}, z={z}, colorbar_title={label!r}, {cell})"
            )
        lines += [self._trace(trace, cell) for trace in chart.shown]
        for name, axis, shown in zip("xy", (chart.x, chart.y), ranges(chart), strict=True):
            scale = "log" if shown.log else "linear"
            ends = f"[{shown.low:.6g}, {shown.high:.6g}]"
            settings = f"title={axis.label!r}, type={scale!r}, range={ends}"
            lines.append(f"figure.update_{name}axes({settings}, {cell})")
        return lines

    def _trace(self, trace: Trace, cell: str) -> str:
        x = self._named("x", _array(trace.x))
        (drawn,) = self.pen.draw(trace)
        style: Json = {key: drawn[key] for key in STYLE_KEYS if key in drawn}
        if trace.member is not None:
            marker = self.pen.marker(MEMBER_MARKERS[trace.member], STYLES[trace.role].colour.light)
            style |= {"mode": "lines+markers", "marker": marker}
        if trace.member is not None or trace.sparse:
            style["marker"]["maxdisplayed"] = 12
        if bars := drawn.get("error_y"):
            style["error_y"] = {
                key: np.nan_to_num(bars[key]).tolist() for key in ("array", "arrayminus")
            }
        parts = [f"name={trace.name!r}", f"x={x}", f"y={self._heights(trace, x)}"]
        parts += [f"{key}={value!r}" for key, value in style.items()]
        parts += ["showlegend=False"] * (not drawn["showlegend"]) + [cell]
        return "figure.add_scatter(\n" + "".join(f"    {part},\n" for part in parts) + ")"

    def _heights(self, trace: Trace, x: str) -> str:
        sweep, recipe = trace.sweep, self.recipe
        if not (sweep and recipe and trace.role in (*Kind, "gain")):
            return self._named("y", _array(trace.y))
        own, here = recipe.keywords(sweep.source), recipe.keywords(recipe.here)
        changes = {key: value for key, value in own.items() if value != here[key]}
        case = self._named("case", f"here | {_call(changes)}") if changes else "here"
        kept = "" if sweep.kept.all() else f", {sweep.kept.tolist()}"
        if trace.role == "gain":
            return f"gain({case}, {x}{kept})"
        return f"rmse({FUNCTIONS.get(trace.role, f'nccrb.{trace.role}')}, {case}, {x}{kept})"

    def _named(self, stem: str, text: str) -> str:
        count = sum(name.startswith(f"{stem}_") for name in self.names.values())
        return self.names.setdefault(text, f"{stem}_{count + 1}")


def _call(keywords: dict[str, Any]) -> str:
    lines = (_wrapped(f"{key}={value!r},") for key, value in keywords.items())
    return "dict(\n" + "\n".join(lines) + "\n)"


def _array(values: Array) -> str:
    numbers = re.sub(r"\b(nan|inf)\b", r"np.\1", repr(np.asarray(values, float).tolist()))
    return f"np.array(\n{_wrapped(numbers)}\n)"


def _wrapped(text: str) -> str:
    indents: dict[str, Any] = {"initial_indent": " " * 4, "subsequent_indent": " " * 5}
    return textwrap.fill(text, 100, break_on_hyphens=False, break_long_words=False, **indents)
