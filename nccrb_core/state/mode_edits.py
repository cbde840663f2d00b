"""Edits of a design's further modes. Each returns a new design."""

import math
from typing import Any

import numpy as np

from . import parameters as p
from . import validity
from .design import Design
from .edits import existing
from .modes import STEPS, Mode
from .source_edits import given

# A new mode of each kind for a radio carrier, and the step between its sources' first values.
NEW_MODES = {
    "frequency": (Mode(kind="frequency", grid=tuple(range(64)), measure="delay", step=120e3), 100),
    "time": (Mode(kind="time", grid=tuple(range(16)), measure="doppler", step=1), 50),
    "other": (Mode(kind="other", grid=(0, 1, 2, 3)), 0),
}


def _suited_step(design: Design, mode: Mode) -> float:
    """The usual step of its kind, or else a round one that keeps its band narrow."""
    usual, widest = NEW_MODES[mode.kind][0].step, validity.widest_band(design)
    if mode.kind == "other":
        return usual
    if mode.kind == "frequency":
        step = min(usual, _round_below(widest / (np.ptp(mode.grid) or 1)))
    else:
        step = max(usual, 1e3 / _round_below(widest))
    return float(np.clip(step, STEPS[mode.kind].low, STEPS[mode.kind].high))


def _round_below(value: float) -> float:
    exponent = math.floor(math.log10(value))
    return max(each for m in (0.5, 1, 2, 5) if (each := float(f"{m}e{exponent}")) <= value)


def add_mode(design: Design, kind: str) -> Design:
    usual, unit = NEW_MODES[kind]
    mode = usual.changed(step=_suited_step(design, usual))
    name, rows = ("directions", design.rows) if design.has_directions else given(design)
    values = unit * usual.step / mode.step * np.arange(1.0, len(rows) + 1)
    if kind == "frequency" and values[0] > 1e6:  # a delay of milliseconds reads better as a range
        mode, metres = mode.changed(measure="path"), values[0] * 1e-9 * design.speed
        beyond = max(metres, 3 * validity.far_field(design) * validity.wavelength(design))
        first = _round_below(min(beyond, p.COORDINATE.high / p.MAX_SOURCES))
        values = first * np.arange(1.0, len(rows) + 1)
    if name == "mu":
        values *= mode.rate(design.frequency, design.speed)
    return design.changed(modes=[*design.modes, mode], **{name: np.c_[rows, values].tolist()})


def remove_mode(design: Design, index: int) -> Design:
    existing([index], len(design.modes), "mode")
    name, rows = given(design)
    return design.changed(
        modes=design.modes[:index] + design.modes[index + 1 :],
        **{name: np.delete(rows, index - len(design.modes), axis=1).tolist()},
    )


def with_mode(design: Design, index: int, **changes: Any) -> Design:
    existing([index], len(design.modes), "mode")
    modes = list(design.modes)
    modes[index] = modes[index].changed(**changes)
    return design.changed(modes=modes)


def with_measure(design: Design, index: int, measure: str | None) -> Design:
    """The sources stay where they are, in the new unit."""
    existing([index], len(design.modes), "mode")
    modes, (name, rows) = list(design.modes), given(design)
    old = modes[index]
    step = _suited_step(design, old) if not old.measure and old.step == 1 else old.step
    modes[index] = old.changed(measure=measure, step=step)
    if name == "directions":
        factor = design.rates[index] / modes[index].rate(design.frequency, design.speed)
        rows[:, 2 + index] = [float(f"{value * factor:.13g}") for value in rows[:, 2 + index]]
    return design.changed(modes=modes, **{name: rows.tolist()})
