"""The threshold, on the tiles and on plots against SNR."""

import numpy as np

from layouts.charts import RMSE_AXES, Overlay, Trace
from layouts.numbers import short
from layouts.widgets import View
from nccrb_core.bounds.kinds import DETERMINISTIC, Kind
from nccrb_core.studies.results.curves import NAMES, Thresholds

ERRORS = {Kind.CRB: "Predicted", Kind.NC_CRB: "NC predicted"}
NO_BREAK = "\xa0"
# The view where there is nothing to show. assets/js/plot.js reads the curves from "knees".
ABOVE: View = {f"{kind}.caution": "" for kind in DETERMINISTIC} | {"knees": None}


def level(snr: float) -> str:
    return short(round(snr, 1), "dB")


def view(found: Thresholds, snr: float) -> View:
    cautions = {
        f"{kind}.caution": f"Below threshold ({level(curve.snr).replace(' ', NO_BREAK)})"
        for kind, curve in found.curves.items()
        if snr < curve.snr
    }
    keys = ["snr", RMSE_AXES[found.unit].key]
    on_plot = {"keys": keys, "traces": Overlay(traces(found)), "notes": remarks(found)}
    on_plot["elsewhere"] = remarks(found, "known", "Simulate against SNR to find it.")
    return ABOVE | cautions | {"knees": on_plot}


def remarks(
    found: Thresholds, state: str = "marked", offer: str = "Simulate shows it."
) -> list[str]:
    subjects = {
        reason: [k for k in found.reasons if found.reasons[k] == reason]
        for reason in found.reasons.values()
    }
    return [
        f"No threshold is {state}{f' for the {NAMES[kinds[0]]}' * (len(kinds) == 1)}, "
        f"as {reason}. {offer}"
        for reason, kinds in subjects.items()
    ]


def traces(found: Thresholds) -> list[Trace]:
    """The marker sits on the predicted curve, between two of its points."""
    drawn = []
    for kind, curve in reversed(found.curves.items()):
        if len(curve.values) > 1:
            name, role = f"{ERRORS[kind]}, threshold {level(curve.snr)}", f"{kind}_predicted"
            height = np.exp(np.interp([curve.snr], curve.values, np.log(curve.rmse)))
            marker = "diamond" + "-open" * (kind is Kind.CRB)
            drawn.append(Trace(name, role, curve.values, curve.rmse))
            drawn.append(Trace("Threshold", role, np.array([curve.snr]), height, marker))
    return drawn
