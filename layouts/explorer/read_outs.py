"""The numbers and words about the current point."""

import math

import numpy as np

from layouts.numbers import UNIT_SIGNS, number, sentence, short
from layouts.tiles import bound_tile, gain_tile
from layouts.widgets import View
from nccrb_core.batching import wrap
from nccrb_core.bounds.kinds import DETERMINISTIC, Kind
from nccrb_core.state.parameters import PAIR_PARAMETERS
from nccrb_core.state.plots import AngleUnit
from nccrb_core.studies.two_sources import Case


def read_outs(here: Case, pinned: Case | None, unit: AngleUnit) -> View:
    view: View = {}
    for kind in DETERMINISTIC:
        sources = " and ".join(number(math.sqrt(v), digits=3) for v in here.pair.variances(kind))
        detail = sentence(here.reasons(kind).item()) or f"Per source {sources} rad"
        if pinned and not here.reasons(kind).item():
            detail = f"Pinned: {number(pinned.rmse(kind, unit), UNIT_SIGNS[unit])}"
        view |= bound_tile(
            kind, float(here.rmse(kind)), float(here.rmse(kind, "deg")), unit, detail
        )
    view |= gain_tile(float(here.gain), float(pinned.gain) if pinned else None)
    phase = float(here.effective_phase)
    return view | {
        "phase.value": [number(phase, "rad"), number(math.degrees(phase), "°")],
        "phase.detail": f"Lines {short(_line_angle(phase), '°')} apart at the centroid",
        "why": why(here),
        "caption": _settings(here),
        "pinned": f"Pinned at {_settings(pinned, here) or 'these settings'}" if pinned else "",
        "cautions": " ".join(_cautions(here)),
        "explorer.pair.reference": here.reference,
        "sketch": {"sensors": here.sensors, "reference": here.reference, "phase": phase},
    }


def _settings(case: Case, unless_in: Case | None = None) -> str:
    return ", ".join(
        f"{each.symbol} = {short(getattr(case, name), each.unit, 6 if each.integer else 3)}"
        for name, each in PAIR_PARAMETERS.items()
        if getattr(case, name) != getattr(unless_in, name, None)
    )


def why(here: Case) -> str:
    """One sentence on why the gain is what it is."""
    gain, rho = float(here.gain), abs(float(here.correlation))
    angle = _line_angle(float(here.effective_phase))
    beamwidths = float(here.sensors * here.separation) / (2 * math.pi)
    apart, lines = f"{short(beamwidths, digits=2)} beamwidths apart", f"{short(angle, '°')} apart"
    if math.isnan(gain):
        return sentence(f"Neither bound is finite: {here.reasons(Kind.NC_CRB).item()}")
    if math.isinf(gain):
        return sentence(f"Infinite gain: {here.reasons(Kind.CRB).item()}, but 2 non-circular ones")
    if rho == 1:
        return "No gain: the sources are coherent, so they carry one and the same signal."
    if angle == 0:
        return "No gain: at the centroid the phases are equal, so both signals lie on one line."
    if gain < 1.25:
        # Gain needs closeness, independence and crossing lines: name the one that lacks most.
        independence, crossing = 1 - rho**2, math.sin(math.radians(angle)) ** 2
        if beamwidths > 1 or min(independence, crossing) > 0.3:
            return f"Little gain: the sources are {apart}, so the array separates them unaided."
        if independence < crossing:
            return "Little gain: the sources are strongly correlated."
        return f"Little gain: the signals’ lines are only {lines}."
    if rho == 0 and angle > 89.99:
        return (
            "The largest gain: uncorrelated signals on perpendicular lines decouple, "
            "so each is located as if it were alone."
        )
    if _line_angle(float(here.phase)) == 0:
        return (
            f"Gain from the phase reference alone: the phases are equal there, "
            f"but the lines are {lines} at the centroid."
        )
    return (
        f"The sources are {apart}, but their signals keep to two lines in the complex plane, "
        f"{lines}, and that tells them apart."
    )


def _line_angle(phase: float) -> float:
    """The angle between two lines through the origin, from 0 to 90°."""
    return abs(math.degrees(wrap(np.asarray(phase), np.pi)))


def _cautions(here: Case) -> list[str]:
    cautions = []
    beyond = [here.separation < here.rmse(kind) < math.inf for kind in DETERMINISTIC]
    if any(beyond):
        subject = "The NC CRB exceeds" if beyond[1] else "The CRB exceeds"
        cautions.append(f"{subject} the separation: it does not resolve the pair.")
    if here.snapshots == 1 and abs(here.correlation) < 1:
        cautions.append("One snapshot is always coherent: no symbols have this ρ.")
    return cautions
