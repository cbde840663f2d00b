"""The user's own element patterns."""

import reprlib
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Array, finite_array
from ..errors import InputError, unexpected
from .patterns import Pattern


@dataclass(frozen=True)
class CustomPattern(Pattern):
    """Element patterns from a function of your own: aₘ(u) = fₘ(u) exp(jπ kₘ·u).

    Pass it as the `pattern` of a `DirectionScenario`, without a `facing`. Each fₘ is phased to its
    own sensor's position, and moves with that sensor. The SNR is that of a sensor with |f| = 1.

    Slopes are taken numerically, so f must be smooth: interpolate a table, and do not round.
    Bounds are right to 10⁻⁴, or else raise `PrecisionError`. ESPRIT does not apply, as it needs
    identical sensors.

    Args:
        f: takes unit vectors (..., 3) towards the source, and gives the complex amplitudes
            (..., M) of the M sensors, or (..., 1) if all have the same. Searches call it all over
            the sphere, so it must give 0, and not NaN, where a sensor receives nothing.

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
        try:
            values = finite_array("pattern", found, real=False)
        except InputError as error:
            hint = "where a sensor receives nothing, f must give 0"
            raise InputError(f"{error}; {hint}", "pattern") from None
        if values.shape not in ((len(flat), sensors), (len(flat), 1)):
            got = f"shape {values.shape} for unit vectors of shape {flat.shape}"
            raise unexpected("pattern", f"shape (..., {sensors}) from f", got)
        return np.broadcast_to(values, (len(flat), sensors)).reshape(*vectors.shape[:-1], sensors)

    def checked_gradient(self, vectors: Array, normals: Array) -> tuple[Array, Array]:
        """Also refuses an f that mixes its vectors up, as a norm without `axis=-1` does."""
        first = vectors.reshape(-1, 3)[:1]
        alone = self.values(first, normals)
        in_company = self.values(np.vstack([first, first, -first]), normals)[: len(first)]
        if np.abs(in_company - alone).max(initial=0) > 1e-4 * np.abs(alone).max(initial=0) + 1e-12:
            message = "the result of f for one vector depends on the others: use axis=-1 in f"
            raise InputError(message, "pattern")
        return super().checked_gradient(vectors, normals)
