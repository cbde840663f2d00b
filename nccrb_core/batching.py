"""Helpers for arrays whose leading axes are a batch."""

import math
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from .checks import Array

CHUNK_ELEMENTS = 1 << 19
# A response below this amplitude counts as none: its square would near the end of the doubles.
FAINTEST = 1e-100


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


def beside(*parts: Array) -> Array:
    """Arrays joined along their last axis, with the other axes broadcast."""
    if len(parts) == 1:
        return parts[0]
    shape = joint_shape(part.shape[:-1] for part in parts)
    return np.concatenate([spread_over(shape, part, 1) for part in parts], axis=-1)


def real_rows(matrix: Array) -> Array:
    """Real parts above imaginary parts."""
    return np.concatenate([matrix.real, matrix.imag], axis=-2)


def adjoint(matrix: Array) -> Array:
    return matrix.conj().mT


def diagonal(matrix: Array) -> Array:
    return matrix.diagonal(0, -2, -1)


def norms(vectors: Array) -> Array:
    """The length of each real or complex vector along the last axis."""
    return np.asarray(np.sqrt(np.vecdot(vectors, vectors).real))


def rms(values: Array) -> Array:
    """The root mean square along the last axis."""
    return np.asarray(norms(values) / values.shape[-1] ** 0.5)


def unit_scale(vectors: Array) -> Array:
    """(..., 1): the factor that gives each vector a mean square of 1, or 0 if it is too faint."""
    level = rms(vectors)[..., None]
    return 1 / np.where(level > FAINTEST, level, np.inf)


def squared_magnitude(values: Array) -> Array:
    return np.asarray(values.real**2 + values.imag**2)


def projected_out(basis: Array, columns: Array) -> Array:
    """Π⊥ columns: what is left of them outside the span of an orthonormal `basis`."""
    return np.asarray(columns - basis @ (adjoint(basis) @ columns))


def wrap(angle: Array, period: float | Array = 2 * np.pi) -> Array:
    """`angle` moved by whole periods to within half a period of zero."""
    wrapped: Array = angle - period * np.rint(angle / period)
    return wrapped


def qr_triangle(matrix: Array) -> Array:
    return np.asarray(np.linalg.qr(matrix, mode="r"))


def solve(matrix: Array, right: Array) -> Array:
    """`np.linalg.solve`, but one singular matrix does not stop the rest of the batch."""
    try:
        return np.linalg.solve(matrix, right)
    except np.linalg.LinAlgError:
        return np.asarray(np.linalg.pinv(matrix) @ right)
