"""Python programs that print a page's numbers and draw its plots.

A program holds each curve's scenario as a link, and has `nccrb_core.load` move it along the axis.
So it computes its curves from the very scenarios that the page uses.
"""

import re
import textwrap
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from layouts.charts import Chart, Trace
from layouts.curves import in_words
from layouts.figures import ranges
from layouts.templates import MEMBER_MARKERS, STYLES
from layouts.traces import Json, Pen
from nccrb_core.bounds.kinds import Kind
from nccrb_core.checks import Array
from nccrb_core.state.design import Design
from nccrb_core.state.document import OPENING, to_link
from nccrb_core.state.explorer import PairSettings
from nccrb_core.state.plots import AngleUnit
from nccrb_core.studies.results.curves import Setting, Sweep

FUNCTIONS: dict[str, str] = {
    Kind.UNCALIBRATED: "nccrb.uncalibrated_error",
    Kind.NC_UNCALIBRATED: "lambda s, effort: nccrb.uncalibrated_error(s, True, effort=effort)",
}
STYLE_KEYS = ("mode", "line", "marker", "opacity", "fill", "fillcolor")
ADDRESS = "http://localhost:8050/"
IMPORTS = """\
# This needs nccrb, which brings numpy and plotly along. In a checkout of nccrb, run: pip install .
import numpy as np
from plotly.subplots import make_subplots
"""
HELPERS = '''
import nccrb_core as nccrb


def rmse(bound, scenario, terms, kept=True):
    """`kept` leaves out interferers, and the terms that are infinite all along the axis."""
    found = bound(scenario, effort=3600)  # close sources may need extended precision
    return np.sqrt(terms(found, scenario).sum(axis=(-2, -1), where=kept))


def gain(*curve):
    with np.errstate(invalid="ignore"):
        return (rmse(nccrb.crb, *curve) / rmse(nccrb.nc_crb, *curve)) ** 2

'''
# Each gives the terms that add up to the squared RMSE, one row for each source.
TERMS = {
    "of_mu": """
def of_mu(bound, scenario):
    return bound.variances
""",
    "of_one_angle": """
def of_one_angle(bound, scenario):
    return bound.variances[..., :1] * np.degrees(1) ** 2
""",
    "of_direction": '''
def of_direction(bound, scenario):
    """The total weights an error in azimuth by the cosine of the elevation."""
    weights = np.cos(np.radians(scenario.directions_deg[..., 1:] * [1, 0]))
    return bound.variances[..., :2] * np.degrees(weights) ** 2
''',
    "of_theta_as_mu": '''
def of_theta_as_mu(bound, scenario):
    """With tolerances the unknown is theta, and the plot shows mu = pi sin(theta)."""
    return bound.variances * (np.pi * np.cos(np.radians(scenario.directions_deg[..., :1]))) ** 2
''',
}
READ_OUTS = """\
scenario = nccrb.load({link}, along=("snr", {snr!r}))
print("CRB RMSE ({unit}):", rmse(nccrb.crb, scenario, {terms}))
print("NC CRB RMSE ({unit}):", rmse(nccrb.nc_crb, scenario, {terms}))
print("NC gain:", gain(scenario, {terms}))
"""


class Current(NamedTuple):
    """The page's own scenario, whose read-outs the program prints."""

    setup: PairSettings | Design
    settings: tuple[Setting, ...]
    unit: AngleUnit
    summed: Array  # (d, T): the terms that make up the total


def program(
    charts: Sequence[Chart], current: Current | None = None, notes: Sequence[str] = ()
) -> str:
    """With a `current` scenario, the sweeps are computed again. All else comes as numbers."""
    writer = _Writer(current)
    read_outs = [writer.read_outs(current)] if current else []
    titles = [chart.title for chart in charts]
    lines = [f"figure = make_subplots(1, {len(charts)}, subplot_titles={titles!r})"]
    for column, chart in enumerate(charts, 1):
        lines += writer.chart(chart, f"row=1, col={column}")
    lines += [
        'figure.update_layout(template="simple_white")',
        'figure.write_html("nccrb-figure.html")',
        'print("The figure is in nccrb-figure.html")',
    ]
    head = IMPORTS + (HELPERS if current else "")
    head += "".join(f"{TERMS[name]}\n" for name in writer.terms_used)
    remarks = [f"# {line}" for note in notes for line in textwrap.wrap(note, 98)]
    definitions = [f"{name} = {text}" for text, name in writer.names.items()]
    return "\n".join([head, *remarks, *definitions, "", *read_outs, *lines]) + "\n"


