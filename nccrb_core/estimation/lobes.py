"""Grating lobes: the other places from which a source would look much the same to the array."""

from dataclasses import replace

import numpy as np

from ..batching import real_rows
from ..checks import Array
from .fitting import Fit

# How many lobes of each source are tried, and in how many combinations at most.
LOBES, MOST_JUMPS = 4, 124
# No lobe with less than this share of the main lobe's power counts.
_LOWEST = 0.25
# With more, it is the main lobe itself, met from its flank or across the region's edge.
_MAIN = 1 - 1e-5
# The share of a lobe's power that the grid shows at least, for each unknown.
_ON_GRID = 0.8
# How many times the present misfit a lobe may cost, as the other sources make up for some of it.
_MADE_UP = 16


def jumps(fit: Fit, owners: Array, sources: Array, misfit: Array) -> tuple[Array, Array]:
    """Sets (n, d, width) with some sources (H, d, width) on lobes, and which H each is of."""
    d = sources.shape[1]
    others = sources[:, [np.delete(np.arange(d), each) for each in range(d)]]
    left = fit.residual(np.repeat(owners, d), others.reshape(-1, d - 1, fit.width))
    # A source on a lobe loses a share of what it alone explains.
    explained = (np.abs(left) ** 2).sum(axis=(1, 2)) - np.repeat(fit.floor[owners] + misfit, d)
    lowest = 1 - _MADE_UP * np.repeat(misfit, d) / explained.clip(1e-100)
    places, heights = _lobes(fit, sources.reshape(-1, fit.width), lowest)
    places, heights = places.reshape(-1, d, LOBES + 1, fit.width), heights.reshape(-1, d, LOBES + 1)
    whose = np.flatnonzero(heights[..., 1:].any(axis=(1, 2)))
    if not len(whose):
        return sources[:0], whose
    choices, shares = _likeliest(heights[whose])
    rows, ranks = np.nonzero(shares * choices.any(axis=-1))
    return places[whose[rows, None], np.arange(d), choices[rows, ranks]], whose[rows]


def _lobes(fit: Fit, sources: Array, lowest: Array) -> tuple[Array, Array]:
    """Each of the sources (n, width) and its lobes, and their power: 1 for it, 0 if too low."""
    manifold, own = fit.manifold, fit.steering(sources)
    beams = manifold.correlated(own)
    powers = (beams.real**2 + beams.imag**2) / (manifold.energies * own.shape[-1]).clip(1e-9)
    if len(manifold.quotas) > 1:
        powers *= manifold.candidates[:, 3] == sources[:, 3:4]
    places = np.repeat(sources[:, None], LOBES + 1, axis=1)
    heights = np.tile(np.eye(1, LOBES + 1), (len(sources), 1))
    on_grid = (_ON_GRID**manifold.unknowns * lowest).clip(_LOWEST)
    second = fit.peaks(powers.copy(), 2)[:, 1]
    some = np.flatnonzero(powers[np.arange(len(sources)), second] > on_grid)
    if len(some):
        picks = fit.peaks(powers[some], LOBES + 1)
        # On the grid the main lobe need not be the highest, but it is the nearest.
        points = manifold.candidates[picks]
        distances = ((points - sources[some, None, : points.shape[-1]]) ** 2).sum(axis=-1)
        picks = picks[np.arange(LOBES + 1) != distances.argmin(axis=1)[:, None]].reshape(-1, LOBES)
        places[some, 1:, : points.shape[-1]] = manifold.candidates[picks]
        if fit.noncircular:
            places[some, 1:, -1] = np.angle(beams[some[:, None], picks])
        rows, ranks = np.nonzero(powers[some[:, None], picks] > on_grid[some, None])
        lobes = some[rows], ranks + 1
        places[lobes], found = _climbed(fit, own[some[rows]], places[lobes])
        heights[lobes] = found * (found > lowest[some[rows]]) * (found < _MAIN)
    return places, heights


def _climbed(fit: Fit, own: Array, starts: Array) -> tuple[Array, Array]:
    """The peaks (n, width) of the beams of steering vectors (n, M), and their power."""
    if not len(own):
        return starts, np.zeros(0)
    data = real_rows(own[..., None]) if fit.noncircular else own[..., None]
    alone = replace(fit, data=data, floor=np.zeros(len(own)))
    peaks, left = alone.refined(np.arange(len(own)), starts[:, None], 1e-2, 5)
    return peaks[:, 0], 1 - left / own.shape[-1]


def _likeliest(heights: Array) -> tuple[Array, Array]:
    """The choices (H, n, d) of a place for each source whose heights have the largest product."""
    choices, shares = np.zeros((len(heights), 1, 0), int), np.ones((len(heights), 1))
    for own in heights.swapaxes(0, 1):
        products = (shares[..., None] * own[:, None]).reshape(len(own), -1)
        order = np.argsort(-products, axis=1, kind="stable")[:, : MOST_JUMPS + 1]
        earlier, place = np.divmod(order[..., None], LOBES + 1)
        choices = np.dstack([np.take_along_axis(choices, earlier, axis=1), place])
        shares = np.take_along_axis(products, order, axis=1)
    return choices, shares
