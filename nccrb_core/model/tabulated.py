"""Element patterns that were measured or simulated, each as a Fourier series."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from ..batching import in_chunks, norms, rms
from ..caching import cached_property
from ..checks import EPS, Array
from ..errors import unexpected
from ..geometry.generators import grid_of
from ..geometry.sphere import unit_vectors
from .patterns import Pattern
from .series import SAME_ANGLE, Coverage, Series, has_sines, phi_terms, theta_terms

# At a pole the slope in φ is 0/0, so it is taken this far away, in rad.
_OFF_POLE = 1e-7
_MOST_KEPT = 32  # results, and directions in one
_NO_POLARISATION = (
    "the θ and φ polarisations have no meaning on the patterns’ z axis: read them as x or y"
)


@dataclass(frozen=True, eq=False)
class TabulatedPattern(Pattern):
    """What `read_patterns` gives: one series for each sensor, or one for all.

    It is 0 outside the coverage, where the bounds give a reason in place of a number.
    """

    elements: Sequence[Series] = field(repr=False)
    coverage: Coverage
    rotation: Array = field(default_factory=lambda: np.eye(3), repr=False)  # u in the files' axes

    same_level: ClassVar[float] = 1 - 1e-3

    @cached_property
    def _axes(self) -> Array:
        return np.asarray(self.coverage.axes @ self.rotation)

    @cached_property
    def _table(self) -> tuple[Array, Array, Array]:
        """The coefficients (E, Q) of the Q terms in use, and which term in θ and in φ each has."""
        count, width = np.max([each.coefficients.shape for each in self.elements], axis=0)
        whole = np.zeros((len(self.elements), 2, count, width), complex)
        for own, element in zip(whole, self.elements, strict=True):
            coefficients = element.regular(self.coverage).coefficients
            sines = has_sines(coefficients.shape[1], element.symmetry)
            own[:, : len(coefficients), : len(sines)] = coefficients * [[~sines], [sines]]
        whole = whole.reshape(len(whole), 2 * count, width)
        rows, columns = np.nonzero(whole.any(axis=0) | (np.eye(*whole.shape[1:]) > 0))
        return whole[:, rows, columns], rows, columns

    @cached_property
    def _centres(self) -> Array:
        return np.array([each.centre for each in self.elements]) @ self._axes

    @property
    def terms(self) -> int:
        return len(self._table[1])

    def _angles(self, vectors: Array) -> tuple[Array, Array]:
        x, y, z = np.moveaxis(vectors @ self._axes.T, -1, 0)
        return np.arctan2(np.hypot(x, y), z), np.arctan2(y, x)

    def _sums(self, theta: Array, phi: Array, slope: str, each_its_own: bool) -> Array:
        """(n, E): the series or its slope in "θ" or "φ", at angles (n, 1), or (n, E)."""
        coefficients, rows, columns = self._table
        count, width = np.max([each.coefficients.shape for each in self.elements], axis=0)
        parts = np.stack([coefficients.real, coefficients.imag], axis=-1)

        def summed(theta: Array, phi: Array) -> tuple[Array]:
            terms = theta_terms(theta.T.ravel(), count, slope == "θ").reshape(2 * count, -1)[rows]
            terms *= phi_terms(phi.T.ravel(), width, slope == "φ")[columns]
            if not each_its_own:
                return ((terms.T @ self._side_by_side).view(complex),)
            by_element = terms.reshape(len(terms), len(parts), -1).transpose(1, 2, 0)
            return ((by_element @ parts).view(complex)[..., 0].T,)

        return in_chunks(summed, [(theta, 1), (phi, 1)], 4 * len(rows) * theta.shape[1])[0]

    @cached_property
    def _side_by_side(self) -> Array:
        return np.ascontiguousarray(self._table[0].T).view(float)

    @cached_property
    def _recent(self) -> dict[Hashable, Array]:
        return {}

    def _evaluated(self, vectors: Array, with_gradient: bool) -> Array:
        """f (..., E), or its gradient (..., E, 3), for vectors (..., 1, 3) or (..., E, 3).

        Every bound of a page asks for the same few directions, so small results are kept.
        """
        if vectors[..., 0].size > _MOST_KEPT:
            return self._worked_out(vectors, with_gradient)
        key = with_gradient, vectors.shape, vectors.dtype, vectors.tobytes()
        if (found := self._recent.get(key)) is None:
            if len(self._recent) >= _MOST_KEPT:
                self._recent.clear()
            found = self._recent[key] = self._worked_out(vectors, with_gradient)
        return found.copy()

    def _worked_out(self, vectors: Array, with_gradient: bool) -> Array:
        shape, flat = vectors.shape[:-2], vectors.reshape(-1, *vectors.shape[-2:])
        theta, phi = self._angles(flat)
        phasors = np.exp(1j * np.pi * np.vecdot(flat, self._centres))
        if not self.coverage.is_whole:
            phasors *= self.coverage.holds(theta, phi)
        theta, own = theta.clip(_OFF_POLE, np.pi - _OFF_POLE), flat.shape[1] > 1
        values = self._sums(theta, phi, "", own)
        if not with_gradient:
            return np.asarray(values * phasors).reshape(*shape, len(self.elements))
        cos, sin = np.cos(phi), np.sin(phi)
        down = np.stack([np.cos(theta) * cos, np.cos(theta) * sin, -np.sin(theta)], axis=-1)
        around = np.stack([-sin, cos, 0 * cos], axis=-1) / np.sin(theta)[..., None]
        gradient: Array = self._sums(theta, phi, "φ", own)[..., None] * (around @ self._axes)
        if not self.coverage.is_cut:
            gradient += self._sums(theta, phi, "θ", own)[..., None] * (down @ self._axes)
        gradient = gradient + 1j * np.pi * values[..., None] * self._centres
        return np.asarray(gradient * phasors[..., None]).reshape(*shape, len(self.elements), 3)

    def _for_sensors(self, found: Array, normals: Array) -> Array:
        if (sensors := normals.shape[-2]) != len(self.elements) != 1:
            raise unexpected("pattern", f"1 or {sensors} elements", len(self.elements))
        return np.broadcast_to(found, (*found.shape[:-1], sensors))

    def values(self, vectors: Array, normals: Array) -> Array:
        return self._for_sensors(self._evaluated(vectors[..., None, :], False), normals)

    def gradient(self, vectors: Array, normals: Array) -> Array:
        return self._for_sensors(self._evaluated(vectors[..., None, :], True).mT, normals)

    def checked_gradient(self, vectors: Array, normals: Array) -> tuple[Array, Array]:
        gradient = self.gradient(vectors, normals)
        return gradient, EPS * rms(gradient).max(axis=-1)

    def own_values(self, vectors: Array, normals: Array) -> Array:
        self._for_sensors(np.zeros(1), normals)
        if len(self.elements) == 1:
            return self._evaluated(vectors[..., None, :], False)[..., 0]
        return self._evaluated(vectors, False)

    def own_gradient(self, vectors: Array, normals: Array, checked: bool) -> tuple[Array, Array]:
        if len(self.elements) == 1:
            gradient = self._evaluated(vectors[..., None, :], True)[..., 0, :]
        else:
            gradient = self._evaluated(vectors, True)
        return gradient, EPS * rms(gradient).max(axis=-1)

    def unmeasured(self, vectors: Array, tangents: Array) -> Array | None:
        (theta, phi), coverage = self._angles(vectors), self.coverage
        reasons = np.full(theta.shape, "", object)
        if not coverage.is_cut and any(each.symmetry == "odd" for each in self.elements):
            reasons[np.sin(theta) < np.radians(SAME_ANGLE)] = _NO_POLARISATION
        if coverage.is_cut:
            leaves = (np.abs(tangents @ self._axes[2]) > 1e-3 * norms(tangents)).any(axis=-1)
            message = f"the patterns are only {coverage.words}: ask for the one angle along it"
            reasons[np.broadcast_to(leaves, reasons.shape)] = message
        outside = f"a source lies outside the measured patterns, which cover {coverage.words}"
        reasons[~coverage.holds(theta, phi)] = outside
        return reasons

    @cached_property
    def samples(self) -> Array:
        low, high, start, width, _ = self.coverage
        shares = (np.arange(18) + 0.5) / 18
        heights = np.unique(90 - low - (high - low) * shares[::2])
        return np.asarray(unit_vectors(grid_of([start + width * shares, heights])) @ self._axes)

    def extent(self, normals: Array) -> float:
        return self._extent

    @cached_property
    def _extent(self) -> float:
        return super().extent(np.zeros((len(self.elements), 3)))

    def is_common(self, normals: Array) -> bool:
        return len(self.elements) == 1
