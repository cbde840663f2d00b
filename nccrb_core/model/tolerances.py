"""How far each sensor may be from its drawing, in position, gain and phase."""

import math
from dataclasses import dataclass

import numpy as np

from ..checks import Array, common_shape, finite_array, require

NEPERS_PER_DB = math.log(10) / 20
TOLERANCE_NAMES = ("position", "gain_db", "phase_deg")


@dataclass(frozen=True, eq=False)
class Tolerances:
    """How far the sensors may be from their drawing, as standard deviations.

    Each sensor's errors are independent, Gaussian and fixed over the snapshots. Pass this as the
    `tolerances` of a `DirectionScenario`. It is true if any tolerance is not zero.

    Args:
        position: in half wavelengths, along each of the three axes.
        gain_db: of the amplitude, in dB.
        phase_deg: in degrees. Each of the three is a number, or an array of batch axes.

    Example:
        >>> import numpy as np
        >>> from nccrb_core import DirectionScenario, Tolerances, crb
        >>> line = np.arange(8)[:, None] * [0, 1, 0]
        >>> ideal = DirectionScenario(line, [[0, 0]], [0], [[1]], 50, 0.1, "azimuth")
        >>> built = ideal.replace(tolerances=Tolerances(phase_deg=[0, 5]))
        >>> np.degrees(crb(built).rmse).round(2).tolist()
        [0.09, 0.26]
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

    def deviations(self) -> Array:
        """(..., 3): the three in half wavelengths, nepers and rad."""
        values = np.stack(np.broadcast_arrays(*self._values), axis=-1)
        return np.asarray(values * [1, NEPERS_PER_DB, np.pi / 180])

    @property
    def mismatch(self) -> float:
        """The variance that they give a sensor's response, over its square."""
        return float(((self.deviations() * [np.pi, 1, 1]) ** 2).sum())

    @property
    def _values(self) -> tuple[float | Array, ...]:
        return self.position, self.gain_db, self.phase_deg


NO_TOLERANCES = Tolerances()
