"""Seeded trials of estimators, held against the bounds of the symbols that were drawn."""

from collections.abc import Sequence

import numpy as np

from ..bounds.general import DEFAULT_EFFORT, affordable_bound
from ..bounds.kinds import Kind
from ..checks import Array, count_array, finite_array
from ..costs import Budget
from ..errors import unexpected
from ..model.directions import AnyScenario, DirectionScenario
from ..model.scenario import single_scenario
from .registry import ESTIMATORS
from .sums import COINCIDE_EVERY, STRESS_EVERY, STRESS_POWER, Simulation
from .symbols import SYMBOLS, coincidence
from .trials import draw

__all__ = ["Scoring", "Simulation", "draw", "run_trials", "simulate"]


def simulate(
    scenario: AnyScenario,
    estimators: Sequence[str],
    trials: int = 1000,
    *,
    symbols: str = "gaussian",
    seed: int = 0,
    first_trial: int = 0,
    phase_drift_deg: float = 0,
) -> dict[str, Simulation]:
    """Monte Carlo trials of X = A Ψ S₀ + noise, with the same data for every estimator.

    Errors are in rad, over the scenario's unknowns. With a `DirectionScenario` the estimators use
    any known angle, and an estimate counts as the nearest of its mirror images: a flat array
    cannot tell its two sides apart, nor a line the directions on a cone. A pattern that tells
    them apart ends that. Tolerances are drawn anew for each trial, unknown to the estimators.

    Args:
        scenario: one point, not a batch. Its covariance is that of the symbols' law.
        estimators: of "esprit", "unitary_esprit", "music" and "ml", each also with "nc_" in front.
        symbols: "gaussian", "bpsk" or "pam" (four levels).
        first_trial: where to go on, to extend an earlier run with the same seed.
        phase_drift_deg: how far all rotation phases turn, steadily and together, over the block.
    """
    single_scenario(scenario.in_mu() if isinstance(scenario, DirectionScenario) else scenario)
    if scenario.batch_shape:
        raise unexpected("scenario", "no batch axes", f"batch shape {scenario.batch_shape}")
    if isinstance(estimators, str) or not set(estimators) <= set(ESTIMATORS):
        raise unexpected("estimators", f"a list out of {', '.join(ESTIMATORS)}", repr(estimators))
    if symbols not in SYMBOLS:
        raise unexpected("symbols", f"one of {', '.join(SYMBOLS)}", repr(symbols))
    first = int(count_array("first_trial", first_trial, 0))
    numbers = range(first, first + int(count_array("trials", trials)))
    count_array("seed", seed, 0)
    if (drift := finite_array("phase_drift_deg", phase_drift_deg)).ndim:
        raise unexpected("phase_drift_deg", "one number", f"shape {drift.shape}")
    for name in estimators:
        ESTIMATORS[name].check(scenario)
    return run_trials(scenario, estimators, numbers, symbols, int(seed), Scoring(), float(drift))


class Scoring:
    """What a trial's errors and its bound count for. Here: squares in rad², over all modes."""

    def note(self, name: str, scenario: AnyScenario, errors: Array) -> None:
        """Sees the errors of the real trials, without those that only serve the interval."""

    def squares(self, name: str, scenario: AnyScenario, errors: Array) -> Array:
        return np.asarray((errors**2).sum(axis=(1, 2)))

    def bound(self, scenario: AnyScenario, kind: Kind) -> Array:
        return affordable_bound(scenario, kind, Budget(DEFAULT_EFFORT)).trace


def run_trials(
    scenario: AnyScenario,
    names: Sequence[str],
    numbers: range,
    symbols: str,
    seed: int,
    scoring: Scoring,
    drift_deg: float = 0,
) -> dict[str, Simulation]:
    results = dict.fromkeys(names, Simulation())
    chance, copying = coincidence(scenario.covariance, symbols, int(scenario.snapshots))
    for batch in draw(scenario, numbers, symbols, seed, drift_deg):
        kinds = {name: ESTIMATORS[name].kind_in(scenario) for name in results}
        traces = {kind: scoring.bound(batch.drawn, kind) for kind in set(kinds.values())}
        count, again = len(batch.numbers), np.array(batch.numbers) % STRESS_EVERY == 0
        stressed = batch.data[again] + (STRESS_POWER**0.5 - 1) * batch.noise[again]
        alike = (np.array(batch.numbers) % COINCIDE_EVERY == 0) & (chance > 0)
        coincident = batch.columns @ copying @ batch.sent + batch.noise if chance else batch.data
        data, end = np.concatenate([batch.data, stressed, coincident[alike]]), count + len(stressed)
        for name in results:
            errors, outlying = batch.errors(name, data)
            scoring.note(name, scenario, errors[:count])
            squares = scoring.squares(name, scenario, errors)
            results[name] += Simulation.of(squares[:count], outlying[:count], traces[kinds[name]])
            results[name] += Simulation.of_stressed(squares[count:end], outlying[count:end])
            results[name] += Simulation.of_coincident(squares[end:], chance)
    return results
