"""What all estimators do with their data first: check it, and find its dominant columns."""

import warnings

import numpy as np
from numpy.typing import ArrayLike

from ..batching import adjoint
from ..checks import Array, count_array, finite_array
from ..errors import unexpected

_REAL_SAMPLES = (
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
    if count_array("d", d).ndim:
        raise unexpected("d", "one whole number", d)
    if not (data[..., 0, 0].all() or data.any(axis=(-2, -1)).all()):
        raise unexpected("x", "some signal in every trial", "only zeros")
    real = ~data.imag.any(axis=(-2, -1))
    # Sensors that all read alike see a source at μ = 0, which is its own mirror image.
    if real.any() and (data[real] != data[real][:, :1]).any():
        warnings.warn(_REAL_SAMPLES, stacklevel=3)
    return data, points, int(d)


def dominant(data: Array, count: int) -> Array:
    """The `count` strongest left singular vectors, each times its singular value.

    A Gram matrix is quicker than an SVD. Going back through the data restores the digits it lost.
    """
    transposed = adjoint(data)
    if data.shape[-1] <= data.shape[-2]:
        return np.asarray(data @ np.linalg.eigh(transposed @ data)[1][..., -count:])
    left = np.linalg.eigh(data @ transposed)[1][..., : -count - 1 : -1]
    return np.asarray(data @ np.linalg.qr(transposed @ left)[0])


def unit_columns(matrix: Array) -> Array:
    return np.asarray(matrix / np.linalg.norm(matrix, axis=-2, keepdims=True).clip(1e-150))


def solve(matrix: Array, right: Array) -> Array:
    """One singular trial must not stop the others."""
    try:
        return np.linalg.solve(matrix, right)
    except np.linalg.LinAlgError:
        return np.asarray(np.linalg.pinv(matrix) @ right)
