"""Arrays of FLINT's complex numbers, at its working precision.

FLINT has one precision for the whole process, so a lock guards it. FLINT also keeps the GIL, so
whatever grows with the scenario goes through these functions, which work in pieces of a
millisecond or two. A program may have a hook called between the pieces.
"""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import flint
import numpy as np

from .batching import wrap
from .checks import EPS, Array

# The size of a piece at USUAL_BITS: entries of an array, and multiplications in a matrix product.
ENTRIES, PRODUCTS, USUAL_BITS = 1024, 6000, 1024

_to_exact = np.frompyfunc(flint.acb, 1, 1)
_to_real = np.frompyfunc(lambda z: flint.acb(z.real), 1, 1)


class _ThisThread(threading.local):
    outer_bits = 0  # the precision to restore; 0 unless this thread holds the lock


_this_thread = _ThisThread()
_precision_lock = threading.Lock()
_piece_hook: Callable[[], object] | None = None


@contextmanager
def working_precision(bits: int) -> Iterator[None]:
    """Gives FLINT this precision, and keeps other threads from changing it. Not to be nested."""
    try:
        _acquire(bits)
        yield
    finally:
        _release()


@contextmanager
def precision_released() -> Iterator[None]:
    """Inside `working_precision`: lets other threads use FLINT while this block runs."""
    bits = flint.ctx.prec
    _release()
    try:
        yield
    finally:
        _acquire(bits)


def set_piece_hook(hook: Callable[[], object] | None) -> Callable[[], object] | None:
    """Has each thread call `hook` between its pieces of work. Returns the previous hook."""
    global _piece_hook
    previous, _piece_hook = _piece_hook, hook
    return previous


def _acquire(bits: int) -> None:
    _precision_lock.acquire()
    _this_thread.outer_bits, flint.ctx.prec = flint.ctx.prec, bits


def _release() -> None:
    # A thread that was interrupted while it waited for the lock has nothing to release.
    if _this_thread.outer_bits:
        flint.ctx.prec, _this_thread.outer_bits = _this_thread.outer_bits, 0
        _precision_lock.release()


def _between_pieces() -> None:
    if _piece_hook and _this_thread.outer_bits:
        _piece_hook()


def _piece(usual: int) -> int:
    """The size of a piece at the present precision: longer numbers make for smaller pieces."""
    bits = flint.ctx.prec
    return usual if bits <= USUAL_BITS else max(1, int(usual * (USUAL_BITS / bits) ** 1.5))


def each(function: Callable[..., Any], *arrays: Any, cost: int = 1) -> Array:
    """An elementwise `function` of arrays that broadcast. It takes `cost` products an entry."""
    joint, step = np.broadcast(*arrays), _piece(ENTRIES // cost)
    if joint.size <= step:
        _between_pieces()
        return np.asarray(function(*arrays), object)
    spread, result = np.broadcast_arrays(*arrays), np.empty(joint.size, object)
    for part in _parts(joint.size, step):
        _between_pieces()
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
    """The phases minus the first one."""
    difference = phases - phases[0]
    relative = exact(phases) - phases[0]
    # math.pi stands for π: otherwise its rounding alone would make some bounds finite.
    rounding = 2 * EPS * np.abs(difference).clip(0, 99)
    for source in np.flatnonzero(np.abs(wrap(difference, np.pi)) <= rounding):
        relative[source] = flint.acb.pi() * round(difference[source] / np.pi)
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
                _between_pieces()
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
    """Block elimination on two halves. A positive definite matrix needs no pivoting for it."""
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
    _between_pieces()
    return flint.acb_mat(entries.tolist())


def _entries_of(matrix: Any) -> Array:
    shape = matrix.nrows(), matrix.ncols()
    return np.fromiter(matrix.mid().entries(), object, shape[0] * shape[1]).reshape(shape)


def floats(entries: Array) -> Array:
    return each(np.frompyfunc(lambda z: float(z.real), 1, 1), entries).astype(float)
