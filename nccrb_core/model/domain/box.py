"""The region of spatial frequencies."""

from dataclasses import dataclass

import numpy as np

from ...batching import wrap
from ...caching import cached_property
from ...checks import Array
from ...geometry.aliasing import lattice_of, least_alias
from ...geometry.generators import grid_of
from ...geometry.symmetry import principal_axes
from .region import Comparison, Counts, Region, cell_centres, grid_steps


@dataclass(frozen=True, eq=False)
class Box(Region):
    """μ from −π to π in each mode. A mode that repeats within that range has no ends."""

    positions: Array  # (M, R)

    full_circle, largest_error, radians_per_step = 2 * np.pi, 1e6, 1

    @property
    def counts(self) -> Counts:
        modes = self.positions.shape[-1]
        return Counts(modes, modes, modes)

    def points(self, parameters: Array) -> Array:
        return parameters

    def tangents(self, parameters: Array) -> Array:
        modes = parameters.shape[-1]
        return np.broadcast_to(np.eye(modes), (*parameters.shape, modes))

    def displaced(self, parameters: Array, errors: Array) -> Array:
        return np.asarray(parameters + errors)

    def compared(self, estimates: Array, parameters: Array) -> Comparison:
        """An alias that gives the same response is no error."""
        errors = least_alias(estimates[:, None] - parameters[:, None], self._lattice)
        return Comparison(errors, errors, (errors**2).sum(axis=-1))

    @cached_property
    def _lattice(self) -> Array:
        return lattice_of(self.positions)

    @cached_property
    def periods(self) -> Array:
        steps = np.array([lattice_of(column[:, None])[0, 0] for column in self.positions.T])
        periods = 2 * np.pi / np.abs(steps)
        return np.where(periods <= 2 * np.pi * (1 + 1e-9), periods, 0)

    @cached_property
    def axes(self) -> list[Array]:
        """The candidates' values in each mode."""
        return [cell_centres(count) * end for count, end in self._grid]

    @cached_property
    def _grid(self) -> list[tuple[int, float]]:
        """The number of candidates in each mode, and the end of their range."""
        ends = np.where(self.periods > 0, np.minimum(self.periods / 2, np.pi), np.pi)
        extents = np.ptp(self.positions, axis=0) * (ends / np.pi)
        return list(zip(map(grid_steps, extents), ends, strict=True))

    @property
    def size(self) -> float:
        return float(np.prod([count for count, _ in self._grid], dtype=float))

    @property
    def candidates(self) -> Array:
        return grid_of(self.axes)

    @property
    def cells(self) -> Array:
        return grid_of([np.arange(float(count)) for count, _ in self._grid])

    @property
    def neighbours(self) -> list[Array]:
        tables = []
        for (count, _), period in zip(self._grid, self.periods, strict=True):
            adjacent = np.arange(count) + np.arange(-1, 2)[:, None]
            tables.append(adjacent % count if period else adjacent.clip(0, count - 1))
        return tables

    def chart(self, points: Array, gradient: Array) -> tuple[Array, Array]:
        free = (self.periods > 0) | (np.abs(points) < np.pi) | (points * gradient <= 0)
        return free[..., None] * np.eye(points.shape[-1]), np.zeros(points.shape)

    def within(self, points: Array) -> Array:
        """A periodic mode runs on past ±π, as a jump by a period would change a source's phase."""
        return np.where(self.periods > 0, points, points.clip(-np.pi, np.pi))

    @property
    def beamwidths(self) -> Array:
        return np.asarray(np.pi / np.maximum(np.ptp(self.positions, axis=0), 1))

    @property
    def to_beamwidths(self) -> Array:
        axes = principal_axes(self.positions).T
        return np.asarray(axes * np.ptp(self.positions @ axes, axis=0) / np.pi)

    @property
    def sensed_axes(self) -> Array:
        return np.eye(self.positions.shape[-1])

    def squared_errors(self, points: Array, sources: Array) -> Array:
        return np.asarray((wrapped(points[:, None] - sources, self.periods) ** 2).sum(axis=-1))


def wrapped(points: Array, periods: Array) -> Array:
    """Each coordinate within half its period of 0. A period of 0 leaves it as it is."""
    return np.where(periods > 0, wrap(points, np.where(periods > 0, periods, 1)), points)
