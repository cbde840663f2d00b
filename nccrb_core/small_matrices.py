"""Linear algebra for long batches of small matrices, where a LAPACK call for each is the cost.

Such a batch is kept in Fortran order, so that every operation runs along the batch. Other
batches go to LAPACK and BLAS.
"""

import math

import numpy as np

from .batching import diagonal, joint_shape, qr_triangle, stack_rows
from .checks import Array

FEWEST_POINTS, MOST_COLUMNS, MOST_ENTRIES = 48, 6, 160
# Columns here are about 1 long. Below this a squared length has lost digits, and counts as zero.
NEGLIGIBLE = 1e-280


def is_long_and_small(batch: tuple[int, ...], rows: int, columns: int) -> bool:
    small = columns <= MOST_COLUMNS and rows * columns <= MOST_ENTRIES
    return small and math.prod(batch) >= FEWEST_POINTS


def triangle_of(*blocks: Array) -> Array:
    """R of the QR factors of these blocks, one below the other. A lone one may be overwritten."""
    work = _gathered(blocks)
    if work is None or work.shape[-2] < work.shape[-1]:
        return qr_triangle(blocks[0] if len(blocks) == 1 else stack_rows(*blocks))
    return _gram_schmidt(work, work.shape[-1])


def eliminated(count: int, *blocks: Array) -> tuple[Array, Array]:
    """The first `count` rows of that R, and rows with the Gram matrix of the rest of it."""
    if (work := _gathered(blocks)) is None:
        triangle = qr_triangle(stack_rows(*blocks))
        return triangle[..., :count, :], triangle[..., count:, count:]
    return _gram_schmidt(work, count), work[..., count:]


def _gathered(blocks: tuple[Array, ...]) -> Array | None:
    """The blocks as one array in Fortran order, if they are a long batch of small matrices."""
    batch = joint_shape(block.shape[:-2] for block in blocks)
    rows, columns = sum(block.shape[-2] for block in blocks), blocks[0].shape[-1]
    if not is_long_and_small(batch, rows, columns):
        return None
    if len(blocks) == 1 and blocks[0].flags.f_contiguous:
        return blocks[0]
    work, start = np.empty((*batch, rows, columns), np.result_type(*blocks), order="F"), 0
    for block in blocks:
        work[..., start : start + block.shape[-2], :] = block
        start += block.shape[-2]
    return work


def _gram_schmidt(matrix: Array, count: int) -> Array:
    """The first `count` rows of R. What those leave of the later columns stays in `matrix`.

    This is the modified form, whose R is backward stable as Householder's is.
    """
    *batch, rows, columns = matrix.shape
    work = matrix.T.reshape(columns, rows, -1)
    triangle = np.zeros((columns, count, work.shape[-1]), work.dtype)
    squares, scratch = np.full((count, work.shape[-1]), np.inf), np.empty_like(work[0])
    for index, column in enumerate(work[:count]):
        products = triangle[index:, index]
        if work.dtype.kind == "c":  # vecdot is quicker for complex numbers, einsum for real ones
            np.vecdot(column.T, work[index:].mT, out=products)
        else:
            np.einsum("cmp,mp->cp", work[index:], column, out=products)
        np.copyto(squares[index], products[0].real, where=products[0].real > NEGLIGIBLE)
        # Column by column: a larger temporary would be fresh memory every time.
        for later in range(index + 1, columns):
            work[later] -= np.multiply(
                column, products[later - index] / squares[index], out=scratch
            )
    triangle *= 1 / np.sqrt(squares)
    return triangle.reshape(columns, count, *batch[::-1]).T


def times(left: Array, right: Array) -> Array:
    """left @ right."""
    if left.shape[-1] == 1:
        return np.asarray(left * right)
    if not is_long_and_small(left.shape[:-2], *right.shape[-2:]):
        return np.asarray(left @ right)
    return np.asarray(np.einsum("...ik,...kj->...ij", left, right))


def invert_triangle(triangle: Array) -> Array:
    """A singular triangle gives huge or NaN entries, which fail the error test, not an error."""
    inverse = np.zeros_like(triangle)
    reciprocal = 1 / diagonal(triangle)
    size = triangle.shape[-1]
    for row in reversed(range(size)):
        inverse[..., row, row] = reciprocal[..., row]
        if row + 1 < size:
            later = slice(row + 1, None)
            known = times(triangle[..., row : row + 1, later], inverse[..., later, later])
            inverse[..., row, later] = known[..., 0, :] * -reciprocal[..., row, None]
    return inverse
