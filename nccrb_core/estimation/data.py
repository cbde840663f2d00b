"""What the estimators share: checks of their input, dominant columns, and the form of a result."""

import warnings

import numpy as np
from numpy.typing import ArrayLike

from ..batching import adjoint
from ..checks import Array, finite_array, whole_number
from ..errors import InputError, unexpected
from ..geometry.aliasing import lattice_of, least_alias
from ..model.plane_waves import PlaneWaves
from ..model.search_grid import SearchGrid

MAX_SEARCH = 20_000_000  # grid points times sensors
REAL_SAMPLES = (
    "x is real-valued, so μ cannot be told from −μ and the estimates may be mirrored. "
    "Pass complex baseband (I/Q) samples, or the analytic signal, as from scipy.signal.hilbert."
)


def checked(x: ArrayLike, positions: ArrayLike, d: int) -> tuple[Array, Array, int]:
    data, points = (
        finite_array("x", x, "M N", real=False),
        finite_array("positions", positions, "M R"),
    )
    if points.ndim != 2:
        raise unexpected("positions", "shape (M, R)", f"shape {points.shape}")
    if data.shape[-2] != len(points):
        raise unexpected("x", f"shape (..., {len(points)}, N)", f"shape {data.shape}")
    d = whole_number("d", d)
    if not (data[..., 0, 0].all() or data.any(axis=(-2, -1)).all()):
        raise unexpected("x", "some signal in every trial", "only zeros")
    real = ~data.imag.any(axis=(-2, -1))
    # Sensors that all read alike see a source at μ = 0, which is its own mirror image.
    if real.any() and (data[real] != data[real][:, :1]).any():
        warnings.warn(REAL_SAMPLES, stacklevel=3)
    return data, points, d


def grid_in_mu(positions: Array) -> SearchGrid:
    manifold = PlaneWaves(positions)
    manifold.check_searchable(np.zeros((0, positions.shape[1])))
    return SearchGrid(manifold)


def check_grid(grid: SearchGrid) -> None:
    if max(grid.table_entries, 10 * grid.size) > MAX_SEARCH:
        raise InputError("the positions are too many, or too far apart, for a search", "positions")


def presented(mu: Array, positions: Array, batch_shape: tuple[int, ...]) -> Array:
    """A search's points (trials, d, R) as least aliases, sorted, in the caller's batch shape."""
    alias = least_alias(mu, lattice_of(positions))
    mu = np.where((np.abs(alias) <= np.pi).all(axis=-1, keepdims=True), alias, mu)
    return sorted_sources(mu).reshape(*batch_shape, *mu.shape[1:])


def sorted_sources(mu: Array) -> Array:
    return np.take_along_axis(mu, np.argsort(mu[..., :1], axis=-2), axis=-2)


def dominant(data: Array, count: int) -> Array:
    """The `count` strongest left singular vectors, each times its singular value.

    A Gram matrix is quicker than an SVD. One more product with the data restores its digits.
    """
    transposed = adjoint(data)
    if data.shape[-1] <= data.shape[-2]:
        return np.asarray(data @ np.linalg.eigh(transposed @ data)[1][..., -count:])
    left = np.linalg.eigh(data @ transposed)[1][..., : -count - 1 : -1]
    return np.asarray(data @ np.linalg.qr(transposed @ left)[0])


def unit_columns(matrix: Array) -> Array:
    return np.asarray(matrix / np.linalg.norm(matrix, axis=-2, keepdims=True).clip(1e-150))
