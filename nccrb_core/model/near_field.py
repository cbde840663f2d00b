"""The manifold of sources at a finite distance, whose wavefronts are spheres."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from ..batching import norms, stack_rows, unit_scale
from ..caching import cached_property
from ..checks import Array
from .domain.distances import Distances
from .domain.region import Region
from .far_field import FarField
from .manifold import Manifold
from .patterned import PatternedFarField

# A search may step onto a sensor, where the response has no limit. It stays this far off, over r.
_CLOSEST = 1e-12


class Paths(NamedTuple):
    """From each sensor k to each source r·u, as arrays (..., n, M). Lengths are over r."""

    curvature: Array  # 1/r, the same for all sensors
    along: Array  # k·u
    lengths: Array  # rₘ/r
    vectors: Array  # (..., n, M, 3): uₘ
    spherical: Array  # the response of isotropic sensors


@dataclass(frozen=True, eq=False)
class NearField(Manifold):
    """aₘ = (r/rₘ) fₘ(uₘ) exp(jπ (r − rₘ)), for a source at r·u from the phase reference.

    It lies rₘ from sensor m, in the direction uₘ. A point is that of the far field, and then the
    curvature of `Distances`. No formula here subtracts two lengths, so all keep their digits at
    any distance.
    """

    far: FarField  # the sensors' patterns and the question; its positions are not read
    distances: Distances
    scale: Array  # (..., 1): that of `distances`, in the unit of the positions

    @classmethod
    def of(cls, far: FarField, ranges: Array, estimate_range: bool) -> "NearField":
        radius = max(float(norms(far.positions).max()), 1e-9)
        distances = Distances(ranges, estimate_range, np.pi * radius / 2, radius)
        sensors = far.without_grids()
        return cls(far.positions, sensors, distances, np.full(1, distances.scale), grids=far.grids)

    @cached_property
    def _far(self) -> FarField:
        return self.far.moved(self.positions)

    @cached_property
    def regions(self) -> tuple[Region, ...]:
        # A mirror image keeps its distance only if the mirror also holds the phase reference.
        spanned = stack_rows(self.positions, np.zeros((1, 3)))
        return replace(self._far.regions[0], positions=spanned), self.distances

    def in_angles(self) -> Self:
        return replace(self, grids=(), distances=replace(self.distances, is_unknown=False))

    def at_frequencies(self, frequencies: Array) -> Self:
        distances = replace(self.distances, frequency=float(frequencies.max()))
        scale = self.scale * frequencies[..., None]
        return replace(super().at_frequencies(frequencies), distances=distances, scale=scale)

    def _paths(self, points: Array) -> Paths:
        u, k = points[..., None, :3] / np.pi, self.positions[..., None, :, :]
        curvature, along = (points[..., -1] / self.scale)[..., None], np.vecdot(k, u)
        paths = u - curvature[..., None] * k
        lengths = norms(paths).clip(_CLOSEST)
        shortening = (2 * along - curvature * np.vecdot(k, k)) / (1 + lengths)  # r − rₘ
        spherical = np.exp(1j * np.pi * shortening) / lengths
        return Paths(curvature, along, lengths, paths / lengths[..., None], spherical)

    def _amplitudes(self, paths: Paths) -> Array | float:
        if not isinstance(far := self.far, PatternedFarField):
            return 1
        return far.pattern.own_values(paths.vectors, far.normals)

    def _pattern_slopes(self, paths: Paths, checked: bool) -> tuple[Array, Array]:
        """∂f/∂(r·u) times r, as (..., n, M, 3), and its RMS error (..., n)."""
        if not isinstance(far := self.far, PatternedFarField):
            return np.zeros(3), np.zeros(paths.lengths.shape[:-1])
        gradient, error = far.pattern.own_gradient(paths.vectors, far.normals, checked)
        gradient = gradient - np.vecdot(paths.vectors, gradient)[..., None] * paths.vectors
        return gradient / paths.lengths[..., None], error

    def sensor_response(self, points: Array) -> Array:
        paths = self._paths(points)
        return np.asarray(paths.spherical * self._amplitudes(paths))

    def sensor_derivatives(self, points: Array) -> tuple[Array, Array]:
        return self._derivatives(points, checked=False)[:2]

    def checked_derivatives(self, points: Array) -> tuple[Array, Array, Array]:
        own = points[..., : points.shape[-1] - len(self.grids)]
        response, slopes, error = self._derivatives(own, checked=True)
        return *self._on_grids(points, response, slopes), error

    def _derivatives(self, points: Array, checked: bool) -> tuple[Array, Array, Array]:
        paths, k = self._paths(points), self.positions[..., None, :, :]
        response = paths.spherical * self._amplitudes(paths)
        turning, error = self._pattern_slopes(paths, checked)
        turning = turning * paths.spherical[..., None]
        slopes = self._rates(points, paths) * response[..., None, :]
        slopes[..., :3, :] += turning.mT / np.pi
        slopes[..., -1, :] -= np.vecdot(k, turning) / self.scale[..., None]
        return response, slopes, error

    def _rates(self, points: Array, paths: Paths) -> Array:
        """(..., n, K, M): the derivatives of the logarithm of `paths.spherical`."""
        (curvature, along, lengths, *_), k = paths, self.positions[..., None, :, :]
        rates = np.zeros((*lengths.shape[:-1], points.shape[-1], self.sensors), complex)
        rates[..., :3, :] = (k * ((1j + curvature / (np.pi * lengths)) / lengths)[..., None]).mT
        aside = k - along[..., None] * points[..., None, :3] / np.pi
        # This is (rₘ − r + k·u)·r. It has two forms, of which one is free of cancellation.
        ahead = 1 - curvature * along
        bulge = np.vecdot(aside, aside) / (lengths + np.abs(ahead))
        bulge = np.where(ahead > 0, bulge, (lengths - ahead) / np.maximum(curvature, 1e-100) ** 2)
        spreading = (along - curvature * np.vecdot(k, k)) / lengths
        rates[..., -1, :] = (spreading - 1j * np.pi * bulge) / (lengths * self.scale[..., None])
        return rates

    def position_derivatives(self, points: Array) -> Array:
        paths = self._paths(points[..., : points.shape[-1] - len(self.grids)])
        rates = paths.vectors * (1j * np.pi + paths.curvature / paths.lengths)[..., None]
        if not isinstance(self.far, PatternedFarField):
            return np.asarray(rates)
        amplitudes = np.asarray(self._amplitudes(paths))
        over = paths.curvature / np.where(amplitudes == 0, np.inf, amplitudes)
        return np.asarray(rates - self._pattern_slopes(paths, False)[0] * over[..., None])

    def main_lobe_shape(self, points: Array) -> Array:
        """Patterns only weigh the sensors, so the lobe is never taken as narrower than it is."""
        own = points[..., : points.shape[-1] - len(self.grids)]
        paths = self._paths(own)
        response = paths.spherical * self._amplitudes(paths)
        response, slopes = self._on_grids(
            points, response, self._rates(own, paths) * response[..., None, :]
        )
        scale = unit_scale(response) / self.rows**0.5
        unit, slopes = (response * scale)[..., None, :], slopes * scale[..., None]
        slopes = slopes - np.vecdot(unit, slopes)[..., None] * unit
        return np.asarray((slopes.conj() @ slopes.mT).real)

    def unmeasured(self, points: Array, tangents: Array) -> Array | None:
        if not isinstance(far := self.far, PatternedFarField):
            return None
        vectors = self._paths(points[..., : points.shape[-1] - len(self.grids)]).vectors
        each = far.pattern.unmeasured(vectors, tangents[..., None, :, :3])
        if each is None:
            return None
        return np.take_along_axis(each, (each != "").argmax(axis=-1)[..., None], axis=-1)[..., 0]

    def check_searchable(self, parameters: Array) -> None:
        super().check_searchable(parameters)
        self._far.check_searchable(parameters[:, :2])

    @property
    def work(self) -> int:
        terms = self.far.pattern.terms if isinstance(self.far, PatternedFarField) else 0
        return self.sensors * (12 + terms // 2)

    @property
    def own_axes(self) -> Array:
        return self._far.own_axes

    @property
    def unknown_names(self) -> list[str]:
        further = ["distance"] * self.distances.is_unknown + ["μ"] * len(self.grids)
        return self._far.unknown_names + further

    @property
    def no_prediction(self) -> str:
        return "the prediction needs a known distance" * self.distances.is_unknown
