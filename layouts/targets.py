"""The answers to "what do I need to reach this RMSE?", in sentences."""

import math
from collections.abc import Callable
from typing import NamedTuple

from dash import html
from dash.development.base_component import Component

from layouts import widgets as w
from layouts.charts import UNITS
from layouts.exports import csv_of_rows, plain
from layouts.numbers import short
from layouts.tolerances import scaled_words
from nccrb_core.bounds.kinds import Kind
from nccrb_core.state.parameters import SENSORS, SNAPSHOTS, SNR, TARGETS
from nccrb_core.studies.results.answers import Answers, Least
from nccrb_core.studies.results.curves import NAMES

SLIDERS = {each.name: each for each in (SNR, SNAPSHOTS, SENSORS)}


def _rounded_up(value: float) -> float:
    """To three digits, and upwards, so that the value as it is written is enough."""
    step = 10.0 ** (math.floor(math.log10(value)) - 2)
    return math.ceil(value / step - 1e-9) * step


def _count(value: float) -> str:
    return short(_rounded_up(value)) if value > 1e9 else f"{int(value):,}"


def _separation(mu: float) -> str:
    degrees = math.degrees(2 * math.asin(min(mu / (2 * math.pi), 1)))
    written = short(_rounded_up(mu) if mu < 3.14 else mu, "rad")
    return f"{written} ({short(_rounded_up(degrees), '°')} in θ)"


class Wording(NamedTuple):
    """How the answer for one setting is written."""

    title: str
    written: Callable[[float], str]
    unit: str
    noun: str = ""


