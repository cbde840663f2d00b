"""What a page's RMSE is the error of, and how bounds and simulated errors are converted to it."""

from dataclasses import dataclass, replace

import numpy as np

from ..batching import diagonal, wrap
from ..bounds.general import affordable_bound, in_one_line
from ..bounds.kinds import Kind
from ..checks import Array
from ..costs import Budget
from ..geometry.sphere import cos_sin
from ..model.scenario import AnyScenario
from ..scoring import Scoring, errors_of_direction
from ..state.plots import AngleUnit

SQUARE_DEGREES = (180 / np.pi) ** 2


@dataclass(frozen=True)
class Accuracy:
    """One bound, at one point or over a batch. NaN stands for a value that was not computed.

    A source has U unknowns. The first T of them are the terms of the page's RMSE.
    """

    blocks: Array  # (..., d, U, U): the covariance of each source's own unknowns, in rad²
    reasons: Array  # (..., d, U): why a variance is not finite
    weights: Array  # (..., d, T): the error in rad that one rad of each term amounts to
    scale: float  # from rad² to the square of the page's unit
    wanted: Array  # (d,): the sources that make up the total
    counted: Array | bool = True  # (T,): their terms that do

    def at(self, index: int) -> "Accuracy":
        """One point of a batch whose sources stay in place."""
        return replace(self, blocks=self.blocks[index], reasons=self.reasons[index])

    def scaled(self, factors: Array) -> "Accuracy":
        """With a first axis along which the variances are multiplied by `factors` (n,)."""
        blocks = np.multiply.outer(factors, self.blocks)
        reasons = np.broadcast_to(self.reasons, blocks.shape[:-1])
        return replace(self, blocks=blocks, reasons=reasons)

    @property
    def terms(self) -> Array:
        """(..., d, T): the variances that add up to the squared RMSE, in the page's unit."""
        variances = diagonal(self.blocks)[..., : self.weights.shape[-1]]
        return np.asarray(variances * self.weights**2 * self.scale)

    @property
    def term_reasons(self) -> Array:
        return self.reasons[..., : self.weights.shape[-1]]

    def total(self) -> Array:
        return np.asarray(self.terms.sum(axis=(-2, -1), where=self.wanted[:, None] & self.counted))

    @property
    def reason(self) -> str:
        """Why the total is not finite."""
        return in_one_line(np.where(self.wanted[:, None] & self.counted, self.term_reasons, ""))

    def ellipses(self, count: int) -> Array:
        """(d, 3), over the first 1 or 2 terms: both semi-axes and the first one's angle, in rad."""
        weights = self.weights[..., :count]
        blocks = self.blocks[:, :count, :count] * weights[..., None] * weights[..., None, :]
        if count == 1:
            return np.pad(np.sqrt(blocks[:, 0]), ((0, 0), (0, 2)))
        xx, yy, xy = blocks[:, 0, 0], blocks[:, 1, 1], blocks[:, 0, 1]
        with np.errstate(all="ignore"):
            tilt = np.where(xy == 0, 0, np.arctan(2 * xy / (xx - yy)) / 2)
        shift = xy * np.tan(tilt)
        deviations = np.sqrt(np.maximum([xx + shift, yy - shift], 0))
        return np.column_stack([*deviations, tilt])


@dataclass(frozen=True)
class ErrorMetric:
    """How errors of a scenario's unknowns count towards the RMSE on a page.

    The editor estimates what it shows: angles for "deg", and μ for "rad". The two-source page may
    estimate one and show the other, which on its line are related by μ = π sin θ.
    """

    unit: AngleUnit
    in_angles: bool  # whether the scenario's first unknowns are angles, and not μ
    names: tuple[str, ...]  # of the terms that each source adds to the squared RMSE
    angular: int  # how many of the first terms make up a direction

    def noun(self, counted: Array) -> str:
        """What a total over these terms is the error of."""
        if self.unit == "rad":
            return "μ"
        return self.names[int(counted.argmax())] if counted.sum() == 1 else "direction"

    def accuracy(self, scenario: AnyScenario, kind: Kind, budget: Budget) -> Accuracy:
        bound = affordable_bound(scenario, kind, budget)
        split = bound.matrix.reshape(*bound.reasons.shape, *bound.reasons.shape[-2:])
        blocks = np.einsum("...iris->...irs", split)
        weights = self.weights(scenario)
        return Accuracy(blocks, bound.reasons, weights, self.scale, ~scenario.interferers)

    @property
    def scale(self) -> float:
        """From rad² to the square of the page's unit."""
        return SQUARE_DEGREES if self.unit == "deg" else 1

    def trial_errors(self, scenario: AnyScenario, errors: Array) -> Array:
        """(trials, d, T) in the page's unit, from errors (trials, d, U) of the unknowns in rad.

        A simulated error may be large, so it is converted exactly and not by the bound's weights.
        """
        if not self.in_angles:
            if self.unit == "rad":
                return errors
            # `errors` lead to the alias nearest the truth, but the estimate itself is within ±π.
            mu = scenario.parameters
            estimated, true = np.arcsin(wrap(mu + errors) / np.pi), np.arcsin(mu / np.pi)
            return np.asarray(np.degrees(estimated - true))
        if self.unit == "rad":
            theta = np.radians(scenario.parameters[:, :1])
            return wrap(np.pi * (np.sin(theta + errors) - np.sin(theta)))
        return np.degrees(errors_of_direction(scenario, errors))

    def weights(self, scenario: AnyScenario) -> Array:
        """(..., d, T), or what broadcasts to it: as in `Accuracy`."""
        if not self.in_angles:
            if self.unit == "rad":
                return np.ones(len(self.names))
            return np.asarray(1 / np.sqrt(np.pi**2 - scenario.parameters**2))  # dθ/dμ
        if self.unit == "rad":
            return np.pi * cos_sin(scenario.parameters[..., :1])[0]  # dμ/dθ
        return scenario.manifold.domain.direction.arc_lengths(scenario.parameters[..., :2])


@dataclass(frozen=True)
class PageScoring(Scoring):
    """Scores trials and predictions in the page's unit."""

    metric: ErrorMetric
    seconds: float  # for extended precision, in each bound
    scored: tuple[bool, ...] = (True,)  # which of the metric's terms count

    def weights(self, scenario: AnyScenario) -> Array:
        terms, weights = len(self.metric.names), super().weights(scenario)
        weights[:, :terms] *= self.metric.weights(scenario) * self.metric.scale**0.5 * self.scored
        weights[:, terms:] = 0
        return weights

    def squares(self, scenario: AnyScenario, errors: Array) -> Array:
        return super().squares(scenario, self.metric.trial_errors(scenario, errors) * self.scored)

    def bound(self, scenario: AnyScenario, kind: Kind) -> Array:
        accuracy = self.metric.accuracy(scenario, kind, Budget(self.seconds))
        return replace(accuracy, counted=np.array(self.scored)).total()
