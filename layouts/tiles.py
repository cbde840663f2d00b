"""The read-outs that both pages have, for the tiles of layouts/widgets.py."""

import math

from layouts.numbers import decibels, number
from layouts.widgets import View, Widget
from nccrb_core.bounds.kinds import Kind
from nccrb_core.state.plots import AngleUnit


def bound_tile(kind: Kind, rad: float, degrees: float, unit: AngleUnit, detail: str) -> View:
    """The chosen unit comes first, where it has a value."""
    value = [number(rad, "rad"), number(degrees, "°")]
    if unit == "deg" and math.isfinite(degrees):
        value.reverse()
    return {f"{kind}.value": value if math.isfinite(rad) else number(rad), f"{kind}.detail": detail}


def gain_tile(gain: float, pinned: float | None = None) -> View:
    if math.isfinite(gain):
        value = [number(gain, "×"), decibels(gain)]
        detail = f"RMSE smaller by a factor of {number(math.sqrt(gain), digits=3)}"
    else:
        value = [number(gain)]
        detail = "Neither bound is finite" if math.isnan(gain) else "Only the CRB is ∞"
    if pinned is not None:
        detail = f"Pinned: {number(pinned, '×')}"
    return {"gain.value": value, "gain.detail": detail}


def no_gain_yet(path: str, least: int) -> View:
    """The gain's tile while no symbols can have the correlation. It offers the mend."""
    mend = Widget(
        "SetButton", path=f"{path}.snapshots", value=least, label=f"Use {least} snapshots"
    )
    return {"gain.value": mend, "gain.detail": f"No such symbols exist for N below {least}"}
