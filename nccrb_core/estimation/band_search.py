"""Maximum likelihood and MUSIC over a band. Data are (trials, bins, M, N), and misfits add."""

from dataclasses import dataclass

import numpy as np

from .. import costs
from ..batching import in_chunks, projected_out, squared_magnitude
from ..checks import Array
from ..fitting import Fit
from ..grid_scan import GridScan
from .data import dominant
from .likelihood_search import FINAL, LikelihoodSearch

# The sets and the peaks of the one round. False peaks move with the frequency, so a band has few.
_ROUND = 4, 3


class BandScan(GridScan):
    def _terms(self, trials: Array, sources: Array) -> tuple[Array, Array, Array, Array]:
        """Only the strongest columns of the data are scanned, as the fit will see the rest."""
        data = self.fit.of(trials)[..., : sources.shape[1] + 2]
        basis = self.fit.basis(sources) if sources.shape[1] else data[..., :0]
        columns, count = np.concatenate([basis, projected_out(basis, data)], -1), basis.shape[-1]
        gain = np.zeros((len(trials), len(self.grid.candidates)))
        for index, own in enumerate(columns):
            powers = squared_magnitude(self.grid.correlated_in_bin(own.mT, index))
            room = self.grid.energies - powers[:, :count].sum(axis=1)
            gain += powers[:, count:].sum(axis=1) / room.clip(1e-5)
        return gain, np.zeros(1), np.ones(1), np.zeros(1)


@dataclass(frozen=True)
class BandSearch(LikelihoodSearch):
    """The symbols of each bin are its own, and all are complex."""

    def round_seconds(self) -> list[float]:
        grid, bins = self.grid, self.grid.manifold.bins
        shape = self.rows, min(self.rows, self.snapshots), self.d, self.unknowns
        return [0.5 * bins * costs.likelihood_search(*shape, grid.size, grid.products, *_ROUND)]

    def slowdown(self, array_snr: float, coherent: bool) -> float:
        return 1

    def sources(self, data: Array) -> Array:
        size = data[0].size + max(2, self.d) * int(self.grid.size)
        return in_chunks(lambda part: (self._best(part),), [(data, 3)], size)[0]

    def _best(self, data: Array) -> Array:
        fit = self._fit(_strongest_first(data), self.d)
        scan = BandScan(fit, self.grid, fit.manifold.domain.source_counts)
        trials = np.arange(len(data))
        found, _ = self._exchanged(scan, trials, self._grown(scan, trials, *_ROUND))
        return fit.refined(trials, found, *FINAL)[0]

    def _fit(self, data: Array, sources: int) -> Fit:
        floor = squared_magnitude(data[..., sources:]).sum(axis=(1, 2, 3))
        return Fit(self.grid.manifold, False, data, floor)


class BandNullSearch(BandSearch):
    """MUSIC: the deepest nulls of the mean of the bins' ‖Π⊥a‖²/‖a‖²."""

    def _best(self, data: Array) -> Array:
        """The best set of sources for the subspaces has one beside each null, however close."""
        subspaces = weighted_subspaces(data, self.d)
        starts, alone = super()._best(subspaces), self._fit(subspaces, 1)
        trials = np.repeat(np.arange(len(data)), self.d)
        found, _ = alone.refined(trials, starts.reshape(len(trials), 1, -1), *FINAL)
        return found.reshape(starts.shape)


def weighted_subspaces(data: Array, d: int) -> Array:
    """(trials, bins, M, d): each bin's signal subspace, times the root of how well it is known."""
    data = _strongest_first(data)
    energies = squared_magnitude(data).sum(axis=-2)
    noise = energies[..., d:].sum(axis=-1) / max(energies.shape[-1] - d, 1)
    weights = (energies[..., d - 1] - noise) / np.sqrt(energies[..., d - 1]).clip(1e-100)
    weights = weights / weights.max(axis=1, keepdims=True).clip(1e-100)
    return np.asarray(np.linalg.qr(data[..., :d])[0] * weights[..., None, None])


def _strongest_first(data: Array) -> Array:
    """Each bin's singular vectors times their values, with one scale for a whole trial."""
    data = data / np.abs(data).max(axis=(1, 2, 3), keepdims=True)
    columns = dominant(data, min(data.shape[-2:]))
    order = np.argsort(-squared_magnitude(columns).sum(axis=-2), axis=-1, kind="stable")
    return np.take_along_axis(columns, order[..., None, :], axis=-1)
