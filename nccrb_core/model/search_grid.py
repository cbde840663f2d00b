"""A manifold's candidates with their responses, from which every search starts."""

import math
from dataclasses import dataclass
from functools import reduce

import numpy as np

from ..caching import cached_property
from ..checks import Array
from .manifold import Manifold

# Candidates within this many steps of the grid belong to one peak.
_PEAK_RADIUS = 2.3


@dataclass(frozen=True, eq=False)
class SearchGrid:
    """Its tables can be large, so they are made on first use and live only as long as a search."""

    manifold: Manifold

    @property
    def size(self) -> float:
        """The number G of candidates."""
        return self.manifold.domain.size

    @property
    def table_entries(self) -> float:
        return self.manifold.bins * sum(size * rows for size, rows in self._table_shapes)

    @property
    def products(self) -> float:
        """The multiplications that `correlated` takes for one vector."""
        sizes, rows = zip(*self._table_shapes, strict=True)
        return float(sum(math.prod(rows[: n + 1]) * math.prod(sizes[n:]) for n in range(len(rows))))

    @property
    def _table_shapes(self) -> list[tuple[float, int]]:
        sizes, own = [r.size for r in self.manifold.domain.regions], len(self.manifold.regions)
        further = zip(sizes[own:], map(len, self.manifold.grids), strict=True)
        return [(math.prod(sizes[:own]), self.manifold.sensors), *further]

    @cached_property
    def candidates(self) -> Array:
        return self.manifold.domain.candidates()

    @cached_property
    def set_numbers(self) -> Array:
        """(G,): the circle that each candidate is on."""
        return self.manifold.domain.set_numbers(self.candidates)

    @cached_property
    def _conjugate_tables(self) -> list[Array]:
        return [np.conjugate(table, dtype=complex) for table in self.manifold.search_tables()]

    def correlated(self, vectors: Array) -> Array:
        """aᴴx (..., G) for the unit response a of every candidate, and each x of (..., rows)."""
        values, done = vectors, 1
        for table in reversed(self._conjugate_tables):
            if done == 1:
                values = values.reshape(-1, table.shape[1]) @ table.T
            else:
                values = table @ values.reshape(-1, table.shape[1], done)
            done *= len(table)
        return values.reshape(*vectors.shape[:-1], done)

    def correlated_in_bin(self, vectors: Array, index: int) -> Array:
        """Likewise in one bin of a band."""
        return np.asarray(vectors @ self._conjugate_tables[0][index].T)

    @cached_property
    def energies(self) -> Array:
        """aᴴa (G,), which is 0 where no sensor sees."""
        each = (np.vecdot(table, table).real for table in self._conjugate_tables)
        return self.manifold.over_bins(reduce(np.kron, each))

    def beam_levels(self, beams: Array) -> Array:
        """|aᴴa₀|²/(‖a‖²‖a₀‖²), from the `correlated` unit responses a₀."""
        energies = (self.energies * self.manifold.rows).clip(1e-9)
        return np.asarray((beams.real**2 + beams.imag**2) / energies)

    def open_to(self, sources: Array) -> Array:
        """(..., G): the candidates that a source (..., K) may take: seen, and on its circle."""
        own = self.manifold.domain.set_numbers(sources)
        return np.asarray((self.set_numbers == own[..., None]) & (self.energies > 0))

    def is_local_maximum(self, values: Array) -> Array:
        """Which of the candidates' values (..., G) no neighbour exceeds."""
        highest = values.reshape(-1, *(table.shape[1] for table in self._neighbours))
        for axis, table in enumerate(self._neighbours, 1):
            highest = highest.take(table, axis=axis).max(axis=axis)
        return np.asarray(values >= highest.reshape(values.shape))

    def highest_peaks(self, values: Array, count: int) -> Array:
        """The indices (H, count) of the highest peaks of `values` (H, G), which it overwrites."""
        cells, picks = self._cells, list[Array]()
        for _ in range(count):
            if picks:
                last = cells[picks[-1]]
                distances = np.vecdot(cells, cells) - 2 * last @ cells.T
                near = distances < _PEAK_RADIUS**2 - np.vecdot(last, last)[:, None]
                np.minimum(values, -1, out=values, where=near)
            picks.append(values.argmax(axis=1))
        return np.stack(picks, axis=1)

    @cached_property
    def _neighbours(self) -> list[Array]:
        return self.manifold.domain.neighbours()

    @cached_property
    def _cells(self) -> Array:
        return self.manifold.domain.cells().astype(np.float32)
