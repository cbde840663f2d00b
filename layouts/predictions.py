"""What maximum likelihood really gets: on the tiles, and on plots against SNR."""

import math
from dataclasses import replace

import numpy as np

from layouts.charts import RMSE_AXES, Overlay, Trace
from layouts.curves import in_words
from layouts.numbers import UNIT_SIGNS, number, sentence, short
from layouts.widgets import View
from nccrb_core.bounds.kinds import DETERMINISTIC, Kind
from nccrb_core.state.plots import AngleUnit
from nccrb_core.studies.results.curves import NAMES, Expected, PredictedCurve, Predictions

ERRORS = {Kind.CRB: "Predicted", Kind.NC_CRB: "NC predicted"}
NO_BREAK = "\xa0"
# The view where there is nothing to show. assets/js/plot.js reads the curves from "knees".
ABOVE: View = {f"{kind}.caution": "" for kind in DETERMINISTIC} | {"knees": None}


def level(snr: float | None) -> str:
    """A threshold."""
    if snr is None:
        return "–"
    return short(round(snr, 1), "dB") if math.isfinite(snr) else "never passed"


def rmse(found: Expected, unit: AngleUnit) -> str:
    """A prediction is good for two digits."""
    return number(found.rmse, UNIT_SIGNS[unit], 2 + (found.rmse >= 99.5))


def view(found: Predictions, unequal: bool) -> View:
    """For sources of `unequal` power, the SNR is only a mean, so a caution says what is lacking."""
    cautions = {
        f"{kind}.caution": _caution(own, found.unit, unequal)
        for kind, own in found.here.items()
        if own.is_below
    }
    unknown = [
        (kind, (), own.reason)
        for kind, own in found.here.items()
        if own.reason and own.bound != math.inf
    ]
    on_plot = {
        "keys": ["snr", RMSE_AXES[found.unit].key],
        "traces": Overlay(traces(found)),
        "hint": thresholds(found),
        "missing": remarks(found),
        "notes": [f"{note} Simulate shows where it lies." for note in remarks(found)],
        "elsewhere": [
            f"{note} Simulate against SNR to find it."
            for note in remarks(Predictions(found.unit, (), found.here, tuple(unknown)))
        ],
    }
    return ABOVE | cautions | _tile(found) | {"knees": on_plot}


def thresholds(found: Predictions) -> str:
    """Those of a plot without a family. A family's are read by pointing at their markers."""
    named = [
        f"{level(each.threshold)} for the {NAMES[each.kind]}"
        for each in found.curves
        if not each.label and each.threshold is not None and math.isfinite(each.threshold)
    ]
    return f"Threshold: {', '.join(named)}." * bool(named)


def _caution(found: Expected, unit: AngleUnit, unequal: bool) -> str:
    where = "Out of reach"
    if found.threshold is not None and found.threshold != math.inf:
        written = level(found.threshold - found.snr * unequal).replace(" ", NO_BREAK)
        where = f"Below threshold by {written}" if unequal else f"Below threshold ({written})"
    expected = f"expect {rmse(found, unit)}".replace(" ", NO_BREAK)
    return f"{where}: {expected}" if found.rmse > found.bound else where


def _tile(found: Predictions) -> View:
    """The one that takes the NC CRB's place where there can be no gain."""
    own = found.here[Kind.CRB]
    detail = sentence(own.reason)
    if own.threshold is not None:
        finite = math.isfinite(own.threshold)
        detail = f"Threshold: {level(own.threshold)}" if finite else "No SNR brings it to the bound"
    return {"predicted.value": rmse(own, found.unit), "predicted.detail": detail}


def remarks(found: Predictions) -> list[str]:
    """Why curves are missing. Those with one reason share a sentence."""
    notes = []
    for reason in dict.fromkeys(reason for *_, reason in found.missing):
        own = [(kind, label) for kind, label, why in found.missing if why == reason]
        kinds, labels = (list(dict.fromkeys(each)) for each in zip(*own, strict=True))
        subjects = [f"the {NAMES[kinds[0]]}"] * (len(kinds) < len(found.here))
        subjects += [" and ".join(map(in_words, labels))] * any(labels)
        subject = f" for {' of '.join(subjects)}" * bool(subjects)
        notes.append(f"No threshold is known{subject}, as {reason}.")
    return notes


def traces(found: Predictions) -> list[Trace]:
    """The legend has one entry for each kind, and no number, which a drag would outdate."""
    curves = sorted(found.curves, key=lambda curve: curve.kind is Kind.CRB)
    return [trace for curve in curves if len(curve.values) > 1 for trace in _traces(curve)]


def _traces(curve: PredictedCurve) -> list[Trace]:
    """The marker sits on the predicted curve, between two of its points."""
    kind, role, snr = curve.kind, f"{curve.kind}_predicted", curve.threshold
    member = f", {in_words(curve.label)}" * bool(curve.label)
    has_threshold = snr is not None and math.isfinite(snr)
    name = ERRORS[kind] + member + f", threshold {level(snr)}" * has_threshold
    drawn = [Trace(name, role, curve.values, curve.rmse, listed_as=ERRORS[kind])]
    if snr is not None and curve.values[0] <= snr <= curve.values[-1]:
        height = np.exp(np.interp([snr], curve.values, np.log(curve.rmse)))
        marker = "diamond" + "-open" * (kind is Kind.CRB)
        title = "NC threshold" if kind is Kind.NC_CRB else "Threshold"
        drawn.append(Trace(title + member, role, np.array([snr]), height, marker))
    return [replace(each, member_name=in_words(curve.label)) for each in drawn]
