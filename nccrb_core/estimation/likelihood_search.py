"""The search for maximum likelihood's best fit.

If all sources stand well clear of the noise, they are first taken from the highest peaks, one by
one, which mostly settles it. Any other trial gets a narrow round. A trial is in doubt, and gets a
wider round, while its misfit is more than the noise explains, or while a quite different set of
sources fits nearly as well.
"""

import itertools
from dataclasses import dataclass

import numpy as np

from .. import costs
from ..batching import adjoint, in_chunks, real_rows
from ..checks import Array
from ..fitting import Fit, best_distinct
from ..grid_scan import GridScan
from ..model.search_grid import SearchGrid
from .data import dominant
from .grating_lobes import has_second_peak, on_other_lobes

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
# Sources are clear of the noise if its misfit is under this share of their weakest column. A
# wrong set then misses by far, unless it is on high lobes, so more deviations are allowed.
_CLEAR, _DEVIATIONS_IF_CLEAR = 0.15, 4
# One trial's sensor errors may well have this many times their average energy.
_MISMATCH_MARGIN = 2
# If a set on other lobes has less than this many times the best misfit, the array is so
# ambiguous that a still better set may have been missed.
_CLOSE_RUNNER_UP = 4
# Ambiguities multiply the time by about this, for one, two, and more sources.
_AMBIGUITY_SLOWDOWN = (1, 2.5, 5)
# Below this SNR over all sensors, peaks of the noise act as ambiguities too.
_WEAK = 4
# Above this one, up to so many sources mostly stand clear, and take this share of the time.
_STRONG, _FEW_CLEAR, _SHARE_IF_CLEAR = 40, 6, 0.3
# Up to so many sources with different known angles are tried on each other's circles.
_FEW_SOURCES = 4
# The search grid has at least so many points on a lobe.
_LOBE_POINTS = 3
# While its eigenvalues span less than this, the data's Gram matrix has digits enough.
_WIDEST_SPAN = 1e8
FINAL = 1e-9, 60  # the tolerance and the steps of the last fit


