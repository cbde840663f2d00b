"""What estimates' errors count for. Simulations and predictions share this, so that they agree."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from .batching import wrap
from .bounds.general import DEFAULT_EFFORT, affordable_bound
from .bounds.kinds import Kind
from .checks import Array
from .costs import Budget
from .geometry.conventions import arcs_towards
from .geometry.sphere import unit_vectors
from .model.scenario import AnyScenario


def matched(scenario: AnyScenario, estimates: Array) -> tuple[Array, Array]:
    """Errors (trials, d, U) and offsets (trials, d, K) of points that are assigned to sources."""
    pairs = scenario.manifold.domain.compared(estimates, scenario.parameters)
    matches = assignments(pairs.costs)
    errors, offsets = (
        np.take_along_axis(each, matches[..., None, None], axis=2)[:, :, 0]
        for each in (pairs.errors, pairs.offsets)
    )
    return errors, offsets


def assignments(costs: Array) -> Array:
    """(trials, d): each source's estimate, for the least sum of costs (trials, d, d)."""
    if costs.shape[1] == 1 or not len(costs):
        return np.zeros(costs.shape[:2], int)
    return np.array([linear_sum_assignment(own)[1] for own in costs])


class Scoring:
    """The library's: squares in rad², over the unknowns in totals, of the wanted sources."""

    def weights(self, scenario: AnyScenario) -> Array:
        """(d, U): what a small error of one rad along each of the domain's tangents counts for."""
        arcs = scenario.manifold.domain.arc_lengths(scenario.parameters)
        with np.errstate(divide="ignore"):
            return np.where(np.outer(~scenario.interferers, scenario.in_totals), 1 / arcs, 0)

    def squares(self, scenario: AnyScenario, errors: Array) -> Array:
        """(trials,), from errors (trials, d, U) of any size."""
        counted = errors[:, ~scenario.interferers][..., scenario.in_totals[: errors.shape[-1]]]
        return np.asarray((counted**2).sum(axis=(1, 2)))

    def of_estimates(self, scenario: AnyScenario, estimates: Array) -> Array:
        """The `squares` of points (trials, d, K) in any order."""
        return self.squares(scenario, matched(scenario, estimates)[0])

    def bound(self, scenario: AnyScenario, kind: Kind) -> Array:
        """The least mean of `squares`."""
        return affordable_bound(scenario, kind, Budget(DEFAULT_EFFORT)).trace

    def note(self, estimator: str, scenario: AnyScenario, errors: Array) -> None:
        """Sees the errors of a simulation's trials."""


class DirectionScoring(Scoring):
    """The angle between the estimated and the true direction, without any further modes."""

    def weights(self, scenario: AnyScenario) -> Array:
        weights = np.zeros_like(super().weights(scenario))
        weights[~scenario.interferers, : self._arcs(scenario).shape[-1]] = 1
        return weights

    def squares(self, scenario: AnyScenario, errors: Array) -> Array:
        return super().squares(scenario, errors_of_direction(scenario, errors))

    def bound(self, scenario: AnyScenario, kind: Kind) -> Array:
        arcs = self._arcs(scenario)
        variances = affordable_bound(scenario, kind, Budget(DEFAULT_EFFORT)).variances
        terms = variances[..., : arcs.shape[-1]] * arcs**2
        return np.asarray(terms[..., ~scenario.interferers, :].sum(axis=(-2, -1)))

    def _arcs(self, scenario: AnyScenario) -> Array:
        return scenario.manifold.domain.direction.arc_lengths(scenario.parameters[..., :2])


def errors_of_direction(scenario: AnyScenario, errors: Array) -> Array:
    """(trials, d, 1 or 2): arcs in rad, from errors (trials, d, U) whose first are of angles."""
    true = scenario.parameters[..., :2]
    if scenario.manifold.domain.direction.arc_lengths(true).shape[-1] == 1:
        return wrap(errors[..., :1])
    return arcs_towards(true, unit_vectors(true + np.degrees(errors[..., :2])))
