"""Where sensors may stand: in a disc or a rectangle about the origin, and not too close."""

import math
from dataclasses import dataclass

import numpy as np

from ..caching import cached_property
from ..checks import Array
from ..errors import InputError


@dataclass(frozen=True)
class Constraints:
    half_sizes: Array  # (R,)
    disc: bool
    spacing: float
    free: Array  # (M,) booleans: the sensors that may move

    @cached_property
    def pairs(self) -> tuple[Array, Array]:
        """Two locked sensors may be as close as they like."""
        first, second = np.triu_indices(len(self.free), 1)
        kept = (self.free[first] | self.free[second]) & (self.spacing > 0)
        return first[kept], second[kept]

    def check_room(self) -> None:
        """Oler's inequality, which no packing in the plane or on a line can beat."""
        count, sizes = int(self.free.sum()), 2 * self.half_sizes / (self.spacing or 1e-100)
        if len(sizes) > 2:
            return
        area, half_perimeter = float(sizes.prod()) * (len(sizes) - 1), float(sizes.sum())
        if self.disc and len(sizes) == 2:
            area, half_perimeter = area * math.pi / 4, half_perimeter * math.pi / 4
        if count > 2 / math.sqrt(3) * area + half_perimeter + 1 + 1e-9:
            message = f"{count} sensors do not fit this region at this spacing: enlarge the region"
            raise InputError(message, "min_spacing")

    def random_points(self, rng: np.random.Generator, count: int) -> Array:
        modes = len(self.half_sizes)
        if not self.disc:
            return np.asarray(rng.uniform(-1, 1, (count, modes)) * self.half_sizes)
        return np.asarray(points_in_ball(rng, count, modes) * self.half_sizes)

    def largest_scale(self, positions: Array) -> float:
        """The factor that takes the outermost free sensor to the edge of the region."""
        shares = positions[self.free] / self.half_sizes
        reach = np.linalg.norm(shares, ord=2 if self.disc else np.inf, axis=1).max()
        return float(1 / reach) if reach else np.inf

    def margins(self, positions: Array) -> Array:
        """None is negative if the spacing and the disc are kept."""
        first, second = self.pairs
        gaps = np.linalg.norm(positions[first] - positions[second], axis=1) - self.spacing
        rim = self.half_sizes[0] - np.linalg.norm(positions[self.free], axis=1)
        return np.concatenate([gaps, rim]) if self.disc else gaps

    def margin_slopes(self, positions: Array) -> Array:
        """The Jacobian of `margins` with respect to the free sensors' coordinates."""
        (first, second), free = self.pairs, np.flatnonzero(self.free)
        slopes = np.zeros((len(first) + self.disc * len(free), *positions.shape))
        apart, rows = _unit(positions[first] - positions[second]), np.arange(len(first))
        slopes[rows, first], slopes[rows, second] = apart, -apart
        if self.disc:
            slopes[len(first) + np.arange(len(free)), free] = -_unit(positions[free])
        return slopes[:, free].reshape(len(slopes), positions[free].size)

    def repaired(self, positions: Array) -> Array:
        """SLSQP may end just outside its constraints. A few least-squares steps bring it in."""
        positions = positions.copy()
        for _ in range(6):
            if self.holds(positions) or not np.isfinite(positions).all():
                break
            margins = self.margins(positions)
            tight = margins < 2 * np.abs(margins.min(initial=0))
            moved = positions[self.free]
            slopes = (
                self.margin_slopes(positions)[tight]
                * (self.disc | (np.abs(moved) < self.half_sizes * (1 - 1e-12))).ravel()
            )
            step = np.linalg.lstsq(slopes, np.maximum(-margins[tight], 0), rcond=1e-8)[0]
            positions[self.free] = np.clip(
                moved + step.reshape(moved.shape), -self.half_sizes, self.half_sizes
            )
        return positions

    def holds(self, positions: Array) -> bool:
        slack = 1e-11 * self.half_sizes.max()
        inside = (np.abs(positions[self.free]) <= self.half_sizes + slack).all()
        return bool(inside and (self.margins(positions) >= -slack).all())


def points_in_ball(rng: np.random.Generator, count: int, dimensions: int) -> Array:
    """Uniformly random, within a radius of 1."""
    points = rng.normal(size=(count, dimensions))
    return np.asarray(_unit(points) * rng.random((count, 1)) ** (1 / dimensions))


def _unit(vectors: Array) -> Array:
    return np.asarray(vectors / np.linalg.norm(vectors, axis=1, keepdims=True).clip(1e-300))
