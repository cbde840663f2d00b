"""The predictions as the library's users call them."""

import reprlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np
from scipy.optimize import linear_sum_assignment

from ..bounds.general import affordable_bound
from ..bounds.kinds import Kind
from ..checks import Array, positive_array, true_or_false
from ..correlation import correlation_of
from ..costs import Budget
from ..errors import unexpected
from ..model.scenario import AnyScenario, check_scenario
from ..model.symbols import check_symbols
from ..model.tolerances import NO_TOLERANCES
from ..scoring import Scoring
from . import reaching
from .prediction import NoThresholdError, Prediction
from .predictor import CLOSE, Predictor

# Two sources are coherent above this |ρ|.
COHERENT = 0.9
# The scales that are tried. The search goes up to 30 times past the least that the bound allows.
SCALES, _MOST_SCALES = np.geomspace(1e-3, 1e3, 601), 150
_AMBIGUOUS = "a lobe is as high as the main one, which is an ambiguity at any SNR"


def threshold_snr(scenario: AnyScenario, noncircular: bool = False) -> float | Array:
    """The highest SNR, in dB, at which maximum likelihood's RMSE is twice its bound's.

    Below it, noise lifts a false peak of the likelihood above the true one so often that the bound
    no longer tells the error. The SNR is the mean source power over σ². The scenario's own noise
    power and tolerances play no part, and each block of symbols has exactly its covariance.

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
    return _over_batch(scenario, lambda point: _threshold(point, noncircular))


def predicted_error(
    scenario: AnyScenario, noncircular: bool = False, symbols: str = "gaussian"
) -> float | Array:
    """The RMSE that maximum likelihood really gets, as `simulate` would find it.

    Beside the bound it counts ambiguities, false peaks that noise lifts above the true one, and
    blocks in which random symbols fade or come out alike. With tolerances, the estimator takes the
    array as ideal, and the prediction errs on the cautious side.

    Args:
        scenario: a `Scenario` or a `DirectionScenario`, with any batch axes (...).
        noncircular: for NC maximum likelihood.
        symbols: "gaussian", "bpsk" or "pam", as in `simulate`.

    Returns:
        The RMSE in rad, over the same unknowns as `Bound.rmse`; an array (...) for a batch.

    Raises:
        NoThresholdError: where the prediction does not hold.

    Example:
        Two BPSK sources now and then send nearly the same block, and then one is lost:

        >>> import numpy as np
        >>> from nccrb_core import Scenario, nc_crb, predicted_error
        >>> line, covariance = np.arange(8)[:, None] - 3.5, [[1, 0.5], [0.5, 1]]
        >>> pair = Scenario(line, [[-0.05], [0.05]], [0, np.pi / 3], covariance, 20, 1)
        >>> print(f"{nc_crb(pair).rmse:.2f} {predicted_error(pair, True, 'bpsk'):.1f}")
        0.05 0.3
    """
    check_scenario(scenario)
    noncircular = true_or_false("noncircular", noncircular)
    check_symbols(symbols)

    def rmse(point: AnyScenario, snr_db: Array) -> Array:
        with _missing("prediction"):
            prediction = Predictor.of(point, noncircular, Scoring()).prediction(symbols)
            return np.sqrt(prediction.vouched_for().mse(snr_db))

    if scenario.noise_power.size > 1 and not scenario.replace(noise_power=1).batch_shape:
        return rmse(scenario.replace(noise_power=1), scenario.snr_db)
    return _over_batch(scenario, lambda point: float(rmse(point, point.snr_db)))


def reach(
    scenario: AnyScenario,
    target: float,
    by: str = "snr",
    noncircular: bool = False,
    symbols: str = "gaussian",
) -> float:
    """The least value of one setting at which `predicted_error` meets a target.

    The rest of the scenario stays. With tolerances, the answer is for an estimator that takes the
    array as ideal.

    Args:
        scenario: one point, not a batch.
        target: the RMSE in rad, over the same unknowns as `Bound.rmse`.
        by: "snr" for the mean source power over σ² in dB, "snapshots" for their number, or "scale"
            for a factor on the positions. A larger scale can fail again, as lobes rise.
        noncircular: for NC maximum likelihood.
        symbols: "gaussian", "bpsk" or "pam", as in `simulate`.

    Returns:
        The value, rounded up to a hundredth of a dB, to a whole number, or to three digits.

    Raises:
        InputError: with the reason, if no value can be vouched for.

    Example:
        A wider line has a lower bound, but also a grating lobe:

        >>> import numpy as np
        >>> from nccrb_core import DirectionScenario, InputError, reach
        >>> line = np.arange(8)[:, None] * [0, 1, 0]
        >>> weak = DirectionScenario(line, [[20, 0]], [0], [[1]], 10, 10**0.5, "azimuth")
        >>> round(reach(weak, np.radians(2), "snr", symbols="bpsk"))
        -4
        >>> try:
        ...     reach(weak, np.radians(2), "scale", symbols="bpsk")
        ... except InputError as error:
        ...     print(error)
        no value can be vouched for: false peaks win too often
    """
    check_scenario(scenario, batch=False)
    if (goal := positive_array("target", target)).ndim:
        raise unexpected("target", "one number", f"shape {goal.shape}")
    if not isinstance(by, str) or by not in ("snr", "snapshots", "scale"):
        raise unexpected("by", "'snr', 'snapshots' or 'scale'", reprlib.repr(by))
    noncircular, target = true_or_false("noncircular", noncircular), float(goal)
    check_symbols(symbols)

    def predictor(point: AnyScenario) -> Predictor:
        found = Predictor.of(point, noncircular, Scoring())
        reaching.check_target(found, target)
        return found

    with _missing("value can be vouched for"):
        own, snr_db = predictor(scenario), float(scenario.snr_db)
    if by == "snr":
        return reaching.least_snr(own.prediction(symbols), target)
    if by == "snapshots":
        return reaching.least_snapshots(own, symbols, snr_db, target)

    def at_scale(scale: float) -> Prediction:
        return predictor(scenario.replace(positions=scenario.positions * scale)).prediction(symbols)

    scaled = scenario.replace(positions=scenario.positions * SCALES[:, None, None])
    kind = Kind.NC_UNCALIBRATED if noncircular else Kind.UNCALIBRATED
    allowed = np.flatnonzero(affordable_bound(scaled, kind, Budget(1)).trace <= target**2)
    if not len(allowed):
        raise reaching.UnreachableError("the bound is above the target at any scale")
    scales = reaching.rounded_values(SCALES[max(allowed[0] - 1, 0) :][:_MOST_SCALES])
    return reaching.least_of(scales, at_scale, snr_db, target)


class _ArcScoring(Scoring):
    """The threshold's: errors in direction are arcs, and further modes do not count."""

    def weights(self, scenario: AnyScenario) -> Array:
        return np.outer(~scenario.interferers, scenario.manifold.domain.counted) * 1.0

    def of_estimates(self, scenario: AnyScenario, estimates: Array) -> Array:
        flat = estimates.reshape(-1, estimates.shape[-1])
        costs = scenario.manifold.domain.squared_errors(flat, scenario.points)
        each = costs.reshape(-1, scenario.sources, scenario.sources).mT
        return np.array([own[linear_sum_assignment(own)] @ ~scenario.interferers for own in each])


