"""What a simulation keeps of its trials, and what that says about the RMSE."""

import math
from dataclasses import astuple, dataclass

from scipy.special import gammaincinv

from ..checks import Array

# Every fourth trial is estimated again with ten times the noise power, which brings out the
# outliers that are too rare to be met. Their chance in the real trials is taken to be at most
# their share in the stressed ones to this power, and less where the outliers differ in size.
STRESS_EVERY, STRESS_POWER, _RARITY = 4, 10.0, 4
# BPSK symbols of two sources may coincide over a whole block. So many trials share one that does.
COINCIDE_EVERY = 16
_FEWEST_TRIALS = 20


@dataclass(frozen=True)
class Simulation:
    """Sums over one estimator's trials. `a + b` joins two runs.

    Attributes:
        trials: how many there were. Every one counts in the RMSE.
        outliers: those in which an estimate failed, or missed its source by more than half the
            way to the nearest other source or to the edge of the main lobe.
        stressed: the trials that were repeated with 10 dB more noise, for `interval` alone.
        coincidences: the expected number of trials in which two sources send the same symbols.
    """

    trials: int = 0
    outliers: int = 0
    squared_errors: float = 0.0
    their_squares: float = 0.0
    bound_traces: float = 0.0
    stressed: int = 0
    stressed_outliers: int = 0
    stressed_squares: float = 0.0
    their_stressed_squares: float = 0.0
    coincidences: float = 0.0
    coincident_squares: float = 0.0

    @classmethod
    def of(cls, squared_errors: Array, outlying: Array, bound_traces: Array) -> "Simulation":
        sums = (squared_errors.sum(), (squared_errors**2).sum(), bound_traces.sum())
        errors, squares, traces = map(float, sums)
        return cls(len(outlying), int(outlying.sum()), errors, squares, traces)

    @classmethod
    def of_stressed(cls, squared_errors: Array, outlying: Array) -> "Simulation":
        return cls(
            stressed=len(outlying),
            stressed_outliers=int(outlying.sum()),
            stressed_squares=float(squared_errors[outlying].sum()),
            their_stressed_squares=float((squared_errors[outlying] ** 2).sum()),
        )

    @classmethod
    def of_coincident(cls, squared_errors: Array, chance: float) -> "Simulation":
        weight = COINCIDE_EVERY * chance
        squares = weight * float(squared_errors.sum())
        return cls(coincidences=weight * len(squared_errors), coincident_squares=squares)

    def __add__(self, other: "Simulation") -> "Simulation":
        return Simulation(*(a + b for a, b in zip(astuple(self), astuple(other), strict=True)))

    @property
    def rmse(self) -> float:
        """Over all sources and modes, like a bound's."""
        return math.sqrt(self.squared_errors / self.trials)

    @property
    def interval(self) -> tuple[float, float]:
        """A 95 % confidence interval of the RMSE, which allows for outliers that were not met.

        The sum of squares is given a gamma law, which holds too when a few trials carry it.
        The upper end counts one outlier more, as far as the stressed trials make that likely.
        """
        total = self.squared_errors
        if self.trials < 2 or not 0 < total * total < math.inf:
            return 0, math.inf
        excess = max(self.their_squares / total**2 - 1 / self.trials, 0)
        spread = excess * self.trials / (self.trials - 1)
        unmet = max(self._unmet / total, excess / 2)  # a skewed sum mostly falls short
        low = _gamma_quantile(1, spread, 0.025)
        high = _gamma_quantile(1 + unmet, spread + unmet * unmet, 0.975)
        return self.rmse * math.sqrt(low), self.rmse * math.sqrt(high)

    @property
    def too_few(self) -> bool:
        """Whether the trials are under 20, or leave the RMSE open by more than a factor of 2."""
        low, high = self.interval
        return self.trials < _FEWEST_TRIALS or not high <= 2 * low

    @property
    def outlier_share(self) -> float:
        return self.outliers / self.trials

    @property
    def bound(self) -> float:
        """The RMSE of the CRB, or of the NC CRB, averaged over the symbols that were drawn.

        With tolerances it is that of `uncalibrated_error`.
        """
        return math.sqrt(self.bound_traces / self.trials)

    @property
    def _unmet(self) -> float:
        """The squared error of one outlier, times the chance that this run may have missed one."""
        # Weighted by size, or a close pair's many small outliers would hide its few wild ones.
        size = self.their_stressed_squares / (self.stressed_squares or 1)
        # Only as many count as would make up the sum at that size: small ones foretell no wild one.
        wild = min(self.stressed_squares / (size or 1), self.stressed_outliers)
        share = wild / max(self.stressed, self.stressed_outliers, 1)
        chance = share**_RARITY * wild / max(self.stressed_outliers, 1)
        coincident = self.coincident_squares / max(self.coincidences, 1)
        return max(min(self.trials * chance, 1) * size, coincident)


def _gamma_quantile(mean: float, variance: float, level: float) -> float:
    if variance <= 1e-14 * mean * mean:
        return mean
    return float(gammaincinv(mean * mean / variance, level)) * variance / mean
