"""The threshold, on the tiles and on plots against SNR."""

import numpy as np

from layouts.charts import NAMES, RMSE_AXES, Overlay, Trace
from layouts.numbers import short
from layouts.widgets import View
from nccrb_core.bounds.kinds import DETERMINISTIC, Kind
from nccrb_core.studies.results.curves import Thresholds

ERRORS = {Kind.CRB: "Predicted", Kind.NC_CRB: "NC predicted"}
NO_BREAK = "\xa0"
ABOVE: View = {f"{kind}.caution": "" for kind in DETERMINISTIC} | {"knees": None}


def level(snr: float) -> str:
    return short(round(snr, 1), "dB")


def view(found: Thresholds, snr: float) -> View:
    cautions = {
        f"{kind}.caution": f"Below threshold ({level(knee.snr).replace(' ', NO_BREAK)})"
        for kind, knee in found.knees.items()
        if snr < knee.snr
    }
    keys = ["snr", RMSE_AXES[found.unit].key]
    knees = {"keys": keys, "traces": Overlay(traces(found)), "notes": remarks(found)}
    knees["elsewhere"] = remarks(found, "known", "Simulate against SNR to find it.")
    return ABOVE | cautions | {"knees": knees}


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
    for kind, knee in reversed(found.knees.items()):
        if len(knee.values) > 1:
            name, role = f"{ERRORS[kind]}, threshold {level(knee.snr)}", f"{kind}_predicted"
            height = np.exp(np.interp([knee.snr], knee.values, np.log(knee.rmse)))
            marker = "diamond" + "-open" * (kind is Kind.CRB)
            drawn.append(Trace(name, role, knee.values, knee.rmse))
            drawn.append(Trace("Threshold", role, np.array([knee.snr]), height, marker))
    return drawn
