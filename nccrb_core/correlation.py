"""Correlation matrices: what makes one, and the nearest one to a matrix that is none."""

import numpy as np

from .checks import Array
from .model.scenario import ROUNDING


def common_correlation(rho: Array, sources: int) -> Array:
    return np.where(np.eye(sources, dtype=bool), 1.0, rho[..., None, None])


def least_common_correlation(sources: int) -> float:
    return -1 / max(sources - 1, 1)


def correlation_fault(matrix: Array) -> str:
    """What keeps a square matrix from being a correlation matrix; "" if nothing does."""
    faults = {
        "is on the diagonal, so it must be 1": np.diag(np.diag(matrix) != 1),
        "lies outside −1 to 1": np.abs(matrix) > 1,
        "differs from its mirror image": matrix != matrix.T,
    }
    for fault, places in faults.items():
        for row, column in np.argwhere(places):
            return f"the {matrix[row, column]:g} in row {row + 1}, column {column + 1} {fault}"
    if (least := np.linalg.eigvalsh(matrix)[0]) < -ROUNDING / 2:
        return f"no signals have these correlations (one eigenvalue is {least:.2g})"
    return ""


def nearest_correlation(matrix: Array) -> Array:
    """Nearest in the Frobenius norm, by Higham's alternating projections."""
    current, correction = (matrix + matrix.T) / 2, np.zeros(matrix.shape)
    for _ in range(2000):
        values, vectors = np.linalg.eigh(current - correction)
        definite = (vectors * np.maximum(values, 0)) @ vectors.T
        correction = definite - (current - correction)
        current = definite.copy()
        np.fill_diagonal(current, 1)
        if np.abs(current - definite).max() < 1e-13:
            break
    # Whatever is left of a negative eigenvalue goes by a step towards the identity.
    current = (current + current.T) / 2
    current = np.clip(current / (1 - min(np.linalg.eigvalsh(current)[0], 0)), -1, 1)
    np.fill_diagonal(current, 1)
    return np.asarray(current)
