"""Rectangular rasters over the real directions, on which the peaks of a beam are easy to find."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .. import costs
from ..batching import norms, squared_magnitude
from ..caching import cached_property
from ..checks import Array
from ..geometry.generators import grid_of
from ..geometry.sphere import evenly_spread
from ..model.manifold import MAIN_LOBE, Manifold
from ..model.plane_waves import ArrayFactor
from .levels import coarse_levels

# With fewer points than this on each lobe, a raster may miss one.
_FEWEST_A_LOBE, _FEWEST_STEPS = 3, 48
# The most rings of steps from a source to its sector's edge, for one unknown and for two.
_MOST_RINGS = {1: 48, 2: 4}


class Fineness(NamedTuple):
    most_points: dict[int, int]  # along each axis of a raster, by the number of its axes
    most_terms: float  # points times sensors, where each point needs its own response
    points_a_lobe: tuple[float, float]  # on an `OffsetRaster`, and on an `AngleRaster`
    starts: int  # how many of the raster's peaks are refined
    resolution: float  # the last step of that, in cells


QUICK = Fineness({1: 20_000, 2: 384}, 1.5e7, (6, 3.2), 8, 1 / 32)  # while a sensor is dragged
THOROUGH = Fineness({1: 1 << 18, 2: 1536}, 1e9, (8, 8), 128, 1e-3)


@dataclass(frozen=True)
class Raster(ABC):
    manifold: Manifold
    steps: int
    complete: bool  # whether it is fine enough to show every lobe

    @property
    @abstractmethod
    def cell(self) -> Array:
        """The size of a step along each axis."""

    @property
    @abstractmethod
    def sector_spacing(self) -> float:
        """In rad: how far apart the sources that stand for a sector may be."""

    @abstractmethod
    def seconds(self, sources: int) -> float:
        """Of a search, by the cost model."""

    @abstractmethod
    def peaks(self, sources: Array) -> tuple[Array, Array, Array]:
        """Of the beams of points (S, K): their sidelobes' coordinates, beams and levels."""

    @abstractmethod
    def visible(self, coordinates: Array, sources: Array) -> tuple[Array, Array]:
        """The nearest coordinates of a real direction for each source, and the point there."""


