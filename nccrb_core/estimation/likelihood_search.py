"""The search for maximum likelihood's best fit.

Every trial gets a narrow round. A trial is in doubt, and gets a wider round, while its misfit is
more than the noise explains, or while a quite different set of sources fits nearly as well.
"""

from dataclasses import dataclass

import numpy as np

from .. import costs
from ..batching import in_chunks, real_rows
from ..checks import Array
from ..fitting import Fit
from ..model.search_grid import SearchGrid
from .data import dominant
from .grating_lobes import on_other_lobes
from .grid_scan import GridScan

# How many sets of sources a round keeps, and how many peaks it tries with each.
ROUNDS = ((2, 2), (8, 3), (24, 6), (64, 10), (200, 16))
# The usual shares of trials that reach the wider rounds, by whether the sources are coherent.
_IN_DOUBT = {False: (0.06, 0.015, 0.004, 0.001), True: (0.8, 0.2, 0.06, 0.015)}
# With no more snapshots than sources the noise cannot be measured, so every trial is in doubt.
_ALWAYS_IN_DOUBT = (1.0, 1.0)
# A round is left out if the cost model gives it more than this time for one trial.
_ROUND_SECONDS = 1.0
# A fit is in doubt if its misfit exceeds that of noise alone by this many standard deviations.
# Each later round allows one more.
_DEVIATIONS = 2
# One trial's sensor errors may well have this many times their average energy.
_MISMATCH_MARGIN = 2
# If a set on other lobes has less than this many times the best misfit, the array is so
# ambiguous that a still better set may have been missed.
_CLOSE_RUNNER_UP = 4
# Ambiguities multiply the time by about this, for one, two, and more sources.
_AMBIGUITY_SLOWDOWN = (1, 2.5, 5)
# Below this SNR over all sensors, peaks of the noise act as ambiguities too.
_WEAK = 4


