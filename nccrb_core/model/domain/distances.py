"""The region of a near source's distance, which is known or is to be found."""

from dataclasses import dataclass

import numpy as np

from ...caching import cached_property
from ...checks import Array
from .directions import OUT_OF_REACH
from .region import Comparison, Counts, Region, cell_centres, grid_steps

# A search goes in to this many times the array's radius, or to this share of the least distance.
_OUTSIDE_ARRAY, _INSIDE_SOURCES = 1.25, 0.8
# It goes out to this many times the greatest distance, which stands for a plane wave.
_FARTHEST = 1e6


@dataclass(frozen=True, eq=False)
class Distances(Region):
    """The parameter is the distance r, and the unknown is ln r.

    A point holds the wavefront's curvature `scale` / r, in which the phases are nearly linear and
    a plane wave is no exception.
    """

    source_ranges: Array  # (d,)
    is_unknown: bool
    scale: float
    radius: float  # of the array, about the phase reference
    frequency: float = 1  # the highest that is searched, over the carrier's

    full_circle, largest_error, radians_per_step = np.inf, np.inf, 1

    @property
    def counts(self) -> Counts:
        return Counts(parameters=1, coordinates=1, unknowns=int(self.is_unknown))

    def points(self, parameters: Array) -> Array:
        return self.scale / parameters

    def tangents(self, parameters: Array) -> Array:
        return -self.points(parameters)[..., None, :][..., : self.counts.unknowns, :]

    def displaced(self, parameters: Array, errors: Array) -> Array:
        return np.asarray(parameters * np.exp(errors.sum(axis=-1, keepdims=True)))

    def compared(self, estimates: Array, parameters: Array) -> Comparison:
        found, true = self.within(estimates)[:, None], self.points(parameters)[:, None]
        errors = np.log(true / found)[..., : self.counts.unknowns]
        return Comparison(errors, found - true, (found - true)[..., 0] ** 2)

    @cached_property
    def _ends(self) -> tuple[float, float]:
        nearest = min(_OUTSIDE_ARRAY * self.radius, _INSIDE_SOURCES * self.source_ranges.min())
        return self.scale / (_FARTHEST * self.source_ranges.max()), self.scale / nearest

    @property
    def _width(self) -> float:
        """The extent of a line whose phases change as quickly with μ as these with the point."""
        return self.frequency * np.pi * self.radius**2 / (2 * self.scale)

    @property
    def size(self) -> float:
        if not self.is_unknown:
            return len(self._known)
        # Inside the array the phases no longer grow with the curvature.
        span = min(self._ends[1], 2 * self.scale / self.radius)
        return grid_steps(self._width * span / (2 * np.pi))

    @cached_property
    def _known(self) -> Array:
        return np.unique(self.points(self.source_ranges))

    @property
    def candidates(self) -> Array:
        if not self.is_unknown:
            return self._known[:, None]
        return np.asarray(self._ends[1] * (cell_centres(int(self.size))[:, None] + 1) / 2)

    @property
    def cells(self) -> Array:
        return np.arange(self.size)[:, None] * (1.0 if self.is_unknown else 10.0)

    @property
    def neighbours(self) -> list[Array]:
        steps = np.arange(-1, 2) if self.is_unknown else np.zeros(1, int)
        return [(np.arange(int(self.size)) + steps[:, None]).clip(0, int(self.size) - 1)]

    def chart(self, points: Array, gradient: Array) -> tuple[Array, Array]:
        low, high = self._ends
        free = ((points > low) | (gradient >= 0)) & ((points < high) | (gradient <= 0))
        unknown = slice(self.counts.unknowns)
        return 1.0 * free[..., None][..., unknown], np.zeros(points.shape)[..., unknown]

    def within(self, points: Array) -> Array:
        return points.clip(*self._ends)

    @property
    def beamwidths(self) -> Array:
        return np.full(self.counts.unknowns, np.pi / max(self._width, 1))

    @property
    def to_beamwidths(self) -> Array:
        return np.full((1, 1), self._width / np.pi)

    @property
    def sensed_axes(self) -> Array:
        return np.eye(1)

    @property
    def source_sets(self) -> Array:
        return self.set_numbers(self.points(self.source_ranges)[:, None])

    def set_numbers(self, points: Array) -> Array:
        if self.is_unknown:
            return super().set_numbers(points)
        return np.asarray(np.abs(points - self._known).argmin(axis=-1))

    def onto_set_of(self, points: Array, others: Array) -> Array:
        return points if self.is_unknown else others

    def squared_errors(self, points: Array, sources: Array) -> Array:
        errors = np.log(sources[:, 0] / points) ** 2
        return np.asarray(errors if self.is_unknown else OUT_OF_REACH**2 * (errors > 0))
