"""The directions that a source may have, given what is known of it: a sphere, or a circle."""

from dataclasses import dataclass

import numpy as np

from ..caching import cached_property
from ..checks import Array
from .sphere import cos_sin
from .symmetry import TOLERANCE, principal_axes


@dataclass(frozen=True)
class DirectionSet:
    """u = centre + v @ axes for unit vectors v, as the array `positions` (M, 3) sees them."""

    positions: Array
    centre: Array  # (3,)
    axes: Array  # (3, 3) for the sphere, (2, 3) for a circle: orthogonal, and of one length

    @classmethod
    def of(cls, positions: Array, direction_deg: Array, estimate: str) -> "DirectionSet":
        """Only the known angle is read. An unknown elevation goes on over the poles."""
        (cos_az, cos_el), (sin_az, sin_el) = cos_sin(direction_deg)
        if estimate == "azimuth":
            return cls(positions, np.array([0, 0, sin_el]), cos_el * np.eye(2, 3))
        if estimate == "elevation":
            return cls(positions, np.zeros(3), np.array([[cos_az, sin_az, 0], [0, 0, 1]]))
        return cls(positions, np.zeros(3), np.eye(3))

    @cached_property
    def unsensed(self) -> int:
        """How many axes of v change no phase. One leaves a mirror image; more leave v open."""
        seen = self.positions @ self.axes.T
        if np.ptp(seen, axis=0).max() <= TOLERANCE * np.ptp(self.positions, axis=0).max():
            return len(self.axes)
        return len(self.axes) - len(principal_axes(seen))

    @cached_property
    def reflection(self) -> Array:
        """(3, 3): takes each u of this set to its mirror image, or to itself if it has none."""
        if self.unsensed != 1:
            return np.eye(3)
        units = self.axes / np.linalg.norm(self.axes[0])
        sensed = principal_axes(self.positions @ units.T) @ units
        return np.asarray(np.eye(3) - 2 * (units.T @ units - sensed.T @ sensed))

    def nearest(self, vectors: Array, side: Array) -> Array:
        """The u (..., 3) of this set whose phases fit those of `vectors` best.

        Of two mirror images it gives the one on the same side as the vector `side`.
        Least squares under ‖v‖ = 1 has vᵢ = bᵢ/(sᵢ² − s²ₘᵢₙ + t), with t found by bisection.
        """
        centred = self.positions - self.positions.mean(axis=0)
        seen = centred @ self.axes.T
        _, strengths, principal = np.linalg.svd(seen, full_matrices=False)
        b = (vectors - self.centre) @ (centred.T @ seen @ principal.T) / strengths[0] ** 2
        if self.unsensed:
            b[..., -1] = 0
        gaps = (strengths**2 - strengths[-1] ** 2) / strengths[0] ** 2
        exponent = np.full((*b.shape[:-1], 1), -32.0)
        for step in 32 * 0.5 ** np.arange(56):
            outside = np.linalg.norm(b / (gaps + np.exp(exponent)), axis=-1, keepdims=True) > 1
            exponent += np.where(outside, step, -step)
        v, axes = b / (gaps + np.exp(exponent)), principal @ self.axes
        missing = 1 - np.vecdot(v, v)
        towards = np.copysign(np.sqrt(np.abs(missing)), (side - self.centre) @ axes[-1])
        v[..., -1] += np.where(missing > 1e-13, towards, 0)
        return np.asarray(self.centre + v @ axes)
