"""The numbers and words about the current point."""

import math

from layouts.assumptions import too_few_snapshots
from layouts.curves import in_words
from layouts.numbers import UNIT_SIGNS, number, sentence, short
from layouts.tiles import bound_tile, gain_tile, no_gain_yet
from layouts.widgets import View
from nccrb_core.bounds.kinds import DETERMINISTIC, UNCALIBRATED, Kind
from nccrb_core.state.explorer import Explorer, PairSettings
from nccrb_core.studies.results.readings import PairReading


def read_outs(explorer: Explorer, here: PairReading, pinned: PairReading | None) -> View:
    view: View = {}
    pair, unit = explorer.pair, explorer.unit
    for index, kind in enumerate(DETERMINISTIC):
        sources = " and ".join(number(each, digits=3) for each in here.per_source[kind])
        detail = sentence(here.reasons[kind]) or f"Per source: {sources} rad"
        if pair.tolerances and not here.reasons[kind]:
            plain = here.rmse[UNCALIBRATED[index]] * (here.degrees_per_rad if unit == "deg" else 1)
            detail = f"Uncalibrated: {number(plain, UNIT_SIGNS[unit])}"
        if pinned and not here.reasons[kind]:
            was = pinned.rmse[kind] * (pinned.degrees_per_rad if unit == "deg" else 1)
            detail = f"Pinned: {number(was, UNIT_SIGNS[unit])}"
        rmse = here.rmse[kind]
        view |= bound_tile(kind, rmse, rmse * here.degrees_per_rad, unit, detail)
    view |= gain_tile(here.gain, pinned.gain if pinned else None)
    if pair.snapshots < here.least_snapshots:
        view |= no_gain_yet("explorer.pair", here.least_snapshots)
    phase = here.effective_phase
    differences = pinned and in_words(s for s in pinned.settings if s not in here.settings)
    return view | {
        "phase.value": [number(phase, "rad"), number(math.degrees(phase), "°")],
        "phase.detail": f"Lines {short(_line_angle(phase), '°')} apart at the centroid",
        "why": why(pair, here),
        "pinned": f"Pinned at {differences or 'these settings'}" if pinned else "",
        "cautions": " ".join(_cautions(pair, here)),
        "explorer.pair.reference": here.reference,
        "sketch": {"sensors": pair.sensors, "reference": here.reference, "phase": phase},
    }


def why(pair: PairSettings, here: PairReading) -> str:
    """One sentence on why the gain is what it is."""
    gain, rho = here.gain, abs(pair.correlation)
    angle = _line_angle(here.effective_phase)
    beamwidths = pair.sensors * pair.separation / (2 * math.pi)
    apart, lines = f"{short(beamwidths, digits=2)} beamwidths apart", f"{short(angle, '°')} apart"
    if pair.snapshots < here.least_snapshots:
        return "No gain is shown: with one snapshot, two sources are always coherent."
    if math.isnan(gain):
        return sentence(f"Neither bound is finite: {here.reasons[Kind.NC_CRB]}")
    if math.isinf(gain):
        return sentence(
            f"The gain is infinite: {here.reasons[Kind.CRB]}. They can separate two "
            "non-circular sources"
        )
    if pair.tolerances:
        return (
            "With tolerances, the bounds are the best that any method can do. The small curves "
            "and the map stay those of a perfect array."
        )
    if rho == 1:
        return "No gain: the sources are coherent, so they carry one and the same signal."
    if angle == 0:
        return "No gain: at the centroid the phases are equal, so both signals lie on one line."
    if gain < 1.25:
        # Gain needs closeness, independence and crossing lines: name the one that lacks most.
        independence, crossing = 1 - rho**2, math.sin(math.radians(angle)) ** 2
        if beamwidths > 1 or min(independence, crossing) > 0.3:
            return (
                f"Little gain: the sources are {apart}, so the array tells them apart "
                "without their lines."
            )
        if independence < crossing:
            return "Little gain: the sources are strongly correlated."
        return f"Little gain: the signals’ lines are only {lines}."
    if rho == 0 and angle > 89.99:
        return (
            "The largest gain: uncorrelated signals on perpendicular lines do not disturb "
            "each other, so each is located as if it were alone."
        )
    if _line_angle(pair.phase) == 0:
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
    return abs(math.degrees(math.remainder(phase, math.pi)))


def _cautions(pair: PairSettings, here: PairReading) -> list[str]:
    cautions = []
    beyond = [pair.separation < max(here.per_source[kind]) < math.inf for kind in DETERMINISTIC]
    if any(beyond):
        subject = "The NC CRB exceeds" if beyond[1] else "The CRB exceeds"
        cautions.append(
            f"{subject} the separation, so the two sources cannot be told apart reliably."
        )
    if pair.snapshots < here.least_snapshots:
        cautions.append(too_few_snapshots(here.least_snapshots))
    return cautions
