"""What a simulation keeps of its trials, and what that says about the RMSE."""

import math
from dataclasses import astuple, dataclass, replace
from typing import Any

from scipy.special import gammaincinv

from ..checks import Array
from .rare_errors import RareErrors

_FEWEST_TRIALS = 20


class _Knowing:
    """Holds what a run knows of its scenario apart from its fields, which are all sums."""

    __slots__ = ("_rare",)


@dataclass(frozen=True)
class Simulation(_Knowing):
    """Sums over one estimator's trials. `a + b` joins two runs.

    Attributes:
        trials: how many there were. Every one counts in the RMSE.
        outliers: those in which an estimate failed, or missed its source by more than half the
            way to the nearest other source or to the edge of the main lobe.
        rmse: in rad, over the unknowns of all sources but the interferers.
        bound: the RMSE that the estimator's own bound gives for the same trials, in rad.
        interval: a 95 % confidence interval of `rmse`, from the spread of these trials.
        too_few: whether more trials are needed to trust `rmse` and `interval`. Reading it first
            takes a `predicted_error`, which shows whether rare trials carry the error.
        outlier_share: `outliers` over `trials`.

    Example:
        >>> import numpy as np
        >>> from nccrb_core import Scenario, simulate
        >>> one = Scenario(np.arange(8)[:, None], [[0.5]], [0], [[1]], 20, 0.1)
        >>> run = simulate(one, ["esprit"], 10)["esprit"]
        >>> run += simulate(one, ["esprit"], 190, first_trial=10)["esprit"]
        >>> run.trials, run.outliers, run.too_few
        (200, 0, False)
    """

    trials: int = 0
    outliers: int = 0
    squared_errors: float = 0.0
    their_squares: float = 0.0
    bound_traces: float = 0.0

    @classmethod
    def of(cls, squared_errors: Array, outlying: Array, bound_traces: Array) -> "Simulation":
        sums = (squared_errors.sum(), (squared_errors**2).sum(), bound_traces.sum())
        errors, squares, traces = map(float, sums)
        return cls(len(outlying), int(outlying.sum()), errors, squares, traces)

    def knowing(self, rare: RareErrors | None) -> "Simulation":
        """The same sums, with what `too_few` needs to know of their scenario."""
        copy = replace(self)
        object.__setattr__(copy, "_rare", rare)
        return copy

    @property
    def rare_errors(self) -> RareErrors | None:
        return getattr(self, "_rare", None)

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (astuple(self), self.rare_errors)

    def __add__(self, other: "Simulation") -> "Simulation":
        sums = (a + b for a, b in zip(astuple(self), astuple(other), strict=True))
        return Simulation(*sums).knowing(self.rare_errors or other.rare_errors)

    @property
    def rmse(self) -> float:
        """Over all sources and modes, like a bound's."""
        return math.sqrt(self.squared_errors / self.trials)

    @property
    def interval(self) -> tuple[float, float]:
        """A 95 % confidence interval of the RMSE, from the spread of the trials that were run.

        The sum of squares is taken as gamma distributed, which also fits if a few trials carry it.
        """
        total = self.squared_errors
        if self.trials < 2 or not 0 < total * total < math.inf:
            return 0, math.inf
        excess = max(self.their_squares / total**2 - 1 / self.trials, 0)
        spread = excess * self.trials / (self.trials - 1)
        # The sum is skewed, so most runs fall short of its mean even with no outlier missing.
        missed = excess / 2
        low = _gamma_quantile(1, spread, 0.025)
        high = _gamma_quantile(1 + missed, spread + missed * missed, 0.975)
        return self.rmse * math.sqrt(low), self.rmse * math.sqrt(high)

    @property
    def too_few(self) -> bool:
        """Whether the trials are under 20, leave the RMSE open by over a factor of 2, or are
        likely to lack rare errors that would move it noticeably.
        """
        low, high = self.interval
        if self.trials < _FEWEST_TRIALS or not high <= 2 * low:
            return True
        rare, mse = self.rare_errors, self.rmse**2
        return rare is not None and rare.risks.carry(self.trials, mse, high**2, self.bound**2)

    @property
    def outlier_share(self) -> float:
        return self.outliers / self.trials

    @property
    def bound(self) -> float:
        """The RMSE of the CRB, or of the NC CRB, averaged over the symbols that were drawn.

        With tolerances it is that of `uncalibrated_error`.
        """
        return math.sqrt(self.bound_traces / self.trials)


def _restored(sums: tuple[Any, ...], rare: RareErrors | None) -> Simulation:
    return Simulation(*sums).knowing(rare)


def _gamma_quantile(mean: float, variance: float, level: float) -> float:
    if variance <= 1e-14 * mean * mean:
        return mean
    return float(gammaincinv(mean * mean / variance, level)) * variance / mean
