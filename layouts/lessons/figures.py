"""Each lesson's plot, from the state that the lesson stands for."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from layouts import figures as f
from layouts.explorer.curves import large_plots
from layouts.numbers import short
from layouts.widgets import View, limits
from nccrb_core.bounds.general import Budget, nc_gain
from nccrb_core.bounds.kinds import DETERMINISTIC, Kind
from nccrb_core.checks import Array
from nccrb_core.state import parameters as p
from nccrb_core.state.editor import Editor
from nccrb_core.state.explorer import Explorer
from nccrb_core.state.lessons import Lessons
from nccrb_core.studies import lessons
from nccrb_core.studies.accuracy import Study
from nccrb_core.studies.design_sweeps import DesignSweep
from nccrb_core.studies.two_sources import SERIES_REACH, Case

PRINTED_TABLE = {
    Kind.CRB: [0.02, 0.13, 0.80, np.inf, np.inf, np.inf, np.inf],
    Kind.NC_CRB: [0.02, 0.11, 0.12, 0.14, 0.35, 2.93, np.inf],
}


def view(state: Lessons) -> View:
    if state.lesson == "table":
        return _table(int(state.value))
    return {"rmse": FIGURES[state.lesson](state.state) | {"pick": None}}


def _curves(explorer: Explorer, plot: str = "rmse", **added: tuple[str, Any]) -> f.Figure:
    """One of the two-source page's plots, with further level lines by style: (name, height)."""
    figure = large_plots(explorer)[plot]
    x = figure["traces"][0]["x"]
    if added:
        figure["traces"] = [trace for trace in figure["traces"] if trace["style"] != "floor"]
        figure["traces"] += [f.trace(name, style, x, y) for style, (name, y) in added.items()]
    return dict(figure)


def _rmse_figure(title: str, x: p.Parameter, traces: list[f.Figure], **extra: Any) -> f.Figure:
    return {"title": title, "x": limits(x), "y": f.rmse_axis("rad"), "traces": traces, **extra}


def _signals(explorer: Explorer) -> f.Figure:
    first, second, circular = lessons.received_symbols(explorer.pair)
    series = [
        ("A circular signal", "faint", circular),
        ("4-PAM signal 1", "signal-1", first),
        ("4-PAM signal 2, turned by Δφ", "signal-2", second),
    ]
    return {
        "title": "Received symbols in the complex plane",
        "x": {"label": "Real part", "low": -2, "high": 2},
        "y": {"label": "Imaginary part", "low": -2, "high": 2},
        "equal": True,
        "traces": [
            f.trace(name, style, z.real, z.imag, shape="speck") for name, style, z in series
        ],
    }


def _no_gain(explorer: Explorer) -> f.Figure:
    pair = Case.of(explorer.pair).scenario()
    alone = pair.replace(mu=pair.mu[:1], phases=[0], covariance=[[1]])
    return _curves(explorer, "gain", floor=("A single source", nc_gain(alone)))


def _limit(explorer: Explorer) -> f.Figure:
    return _curves(explorer, floor=("The limit", lessons.coincident_limit(Case.of(explorer.pair))))


def _coherent(explorer: Explorer) -> f.Figure:
    uncorrelated = Case.of(explorer.pair, correlation=0).rmse(Kind.CRB)
    return _curves(explorer, floor=("CRB of uncorrelated sources", uncorrelated))


def _groups(editor: Editor) -> f.Figure:
    turn = p.Parameter("turn", "", "Phase between the groups", "°", 0, 180)
    x, study = turn.grid(91), Study(editor.design, Budget(1))
    scenario = editor.design.scenario(phases=x[:, None] * [0, 0, 1, 1])
    traces = [
        f.trace(f.NAMES[kind], kind, x, np.sqrt(study.accuracy(scenario, kind).total()))
        for kind in DETERMINISTIC[::-1]
    ]
    traces.append(f.trace("Each group alone", "floor", x, lessons.groups_alone(editor.design)))
    return _rmse_figure("RMSE of four sources on eight sensors", turn, traces)


