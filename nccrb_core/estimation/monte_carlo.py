"""Seeded trials of estimators, held against the bounds of the symbols that were drawn."""

import reprlib
from collections.abc import Iterable, Sequence

import numpy as np

from ..bounds.general import DEFAULT_EFFORT, affordable_bound
from ..bounds.kinds import Kind
from ..checks import Array, finite_array, whole_number
from ..costs import Budget
from ..errors import unexpected
from ..model.scenario import AnyScenario, check_scenario
from .registry import ESTIMATORS
from .sums import COINCIDE_EVERY, STRESS_EVERY, STRESS_POWER, Simulation
from .symbols import SYMBOLS, coincidence
from .trials import draw

__all__ = ["Scoring", "Simulation", "draw", "run_trials", "simulate"]


def simulate(
    scenario: AnyScenario,
    estimators: Iterable[str],
    trials: int = 1000,
    *,
    symbols: str = "gaussian",
    seed: int = 0,
    first_trial: int = 0,
    phase_drift_deg: float = 0,
) -> dict[str, Simulation]:
    """Monte Carlo trials of X = A Ψ S₀ + noise, with the same data for every estimator.

    With a `DirectionScenario` the estimators use any known angle, and an estimate counts as the
    nearest of its mirror images: a flat array cannot tell its two sides apart, nor a line the
    directions on a cone. Element patterns that tell them apart make a mirror image an error.
    Tolerances are drawn anew for each trial, and the estimators do not know them.

    Args:
        scenario: one point, not a batch. Its covariance is that of the symbols' distribution.
        estimators: of "esprit", "unitary_esprit", "music" and "ml", each also with "nc_" in front.
        trials: how many to run.
        symbols: "gaussian", "bpsk" or "pam" (four levels).
        seed: the same seed gives the same trials.
        first_trial: where to go on, to extend an earlier run with the same seed.
        phase_drift_deg: how far all rotation phases drift, steadily and together, over the block.

    Returns:
        A `Simulation` for each name, with errors in rad over the scenario's unknowns.

    Raises:
        InputError: with the reason, if an estimator does not apply to the scenario.

    Example:
        >>> import numpy as np
        >>> from nccrb_core import Scenario, simulate
        >>> pair = Scenario(np.arange(8)[:, None] - 3.5, [[0], [0.1]], [0, 1], np.eye(2), 20, 0.01)
        >>> run = simulate(pair, ["nc_ml"], 200, symbols="bpsk", seed=1)["nc_ml"]
        >>> print(f"{run.rmse:.3f} rad against a bound of {run.bound:.3f} rad")
        0.004 rad against a bound of 0.004 rad
    """
    check_scenario(scenario, batch=False)
    listed = isinstance(estimators, Iterable) and not isinstance(estimators, str)
    names = list(estimators) if listed else [""]
    if not all(isinstance(name, str) and name in ESTIMATORS for name in names):
        got = reprlib.repr(names if listed else estimators)
        raise unexpected("estimators", f"a list out of {', '.join(ESTIMATORS)}", got)
    if not isinstance(symbols, str) or symbols not in SYMBOLS:
        raise unexpected("symbols", f"one of {', '.join(SYMBOLS)}", repr(symbols))
    first = whole_number("first_trial", first_trial, 0)
    numbers = range(first, first + whole_number("trials", trials))
    whole_number("seed", seed, 0)
    if (drift := finite_array("phase_drift_deg", phase_drift_deg)).ndim:
        raise unexpected("phase_drift_deg", "one number", f"shape {drift.shape}")
    for name in names:
        ESTIMATORS[name].check(scenario)
    return run_trials(scenario, names, numbers, symbols, int(seed), Scoring(), float(drift))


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
