"""A quick test that a pair on a uniform line is surely above its threshold."""

import numpy as np

from ..bounds.kinds import Kind
from ..bounds.pair import Pair
from .pairwise_error import freedom
from .predictor import FEWEST_SENSORS

# A source that is moved to a sidelobe loses at least this share of its energy.
_KEPT_LOSS = 0.6
# With fewer snapshots, fading alone adds much to the local error.
_FEWEST_SNAPSHOTS = 12
# The shares of its energy to which the weakest signal of a block may fade.
_FADES = np.geomspace(1e-3, 1, 31)


def is_surely_above(pair: Pair, noncircular: bool) -> bool:
    """For one perfect array, and Gaussian symbols.

    The RMSE is below twice the bound's if the second-order error adds at most half of the bound,
    and all outliers together at most the bound. Energies are over σ², and of all snapshots.
    """
    m, n, rho, moments = pair.sensors, pair.snapshots, pair.correlation, pair.moments
    bound = pair.trace(Kind.NC_CRB if noncircular else Kind.CRB)
    if m < FEWEST_SENSORS or n < _FEWEST_SNAPSHOTS or not np.isfinite(bound):
        return False
    (first, second), (cos, sin), nu = pair.snr, pair.half_phase, freedom(n, noncircular)
    # A fit that misses one source loses at least the lesser eigenvalue of the signals.
    even, odd = moments.even * cos + moments.odd * sin, moments.even * sin + moments.odd * cos
    total = m * (first + second) + 2 * rho * np.sqrt(first * second) * (even - odd)
    spanned = even * odd if noncircular else moments.even * moments.odd
    product = 4 * spanned * first * second * (1 - rho) * (1 + rho)
    lesser = 2 * n * product / (total + np.sqrt(np.abs(total**2 - 4 * product)))
    if lesser < 2 * nu:
        return False
    # There are about M false peaks. By Chernoff's bounds, a block fades to the share c with a
    # chance of exp(−(N − 1)(c − 1 − ln c)/2), and a peak that loses the energy t wins with one of
    # exp(−t²/(4t + 4ν)).
    losses = _KEPT_LOSS * lesser * _FADES
    exponents = (n - 1) / 2 * (_FADES - 1 - np.log(_FADES)) + losses**2 / (4 * (losses + nu))
    return bool(exponents.min() > np.log(m * np.pi**2 / 3 / min(float(bound), 1e-2)))
