"""The directions that a source may have, given what is known of it: a sphere, or a circle."""

from dataclasses import dataclass

import numpy as np

from ..caching import cached_property
from ..checks import Array
from .sphere import cos_sin
from .symmetry import TOLERANCE, principal_axes

_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))


def spread_out(count: int, dimensions: int) -> Array:
    """Unit vectors evenly over the circle, or by Fibonacci's spiral over the sphere."""
    steps = (2 * np.arange(count) + 1) / count - 1
    if dimensions == 2:
        return np.column_stack([np.cos(np.pi * steps), np.sin(np.pi * steps)])
    turns = np.exp(1j * _GOLDEN_ANGLE * np.arange(count)) * np.sqrt(1 - steps**2)
    return np.column_stack([turns.real, turns.imag, steps])


def cap_points(homes: Array, radius: float, rings: int, edge: int = 0) -> Array:
    """(..., n, K): unit vectors all over the caps of this angular radius about homes (..., K).

    They lie on `rings` rings, about as far apart as the rings are, or `edge` of them on each.
    """
    across = np.linalg.svd(homes[..., None, :])[2][..., 1:, :]
    shares = [np.eye(1, homes.shape[-1])]
    for ring in range(1, rings + 1):
        ways = spread_out(edge or 6 * ring, 2) if homes.shape[-1] == 3 else np.array([[-1], [1]])
        arc = radius * ring / rings
        shares.append(np.column_stack([np.full(len(ways), np.cos(arc)), np.sin(arc) * ways]))
    return np.asarray(np.vstack(shares) @ np.concatenate([homes[..., None, :], across], axis=-2))


def within_cap(units: Array, homes: Array, radius: float) -> Array:
    """The nearest unit vectors that are at most this angle from the homes."""
    along = np.vecdot(units, homes)[..., None]
    across = units - along * homes
    across /= np.linalg.norm(across, axis=-1, keepdims=True).clip(1e-12)
    return np.where(along < np.cos(radius), np.cos(radius) * homes + np.sin(radius) * across, units)


@dataclass(frozen=True)
class Locus:
    """u = centre + v @ spokes for unit vectors v, as the array `positions` (M, 3) sees them."""

    positions: Array
    centre: Array  # (3,)
    spokes: Array  # (3, 3) for the sphere, (2, 3) for a circle: orthogonal, and of one length

    @classmethod
    def of(cls, positions: Array, direction_deg: Array, estimate: str) -> "Locus":
        """Only the known angle is read. An unknown elevation goes on over the poles."""
        (cos_az, cos_el), (sin_az, sin_el) = cos_sin(direction_deg)
        if estimate == "azimuth":
            return cls(positions, np.array([0, 0, sin_el]), cos_el * np.eye(2, 3))
        if estimate == "elevation":
            return cls(positions, np.zeros(3), np.array([[cos_az, sin_az, 0], [0, 0, 1]]))
        return cls(positions, np.zeros(3), np.eye(3))

    @cached_property
    def blind(self) -> int:
        """The axes of v that the array does not sense: 1 is a mirror, more leave v open."""
        seen = self.positions @ self.spokes.T
        if np.ptp(seen, axis=0).max() <= TOLERANCE * np.ptp(self.positions, axis=0).max():
            return len(self.spokes)
        return len(self.spokes) - len(principal_axes(seen))

    def nearest(self, vectors: Array, side: Array) -> Array:
        """The u (..., 3) whose phases fit those of `vectors` best; of mirrors, the one by `side`.

        Least squares under ‖v‖ = 1 has vᵢ = bᵢ/(sᵢ² − s²ₘᵢₙ + t), with t found by bisection.
        """
        centred = self.positions - self.positions.mean(axis=0)
        seen = centred @ self.spokes.T
        _, strengths, axes = np.linalg.svd(seen, full_matrices=False)
        b = (vectors - self.centre) @ (centred.T @ seen @ axes.T) / strengths[0] ** 2
        if self.blind:
            b[..., -1] = 0
        gaps = (strengths**2 - strengths[-1] ** 2) / strengths[0] ** 2
        exponent = np.full((*b.shape[:-1], 1), -32.0)
        for step in 32 * 0.5 ** np.arange(56):
            outside = np.linalg.norm(b / (gaps + np.exp(exponent)), axis=-1, keepdims=True) > 1
            exponent += np.where(outside, step, -step)
        v, spokes = b / (gaps + np.exp(exponent)), axes @ self.spokes
        missing = 1 - np.vecdot(v, v)
        towards = np.copysign(np.sqrt(np.abs(missing)), (side - self.centre) @ spokes[-1])
        v[..., -1] += np.where(missing > 1e-13, towards, 0)
        return np.asarray(self.centre + v @ spokes)
