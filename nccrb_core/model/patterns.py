"""What a real sensor adds to a point in space: its pattern, and how well it is calibrated."""

import reprlib
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Array, finite_array
from ..errors import unexpected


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


def _power_in_front(cosines: ArrayLike, exponent: float) -> Array:
    cosines = np.asarray(cosines, float)
    return np.asarray(np.power(cosines, exponent, out=np.zeros(cosines.shape), where=cosines > 0))
