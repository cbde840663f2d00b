"""The simulation's panel, its points on the RMSE plot, and its table."""

import itertools
import math

import numpy as np
from dash import html
from dash.development.base_component import Component

from layouts import widgets as w
from layouts.charts import RMSE_AXES, Overlay, Trace
from layouts.curves import in_words
from layouts.exports import column_name, csv_text
from layouts.numbers import UNIT_SIGNS, number, short
from nccrb_core.bounds.kinds import Kind
from nccrb_core.estimation.registry import ESTIMATORS
from nccrb_core.model.symbols import SYMBOLS
from nccrb_core.state import parameters as p
from nccrb_core.studies.results.answers import EstimatorRun, Run, Simulation

TOO_FEW = ", too few trials"
SHAPES = {
    "standard": "square",
    "unitary": "diamond",
    "music": "triangle-up",
    "likelihood": "circle",
}


def panel(page: str) -> Component:
    path = f"{page}.simulation"
    boxes = [
        w.toggle(f"{path}.estimators", each.title, member=name) for name, each in ESTIMATORS.items()
    ]
    return w.panel(
        "Simulation",
        w.job("simulate", "Run", start=True, watch=path, export="simulation_csv"),
        html.Div(boxes, className="estimators"),
        w.row(
            w.choice(f"{path}.symbols", "Symbols", SYMBOLS),
            w.field(f"{path}.trials", p.TRIALS),
            w.field(f"{path}.seed", p.SEED),
            w.field(f"{path}.drift", p.DRIFT),
            style="compact",
        ),
        *(_spectrum_buttons(path) if page == "editor" else []),
        results(),
    )


def _spectrum_buttons(path: str) -> list[Component]:
    titles = {name: each.title for name, each in ESTIMATORS.items() if each.method == "music"}
    buttons = (
        w.when(
            f"{path}.estimators",
            w.Widget("DirectionsButton", backdrop=name, label=f"Show the {title} spectrum"),
            having=[name],
        )
        for name, title in titles.items()
    )
    return [w.row(*buttons)]


def results() -> Component:
    return w.Widget("JobResult", name="simulate", slot="table")


def view(run: Run) -> w.View:
    return {
        "empty": not any(any(each.results) for each in run.estimators),
        "points": Overlay(points(run)),
        "clouds": Overlay(clouds(run)),
        "keys": [run.axis.name, RMSE_AXES[run.unit].key],
        "table": w.Widget("Table", table=table(run)),
    }


def points(run: Run) -> list[Trace]:
    """Each curve of a family has points of its own. They share their estimator's legend entry."""
    traces = []
    for each, label in itertools.product(run.estimators, dict.fromkeys(run.labels)):
        own = zip(run.values, run.labels, each.results, each.too_few, strict=True)
        if found := [
            (x, r, few) for x, whose, r, few in own if r and x is not None and whose == label
        ]:
            traces += _traces(run, each, in_words(label), found)
    return traces


def clouds(run: Run) -> list[Trace]:
    """Errors about each source, one row a source. On a line, each trial has its own height."""
    return [
        Trace(
            "Estimates",
            each.kind,
            each.cloud[..., 0].T,
            each.cloud[..., 1].T
            if each.cloud.shape[-1] > 1
            else np.tile(np.arange(len(each.cloud)) % 21 - 10, (each.cloud.shape[1], 1)) / 250,
            "speck",
            group="estimates",
            on_shares=each.cloud.shape[-1] == 1,
        )
        for each in run.estimators
        if each.cloud.size
    ]


