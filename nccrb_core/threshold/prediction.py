"""The error of maximum likelihood at any SNR, and the threshold at which it leaves its bound."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .. import costs
from ..batching import wrap
from ..checks import Array
from ..errors import InputError, unexpected
from ..model.directions import AnyScenario, DirectionScenario
from ..model.scenario import Scenario, correlation_of
from .chances import chance_of_winning, freedom
from .places import Places
from .rivals import Rivals, find_rivals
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
    """The threshold of this scenario cannot be predicted. `reason` says why, in one clause."""

    def __init__(self, reason: str) -> None:
        super().__init__(f"no threshold: {reason}; `simulate` can find it", "scenario")
        self.reason = reason

    def __reduce__(self) -> tuple[type["NoThresholdError"], tuple[str]]:
        return type(self), (self.reason,)


@dataclass(frozen=True)
class Prediction:
    """All that does not depend on the SNR or on the number of snapshots."""

    noncircular: bool
    snapshots: float  # the scenario's
    first_order: float  # tr J⁻¹
    second_order: float  # tr J⁻¹WJ⁻¹
    blind: float  # the squared error of a guess
    rivals: Rivals

    def excess(self, snr_db: ArrayLike, snapshots: ArrayLike | None = None) -> Array:
        """The predicted MSE over the bound. It falls again once the MSE is that of a guess."""
        n = np.asarray(self.snapshots if snapshots is None else snapshots, float)
        energy = n * 10 ** (np.asarray(snr_db, float) / 10)
        bound, rivals = self.first_order / (2 * energy), self.rivals
        local = bound + freedom(n, self.noncircular) * self.second_order / (2 * energy**2)
        shape = (len(rivals.gaps), *[1] * energy.ndim, len(rivals.counts))
        # Beyond these limits a chance is 1/2 or 0, and the saddle point runs out of digits.
        lost = rivals.losses.sum(axis=0)
        scale = np.clip(energy[..., None], 1e-6 / lost, 1e4 * np.sqrt(n[..., None]) / lost)
        chances = chance_of_winning(
            rivals.gaps.reshape(shape),
            rivals.losses.reshape(shape) * scale,
            n[..., None],
            self.noncircular,
        )
        wrong, outliers = chances @ rivals.counts, chances @ rivals.squared_errors
        error = np.maximum(1 - wrong, 0) * local + outliers / np.maximum(wrong, 1)
        return np.asarray(np.minimum(error, self.blind) / bound)

    def threshold(self, snapshots: float | None = None) -> float:
        """The highest SNR in dB with an excess of 4. Raises `NoThresholdError` if none has it."""
        n = self.snapshots if snapshots is None else snapshots
        # Below `low` even a guess is within twice the bound. Above `high` nothing adds to it.
        low = THRESHOLD_EXCESS * self.first_order / (2 * n * self.blind)
        weakest = self.rivals.losses.sum(axis=0).min(initial=np.inf)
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

    SNR is the mean source power over σ²; the scenario's own noise power and tolerances play no
    part. The symbols are of constant modulus. A batch gives an array. Raises `NoThresholdError`
    where the prediction does not hold.
    """
    if not isinstance(scenario, Scenario | DirectionScenario):
        raise unexpected("scenario", "a Scenario or a DirectionScenario", type(scenario).__name__)
    if not isinstance(noncircular, bool | np.bool_):
        raise unexpected("noncircular", "True or False", type(noncircular).__name__)
    if not scenario.batch_shape:
        return predict(scenario, bool(noncircular)).threshold()
    each = [threshold_snr(scenario.at(i), noncircular) for i in np.ndindex(scenario.batch_shape)]
    return np.array(each).reshape(scenario.batch_shape)


def predict(scenario: AnyScenario, noncircular: bool) -> Prediction:
    """For a scenario without batch axes. Raises `NoThresholdError`."""
    places = _places(scenario)
    if _seconds(places) > MOST_SECONDS:
        raise NoThresholdError("the scenario is too large for the prediction")
    signal = Signal(places, noncircular)
    if (local := signal.local_error()) is None:
        raise NoThresholdError(_INFINITE)
    _check_sources(places)
    if (rivals := find_rivals(signal)) is None:
        raise NoThresholdError(_AMBIGUOUS)
    return Prediction(noncircular, float(scenario.snapshots), *local, places.blind_error(), rivals)


def prediction_seconds(scenario: AnyScenario) -> float:
    """The estimated time of one `predict`. A refusal that needs no search takes none."""
    try:
        seconds = _seconds(_places(scenario))
    except NoThresholdError:
        return 0.0
    return seconds if seconds <= MOST_SECONDS else 0.0


def _places(scenario: AnyScenario) -> Places:
    if len(scenario.positions) < FEWEST_SENSORS:
        raise NoThresholdError("the prediction does not hold for four sensors or fewer")
    try:
        return Places.of(scenario)
    except InputError as error:  # the phases leave an unknown open
        if isinstance(scenario, DirectionScenario) and error.field == "positions":
            raise NoThresholdError("only the element patterns tell the directions apart") from error
        raise NoThresholdError(_INFINITE) from error


def _seconds(places: Places) -> float:
    manifold, scenario = places.manifold, places.scenario
    tables = sum(region.size * len(region.positions) for region in manifold.regions)
    return costs.threshold_prediction(
        scenario.sensors, scenario.sources, scenario.modes, manifold.size, tables, manifold.products
    )


def _check_sources(places: Places) -> None:
    mu, periods = np.abs(places.truth[:, places.first_mu :]), places.periods[places.first_mu :]
    if ((periods == 0) & (mu > np.pi)).any():
        raise NoThresholdError("a source lies outside the range that is searched, −π to π")
    # Where the period is the whole range, its two ends are one place.
    short = (periods > 0) & (periods < 2 * np.pi * (1 - 1e-9))
    if (periods[short] - np.abs(wrap(mu[:, short], periods[short])) <= np.pi).any():
        raise NoThresholdError(_AMBIGUOUS)
    steering = places.manifold.steering(places.truth)
    close = correlation_of(np.abs(steering.conj() @ steering.T)) > CLOSE
    if np.triu(close & (np.abs(correlation_of(places.scenario.covariance)) > COHERENT), 1).any():
        raise NoThresholdError("the prediction does not hold for sources both close and coherent")
