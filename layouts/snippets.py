"""Python programs that print a page's numbers and draw its figures in plain matplotlib.

A program holds each curve's scenario as a link, and has `nccrb_core.load` move it along the axis.
So it computes its curves and its simulations from the very scenarios that the page uses.
"""

import math
import re
import textwrap
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from layouts.charts import Chart, Heat, Trace
from layouts.curves import in_words
from layouts.figures import ranges
from layouts.printing.lettering import axis_label, literal, log_ticks, typeset
from layouts.printing.sizes import SIZES
from layouts.printing.styling import Entry, Look, Styling, settings
from layouts.templates import CAUTION
from nccrb_core.bounds.kinds import Kind
from nccrb_core.checks import Array
from nccrb_core.state.design import Design
from nccrb_core.state.document import OPENING, to_link
from nccrb_core.state.explorer import PairSettings
from nccrb_core.state.parameters import Parameter
from nccrb_core.state.plots import AngleUnit
from nccrb_core.studies.results.answers import Run
from nccrb_core.studies.results.curves import Setting, Sweep

FUNCTIONS: dict[str, str] = {
    Kind.UNCALIBRATED: "nccrb.uncalibrated_error",
    Kind.NC_UNCALIBRATED: "lambda s, effort: nccrb.uncalibrated_error(s, True, effort=effort)",
}
SIZE = SIZES["column"]
ADDRESS = "http://localhost:8050/"
IMPORTS = """\
# This needs nccrb, which brings numpy and matplotlib. In a checkout of nccrb, run: pip install .
import matplotlib.pyplot as plt
import numpy as np
from matplotlib.legend_handler import HandlerTuple
from matplotlib.lines import Line2D
"""
BOUNDS = '''
import nccrb_core as nccrb


def rmse(bound, scenario, terms, kept=True):
    """`kept` leaves out interferers, and the terms that are infinite all along the axis."""
    found = bound(scenario, effort=3600)  # close sources may need extended precision
    return np.sqrt(terms(found, scenario).sum(axis=(-2, -1), where=kept))


def gain(*curve):
    with np.errstate(invalid="ignore"):
        return (rmse(nccrb.crb, *curve) / rmse(nccrb.nc_crb, *curve)) ** 2

'''
HELPERS = {
    # Each of these four gives the terms that add up to the squared RMSE, one row for each source.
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
    "simulated": """
def simulated(estimator, link, axis, values):
    scenarios = (nccrb.load(link, along=(axis, value)) for value in values)
    settings = dict({settings})
    runs = (nccrb.simulate(each, [estimator], **settings) for each in scenarios)
    return {unit}([run[estimator].rmse for run in runs])
""",
    "key": '''
def key(axes, entries, **place):
    """Each entry has a label, and the looks of its samples."""
    samples = [tuple(Line2D([], [], **look) for look in looks) for looks in entries.values()]
    handlers = {tuple: HandlerTuple(ndivide=None, pad=0.1)}
    return axes.legend(samples, list(entries), handler_map=handlers, borderaxespad=0, **place)
''',
}
READ_OUTS = """\
scenario = nccrb.load({link}, along=("snr", {snr!r}))
print("CRB RMSE ({unit}):", rmse(nccrb.crb, scenario, {terms}))
print("NC CRB RMSE ({unit}):", rmse(nccrb.nc_crb, scenario, {terms}))
print("NC gain:", gain(scenario, {terms}))
"""


class Current(NamedTuple):
    """The page's own scenario, whose read-outs the program prints, and its simulation."""

    setup: PairSettings | Design
    settings: tuple[Setting, ...]
    unit: AngleUnit
    summed: Array  # (d, T): the terms that make up the total
    run: Run | None
    sweeps: Sequence[Sweep]


def program(
    charts: Sequence[Chart], current: Current | None = None, notes: Sequence[str] = ()
) -> str:
    """With a `current` scenario, its curves and points are computed. All else comes as numbers."""
    writer = _Writer(current)
    read_outs = [writer.read_outs(current)] if current else []
    width, height = len(charts) * SIZE.width / 25.4, SIZE.height / 25.4
    shape = f'1, {len(charts)}, figsize=({width:.2f}, {height:.2f}), layout="constrained"'
    lines = [
        f"plt.rcParams.update({_dictionary(settings(SIZE))})",
        f"figure, _ = plt.subplots({shape})",
    ]
    for index, chart in enumerate(charts):
        lines += ["", f"# {chart.title}", f"axes = figure.axes[{index}]", *writer.chart(chart)]
    lines += [
        "",
        'figure.savefig("nccrb-figure.pdf")',
        'print("The figure is in nccrb-figure.pdf")',
    ]
    head = IMPORTS + (BOUNDS if current else "\n")
    head += "".join(f"{text}\n" for text in writer.helpers.values())
    remarks = [f"# {line}" for note in notes for line in textwrap.wrap(note, 98)]
    definitions = [f"{name} = {text}" for text, name in writer.names.items()]
    return "\n".join([head, *remarks, *definitions, "", *read_outs, *lines]) + "\n"