WORDINGS = {
    "snr": Wording("SNR", lambda snr: short(math.ceil(100 * snr - 1e-9) / 100, "dB", 6), "dB"),
    "snapshots": Wording("Snapshots", _count, "1", "snapshots"),
    "sensors": Wording("Sensors", _count, "1", "sensors"),
    "line": Wording("A uniform line at λ/2", _count, "1", "sensors"),
    "square": Wording("A square grid at λ/2", _count, "1", "sensors"),
    "scale": Wording(
        "Array scale (mind grating lobes)", lambda scale: short(_rounded_up(scale), "×"), "1"
    ),
    "separation": Wording("Separation", _separation, "rad"),
    "angle": Wording("Separation", lambda angle: short(_rounded_up(angle), "°"), "deg"),
    "resolution": Wording("Resolution limit", _separation, "rad"),
    "angle_resolution": Wording(
        "Resolution limit", lambda angle: short(_rounded_up(angle), "°"), "deg"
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


def panel() -> Component:
    answers = w.part("target", w.slot("target"), "stack answers")
    return w.panel("Answers", answers, w.row(w.download("Save as CSV", "target_csv")))


def view(answers: Answers) -> w.View:
    goal = short(answers.target, TARGETS[answers.unit].unit, 6)
    found = {answer.setting: answer.least for answer in answers.found}
    lines: dict[str, Component] = {
        name: html.P(
            [
                html.B(f"{wording.title}: "),
                _compared(found[name][Kind.NC_CRB], found[name][Kind.CRB], wording),
            ]
        )
        for name, wording in WORDINGS.items()
        if name in found
    }
    limits = [lines.pop(name) for name in ("resolution", "angle_resolution") if name in lines]
    resolution = [html.Hr(), *limits] if limits else []
    if any(
        each.first and each.first > SLIDERS[name].high
        for name in SLIDERS.keys() & found
        for each in found[name].values()
    ):
        lines["beyond"] = w.note("Some of these lie beyond the range of their slider.")
    if any(each.by_bound is not None for least in found.values() for each in least.values()):
        lines["symbols"] = w.note(
            "A threshold is for symbols with exactly the correlation that is set. Random ones now "
            "and then come out more alike, and can do far worse: check with Simulate."
        )
    if found.keys() == {"snr", "snapshots"}:
        resolution.append(w.note("This scenario is too large to try other arrays or separations."))
    elif resolution:
        resolution.append(
            w.note(
                "Sources closer than this limit are off by more than their distance."
                + " Degrees are at broadside." * ("resolution" in found)
            )
        )
    return {
        "target": [
            html.H2(f"For a total RMSE of {goal} in {answers.noun}, change any one of these"),
            *lines.values(),
            *_uncalibrated(answers),
            *resolution,
            *_unchecked(answers),
        ]
    }


def _unchecked(answers: Answers) -> list[Component]:
    open_ones = [
        WORDINGS[answer.setting].title.partition(" (")[0]
        for answer in answers.found
        if not all(each.checked for each in answer.least.values())
    ]
    if reason := answers.no_threshold:
        text = f"These hold only above the threshold, which is not known, as {reason}."
    elif open_ones:
        text = f"{', '.join(open_ones)}: no threshold is known there, so that may not be enough."
    else:
        return []
    return [
        html.P(text, className="caution"),
        w.row(w.Widget("ViewButton", view="simulate", label="Simulate to find it")),
    ]


def _uncalibrated(answers: Answers) -> list[Component]:
    if not (costs := answers.tolerancing):
        return []
    found = {answer.setting: answer.least for answer in answers.uncalibrated}

    def snr(kind: Kind) -> str:
        if found["snr"][kind].first is not None or found["snr"][kind].by_bound is not None:
            return _need(found["snr"][kind], WORDINGS["snr"])
        if not math.isfinite(costs.floor(kind)):
            return "no SNR is enough (the bound is not finite)"
        floor = short(math.sqrt(costs.floor(kind)), TARGETS[answers.unit].unit)
        return f"no SNR is enough (the error stops at {floor})"

    def calibration(kind: Kind) -> str:
        if found["calibration"][kind].by_bound is not None:
            return "not even a perfect array is enough, as this SNR is below the threshold"
        if (share := found["calibration"][kind].first) is None:
            return "not even a perfect array is enough at this SNR"
        return "these tolerances will do" if share >= 1 else f"to {scaled_words(costs, share)}"

    def line(title: str, words: Callable[[Kind], str]) -> Component:
        ours, theirs = words(Kind.NC_CRB), words(Kind.CRB)
        both = f"{ours} for non-circular sources; for arbitrary ones, {theirs}."
        return html.P([html.B(f"{title}: "), f"{ours}." if ours == theirs else both])

    heading = w.note("Those are for the best method. An uncalibrated one needs:")
    return [html.Hr(), heading, line("SNR", snr), line("Calibration", calibration)]


def answers_csv(answers: Answers) -> str:
    rows: list[dict[str, object]] = [
        {
            f"target RMSE ({answers.unit})": answers.target,
            "setting": answer.setting,
            "unit": WORDINGS[answer.setting].unit,
            "bound": NAMES[kind],
            "least value": least.first,
            "by the bound alone": least.first if least.by_bound is None else least.by_bound,
            "all succeed from": least.steady,
            "tried from": least.tried and least.tried[0],
            "tried to": least.tried and least.tried[1],
            "in words": plain(f"Needs: {_need(least, WORDINGS[answer.setting])}"),
        }
        for answer in answers.found
        for kind, least in answer.least.items()
    ]
    units = {"snr": "dB", "calibration": "share of the tolerances"}
    rows += [
        {
            f"target RMSE ({answers.unit})": answers.target,
            "setting": f"{answer.setting}, uncalibrated",
        }
        | {"unit": units[answer.setting], "bound": NAMES[kind], "least value": least.first}
        for answer in answers.uncalibrated
        for kind, least in answer.least.items()
    ]
    return csv_of_rows(rows)


def _compared(noncircular: Least, arbitrary: Least, wording: Wording) -> str:
    ours, theirs = _need(noncircular, wording), _need(arbitrary, wording)
    end = (
        "."
        if noncircular.complete and arbitrary.complete
        else ". Some values were too ill-conditioned to try."
    )
    if ours == theirs:
        return f"{ours}, for either kind of source{end}"
    if arbitrary.first is None or noncircular.first is None:
        return f"{ours} for non-circular sources; for arbitrary ones, {theirs}{end}"
    theirs = _need(arbitrary, wording._replace(noun=""))
    return f"{ours} for non-circular sources, instead of {theirs} for arbitrary ones{end}"


def _need(least: Least, wording: Wording) -> str:
    def written(value: float) -> str:
        return f"{wording.written(value)} {wording.noun[: -1 if value == 1 else None]}".strip()

    if least.by_bound is not None:
        lowest = least.tried and least.by_bound == least.tried[0] and not wording.noun
        alone = f"the bound alone says {'any' if lowest else wording.written(least.by_bound)}"
        if least.first is None:
            return f"nothing tried is above its threshold ({alone})"
        return f"{written(least.first)} (set by the threshold; {alone})"
    if least.first is None and least.tried and wording.unit == "dB":
        return f"no SNR up to {written(least.tried[1])} is enough"
    if least.first is None:
        return (
            f"nothing up to {written(least.tried[1])} is enough"
            if least.tried
            else "no value is enough (the bound is not finite)"
        )
    text = written(least.first)
    if least.tried and least.first == least.tried[0] and wording.written is not _count:
        text = f"any value tried, down to {short(least.first, digits=1)}"
    if least.steady is None:
        return f"{text} (but some larger values fail)"
    return (
        text
        if least.steady == least.first
        else f"{text} (but some values up to {written(least.steady)} fail)"
    )
