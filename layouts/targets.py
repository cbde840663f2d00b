"""The answers to "what do I need to reach this RMSE?"."""

import math
from collections.abc import Callable
from typing import NamedTuple

from dash import html
from dash.development.base_component import Component

from layouts import widgets as w
from layouts.charts import UNITS
from layouts.exports import csv_of_rows
from layouts.numbers import UNIT_SIGNS, number, short
from layouts.simulation import trials, with_spread
from layouts.tolerances import sizes_in_words
from nccrb_core.bounds.kinds import Kind
from nccrb_core.model.symbols import SYMBOLS
from nccrb_core.state.design import Design
from nccrb_core.state.parameters import TARGETS
from nccrb_core.studies.results.answers import (
    FEWEST_SENSORS,
    Advice,
    Answers,
    Least,
    Run,
    rounded_up,
)
from nccrb_core.studies.results.curves import NAMES

COLUMNS = {Kind.NC_CRB: "Using non-circularity", Kind.CRB: "Any signal"}
# An answer promises a simulated error within this factor of its target.
NEARLY = 1.5


def _count(value: float) -> str:
    return short(rounded_up(value)) if value > 1e9 else f"{int(value):,}"


def _separation(mu: float) -> str:
    degrees = math.degrees(2 * math.asin(min(mu / (2 * math.pi), 1)))
    written = short(rounded_up(mu) if mu < 3.14 else mu, "rad")
    return f"{written} ({short(rounded_up(degrees), '°')})"


class Wording(NamedTuple):
    """How the answer for one setting is written."""

    title: str
    written: Callable[[float], str]
    unit: str
    noun: str = ""

    def of(self, value: float) -> str:
        return f"{self.written(value)} {self.noun[: -1 if value == 1 else None]}".strip()


WORDINGS = {
    "snr": Wording("SNR", lambda snr: short(math.ceil(100 * snr - 1e-9) / 100, "dB", 6), "dB"),
    "snapshots": Wording("Snapshots", _count, "1", "snapshots"),
    "calibration": Wording("Tolerances", short, "share of the tolerances"),
    "sensors": Wording("Sensors", _count, "1", "sensors"),
    "line": Wording("A uniform line at λ/2", _count, "1", "sensors"),
    "square": Wording("A square grid at λ/2", _count, "1", "sensors"),
    "scale": Wording("Array scale", lambda scale: short(rounded_up(scale), "×"), "1"),
    "separation": Wording("Separation", _separation, "rad"),
    "angle": Wording("Separation", lambda angle: short(rounded_up(angle), "°"), "deg"),
    "resolution": Wording("Resolution limit", _separation, "rad"),
    "angle_resolution": Wording(
        "Resolution limit", lambda angle: short(rounded_up(angle), "°"), "deg"
    ),
}


def controls(page: str) -> list[Component]:
    in_degrees = {"action": "set_target_degrees", "args": {"page": page}}
    fields = [
        w.when(
            f"{page}.unit", w.field(f"{page}.target.{unit}", each, degrees=in_degrees), among=[unit]
        )
        for unit, each in TARGETS.items()
    ]
    return [*fields, w.choice(f"{page}.unit", "Unit of the target", UNITS, quiet=True)]


def panel(page: str) -> Component:
    kinds = {name: f"{title} symbols" for name, title in SYMBOLS.items()}
    symbols = w.choice(f"{page}.simulation.symbols", "Symbols", kinds, quiet=True)
    answers = w.part("target", w.slot("target"), "stack answers")
    check = w.job("check", "Check by simulation")
    result = w.Widget("JobResult", name="check", slot="table", fresh=True)
    notes = w.part("target", w.note(w.slot("target_notes")))
    files = w.download("Save as CSV", "target_csv")
    return w.panel(
        "Answers", answers, w.row(check, symbols, style="checking"), result, notes, w.row(files)
    )


