"""Arrays of FLINT's complex numbers, at its working precision.

Whatever grows with the scenario goes through these functions, which work in short pieces.
"""

from collections.abc import Callable
from typing import Any

import flint
import numpy as np

from .batching import wrap
from .checks import EPS, Array
from .turns import give_way

# One piece, at the usual precision: entries of an array, and multiplications in a matrix product.
ENTRIES, PRODUCTS, USUAL_BITS = 1024, 6000, 1024

_to_exact = np.frompyfunc(flint.acb, 1, 1)
_to_real = np.frompyfunc(lambda z: flint.acb(z.real), 1, 1)


def _piece(usual: int) -> int:
    bits = flint.ctx.prec
    return usual if bits <= USUAL_BITS else max(1, int(usual * (USUAL_BITS / bits) ** 1.5))


def each(function: Callable[..., Any], *arrays: Any, cost: int = 1) -> Array:
    """An elementwise `function` of arrays that broadcast. It takes `cost` products an entry."""
    joint, step = np.broadcast(*arrays), _piece(ENTRIES // cost)
    if joint.size <= step:
        give_way()
        return np.asarray(function(*arrays), object)
    spread, result = np.broadcast_arrays(*arrays), np.empty(joint.size, object)
    for part in _parts(joint.size, step):
        give_way()
        result[part] = function(*(array.flat[part] for array in spread))
    return result.reshape(joint.shape)


def exact(values: Any) -> Array:
    return each(_to_exact, values)


def real(entries: Array) -> Array:
    return each(_to_real, entries)


def scaled(entries: Array, factors: Any) -> Array:
    return each(np.multiply, entries, factors)


def phasors(angles: Array) -> Array:
    return each(lambda angle: np.exp(angle * 1j), angles, cost=8)


def relative_phases(phases: Array) -> Array:
    """The phases less the first one."""
    turn = phases - phases[0]
    relative = exact(phases) - phases[0]
    # math.pi stands for π: otherwise its rounding alone would make some bounds finite.
    for source in np.flatnonzero(np.abs(wrap(turn, np.pi)) <= 2 * EPS * np.abs(turn).clip(0, 99)):
        relative[source] = flint.acb.pi() * round(turn[source] / np.pi)
    return np.asarray(relative)


def product(left: Array, right: Array, conjugate: bool = False) -> Array:
    """left @ right, or conj(left) @ right, tile by tile."""
    (height, depth), width, work = left.shape, right.shape[1], _piece(PRODUCTS)
    if height * depth * width + 2 * (left.size + right.size + height * width) <= work:
        own = _matrix_of(left)
        return _entries_of((own.conjugate() if conjugate else own) * _matrix_of(right))
    edge = round(work ** (1 / 3))
    across = min(width, edge)
    down = min(height, edge**2 // across)
    rows, columns = _parts(height, down), _parts(width, across)
    # Converting an entry costs several products, which counts where a tile is thin.
    layers = _parts(depth, max(1, work // (down * across + 2 * (down + across))))
    result, sums = np.empty((height, width), object), dict[tuple[int, int], Any]()
    for layer in layers:
        tiles = [_matrix_of(right[layer, part]) for part in columns]
        for i, part in enumerate(rows):
            own = _matrix_of(left[part, layer])
            own = own.conjugate() if conjugate else own
            for j, tile in enumerate(tiles):
                give_way()
                total = own * tile + sums.pop((i, j)) if layer.start else own * tile
                if layer is layers[-1]:
                    result[part, columns[j]] = _entries_of(total)
                else:
                    sums[i, j] = total
    return result


def ridge_solve(matrix: Array, ridge: Any, right: Array) -> Array:
    """(matrix + ridge·I)⁻¹ right, for a positive semidefinite matrix."""
    ridged = matrix.copy()
    np.fill_diagonal(ridged, [entry + ridge for entry in matrix.diagonal()])
    return _solve(ridged, right)


def _solve(matrix: Array, right: Array) -> Array:
    """By halves. A positive definite matrix needs no pivoting between them."""
    size, work = len(matrix), _piece(PRODUCTS)
    if size == 1 or 2 * size**3 <= work:
        own, step = _matrix_of(matrix), max(1, work // (size**2 + 8 * size))
        if right.shape[1] <= step:
            return _entries_of(own.solve(_matrix_of(right), algorithm="approx"))
        strips = (_matrix_of(right[:, part]) for part in _parts(right.shape[1], step))
        return np.hstack([_entries_of(own.solve(strip, algorithm="approx")) for strip in strips])
    half = size // 2
    whole, rest = np.hstack([matrix[:, half:], right]), size - half
    upper = _solve(matrix[:half, :half], whole[:half])
    schur = each(np.subtract, whole[half:], product(matrix[half:, :half], upper))
    lower = _solve(schur[:, :rest], schur[:, rest:])
    return np.vstack([each(np.subtract, upper[:, rest:], product(upper[:, :rest], lower)), lower])


def _parts(count: int, step: int) -> list[slice]:
    return [slice(start, start + step) for start in range(0, count, step)]


def _matrix_of(entries: Array) -> Any:
    give_way()
    return flint.acb_mat(entries.tolist())


def _entries_of(matrix: Any) -> Array:
    shape = matrix.nrows(), matrix.ncols()
    return np.fromiter(matrix.mid().entries(), object, shape[0] * shape[1]).reshape(shape)


def floats(entries: Array) -> Array:
    return each(np.frompyfunc(lambda z: float(z.real), 1, 1), entries).astype(float)
