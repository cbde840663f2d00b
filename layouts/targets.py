"""The answers to "what do I need to reach this RMSE?", in sentences."""

import math
from collections.abc import Callable
from typing import NamedTuple

from dash import html

from layouts import figures as f
from layouts import widgets as w
from layouts.numbers import short
from nccrb_core.bounds.kinds import DETERMINISTIC, Kind
from nccrb_core.state.parameters import TARGETS
from nccrb_core.state.plots import AngleUnit, Plots
from nccrb_core.studies.targets import Least


def _up(value: float) -> float:
    """To three digits, and upwards, so that the value as it is written is enough."""
    step = 10.0 ** (math.floor(math.log10(value)) - 2)
    return math.ceil(value / step - 1e-9) * step


def _count(value: float) -> str:
    return short(_up(value)) if value > 1e9 else f"{int(value):,}"


def _separation(mu: float) -> str:
    degrees = math.degrees(2 * math.asin(min(mu / (2 * math.pi), 1)))
    return f"{short(_up(mu) if mu < 3.14 else mu, 'rad')} ({short(_up(degrees), '°')} in θ)"


class Question(NamedTuple):
    title: str
    written: Callable[[float], str]
    noun: str = ""


QUESTIONS = {
    "snr": Question("SNR", lambda snr: short(math.ceil(10 * snr - 1e-9) / 10, "dB", 5)),
    "snapshots": Question("Snapshots", _count, "snapshots"),
    "sensors": Question("Sensors", _count, "sensors"),
    "line": Question("A uniform line at λ/2", _count, "sensors"),
    "square": Question("A square grid at λ/2", _count, "sensors"),
    "scale": Question("Array scale (mind grating lobes)", lambda scale: short(_up(scale), "×")),
    "separation": Question("Separation", _separation),
    "resolution": Question("Resolution limit", _separation),
}


def tab(page: str) -> w.Tab:
    fields = [
        w.when(f"{page}.unit", w.field(f"{page}.target.{unit}", each), equals=unit)
        for unit, each in TARGETS.items()
    ]
    controls = [
        *fields,
        w.choice(f"{page}.unit", "Unit of the target", f.UNITS, quiet=True),
    ]
    answers = w.panel("Answers", w.part("target", w.slot("target"), "stack answers"))
    return w.Tab("Reach a target", controls, [w.plot_card("rmse"), answers])


def answers(state: Plots, ask: Callable[[Kind, float, AngleUnit], dict[str, Least]]) -> w.View:
    found = {kind: ask(kind, state.target_rmse, state.unit) for kind in DETERMINISTIC}
    goal = short(state.target_rmse, TARGETS[state.unit].unit, 6)
    lines = {
        name: html.P(
            [
                html.B(f"{question.title}: "),
                _compared(found[Kind.NC_CRB][name], found[Kind.CRB][name], question),
            ]
        )
        for name, question in QUESTIONS.items()
        if name in found[Kind.CRB]
    }
    resolution = [html.Hr(), lines.pop("resolution")] if "resolution" in lines else []
    if lines.keys() == {"snr", "snapshots"}:
        resolution.append(w.note("This scenario is too large to try other arrays or separations."))
    elif resolution:
        resolution.append(
            w.note(
                "Sources closer than this limit are off by more than their distance. "
                "Degrees are at broadside."
            )
        )
    return {
        "target": [
            html.H2(f"For a total RMSE of {goal}, change any one of these"),
            *lines.values(),
            *resolution,
        ]
    }


def marked(state: Plots, figures: w.View) -> w.View:
    """With the target as a line on the RMSE plot, while it is being asked about."""
    rmse = figures["rmse"]
    if state.view == "target" and rmse.get("y") == f.rmse_axis(state.unit):
        rmse["traces"].append(
            f.trace("Target", "target", rmse["traces"][0]["x"], state.target_rmse)
        )
    return figures


def _compared(noncircular: Least, arbitrary: Least, question: Question) -> str:
    ours, theirs = _need(noncircular, question), _need(arbitrary, question)
    end = (
        "."
        if noncircular.complete and arbitrary.complete
        else ". Some values were too ill-conditioned to try."
    )
    if ours == theirs:
        return f"{ours}, for either kind of source{end}"
    if arbitrary.first is None or noncircular.first is None:
        return f"{ours} for non-circular sources; for arbitrary ones, {theirs}{end}"
    theirs = _need(arbitrary, question._replace(noun=""))
    return f"{ours} for non-circular sources, instead of {theirs} for arbitrary ones{end}"


def _need(least: Least, question: Question) -> str:
    def written(value: float) -> str:
        return f"{question.written(value)} {question.noun[: -1 if value == 1 else None]}".strip()

    if least.first is None:
        return (
            f"nothing up to {written(least.tried[1])} is enough"
            if least.tried
            else "no value is enough (the bound is not finite)"
        )
    text = written(least.first)
    if least.tried and least.first == least.tried[0] and question.written is not _count:
        text = f"any value tried, down to {short(least.first, digits=1)}"
    if least.steady is None:
        return f"{text} (but some larger values fail)"
    return (
        text
        if least.steady == least.first
        else f"{text} (but some values up to {written(least.steady)} fail)"
    )