class _Writer:
    """Writes the calls that draw charts, and collects the definitions that those calls need."""

    def __init__(self, current: Current | None) -> None:
        self.current = current
        self.names: dict[str, str] = {}  # of variables, by the text of their value
        self.helpers: dict[str, str] = {}

    def read_outs(self, current: Current) -> str:
        terms = self._terms(current.setup, current.unit, current.summed)
        link = self._link(current, current.unit)
        return READ_OUTS.format(link=link, snr=current.setup.snr, unit=current.unit, terms=terms)

    def chart(self, chart: Chart) -> list[str]:
        styling, lines = Styling(chart.traces), []
        for name, axis, shown in zip("xy", (chart.x, chart.y), ranges(chart), strict=True):
            low, high = shown.ends
            scale = f'{name}scale="{"log" if shown.log else "linear"}"'
            label = f"{name}label={axis_label(axis.label)!r}"
            lines.append(_call("axes.set", label, scale, f"{name}lim=({low:.6g}, {high:.6g})"))
            if shown.log:
                ticks = log_ticks(*np.log10(shown.ends))
                values = f"[{', '.join(f'{value:.12g}' for value in ticks)}]"
                lines.append(_call(f"axes.set_{name}ticks", values, repr([*ticks.values()])))
                lines.append(f'axes.{name}axis.set_minor_formatter("")')
        lines += [f"axes.grid({chart.grid})", *['axes.set_aspect("equal")'] * chart.equal]
        lines += self._heat(chart.heat) if chart.heat else []
        for low, high, text in chart.bands:
            lines.append(f"# {text}")
            lines.append(
                f"axes.axvspan({low:.6g}, {high:.6g}, color={CAUTION.light!r}, alpha=0.16)"
            )
        for trace in chart.traces:
            lines += self._trace(trace, chart, styling.look(trace))
        return lines + self._legend(chart, styling)

    def _legend(self, chart: Chart, styling: Styling) -> list[str]:
        """Where the picture has it, so that it covers no curve here either."""
        from layouts.printing import paper  # matplotlib takes a while to import

        keys, places, names = (
            styling.legend(),
            paper.key_places(chart, SIZE),
            paper.stand_ins(chart, SIZE),
        )

        def call(key: Sequence[Entry], *place: str) -> str:
            entries = (f"{names.get(text, label)!r}: {list(looks)!r}" for text, label, looks in key)
            return _call(self._helper("key"), "axes", _braced(entries), *place)

        if places is None:
            joined = [entry for key in keys for entry in key]
            return [call(joined, 'loc="lower center"', "bbox_to_anchor=(0.5, 1.02)", "ncols=2")]
        calls = (
            call(key, 'loc="lower left"', f"bbox_to_anchor={corner}", f"ncols={columns}")
            for key, (corner, columns) in zip(keys, places, strict=True)
        )
        return [f"axes.add_artist({each})" for each in calls]

    def _heat(self, heat: Heat) -> list[str]:
        x, y = (self._named("axis", _array(values)) for values in heat.map.axes)
        cells = self._named("cells", _array(heat.map.values.T))
        norm = '"log"' if heat.log else '"linear"'
        return [
            f"mesh = axes.pcolormesh({x}, {y}, {cells}, norm={norm}, rasterized=True)",
            f"figure.colorbar(mesh, label={typeset(heat.label)!r})",
        ]

    def _trace(self, trace: Trace, chart: Chart, look: Look) -> list[str]:
        if trace.role == "label":
            placed = zip(trace.x.tolist(), trace.y.tolist(), trace.notes, strict=True)
            centred = 'ha="center"', 'va="center"', 'size="small"'
            return [
                _call("axes.text", f"{x:.6g}", f"{y:.6g}", repr(literal(text)), *centred)
                for x, y, text in placed
            ]
        x, y = self._computed(trace, chart) or (
            self._named("x", _array(trace.x)),
            self._named("y", _array(trace.y)),
        )
        style = [f"{key}={value!r}" for key, value in look.items()]
        if trace.filled:
            return [_call("axes.fill", x, y, *style)]
        low, high = ranges(chart)[1].ends
        is_inside = trace.marker and not ((trace.y < low) | (trace.y > high)).any()
        style += ["clip_on=False"] * bool(is_inside and trace.estimator)
        lines = [_call("axes.plot", x, y, f"label={literal(trace.name)!r}", *style)]
        if trace.intervals is not None:
            ends = (self._named("bars", _array(each)) for each in trace.intervals.T.clip(low, high))
            lines.append(_call("axes.vlines", x, *ends, repr(look["color"]), "linewidth=0.7"))
        return lines

    def _computed(self, trace: Trace, chart: Chart) -> tuple[str, str] | None:
        """The expressions for a trace's x and y, if the library can compute it."""
        sweep, current, axis = trace.sweep, self.current, chart.x.parameter
        if not (current and axis):
            return None
        if trace.estimator and current.run:
            return self._simulated(trace, axis, current, current.run)
        if not (sweep and trace.role in (*Kind, "gain")) or _is_given(trace, sweep):
            return None
        x, link = self._named("x", _spaced(trace.x, axis)), self._link(sweep, current.unit)
        terms = self._terms(sweep.setup, current.unit, sweep.kept)
        bound = FUNCTIONS.get(trace.role, f"nccrb.{trace.role}")
        call = "gain(" if trace.role == "gain" else f"rmse({bound}, "
        if axis.name == "sensors":  # arrays of different sizes cannot form one batch
            each = f"[nccrb.load({link}, along=('sensors', count)) for count in {x}]"
            return x, f"[{call}each, {terms}) for each in {self._named('scenarios', each)}]"
        batch = self._named("batch", f"nccrb.load({link}, along=({axis.name!r}, {x}))")
        return x, f"{call}{batch}, {terms})"

    def _simulated(
        self, trace: Trace, axis: Parameter, current: Current, run: Run
    ) -> tuple[str, str] | None:
        """`simulate` cannot give one of two unknown angles alone, nor θ's error as one of μ."""
        sweep = next(each for each in current.sweeps if in_words(each.label) == trace.member_name)
        if run.only or (run.toleranced and run.unit == "rad"):
            return None
        own = run.settings
        given = f'trials={own.trials}, symbols="{own.symbols}", seed={own.seed}'
        given += f", phase_drift_deg={own.drift!r}" * bool(own.drift)
        given += ', error="direction"' * (run.unit == "deg")
        unit = "np.degrees" if run.unit == "deg" else "np.array"
        self.helpers["simulated"] = HELPERS["simulated"].format(settings=given, unit=unit)
        values = np.sort(trace.x)
        steps = np.linspace(values[0], values[-1], len(values))
        is_even = (
            len(values) > 2 and trace.intervals is None and np.allclose(values, steps, 1e-12, 0)
        )
        x = self._named("x", _even(values, len(values)) if is_even else _array(trace.x))
        link = self._link(sweep, run.unit)
        return x, f"simulated({trace.estimator!r}, {link}, {axis.name!r}, {x})"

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
        return self._helper(name) + ("" if kept.all() else f", {kept.tolist()}")

    def _helper(self, name: str) -> str:
        self.helpers[name] = HELPERS[name]
        return name

    def _named(self, stem: str, text: str) -> str:
        count = sum(name.startswith(f"{stem}_") for name in self.names.values())
        return self.names.setdefault(text, f"{stem}_{count + 1}")


