"""Edits that change several of a design's fields together. Each returns a new design."""

import math

import numpy as np

from ..checks import Array
from ..correlation import correlation_fault, nearest_correlation
from ..errors import InputError, RepairableError
from ..geometry.angles import to_angles, to_mu
from ..geometry.generators import check_count, line
from ..geometry.symmetry import TOLERANCE, labels
from .design import Design, LengthUnit, Mode
from .explorer import PairSettings

GOLDEN_ANGLE = 137.5


def with_array(design: Design, positions: Array, **changes: object) -> Design:
    """Another array. The sources keep their μ in every mode that stays."""
    check_count(len(positions))
    mu, old, new = np.array(design.mu), design.dimensions, positions.shape[1]
    spatial = np.pad(mu[:, :old], ((0, 0), (0, 3 - old)))
    if old < 3:
        spatial[:, 2] = np.sqrt(np.maximum(np.pi**2 - (spatial**2).sum(axis=1), 0))
    mu = np.hstack([spatial[:, :new], mu[:, old:]])
    fields = {
        "positions": positions.tolist(),
        "mu": mu.tolist(),
        "reference": "centroid",
        "locked": (),
    }
    return design.changed(**fields | changes)


def with_dimensions(design: Design, count: int) -> Design:
    resized = np.pad(np.vstack([design.points, design.origin]), ((0, 0), (0, 2)))[:, :count]
    reference = "centroid" if design.reference == "centroid" else resized[-1].tolist()
    return with_array(design, resized[:-1], reference=reference, locked=design.locked)


def in_unit(design: Design, unit: LengthUnit) -> Design:
    """The same array, with its coordinates converted."""
    factor = design.half_wavelength_in(unit) / design.half_wavelength
    reference = "centroid" if design.reference == "centroid" else (design.origin * factor).tolist()
    return design.changed(
        positions=(design.points * factor).tolist(), reference=reference, unit=unit
    )


def remove_sensors(design: Design, indices: list[int]) -> Design:
    count = len(design.points)
    kept = np.delete(np.arange(count), _existing(indices, count, "sensor"))
    if not len(kept):
        raise InputError("an array needs at least one sensor")
    locked = np.flatnonzero(np.isin(kept, design.locked))
    return design.changed(positions=design.points[kept].tolist(), locked=locked.tolist())


def mirror_sensors(design: Design, indices: list[int]) -> Design:
    """With the mirror images, through the centroid, of these sensors or else of all."""
    points = design.points
    chosen = points[_existing(indices, len(points), "sensor")] if indices else points
    both = np.vstack([points, 2 * points.mean(axis=0) - chosen])
    places = labels(both, TOLERANCE * np.ptp(points, axis=0).max())
    images = both[~np.isin(places, places[: len(points)])]
    if not len(images):
        raise InputError("every mirror image is already there")
    return design.changed(positions=np.vstack([points, images]).tolist())


def add_source(design: Design) -> Design:
    """On a spiral, so that each new source lands clear of the others."""
    d, correlation = len(design.mu), design.correlation
    turn = math.radians(GOLDEN_ANGLE * d)
    direction = 2.9 * math.sqrt((d * 0.414) % 1) * np.array([math.cos(turn), math.sin(turn)])
    mu = np.concatenate([direction[: design.angular], np.full(4, math.sin(turn))]).round(2)
    if isinstance(correlation, tuple):
        correlation = (*((*row, 0.0) for row in correlation), (0.0,) * d + (1.0,))
    return design.changed(
        mu=[*design.mu, mu[: design.mode_count].tolist()],
        powers=[*design.powers, 0],
        phases=[*design.phases, round(GOLDEN_ANGLE * d % 180)],
        correlation=correlation,
    )


def remove_sources(design: Design, indices: list[int]) -> Design:
    kept = np.delete(np.arange(len(design.mu)), _existing(indices, len(design.mu), "source"))
    if not len(kept):
        raise InputError("a scenario needs at least one source")
    fields = {name: np.array(getattr(design, name))[kept] for name in ("mu", "powers", "phases")}
    if isinstance(design.correlation, tuple):
        fields["correlation"] = design.correlation_matrix[np.ix_(kept, kept)]
    return design.changed(**{name: values.tolist() for name, values in fields.items()})


def with_angle(design: Design, source: int, which: int, degrees: float) -> Design:
    """θ (0) or the azimuth (1) of one source."""
    _existing([source], len(design.mu), "source")
    _existing([which], design.angular, "angle")
    mu = np.array(design.mu)
    angles = np.nan_to_num(to_angles(mu[source, : design.angular]), nan=90)
    if which == 1 and angles[0] == 0:
        raise InputError("a source at θ = 0 has no azimuth: set θ first")
    angles[which] = degrees
    mu[source, : design.angular] = to_mu(angles)
    return design.changed(mu=mu.tolist())


def with_correlations(design: Design, matrix: Array, repair: bool) -> Design:
    d = len(design.mu)
    if matrix.shape != (d, d):
        size = " × ".join(map(str, matrix.shape))
        raise InputError(f"{d} sources need a matrix of {d} × {d}, and this one is {size}")
    if fault := correlation_fault(matrix):
        if not repair:
            message = f"this is no correlation matrix: {fault}"
            raise RepairableError(message, "Use the nearest valid matrix")
        matrix = nearest_correlation(matrix)
    return design.changed(correlation=matrix.tolist())


def add_mode(design: Design) -> Design:
    kind = "time" if any(mode.kind == "frequency" for mode in design.modes) else "frequency"
    return design.changed(
        modes=[*design.modes, Mode(kind=kind, grid=(0, 1, 2, 3))],
        mu=[(*mu, 0) for mu in design.mu],
    )


def remove_mode(design: Design, index: int) -> Design:
    _existing([index], len(design.modes), "mode")
    return design.changed(
        modes=design.modes[:index] + design.modes[index + 1 :],
        mu=np.delete(design.mu, design.dimensions + index, axis=1).tolist(),
    )


def with_grid(design: Design, index: int, grid: Array) -> Design:
    _existing([index], len(design.modes), "mode")
    modes = list(design.modes)
    modes[index] = modes[index].changed(grid=grid.tolist())
    return design.changed(modes=modes)


def from_pair(pair: PairSettings, like: Design) -> Design:
    """The two-source case, with the carrier of `like`."""
    delta = (pair.sensors - 1) / 2 if pair.reference == "first" else pair.reference
    return like.changed(
        positions=line(pair.sensors, 1).tolist(),
        reference=[-delta] if delta else "centroid",
        unit="half_wavelength",
        modes=(),
        locked=(),
        mu=[[-pair.separation / 2], [pair.separation / 2]],
        powers=(pair.power_ratio, 0),
        phases=(0, math.degrees(pair.phase)),
        correlation=pair.correlation,
        snr=pair.snr,
        snapshots=pair.snapshots,
    )


def _existing(indices: list[int], count: int, noun: str) -> list[int]:
    if not indices:
        raise InputError(f"select a {noun} first")
    for index in indices:
        if not 0 <= index < count:
            raise InputError(f"there is no {noun} {index + 1}")
    return indices
