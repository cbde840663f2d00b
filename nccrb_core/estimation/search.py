"""The search for the best fit: a narrow one for every trial, and wider ones while in doubt."""

from dataclasses import dataclass

import numpy as np

from .. import costs
from ..batching import in_chunks, real_rows
from ..checks import Array
from .data import dominant
from .fitting import Fit
from .lobes import jumps
from .manifold import Manifold

# How many sets of sources a round keeps, and how many peaks it tries with each.
ROUNDS = ((2, 2), (8, 3), (24, 6), (64, 10), (200, 16))
# The usual shares of trials that reach the wider rounds, by whether the sources are coherent.
_IN_DOUBT = {False: (0.06, 0.015, 0.004, 0.001), True: (0.8, 0.2, 0.06, 0.015)}
# With no more snapshots than sources, the data hold no measure of the noise.
_ALWAYS_IN_DOUBT = (1.0, 1.0)
# By the cost model, for one trial. A wider round than this is left out.
_ROUND_SECONDS = 1.0
# A misfit this many deviations above what the noise leaves is in doubt. It grows by one a round.
_DEVIATIONS = 2
# One trial's sensor errors may well be this much larger, in energy, than their average.
_MISMATCH_MARGIN = 2
# Where other lobes leave less than this many times the misfit, so may sets that no jump reaches.
_CLOSE_RIVAL = 4
# What such rivals multiply the time by, for one, two, and more sources.
_AMONG_RIVALS = (1, 2.5, 5)
# Below this SNR over all sensors, the noise makes rivals too.
_WEAK = 4


