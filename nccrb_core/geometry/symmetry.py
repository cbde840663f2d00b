"""The regularities of an array (M, R), found from its positions in any order."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..checks import EPS, Array

# Coordinates count as equal within this share of the array's extent.
TOLERANCE = 1e-7
_PAIRS_EXAMINED = 4096
_CANDIDATES = 4


@dataclass(frozen=True)
class Shift:
    """Sensor `second[i]` lies at sensor `first[i]` plus `vector`."""

    vector: Array
    first: Array
    second: Array


def mirror_order(positions: Array, tolerance: float = TOLERANCE) -> Array | None:
    """Each sensor's mirror image through the centroid; None if one of them has none."""
    offsets = positions - positions.mean(axis=0)
    own, mirrored = np.split(
        labels(np.vstack([offsets, -offsets]), _slack(positions, tolerance)), 2
    )
    if not np.array_equal(np.sort(own), np.sort(mirrored)):
        return None
    order = np.empty(len(own), int)
    order[np.argsort(mirrored, kind="stable")] = np.argsort(own, kind="stable")
    return order


def is_separable(positions: Array) -> bool:
    """Whether the array is the outer product of one grid per mode."""
    slack = _slack(positions)
    sizes = [labels(column[:, None], slack).max() + 1 for column in positions.T]
    return bool(np.prod(sizes, dtype=float) == len(positions) == labels(positions, slack).max() + 1)


def is_collinear(positions: Array) -> bool:
    extents = np.linalg.svd(positions - positions.mean(axis=0), compute_uv=False)
    return bool((extents[1:] <= _slack(positions) * np.sqrt(len(positions))).all())


def principal_axes(positions: Array) -> Array:
    """Orthonormal rows that span the array's own line, plane or space, the widest first."""
    _, extents, axes = np.linalg.svd(positions - positions.mean(axis=0), full_matrices=False)
    return np.asarray(axes[extents > _slack(positions) * np.sqrt(len(positions))])


def own_axes(positions: Array) -> Array:
    """Like `principal_axes`, but chosen nearest to x, y and z. A single point gets all three."""
    spanned = principal_axes(positions)
    if len(spanned) in (0, positions.shape[1]):
        return np.eye(positions.shape[1])
    rest, axes = spanned.T @ spanned, []
    for _ in spanned:
        lengths = np.linalg.norm(rest, axis=1)
        first = (lengths > 0.55).argmax()  # of three axes, one keeps at least 1/√3 of its length
        axes.append(rest[first] / lengths[first])
        rest = rest - np.outer(axes[-1], axes[-1])
    return np.array(axes)


def shift_invariances(positions: Array) -> list[Shift] | None:
    """One shift per mode, each short and with many pairs, that together pair every sensor."""
    return _shifts(positions.astype(float).tobytes(), *positions.shape)


@lru_cache(maxsize=16)  # each batch of a simulation asks about the same array
def _shifts(coordinates: bytes, sensors: int, modes: int) -> list[Shift] | None:
    positions = np.frombuffer(coordinates).reshape(sensors, modes)
    slack = _slack(positions)
    anchors = positions[:: max(1, sensors // max(16, _PAIRS_EXAMINED // sensors)) | 1]
    steps = (positions[None] - anchors[:, None]).reshape(-1, modes)
    # Of a step and its opposite, keep the one whose first non-zero component is positive.
    leading = steps[np.arange(len(steps)), (np.abs(steps) > slack).argmax(axis=1)]
    steps = steps[leading > slack]
    if not len(steps):
        return None
    _, examples, counts = np.unique(labels(steps, slack), return_index=True, return_counts=True)
    # A long shift may pair more sensors than a short one, but is ambiguous sooner.
    steps = steps[examples]
    return _choose(positions, steps, counts, short=True) or _choose(
        positions, steps, counts, short=False
    )


def _choose(positions: Array, steps: Array, counts: Array, short: bool) -> list[Shift] | None:
    (sensors, modes), slack, remainder = positions.shape, _slack(positions), steps
    lengths, shifts = np.linalg.norm(steps, axis=1), list[Shift]()
    for _ in range(modes):
        votes = counts * (np.linalg.norm(remainder, axis=1) > 10 * slack)
        if not votes.any():
            return None
        frequent = np.flatnonzero(2 * votes > votes.max())
        shortest = frequent[np.argsort(lengths[frequent], kind="stable")[:_CANDIDATES]]
        options = {index: _pairs(positions, steps[index], slack) for index in shortest}
        best = max(options, key=lambda index: len(options[index].first) / lengths[index] ** short)
        shifts.append(options[best])
        unit = remainder[best] / np.linalg.norm(remainder[best])
        remainder = remainder - np.outer(remainder @ unit, unit)
    paired = np.concatenate([part for shift in shifts for part in (shift.first, shift.second)])
    # Any ring has a few parallel chords. A real invariance pairs more sensors than those do.
    linked = modes == 1 or len(paired) > sensors
    sites = labels(positions, slack)
    return shifts if linked and np.isin(sites, sites[paired]).all() else None


def labels(points: Array, slack: float) -> Array:
    """0, 1, 2, … with the same label for points that agree within `slack` in every coordinate."""
    combined = np.zeros(len(points), int)
    for column in points.T:
        order = np.argsort(column)
        rank = np.empty(len(column), int)
        rank[order] = np.concatenate([[0], np.cumsum(np.diff(column[order]) > slack)])
        combined = np.unique(combined * len(points) + rank, return_inverse=True)[1]
    return combined


def _pairs(positions: Array, vector: Array, slack: float) -> Shift:
    own, shifted = np.split(labels(np.vstack([positions, positions + vector]), slack), 2)
    _, first, second = np.intersect1d(shifted, own, return_indices=True)
    return Shift(vector, first, second)


def _slack(positions: Array, tolerance: float = TOLERANCE) -> float:
    return float(tolerance * np.ptp(positions, axis=0).max() + 4 * EPS * np.abs(positions).max())