def _source_axis(most: int) -> p.Parameter:
    return p.Parameter("sources", "d", "Sources", "", 0.5, most + 0.5, integer=True)


def _beyond(rmse: dict[Kind, Array], counts: Array) -> list[f.Figure]:
    reasons = np.where(np.isinf(rmse[Kind.NC_CRB]), "there are more than 2(M − 1) sources", "")
    edges = np.concatenate([[counts[0] - 1], counts, [counts[-1] + 1]])
    return f.infinite_bands(edges, np.pad(reasons.astype(object), 1, "edge"), "both bounds = ∞")


def _capacity(editor: Editor) -> f.Figure:
    sensors = len(editor.design.positions)
    counts, rmse = lessons.against_source_count(sensors)
    traces = [
        f.trace(f.NAMES[kind], kind, counts, rmse[kind], shape=shape)
        for kind, shape in ((Kind.NC_CRB, "circle"), (Kind.CRB, "square"))
    ]
    title = f"RMSE on {sensors} sensors, for as long as it is finite"
    return _rmse_figure(title, _source_axis(len(counts)), traces, bands=_beyond(rmse, counts))


def _snr_experiment(editor: Editor) -> f.Figure:
    kinds = (*DETERMINISTIC, Kind.STOCHASTIC_NC_CRB)
    swept = DesignSweep.of(Study(editor.design, Budget(1)), "snr", kinds, "rad")
    return f.bound_figures(p.SNR, swept, current=editor.design.snr)["rmse"]


def _sensors_experiment(explorer: Explorer) -> f.Figure:
    axis = replace(p.SENSORS, low=3, high=30)
    x, traces = axis.grid(28), []
    for kind, (exact, series) in lessons.averaged_over_symbols(explorer.pair, x).items():
        series = np.where(x * explorer.pair.separation <= SERIES_REACH, series, np.nan)
        traces.append(f.trace(f.NAMES[kind], kind, x, exact))
        traces.append(f.trace("Closed form", "closed", x, series, shape="speck"))
    return _rmse_figure("RMSE against M, averaged over 1,000 draws of symbols", axis, traces)


def _gain_experiment(explorer: Explorer) -> f.Figure:
    figure, x = _curves(explorer, "gain"), p.SEPARATION.grid(150)
    gains = lessons.esprit_gains(explorer.pair, x)
    figure["traces"].append(f.trace("Gain of NC Standard ESPRIT", "estimator-gain", x, gains))
    return figure


def _table(draw: int) -> View:
    quantiles, counts = lessons.table_quantiles(draw), lessons.TABLE_COUNTS
    traces, rows = [], []
    for kind, nudge in zip(DETERMINISTIC, (-0.07, 0.07), strict=True):
        ours, printed, x = quantiles[kind], PRINTED_TABLE[kind], counts + nudge
        traces.append(
            f.trace(
                f.NAMES[kind], kind, x, ours[:, 1], shape="circle", intervals=ours[:, ::2].tolist()
            )
        )
        traces.append(f.trace("Printed", "drawn", x, printed, shape="dash"))
        rows.append([f"{f.NAMES[kind]}, printed", *map(short, printed)])
        rows.append([f"{f.NAMES[kind]}, ours", *(short(value, digits=2) for value in ours[:, 1])])
    bands = _beyond({kind: values[:, 1] for kind, values in quantiles.items()}, counts)
    return {
        "rmse": _rmse_figure(
            "RMSE against the number of sources", _source_axis(7), traces, bands=bands
        ),
        "table": {"label": "RMSE in rad", "head": ["Sources d", *map(str, counts)], "rows": rows},
    }


FIGURES: dict[str, Callable[[Any], f.Figure]] = {
    "signals": _signals,
    "no_gain": _no_gain,
    "decoupling": _curves,
    "groups": _groups,
    "limit": _limit,
    "reference": lambda explorer: _curves(explorer, "gain"),
    "coherent": _coherent,
    "capacity": _capacity,
    "snr_experiment": _snr_experiment,
    "sensors_experiment": _sensors_experiment,
    "gain_experiment": _gain_experiment,
    "threshold": _curves,
}
