"""The far-field manifold of sensors that have an element pattern."""

from dataclasses import dataclass, replace

import numpy as np

from ..batching import adjoint, squared_magnitude, unit_scale
from ..caching import cached_property
from ..checks import Array
from ..errors import InputError
from .domain.directions import Directions
from .far_field import ESTIMATED_ANGLES, FarField
from .jacobians.axial import AxialJacobian
from .jacobians.jacobian import Jacobian
from .manifold import Manifold
from .patterns import Pattern


@dataclass(frozen=True, eq=False)
class PatternedFarField(FarField):
    """aₘ(u) = fₘ(u) exp(jπ kₘ·u), for the element pattern f."""

    pattern: Pattern
    normals: Array  # (..., M, 3): the unit vectors that the sensors face; zeros if f needs none

    def amplitudes(self, points: Array) -> Array:
        """(..., n, M): f."""
        return self.pattern.values(points[..., :3] / np.pi, self.normals)

    def _gradient(self, points: Array) -> Array:
        """(..., n, 3, M): of f in πu."""
        return self.pattern.gradient(points[..., :3] / np.pi, self.normals) / np.pi

    def sensor_response(self, points: Array) -> Array:
        return np.asarray(super().sensor_response(points) * self.amplitudes(points))

    def sensor_derivatives(self, points: Array) -> tuple[Array, Array]:
        return self._product_rule(points, self._gradient(points))

    def _product_rule(self, points: Array, gradient: Array) -> tuple[Array, Array]:
        (phasors, slopes), amplitudes = super().sensor_derivatives(points), self.amplitudes(points)
        slopes = slopes * amplitudes[..., None, :]
        slopes[..., :3, :] += phasors[..., None, :] * gradient
        return phasors * amplitudes, slopes

    @property
    def isotropic(self) -> bool:
        return False

    def coarse_response(self, points: Array) -> Array:
        amplitudes, phasors = self.amplitudes(points.astype(float)), super().coarse_response(points)
        single = np.complex64 if np.iscomplexobj(amplitudes) else np.float32
        by_sensor = phasors.reshape(*phasors.shape[:-1], self.sensors, self.samples)
        by_sensor *= (amplitudes * unit_scale(amplitudes)).astype(single)[..., None]
        return phasors

    def main_lobe_shape(self, points: Array) -> Array:
        """Each sensor counts by the power that it receives, and the patterns narrow the lobe."""
        amplitudes = self.amplitudes(points)
        scale = unit_scale(amplitudes) / self.sensors**0.5
        unit = amplitudes * scale
        weights = np.repeat(squared_magnitude(unit), self.samples, axis=-1) / self.samples
        offsets = self.centred.row_slopes - (weights @ self.centred.row_slopes)[..., None, :]
        shape = (weights[..., None] * offsets).mT @ offsets

        # The patterns add the least curvature that they have along any unknown. The lobe is then
        # never taken to be narrower than it is.
        region, own = self.domain.direction, points[..., : self.domain.direction.counts.coordinates]
        tangents = region.chart(own, 0 * own)[0][..., :3, :]
        tangents = tangents / np.linalg.norm(tangents, axis=-2, keepdims=True).clip(1e-9)
        slopes = self._gradient(points).mT @ tangents * scale[..., None]
        slopes = slopes - unit[..., None] * (unit.conj()[..., None, :] @ slopes)
        least = np.linalg.eigvalsh((adjoint(slopes) @ slopes).real)[..., :1, None]
        sensed = region.sensed_axes @ np.eye(own.shape[-1], points.shape[-1])
        return np.asarray(shape + least * (sensed.T @ sensed))

    @cached_property
    def regions(self) -> tuple[Directions]:
        return (replace(self._directions(), pattern=self.pattern, normals=self.normals),)

    def unmeasured(self, points: Array, tangents: Array) -> Array | None:
        return self.pattern.unmeasured(points[..., :3] / np.pi, tangents[..., :3])

    @property
    def work(self) -> int:
        return self.sensors + self.pattern.terms * (self.sensors + 24) // 48

    def check_searchable(self, parameters: Array) -> None:
        self._check_measured(parameters)
        seen = self.unit_response(self.domain.points(parameters)).any(axis=-1)
        if not seen.all():
            field = "facing" if self.pattern.needs_facing else "directions_deg"
            raise InputError(f"no sensor sees source {seen.argmin() + 1}", field)
        super().check_searchable(parameters)

    def _refuse_source(self, parameters: Array, source: int) -> None:
        """Patterns that differ may give what the phases do not."""
        jacobian = self.jacobian(parameters[[source]], np.zeros(1))
        (region,) = self.regions
        if not region.patterns_resolve or any(jacobian.blind_spots().reasons.flat):
            super()._refuse_source(parameters, source)
        number = region.set_numbers(region.points(parameters[source, :2]))
        if region.has_mirror_patterns(region.sets[number]):
            raise InputError(
                f"only the patterns find source {source + 1}, and they are the same for its mirror "
                "image: estimate another angle, or move the sensors apart",
                "estimate",
            )

    def plane_wave_form(self) -> tuple[Array, Array]:
        """A pattern that all sensors share only scales each source."""
        if self.pattern.is_common(self.normals):
            return super().plane_wave_form()
        if self.pattern.needs_facing:
            raise InputError(
                "the sensors face different ways, and ESPRIT needs two shifted parts of the "
                "array that respond alike",
                "facing",
            )
        message = "ESPRIT needs identical sensors, which a pattern of your own need not give"
        raise InputError(message, "pattern")

    @property
    def has_extended_precision(self) -> bool:
        return self.pattern.power_law is not None

    def jacobian(self, parameters: Array, phases: Array) -> Jacobian:
        if (law := self.pattern.power_law) is None:
            return Manifold.jacobian(self, parameters, phases)
        angles = ESTIMATED_ANGLES[self.estimate]
        return AxialJacobian(
            self.positions, self.grids, angles, parameters, phases, law, self.normals
        )

    def checked_derivatives(self, points: Array) -> tuple[Array, Array, Array]:
        gradient, error = self.pattern.checked_gradient(points[..., :3] / np.pi, self.normals)
        own = points[..., : points.shape[-1] - len(self.grids)]
        return *self._on_grids(points, *self._product_rule(own, gradient / np.pi)), error
