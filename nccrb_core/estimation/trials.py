"""The data of seeded trials. Trial t draws from the stream (seed, t), however a run is cut up."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment

from ..batching import norms
from ..caching import cached_property
from ..checks import Array
from ..geometry.angles import nearest_distances
from ..model.scenario import AnyScenario
from ..model.search_grid import SearchGrid
from .registry import ESTIMATORS
from .symbols import shaped

_SAMPLES_AT_ONCE = 1 << 17


@dataclass(frozen=True)
class Trials:
    """Some trials' data. `drawn` is the scenario with the covariance of each trial's symbols."""

    scenario: AnyScenario
    grid: SearchGrid
    drawn: AnyScenario
    columns: Array  # A Ψ (rows, d), or with tolerances (trials, rows, d)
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
        scenario, data = self.scenario, self.data if data is None else data
        return self.scored(
            ESTIMATORS[estimator].estimate(data, scenario, self.grid, self.drift_deg)
        )

    def scored(self, estimates: Array) -> tuple[Array, Array]:
        """`errors` of these points (trials, d, K)."""
        scenario, failed = self.scenario, ~np.isfinite(estimates)
        # A failed estimate counts as a guess of broadside.
        pairs = scenario.manifold.domain.compared(
            np.where(failed, 0, estimates), scenario.parameters
        )
        matches = np.array([linear_sum_assignment(costs)[1] for costs in pairs.costs])
        errors, offsets = (
            np.take_along_axis(each, matches[..., None, None], axis=2)[:, :, 0]
            for each in (pairs.errors, pairs.offsets)
        )
        return errors, np.asarray((self._outlying(offsets) | failed.any(axis=-1)).any(axis=-1))

    def _outlying(self, offsets: Array) -> Array:
        """(trials, d): off by over half the way to another source or to the main lobe's edge."""
        manifold, sources = self.scenario.manifold, self.scenario.points
        axes = manifold.domain.sensed_axes
        outlying = norms(2 * offsets @ axes.T) > nearest_distances(sources @ axes.T)
        outlying |= manifold.outside_main_lobe(sources, 2 * offsets)
        if manifold.domain.direction.patterns_resolve:  # then a distant mirror image is one too
            outlying |= norms(offsets - offsets @ axes.T @ axes) > np.pi / 2
        return np.asarray(outlying)


def draw(
    scenario: AnyScenario, numbers: range, symbols: str, seed: int, drift_deg: float = 0
) -> Iterator[Trials]:
    """The trials with these numbers, in batches of a bounded size."""
    d, sensors, snapshots = scenario.sources, scenario.sensors, int(scenario.snapshots)
    grid, ideal = SearchGrid(scenario.manifold), scenario.steering_matrix()
    step = max(1, _SAMPLES_AT_ONCE // (sensors * snapshots))
    for start in range(0, len(numbers), step):
        batch = numbers[start : start + step]
        streams = [np.random.default_rng([seed, trial]) for trial in batch]
        white = np.array([s.standard_normal((d + 2 * sensors, snapshots)) for s in streams])
        sent = shaped(white[:, :d], scenario.covariance, symbols)
        noise = (white[:, d::2] + 1j * white[:, d + 1 :: 2]) * np.sqrt(scenario.noise_power / 2)
        drawn = scenario.replace(covariance=sent @ sent.mT / snapshots)
        columns = _with_sensor_errors(scenario, streams) if scenario.tolerances else ideal
        if drift_deg and snapshots > 1:
            sent = sent * np.exp(1j * np.radians(drift_deg) * np.linspace(-0.5, 0.5, snapshots))
        yield Trials(scenario, grid, drawn, columns, sent, noise, batch, drift_deg)


def _with_sensor_errors(scenario: AnyScenario, streams: list[np.random.Generator]) -> Array:
    """A Ψ (trials, rows, d). All the samples of one sensor share its errors."""
    manifold, (position, gain, phase) = scenario.manifold, scenario.tolerances.deviations()
    white = np.array([stream.standard_normal((manifold.sensors, 5)) for stream in streams])
    built = manifold.moved(manifold.positions + position * white[..., :3])
    factors = np.exp(gain * white[..., 3:4] + 1j * phase * white[..., 4:])
    return np.asarray(
        np.repeat(factors, manifold.samples, axis=1) * scenario.steering_matrix(built)
    )
