"""What a search knows of an array: its response, and the region in which sources may lie."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce

import numpy as np

from ..batching import wrap
from ..caching import cached_property
from ..checks import Array
from ..geometry.generators import grid_of, outer_grid
from ..model.patterns import Pattern
from .regions import Box, Circles, Region

_TABLE_BLOCK = 1 << 14


@dataclass(frozen=True)
class Elements:
    """The sensors' amplitudes, scaled to a mean square of 1: the symbols take up any scale."""

    pattern: Pattern
    normals: Array  # (M, 3)

    def amplitudes(self, points: Array) -> Array:
        """(..., M) for points that begin with πu; zeros where no sensor sees."""
        amplitudes = self.pattern.amplitude(self._cosines(points))
        amplitudes = amplitudes / amplitudes.max(axis=-1, keepdims=True).clip(1e-300)
        return np.asarray(amplitudes / np.sqrt((amplitudes**2).mean(-1, keepdims=True)).clip(1e-9))

    def growth(self, points: Array) -> Array:
        """(..., 3, M): the slope of each amplitude's logarithm, but for a common term."""
        cosines = self._cosines(points)
        rates = self.pattern.slope(cosines) / self.pattern.amplitude(cosines).clip(1e-300)
        return np.asarray(rates.clip(max=1e14)[..., None, :] * self.normals.T / np.pi)

    def _cosines(self, points: Array) -> Array:
        return np.asarray(points[..., :3] @ self.normals.T / np.pi)


@dataclass(frozen=True)
class Manifold:
    """The response exp(j k·p) to a point p, as a Kronecker product with one factor a region.

    A point holds the regions' coordinates side by side. Only `steering`, `derivatives` and
    `_probes` know the response's form. `elements` weight the first region's factor.
    """

    regions: tuple[Region, ...]
    quotas: tuple[int, ...] = ()  # how many sources lie on each of the first region's circles
    elements: Elements | None = None

    @property
    def unknowns(self) -> int:
        return sum(region.unknowns for region in self.regions)

    @property
    def size(self) -> float:
        """The number of candidates, known without making them."""
        return math.prod(region.size for region in self.regions)

    @property
    def products(self) -> float:
        """The multiplications that `correlated` takes for one column."""
        sizes, rows = [r.size for r in self.regions], [len(r.positions) for r in self.regions]
        return sum(math.prod(rows[: n + 1]) * math.prod(sizes[n:]) for n in range(len(rows)))

    @cached_property
    def candidates(self) -> Array:
        return reduce(outer_grid, (region.candidates for region in self.regions))

    @cached_property
    def cells(self) -> Array:
        return reduce(outer_grid, (region.cells for region in self.regions)).astype(np.float32)

    def steering(self, points: Array) -> Array:
        """(..., d, M) for points (..., d, K)."""
        vectors = np.exp(1j * (points @ self._slopes.T))
        if self.elements:
            vectors *= self._for_each_row(self.elements.amplitudes(points))
        return np.asarray(vectors)

    def derivatives(self, points: Array, steering: Array) -> Array:
        """(..., d, K, M), along each coordinate, whether or not that leaves the region."""
        slopes = 1j * steering[..., None, :] * self._slopes.T
        if self.elements:
            growth = self._for_each_row(self.elements.growth(points))
            slopes[..., :3, :] += steering[..., None, :] * growth
        return np.asarray(slopes)

    def correlated(self, columns: Array) -> Array:
        """aᴴx (..., G) for every candidate's steering vector a, and each x of (..., M)."""
        values, done = columns, 1
        for probes in reversed(self._probes):
            if done == 1:
                values = values.reshape(-1, probes.shape[1]) @ probes.T
            else:
                values = probes @ values.reshape(-1, probes.shape[1], done)
            done *= len(probes)
        return values.reshape(*columns.shape[:-1], done)

    @cached_property
    def energies(self) -> Array:
        """aᴴa (G,)."""
        return reduce(np.kron, (np.vecdot(probes, probes).real for probes in self._probes))

    def open_to(self, points: Array) -> Array | bool:
        """Which candidates (T, G) may join the points (T, d, K)."""
        admitted = self.admits(points, self.candidates[None])
        return admitted & (self.energies > 0) if self.elements else admitted

    def admits(self, points: Array, others: Array) -> Array | bool:
        """Which of the others (T or 1, n, K) lie on a circle that the points leave room on."""
        if len(self.quotas) < 2:
            return True
        taken = (points[..., 3:4] == np.arange(len(self.quotas))).sum(axis=1)
        return np.take_along_axis(taken < self.quotas, others[..., 3].astype(int), axis=1)

    def chart(self, points: Array, pull: Array) -> tuple[Array, Array]:
        """Tangents (..., K, unknowns) and added curvature (..., unknowns), as a region has them."""
        tangents = np.zeros((*points.shape, self.unknowns))
        bends, first = np.zeros((*points.shape[:-1], self.unknowns)), 0
        for region, part in self._parts():
            own = slice(first, first := first + region.unknowns)
            tangents[..., part, own], bends[..., own] = region.chart(
                points[..., part], pull[..., part]
            )
        return tangents, bends

    def within(self, points: Array) -> Array:
        return np.concatenate([r.within(points[..., part]) for r, part in self._parts()], axis=-1)

    def _for_each_row(self, values: Array) -> Array:
        return np.repeat(values, len(self._slopes) // values.shape[-1], axis=-1)

    def _parts(self) -> Iterator[tuple[Region, slice]]:
        first = 0
        for region, slopes in zip(self.regions, self._factors, strict=True):
            yield region, slice(first, first := first + slopes.shape[1])

    @cached_property
    def _factors(self) -> list[Array]:
        """Centred positions. The number of a circle has no effect on the response."""
        return [
            np.pad(r.positions - r.positions.mean(axis=0), ((0, 0), (0, int(type(r) is Circles))))
            for r in self.regions
        ]

    @cached_property
    def _slopes(self) -> Array:
        return reduce(outer_grid, self._factors)

    @cached_property
    def _probes(self) -> list[Array]:
        pairs = zip(self.regions, self._factors, strict=True)
        probes = [table for region, slopes in pairs for table in _tables(region, slopes)]
        if self.elements:
            probes[0] *= self.elements.amplitudes(self.regions[0].candidates)
        return probes


def _tables(region: Region, slopes: Array) -> list[Array]:
    """A large table of sensors on a full grid is the Kronecker product of a small one a mode."""
    candidates = region.candidates
    if isinstance(region, Box) and len(candidates) * len(slopes) > 8 * _TABLE_BLOCK:
        modes = [np.unique(column) for column in slopes.T]
        if math.prod(map(len, modes)) == len(slopes) and (grid_of(modes) == slopes).all():
            pairs = zip(candidates.T, modes, strict=True)
            return [_table(np.unique(mu)[:, None], mode[:, None]) for mu, mode in pairs]
    return [_table(candidates, slopes)]


def _table(candidates: Array, slopes: Array) -> Array:
    """exp(−j k·p) (G, M). It only picks starts, so single precision does, and is much quicker."""
    table, step = np.empty((len(candidates), len(slopes)), complex), _TABLE_BLOCK // len(slopes) + 1
    for first in range(0, len(table), step):
        turns = wrap(-candidates[first : first + step] @ slopes.T).astype(np.float32)
        block = table[first : first + step]
        block.real, block.imag = np.cos(turns), np.sin(turns)
    return table
