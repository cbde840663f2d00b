"""Turn callers' arguments into read-only, finite arrays, or say what is wrong with them."""

import reprlib
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import unexpected

Array = NDArray[Any]
EPS = float(np.finfo(float).eps)
# Products and squares of accepted values stay inside the range of a double.
LARGEST = 1e100
MOST_AXES = 64


def finite_array(name: str, value: ArrayLike, axes: str = "", *, real: bool = True) -> Array:
    """A read-only copy of `value`, whose last axes are the non-empty ones named in `axes`."""
    if type(value) in (int, float) and not axes and abs(value) < 2**53:  # type: ignore[arg-type]
        number = np.array(value, float if real else complex)  # a plain number needs no checks
        number.flags.writeable = False
        return number
    if _has_masked(value):
        raise unexpected(name, "a number in every entry", "masked entries")
    try:
        array = np.asarray(value)
    except ValueError:
        raise unexpected(name, "a rectangular array", reprlib.repr(value)) from None
    if array.dtype.kind not in "iufc":
        raise unexpected(name, "numbers", reprlib.repr(value))
    if real and array.dtype.kind == "c":
        require(name, "real numbers", array, array.imag == 0)
        array = array.real
    array = array.astype(float if real else complex, order="C")
    count = len(axes.split())
    if array.ndim < count or 0 in array.shape[array.ndim - count :]:
        expected = f"shape (..., {', '.join(axes.split())}), none of them 0"
        raise unexpected(name, expected, f"shape {array.shape}")
    parts = array.reshape(-1).view(float)
    if not -LARGEST <= parts.min(initial=0) <= parts.max(initial=0) <= LARGEST:
        require(name, f"finite numbers up to {LARGEST:g}", parts, np.abs(parts) <= LARGEST)
    array.flags.writeable = False
    return array


def _has_masked(value: object, depth: int = MOST_AXES) -> bool:
    """`np.asarray` would use whatever lies under a mask, also in a list of arrays."""
    if isinstance(value, np.ndarray):
        return type(value) is not np.ndarray and bool(np.ma.is_masked(value))
    if not isinstance(value, Sequence) or isinstance(value, str | bytes | memoryview) or not depth:
        return False
    if {float, int}.issuperset(map(type, value)):
        return False
    return any(_has_masked(item, depth - 1) for item in value)


def positive_array(name: str, value: ArrayLike) -> Array:
    array = finite_array(name, value)
    require(name, f"positive numbers from {1 / LARGEST:g}", array, array >= 1 / LARGEST)
    return array


def count_array(name: str, value: ArrayLike, least: int = 1) -> Array:
    array = finite_array(name, value)
    require(name, f"whole numbers from {least}", array, (array >= least) & (array % 1 == 0))
    return array


def whole_number(name: str, value: ArrayLike, least: int = 1) -> int:
    if (array := count_array(name, value, least)).ndim:
        raise unexpected(name, "one whole number", reprlib.repr(value))
    return int(array)


def true_or_false(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise unexpected(name, "True or False", reprlib.repr(value))
    return bool(value)


def require(name: str, expected: str, values: Array, holds: Array) -> None:
    """Raise with the first of `values` for which `holds` is false."""
    if not holds.all():
        raise unexpected(name, expected, values[~holds].flat[0])


def common_shape(shapes: dict[str, tuple[int, ...]]) -> tuple[int, ...]:
    """The shape to which the arguments' leading axes broadcast."""
    common: tuple[int, ...] = ()
    for name, shape in shapes.items():
        try:
            common = np.broadcast_shapes(common, shape) if shape and common else shape or common
        except ValueError:
            raise unexpected(name, f"leading axes that broadcast with {common}", shape) from None
    return common
