"""Sets of sources with some of them moved to grating lobes, which a fit cannot reach by steps."""

from dataclasses import replace

import numpy as np

from ..batching import in_chunks, squared_magnitude
from ..checks import Array
from ..fitting import Fit
from ..grid_scan import GridScan
from ..model.search_grid import SearchGrid

# How many lobes of each source are tried, and in how many combinations at most.
LOBES, MOST_COMBINATIONS = 4, 124
# A lobe below this level is not tried.
_LOWEST_LEVEL = 0.25
# A fit that ends above this level has found the main lobe again.
_MAIN_LEVEL = 1 - 1e-5
# For each unknown, the grid shows at least this share of a lobe's level.
_ON_GRID = 0.8
# A move to another lobe is tried if it adds at most this many times the present misfit.
# The limit is generous, because refitting the other sources wins much of that back.
_AFFORDABLE_MISFITS = 16


def has_second_peak(scan: GridScan, trials: Array, sources: Array, misfit: Array) -> Array:
    """(H,): whether some source could stand elsewhere too, while the others stay.

    That place need not be a lobe of its beam, as the others may make up the difference.
    """
    d = sources.shape[1]
    second, best = in_chunks(
        lambda own, others: (scan.two_highest(own, others),),
        [(np.repeat(trials, d), 0), (_without_each(sources), 2)],
        8 * d * int(scan.grid.size),
    )[0].T
    least = _ON_GRID**scan.fit.manifold.domain.unknowns * (
        best - _AFFORDABLE_MISFITS * misfit.repeat(d)
    )
    return np.asarray((second > np.maximum(least, _LOWEST_LEVEL * best)).reshape(-1, d).any(axis=1))


def _without_each(sources: Array) -> Array:
    """(H·d, d − 1, width)."""
    count, d, width = sources.shape
    others = sources[:, [np.delete(np.arange(d), each) for each in range(d)]]
    return others.reshape(count * d, d - 1, width)


def on_other_lobes(
    fit: Fit, grid: SearchGrid, trials: Array, sources: Array, misfit: Array
) -> tuple[Array, Array]:
    """New sets (n, d, width) from hypotheses (H, d, width), and the H that each is from."""
    d = sources.shape[1]
    left = fit.residual(np.repeat(trials, d), _without_each(sources))
    # On a lobe of level L, a source loses 1 − L of the energy that only it explains.
    own_energy = squared_magnitude(left).sum(axis=(1, 2)) - np.repeat(fit.floor[trials] + misfit, d)
    lowest = 1 - _AFFORDABLE_MISFITS * np.repeat(misfit, d) / own_energy.clip(1e-100)
    lobes, levels = _lobes(fit, grid, sources.reshape(-1, fit.width), lowest)
    lobes, levels = lobes.reshape(-1, d, LOBES + 1, fit.width), levels.reshape(-1, d, LOBES + 1)
    with_lobes = np.flatnonzero(levels[..., 1:].any(axis=(1, 2)))
    if not len(with_lobes):
        return sources[:0], with_lobes
    choices, products = _best_combinations(levels[with_lobes])
    rows, ranks = np.nonzero(products * choices.any(axis=-1))
    return lobes[with_lobes[rows, None], np.arange(d), choices[rows, ranks]], with_lobes[rows]


def _lobes(fit: Fit, grid: SearchGrid, sources: Array, lowest: Array) -> tuple[Array, Array]:
    """Each source (n, width) and then its lobes, with their levels: 1 for it, 0 below `lowest`."""
    domain, own = fit.manifold.domain, fit.steering(sources)
    beams = grid.correlated(own)
    on_grid = grid.beam_levels(beams)
    if len(domain.source_counts):
        on_grid *= grid.open_to(sources)
    lobes = np.repeat(sources[:, None], LOBES + 1, axis=1)
    levels = np.tile(np.eye(1, LOBES + 1), (len(sources), 1))
    least = (_ON_GRID**domain.unknowns * lowest).clip(_LOWEST_LEVEL)
    second = grid.highest_peaks(on_grid.copy(), 2)[:, 1]
    some = np.flatnonzero(on_grid[np.arange(len(sources)), second] > least)
    if not len(some):
        return lobes, levels

    # On the grid the main lobe need not be the highest peak, but it is the nearest.
    peaks = grid.highest_peaks(on_grid[some], LOBES + 1)
    offsets = domain.wrapped(grid.candidates[peaks] - fit.points(sources)[some, None])
    main = (offsets**2).sum(axis=-1).argmin(axis=1)
    peaks = peaks[np.arange(LOBES + 1) != main[:, None]].reshape(-1, LOBES)
    fit.points(lobes)[some, 1:] = grid.candidates[peaks]
    if fit.noncircular:
        lobes[some, 1:, -1] = np.angle(beams[some[:, None], peaks])

    # The top of a lobe is the best fit of one source to the steering vector itself.
    rows, ranks = np.nonzero(on_grid[some[:, None], peaks] > least[some, None])
    if len(rows):
        high, data = (some[rows], ranks + 1), fit.columns(own[some[rows], None])
        alone = replace(fit, data=data, floor=np.zeros(len(rows)))
        tops, left = alone.refined(np.arange(len(rows)), lobes[high][:, None], 1e-2, 5)
        found = 1 - left / own.shape[-1]
        lobes[high] = tops[:, 0]
        levels[high] = found * (found > lowest[some[rows]]) * (found < _MAIN_LEVEL)
    return lobes, levels


def _best_combinations(levels: Array) -> tuple[Array, Array]:
    """The choices (H, n, d) of a lobe for each source with the largest products of levels."""
    choices, best = np.zeros((len(levels), 1, 0), int), np.ones((len(levels), 1))
    for own in levels.swapaxes(0, 1):
        products = (best[..., None] * own[:, None]).reshape(len(own), -1)
        order = np.argsort(-products, axis=1, kind="stable")[:, : MOST_COMBINATIONS + 1]
        earlier, lobe = np.divmod(order[..., None], LOBES + 1)
        choices = np.dstack([np.take_along_axis(choices, earlier, axis=1), lobe])
        best = np.take_along_axis(products, order, axis=1)
    return choices, best
