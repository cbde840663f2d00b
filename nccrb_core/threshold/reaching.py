"""The least value of a setting at which the predicted error meets a target."""

import math
from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from ..checks import Array
from ..errors import InputError
from .prediction import NoThresholdError, Prediction
from .predictor import Predictor

LEVELS = np.arange(-100.0, 201, 10)
MOST_SNAPSHOTS = 10**9
_CROWDED = "so many sources on so few sensors have more false peaks than can be predicted"
_GUESS = "this target is so loose that estimates which are little better than guesses would meet it"


class UnreachableError(InputError):
    """No value of the setting can be vouched for."""

    def __init__(self, reason: str) -> None:
        super().__init__(f"no value can be vouched for: {reason}", "target")
        self.reason = reason


def check_target(predictor: Predictor, target: float) -> None:
    """Raises where the prediction counts too few of the ways to go wrong to base advice on it."""
    scenario = predictor.signal.scenario
    if scenario.sources > 2 and scenario.sensors < 2 * scenario.sources:
        raise UnreachableError(_CROWDED)
    if target**2 > predictor.blind / 4 / scenario.sources:
        raise UnreachableError(_GUESS)


def least_snr(prediction: Prediction, target: float) -> float:
    """In dB, rounded up to a hundredth. Every higher SNR meets the target too."""
    levels = LEVELS
    _check(prediction)
    if not prediction.mse(levels[-1]) <= target**2:
        raise UnreachableError(shortfall(prediction, levels[-1], target))
    for step in (1, 0.1, 0.01):
        failing = np.flatnonzero(prediction.mse(levels[:-1]) > target**2)
        levels = levels[failing[-1] if len(failing) else 0] + step * np.arange(11)
    failing = np.flatnonzero(prediction.mse(levels[:-1]) > target**2)
    return round(float(levels[failing[-1] + 1 if len(failing) else 0]), 2)


def least_snapshots(predictor: Predictor, symbols: str, snr_db: float, target: float) -> int:
    """Never fewer than the sources' symbols need. Above 1,000 it has three digits."""

    @cache
    def excess(count: int) -> float:
        prediction = predictor.prediction(symbols, count)
        return math.inf if prediction.crowded else float(prediction.mse(snr_db)) / target**2

    if excess(MOST_SNAPSHOTS) > 1:
        _check(most := predictor.prediction(symbols, MOST_SNAPSHOTS))
        raise UnreachableError(shortfall(most, snr_db, target))
    # No fewer snapshots than the bound asks for can do.
    exact = predictor.prediction(None).exact
    by_bound = exact.first_order[0] / (2 * 10 ** (snr_db / 10) * target**2)
    low = high = max(predictor.signal.scenario.least_snapshots, int(0.9 * by_bound))
    while excess(high) > 1:
        low, high = high, min(_written(high * min(1.15 * excess(high), 4)), MOST_SNAPSHOTS)
    while (middle := _written(math.sqrt(low * high) - 0.5)) < high and middle > low:
        low, high = (middle, high) if excess(middle) > 1 else (low, middle)
        if high < 1.02 * low:
            break
    return high


def least_share(prediction: Prediction, snr_db: float, target: float) -> float:
    """The largest share of the tolerances, up to 1, that meets the target."""
    _check(prediction)
    if prediction.mse(snr_db, 0) >= target**2:
        raise UnreachableError("not even a perfect array is enough at this SNR")
    low, high = 0.0, 2.0
    while high > 1.01 * low and low < 1:
        middle = (low + high) / 2
        low, high = (middle, high) if prediction.mse(snr_db, middle) <= target**2 else (low, middle)
    return low


def least_of(
    values: Sequence[float],
    predict: Callable[[float], Prediction],
    snr_db: float,
    target: float,
    discrete: bool = False,
) -> float:
    """The first that is found among rising values, which should start where the bound allows.

    A prediction is costly, so the steps grow until one succeeds, and bisection goes back from
    there. Unless the values are `discrete`, it goes on between them, to three digits. A value with
    no prediction counts as failing.
    """
    failures: list[tuple[float, str]] = []

    @cache
    def holds(value: float) -> bool:
        try:
            prediction = predict(value).vouched_for()
        except (NoThresholdError, UnreachableError) as error:
            failures.append((math.inf, error.reason))
            return False
        if (mse := float(prediction.mse(snr_db))) > target**2:
            failures.append((mse, shortfall(prediction, snr_db, target)))
        return mse <= target**2

    failed, index, last = -1, 0, len(values) - 1
    while not holds(values[index]):
        if index == last:
            raise UnreachableError(min(failures, key=lambda failure: failure[0])[1])
        failed, index = index, min(index + 1 + index // 2, last)
    while index - failed > 1:
        middle = (failed + index) // 2
        failed, index = (failed, middle) if holds(values[middle]) else (middle, index)
    low, high = values[max(failed, 0)], values[index]
    while not discrete and low < (middle_value := rounded_up((low + high) / 2)) < high > 1.01 * low:
        low, high = (low, middle_value) if holds(middle_value) else (middle_value, high)
    return high


def shortfall(prediction: Prediction, snr_db: float, target: float) -> str:
    """Why the target is missed here, in one clause."""
    if prediction.aliasing > target**2 or prediction.ambiguous:
        return "a grating lobe is as high as the main one"
    if prediction.exact.floor[0] > target**2:
        return "the tolerances alone cause a larger error"
    chances, squares = prediction.outcomes(snr_db)
    local, *outliers = (chances * squares).sum(axis=0)
    if sum(outliers) <= local:
        return "the error stays above the target"
    if prediction.mismatch and prediction.mse(snr_db, 0) < prediction.mse(snr_db) / 4:
        return "the tolerances lift false peaks above the true one"
    return "false peaks win too often"


def _check(prediction: Prediction) -> None:
    try:
        prediction.vouched_for()
    except NoThresholdError as error:
        raise UnreachableError(error.reason) from None


def rounded_up(value: float) -> float:
    """To three digits, so that a value is tested just as it is written."""
    step = 10.0 ** (math.floor(math.log10(value)) - 2)
    return float(f"{math.ceil(value / step - 1e-9) * step:.3g}")


def rounded_values(values: Array) -> list[float]:
    return sorted({rounded_up(value) for value in values.tolist()})


def _written(count: float) -> int:
    return math.ceil(count) if count <= 1000 else int(rounded_up(count))
