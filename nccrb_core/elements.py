"""What a real sensor adds to a point in space: its pattern, and how well it is calibrated."""

import math
import reprlib
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .checks import Array, common_shape, finite_array, require
from .errors import unexpected

NEPERS_PER_DB = math.log(10) / 20
TOLERANCE_NAMES = ("position", "gain_db", "phase_deg")


@dataclass(frozen=True)
class Cosine:
    """The amplitude max(n·u, 0)^q of a sensor that faces n: nothing at or behind its horizon."""

    q: float

    def __post_init__(self) -> None:
        q = finite_array("q", self.q)
        if q.ndim or q < 0:
            raise unexpected("q", "one number of 0 or more", reprlib.repr(self.q))
        object.__setattr__(self, "q", float(q))

    def amplitude(self, cosines: ArrayLike) -> Array:
        """f at each n·u."""
        return _power_in_front(cosines, self.q)

    def slope(self, cosines: ArrayLike) -> Array:
        """df/d(n·u). On the horizon it is that of the side behind, 0, whatever q is."""
        return self.q * _power_in_front(cosines, self.q - 1)


@dataclass(frozen=True)
class Cardioid:
    """The amplitude (1 + n·u)/2 of a sensor that faces n."""

    def amplitude(self, cosines: ArrayLike) -> Array:
        """f at each n·u."""
        return np.asarray(np.maximum(1 + np.asarray(cosines, float), 0) / 2)

    def slope(self, cosines: ArrayLike) -> Array:
        """df/d(n·u)."""
        return np.full(np.shape(cosines), 0.5)


Pattern = Cosine | Cardioid


@dataclass(frozen=True, eq=False)
class Tolerances:
    """Standard deviations of each sensor's errors: independent, Gaussian, fixed over the block.

    Each is a number, or an array whose axes are batch axes. True if any of them is not zero.

    Args:
        position: in half wavelengths, along each of the three axes.
        gain_db: of the amplitude, in dB.
        phase_deg: in degrees.
    """

    position: float | Array = 0.0
    gain_db: float | Array = 0.0
    phase_deg: float | Array = 0.0

    def __post_init__(self) -> None:
        arrays = {name: finite_array(name, getattr(self, name)) for name in TOLERANCE_NAMES}
        for name, array in arrays.items():
            require(name, "standard deviations of 0 or more", array, array >= 0)
            object.__setattr__(self, name, array if array.ndim else float(array))
        common_shape({name: array.shape for name, array in arrays.items()})

    def __bool__(self) -> bool:
        return any(np.count_nonzero(value) for value in self._values)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Tolerances) and all(
            map(np.array_equal, self._values, other._values)
        )

    def __hash__(self) -> int:
        return hash(tuple(float(np.sum(value)) for value in self._values))

    @property
    def batch_shape(self) -> tuple[int, ...]:
        shapes = [value.shape for value in self._values if isinstance(value, np.ndarray)]
        return np.broadcast_shapes(*shapes) if shapes else ()

    def at(self, shape: tuple[int, ...], index: int | tuple[int, ...]) -> "Tolerances":
        """The tolerances at one index of a batch of this shape."""
        if not self.batch_shape:
            return self
        return Tolerances(*(np.broadcast_to(value, shape)[index] for value in self._values))

    def in_exponent(self) -> Array:
        """(..., 3): what each does to the logarithm of a response, in rad, nepers and rad."""
        values = np.stack(np.broadcast_arrays(*self._values), axis=-1)
        return np.asarray(values * [np.pi, NEPERS_PER_DB, np.pi / 180])

    @property
    def _values(self) -> tuple[float | Array, ...]:
        return self.position, self.gain_db, self.phase_deg


NO_TOLERANCES = Tolerances()


def _power_in_front(cosines: ArrayLike, exponent: float) -> Array:
    cosines = np.asarray(cosines, float)
    return np.asarray(np.power(cosines, exponent, out=np.zeros(cosines.shape), where=cosines > 0))
