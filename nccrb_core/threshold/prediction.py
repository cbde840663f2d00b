"""The error of maximum likelihood at any SNR, and the threshold at which it leaves its bound."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .. import costs
from ..checks import Array, true_or_false
from ..correlation import correlation_of
from ..errors import InputError
from ..model.scenario import AnyScenario, check_scenario
from ..model.search_grid import SearchGrid
from .false_peaks import FalsePeaks, find_false_peaks
from .pairwise_error import freedom, pairwise_error
from .signal import Signal

# At the threshold the RMSE is twice the bound's.
THRESHOLD_EXCESS = 4
FEWEST_SENSORS = 5
# Two sources are coherent above this |ρ|, and close above this beam correlation.
COHERENT, CLOSE = 0.9, 0.5
MOST_SECONDS = 2.0
_INFINITE = "the bound is infinite, or too large to predict from"
_AMBIGUOUS = "a lobe is as high as the main one, which is an ambiguity at any SNR"


class NoThresholdError(InputError):
    """The threshold of this scenario cannot be predicted. It is an `InputError`.

    Attributes:
        reason: why, in one clause.

    Example:
        >>> from nccrb_core import NoThresholdError, Scenario, threshold_snr
        >>> try:
        ...     threshold_snr(Scenario([[0], [1], [2]], [[0.5]], [0], [[1]], 10, 1))
        ... except NoThresholdError as error:
        ...     print(error.reason)
        the prediction does not hold for four sensors or fewer
    """

    def __init__(self, reason: str) -> None:
        super().__init__(f"no threshold: {reason}; `simulate` can find it", "scenario")
        self.reason = reason


@dataclass(frozen=True)
class Prediction:
    """All that does not depend on the SNR or on the number of snapshots."""

    noncircular: bool
    snapshots: float  # the scenario's
    first_order: float  # tr J⁻¹
    second_order: float  # tr J⁻¹WJ⁻¹
    blind: float  # the squared error of a guess
    false_peaks: FalsePeaks

    def excess(self, snr_db: ArrayLike, snapshots: ArrayLike | None = None) -> Array:
        """The predicted MSE over the bound. It falls again once the MSE is that of a guess."""
        n = np.asarray(self.snapshots if snapshots is None else snapshots, float)
        energy = n * 10 ** (np.asarray(snr_db, float) / 10)
        bound, false_peaks = self.first_order / (2 * energy), self.false_peaks
        local = bound + freedom(n, self.noncircular) * self.second_order / (2 * energy**2)
        shape = (len(false_peaks.gaps), *[1] * energy.ndim, len(false_peaks.counts))
        # Beyond these limits a chance is 1/2 or 0, and the saddle point runs out of digits.
        lost = false_peaks.losses.sum(axis=0)
        scale = np.clip(energy[..., None], 1e-6 / lost, 1e4 * np.sqrt(n[..., None]) / lost)
        chances = pairwise_error(
            false_peaks.gaps.reshape(shape),
            false_peaks.losses.reshape(shape) * scale,
            n[..., None],
            self.noncircular,
        )
        wrong, outliers = chances @ false_peaks.counts, chances @ false_peaks.squared_errors
        error = np.maximum(1 - wrong, 0) * local + outliers / np.maximum(wrong, 1)
        return np.asarray(np.minimum(error, self.blind) / bound)

    def threshold(self, snapshots: float | None = None) -> float:
        """The highest SNR in dB with an excess of 4. Raises `NoThresholdError` if none has it."""
        n = self.snapshots if snapshots is None else snapshots
        # Below `low` even a guess is within twice the bound. Above `high` nothing adds to it.
        low = THRESHOLD_EXCESS * self.first_order / (2 * n * self.blind)
        weakest = self.false_peaks.losses.sum(axis=0).min(initial=np.inf)
        high = max(low, self.second_order / self.first_order, 1e3 / (weakest * math.sqrt(n)))
        first, last = 10 * math.log10(low), 10 * math.log10(high) + 1
        levels = np.linspace(first, last, math.ceil(last - first) + 1)
        for _ in range(2):
            excess = self.excess(levels, n)
            if not (above := np.flatnonzero(excess >= THRESHOLD_EXCESS)).size:
                raise NoThresholdError("the bound grows as large as a guess before errors leave it")
            ends = levels[above[-1] : above[-1] + 2]
            levels = np.linspace(ends[0], ends[1], 9)
        before, after = np.log(excess[above[-1] : above[-1] + 2] / THRESHOLD_EXCESS)
        return float(ends[0] + (ends[1] - ends[0]) * before / (before - after))


def threshold_snr(scenario: AnyScenario, noncircular: bool = False) -> float | Array:
    """The highest SNR, in dB, at which maximum likelihood's RMSE is twice its bound's.

    Below it, noise lifts a false peak of the likelihood above the true one so often that the bound
    no longer tells the error. The SNR is the mean source power over σ². The scenario's own noise
    power and tolerances play no part, and the symbols are taken to have a constant modulus.

    Args:
        scenario: a `Scenario` or a `DirectionScenario`, with any batch axes (...).
        noncircular: for NC maximum likelihood and the NC CRB.

    Returns:
        The SNR in dB; an array (...) for a batch.

    Raises:
        NoThresholdError: where the prediction does not hold.

    Example:
        A sparse array has a lower bound than a full one, but a higher threshold:

        >>> import numpy as np
        >>> from nccrb_core import Scenario, threshold_snr
        >>> full = Scenario(np.arange(8)[:, None], [[0.5]], [0], [[1]], 10, 1)
        >>> sparse = full.replace(positions=[[0], [1], [2], [20], [21], [22]])
        >>> round(threshold_snr(full)), round(threshold_snr(sparse))
        (-5, 8)
    """
    check_scenario(scenario)
    noncircular = true_or_false("noncircular", noncircular)
    if not scenario.batch_shape:
        return predict(scenario, noncircular).threshold()
    each = [threshold_snr(scenario.at(i), noncircular) for i in np.ndindex(scenario.batch_shape)]
    return np.array(each).reshape(scenario.batch_shape)


def predict(scenario: AnyScenario, noncircular: bool) -> Prediction:
    """For a scenario without batch axes. Raises `NoThresholdError`."""
    grid = _search_grid(scenario)
    if _seconds(scenario, grid) > MOST_SECONDS:
        raise NoThresholdError("the scenario is too large for the prediction")
    signal = Signal(scenario, grid, noncircular)
    if (local := signal.local_error()) is None:
        raise NoThresholdError(_INFINITE)
    _check_sources(scenario)
    if (peaks := find_false_peaks(signal)) is None:
        raise NoThresholdError(_AMBIGUOUS)
    return Prediction(noncircular, float(scenario.snapshots), *local, signal.blind_error(), peaks)


def prediction_seconds(scenario: AnyScenario) -> float:
    """The estimated time of one `predict`. A refusal that needs no search takes none."""
    try:
        seconds = _seconds(scenario, _search_grid(scenario))
    except NoThresholdError:
        return 0.0
    return seconds if seconds <= MOST_SECONDS else 0.0


def _search_grid(scenario: AnyScenario) -> SearchGrid:
    if scenario.manifold.sensors < FEWEST_SENSORS:
        raise NoThresholdError("the prediction does not hold for four sensors or fewer")
    try:
        scenario.manifold.check_searchable(scenario.parameters)
    except InputError as error:
        if error.field == "pattern":  # the user's function has failed, and not the scenario
            raise
        raise NoThresholdError(_INFINITE) from error
    return SearchGrid(scenario.manifold)


def _seconds(scenario: AnyScenario, grid: SearchGrid) -> float:
    sizes = scenario.sensors, scenario.sources, scenario.modes
    return costs.threshold_prediction(*sizes, grid.size, grid.table_entries, grid.products)


def _check_sources(scenario: AnyScenario) -> None:
    domain, points = scenario.manifold.domain, scenario.points
    if not np.allclose(domain.within(points), points, rtol=0, atol=1e-12):
        raise NoThresholdError("a source lies outside the range that is searched, −π to π")
    # A period of the whole range has no second copy of a source: its two ends are one point.
    short = (domain.periods > 0) & (domain.periods < 2 * np.pi * (1 - 1e-9))
    if (domain.periods - np.abs(domain.wrapped(points)) <= np.pi)[:, short].any():
        raise NoThresholdError(_AMBIGUOUS)
    steering = scenario.manifold.unit_response(points)
    close = correlation_of(np.abs(steering.conj() @ steering.T)) > CLOSE
    if np.triu(close & (np.abs(correlation_of(scenario.covariance)) > COHERENT), 1).any():
        raise NoThresholdError("the prediction does not hold for sources both close and coherent")