def _traces(
    run: Run, each: EstimatorRun, member: str, found: list[tuple[float, Simulation, bool | None]]
) -> list[Trace]:
    """A point with too few trials gets no bar, as its interval may well miss the truth."""
    x = np.array([value for value, _, _ in found])
    own = Trace(
        each.title + f", {member}" * bool(member),
        each.kind,
        x,
        np.array([result.rmse for _, result, _ in found]),
        SHAPES[each.method] + "-open" * (each.kind is Kind.CRB),
        np.array([(np.nan, np.nan) if few else result.interval for _, result, few in found]),
        tuple(f"{_percent(r)} outliers" + TOO_FEW * bool(few) for _, r, few in found),
        group=f"{each.kind} {each.method}",
        member_name=member,
        estimator=each.name,
        listed_as=each.title * bool(member),
    )
    bounds = np.array([result.bound for _, result, _ in found])
    held = "Uncalibrated error" if run.toleranced else "Bound"
    return [
        Trace(f"{held} of the drawn symbols", "drawn", x, bounds, "dash", member_name=member),
        own,
    ]


def run_csv(run: Run) -> str:
    held = "uncalibrated error" if run.toleranced else "bound"
    measures = [f"{name} ({run.unit})" for name in ("RMSE", "95 % low", "95 % high", held)]
    head = [column_name(run.axis), "estimator", "trials", "outliers", *measures, "too few trials"]
    flags = {True: "yes", False: "no", None: ""}
    rows = [
        (
            x,
            each.title,
            r.trials,
            r.outliers,
            r.rmse,
            *r.interval,
            r.bound,
            flags[few],
            in_words(label),
        )
        for each in run.estimators
        for x, label, r, few in zip(run.values, run.labels, each.results, each.too_few, strict=True)
        if r
    ]
    head += ["curve"] * any(run.labels)
    return csv_text({name: [row[i] for row in rows] for i, name in enumerate(head)})


def _percent(result: Simulation) -> str:
    return short(100 * result.outlier_share, "%", 2)


def trials(run: Run) -> str:
    return f"{run.trials:,} trial" + "s" * (run.trials != 1)


def with_spread(result: Simulation, too_few: bool | None, unit: str = "") -> str:
    """The RMSE, with the longer side of its interval."""
    reach = max(abs(end - result.rmse) for end in result.interval)
    margin = 100 * reach / result.rmse if result.rmse else math.inf
    spreads = {True: TOO_FEW, None: " so far", False: f" ± {short(margin, '%', 2)}"}
    return number(result.rmse, unit, 3) + spreads[too_few]


def table(run: Run) -> w.View:
    unit = UNIT_SIGNS[run.unit]
    rows, refusals = [], dict[str, list[str]]()
    for each in run.estimators:
        if result := each.results[0]:
            rmse = with_spread(result, each.too_few[0])
            rows.append([each.title, rmse, number(result.bound, digits=3), _percent(result)])
        if reason := next(filter(None, each.obstacles), None):
            subject = "Does not apply" if each.obstacles[0] else "Some points are left out"
            refusals.setdefault(f"{subject}, as {reason}", []).append(each.title)
    notes = [f"{', '.join(names)}. {text}." for text, names in refusals.items()]
    if not rows and run.alternative:
        notes.append(f"Try {run.alternative.replace('Maximum', 'maximum')}, which does apply here.")
    column, held = "Its bound", "“Its bound” is the bound for the symbols that these trials drew."
    if run.toleranced:
        column = "To first order"
        held = (
            "Each trial draws new sensor errors, so the results are compared with the "
            "calculated error of an uncalibrated method, and not with the bound."
        )
    return {
        "label": f"At the current point{f', in {run.only}' * bool(run.only)}, {trials(run)}",
        "head": ["Estimator", f"RMSE ({unit})", column, "Outliers"],
        "rows": rows,
        "notes": notes,
        "help": "An outlier is a trial that failed or missed its source, and it counts in the "
        "RMSE. Bars are 95 % confidence intervals, and ± gives their longer side. A point is "
        "marked “too few trials”, and has no bar, while further trials could still move it a "
        "long way. "
        f"{held} Where a bound is huge, a point can lie below it, because no estimate can be "
        "further off than the range that is searched.",
    }
