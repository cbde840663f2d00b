"""The mean squared error of maximum likelihood at any SNR, averaged over blocks of symbols."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Array
from ..errors import InputError
from .block_peaks import BlockPeaks
from .local_error import LocalTerms
from .pairwise_error import Mismatch, freedom, pairwise_error

# At the threshold the RMSE is twice the bound's.
THRESHOLD_EXCESS = 4
# A false peak is left out where Chernoff's bound on its chance is below exp(−this).
_NEGLIGIBLE = 45
# A false peak that loses less than this share of the noise's deviation wins half of the time.
_TIE = 1e-4
_ELEMENTS_AT_ONCE = 1 << 16
_CROWDED = (
    "with so many sources on so few sensors, the error cannot be predicted for trials "
    "in which their symbols happen to be alike"
)


class NoThresholdError(InputError):
    """The threshold or the error of this scenario cannot be predicted. It is an `InputError`.

    Attributes:
        reason: why, in one clause.

    Example:
        >>> from nccrb_core import NoThresholdError, Scenario, threshold_snr
        >>> try:
        ...     threshold_snr(Scenario([[0], [1], [2]], [[0.5]], [0], [[1]], 10, 1))
        ... except NoThresholdError as error:
        ...     print(error.reason)
        the prediction does not hold for four sensors or fewer
    """

    def __init__(self, reason: str, missing: str = "threshold") -> None:
        super().__init__(f"no {missing}: {reason}; `simulate` can find it", "scenario")
        self.reason = reason


class Outcomes(NamedTuple):
    """What may happen in a trial: in each block, the local error or one kind of false peak."""

    chances: Array  # (..., B, 1 + n)
    squares: Array  # likewise


@dataclass(frozen=True)
class Prediction:
    """For one number of snapshots. Energies are those of one snapshot at a mean power of 1."""

    noncircular: bool
    unknowns: int  # of one source, without its phase
    snapshots: float
    exact: LocalTerms  # of the one block that has the scenario's own covariance
    blind: float  # the squared error of a guess
    aliasing: float  # the squared error that aliases in μ add
    ambiguous: bool  # whether a false peak is as high as the true one
    crowded: bool  # whether it may have missed false peaks that matter
    chances: Array  # (B,)
    local: LocalTerms  # (B,)
    peaks: BlockPeaks
    mismatch: Mismatch | None  # (B, n), and (B, 1) for the leak

    def vouched_for(self) -> "Prediction":
        """Itself, unless it is too rough to show. Raises `NoThresholdError`."""
        if self.crowded:
            raise NoThresholdError(_CROWDED)
        return self

    def bound(self, snr_db: ArrayLike) -> Array:
        """The deterministic bound, or with tolerances the uncalibrated error."""
        first, _, floor = self.exact
        return np.asarray(first[0] / (2 * self._energy(snr_db)) + floor[0])

    def mse(self, snr_db: ArrayLike, share: float = 1) -> Array:
        """With this `share` of the scenario's tolerances."""
        levels = np.asarray(snr_db, float)
        pieces = np.array_split(
            levels.ravel(), 1 + levels.size * self.peaks.losses.size // _ELEMENTS_AT_ONCE
        )
        each = (self.outcomes(piece, share) for piece in pieces)
        means = [(found.chances * found.squares).sum(axis=(-2, -1)) for found in each]
        return np.concatenate(means).reshape(levels.shape) + self.aliasing

    def outcomes(self, snr_db: ArrayLike, share: float = 1) -> Outcomes:
        """The peaks of a group compete by their odds, so that k exact ties each win 1/(k + 1)."""
        energy, peaks = self._energy(snr_db)[..., None, None], self.peaks
        nu, mismatch = freedom(np.asarray(self.snapshots), self.noncircular), None
        first, second, floor = (each[:, None] for each in self.local)
        if self.mismatch:
            variance, leak, waveforms = self.mismatch
            mismatch = Mismatch(
                variance * (share * energy) ** 2, leak * share**2 * energy, waveforms
            )
            nu = nu + waveforms * mismatch.leak * (2 + mismatch.leak)
        local = first / (2 * energy) + nu * second / (2 * energy**2) + share**2 * floor
        wins = self._wins(energy, mismatch)
        odds = wins / (1 - wins) * peaks.counts
        members = peaks.groups[:, None] == np.unique(peaks.groups)
        totals = 1 + odds @ members
        right = 1 / totals.prod(axis=-1, keepdims=True)
        chances = np.concatenate([right, odds / (totals @ members.T)], axis=-1)
        errors = np.broadcast_to(peaks.squared_errors, odds.shape)
        squares = np.concatenate([np.minimum(local, self.blind), errors], axis=-1)
        return Outcomes(chances * self.chances[:, None], squares)

    def threshold(self) -> float:
        """The highest SNR in dB at which the MSE is four times `bound`.

        It is inf if the MSE stays above that at any SNR. Raises `NoThresholdError` if it is never
        that large.
        """
        # Below `low` even a guess is within twice the bound.
        low = THRESHOLD_EXCESS * self.exact.first_order[0] / (2 * self.snapshots * self.blind)
        top = 10 * math.log10(low) + 150
        if self._excess(np.array([top]))[0] >= THRESHOLD_EXCESS:
            return math.inf
        for levels in np.split(top - np.arange(160.0), 8):
            if (above := np.flatnonzero(self._excess(levels) >= THRESHOLD_EXCESS)).size:
                break
        else:
            raise NoThresholdError(
                "as the SNR falls, the bound becomes as large as the error of a blind guess "
                "before the errors reach twice the bound"
            )
        levels = levels[above[0]] + np.linspace(0, 1, 9)
        excess = np.log(self._excess(levels) / THRESHOLD_EXCESS)
        last = np.flatnonzero(excess[:-1] >= -1e-9)[-1]
        return float(levels[last] + excess[last] / (excess[last] - excess[last + 1]) / 8)

    def _excess(self, levels: Array) -> Array:
        return np.asarray(self.mse(levels) / self.bound(levels))

    def _energy(self, snr_db: ArrayLike) -> Array:
        return np.asarray(self.snapshots * 10 ** (np.asarray(snr_db, float).clip(-400, 400) / 10))

    def _wins(self, energy: Array, mismatch: Mismatch | None) -> Array:
        """(..., B, n): the chance that one peak of each kind fits better than the truth."""
        gaps, n = self.peaks.gaps.clip(1e-14), np.asarray(self.snapshots)
        lost = energy * self.peaks.losses.sum(axis=-1)
        variance = 2 * (lost + freedom(n, self.noncircular) * gaps.sum(axis=-1))
        farthest = np.full((), np.inf)
        if mismatch:
            variance = (
                variance
                + mismatch.variance
                + 2 * mismatch.waveforms * mismatch.leak**2 * gaps[..., -1]
            )
            farthest = lost / mismatch.leak.clip(1e-100)
        deviations = lost / np.sqrt(variance)
        tied = (deviations < _TIE) | (gaps[..., -1] < 1e-12)
        some = (
            ~tied
            & (self.peaks.counts > 0)
            & (np.minimum(deviations**2 / 2, farthest) < _NEGLIGIBLE)
        )
        *level, block, peak = np.nonzero(some)
        if mismatch:
            mismatch = Mismatch(*(np.broadcast_to(each, some.shape)[some] for each in mismatch))
        losses = self.peaks.losses[block, peak].T * energy[(*level, 0, 0)]
        wins = np.where(tied, 0.5, 0)
        wins[some] = pairwise_error(
            gaps[block, peak].T, losses, n, self.noncircular, mismatch, self.unknowns
        ).clip(0, 0.5)
        return wins
