"""Seeded trials of estimators. Trial t draws from the stream (seed, t), however a run is cut up."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import astuple, dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment

from ..bounds.general import DEFAULT_EFFORT, affordable_bound
from ..bounds.kinds import Kind
from ..checks import Array, count_array
from ..costs import Budget
from ..directions import AnyScenario, DirectionScenario
from ..errors import unexpected
from ..geometry.beam import outside_main_lobe
from ..scenario import nearest_distances, single_scenario, steering
from .registry import ESTIMATORS
from .symbols import SYMBOLS, shaped
from .unknowns import Unknowns, unknowns_of

_SAMPLES_AT_ONCE = 1 << 17


@dataclass(frozen=True)
class Simulation:
    """Sums over one estimator's trials. `a + b` joins two runs.

    Attributes:
        trials: how many there were. Every one counts in the RMSE.
        outliers: those in which an estimate failed, or missed its source by more than half the
            way to the nearest other source or to the edge of the main lobe.
    """

    trials: int = 0
    outliers: int = 0
    squared_errors: float = 0.0
    their_squares: float = 0.0
    bound_traces: float = 0.0

    @classmethod
    def of(cls, squared_errors: Array, outlying: Array, bound_traces: Array) -> "Simulation":
        sums = (squared_errors.sum(), (squared_errors**2).sum(), bound_traces.sum())
        return cls(len(outlying), int(outlying.sum()), *map(float, sums))

    def __add__(self, other: "Simulation") -> "Simulation":
        return Simulation(*(a + b for a, b in zip(astuple(self), astuple(other), strict=True)))

    @property
    def rmse(self) -> float:
        """Over all sources and modes, like a bound's."""
        return math.sqrt(self.squared_errors / self.trials)

    @property
    def interval(self) -> tuple[float, float]:
        """A 95 % confidence interval of the RMSE, from the normal law of its logarithm."""
        if self.trials < 2 or not (self.squared_errors**2):
            return 0, math.inf
        excess = max(self.trials * self.their_squares / self.squared_errors**2 - 1, 0)
        factor = math.exp(1.96 / 2 * math.sqrt(excess / (self.trials - 1)))
        return self.rmse / factor, self.rmse * factor

    @property
    def outlier_share(self) -> float:
        return self.outliers / self.trials

    @property
    def bound(self) -> float:
        """The RMSE of the CRB, or of the NC CRB, averaged over the symbols that were drawn."""
        return math.sqrt(self.bound_traces / self.trials)


@dataclass(frozen=True)
class Trials:
    """Some trials' data, and the scenario with the covariance that each one's symbols have."""

    unknowns: Unknowns
    drawn: AnyScenario
    data: Array

    def errors(self, estimator: str) -> tuple[Array, Array]:
        """(trials, d, modes) after matching estimates to sources, and which trials are outliers."""
        in_mu, axes = self.unknowns.in_mu, self.unknowns.axes
        estimates = ESTIMATORS[estimator].estimate(self.data, self.unknowns)
        failed = ~np.isfinite(estimates)
        # A failed estimate counts as a guess of broadside.
        pairs = self.unknowns.pairs(np.where(failed, 0, estimates))
        matches = np.array([linear_sum_assignment(costs)[1] for costs in pairs.costs])
        errors, offsets = (
            np.take_along_axis(each, matches[..., None, None], axis=2)[:, :, 0]
            for each in (pairs.errors, pairs.offsets)
        )
        astray = np.linalg.norm(2 * offsets @ axes.T, axis=-1) > nearest_distances(
            in_mu.mu @ axes.T
        )
        astray |= outside_main_lobe(in_mu.positions, 2 * offsets) | failed.any(axis=-1)
        return errors, astray.any(axis=-1)


def simulate(
    scenario: AnyScenario,
    estimators: Sequence[str],
    trials: int = 1000,
    *,
    symbols: str = "gaussian",
    seed: int = 0,
    first_trial: int = 0,
) -> dict[str, Simulation]:
    """Monte Carlo trials of X = A Ψ S₀ + noise, with the same data for every estimator.

    Errors are in rad, over the scenario's unknowns. With a `DirectionScenario` the estimators use
    any known angle, and an estimate counts as the nearest of its mirror images: a flat array
    cannot tell its two sides apart, nor a line the directions on a cone.

    Args:
        scenario: one point, not a batch. Its covariance is that of the symbols' law.
        estimators: of "esprit", "unitary_esprit" and "ml", each also with "nc_" in front.
        symbols: "gaussian", "bpsk" or "pam" (four levels).
        first_trial: where to go on, to extend an earlier run with the same seed.
    """
    single_scenario(scenario.in_mu() if isinstance(scenario, DirectionScenario) else scenario)
    if isinstance(estimators, str) or not set(estimators) <= set(ESTIMATORS):
        raise unexpected("estimators", f"a list out of {', '.join(ESTIMATORS)}", repr(estimators))
    if symbols not in SYMBOLS:
        raise unexpected("symbols", f"one of {', '.join(SYMBOLS)}", repr(symbols))
    first = int(count_array("first_trial", first_trial, 0))
    numbers = range(first, first + int(count_array("trials", trials)))
    count_array("seed", seed, 0)
    for name in estimators:
        ESTIMATORS[name].check(scenario)
    return run_trials(scenario, estimators, numbers, symbols, int(seed), Scoring())


class Scoring:
    """What a trial's errors and its bound count for. Here: squares in rad², over all modes."""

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
) -> dict[str, Simulation]:
    results = dict.fromkeys(names, Simulation())
    for batch in draw(scenario, numbers, symbols, seed):
        kinds = {ESTIMATORS[name].kind for name in results}
        traces = {kind: scoring.bound(batch.drawn, kind) for kind in kinds}
        for name in results:
            errors, outlying = batch.errors(name)
            squares = scoring.squares(name, scenario, errors)
            results[name] += Simulation.of(squares, outlying, traces[ESTIMATORS[name].kind])
    return results


def draw(scenario: AnyScenario, numbers: range, symbols: str, seed: int) -> Iterator[Trials]:
    """The trials with these numbers, in batches of a bounded size."""
    d, sensors, snapshots = scenario.sources, scenario.sensors, int(scenario.snapshots)
    unknowns = unknowns_of(scenario)
    columns = steering(unknowns.in_mu.positions, unknowns.in_mu.mu, scenario.phases)
    step = max(1, _SAMPLES_AT_ONCE // (sensors * snapshots))
    for start in range(0, len(numbers), step):
        streams = (np.random.default_rng([seed, trial]) for trial in numbers[start : start + step])
        white = np.array([s.standard_normal((d + 2 * sensors, snapshots)) for s in streams])
        sent = shaped(white[:, :d], scenario.covariance, symbols)
        noise = (white[:, d::2] + 1j * white[:, d + 1 :: 2]) * np.sqrt(scenario.noise_power / 2)
        drawn = scenario.replace(covariance=sent @ sent.mT / snapshots)
        yield Trials(unknowns, drawn, columns @ sent + noise)
