"""Which directions a pattern's samples cover, with each direction under one name."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from ...checks import Array
from ...errors import InputError
from ...geometry.sphere import directions_of, evenly_spread, unit_vectors
from ...model.series import Coverage

# Angles that stay within so many degrees are those of a cut, with some jitter.
_JITTER = 1.5
# No pattern can be interpolated over a wider step, in degrees.
_WIDEST_STEP = 45.5
# A gap is no part of the pattern if it is this wide, and this many times the usual one.
_LEAST_GAP, _UNUSUAL = 15.0, 2.5
_FEWEST_SAMPLES = 5


class Samples(NamedTuple):
    """In degrees about the coverage's axes, with θ from 0 to 180 and φ from 0 to 360."""

    theta: Array
    phi: Array
    values: Array
    coverage: Coverage

    @property
    def vectors(self) -> Array:
        return unit_vectors(np.column_stack([self.phi, 90 - self.theta]))


def folded(theta: Array, phi: Array, values: Array, is_odd: bool) -> Samples:
    """(−θ, φ) is (θ, φ + 180°), where Eθ and Eφ point the other way."""
    if len(theta) < _FEWEST_SAMPLES:
        raise InputError(f"a pattern has only {len(theta)} samples with no empty cell")
    if max(np.abs(theta).max(), np.abs(phi).max()) > 720:
        raise InputError("an angle lies beyond ±720°")
    sign, first = -1 if is_odd else 1, np.round(2 * np.median(phi[:3])) / 2
    past = theta % 360 > 180
    theta = np.where(past, -theta % 360, theta % 360).round(6)
    phi, values = (phi + 180 * past).round(6) % 360, np.where(past, sign * values, values)
    if np.ptp(theta) < _JITTER:
        level = float(np.round(np.median(theta), 1 if np.ptp(theta) else 6))
        if not 1 < level < 179:
            raise InputError("its only θ is that of a pole")
        return Samples(0 * theta + level, phi, values, Coverage(level, level, *_arc(phi)))
    if np.abs((phi - first + 90) % 180 - 90).max() < _JITTER:
        behind = np.cos(np.radians(phi - first)) < 0
        along = np.where(behind, -theta, theta) % 360
        coverage = Coverage(90, 90, *_arc(along), plane=float(first))
        return Samples(0 * theta + 90, along, np.where(behind, sign * values, values), coverage)
    at_pole = theta % 180 == 0
    arc = _arc(phi[~at_pole]) if (~at_pole).any() else _too_coarse("θ", 180)
    # A pole may be listed from one side only. It is the same from the opposite side.
    theta, phi = np.append(theta, theta[at_pole]), np.append(phi, (phi[at_pole] + 180) % 360)
    values = np.append(values, sign * values[at_pole])
    found = Samples(theta, phi.round(6), values, Coverage(*_span(theta, arc[1] == 360), *arc))
    _check_holes(found)
    return found


def _arc(phi: Array) -> tuple[float, float]:
    """Its start and its width."""
    angles = np.unique(phi)
    gaps = np.diff(angles, append=angles[0] + 360)
    widest, usual = gaps.max(), np.sort(gaps)[-2:][0]
    is_whole = widest < max(_LEAST_GAP, _UNUSUAL * usual)
    if (step := widest if is_whole else usual) > _WIDEST_STEP:
        _too_coarse("φ", step)
    start = float(angles[(gaps.argmax() + 1) % len(angles)])
    return (0, 360) if is_whole else (start - 360 * (start >= 180), float(360 - widest))


def _span(theta: Array, is_round: bool) -> tuple[float, float]:
    """A pole counts as covered if the samples around it are as close as any others."""
    angles = np.unique(theta)
    if (step := np.diff(angles).max()) > _WIDEST_STEP:
        _too_coarse("θ", step)
    margin = 0.51 * min(step, _LEAST_GAP) * is_round
    low, high = float(angles[0]), float(angles[-1])
    return low * (low > margin), 180 if high >= 180 - margin else high


def _too_coarse(name: str, step: float) -> tuple[float, float]:
    raise InputError(
        f"it has a step of {step:.3g}° in {name}, which is too wide to interpolate. "
        "Give a single cut, or a grid of 10° or finer"
    )


def _check_holes(samples: Samples) -> None:
    probes = evenly_spread(800)
    azimuth, elevation = np.radians(directions_of(probes)).T
    probes = probes[samples.coverage.holds(np.pi / 2 - elevation, azimuth)]
    if len(probes):
        tree = KDTree(samples.vectors, balanced_tree=False, compact_nodes=False)
        distances = np.degrees(tree.query(probes)[0])
        if distances.max() > max(_LEAST_GAP + 1, _UNUSUAL * np.quantile(distances, 0.7)):
            azimuth, elevation = directions_of(probes[distances.argmax()])
            where = f"θ = {90 - elevation:.0f}°, φ = {azimuth % 360:.0f}°"
            raise InputError(f"it has no sample within {distances.max():.0f}° of {where}")
