"""How far each sensor may be from its drawing, in position, gain and phase."""

import math
from dataclasses import dataclass

import numpy as np

from ..checks import Array, common_shape, finite_array, require

NEPERS_PER_DB = math.log(10) / 20
TOLERANCE_NAMES = ("position", "gain_db", "phase_deg")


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
