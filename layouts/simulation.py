"""The simulation's panel, its points on the RMSE plot, and its table."""

import math

import numpy as np
from dash import html
from dash.development.base_component import Component

from layouts import figures as f
from layouts import widgets as w
from layouts.exports import column_name, csv_text
from layouts.numbers import UNIT_SIGNS, number, short
from nccrb_core.estimation.monte_carlo import Simulation
from nccrb_core.estimation.registry import ESTIMATORS
from nccrb_core.estimation.symbols import SYMBOLS
from nccrb_core.state import parameters as p
from nccrb_core.studies.experiments import Experiment, Tally

SHAPES = {"standard": "square", "unitary": "diamond", "likelihood": "circle"}


def panel(page: str) -> Component:
    path = f"{page}.simulation"
    boxes = [
        w.toggle(f"{path}.estimators", each.title, member=name) for name, each in ESTIMATORS.items()
    ]
    return w.panel(
        "Simulation",
        w.job("simulate", "Run", start=True, watch=path),
        html.Div(boxes, className="estimators"),
        w.row(
            w.choice(f"{path}.symbols", "Symbols", SYMBOLS),
            w.field(f"{path}.trials", p.TRIALS),
            w.field(f"{path}.seed", p.SEED),
            style="compact",
        ),
        results(),
    )


def results() -> Component:
    return w.Widget("JobResult", name="simulate", slot="table")


def view(experiment: Experiment, tally: Tally) -> w.View:
    traces = []
    for name in experiment.names:
        found = [
            (x, result)
            for x, point in zip(experiment.values, tally.points, strict=True)
            if x is not None and (result := point.result(name))
        ]
        traces += _traces(name, found) if found else []
    clouds = [
        {"style": ESTIMATORS[name].kind, "errors": tally.cloud[name]}
        for name in experiment.names
        if name in tally.cloud
    ]
    return {
        "traces": traces,
        "clouds": clouds,
        "x": experiment.axis.label,
        "y": f.RMSE_LABELS[experiment.unit],
        "csv": _csv(experiment, tally),
        "table": w.Widget("Table", table=_table(experiment, tally)),
        "signature": experiment.signature,
    }


def _traces(name: str, found: list[tuple[float, Simulation]]) -> list[f.Figure]:
    estimator, x = ESTIMATORS[name], np.array([value for value, _ in found])
    results = [result for _, result in found]
    points = f.trace(
        estimator.title,
        estimator.kind,
        x,
        [result.rmse for result in results],
        shape=SHAPES[estimator.method],
        intervals=[result.interval for result in results],
        notes=[f"{_percent(result)} outliers" for result in results],
    )
    bounds = [result.bound for result in results]
    return [f.trace("Bound of the drawn symbols", "drawn", x, bounds, shape="dash"), points]


def _csv(experiment: Experiment, tally: Tally) -> str:
    measures = [
        f"{name} ({experiment.unit})" for name in ("RMSE", "95 % low", "95 % high", "bound")
    ]
    head = [column_name(experiment.axis), "estimator", "trials", "outliers", *measures]
    rows = [
        (x, ESTIMATORS[name].title, r.trials, r.outliers, r.rmse, *r.interval, r.bound)
        for name in experiment.names
        for x, point in zip(experiment.values, tally.points, strict=True)
        if (r := point.result(name))
    ]
    return csv_text(dict(zip(head, zip(*rows, strict=True), strict=True))) if rows else ""


def _percent(result: Simulation) -> str:
    return short(100 * result.outlier_share, "%", 2)


def _table(experiment: Experiment, tally: Tally) -> w.View:
    here, unit = tally.points[0], UNIT_SIGNS[experiment.unit]
    rows, refusals = [], dict[str, list[str]]()
    for name in experiment.names:
        if result := here.result(name):
            margin = 100 * (result.interval[1] / result.rmse - 1) if result.rmse else math.inf
            rmse = f"{number(result.rmse, digits=3)} ± {short(margin, '%', 2)}"
            rows.append(
                [ESTIMATORS[name].title, rmse, number(result.bound, digits=3), _percent(result)]
            )
        elsewhere = next(filter(None, (point.reasons.get(name) for point in tally.points)), None)
        if reason := here.reasons.get(name):
            refusals.setdefault(f"Does not apply, as {reason}", []).append(ESTIMATORS[name].title)
        elif elsewhere:
            refusals.setdefault(f"Some points are left out, as {elsewhere}", []).append(
                ESTIMATORS[name].title
            )
    notes = [f"{', '.join(names)}. {text}." for text, names in refusals.items()]
    if (
        not rows
        and here.reasons
        and not any(ESTIMATORS[n].method == "likelihood" for n in experiment.names)
    ):
        notes.append("Try maximum likelihood, which takes any array and coherent sources.")
    return {
        "label": f"At the current point, {here.trials:,} trials",
        "head": ["Estimator", f"RMSE ({unit})", "Its bound", "Outliers"],
        "rows": rows,
        "notes": notes,
        "help": "Bars and ± are 95 % intervals. The bound is that of the symbols drawn. Outliers "
        "failed or missed their source; they count in the RMSE. A point can lie under "
        "a huge bound, since no estimate misses by more than the range of μ.",
    }
