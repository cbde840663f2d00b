"""A quick test that a pair on a uniform line is surely above its threshold."""

import numpy as np

from ..bounds.kinds import Kind
from ..bounds.pair import Pair
from ..checks import Array
from .pairwise_error import freedom
from .predictor import CLOSE, FEWEST_SENSORS
from .public import COHERENT

# A source that is moved to a sidelobe loses at least this share of its energy.
_KEPT_LOSS = 0.6
# Where the prediction does not hold, the SNR must be this much higher to be sure.
_DOUBT_DB = 15


def pair_ceiling(pair: Pair, noncircular: bool) -> Array:
    """By how many dB the SNR surely exceeds the threshold; negative or NaN where it is not sure.

    The RMSE is below twice the bound's if the second-order error adds at most the bound, and all
    outliers together at most twice the bound. Energies are over σ², and of all snapshots.
    """
    m, n, rho, moments = pair.sensors, pair.snapshots, pair.correlation, pair.moments
    (first, second), (cos, sin), nu = pair.snr, pair.half_phase, freedom(n, noncircular)
    bound = pair.trace(Kind.NC_CRB if noncircular else Kind.CRB)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        # A fit that misses one source loses at least the lesser eigenvalue of the signals.
        even, odd = moments.even * cos + moments.odd * sin, moments.even * sin + moments.odd * cos
        total = m * (first + second) + 2 * rho * np.sqrt(first * second) * (even - odd)
        spanned = even * odd if noncircular else moments.even * moments.odd
        product = 4 * spanned * first * second * (1 - rho) * (1 + rho)
        lesser = 2 * n * product / (total + np.sqrt(np.abs(total**2 - 4 * product)))

        # For coherent sources that eigenvalue is 0, so the loss is estimated from their bound.
        many = m >= FEWEST_SENSORS
        curved = many * np.minimum(pair.separation, 2 * np.pi / m) ** 2 / (16 * bound)
        slopes, least_gram = m * (m * m - 1) / 12, 2 * np.minimum(moments.even, moments.odd)
        local = nu * np.minimum(1 / lesser, 2 * bound * slopes / least_gram)

        # There are about M false peaks. By Chernoff's bound, one that loses the energy t wins
        # with a chance of at most exp(−t²/(4t + 4ν)).
        loss = _KEPT_LOSS * np.maximum(lesser, curved)
        odds = m * np.pi**2 / (2 * bound * loss)
        needed = 10 * (1 + np.sqrt(nu))
        for _ in range(2):
            exponent = np.log(np.maximum(odds * needed, np.e))
            needed = 2 * (exponent + np.sqrt(exponent * (exponent + nu)))
        margin = -10 * np.log10(np.maximum(local, needed / loss))
    close = np.abs(moments.even - moments.odd) > CLOSE * m
    doubtful = ~many | (close & (np.abs(rho) > COHERENT))
    return np.where(m > 2, margin - _DOUBT_DB * doubtful, np.nan)
