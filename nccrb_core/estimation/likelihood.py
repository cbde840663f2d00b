"""Deterministic maximum likelihood for any geometry, started from a search of the data."""

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Array
from ..errors import InputError
from ..geometry.aliasing import lattice_of, least_alias
from .data import checked
from .esprit import sorted_sources
from .manifold import Manifold
from .regions import Box
from .search import Search

MAX_SEARCH = 20_000_000  # grid points times sensors


def maximum_likelihood(
    x: ArrayLike, positions: ArrayLike, d: int, noncircular: bool = False
) -> Array:
    """Minimises ‖X − A(μ) S‖² over μ and S, or ‖X − A(μ) Ψ S₀‖² over μ, Ψ and a real S₀.

    μ stays between −π and π in each mode. Arguments and result are as in `esprit`.
    """
    data, points, d = checked(x, positions, d)
    manifold = manifold_in_mu(points)
    check_search(manifold, d, noncircular)
    search = Search(manifold, d, noncircular, *data.shape[-2:])
    return presented(search.points(data.reshape(-1, *data.shape[-2:])), points, data.shape[:-2])


def presented(mu: Array, positions: Array, batch_shape: tuple[int, ...]) -> Array:
    """A search's points (trials, d, R) as least aliases, sorted, in the caller's batch shape."""
    alias = least_alias(mu, lattice_of(positions))
    mu = np.where((np.abs(alias) <= np.pi).all(axis=-1, keepdims=True), alias, mu)
    return sorted_sources(mu).reshape(*batch_shape, *mu.shape[1:])


def manifold_in_mu(positions: Array) -> Manifold:
    if np.linalg.matrix_rank(positions - positions[0]) < positions.shape[1]:
        raise InputError("the positions do not span every mode", "positions")
    return Manifold((Box(positions),))


def check_search(manifold: Manifold, d: int, noncircular: bool) -> None:
    rows = int(np.prod([len(region.positions) for region in manifold.regions]))
    if d > (most := (rows - 1) * (1 + noncircular)):
        raise InputError(f"d = {d} is too many sources: these sensors resolve at most {most}", "d")
    tables = sum(region.size * len(region.positions) for region in manifold.regions)
    if max(tables, 10 * manifold.size) > MAX_SEARCH:
        raise InputError("the positions are too many, or too far apart, for a search", "positions")
