"""Where one more source would explain most of the data: the starts of a fit."""

from dataclasses import dataclass

import numpy as np

from .batching import CHUNK_ELEMENTS, adjoint, squared_magnitude, stack_rows
from .caching import cached_property
from .checks import Array
from .fitting import Fit, best_phase, both_phases
from .model.search_grid import SearchGrid


@dataclass(frozen=True)
class GridScan:
    """A fit's data against all candidates of a grid. Trials and sources are as in `Fit`."""

    fit: Fit
    grid: SearchGrid
    source_counts: Array  # how many sources each circle may take; empty for no limit
    kind_counts: tuple[int, int] = (0, 0)  # in a mixture: the non-circular and the circular ones

    def with_one_more(self, trials: Array, sources: Array, count: int) -> Array:
        """(H, count, d + 1, width): with each of the peaks that explain most of what is left.

        A mixture has `count` peaks for each kind of source. Where a kind is complete, the peaks
        of the other stand in for it.
        """
        terms = self._terms(trials, sources)
        if not self.fit.noncircular:
            new = self.grid.candidates[self._peaks(sources, terms[0] / terms[2].clip(1e-9), count)]
            return stack_rows(sources[:, None], new[:, :, None])
        gains, double_phasors = best_phase(*terms)
        best = self._peaks(sources, gains, count)
        phases = np.angle(np.take_along_axis(double_phasors, best, axis=1)) / 2
        new = self.fit.rows(self.grid.candidates[best], phases)
        if self.fit.mixed:
            best = self._peaks(sources, both_phases(*terms), count)
            circular = self.fit.rows(self.grid.candidates[best], phases, True)
            taken = self.fit.is_circular(sources).sum(axis=1)[:, None, None]
            first = np.where(sources.shape[1] - taken < self.kind_counts[0], new, circular)
            new = np.hstack([first, np.where(taken < self.kind_counts[1], circular, new)])
        return stack_rows(sources[:, None], new[:, :, None])

    def two_highest(self, trials: Array, sources: Array) -> Array:
        """(H, 2): what one more source would explain at its second best peak, and at its best."""
        terms = self._terms(trials, sources)
        if self.fit.mixed:
            gains = both_phases(*terms)
        else:
            gains = (
                best_phase(*terms)[0] if self.fit.noncircular else terms[0] / terms[2].clip(1e-9)
            )
        gains = self._allowed(sources, gains)
        return np.partition(np.where(self.grid.is_local_maximum(gains), gains, 0), -2)[:, -2:]

    def _peaks(self, sources: Array, gains: Array, count: int) -> Array:
        return self.grid.highest_peaks(self._allowed(sources, gains), count)

    def _allowed(self, sources: Array, gains: Array) -> Array:
        if not self.fit.manifold.isotropic:
            gains = np.where(self.grid.energies > 0, gains, -np.inf)
        if len(self.source_counts):
            gains = np.where(self.has_room(sources, self.grid.candidates[None]), gains, -np.inf)
        return gains

    def has_room(self, sources: Array, others: Array) -> Array | bool:
        """Which of the others (H or 1, n, width) lie on a circle that the sources do not fill."""
        if not len(self.source_counts):
            return True
        numbers = self.fit.manifold.domain.set_numbers
        taken = (numbers(sources)[..., None] == np.arange(len(self.source_counts))).sum(axis=1)
        return np.take_along_axis(taken < self.source_counts, numbers(others), axis=1)

    @cached_property
    def _beams(self) -> tuple[Array, Array]:
        """(trials, G): Σ|aᴴx|² over the data's columns, and for non-circular sources Σ(aᴴx)²."""
        data, size = self.fit.data, len(self.grid.candidates)
        powers = np.zeros((len(data), size))
        squares = np.zeros((len(data), size * self.fit.noncircular), complex)
        step = max(1, CHUNK_ELEMENTS // (len(data) * size))
        for first in range(0, data.shape[-1], step):
            beams = self._correlated(data[..., first : first + step])
            powers += squared_magnitude(beams).sum(axis=1)
            if self.fit.noncircular:
                squares += (beams**2).sum(axis=1)
        return powers, squares

    def _correlated(self, columns: Array) -> Array:
        return self.grid.correlated(self.fit.vectors(columns))

    def _terms(self, trials: Array, sources: Array) -> tuple[Array, Array, Array, Array]:
        """The arguments (H, G) of `best_phase`. In a plain fit, a candidate adds gain / room."""
        gain, swing = (each[trials] for each in self._beams)
        room, overlap = self.grid.energies, np.zeros(1)
        if sources.shape[1]:
            # The residual's beams follow from the data's by 2d correlations, however long it is.
            basis, data = self.fit.basis(sources), self.fit.data[trials]
            shares = adjoint(basis) @ data
            spanned = self._correlated(basis)
            explained = self._correlated((2 * data - basis @ shares) @ adjoint(shares))
            gain = gain - np.einsum("hdg,hdg->hg", spanned.conj(), explained).real
            room = room - squared_magnitude(spanned).sum(axis=1)
            if self.fit.noncircular:
                swing = swing - np.einsum("hdg,hdg->hg", spanned, explained)
                overlap = np.einsum("hdg,hdg->hg", spanned, spanned)
        return gain, swing, room + self.fit.noncircular * self.grid.energies, overlap
