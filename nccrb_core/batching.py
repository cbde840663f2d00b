"""Helpers for arrays whose leading axes are a batch."""

import math
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from .checks import Array

CHUNK_ELEMENTS = 1 << 19


def in_chunks(
    function: Callable[..., tuple[Array, ...]],
    arguments: Sequence[tuple[Array, int]],
    elements_per_point: int,
) -> tuple[Array, ...]:
    """Call a broadcasting `function` on pieces of the batch small enough to stay in cache.

    Each argument comes with the number of its trailing axes that are not batch axes.
    Every result of `function` must carry the whole batch shape.
    """
    shape = joint_shape(a.shape[: a.ndim - core] for a, core in arguments)
    total, step = math.prod(shape), max(1, CHUNK_ELEMENTS // elements_per_point)
    if total <= step:
        return function(*(array for array, _ in arguments))
    views = [spread_over(shape, array, core) for array, core in arguments]
    pieces = []
    for start in range(0, total, step):
        index = np.unravel_index(np.arange(start, min(start + step, total)), shape)
        pieces.append(function(*(view[index] for view in views)))
    return tuple(
        np.concatenate(parts).reshape(shape + parts[0].shape[1:])
        for parts in zip(*pieces, strict=True)
    )


def joint_shape(shapes: Iterable[tuple[int, ...]]) -> tuple[int, ...]:
    """`np.broadcast_shapes`, but quick where there is nothing to decide."""
    distinct = set(shapes) - {()}
    return np.broadcast_shapes(*distinct) if len(distinct) > 1 else next(iter(distinct), ())


def spread_over(shape: tuple[int, ...], array: Array, core: int) -> Array:
    """A view of `array` with batch shape `shape`, keeping its last `core` axes."""
    return np.broadcast_to(array, shape + array.shape[array.ndim - core :])


def stack_rows(*blocks: Array) -> Array:
    """Matrices one below the other, with their batch axes broadcast."""
    shape = joint_shape(block.shape[:-2] for block in blocks)
    return np.concatenate([spread_over(shape, block, 2) for block in blocks], axis=-2)


def real_rows(matrix: Array) -> Array:
    """Real parts above imaginary parts."""
    return np.concatenate([matrix.real, matrix.imag], axis=-2)


def adjoint(matrix: Array) -> Array:
    return matrix.conj().mT


def diagonal(matrix: Array) -> Array:
    return matrix.diagonal(0, -2, -1)


def wrap(angle: Array, period: float | Array = 2 * np.pi) -> Array:
    """`angle` moved by whole periods to within half a period of zero."""
    wrapped: Array = angle - period * np.rint(angle / period)
    return wrapped


def qr_triangle(matrix: Array) -> Array:
    return np.asarray(np.linalg.qr(matrix, mode="r"))