@dataclass(frozen=True)
class LikelihoodSearch:
    grid: SearchGrid
    d: int
    noncircular: bool
    snapshots: int
    mismatch: float = 0  # the share of the signal's energy that the model is expected to miss
    circular: int = 0  # how many of the sources are circular, in a non-circular search

    @property
    def rows(self) -> int:
        return self.grid.manifold.rows

    @property
    def unknowns(self) -> int:
        """Of one source, with its phase if it is non-circular."""
        return self.grid.manifold.domain.unknowns + self.noncircular

    @property
    def streams(self) -> int:
        """The rank of the data without noise."""
        return self.d + self.circular

    def seconds(self, coherent: bool) -> float:
        """For an average trial. Coherent sources need the wider rounds more often."""
        first, *wider = self.round_seconds()
        shares = _ALWAYS_IN_DOUBT if self.snapshots <= self.d else _IN_DOUBT[coherent]
        return first + sum(share * each for share, each in zip(shares, wider, strict=False))

    def slowdown(self, array_snr: float, coherent: bool) -> float:
        """The factor on its time: high lobes and noise raise it, and clear sources lower it."""
        sparse = self.grid.size / 4**self.grid.manifold.domain.unknowns > 2 * self.rows
        if sparse or array_snr < _WEAK:
            return _AMBIGUITY_SLOWDOWN[min(self.d, 3) - 1]
        few = self.d <= _FEW_CLEAR and self.streams < self.snapshots
        return _SHARE_IF_CLEAR if few and array_snr > _STRONG and not coherent else 1

    @property
    def _rounds(self) -> tuple[tuple[int, int], ...]:
        if self.d == 1 or self.snapshots <= self.d:
            return ROUNDS[: 2 if self.d == 1 else 3]
        lobes = int(self.grid.size) // _LOBE_POINTS
        if self.d == 2 and lobes <= ROUNDS[2][0]:  # one round can then start from every lobe
            return *ROUNDS[:2], (lobes, ROUNDS[-1][1])
        return ROUNDS

    def round_seconds(self) -> list[float]:
        """Of each round that may be run, for one trial."""
        grid, rows = self.grid, self.rows * (1 + self.noncircular)
        shape = (rows, min(rows, self.snapshots), self.d * (1 + (self.circular > 0)), self.unknowns)
        first, *wider = (
            costs.likelihood_search(*shape, grid.size, grid.products, *each)
            for each in self._rounds
        )
        return [first, *(seconds for seconds in wider if seconds < _ROUND_SECONDS)]

    def points(self, data: Array) -> Array:
        """(trials, d, K) on the manifold, from data (trials, M, N)."""
        domain = self.grid.manifold.domain
        return domain.wrapped(self.sources(data)[..., : domain.coordinates])

    def sources(self, data: Array) -> Array:
        """As `Fit` has them. A phase is that at the centroid."""
        size = self.rows * self.snapshots + max(2, self.d) * int(self.grid.size)
        return in_chunks(lambda part: (self._best(part),), [(data, 2)], size)[0]

    def _best(self, data: Array) -> Array:
        data = _compressed(real_rows(data) if self.noncircular else data)
        floor = _energies(data)[:, self.streams :].sum(axis=1)
        fit = Fit(self.grid.manifold, self.noncircular, data, floor, mixed=self.circular > 0)
        counts = fit.manifold.domain.source_counts
        scan = GridScan(fit, self.grid, counts, (self.d - self.circular, self.circular))
        strong, usual, deviation = self._misfit_of_noise(data)
        # With too few columns above the noise, a wrong set can fit as well as the truth.
        low_rank = strong.sum(axis=1) < max(1, self.d - 1)

        best, least = np.zeros((len(data), self.d, fit.width)), np.full(len(data), np.inf)
        runner_up, in_doubt = least.copy(), np.ones(len(data), bool)
        is_clear, lobed = self._is_clear(data, strong, usual), np.zeros(len(data), bool)

        def is_unexplained(trials: Array, deviations: Array | int) -> Array:
            left = (_energies(fit.residual(trials, best[trials])) * strong[trials]).sum(axis=1)
            return np.asarray(left > usual[trials] + deviations * deviation[trials])

        def is_contested(number: int) -> Array:
            close = (runner_up < _CLOSE_RUNNER_UP * least) & strong.any(axis=1)
            # For a pair that is clear of the noise, every set on other lobes has been tried.
            return np.asarray(close & (number < min(self.d - 1, 2)) & ~(is_clear & (self.d == 2)))

        if len(clear := np.flatnonzero(is_clear)):
            best[clear], least[clear] = self._from_highest_peaks(scan, clear)
            lobed[clear] = has_second_peak(scan, clear, best[clear], least[clear])
            if len(some := np.flatnonzero(lobed)):
                best[some], least[some], runner_up[some] = self._moved_to_lobes(
                    scan, some, *self._exchanged(scan, some, best[some])
                )
            deviations = np.where(lobed[clear], _DEVIATIONS, _DEVIATIONS_IF_CLEAR)
            # A lone source with no high lobe can only be on the highest peak.
            in_doubt[clear] = is_unexplained(clear, deviations) & (lobed[clear] | (self.d > 1))
            in_doubt |= is_contested(0)
        unfinished = np.flatnonzero(in_doubt | lobed)
        doubtful = np.flatnonzero(in_doubt)
        for number, (kept, peaks) in enumerate(self._rounds[: len(self.round_seconds())]):
            if not len(doubtful):
                break
            sources, misfit = self._exchanged(
                scan, doubtful, self._grown(scan, doubtful, kept, peaks)
            )
            # A set that an earlier round found has already been tried on other lobes.
            new = misfit < 0.999 * least[doubtful]
            new &= self.d > 1
            sources[new], misfit[new], runner_up[doubtful[new]] = self._moved_to_lobes(
                scan, doubtful[new], sources[new], misfit[new]
            )
            better = misfit < least[doubtful]
            best[doubtful[better]], least[doubtful[better]] = sources[better], misfit[better]
            unexplained = is_unexplained(doubtful, _DEVIATIONS + number)
            contested = is_contested(number)[doubtful]
            doubtful = doubtful[unexplained | contested | (low_rank[doubtful] & (number == 0))]
        if len(unfinished):
            best[unfinished] = fit.refined(unfinished, best[unfinished], *FINAL)[0]
        return best

    def _is_clear(self, data: Array, strong: Array, usual: Array) -> Array:
        """(trials,). Without a column to spare, the noise cannot be measured."""
        if data.shape[2] <= self.streams:
            return np.zeros(len(data), bool)
        weakest, noise = _energies(data[..., self.streams - 1 : self.streams + 1]).T
        return np.asarray(strong[:, self.streams - 1] & (usual < _CLEAR * (weakest - noise)))

    def _from_highest_peaks(self, scan: GridScan, trials: Array) -> tuple[Array, Array]:
        sets = np.zeros((len(trials), 1, 0, scan.fit.width))
        for _ in range(self.d - (not scan.fit.mixed)):
            sets = best_distinct(*self._extended(scan, trials, sets, 1), 1)
        if not scan.fit.mixed:  # the last source has only one start, so it needs no first fit
            sets = scan.with_one_more(trials, sets[:, 0], 1)
        return scan.fit.refined(trials, sets[:, 0], *FINAL)

    def _misfit_of_noise(self, data: Array) -> tuple[Array, Array, Array]:
        """The columns above the noise, and the mean and deviation of the true misfit there."""
        energies, rows, d, n = _energies(data), data.shape[1], self.streams, self.snapshots
        strong = np.broadcast_to(np.arange(data.shape[2]) < d, energies.shape)

        def noise() -> Array:
            rank = strong.sum(axis=1)
            return np.asarray(
                (energies * ~strong).sum(axis=1) / ((rows - rank) * (n - rank)).clip(1)
            )

        strong = strong & (energies > 2 * (rows**0.5 + n**0.5) ** 2 * noise()[:, None])
        reals = 1 if self.noncircular else 2
        fitted = (self.d * self.unknowns - self.circular) / reals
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
            sets = best_distinct(sets, misfits, kept)
        each_trial = np.repeat(trials, sets.shape[1])
        found, misfits = scan.fit.refined(each_trial, sets.reshape(-1, *sets.shape[2:]), 1e-3, 20)
        return best_distinct(found.reshape(sets.shape), misfits.reshape(len(trials), -1), 1)[:, 0]

    def _exchanged(self, scan: GridScan, trials: Array, start: Array) -> tuple[Array, Array]:
        """Take each source out and look for it again, for as long as that fits better."""
        sources, misfit = scan.fit.refined(trials, start, 1e-5, 40)
        others = np.array([np.delete(np.arange(self.d), each) for each in range(self.d)])
        active = np.arange(len(trials))
        for _ in range(self.d if self.d > 1 else 0):
            rest = sources[active][:, others]
            if scan.fit.mixed:
                rest = np.hstack([rest, self._with_kinds_swapped(scan.fit, sources[active])])
            if len(scan.source_counts) and self.d <= _FEW_SOURCES:
                rest = np.hstack([rest, self._with_circles_swapped(scan.fit, sources[active])])
            sets, misfits = self._extended(scan, trials[active], rest, 2)
            found, lower = scan.fit.refined(
                trials[active], best_distinct(sets, misfits, 1)[:, 0], 1e-5, 40
            )
            better = lower < misfit[active] - 1e-3 * np.abs(misfit[active]) - 1e-20
            active = active[better]
            sources[active], misfit[active] = found[better], lower[better]
            if not len(active):
                break
        return sources, misfit

    def _with_kinds_swapped(self, fit: Fit, sources: Array) -> Array:
        """(H, n, d − 1, width): without one circular source, and with another made circular."""
        order = np.argsort(fit.is_circular(sources), axis=1, kind="stable")
        ordered, real = (
            np.take_along_axis(sources, order[..., None], axis=1),
            self.d - self.circular,
        )
        sets = []
        for turned, dropped in itertools.product(range(real), range(real, self.d)):
            sets.append(np.delete(ordered, dropped, axis=1))
            sets[-1][:, turned] = fit.rows(fit.points(ordered[:, turned]), np.zeros(1), True)
        return np.stack(sets, axis=1)

    def _with_circles_swapped(self, fit: Fit, sources: Array) -> Array:
        """(H, n, d − 1, width): without one source, and with another moved onto its circle."""
        domain, points, sets = fit.manifold.domain, fit.points(sources), []
        for moved, dropped in itertools.permutations(range(self.d), 2):
            swapped = sources.copy()
            swapped[:, moved, : points.shape[-1]] = domain.onto_set_of(
                points[:, moved], points[:, dropped]
            )
            sets.append(np.delete(swapped, dropped, axis=1))
        return np.stack(sets, axis=1)

    def _moved_to_lobes(
        self, scan: GridScan, trials: Array, sources: Array, misfit: Array
    ) -> tuple[Array, Array, Array]:
        """Move sources to grating lobes together: the best set, its misfit, and the runner-up's.

        Two sources on wrong lobes can make up for each other, so neither gains by moving alone.
        """
        runner_up, active = np.full(len(trials), np.inf), np.arange(len(trials))
        for _ in range(self.d if len(trials) else 0):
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
                np.repeat(each_trial, more.shape[1]), more.reshape(-1, *more.shape[2:]), 3e-3, 6
            )
            return found.reshape(more.shape), misfits.reshape(more.shape[:2])

        each_trial, size = np.repeat(trials, sets.shape[1]), sets.shape[2]
        elements = 4 * (size + 1) * int(self.grid.size) + 2 * count * scan.fit.data[0].size
        flat = sets.reshape(len(each_trial), size, scan.fit.width)
        found, misfits = in_chunks(extend, [(each_trial, 0), (flat, 2)], elements)
        return found.reshape(len(trials), -1, size + 1, scan.fit.width), misfits.reshape(
            len(trials), -1
        )


def _compressed(data: Array) -> Array:
    """The singular vectors, each times its singular value, give the same fit in fewer columns.

    They are scaled to a largest entry of about 1, and the strongest comes first.
    """
    parts = np.ascontiguousarray(data).view(float)
    data = data * (1 / np.abs(parts).max(axis=(1, 2), keepdims=True))
    if data.shape[1] < data.shape[2]:
        values, vectors = np.linalg.eigh(data @ adjoint(data))
        if (_WIDEST_SPAN * values[:, 0] > values[:, -1]).all():
            return np.asarray(vectors[..., ::-1] * np.sqrt(values[:, None, ::-1]))
    data = dominant(data, min(data.shape[1:]))
    return np.take_along_axis(data, np.argsort(-_energies(data), axis=1)[:, None], axis=2)


def _energies(data: Array) -> Array:
    return np.asarray(np.vecdot(data.mT, data.mT).real)