def _is_given(trace: Trace, sweep: Sweep) -> bool:
    """A median over phases, or a gain that is left out for too few snapshots, comes as numbers."""
    left_out = (
        trace.role == "gain" and (np.isnan(trace.y) & np.isfinite(sweep.rmse[Kind.CRB])).any()
    )
    return bool(sweep.ranges or left_out)


def _spaced(values: Array, axis: Parameter) -> str:
    """Even steps over the range of the values, and at least as many as they have."""
    count = 1 + 10 * math.ceil((len(values) - 1) / 10)
    steps = _even(values, count, axis.log and values[0] > 0)
    return f"np.unique({steps}.round())" if axis.integer else steps


def _even(values: Array, count: int, log: bool = False) -> str:
    ends = (repr(float(end)).removesuffix(".0") for end in (values[0], values[-1]))
    return f"np.{'geomspace' if log else 'linspace'}({', '.join(ends)}, {count})"


def _call(function: str, *arguments: str) -> str:
    if len(line := f"{function}({', '.join(arguments)})") <= 100:
        return line
    if len(packed := f"    {', '.join(arguments)}") <= 100 and "\n" not in packed:
        return f"{function}(\n{packed}\n)"
    return (
        f"{function}(\n"
        + "".join(f"{textwrap.indent(each, '    ')},\n" for each in arguments)
        + ")"
    )


def _dictionary(entries: Look) -> str:
    """With several entries on each line."""
    pairs = (f"{key!r}: {value!r},".replace(" ", "\0") for key, value in entries.items())
    lines = textwrap.wrap(" ".join(pairs), 96)
    return _braced(line.replace("\0", " ").removesuffix(",") for line in lines)


def _braced(entries: Iterable[str]) -> str:
    return "{\n" + "".join(f"    {entry},\n" for entry in entries) + "}"


def _array(values: Array) -> str:
    numbers = re.sub(r"\b(nan|inf)\b", r"np.\1", repr(np.asarray(values, float).tolist()))
    if len(numbers) < 80:
        return f"np.array({numbers})"
    wrapped = textwrap.fill(
        numbers, 100, initial_indent=" " * 4, subsequent_indent=" " * 5, break_on_hyphens=False
    )
    return f"np.array(\n{wrapped}\n)"