def view(answers: Answers, page: str) -> w.View:
    kinds, titles = _columns(answers)
    rows = [
        [html.Th(_title(answers, name), scope="row")]
        + [html.Td(_cell(answers, name, kind, page)) for kind in kinds]
        for name in WORDINGS
        if name in answers.found
    ]
    rows += [
        [html.Th("Resolution limit", scope="row")]
        + [
            html.Td(w.note(f"Bound alone: {_by_bound(own[kind], WORDINGS[name])}"))
            for kind in kinds
        ]
        for name, own in answers.limits.items()
    ]
    head = html.Thead(html.Tr([html.Th(title, scope="col") for title in ("Setting", *titles)]))
    return {
        "target": [
            html.H2(_heading(answers)),
            html.Table([head, html.Tbody([html.Tr(row) for row in rows])]),
        ],
        "target_notes": " ".join(_notes(answers)),
    }


def table(answers: Answers) -> w.View:
    """The same answers in plain words, for the report."""
    kinds, titles = _columns(answers)
    rows = [
        [_title(answers, name), *(_advised(answers, name, answers.found[name][k]) for k in kinds)]
        for name in WORDINGS
        if name in answers.found
    ]
    return {
        "title": "Reaching the target",
        "label": _heading(answers),
        "head": ["Setting", *titles],
        "rows": rows,
        "help": " ".join(_notes(answers)),
        "style": "worded",
    }


def _columns(answers: Answers) -> tuple[list[Kind], list[str]]:
    kinds = list(answers.found["snr"])[::-1]
    return kinds, [COLUMNS[kind] if len(kinds) > 1 else "Needed" for kind in kinds]


def _heading(answers: Answers) -> str:
    goal = short(answers.target, TARGETS[answers.unit].unit, 6)
    if answers.unpredicted:
        return (
            f"For a total RMSE of {goal} in {answers.noun}, the bound alone asks for one of these"
        )
    return f"For a total RMSE of {goal} in {answers.noun}, one of these is enough"


def _title(answers: Answers, name: str) -> str:
    several = (
        name == "snr" and isinstance(answers.setup, Design) and len({*answers.setup.powers}) > 1
    )
    return "Mean SNR" if several else WORDINGS[name].title


def _cell(answers: Answers, name: str, kind: Kind, page: str) -> list[Component]:
    advice, parts = answers.found[name][kind], list[Component]()
    words = _advised(answers, name, advice)
    value = advice.of_bound if answers.unpredicted else advice.value
    if value is None:
        parts.append(html.Span(words, className="caution"))
    else:
        parts.append(html.B(words))
    if advice.applicable and not (name == "calibration" and advice.value == 1):
        whose = f" ({COLUMNS[kind].lower()})" * (len(answers.found[name]) > 1)
        described = f"Apply {_title(answers, name)}: {words}{whose}"
        arguments = {"page": page, "setting": name, "value": value}
        parts.append(
            w.Widget(
                "ActionButton", label="Apply", name="apply_answer", args=arguments, spoken=described
            )
        )
    elif value is not None and not advice.applicable:
        parts.append(html.Span("(beyond its slider)", className="help"))
    if advice.by_bound and not answers.unpredicted:
        parts.append(w.note(f"Bound alone: {_by_bound(advice.by_bound, WORDINGS[name])}"))
    return parts


def _advised(answers: Answers, name: str, advice: Advice) -> str:
    if answers.unpredicted and advice.by_bound:
        text = f"Bound alone: {_by_bound(advice.by_bound, WORDINGS[name])}"
        band = answers.setup.band if isinstance(answers.setup, Design) else None
        if band and name == "snapshots" and advice.of_bound:
            text += f", in {short(rounded_up(advice.of_bound / band.spacing), 's')}"
        return text
    if advice.value is None:
        return f"No answer: {advice.reason}."
    if name == "calibration":
        setup = answers.setup
        scaled = sizes_in_words(setup.tolerances.scaled(advice.value), setup.unit_symbol)
        return "These will do" if advice.value >= 1 else scaled
    wording = WORDINGS[name]
    by_bound = advice.by_bound and advice.by_bound.first
    if wording.noun == "sensors" and by_bound and by_bound < advice.value == FEWEST_SENSORS:
        return f"{wording.of(advice.value)}, as the error cannot be predicted for fewer"
    return wording.of(advice.value) + ", the lowest value that was tried" * (
        advice.is_lowest and not wording.noun
    )


