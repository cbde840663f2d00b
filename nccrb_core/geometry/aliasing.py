"""Values of μ that an array on a lattice cannot tell apart."""

import itertools

import numpy as np

from ..batching import wrap
from ..checks import Array
from .symmetry import TOLERANCE, shift_invariances


def lattice_of(positions: Array) -> Array:
    """Basis vectors of a lattice that holds every sensor. An irregular mode gets a tiny one."""
    offsets = positions - positions[0]
    lattice = np.diag([_common_step(column) for column in offsets.T])
    if positions.shape[1] > 1 and (shifts := shift_invariances(positions)):
        oblique = np.array([shift.vector for shift in shifts])
        if np.abs(wrap(offsets @ np.linalg.inv(oblique), 1)).max() < 1e-5:
            return oblique
    return lattice


def least_alias(mu: Array, lattice: Array) -> Array:
    """Of all μ that give the lattice the same phases as `mu` (..., R), the one nearest to 0."""
    periods = 2 * np.pi * np.linalg.inv(lattice).T
    near = mu - np.rint(mu @ lattice.T / (2 * np.pi)) @ periods
    if np.count_nonzero(lattice) == len(lattice):
        return np.asarray(near)
    around = near[..., None, :] + list(itertools.product((0, -1, 1), repeat=len(lattice))) @ periods
    nearest = (around**2).sum(axis=-1, keepdims=True).argmin(axis=-2, keepdims=True)
    return np.take_along_axis(around, nearest, axis=-2)[..., 0, :]


def _common_step(values: Array) -> float:
    """Euclid's algorithm, up to rounding."""
    step = float(np.abs(values).max()) or 1.0
    slack = 10 * TOLERANCE * step
    while (rests := np.abs(wrap(values, step))).max() > slack:
        step = float(rests[rests > slack].min())
    return step
