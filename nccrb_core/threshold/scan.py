"""The noise-free likelihood over the place of one source, while the others stay where they are."""

from dataclasses import dataclass
from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from ..batching import adjoint
from ..caching import cached_property
from ..checks import Array
from .signal import Signal

# Peaks are moved off the grid if they are among the first few, or high, up to a limit.
_FEW_CLIMBERS, _HIGH, _MOST_CLIMBERS = 12, 0.3, 256
_CLIMBING_STEPS = 8
_NUDGE = 0.01  # in strides, for the differences that give slope and curvature
# A place whose response the others span up to this share of its energy adds only rounding.
_SPANNED = 1e-10


class Tried(NamedTuple):
    """Places for the one source, with their `Scan._shares` and the energy that each explains."""

    points: Array
    shares: Array
    heights: Array

    def taken(self, which: Array) -> "Tried":
        return Tried(*(part[which] for part in self))

    def joined(self, more: "Tried") -> "Tried":
        return Tried(*map(np.concatenate, zip(self, more, strict=True)))


@dataclass(frozen=True)
class Scan:
    signal: Signal
    others: Array  # (d − 1, K)
    phases: Array

    @cached_property
    def basis(self) -> Array:
        """Orthonormal columns that span the others."""
        return np.asarray(np.linalg.qr(self.signal.columns(self.others, self.phases))[0])

    @cached_property
    def _unexplained(self) -> Array:
        """What the others leave of the true sources' basis."""
        true = self.signal.basis
        return np.asarray(true - self.basis @ (adjoint(self.basis) @ true))

    @cached_property
    def left(self) -> float:
        """The energy that the others leave of the data."""
        return float(np.linalg.norm(self._unexplained @ self.signal.content) ** 2)

    def peaks(self, allowed: Array) -> Tried:
        """All that lie among the `allowed` candidates, the highest first."""
        places = self.signal.places
        manifold = places.manifold
        shares = self._shares(manifold.correlated(self._probes.T).T, manifold.energies)
        heights = self._heights(shares)
        found = np.flatnonzero(places.peaks(heights) & allowed & (heights > 0))
        found = found[np.argsort(-heights[found])]
        high = int(np.count_nonzero(heights[found] > _HIGH * self.left))
        top, rest = np.split(found, [min(max(_FEW_CLIMBERS, high), _MOST_CLIMBERS)])
        climbed = self.at(self._climbed(manifold.candidates[top], heights[top]))
        peaks = climbed.joined(Tried(manifold.candidates[rest], shares[rest], heights[rest]))
        peaks = peaks.taken(np.argsort(-peaks.heights))
        pairs = KDTree(places.in_lobes(peaks.points)).query_pairs(0.5, output_type="ndarray")
        return peaks.taken(np.delete(np.arange(len(found)), pairs[:, 1]))

    def at(self, points: Array) -> Tried:
        shares = self._shares(*self._products(points))
        return Tried(points, shares, self._heights(shares))

    def angles(self, shares: Array) -> tuple[Array, Array]:
        """From the truth to the others with each place: squared sines and lost energy (n, d)."""
        gram = adjoint(self._unexplained) @ self._unexplained
        gaps, vectors = np.linalg.eigh(gram - shares.conj()[:, :, None] * shares[:, None])
        gaps = gaps.clip(0, 1)
        return gaps, gaps * (np.abs(adjoint(vectors) @ self.signal.content) ** 2).sum(axis=-1)

    def with_one_more(self, point: Array) -> tuple[Array, Array]:
        """The points and phases of the others and then of this place, at its best phase."""
        (products, energy), d = self._products(point[None]), len(self.others) + 1
        turn = self._best_turn(products[:, :d] @ self.signal.content, products[:, d:], energy)
        return np.vstack([self.others, point]), np.append(self.phases, -np.angle(turn))

    @cached_property
    def _probes(self) -> Array:
        """Complex columns, whose products with a response say all that is needed of it."""
        columns = np.hstack([self._unexplained, self.basis])
        if not self.signal.noncircular:
            return columns
        real, imaginary = np.split(columns, 2)
        return np.asarray(real + 1j * imaginary)

    def _products(self, points: Array) -> tuple[Array, Array]:
        steering = self.signal.places.manifold.steering(points)
        return steering.conj() @ self._probes, np.vecdot(steering, steering).real

    def _shares(self, products: Array, energies: Array) -> Array:
        """wᴴ times the true basis (..., d), for the unit w that a place adds to the others."""
        d = len(self.others) + 1
        own, shared = products[..., :d], products[..., d:]
        if self.signal.noncircular:
            turn = self._best_turn(own @ self.signal.content, shared, energies)[..., None]
            own, shared = (own * turn).real, (shared * turn).real
        rest = energies - np.vecdot(shared, shared).real
        usable = rest > _SPANNED * self.signal.places.scenario.sensors
        return np.asarray(own / np.sqrt(np.where(usable, rest, np.inf))[..., None])

    @staticmethod
    def _best_turn(data: Array, shared: Array, energies: Array) -> Array:
        """The e^{jφ} that maximises (a + Re b e^{2jφ}) / (c + Re e e^{2jφ})."""
        a, b = np.vecdot(data, data).real, np.vecdot(data.conj(), data)
        c, e = 2 * energies - np.vecdot(shared, shared).real, -np.vecdot(shared.conj(), shared)
        # The greatest ratio r solves |b − r e| = r c − a.
        square, half = c**2 - np.abs(e) ** 2, a * c - (b * e.conj()).real
        root = np.sqrt((half**2 - square * (a**2 - np.abs(b) ** 2)).clip(0))
        return np.asarray(np.exp(-0.5j * np.angle(b * square - (half + root) * e)))

    def _heights(self, shares: Array) -> Array:
        explained = shares @ self.signal.content
        return np.asarray(np.vecdot(explained, explained).real)

    def _climbed(self, points: Array, heights: Array) -> Array:
        """Newton's steps uphill, shortened where they fail."""
        places = self.signal.places
        stencil, to_slope, to_curvature = _differences(len(places.strides))
        points, heights = points.copy(), heights.copy()
        active, reach = np.arange(len(points)), np.full(len(points), 0.5)
        for _ in range(_CLIMBING_STEPS):
            if not len(active):
                break
            here = points[active]
            tangents = places.tangents(here) * places.strides
            around = places.moved(here[:, None], stencil @ tangents.mT)
            values = self.at(around).heights
            slope, curvature = values @ to_slope, np.tensordot(values, to_curvature, 1)
            free = np.any(places.manifold.chart(here, np.matvec(tangents, slope))[0], axis=1)
            bends, axes = np.linalg.eigh(curvature * free[:, None] * free[..., None])
            along = np.matvec(axes.mT, slope * free)
            limit = np.abs(along) / reach[active, None] + 1e-12 * self.left
            step = np.matvec(axes, along / np.maximum(-bends, limit))
            there = places.manifold.within(here + np.matvec(tangents, step))
            new = self.at(there).heights
            better = new > heights[active]
            points[active[better]], heights[active[better]] = there[better], new[better]
            reach[active] *= np.where(better, 1.5, 0.25)
            # What counts is the energy that stays unexplained, so high peaks need more digits.
            promised = np.vecdot(step, slope)
            active = active[promised > 1e-2 * (self.left - heights[active]) + 1e-8 * self.left]
        return points


@cache
def _differences(unknowns: int) -> tuple[Array, Array, Array]:
    """Offsets, and the weights that turn the values there into a slope and a curvature."""
    axes = np.eye(unknowns)
    offsets = _NUDGE * np.array([0 * axes[0], *axes, *-axes, *map(sum, combinations(axes, 2))])
    squares = (offsets[:, :, None] * offsets[:, None] / 2).reshape(len(offsets), -1)
    weights = np.linalg.pinv(np.column_stack([np.ones(len(offsets)), offsets, squares])).T
    return (
        offsets,
        weights[:, 1 : 1 + unknowns],
        weights[:, 1 + unknowns :].reshape(-1, *axes.shape),
    )