class OffsetRaster(Raster):
    """For a line or a plane of isotropic sensors, where one pattern serves every source.

    Its coordinates are μ along the array's own axes, and the real directions have ‖μ‖ ≤ π.
    """

    @cached_property
    def _axes(self) -> Array:
        return self.manifold.domain.sensed_axes

    @property
    def cell(self) -> Array:
        return np.full(len(self._axes), 2 * np.pi / self.steps)

    @property
    def sector_spacing(self) -> float:
        return 0.25 * self.manifold.domain.direction.radians_per_step

    def seconds(self, sources: int) -> float:
        return costs.lobe_search(self.manifold.sensors, (2 * self.steps) ** len(self._axes) // 2)

    def peaks(self, sources: Array) -> tuple[Array, Array, Array]:
        mu, positions = sources @ self._axes.T, self.manifold.centred.positions @ self._axes.T
        axes = offset_axes(mu, self.cell[0], 4 * self.steps)
        heights = squared_magnitude(ArrayFactor(positions, axes).values)
        offsets = grid_of(axes)
        seen = seen_from_any(offsets, mu, np.pi + self.cell[0] / 2)
        found = _local_maxima(np.where(seen.reshape(heights.shape), heights, -1))
        found = found[self.manifold.outside_main_lobe(sources[0], offsets[found] @ self._axes)]
        beams = _squared_distances(offsets[found], mu).argmin(axis=1)
        return mu[beams] + offsets[found], beams, heights.flat[found]

    def visible(self, coordinates: Array, sources: Array) -> tuple[Array, Array]:
        inside = coordinates * (np.pi / norms(coordinates)[..., None].clip(np.pi))
        return inside, inside @ self._axes


class AngleRaster(Raster):
    """For any manifold. Its coordinates are the unknown angles, in degrees."""

    @property
    def cell(self) -> Array:
        return np.full(self.manifold.domain.unknowns, 360 / self.steps)

    @property
    def sector_spacing(self) -> float:
        return 2 * np.pi / self.steps * self.manifold.domain.unknowns

    def seconds(self, sources: int) -> float:
        points = self.steps**2 // 2 if len(self.cell) == 2 else self.steps * sources
        return costs.direction_lobe_search(self.manifold.work, points, sources)

    def peaks(self, sources: Array) -> tuple[Array, Array, Array]:
        # One more step past each end gives every direction all its neighbours. A single unknown
        # angle goes all the way round, so an elevation goes on over the poles.
        counts = [self.steps, self.steps // 2][: len(self.cell)]
        coordinates = grid_of([(np.arange(-1, n + 1) + 0.5 - n / 2) * self.cell[0] for n in counts])
        numbers = self.manifold.domain.set_numbers(sources)
        indices, beams, heights = [], [], []
        for number in np.unique(numbers):
            own = np.flatnonzero(numbers == number)
            points = self.visible(coordinates, sources[own[0]])[1]
            for piece in np.array_split(own, 1 + len(own) * len(points) // (1 << 22)):
                levels = coarse_levels(self.manifold, points, sources[piece]).T
                peaks = _local_maxima(levels.reshape(-1, *(n + 2 for n in counts)), batched=True)
                beam, index = np.divmod(peaks, len(points))
                shapes = self.manifold.main_lobe_shape(sources[piece])
                offsets = points[index] - sources[piece[beam]]
                shapes = np.broadcast_to(shapes, (len(piece), *shapes.shape[-2:]))[beam]
                kept = np.vecdot(offsets, np.matvec(shapes, offsets)) >= MAIN_LOBE
                indices.append(index[kept])
                beams.append(piece[beam[kept]])
                heights.append(levels.flat[peaks[kept]])
        index, beam, height = map(np.concatenate, (indices, beams, heights))
        # A lobe keeps only the beam in which it is highest, or one lobe would take every start.
        order = np.argsort(-height)
        order = order[
            np.unique((index * len(sources) + numbers[beam])[order], return_index=True)[1]
        ]
        return coordinates[index[order]], beam[order], height[order]

    def visible(self, coordinates: Array, sources: Array) -> tuple[Array, Array]:
        return coordinates, self.manifold.domain.with_unknowns(coordinates, sources)


def raster_of(manifold: Manifold, fineness: Fineness, sources: int) -> Raster:
    domain = manifold.domain
    if manifold.shift_invariant and len(domain.sensed_axes) <= 2:
        kind: type[Raster] = OffsetRaster
        lobes, density = np.pi / domain.beamwidths.min(), fineness.points_a_lobe[0]
        most = fineness.most_points[max(len(domain.sensed_axes), 1)] // 2
    else:
        kind, lobes, density = (
            AngleRaster,
            np.pi**2 / domain.beamwidths.min(),
            fineness.points_a_lobe[1],
        )
        terms = fineness.most_terms / manifold.work
        most = int(np.sqrt(2 * terms) if domain.unknowns == 2 else terms / sources)
        most = min(most, fineness.most_points[domain.unknowns])
    steps = 2 * (max(min(int(density * lobes), most), _FEWEST_STEPS) // 2)
    return kind(manifold, steps, complete=steps >= _FEWEST_A_LOBE * lobes)


def sector_steps(unknowns: int, sector: float, spacing: float) -> Array:
    """(n, unknowns): steps all over a ball of this radius, on rings about `spacing` apart."""
    rings, steps = min(int(np.ceil(sector / spacing)), _MOST_RINGS[unknowns]), [np.zeros(unknowns)]
    for ring in range(1, rings + 1):
        ways = evenly_spread(6 * ring, 2) if unknowns == 2 else np.array([[-1], [1]])
        steps.append(ways * sector * ring / rings)
    return np.vstack(steps)


def offset_axes(mu: Array, cell: float, most: int) -> list[Array]:
    """For each mode, the offsets from the sources (S, R) to all real directions, and a margin."""
    ranges = [(-np.pi - each.max() - 2 * cell, np.pi - each.min() + 2 * cell) for each in mu.T]
    return [np.linspace(*ends, min(int(np.ptp(ends) / cell) + 2, most)) for ends in ranges]


def seen_from_any(offsets: Array, mu: Array, radius: float) -> Array:
    """(n,): whether each offset takes some source to a μ within this radius."""
    seen = np.zeros(len(offsets), bool)
    for piece in np.array_split(mu, 1 + len(mu) * len(offsets) // (1 << 20)):
        seen |= (_squared_distances(offsets, piece) <= radius**2).any(axis=1)
    return seen


def _squared_distances(offsets: Array, mu: Array) -> Array:
    """‖offset + μ‖² (n, S)."""
    squares = np.vecdot(offsets, offsets)[:, None] + np.vecdot(mu, mu)
    return np.asarray(offsets @ (2 * mu.T) + squares)


def _local_maxima(values: Array, batched: bool = False) -> Array:
    """Flat indices of the positive inner entries that no neighbour exceeds."""
    highest, inner = values, [slice(None)] * values.ndim
    for axis in range(batched, values.ndim):
        inner[axis], highest = slice(1, -1), highest.swapaxes(0, axis)
        highest = np.maximum(np.maximum(highest[:-2], highest[2:]), highest[1:-1]).swapaxes(0, axis)
    found = np.zeros(values.shape, bool)
    found[tuple(inner)] = (values[tuple(inner)] >= highest) & (highest > 0)
    return np.flatnonzero(found)
