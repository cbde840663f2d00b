"""Real symbols with a given covariance, made by quantising correlated Gaussian numbers."""

from functools import cache
from statistics import NormalDist

import numpy as np

from ..batching import diagonal
from ..checks import Array
from ..correlation import correlation_of, rank_tolerance
from ..errors import InputError, unexpected

SYMBOLS = {"gaussian": "Gaussian", "bpsk": "BPSK", "pam": "4-PAM"}
_LEVELS = {"bpsk": np.array([-1.0, 1]), "pam": np.array([-3, -1, 1, 3]) / np.sqrt(5)}


def check_symbols(symbols: object) -> None:
    if not isinstance(symbols, str) or symbols not in SYMBOLS:
        raise unexpected("symbols", f"one of {', '.join(SYMBOLS)}", repr(symbols))


def shaped(white: Array, covariance: Array, symbols: str) -> Array:
    """From independent standard normal numbers (..., d, N)."""
    gaussian = mixing_matrix(covariance, symbols) @ white
    if symbols in _LEVELS:
        gaussian = _LEVELS[symbols][np.searchsorted(_thresholds(symbols), gaussian)]
    return np.asarray(np.sqrt(diagonal(covariance))[:, None] * gaussian)


def mixing_matrix(covariance: Array, symbols: str) -> Array:
    """Quantising weakens a correlation, so the Gaussian one is made stronger."""
    correlation = correlation_of(covariance)
    if symbols in _LEVELS:
        correlation = np.sin(np.interp(correlation, *_correlation_curve(symbols)))
    values, vectors = np.linalg.eigh(correlation)
    if values[0] < -1e-6:
        raise InputError(
            f"{SYMBOLS[symbols]} symbols cannot be drawn with these correlations", "symbols"
        )
    kept = np.where(values > rank_tolerance(len(values)), values, 0)
    return np.asarray((vectors * np.sqrt(kept)) @ vectors.T)


def _thresholds(symbols: str) -> Array:
    count = len(_LEVELS[symbols])
    return np.array([NormalDist().inv_cdf(step / count) for step in range(1, count)])


@cache
def _correlation_curve(symbols: str) -> tuple[Array, Array]:
    """The levels' correlation where the Gaussian one is sin(angle), by Plackett's identity."""
    angles = np.linspace(-np.pi / 2, np.pi / 2, 4001)
    middle, a = (angles[1:] + angles[:-1])[:, None, None] / 2, _thresholds(symbols)[:, None]
    density = np.exp(-(a**2 - 2 * a * a.T * np.sin(middle) + a.T**2) / (2 * np.cos(middle) ** 2))
    rise = np.append(0, np.cumsum(density.sum(axis=(1, 2))))
    return 2 * rise / rise[-1] - 1, angles
