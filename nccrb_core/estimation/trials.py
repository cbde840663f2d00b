"""The data of seeded trials. Trial t draws from the stream (seed, t), however a run is cut up."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment

from ..caching import cached_property
from ..checks import Array
from ..geometry.beam import outside_main_lobe
from ..geometry.sphere import unit_vectors
from ..model.directions import AnyScenario, DirectionScenario
from ..model.scenario import nearest_distances
from .registry import ESTIMATORS
from .symbols import shaped
from .unknowns import Unknowns, unknowns_of

_SAMPLES_AT_ONCE = 1 << 17


@dataclass(frozen=True)
class Trials:
    """Some trials' data, and the scenario with the covariance that each one's symbols have."""

    unknowns: Unknowns
    drawn: AnyScenario
    columns: Array  # (M, d), or with tolerances (trials, M, d)
    sent: Array
    noise: Array
    numbers: range
    drift_deg: float

    @cached_property
    def data(self) -> Array:
        return np.asarray(self.columns @ self.sent + self.noise)

    def errors(self, estimator: str, data: Array | None = None) -> tuple[Array, Array]:
        """(trials, d, modes) after matching estimates to sources, and which trials are outliers.

        `data` of the same sources may stand in for the trials' own.
        """
        in_mu, axes = self.unknowns.in_mu, self.unknowns.axes
        data = self.data if data is None else data
        estimates = ESTIMATORS[estimator].estimate(data, self.unknowns, self.drift_deg)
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
        astray |= self.unknowns.mirrored(offsets)
        return errors, astray.any(axis=-1)


def draw(
    scenario: AnyScenario, numbers: range, symbols: str, seed: int, drift_deg: float = 0
) -> Iterator[Trials]:
    """The trials with these numbers, in batches of a bounded size."""
    d, sensors, snapshots = scenario.sources, scenario.sensors, int(scenario.snapshots)
    unknowns = unknowns_of(scenario)
    columns, step = unknowns.columns, max(1, _SAMPLES_AT_ONCE // (sensors * snapshots))
    for start in range(0, len(numbers), step):
        batch = numbers[start : start + step]
        streams = [np.random.default_rng([seed, trial]) for trial in batch]
        white = np.array([s.standard_normal((d + 2 * sensors, snapshots)) for s in streams])
        sent = shaped(white[:, :d], scenario.covariance, symbols)
        noise = (white[:, d::2] + 1j * white[:, d + 1 :: 2]) * np.sqrt(scenario.noise_power / 2)
        drawn = scenario.replace(covariance=sent @ sent.mT / snapshots)
        actual = columns
        if isinstance(scenario, DirectionScenario) and scenario.tolerances:
            actual = columns * _sensor_errors(scenario, streams)
        if drift_deg and snapshots > 1:
            sent = sent * np.exp(1j * np.radians(drift_deg) * np.linspace(-0.5, 0.5, snapshots))
        yield Trials(unknowns, drawn, actual, sent, noise, batch, drift_deg)


def _sensor_errors(scenario: DirectionScenario, streams: list[np.random.Generator]) -> Array:
    """Factors (trials, sensors, d). All the samples of one sensor share its errors."""
    count, (position, gain, phase) = len(scenario.positions), scenario.tolerances.in_exponent()
    white = np.array([stream.standard_normal((count, 5)) for stream in streams])
    turns = position * white[..., :3] @ unit_vectors(scenario.directions_deg).T
    factors = np.exp(gain * white[..., 3:4] + 1j * (turns + phase * white[..., 4:]))
    return np.repeat(factors, scenario.sensors // count, axis=1)
