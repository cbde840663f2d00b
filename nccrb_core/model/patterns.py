"""Element patterns: each sensor's complex amplitude f, as a function of direction."""

import reprlib
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..batching import diagonal, norms, rms, unit_scale
from ..checks import EPS, Array, finite_array
from ..errors import unexpected
from ..geometry.sphere import evenly_spread, tangent_pairs

# An n·u below this is a right angle that rounding has moved, which matters to a steep pattern.
GRAZING = 16 * EPS
# The steps of central differences, in rad: one for searches, and several for the bounds.
# Those have no simple ratio, or the slopes of a rounded f would often agree by chance.
_QUICK_STEP, _CHECKED_STEPS = 1e-4, 2.0**-5 / 7.87 ** np.arange(7)
# A pattern that only hides some directions still needs a few candidates in front and behind.
_LEAST_EXTENT = 0.25


class PowerLaw(NamedTuple):
    """f = ((n·u − edge) / (1 − edge))^q where n·u > edge, and 0 elsewhere."""

    edge: float
    q: float

    def amplitude(self, cosines: ArrayLike) -> Array:
        return self._power(cosines, self.q)

    def slope(self, cosines: ArrayLike) -> Array:
        return self.q / (1 - self.edge) * self._power(cosines, self.q - 1)

    def _power(self, cosines: ArrayLike, exponent: float) -> Array:
        base = np.asarray(cosines, float)
        if self.edge:
            base = (base - self.edge) / (1 - self.edge)
        return np.asarray(np.power(base, exponent, out=np.zeros(np.shape(base)), where=base > 0))


class Pattern(ABC):
    """A new pattern needs only `values`. The rest follows numerically, unless it knows better.

    `vectors` are unit vectors (..., n, 3). `normals` (..., M, 3) are the unit vectors that the
    sensors face, or zeros for a pattern that needs no facing.
    """

    needs_facing: ClassVar[bool] = False
    # Two responses are the same, for all that is known of f, if they correlate by this much.
    same_level: ClassVar[float] = 1 - 1e-12

    @abstractmethod
    def values(self, vectors: Array, normals: Array) -> Array:
        """(..., n, M): each sensor's f, phased to its own position."""

    def gradient(self, vectors: Array, normals: Array) -> Array:
        """(..., n, 3, M): of f in u. Only its part along the sphere has a meaning."""
        tangents = tangent_pairs(vectors)
        return np.asarray(tangents.mT @ self._differences(vectors, tangents, normals, _QUICK_STEP))

    def checked_gradient(self, vectors: Array, normals: Array) -> tuple[Array, Array]:
        """The gradient with all the digits that can be had, and its RMS error (..., n).

        A long step is inexact where f is sharp, and a short one where f is noisy. So, as in
        Ridders' method, each slope is taken where the extrapolations of two steps agree best.
        """
        tangents = tangent_pairs(vectors)

        def extrapolated(step: float) -> Array:
            short, long = (
                self._differences(vectors, tangents, normals, h) for h in (step, 2 * step)
            )
            return (4 * short - long) / 3

        slopes = np.array([extrapolated(step) for step in _CHECKED_STEPS])
        errors = np.abs(np.diff(slopes, axis=0))
        # Noise that shows at a short step is there at the longer ones too, in proportion. So the
        # shortest step only measures it.
        steps = _CHECKED_STEPS[1:].reshape(-1, *[1] * (errors.ndim - 1))
        errors = (np.maximum.accumulate((errors * steps)[::-1])[::-1] / steps)[:-1]
        # Where f changes on both sides but not within a short step, it is a staircase.
        here = self.values(vectors, normals)[..., None, :]
        sides = self._either_side(vectors, tangents, normals, 2 * _CHECKED_STEPS[0])
        changes = (sides[0] != here) & (sides[1] != here)
        errors[1:][changes & (slopes[2:-1] == 0)] = np.inf

        best = np.take_along_axis(slopes, errors.argmin(axis=0)[None], axis=0)[0]
        return tangents.mT @ best, rms(errors.min(axis=0)).max(axis=-1)

    def _differences(self, vectors: Array, tangents: Array, normals: Array, step: float) -> Array:
        """(..., n, 2, M): central differences along both tangents."""
        ahead, behind = self._either_side(vectors, tangents, normals, step)
        return np.asarray((ahead - behind) / (2 * step))

    def _either_side(
        self, vectors: Array, tangents: Array, normals: Array, step: float
    ) -> list[Array]:
        """f (..., n, 2, M) a step ahead along both tangents, and a step behind."""
        sides = np.sin(step) * np.concatenate([tangents, -tangents], axis=-2)
        around = np.cos(step) * vectors[..., None, :] + sides
        return np.split(self.values(around, normals[..., None, :, :]), 2, axis=-2)

    def own_values(self, vectors: Array, normals: Array) -> Array:
        """(..., M): each sensor's f along a vector of its own, (..., M, 3)."""
        return diagonal(self.values(vectors, normals[..., None, :, :]))

    def own_gradient(self, vectors: Array, normals: Array, checked: bool) -> tuple[Array, Array]:
        """(..., M, 3): likewise the gradient. If it is `checked`, its RMS error (...) follows."""
        gradient, error = self._maybe_checked(vectors, normals[..., None, :, :], checked)
        return gradient.diagonal(0, -3, -1).mT, error.max(axis=-1)

    def _maybe_checked(self, vectors: Array, normals: Array, checked: bool) -> tuple[Array, Array]:
        if checked:
            return self.checked_gradient(vectors, normals)
        return self.gradient(vectors, normals), np.zeros(vectors.shape[:-1])

    def unmeasured(self, vectors: Array, tangents: Array) -> Array | None:
        """(...): why f or its slopes along tangents (..., U, 3) are not known, or else ""."""
        return None

    @property
    def samples(self) -> Array:
        """(n, 3): unit vectors all over the directions in which f is known."""
        return evenly_spread(256)

    @property
    def terms(self) -> int:
        """For the cost model: how many terms are summed for one value."""
        return 0

    def extent(self, normals: Array) -> float:
        """The length, in half wavelengths, of a line whose response changes as quickly as f.

        A search grid must be as fine as for an array that is this much larger.
        """
        vectors = self.samples
        values = self.values(vectors, normals)
        scale = unit_scale(values)[..., None]
        unit, slopes = values[:, None] * scale, self.gradient(vectors, normals) * scale
        slopes = slopes - unit * np.vecdot(unit, slopes)[..., None] / values.shape[-1]
        # Beside a null that all sensors share the slope has no limit, so the top is left out.
        steepness = np.quantile(norms(rms(slopes))[values.any(axis=1) | ~values.any()], 0.9)
        return _LEAST_EXTENT + float(steepness) * 12**0.5 / np.pi

    def is_common(self, normals: Array) -> bool:
        """Whether all sensors are known to have the same f."""
        return False

    @property
    def power_law(self) -> PowerLaw | None:
        """The formula for extended precision, if there is one."""
        return None


