"""Whether errors that a run can hardly have met carry a good part of its true MSE."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..caching import cached_property
from ..model.scenario import AnyScenario
from ..scoring import Scoring
from ..threshold.blocks import chance_of_low_rank
from ..threshold.prediction import NoThresholdError, Prediction
from ..threshold.predictor import MOST_SECONDS, Predictor
from .estimator import Estimator

# An error is rare if its square is so many times the MSE, and the run expects so few as large.
_LARGE, _FEW = 10, 5
# Rare errors matter once they would move the MSE by this share of the way to the interval's end.
_SHARE_OF_INTERVAL = 0.35
# A method that is less efficient than this many times its bound is not taken to fail still earlier.
_MOST_INEFFICIENCY = 10
# Further out in its tail, the chance that two nulls merge is too rough to go by.
_LEAST_MERGING = 2e-5


class Risks(NamedTuple):
    prediction: Prediction | None
    snr_db: float
    blind: float  # the squared error of a guess
    low_rank: float  # the chance that a block's symbols lose rank, and the estimator fails
    merging: float  # that it takes two sources for one
    efficient: bool  # whether the estimator is the one that is predicted

    def carry(self, trials: int, mse: float, highest_mse: float, bound: float) -> bool:
        """`highest_mse` is the interval's upper end, and `bound` the MSE by the bound."""
        merging = min(self.merging, _FEW / trials) * (self.merging > _LEAST_MERGING)
        if max(self.low_rank, merging) * self.blind > mse / 2:
            return True
        if not self.prediction:
            return False
        # A subspace method is like maximum likelihood in that much more noise.
        worse = 1 if self.efficient or not bound < mse else min(mse / bound, _MOST_INEFFICIENCY)
        outcomes = self.prediction.outcomes(self.snr_db - 10 * math.log10(worse))
        order = np.argsort(-outcomes.squares, axis=None)
        chances, squares = (each.ravel()[order] for each in outcomes)
        rare = np.diff(np.minimum(chances.cumsum(), _FEW / trials), prepend=0)
        return bool(
            rare @ (squares * (squares > _LARGE * mse)) > _SHARE_OF_INTERVAL * (highest_mse - mse)
        )


@dataclass(frozen=True)
class Outlook:
    """A scenario's prediction. It is costly, so it is made only when it is first needed."""

    scenario: AnyScenario
    noncircular: bool
    symbols: str
    scoring: Scoring
    seconds: float = MOST_SECONDS

    @cached_property
    def prediction(self) -> Prediction | None:
        try:
            # For a few sensors the prediction is too rough for advice, but it does for a warning.
            predictor = Predictor.of(
                self.scenario,
                self.noncircular,
                self.scoring,
                seconds=self.seconds,
                fewest_sensors=2,
            )
            return predictor.prediction(self.symbols)
        except NoThresholdError:
            return None


@dataclass(frozen=True)
class RareErrors:
    """Those of one estimator."""

    outlook: Outlook
    estimator: Estimator

    @cached_property
    def risks(self) -> Risks:
        outlook, subspace = self.outlook, self.estimator.uses_subspace
        scenario, prediction = outlook.scenario, outlook.prediction
        # With no prediction, a guess is taken to be anywhere from −π to π.
        anywhere = np.pi**2 / 3 * float((outlook.scoring.weights(scenario) ** 2).sum())
        return Risks(
            prediction,
            float(scenario.snr_db),
            prediction.blind if prediction else anywhere,
            chance_of_low_rank(scenario, outlook.symbols) if subspace else 0,
            self.estimator.chance_of_merging(scenario),
            not subspace,
        )

    def __getstate__(self) -> dict[str, Risks]:
        """A scenario with a pattern of the user's own may not be picklable, but its risks are."""
        return {"risks": self.risks}
