"""The data of seeded trials. Trial t draws from the seed (seed, t), however a run is cut up."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..batching import adjoint, norms
from ..caching import cached_property
from ..checks import Array
from ..geometry.angles import nearest_distances
from ..model.scenario import AnyScenario
from ..model.search_grid import SearchGrid
from ..model.symbols import shaped
from ..scoring import matched
from .registry import ESTIMATORS

_SAMPLES_AT_ONCE = 1 << 17


@dataclass(frozen=True)
class Trials:
    """Some trials' data. `drawn` is the scenario with the covariance of each trial's symbols."""

    scenario: AnyScenario
    grid: SearchGrid
    drawn: AnyScenario
    columns: Array  # A Ψ (rows, d), or with tolerances (trials, rows, d)
    sent: Array  # (trials, d, N); in a band, all three have the bins before their last two axes
    noise: Array
    numbers: range
    drift_deg: float

    @cached_property
    def data(self) -> Array:
        return np.asarray(self.columns @ self.sent + self.noise)

    def errors(self, estimator: str) -> tuple[Array, Array]:
        """(trials, d, modes) after matching estimates to sources, and which trials are outliers."""
        estimate = ESTIMATORS[estimator].estimate
        return self.scored(estimate(self.data, self.scenario, self.grid, self.drift_deg))

    def scored(self, estimates: Array) -> tuple[Array, Array]:
        """`errors` of these points (trials, d, K)."""
        scenario, failed = self.scenario, ~np.isfinite(estimates)
        # A failed estimate counts as a guess of broadside.
        errors, offsets = matched(scenario, np.where(failed, 0, estimates))
        outlying = self._outlying(offsets)[:, ~scenario.interferers].any(axis=-1)
        return errors, np.asarray(outlying | failed.any(axis=(1, 2)))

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
    streams, alike = scenario.streams, scenario.circular[:, None] == scenario.circular
    of_streams = streams.covariance(scenario.covariance)
    step = max(1, _SAMPLES_AT_ONCE // (sensors * snapshots * scenario.manifold.bins))
    bins, shares = (scenario.manifold.bins,) if scenario.band else (), scenario.manifold.shares
    for start in range(0, len(numbers), step):
        batch = numbers[start : start + step]
        generators = [np.random.default_rng([seed, trial]) for trial in batch]
        white = np.empty((len(batch), *bins, len(streams) + 2 * sensors, snapshots))
        for generator, own in zip(generators, white, strict=True):
            generator.standard_normal(out=own)
        # The quadratures come last, so that a source's kind changes no other number of a seed.
        symbol_rows = np.append(np.arange(d), np.arange(d + 2 * sensors, white.shape[-2]))
        sent = streams.joined(shaped(white[..., symbol_rows, :], of_streams, symbols))
        noise = np.empty((len(batch), *bins, sensors, snapshots), complex)
        noise.real, noise.imag = (white[..., row : d + 2 * sensors : 2, :] for row in (d, d + 1))
        noise *= np.sqrt(scenario.noise_power / 2)
        # A scenario's covariance is real, and joins only sources of one kind.
        covariance = (sent @ adjoint(sent)).real * alike / snapshots
        if bins:
            covariance = scenario.manifold.over_bins(covariance.swapaxes(0, 1))
            sent = sent * np.sqrt(shares)[:, None, None]
        drawn = scenario.replace(covariance=covariance)
        columns = _with_sensor_errors(scenario, generators) if scenario.tolerances else ideal
        if drift_deg and snapshots > 1:
            sent = sent * np.exp(1j * np.radians(drift_deg) * np.linspace(-0.5, 0.5, snapshots))
        yield Trials(scenario, grid, drawn, columns, sent, noise, batch, drift_deg)


def _with_sensor_errors(scenario: AnyScenario, generators: list[np.random.Generator]) -> Array:
    """A Ψ (trials, rows, d). All the samples of one sensor share its errors."""
    manifold, (position, gain, phase) = scenario.manifold, scenario.tolerances.deviations()
    white = np.array([each.standard_normal((manifold.sensors, 5)) for each in generators])
    built = manifold.moved(manifold.positions + position * white[..., :3])
    factors = np.exp(gain * white[..., 3:4] + 1j * phase * white[..., 4:])
    columns = np.repeat(factors, manifold.samples, axis=1) * scenario.steering_matrix(built)
    return np.asarray(columns.swapaxes(0, 1) if scenario.band else columns)