class AxialPattern(Pattern):
    """A real pattern that depends only on the angle from the way that a sensor faces."""

    needs_facing: ClassVar[bool] = True

    @property
    @abstractmethod
    def _law(self) -> PowerLaw: ...

    def amplitude(self, cosines: ArrayLike) -> Array:
        """f at each n·u."""
        return self._law.amplitude(cosines)

    def slope(self, cosines: ArrayLike) -> Array:
        """df/d(n·u). At the edge of the pattern it is that of the side behind, 0."""
        return self._law.slope(cosines)

    @property
    def _latest(self) -> Mapping[str, object]:
        """The members of the last subclass that defines `amplitude` or `slope`, or the object's."""
        members = map(vars, (self, *type(self).__mro__))
        return next(each for each in members if "amplitude" in each or "slope" in each)

    @property
    def power_law(self) -> PowerLaw | None:
        return self._law if self._latest.get("slope") is AxialPattern.slope else None

    def values(self, vectors: Array, normals: Array) -> Array:
        return np.asarray(self.amplitude(_cosines(vectors, normals)))

    def gradient(self, vectors: Array, normals: Array) -> Array:
        if "slope" not in self._latest:  # an inherited slope belongs to another amplitude
            return super().gradient(vectors, normals)
        slopes = self.slope(_cosines(vectors, normals))
        return np.asarray(slopes[..., None, :] * normals.mT[..., None, :, :])

    def checked_gradient(self, vectors: Array, normals: Array) -> tuple[Array, Array]:
        if "slope" not in self._latest:
            return super().checked_gradient(vectors, normals)
        gradient = self.gradient(vectors, normals)
        return gradient, EPS * rms(gradient).max(axis=-1)

    def own_values(self, vectors: Array, normals: Array) -> Array:
        return self.values(vectors[..., None, :], normals[..., None, :, None, :])[..., 0, 0]

    def own_gradient(self, vectors: Array, normals: Array, checked: bool) -> tuple[Array, Array]:
        alone = vectors[..., None, :], normals[..., None, :, None, :]
        gradient, error = self._maybe_checked(*alone, checked)
        return gradient[..., 0, :, 0], error.max(axis=(-2, -1))

    def extent(self, normals: Array) -> float:
        if (law := self.power_law) is None:
            return super().extent(normals)
        if self.is_common(normals):
            return _LEAST_EXTENT if law.edge > -1 else 0
        return _LEAST_EXTENT + (law.q**0.5 if law.edge > -1 else 0)

    def is_common(self, normals: Array) -> bool:
        return bool(np.ptp(normals, axis=0).max() < 1e-12)


@dataclass(frozen=True)
class Cosine(AxialPattern):
    """The element pattern f = max(n·u, 0)^q, for a sensor that faces n and a source along u.

    The sensor receives nothing from its horizon or from behind. A patch antenna has q near 1.

    Args:
        q: the exponent of the amplitude, 0 or more.

    Example:
        >>> from nccrb_core import Cosine
        >>> Cosine(2).amplitude([1, 0.5, -0.5]).tolist()  # at 0°, 60° and 120° from n
        [1.0, 0.25, 0.0]
    """

    q: float

    def __post_init__(self) -> None:
        q = finite_array("q", self.q)
        if q.ndim or q < 0:
            raise unexpected("q", "one number of 0 or more", reprlib.repr(self.q))
        object.__setattr__(self, "q", float(q))

    @property
    def _law(self) -> PowerLaw:
        return PowerLaw(0, self.q)


@dataclass(frozen=True)
class Cardioid(AxialPattern):
    """The element pattern f = (1 + n·u)/2, for a sensor that faces n and a source along u.

    It takes no arguments. Its only null is straight behind the sensor.

    Example:
        >>> from nccrb_core import Cardioid
        >>> Cardioid().amplitude([1, 0, -1]).tolist()  # in front, to the side and behind
        [1.0, 0.5, 0.0]
    """

    @property
    def _law(self) -> PowerLaw:
        return PowerLaw(-1, 1)


def _cosines(vectors: Array, normals: Array) -> Array:
    cosines = vectors @ normals.mT
    return np.where(np.abs(cosines) <= GRAZING, 0, cosines)