class _Writer:
    """Writes the calls that draw charts, and collects the definitions that those calls need."""

    def __init__(self, current: Current | None) -> None:
        self.current, self.pen = current, Pen("light")
        self.names: dict[str, str] = {}  # of variables, by the text of their value
        self.terms_used: list[str] = []

    def read_outs(self, current: Current) -> str:
        setup, _, unit, summed = current
        terms = self._terms(setup, unit, summed)
        return READ_OUTS.format(
            link=self._link(current, unit), snr=setup.snr, unit=unit, terms=terms
        )

    def chart(self, chart: Chart, cell: str) -> list[str]:
        lines = []
        if heat := chart.heat:
            x, y = (self._named("axis", _array(values)) for values in heat.map.axes)
            z, label = self._named("cells", _array(heat.map.values.T)), heat.label
            z, label = (f"np.log10({z})", f"log10 of {label}") if heat.log else (z, label)
            lines.append(
                f"figure.add_heatmap(x={x}, y={y}, z={z}, colorbar_title={label!r}, {cell})"
            )
        lines += [self._trace(trace, chart.x.key, cell) for trace in chart.shown]
        for name, axis, shown in zip("xy", (chart.x, chart.y), ranges(chart), strict=True):
            scale = "log" if shown.log else "linear"
            ends = f"[{shown.low:.6g}, {shown.high:.6g}]"
            settings = f"title={axis.label!r}, type={scale!r}, range={ends}"
            lines.append(f"figure.update_{name}axes({settings}, {cell})")
        return lines

    def _trace(self, trace: Trace, axis: str, cell: str) -> str:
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
        parts = [f"name={trace.name!r}", f"x={x}", f"y={self._heights(trace, axis, x)}"]
        parts += [f"{key}={value!r}" for key, value in style.items()]
        parts += ["showlegend=False"] * (not drawn["showlegend"]) + [cell]
        return "figure.add_scatter(\n" + "".join(f"    {part},\n" for part in parts) + ")"

    def _heights(self, trace: Trace, axis: str, x: str) -> str:
        sweep, current = trace.sweep, self.current
        if not (sweep and current and trace.role in (*Kind, "gain")) or _is_given(trace, sweep):
            return self._named("y", _array(trace.y))
        link = self._link(sweep, current.unit)
        terms = self._terms(sweep.setup, current.unit, sweep.kept)
        bound = FUNCTIONS.get(trace.role, f"nccrb.{trace.role}")
        call = "gain(" if trace.role == "gain" else f"rmse({bound}, "
        if axis == "sensors":  # arrays of different sizes cannot form one batch
            each = f"[nccrb.load({link}, along=('sensors', count)) for count in {x}]"
            return f"[{call}each, {terms}) for each in {self._named('scenarios', each)}]"
        batch = self._named("batch", f"nccrb.load({link}, along=({axis!r}, {x}))")
        return f"{call}{batch}, {terms})"

    def _link(self, shown: Sweep | Current, unit: AngleUnit) -> str:
        """The name of a link to a page that shows this scenario, with its numbers as a comment."""
        setup = shown.setup
        numbers = in_words(each for each in shown.settings if isinstance(each.value, int | float))
        if isinstance(setup, PairSettings):
            link = f"{ADDRESS}#{to_link(OPENING.with_explorer(pair=setup, unit=unit))}"
        else:
            if unit == "rad":  # with a pattern or tolerances, the link would open in degrees
                setup = setup.changed(elements={}, tolerances={})
            link = f"{ADDRESS}editor#{to_link(OPENING.with_editor(design=setup, unit=unit))}"
        pieces = (f'    "{link[start : start + 92]}"\n' for start in range(0, len(link), 92))
        return self._named("link", f"(\n    # {numbers}\n{''.join(pieces)})")

    def _terms(self, setup: PairSettings | Design, unit: AngleUnit, kept: Array) -> str:
        """The arguments of `rmse` that say what is summed."""
        if unit == "deg":
            name = "of_direction" if kept.shape[1] == 2 else "of_one_angle"
        elif isinstance(setup, PairSettings) and setup.tolerances:
            name = "of_theta_as_mu"
        else:
            name = "of_mu"
        if name not in self.terms_used:
            self.terms_used.append(name)
        return name if kept.all() else f"{name}, {kept.tolist()}"

    def _named(self, stem: str, text: str) -> str:
        count = sum(name.startswith(f"{stem}_") for name in self.names.values())
        return self.names.setdefault(text, f"{stem}_{count + 1}")


def _is_given(trace: Trace, sweep: Sweep) -> bool:
    """A median over phases, or a gain that is left out for too few snapshots, comes as numbers."""
    left_out = (
        trace.role == "gain" and (np.isnan(trace.y) & np.isfinite(sweep.rmse[Kind.CRB])).any()
    )
    return bool(sweep.ranges or left_out)


def _array(values: Array) -> str:
    numbers = re.sub(r"\b(nan|inf)\b", r"np.\1", repr(np.asarray(values, float).tolist()))
    wrapped = textwrap.fill(
        numbers, 100, initial_indent=" " * 4, subsequent_indent=" " * 5, break_on_hyphens=False
    )
    return f"np.array(\n{wrapped}\n)"
