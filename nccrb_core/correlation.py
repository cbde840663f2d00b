"""Covariance and correlation matrices: their rank, their checks and their repair."""

import numpy as np

from .batching import diagonal
from .checks import EPS, Array, require

# How far a correlation matrix may miss symmetry or semidefiniteness through rounding.
ROUNDING = 1e-12


def correlation_of(covariance: Array) -> Array:
    """The covariance scaled to a unit diagonal. A source without power keeps its zeros."""
    amplitude = np.sqrt(diagonal(covariance))
    amplitude = np.where(amplitude > 0, amplitude, 1)
    correlation: Array = covariance / amplitude[..., :, None] / amplitude[..., None, :]
    return correlation


def rank_tolerance(sources: int) -> float:
    """Eigenvalues of a correlation matrix below this are zeros that rounding has moved."""
    return 2 * sources * EPS


def rank_of(covariance: Array) -> int:
    values = np.linalg.eigvalsh(correlation_of(covariance))
    return int((values > rank_tolerance(len(values))).sum())


def correlation_root(covariance: Array) -> tuple[Array, Array]:
    """W with WᵀW = correlation, and the relative error of its weakest direction."""
    values, vectors = _eigenpairs(correlation_of(covariance))
    kept = values > rank_tolerance(values.shape[-1])
    root = np.sqrt(np.where(kept, values, 0))[..., None] * vectors.mT
    return root, EPS * values.shape[-1] / np.where(kept, values, 1).min(axis=-1)


def _eigenpairs(correlation: Array) -> tuple[Array, Array]:
    if correlation.shape[-1] != 2 or not diagonal(correlation).all():
        return np.linalg.eigh(correlation)
    # For two sources with power, the eigenvectors are their difference and their sum.
    return 1 + correlation[..., 1, :1] * [-1, 1], np.array([[1, 1], [-1, 1]]) * 0.5**0.5


def check_covariance(covariance: Array) -> None:
    powers = diagonal(covariance)
    require("covariance", "powers of 0 or more on the diagonal", powers, powers >= 0)
    amplitude = np.sqrt(powers)
    largest = amplitude[..., :, None] * amplitude[..., None, :]
    require(
        "covariance",
        "a positive semidefinite matrix, with no entry above √(PᵢPⱼ)",
        covariance,
        np.abs(covariance) <= largest * (1 + ROUNDING),
    )
    symmetric = np.abs(covariance - covariance.mT) <= ROUNDING * largest
    require("covariance", "a symmetric matrix, each entry like its mirror", covariance, symmetric)
    if covariance.shape[-1] > 2:
        least = np.linalg.eigvalsh(correlation_of(covariance))[..., 0]
        expected = "a positive semidefinite matrix, with no negative eigenvalue"
        require("covariance", expected, least, least >= -ROUNDING * covariance.shape[-1])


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
    for fault, entries in faults.items():
        for row, column in np.argwhere(entries):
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
    # A small step towards the identity removes any negative eigenvalue that rounding has left.
    current = (current + current.T) / 2
    current = np.clip(current / (1 - min(np.linalg.eigvalsh(current)[0], 0)), -1, 1)
    np.fill_diagonal(current, 1)
    return np.asarray(current)