def _by_bound(least: Least, wording: Wording) -> str:
    rest = "" if least.complete else " (some values were too ill-conditioned to try)"
    if least.first is None and least.tried:
        return f"nothing up to {wording.of(least.tried[1])}{rest}"
    if least.first is None:
        return "none, as it is infinite"
    if least.tried and least.first == least.tried[0] and not wording.noun:
        return f"any value tried{rest}"
    return wording.of(least.first) + rest


def _notes(answers: Answers) -> list[str]:
    setup = answers.setup
    notes = [
        "The answers are for maximum likelihood, and include its outliers. “Bound alone” is "
        "what the bound would suggest, which can be far too little."
    ]
    if answers.unpredicted:
        notes = [
            f"No threshold is known, as {answers.unpredicted}. An estimator may need more than the "
            "bound asks for, so check by simulation."
        ]
    if "calibration" in answers.found:
        notes.append(
            "The answers are for an uncalibrated array. The bound is for a method that "
            "estimates the sensors’ errors too."
        )
    if setup.has_unknown_phases:
        notes.append("The answers hold for 9 in 10 draws of the unknown phases.")
    if answers.found.keys() <= {"snr", "snapshots", "calibration"}:
        notes.append("This scenario is too large to try other arrays or separations.")
    elif "scale" in answers.found:
        notes.append(
            "A scale or a separation that is larger than the answer can miss the target "
            "again, because sidelobes may rise."
        )
    if answers.limits:
        notes.append(
            "The resolution limit is the separation at which a source’s least error equals "
            "that separation. Sources that are closer cannot be told apart reliably."
        )
    if "separation" in answers.found:
        notes.append("Separations in degrees are for sources straight ahead of the array.")
    return notes


def answers_csv(answers: Answers) -> str:
    rows: list[dict[str, object]] = []
    limits = {
        name: {k: Advice(each) for k, each in own.items()} for name, own in answers.limits.items()
    }
    for name, own in (answers.found | limits).items():
        for kind, advice in own.items():
            least = advice.by_bound or Least()
            words = (
                "A limit of the bound alone" if name in limits else _advised(answers, name, advice)
            )
            rows.append(
                {
                    f"target RMSE ({answers.unit})": answers.target,
                    "setting": name,
                    "unit": WORDINGS[name].unit,
                    "bound": NAMES[kind],
                    "least value": advice.value,
                    "by the bound alone": least.first,
                    "tried from": least.tried and least.tried[0],
                    "tried to": least.tried and least.tried[1],
                    "in words": words if advice.value is None else f"Needs: {words}",
                }
            )
    return csv_of_rows(rows)


def check(run: Run, target: float, unknown_phases: bool) -> w.View:
    """The result of the simulation that checks a target."""
    rows, notes, sign = [], [], UNIT_SIGNS[run.unit]
    for each in run.estimators[::-1]:
        if result := each.results[0]:
            ratio = result.rmse / target
            verdict = "met" if ratio <= 1 else "about met" if ratio <= NEARLY else "missed"
            rmse = with_spread(result, each.too_few[0], sign)
            rows.append([each.title, rmse, f"{number(ratio, '×', 3)}: {verdict}"])
        else:
            notes.append(f"{each.title} cannot be simulated, as {each.obstacles[0]}.")
    remarks = {
        "An answer above is meant to meet the target only for the estimator of its own "
        "column.": len(run.estimators) > 1,
        "Like the answers, this uses phases that are worse than 9 in 10 random "
        "draws.": unknown_phases,
        "Rare outliers cause part of the error, so one run may come out above or below the "
        "target by chance.": any(each.too_few[0] for each in run.estimators),
    }
    shown = {
        "label": f"Simulated with the present settings, {trials(run)}",
        "head": ["Estimator", "RMSE", "Against the target"],
        "rows": rows,
        "notes": notes,
        "help": " ".join(text for text, holds in remarks.items() if holds),
    }
    return {"table": w.Widget("Table", table=shown)}
