"""Arrays of FLINT's complex numbers, at its working precision."""

from collections.abc import Callable
from typing import Any

import flint
import numpy as np

from ..batching import wrap
from ..checks import EPS, Array

exact: Callable[[Any], Array] = np.vectorize(flint.acb, otypes=[object])
real: Callable[[Any], Array] = np.vectorize(lambda z: flint.acb(z.real), otypes=[object])


def relative_phases(phases: Array) -> Array:
    """The phases less the first one."""
    turn = phases - phases[0]
    relative = exact(phases) - phases[0]
    # math.pi stands for π: otherwise its rounding alone would make some bounds finite.
    for source in np.flatnonzero(np.abs(wrap(turn, np.pi)) <= 2 * EPS * np.abs(turn).clip(0, 99)):
        relative[source] = flint.acb.pi() * round(turn[source] / np.pi)
    return np.asarray(relative)


def product(left: Array, right: Array) -> Array:
    return entries_of(matrix_of(left) * matrix_of(right))


def ridge_solve(matrix: Array, ridge: Any, right: Array) -> Array:
    """(matrix + ridge·I)⁻¹ right."""
    ridged = matrix.copy()
    np.fill_diagonal(ridged, [entry + ridge for entry in matrix.diagonal()])
    return entries_of(matrix_of(ridged).solve(matrix_of(right), algorithm="approx"))


def matrix_of(entries: Array) -> Any:
    return flint.acb_mat(entries.tolist())


def entries_of(matrix: Any) -> Array:
    return np.array(matrix.mid().entries(), object).reshape(matrix.nrows(), matrix.ncols())


def floats(entries: Array) -> Array:
    return np.array([float(entry.real) for entry in entries.flat]).reshape(entries.shape)