@dataclass(frozen=True)
class Search:
    manifold: Manifold
    d: int
    noncircular: bool
    rows: int  # of the complex data
    snapshots: int
    mismatch: float = 0  # the share of the signal's energy that the model is expected to miss

    def seconds(self, coherent: bool) -> float:
        """For an average trial. Coherent sources need the wider rounds more often."""
        first, *wider = self.round_seconds()
        shares = _ALWAYS_IN_DOUBT if self.snapshots <= self.d else _IN_DOUBT[coherent]
        return first + sum(share * each for share, each in zip(shares, wider, strict=False))

    def slowdown(self, array_snr: float) -> float:
        """About how many times longer it takes among rivals: high lobes, or peaks of the noise."""
        sparse = self.manifold.size / 4**self.manifold.unknowns > 2 * self.rows
        return _AMONG_RIVALS[min(self.d, 3) - 1] if sparse or array_snr < _WEAK else 1

    def round_seconds(self) -> list[float]:
        """Of each round that may be run, for one trial."""
        manifold, rows = self.manifold, self.rows * (1 + self.noncircular)
        shape = (rows, min(rows, self.snapshots), self.d, manifold.unknowns + self.noncircular)
        rounds = 2 if self.d == 1 else 3 if self.snapshots <= self.d else len(ROUNDS)
        first, *wider = (
            costs.likelihood_search(*shape, manifold.size, manifold.products, *each)
            for each in ROUNDS[:rounds]
        )
        return [first, *(seconds for seconds in wider if seconds < _ROUND_SECONDS)]

    def points(self, data: Array) -> Array:
        """(trials, d, K) on the manifold, from data (trials, M, N)."""
        sources = self.sources(data)
        return sources[..., :-1] if self.noncircular else sources

    def sources(self, data: Array) -> Array:
        """The points, and after each its phase at the centroid if it is non-circular."""
        size = self.rows * self.snapshots + max(2, self.d) * int(self.manifold.size)
        return in_chunks(lambda part: (self._best(part),), [(data, 2)], size)[0]

    def _best(self, data: Array) -> Array:
        data = data / np.abs(data).max(axis=(1, 2), keepdims=True)
        data = real_rows(data) if self.noncircular else data
        # Turning the snapshots onto the singular vectors loses nothing, and leaves few columns.
        data = dominant(data, min(data.shape[1:]))
        order = np.argsort(-_energies(data), axis=1)
        data = np.take_along_axis(data, order[:, None], axis=2)
        floor = _energies(data)[:, self.d :].sum(axis=1)
        fit = Fit.of(self.manifold, self.noncircular, data, floor)
        strong, usual, deviation = self._what_noise_leaves(data)
        # Without a strong column, or with one for three sources, a rival can fit as well.
        has_rivals = strong.sum(axis=1) < max(1, self.d - 1)

        everyone = doubtful = np.arange(len(data))
        best, least = np.zeros((len(data), self.d, fit.width)), np.full(len(data), np.inf)
        rival = least.copy()
        for number, (kept, peaks) in enumerate(ROUNDS[: len(self.round_seconds())]):
            sources, misfit = self._exchanged(
                fit, doubtful, self._grown(fit, doubtful, kept, peaks)
            )
            # A set that an earlier round found has had its jumps.
            new = misfit < 0.999 * least[doubtful]
            sources[new], misfit[new], rival[doubtful[new]] = self._jumped(
                fit, doubtful[new], sources[new], misfit[new]
            )
            better = misfit < least[doubtful]
            best[doubtful[better]], least[doubtful[better]] = sources[better], misfit[better]
            left = _energies(fit.residual(doubtful, best[doubtful]))
            allowed = usual + (_DEVIATIONS + number) * deviation
            unexplained = (left * strong[doubtful]).sum(axis=1) > allowed[doubtful]
            contested = ((rival < _CLOSE_RIVAL * least) & strong.any(axis=1))[doubtful]
            contested &= number < min(self.d - 1, 2)
            doubtful = doubtful[unexplained | contested | (has_rivals[doubtful] & (number == 0))]
            if not len(doubtful):
                break
        return fit.refined(everyone, best, 1e-9, 60)[0]

    def _what_noise_leaves(self, data: Array) -> tuple[Array, Array, Array]:
        """The columns that stand out, and the mean and deviation of the truth's misfit in them."""
        energies, rows, d, n = _energies(data), data.shape[1], self.d, self.snapshots
        strong = np.broadcast_to(np.arange(data.shape[2]) < d, energies.shape)

        def noise() -> Array:
            rank = strong.sum(axis=1)
            return np.asarray(
                (energies * ~strong).sum(axis=1) / ((rows - rank) * (n - rank)).clip(1)
            )

        strong = strong & (energies > 2 * (rows**0.5 + n**0.5) ** 2 * noise()[:, None])
        reals = 1 if self.noncircular else 2
        fitted = d * (self.manifold.unknowns + self.noncircular) / reals
        freedom = (strong.sum(axis=1) * (rows - d) - fitted).clip(1)
        usual = noise() * freedom + (1e-13 + _MISMATCH_MARGIN * self.mismatch) * energies.sum(
            axis=1
        )
        return strong, usual, noise() * np.sqrt(2 * freedom / reals)

    def _grown(self, fit: Fit, trials: Array, kept: int, peaks: int) -> Array:
        """Add one source at a time to each of the best few sets so far: a beam search."""
        sets = np.zeros((len(trials), 1, 0, fit.width))
        for size in range(1, self.d + 1):
            count = max(peaks + 1, min(kept, 32)) if size == 1 else peaks
            sets, misfits = self._extended(fit, trials, sets, count)
            if size == self.d:
                kept = max(1, kept // 4)
            sets = _best_distinct(sets, misfits, kept)
        owners = np.repeat(trials, sets.shape[1])
        found, misfits = fit.refined(owners, sets.reshape(-1, *sets.shape[2:]), 1e-3, 20)
        return _best_distinct(found.reshape(sets.shape), misfits.reshape(len(trials), -1), 1)[:, 0]

    def _exchanged(self, fit: Fit, trials: Array, start: Array) -> tuple[Array, Array]:
        """Take each source out and look for it again, for as long as that fits better."""
        sources, misfit = fit.refined(trials, start, 1e-5, 40)
        others = np.array([np.delete(np.arange(self.d), each) for each in range(self.d)])
        active = np.arange(len(trials))
        for _ in range(self.d if self.d > 1 else 0):
            sets, misfits = self._extended(fit, trials[active], sources[active][:, others], 2)
            found, lower = fit.refined(
                trials[active], _best_distinct(sets, misfits, 1)[:, 0], 1e-5, 40
            )
            better = lower < misfit[active] - 1e-3 * np.abs(misfit[active]) - 1e-20
            active = active[better]
            sources[active], misfit[active] = found[better], lower[better]
            if not len(active):
                break
        return sources, misfit

    def _jumped(
        self, fit: Fit, trials: Array, sources: Array, misfit: Array
    ) -> tuple[Array, Array, Array]:
        """Move sources to grating lobes together: the best set, its misfit, and a rival's.

        Each source makes up for a part of another's wrong lobe, so none gains by moving alone.
        """
        rival, active = np.full(len(trials), np.inf), np.arange(len(trials))
        for _ in range(self.d if self.d > 1 and len(trials) else 0):
            sets, whose = jumps(fit, trials[active], sources[active], misfit[active])
            if not len(sets):
                break
            whose = active[whose]
            sets, misfits = in_chunks(
                lambda owners, starts: fit.refined(owners, starts, 1e-2, 4),
                [(trials[whose], 0), (sets, 2)],
                2 * fit.data[0].size,
            )
            np.minimum.at(rival, whose, misfits)
            order = np.argsort(misfits)
            best = order[np.unique(whose[order], return_index=True)[1]]
            best = best[misfits[best] < 0.999 * misfit[whose[best]] - 1e-20]
            active = whose[best]
            if not len(active):
                break
            sources[active], misfit[active] = self._exchanged(fit, trials[active], sets[best])
        return sources, misfit, rival

    def _extended(self, fit: Fit, trials: Array, sets: Array, count: int) -> tuple[Array, Array]:
        """Each of the sets (trials, n, size, width) with each of its best peaks, refined."""

        def extend(owners: Array, sources: Array) -> tuple[Array, Array]:
            more = fit.with_one_more(owners, sources, count)
            found, misfits = fit.refined(
                np.repeat(owners, count), more.reshape(-1, *more.shape[2:]), 3e-3, 6
            )
            return found.reshape(more.shape), misfits.reshape(-1, count)

        owners, size = np.repeat(trials, sets.shape[1]), sets.shape[2]
        elements = 4 * (size + 1) * int(self.manifold.size) + 2 * count * fit.data[0].size
        flat = sets.reshape(len(owners), size, fit.width)
        found, misfits = in_chunks(extend, [(owners, 0), (flat, 2)], elements)
        return found.reshape(len(trials), -1, size + 1, fit.width), misfits.reshape(len(trials), -1)


def _best_distinct(sets: Array, misfits: Array, count: int) -> Array:
    """Sets with all but the same misfit are one set, found in different orders."""
    order = np.argsort(misfits, axis=1, kind="stable")
    ranked = np.take_along_axis(misfits, order, axis=1)
    repeated = np.diff(ranked, axis=1, prepend=-np.inf) < 2e-3 * np.abs(ranked)
    chosen = np.take_along_axis(order, np.argsort(repeated, axis=1, kind="stable"), axis=1)
    return np.take_along_axis(sets, chosen[:, :count, None, None], axis=1)


def _energies(data: Array) -> Array:
    return np.asarray(np.vecdot(data.mT, data.mT).real)
