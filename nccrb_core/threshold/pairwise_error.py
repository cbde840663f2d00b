"""The chance that a false peak fits noisy data better than the truth, by a saddle point."""

import numpy as np
from scipy.special import i0e, ndtr

from ..checks import Array

_NEWTON_STEPS = 3


def freedom(snapshots: Array, noncircular: bool) -> Array:
    """ν, the complex degrees of freedom of the noise along one direction."""
    return (snapshots + 1) / 2 if noncircular else snapshots


def pairwise_error(gaps: Array, losses: Array, snapshots: Array, noncircular: bool) -> Array:
    """P = Q(w + ln(u/w)/w) at the least of K(s) = Σ −ν ln(1 − s²q) − t s(1 − s)/(1 − s²q).

    The first axis runs over the principal angles between the two signal spaces, the widest last.
    `gaps` are their squared sines q, and `losses` the energy t that each costs, over σ².
    """
    q, t, nu = gaps, losses, freedom(snapshots, noncircular)
    # This start is the exact root for one angle at high and at low SNR, and close between them.
    lost, weighted = t.sum(axis=0), (t * q).sum(axis=0)
    middle = lost + nu * q.sum(axis=0)
    s = lost / (middle + np.sqrt(middle**2 - lost * weighted))
    for step in range(_NEWTON_STEPS + 1):
        sq = s * q
        inverse = 1 / (1 - s * sq)
        rise, weight = 2 * sq * inverse, t * inverse
        slope = 2 * s - 1 - s * (1 - s) * rise
        rise_slope = 2 * q * inverse + rise**2
        curvature = (
            nu * rise_slope + weight * (2 + rise * (slope + 2 * s - 1) - s * (1 - s) * rise_slope)
        ).sum(0)
        if step < _NEWTON_STEPS:
            newton = s - (nu * rise + weight * slope).sum(axis=0) / curvature
            s = newton.clip(s / 2, (1 + s) / 2)
    exponent = (nu * np.log1p(-s * sq) + weight * s * (1 - s)).sum(axis=0)
    w, u = np.sqrt(2 * exponent), s * np.sqrt(curvature)
    chance: Array = ndtr(-w - np.log(u / w) / np.maximum(w, 1e-4))
    if not noncircular:
        return chance
    # The false peak's phase is free too, which gives the noise more than one way to win.
    sine = np.sqrt(q[-1])
    scaled, along = s * sine, t[-1] / q[-1] * (1 - sine) / 2
    tries = (snapshots - 1) * (scaled * i0e(along * scaled / (1 - scaled**2))) ** 2
    return np.asarray(chance * np.sqrt(1 + np.pi / 2 * tries))
