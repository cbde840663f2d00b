"""The user's own element patterns."""

import reprlib
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Array, finite_array
from ..errors import unexpected
from .patterns import Pattern


@dataclass(frozen=True)
class CustomPattern(Pattern):
    """Element patterns from a function of your own: aₘ(u) = fₘ(u) exp(jπ kₘ·u).

    Pass it as the `pattern` of a `DirectionScenario`, without a `facing`. Each fₘ is phased to its
    own sensor's position, and moves with that sensor. The SNR is that of a sensor with |f| = 1.

    Slopes are taken numerically, and bounds are right to 10⁻⁴. A scenario too ill-conditioned for
    that raises `PrecisionError`. ESPRIT does not apply, as it needs identical sensors.

    Args:
        f: takes unit vectors (..., 3) towards the source, and gives the complex amplitudes
            (..., M) of the M sensors. Searches call it for directions all over the sphere, so it
            must give 0, and not NaN, where a sensor receives nothing.

    Example:
        Two crossed dipoles at one place, which find the azimuth from their amplitudes alone:

        >>> import numpy as np
        >>> from nccrb_core import CustomPattern, DirectionScenario, crb
        >>> dipoles = CustomPattern(lambda u: u[..., :2])
        >>> scenario = DirectionScenario(
        ...     np.zeros((2, 3)), [[30, 0]], [0], [[1]], 50, 0.01, "azimuth", pattern=dipoles
        ... )
        >>> print(f"{crb(scenario).rmse:.4f} rad")
        0.0100 rad
    """

    f: Callable[[Array], ArrayLike]

    def __post_init__(self) -> None:
        if not callable(self.f):
            raise unexpected("f", "a function of unit vectors (..., 3)", reprlib.repr(self.f))

    def values(self, vectors: Array, normals: Array) -> Array:
        flat, sensors = vectors.reshape(-1, 3).copy(), normals.shape[-2]
        found = self.f(flat) if len(flat) else np.zeros((0, sensors))
        values = finite_array("pattern", found, real=False)
        if values.shape not in ((len(flat), sensors), (len(flat), 1)):
            expected = f"shape ({len(flat)}, {sensors}) from f for {len(flat)} unit vectors"
            raise unexpected("pattern", expected, f"shape {values.shape}")
        return np.broadcast_to(values, (len(flat), sensors)).reshape(*vectors.shape[:-1], sensors)
