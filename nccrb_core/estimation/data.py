"""What all estimators do with their data first: check it, and find its dominant columns."""

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Array, count_array, finite_array
from ..errors import unexpected


def checked(x: ArrayLike, positions: ArrayLike, d: int) -> tuple[Array, Array, int]:
    """Each trial is scaled to a largest entry of 1, which no estimate depends on."""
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
    largest = np.abs(data).max(axis=(-2, -1), keepdims=True)
    if not largest.all():
        raise unexpected("x", "some signal in every trial", "only zeros")
    return data / largest, points, int(d)


def adjoint(matrix: Array) -> Array:
    return matrix.conj().mT


def dominant(data: Array, count: int) -> Array:
    """The `count` strongest left singular vectors, each times its singular value.

    A Gram matrix is quicker than an SVD. Going back through the data restores the digits it lost.
    """
    if data.shape[-1] <= data.shape[-2]:
        return np.asarray(data @ np.linalg.eigh(adjoint(data) @ data)[1][..., -count:])
    left = np.linalg.eigh(data @ adjoint(data))[1][..., : -count - 1 : -1]
    return np.asarray(data @ np.linalg.qr(adjoint(data) @ left)[0])


def unit_columns(matrix: Array) -> Array:
    return np.asarray(matrix / np.linalg.norm(matrix, axis=-2, keepdims=True).clip(1e-150))


def solve(matrix: Array, right: Array) -> Array:
    """One singular trial must not stop the others."""
    try:
        return np.linalg.solve(matrix, right)
    except np.linalg.LinAlgError:
        return np.asarray(np.linalg.pinv(matrix) @ right)
