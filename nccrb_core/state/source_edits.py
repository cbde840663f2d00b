"""Edits of a design's sources and further modes. Each returns a new design."""

import math
from typing import Any

import numpy as np

from ..checks import Array
from ..correlation import correlation_fault, nearest_correlation
from ..errors import InputError, RepairableError
from .design import Design
from .edits import existing
from .modes import Mode

GOLDEN_ANGLE = 137.5
# A new mode of each kind, and the step between the values that its sources start with.
NEW_MODES = {
    "frequency": (Mode(kind="frequency", grid=tuple(range(64)), measure="delay", step=120e3), 100),
    "time": (Mode(kind="time", grid=tuple(range(16)), measure="doppler", step=1), 50),
    "other": (Mode(kind="other", grid=(0, 1, 2, 3)), 0),
}


def _given(design: Design) -> tuple[str, Array]:
    """The field that holds the sources, and its rows."""
    name = "mu" if design.directions is None else "directions"
    return name, np.array(getattr(design, name))


def _real_rows(design: Design) -> Array:
    """The sources' directions, with any that has ‖μ‖ > π moved to the horizon."""
    mu = np.array(design.mu)
    if design.has_directions:
        return design.rows.copy()
    length = np.linalg.norm(mu[:, : design.angular], axis=1, keepdims=True)
    mu[:, : design.angular] *= np.pi / np.maximum(length, np.pi)
    return design.changed(mu=mu.tolist()).rows.copy()


def add_source(design: Design) -> Design:
    """On a spiral, so that each new source lands clear of the others."""
    d, correlation = design.source_count, design.correlation
    name, rows = _given(design)
    angle, further = math.radians(GOLDEN_ANGLE * d), math.sin(d) / design.rates
    if name == "mu":
        spatial = 2.9 * math.sqrt((d * 0.414) % 1) * np.array([math.cos(angle), math.sin(angle), 0])
        row = [*spatial[: design.dimensions].round(2), *(further * design.rates).round(2)]
    else:
        pair = rows[0, :2].copy()
        ahead = design.convention.startswith("radar") or design.dimensions == 1
        around = 60 * math.sin(angle) if ahead else (pair[0] + GOLDEN_ANGLE * d) % 360
        spiral = [around + design.naming.lowest_azimuth * (not ahead), 15 + 50 * (d * 0.414 % 1)]
        pair[design.sought] = np.round(spiral)[design.sought]
        row = [*pair, *(float(f"{abs(value):.2g}") for value in further)]
    if isinstance(correlation, tuple):
        correlation = (*((*each, 0.0) for each in correlation), (0.0,) * d + (1.0,))
    return design.changed(
        **{name: np.vstack([rows, row]).tolist()},
        powers=[*design.powers, 0],
        phases=[*design.phases, round(GOLDEN_ANGLE * d % 180)],
        correlation=correlation,
    )


def remove_sources(design: Design, indices: list[int]) -> Design:
    kept = np.delete(
        np.arange(design.source_count), existing(indices, design.source_count, "source")
    )
    if not len(kept):
        raise InputError("a scenario needs at least one source")
    names = (_given(design)[0], "powers", "phases")
    fields = {name: np.array(getattr(design, name))[kept] for name in names}
    if isinstance(design.correlation, tuple):
        fields["correlation"] = design.correlation_matrix[np.ix_(kept, kept)]
    return design.changed(**{name: values.tolist() for name, values in fields.items()})


def with_value(design: Design, field: str, source: int, column: int, value: float) -> Design:
    """One cell of `mu` or of `directions`, which from then on is how the sources are given."""
    rows = np.array(design.mu) if field == "mu" else _real_rows(design)
    existing([source], len(rows), "source")
    rows[source, existing([column], rows.shape[1], "column")] = value
    return design.changed(**{field: rows.tolist()})


def with_correlations(design: Design, matrix: Array, repair: bool) -> Design:
    d = design.source_count
    if matrix.shape != (d, d):
        size = " × ".join(map(str, matrix.shape))
        raise InputError(f"{d} sources need a matrix of {d} × {d}, and this one is {size}")
    if fault := correlation_fault(matrix):
        if not repair:
            message = f"this is no correlation matrix: {fault}"
            raise RepairableError(message, "Use the nearest valid matrix")
        matrix = nearest_correlation(matrix)
    return design.changed(correlation=matrix.tolist())


def add_mode(design: Design, kind: str) -> Design:
    mode, unit = NEW_MODES[kind]
    name, rows = ("directions", design.rows) if design.has_directions else _given(design)
    values = unit * np.arange(1.0, len(rows) + 1)
    if name == "mu":
        values *= mode.rate(design.frequency, design.speed)
    return design.changed(modes=[*design.modes, mode], **{name: np.c_[rows, values].tolist()})


def remove_mode(design: Design, index: int) -> Design:
    existing([index], len(design.modes), "mode")
    name, rows = _given(design)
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
    modes, (name, rows) = list(design.modes), _given(design)
    old = modes[index]
    step = NEW_MODES[old.kind][0].step if not old.measure and old.step == 1 else old.step
    modes[index] = old.changed(measure=measure, step=step)
    if name == "directions":
        factor = design.rates[index] / modes[index].rate(design.frequency, design.speed)
        rows[:, 2 + index] = [float(f"{value * factor:.13g}") for value in rows[:, 2 + index]]
    return design.changed(modes=modes, **{name: rows.tolist()})
