"""The product of a manifold's regions."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce

import numpy as np

from ...batching import beside
from ...caching import cached_property
from ...checks import Array
from ...geometry.generators import outer_grid
from .box import wrapped
from .region import Comparison, Region

_PARAMETERS, _COORDINATES, _UNKNOWNS = range(3)


@dataclass(frozen=True, eq=False)
class Domain:
    """Parameters, points and unknowns are those of the regions, side by side.

    A member with the name of one of `Region` means the same for the whole product.
    """

    regions: tuple[Region, ...]  # the first is that of the direction
    counted_regions: int  # so many of the first ones make up the error of a source

    @cached_property
    def _slices(self) -> list[list[slice]]:
        ends = np.cumsum([(0, 0, 0), *(region.counts for region in self.regions)], axis=0).T
        return [list(map(slice, each[:-1].tolist(), each[1:].tolist())) for each in ends]

    def _parts(self, values: Array, kind: int = _COORDINATES) -> Iterator[tuple[Region, Array]]:
        return zip(self.regions, (values[..., part] for part in self._slices[kind]), strict=True)

    @property
    def direction(self) -> Region:
        return self.regions[0]

    @property
    def parameter_count(self) -> int:
        return int(self._slices[_PARAMETERS][-1].stop)

    @property
    def coordinates(self) -> int:
        return int(self._slices[_COORDINATES][-1].stop)

    @property
    def unknowns(self) -> int:
        return int(self._slices[_UNKNOWNS][-1].stop)

    @property
    def counted(self) -> Array:
        """(U,): which unknowns make up the error of a source."""
        return np.asarray(
            np.arange(self.unknowns) < self._slices[_UNKNOWNS][self.counted_regions - 1].stop
        )

    def points(self, parameters: Array) -> Array:
        return beside(*(region.points(own) for region, own in self._parts(parameters, _PARAMETERS)))

    def tangents(self, parameters: Array) -> Array:
        parts = self._parts(parameters, _PARAMETERS)
        return _block_diagonal([region.tangents(own) for region, own in parts])

    def arc_lengths(self, parameters: Array) -> Array:
        parts = self._parts(parameters, _PARAMETERS)
        return beside(*(region.arc_lengths(own) for region, own in parts))

    def displaced(self, parameters: Array, errors: Array) -> Array:
        """Only the direction moves, so `errors` has just its unknowns."""
        count = self.direction.counts.parameters
        moved = self.direction.displaced(parameters[..., :count], errors)
        return beside(moved, parameters[..., count:])

    def compared(self, estimates: Array, parameters: Array) -> Comparison:
        parts = zip(self._parts(estimates), self._parts(parameters, _PARAMETERS), strict=True)
        each = [region.compared(found, true) for (region, found), (_, true) in parts]
        errors, offsets, costs = zip(*each, strict=True)
        return Comparison(beside(*errors), beside(*offsets), np.sum(costs, axis=0))

    @property
    def size(self) -> float:
        return math.prod(region.size for region in self.regions)

    def candidates(self) -> Array:
        return reduce(outer_grid, (region.candidates for region in self.regions))

    def cells(self) -> Array:
        return reduce(outer_grid, (region.cells for region in self.regions))

    def neighbours(self) -> list[Array]:
        return [table for region in self.regions for table in region.neighbours]

    def chart(self, points: Array, gradient: Array) -> tuple[Array, Array]:
        parts = zip(self._parts(points), self._parts(gradient), strict=True)
        each = [region.chart(own, slope) for (region, own), (_, slope) in parts]
        tangents, curvatures = zip(*each, strict=True)
        return _block_diagonal(list(tangents)), beside(*curvatures)

    def steps(self, points: Array) -> Array:
        """(..., U, K): a step of one beamwidth along each unknown, even if it leads outside."""
        return np.asarray((self.chart(points, 0 * points)[0] * self.beamwidths).mT)

    def within(self, points: Array) -> Array:
        return beside(*(region.within(own) for region, own in self._parts(points)))

    @cached_property
    def periods(self) -> Array:
        return np.concatenate([region.periods for region in self.regions])

    def wrapped(self, points: Array) -> Array:
        """Points, or offsets between them, with each periodic coordinate nearest to 0."""
        return wrapped(points, self.periods)

    @cached_property
    def radians_per_step(self) -> Array:
        """(U,)."""
        each = [np.full(r.counts.unknowns, r.radians_per_step) for r in self.regions]
        return np.concatenate(each)

    @cached_property
    def beamwidths(self) -> Array:
        return np.concatenate([region.beamwidths for region in self.regions])

    @cached_property
    def to_beamwidths(self) -> Array:
        return _block_diagonal([region.to_beamwidths for region in self.regions])

    def distances(self, points: Array, sources: Array) -> Array:
        """(n, d) in beamwidths, from points (n, K) to sources (d, K)."""
        offsets = self.wrapped(points[:, None] - sources)
        return np.asarray(np.linalg.norm(offsets @ self.to_beamwidths, axis=-1))

    @cached_property
    def sensed_axes(self) -> Array:
        return _block_diagonal([region.sensed_axes for region in self.regions])

    @cached_property
    def _divided(self) -> list[tuple[Region, slice, int]]:
        """The regions that have several parts, with their coordinates and how many parts."""
        counts = (int(region.source_sets.max()) + 1 for region in self.regions)
        each = zip(self.regions, self._slices[_COORDINATES], counts, strict=True)
        return [own for own in each if own[2] > 1]

    def set_numbers(self, points: Array) -> Array:
        numbers = np.zeros(points.shape[:-1], int)
        for region, part, count in self._divided:
            numbers = numbers * count + region.set_numbers(points[..., part])
        return numbers

    @cached_property
    def source_counts(self) -> Array:
        """How many sources each set holds; empty if there is only one set."""
        if not self._divided:
            return np.zeros(0, int)
        shape = [count for *_, count in self._divided]
        numbers = np.ravel_multi_index([region.source_sets for region, *_ in self._divided], shape)
        return np.bincount(numbers, minlength=math.prod(shape))

    def onto_set_of(self, points: Array, others: Array) -> Array:
        parts = zip(self._parts(points), self._parts(others), strict=True)
        return beside(*(region.onto_set_of(own, other) for (region, own), (_, other) in parts))

    # These three change the direction alone.

    def with_unknowns(self, values: Array, sources: Array) -> Array:
        own, *rest = self._direction_and_rest(sources)
        return beside(self.direction.with_unknowns(values, own), *rest)

    def mirror_images(self, points: Array) -> Array:
        own, *rest = self._direction_and_rest(points)
        return beside(self.direction.mirror_images(own), *rest)

    def nearest_image(self, point: Array, source: Array) -> Array:
        own, *rest = self._direction_and_rest(point)
        return beside(self.direction.nearest_image(own, source[: len(own)]), *rest)

    def _direction_and_rest(self, points: Array) -> list[Array]:
        return [own for _, own in self._parts(points)]

    def squared_errors(self, points: Array, sources: Array) -> Array:
        parts = list(zip(self._parts(points), self._parts(sources), strict=True))
        each = [
            r.squared_errors(own, true) for (r, own), (_, true) in parts[: self.counted_regions]
        ]
        return np.asarray(np.sum(each, axis=0))


def _block_diagonal(blocks: list[Array]) -> Array:
    """Of matrices that share their batch axes."""
    if len(blocks) == 1:
        return blocks[0]
    rows, columns = np.sum([block.shape[-2:] for block in blocks], axis=0)
    whole, row, column = np.zeros((*blocks[0].shape[:-2], rows, columns)), 0, 0
    for block in blocks:
        height, width = block.shape[-2:]
        whole[..., row : row + height, column : column + width] = block
        row, column = row + height, column + width
    return whole