@dataclass(frozen=True)
class LikelihoodSearch:
    grid: SearchGrid
    d: int
    noncircular: bool
    snapshots: int
    mismatch: float = 0  # the share of the signal's energy that the model is expected to miss

    @property
    def rows(self) -> int:
        return self.grid.manifold.rows

    @property
    def unknowns(self) -> int:
        """Of one source, with its phase if it is non-circular."""
        return self.grid.manifold.domain.unknowns + self.noncircular

    def seconds(self, coherent: bool) -> float:
        """For an average trial. Coherent sources need the wider rounds more often."""
        first, *wider = self.round_seconds()
        shares = _ALWAYS_IN_DOUBT if self.snapshots <= self.d else _IN_DOUBT[coherent]
        return first + sum(share * each for share, each in zip(shares, wider, strict=False))

    def slowdown(self, array_snr: float) -> float:
        """About how many times longer it takes with high lobes, or with peaks of the noise."""
        sparse = self.grid.size / 4**self.grid.manifold.domain.unknowns > 2 * self.rows
        return _AMBIGUITY_SLOWDOWN[min(self.d, 3) - 1] if sparse or array_snr < _WEAK else 1

    def round_seconds(self) -> list[float]:
        """Of each round that may be run, for one trial."""
        grid, rows = self.grid, self.rows * (1 + self.noncircular)
        shape = (rows, min(rows, self.snapshots), self.d, self.unknowns)
        rounds = 2 if self.d == 1 else 3 if self.snapshots <= self.d else len(ROUNDS)
        first, *wider = (
            costs.likelihood_search(*shape, grid.size, grid.products, *each)
            for each in ROUNDS[:rounds]
        )
        return [first, *(seconds for seconds in wider if seconds < _ROUND_SECONDS)]

    def points(self, data: Array) -> Array:
        """(trials, d, K) on the manifold, from data (trials, M, N)."""
        sources = self.sources(data)
        return self.grid.manifold.domain.wrapped(sources[..., :-1] if self.noncircular else sources)

    def sources(self, data: Array) -> Array:
        """The points, and after each its phase at the centroid if it is non-circular."""
        size = self.rows * self.snapshots + max(2, self.d) * int(self.grid.size)
        return in_chunks(lambda part: (self._best(part),), [(data, 2)], size)[0]

    def _best(self, data: Array) -> Array:
        data = data / np.abs(data).max(axis=(1, 2), keepdims=True)
        data = real_rows(data) if self.noncircular else data
        # The singular vectors, each times its singular value, give the same fit in fewer columns.
        data = dominant(data, min(data.shape[1:]))
        order = np.argsort(-_energies(data), axis=1)
        data = np.take_along_axis(data, order[:, None], axis=2)
        floor = _energies(data)[:, self.d :].sum(axis=1)
        fit = Fit(self.grid.manifold, self.noncircular, data, floor)
        scan = GridScan(fit, self.grid, fit.manifold.domain.direction.source_counts)
        strong, usual, deviation = self._misfit_of_noise(data)
        # With too few columns above the noise, a wrong set can fit as well as the truth.
        low_rank = strong.sum(axis=1) < max(1, self.d - 1)

        everyone = doubtful = np.arange(len(data))
        best, least = np.zeros((len(data), self.d, fit.width)), np.full(len(data), np.inf)
        runner_up = least.copy()
        for number, (kept, peaks) in enumerate(ROUNDS[: len(self.round_seconds())]):
            sources, misfit = self._exchanged(
                scan, doubtful, self._grown(scan, doubtful, kept, peaks)
            )
            # A set that an earlier round found has already been tried on other lobes.
            new = misfit < 0.999 * least[doubtful]
            sources[new], misfit[new], runner_up[doubtful[new]] = self._moved_to_lobes(
                scan, doubtful[new], sources[new], misfit[new]
            )
            better = misfit < least[doubtful]
            best[doubtful[better]], least[doubtful[better]] = sources[better], misfit[better]
            left = _energies(fit.residual(doubtful, best[doubtful]))
            allowed = usual + (_DEVIATIONS + number) * deviation
            unexplained = (left * strong[doubtful]).sum(axis=1) > allowed[doubtful]
            contested = ((runner_up < _CLOSE_RUNNER_UP * least) & strong.any(axis=1))[doubtful]
            contested &= number < min(self.d - 1, 2)
            doubtful = doubtful[unexplained | contested | (low_rank[doubtful] & (number == 0))]
            if not len(doubtful):
                break
        return fit.refined(everyone, best, 1e-9, 60)[0]

    def _misfit_of_noise(self, data: Array) -> tuple[Array, Array, Array]:
        """The columns above the noise, and the mean and deviation of the true misfit there."""
        energies, rows, d, n = _energies(data), data.shape[1], self.d, self.snapshots
        strong = np.broadcast_to(np.arange(data.shape[2]) < d, energies.shape)

        def noise() -> Array:
            rank = strong.sum(axis=1)
            return np.asarray(
                (energies * ~strong).sum(axis=1) / ((rows - rank) * (n - rank)).clip(1)
            )

        strong = strong & (energies > 2 * (rows**0.5 + n**0.5) ** 2 * noise()[:, None])
        reals = 1 if self.noncircular else 2
        fitted = d * self.unknowns / reals
        freedom = (strong.sum(axis=1) * (rows - d) - fitted).clip(1)
        usual = noise() * freedom + (1e-13 + _MISMATCH_MARGIN * self.mismatch) * energies.sum(
            axis=1
        )
        return strong, usual, noise() * np.sqrt(2 * freedom / reals)

    def _grown(self, scan: GridScan, trials: Array, kept: int, peaks: int) -> Array:
        """Add one source at a time to each of the best few sets so far: a beam search."""
        sets = np.zeros((len(trials), 1, 0, scan.fit.width))
        for size in range(1, self.d + 1):
            count = max(peaks + 1, min(kept, 32)) if size == 1 else peaks
            sets, misfits = self._extended(scan, trials, sets, count)
            if size == self.d:
                kept = max(1, kept // 4)
            sets = _best_distinct(sets, misfits, kept)
        each_trial = np.repeat(trials, sets.shape[1])
        found, misfits = scan.fit.refined(each_trial, sets.reshape(-1, *sets.shape[2:]), 1e-3, 20)
        return _best_distinct(found.reshape(sets.shape), misfits.reshape(len(trials), -1), 1)[:, 0]

    def _exchanged(self, scan: GridScan, trials: Array, start: Array) -> tuple[Array, Array]:
        """Take each source out and look for it again, for as long as that fits better."""
        sources, misfit = scan.fit.refined(trials, start, 1e-5, 40)
        others = np.array([np.delete(np.arange(self.d), each) for each in range(self.d)])
        active = np.arange(len(trials))
        for _ in range(self.d if self.d > 1 else 0):
            sets, misfits = self._extended(scan, trials[active], sources[active][:, others], 2)
            found, lower = scan.fit.refined(
                trials[active], _best_distinct(sets, misfits, 1)[:, 0], 1e-5, 40
            )
            better = lower < misfit[active] - 1e-3 * np.abs(misfit[active]) - 1e-20
            active = active[better]
            sources[active], misfit[active] = found[better], lower[better]
            if not len(active):
                break
        return sources, misfit

    def _moved_to_lobes(
        self, scan: GridScan, trials: Array, sources: Array, misfit: Array
    ) -> tuple[Array, Array, Array]:
        """Move sources to grating lobes together: the best set, its misfit, and the runner-up's.

        Two sources on wrong lobes can make up for each other, so neither gains by moving alone.
        """
        runner_up, active = np.full(len(trials), np.inf), np.arange(len(trials))
        for _ in range(self.d if self.d > 1 and len(trials) else 0):
            sets, origins = on_other_lobes(
                scan.fit, self.grid, trials[active], sources[active], misfit[active]
            )
            if not len(sets):
                break
            origins = active[origins]
            sets, misfits = in_chunks(
                lambda each_trial, starts: scan.fit.refined(each_trial, starts, 1e-2, 4),
                [(trials[origins], 0), (sets, 2)],
                2 * scan.fit.data[0].size,
            )
            np.minimum.at(runner_up, origins, misfits)
            order = np.argsort(misfits)
            best = order[np.unique(origins[order], return_index=True)[1]]
            best = best[misfits[best] < 0.999 * misfit[origins[best]] - 1e-20]
            active = origins[best]
            if not len(active):
                break
            sources[active], misfit[active] = self._exchanged(scan, trials[active], sets[best])
        return sources, misfit, runner_up

    def _extended(
        self, scan: GridScan, trials: Array, sets: Array, count: int
    ) -> tuple[Array, Array]:
        """Each of the sets (trials, n, size, width) with each of its best peaks, refined."""

        def extend(each_trial: Array, sources: Array) -> tuple[Array, Array]:
            more = scan.with_one_more(each_trial, sources, count)
            found, misfits = scan.fit.refined(
                np.repeat(each_trial, count), more.reshape(-1, *more.shape[2:]), 3e-3, 6
            )
            return found.reshape(more.shape), misfits.reshape(-1, count)

        each_trial, size = np.repeat(trials, sets.shape[1]), sets.shape[2]
        elements = 4 * (size + 1) * int(self.grid.size) + 2 * count * scan.fit.data[0].size
        flat = sets.reshape(len(each_trial), size, scan.fit.width)
        found, misfits = in_chunks(extend, [(each_trial, 0), (flat, 2)], elements)
        return found.reshape(len(trials), -1, size + 1, scan.fit.width), misfits.reshape(
            len(trials), -1
        )


def _best_distinct(sets: Array, misfits: Array, count: int) -> Array:
    """Sets with almost equal misfits count as one: it is the same set in another order."""
    order = np.argsort(misfits, axis=1, kind="stable")
    ranked = np.take_along_axis(misfits, order, axis=1)
    repeated = np.diff(ranked, axis=1, prepend=-np.inf) < 2e-3 * np.abs(ranked)
    chosen = np.take_along_axis(order, np.argsort(repeated, axis=1, kind="stable"), axis=1)
    return np.take_along_axis(sets, chosen[:, :count, None, None], axis=1)


def _energies(data: Array) -> Array:
    return np.asarray(np.vecdot(data.mT, data.mT).real)