def exact_prediction(scenario: AnyScenario, noncircular: bool) -> Prediction:
    """For a perfect array, and symbols that have just the scenario's covariance."""
    ideal = scenario.replace(tolerances=NO_TOLERANCES) if scenario.tolerances else scenario
    predictor = Predictor.of(ideal, noncircular, _ArcScoring())
    coherent = np.abs(correlation_of(scenario.covariance)) > COHERENT
    if predictor.aliasing:
        raise NoThresholdError(_AMBIGUOUS)
    if np.triu((predictor.closeness > CLOSE) & coherent, 1).any():
        raise NoThresholdError("the prediction does not hold for sources both close and coherent")
    if predictor.false_peaks.ambiguous:
        raise NoThresholdError(_AMBIGUOUS)
    return predictor.prediction(None)


def _threshold(scenario: AnyScenario, noncircular: bool) -> float:
    return exact_prediction(scenario, noncircular).threshold()


def _over_batch(scenario: AnyScenario, of_point: Callable[[AnyScenario], float]) -> float | Array:
    if not scenario.batch_shape:
        return of_point(scenario)
    each = [of_point(scenario.at(index)) for index in np.ndindex(scenario.batch_shape)]
    return np.array(each).reshape(scenario.batch_shape)


@contextmanager
def _missing(what: str) -> Iterator[None]:
    """Words a refusal for a function that was not asked for the threshold."""
    try:
        yield
    except NoThresholdError as error:
        raise NoThresholdError(error.reason, what) from None
