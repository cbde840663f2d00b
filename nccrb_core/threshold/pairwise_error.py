"""The chance that a false peak fits noisy data better than the truth, by a saddle point."""

from typing import NamedTuple

import numpy as np
from scipy.special import i0e, ndtr

from ..checks import Array

_NEWTON_STEPS = 3
# A peak moves no further than to its neighbours. This limit is fitted to simulations.
_ROOM = 4


class Mismatch(NamedTuple):
    """What the sensors' errors add to the noise. Energies are over σ²."""

    variance: Array  # of the energy that a false peak loses
    leak: Array  # the energy of the strongest signal that they spread into any one direction
    waveforms: Array  # how many signals of that strength there are


def freedom(snapshots: Array, noncircular: bool) -> Array:
    """ν, the complex degrees of freedom of the noise along one direction."""
    return (snapshots + 1) / 2 if noncircular else snapshots


def pairwise_error(
    gaps: Array,
    losses: Array,
    snapshots: Array,
    noncircular: bool,
    mismatch: Mismatch | None = None,
    unknowns: int = 1,
) -> Array:
    """P = Q(w + ln(u/w)/w) at the least of K(s) = Σ −ν ln(1 − s²q) − t s(1 − s)/(1 − s²q).

    The first axis runs over the principal angles between the two signal spaces, the widest last.
    `gaps` are their squared sines q, and `losses` the energy t that each costs, over σ².
    A mismatch adds s² · variance/2 to K. Its leak is noise that is the same in all snapshots.
    Both peaks are free to move along so many `unknowns`.
    """
    q, t, nu = gaps, losses, freedom(snapshots, noncircular)
    # This start is the exact root for one angle at high and at low SNR, and close between them.
    lost, weighted = t.sum(axis=0), (t * q).sum(axis=0)
    middle = lost + nu * q.sum(axis=0) + (mismatch.variance / 2 if mismatch else 0)
    s, pole = lost / (middle + np.sqrt(middle**2 - lost * weighted)), np.ones(())
    if mismatch:
        leaks = (q[-1] * mismatch.leak**2).clip(1e-100)
        some = mismatch.waveforms * leaks
        s = np.minimum(s, lost / (some + np.sqrt(some**2 + lost**2 * leaks)))
        pole = np.minimum(1, leaks**-0.5)
    for step in range(_NEWTON_STEPS + 1):
        sq = s * q
        inverse = 1 / (1 - s * sq)
        rise, weight = 2 * sq * inverse, t * inverse
        slope = 2 * s - 1 - s * (1 - s) * rise
        rise_slope = 2 * q * inverse + rise**2
        curvature = (
            nu * rise_slope + weight * (2 + rise * (slope + 2 * s - 1) - s * (1 - s) * rise_slope)
        ).sum(0)
        gradient = (nu * rise + weight * slope).sum(axis=0)
        if mismatch:
            left = (1 - s * s * leaks).clip(1e-14)
            gradient = gradient + s * (mismatch.variance + 2 * some / left)
            curvature = curvature + mismatch.variance + 2 * some * (2 - left) / left**2
        if step < _NEWTON_STEPS:
            s = (s - gradient / curvature).clip(s / 2, (pole + s) / 2)
    exponent = (nu * np.log1p(-s * sq) + weight * s * (1 - s)).sum(axis=0)
    if mismatch:
        exponent = exponent - s * s * mismatch.variance / 2 + mismatch.waveforms * np.log(left)
    w, u = np.sqrt(2 * exponent.clip(1e-300)), s * np.sqrt(curvature)
    chance: Array = ndtr(-w - np.log(u / w) / np.maximum(w, 1e-4))
    # Along one unknown, counting neighbouring peaks as independent already adds as much.
    if unknowns > 1:
        chance = chance * _tries_by_moving(q[-1], t[-1], nu, s) ** (unknowns - 1)
    if not noncircular:
        return chance
    # The false peak's phase is free too, which gives the noise more than one way to win.
    sine = np.sqrt(q[-1])
    scaled, along = s * sine, t[-1] / q[-1] * (1 - sine) / 2
    tries = (snapshots - 1) * (scaled * i0e(along * scaled / (1 - scaled**2))) ** 2
    return np.asarray(chance * np.sqrt(1 + np.pi / 2 * tries))


def _tries_by_moving(q: Array, t: Array, nu: Array, s: Array) -> Array:
    """The factor on the chance, for each unknown along which the noise moves both peaks.

    A false peak that is mostly noise gains more by moving than the true one does. This is Laplace's
    method at the saddle point s, where both peaks stand `excess` above the noise's mean ν.
    """
    inverse = 1 / (1 - s * s * q)
    excess = (inverse * (nu * s * q * (1 + s) + t * (1 - q) / q * inverse)).clip(1e-100)
    height = nu + excess
    looseness = np.minimum(1, q * (s * height / excess) ** 2)
    room = _ROOM / (_ROOM + excess**2 / height)
    return np.asarray((room + (1 - room) * (1 - looseness)) ** -0.5)
