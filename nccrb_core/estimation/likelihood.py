"""Deterministic maximum likelihood for any geometry, started from a search of the data."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ..batching import adjoint, in_chunks, qr_triangle
from ..checks import Array
from ..errors import InputError
from ..geometry.aliasing import lattice_of, least_alias
from ..geometry.generators import grid_of
from .data import checked, dominant, unit_columns
from .esprit import sorted_sources
from .fitting import Fit

MAX_SEARCH = 20_000_000  # grid points times sensors
_RESTARTS, _GUESSES = 20, 12


def maximum_likelihood(
    x: ArrayLike, positions: ArrayLike, d: int, noncircular: bool = False
) -> Array:
    """Minimises ‖X − A(μ) S‖² over μ and S, or ‖X − A(μ) Ψ S₀‖² over μ, Ψ and a real S₀.

    Sources are found one by one on a grid from −π to π in each mode, refined together, and each
    searched for again. Arguments and result are as in `esprit`.
    """
    data, points, d = checked(x, positions, d)
    check_problem(points, d, noncircular)
    centred = points - points.mean(axis=0)
    axes = [(np.arange(n) + 0.5) * 2 * np.pi / n - np.pi for n in grid_shape(points)]
    grid = grid_of(axes)
    slopes = np.column_stack([centred, np.ones(len(points))]) if noncircular else centred
    fit = Fit(slopes, noncircular, grid, np.exp(-1j * grid @ centred.T))
    trials = data.reshape(-1, *data.shape[-2:])
    size = 2 * d * len(grid) + trials[:1].size + _GUESSES * d * slopes.size
    (sources,) = in_chunks(lambda part: (_estimate(fit, fit.rows(part), d),), [(trials, 2)], size)
    mu = least_alias(sources[..., : len(axes)], lattice_of(points))
    return sorted_sources(mu).reshape(*data.shape[:-2], d, len(axes))


def grid_shape(positions: Array) -> list[int]:
    """About four points on each lobe."""
    return [int(4 * extent) + 4 for extent in np.ptp(positions, axis=0)]


def check_problem(positions: Array, d: int, noncircular: bool) -> None:
    if np.linalg.matrix_rank(positions - positions[0]) < positions.shape[1]:
        raise InputError("the positions do not span every mode", "positions")
    if d > (most := (len(positions) - 1) * (1 + noncircular)):
        raise InputError(f"d = {d} is too many sources: these sensors resolve at most {most}", "d")
    if math.prod(grid_shape(positions)) * len(positions) > MAX_SEARCH:
        raise InputError("the positions are too many, or too far apart, for a search", "positions")


def _estimate(fit: Fit, data: Array, d: int) -> Array:
    data, snapshots = data / np.abs(data).max(axis=(1, 2), keepdims=True), data.shape[-1]
    # The search needs only the signal's part of the data.
    signal = dominant(data, d)
    noise = np.maximum(_total(data) - _total(signal), 0) * d / max(snapshots - d, 1)
    sources, misfit = _searched_again(fit, signal, _one_by_one(fit, signal, d))
    sources, misfit = fit.refined(signal, sources, 1e-6, 60)
    restarts = _RESTARTS if snapshots > d else 4  # without a measure of the noise, all are doubtful
    for restart in range(restarts):
        # The true sources leave about `noise`. Far more than that is a local minimum.
        doubtful = np.flatnonzero(misfit > 4 * noise + 1e-13 * _total(signal))
        if not len(doubtful):
            break
        part = signal[doubtful]
        other, other_misfit = _searched_again(
            fit, part, _fresh_start(fit, part, sources[doubtful], restart)
        )
        better = other_misfit < misfit[doubtful]
        sources[doubtful[better]], misfit[doubtful[better]] = other[better], other_misfit[better]
    if snapshots > data.shape[1]:
        data = adjoint(qr_triangle(adjoint(data)))
    return fit.refined(data, sources, 1e-9, 60)[0]


def _fresh_start(fit: Fit, signal: Array, stuck: Array, restart: int) -> Array:
    """The same random numbers serve every trial, so that none depends on its batch."""
    _, d, width = stuck.shape
    rng = np.random.default_rng(restart)
    if restart % 2 == 0:
        # With equal weights, weak sources stand out too. Part of the grid offers other peaks.
        kept = rng.random(len(fit.grid)) < (0.4 if restart else 1)
        kept[:d] = True
        thinned = replace(fit, grid=fit.grid[kept], probes=fit.probes[kept])
        return _one_by_one(thinned, unit_columns(signal) if restart % 4 == 0 else signal, d)
    if restart % 4 == 1:
        shaken = stuck + rng.normal(size=(d, width)) * 0.4 / np.sqrt((fit.slopes**2).mean(axis=0))
        return np.asarray(shaken)
    guesses = rng.uniform(-np.pi, np.pi, (_GUESSES, d, width))
    repeated = np.repeat(signal, _GUESSES, axis=0)
    found, misfit = fit.refined(repeated, np.tile(guesses, (len(signal), 1, 1)), 1e-2, 10)
    best = misfit.reshape(-1, _GUESSES).argmin(axis=1)
    return np.asarray(found[best + _GUESSES * np.arange(len(signal))])


def _one_by_one(fit: Fit, signal: Array, d: int) -> Array:
    sources = np.zeros((len(signal), 0, fit.slopes.shape[1]))
    for _ in range(d):
        sources, _ = fit.refined(signal, fit.with_one_more(signal, sources), 1e-3, 6)
    return sources


def _searched_again(fit: Fit, signal: Array, start: Array) -> tuple[Array, Array]:
    """Take each source out in turn, and keep its new place if that fits better."""
    sources, misfit = fit.refined(signal, start, 1e-3, 20)
    for _ in range(sources.shape[1]):
        sources = np.roll(sources, 1, axis=1)
        other, other_misfit = fit.refined(
            signal, fit.with_one_more(signal, sources[:, :-1]), 1e-3, 12
        )
        better = other_misfit < misfit
        sources[better], misfit[better] = other[better], other_misfit[better]
    return sources, misfit


def _total(matrix: Array) -> Array:
    return np.asarray((np.abs(matrix) ** 2).sum(axis=(1, 2)))
