"""Seeded trials of estimators, held against the bounds of the symbols that were drawn."""

import reprlib
from collections.abc import Iterable, Sequence

from ..checks import finite_array, whole_number
from ..errors import unexpected
from ..model.directions import DirectionScenario
from ..model.scenario import AnyScenario, check_scenario
from ..model.symbols import check_symbols
from ..scoring import DirectionScoring, Scoring
from .rare_errors import Outlook, RareErrors
from .registry import ESTIMATORS
from .sums import Simulation
from .trials import draw

__all__ = ["Simulation", "draw", "run_trials", "simulate"]


def simulate(
    scenario: AnyScenario,
    estimators: Iterable[str],
    trials: int = 1000,
    *,
    symbols: str = "gaussian",
    seed: int = 0,
    first_trial: int = 0,
    phase_drift_deg: float = 0,
    error: str = "unknowns",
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
        symbols: "gaussian", "bpsk" or "pam" (four levels). A circular source sends two such
            streams in quadrature: complex Gaussian symbols, QPSK or 16-QAM.
        seed: the same seed gives the same trials.
        first_trial: where to go on, to extend an earlier run with the same seed.
        phase_drift_deg: how far all rotation phases drift, steadily and together, over the block.
        error: "unknowns" adds the squared errors of all unknowns, as a bound's `rmse` does. For a
            `DirectionScenario`, "direction" takes the angle to the true direction, as the pages do.

    Returns:
        A `Simulation` for each name, with errors in rad over the unknowns of the sources that
        are no interferers.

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
    check_symbols(symbols)
    first = whole_number("first_trial", first_trial, 0)
    numbers = range(first, first + whole_number("trials", trials))
    whole_number("seed", seed, 0)
    if (drift := finite_array("phase_drift_deg", phase_drift_deg)).ndim:
        raise unexpected("phase_drift_deg", "one number", f"shape {drift.shape}")
    ways = ("unknowns", "direction")[: 1 + isinstance(scenario, DirectionScenario)]
    if not isinstance(error, str) or error not in ways:
        expected = " or ".join(map(repr, ways)) + " for this scenario"
        raise unexpected("error", expected, reprlib.repr(error))
    scoring = DirectionScoring() if error == "direction" else Scoring()
    for name in names:
        ESTIMATORS[name].check(scenario)
    runs = run_trials(scenario, names, numbers, symbols, int(seed), scoring, float(drift))
    outlooks = {nc: Outlook(scenario, nc, symbols, scoring) for nc in (False, True)}
    return {
        name: run.knowing(RareErrors(outlooks[ESTIMATORS[name].noncircular], ESTIMATORS[name]))
        for name, run in runs.items()
    }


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
    for batch in draw(scenario, numbers, symbols, seed, drift_deg):
        kinds = {name: ESTIMATORS[name].kind_in(scenario) for name in results}
        traces = {kind: scoring.bound(batch.drawn, kind) for kind in set(kinds.values())}
        for name in results:
            errors, outlying = batch.errors(name)
            scoring.note(name, scenario, errors)
            squares = scoring.squares(scenario, errors)
            results[name] += Simulation.of(squares, outlying, traces[kinds[name]])
    return results
