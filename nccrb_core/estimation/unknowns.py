"""A scenario's unknowns as the estimators meet them: where to look, and how far off they were.

Estimates are wave vectors (trials, d, R) in the coordinates of `in_mu`.
"""

from dataclasses import dataclass

import numpy as np

from ..batching import wrap
from ..caching import cached_property
from ..checks import Array
from ..errors import InputError
from ..geometry.aliasing import lattice_of, least_alias
from ..geometry.loci import Locus
from ..geometry.sphere import directions_of, unit_vectors
from ..geometry.symmetry import principal_axes
from ..model.directions import AnyScenario, DirectionScenario
from ..model.patterns import Cosine
from ..model.scenario import Scenario, steering
from .likelihood import manifold_in_mu
from .manifold import Elements, Manifold
from .regions import Box, Circles, Sphere


@dataclass(frozen=True)
class Pairs:
    """Every source against every estimate: (trials, d, d, ...)."""

    errors: Array  # in the scenario's unknowns
    offsets: Array  # in the coordinates of `in_mu`
    costs: Array


@dataclass(frozen=True)
class Frequencies:
    in_mu: Scenario
    face_alike, mismatch = True, 0.0

    @property
    def columns(self) -> Array:
        """A Ψ (M, d)."""
        return steering(self.in_mu.positions, self.in_mu.mu, self.in_mu.phases)

    @property
    def axes(self) -> Array:
        """Rows that span the coordinates in which the array has an extent."""
        return np.eye(self.in_mu.modes)

    @cached_property
    def manifold(self) -> Manifold:
        return manifold_in_mu(self.in_mu.positions)

    @cached_property
    def _lattice(self) -> Array:
        return lattice_of(self.in_mu.positions)

    def check(self) -> None:
        """Each estimator has its own words for a mode without extent."""

    def wave_vectors(self, points: Array) -> Array:
        return points

    def pairs(self, estimates: Array) -> Pairs:
        errors = least_alias(estimates[:, None] - self.in_mu.mu[:, None], self._lattice)
        return Pairs(errors, errors, (errors**2).sum(axis=-1))

    def mirrored(self, offsets: Array) -> Array:
        return np.zeros(offsets.shape[:-1], bool)


@dataclass(frozen=True)
class Directions:
    scenario: DirectionScenario

    @cached_property
    def in_mu(self) -> Scenario:
        return self.scenario.in_mu()

    @property
    def columns(self) -> Array:
        """A Ψ (sensors, d), of the array as it is drawn."""
        in_mu, amplitudes = self.in_mu, self._amplitudes
        amplitudes = np.repeat(amplitudes, in_mu.sensors // len(amplitudes), axis=0)
        return np.asarray(amplitudes * steering(in_mu.positions, in_mu.mu, in_mu.phases))

    @cached_property
    def face_alike(self) -> bool:
        """Then the pattern only scales each source."""
        scenario = self.scenario
        return scenario.pattern is None or bool(np.ptp(scenario.normals, axis=0).max() < 1e-12)

    @property
    def mismatch(self) -> float:
        """The variance that the tolerances give a response, relative to its square."""
        return float((self.scenario.tolerances.in_exponent() ** 2).sum())

    @property
    def _amplitudes(self) -> Array:
        return self.scenario.amplitudes(unit_vectors(self.scenario.directions_deg))

    @cached_property
    def _elements(self) -> Elements | None:
        """None if the pattern neither shapes the response nor hides a direction."""
        pattern = self.scenario.pattern
        if pattern is None or (self.face_alike and not isinstance(pattern, Cosine)):
            return None
        return Elements(pattern, self.scenario.normals)

    @cached_property
    def axes(self) -> Array:
        spatial, further = principal_axes(self.scenario.positions), len(self.scenario.grids)
        return np.vstack([np.pad(spatial, ((0, 0), (0, further))), np.eye(3 + further)[3:]])

    @cached_property
    def _loci(self) -> list[Locus]:
        scenario = self.scenario
        return [Locus.of(scenario.positions, u, scenario.estimate) for u in scenario.directions_deg]

    @cached_property
    def manifold(self) -> Manifold:
        self.check()
        positions = self.scenario.positions
        further = [Box(grid[:, None]) for grid in self.scenario.grids]
        pattern, elements = self.scenario.pattern, self._elements
        narrowing = pattern.q if isinstance(pattern, Cosine) and not self.face_alike else 0
        sharpness = 0.25 + narrowing**0.5 if elements else 0
        if self.scenario.estimate == "both":
            return Manifold((Sphere(positions, sharpness), *further), (), elements)
        each = np.pi * np.array([[locus.centre, *locus.spokes] for locus in self._loci])
        circles, quotas = np.unique(each, axis=0, return_counts=True)
        region = Circles(positions, circles[:, 0], circles[:, 1:], sharpness)
        return Manifold((region, *further), tuple(quotas.tolist()), elements)

    def check(self) -> None:
        """Raises `InputError` if the data leave an unknown open, a mirror aside."""
        estimate = self.scenario.estimate
        if any(np.ptp(grid) == 0 for grid in self.scenario.grids):
            raise InputError("a further mode has only one sample", "grids")
        for number, locus in enumerate(self._loci, 1):
            if not self._amplitudes[:, number - 1].any():
                raise InputError(f"no sensor sees source {number}", "facing")
            if locus.blind > 1 and not self.face_alike:
                message = "only the patterns tell these directions apart: the search needs phases"
                raise InputError(message, "positions")
            if locus.blind > 1 and estimate == "both":
                raise InputError("a line finds one angle, not two: estimate only one", "estimate")
            if locus.blind > 1:
                message = f"the response does not change with the {estimate} of source {number}"
                raise InputError(message, "estimate")

    def wave_vectors(self, points: Array) -> Array:
        return points if self.scenario.estimate == "both" else np.delete(points, 3, axis=-1)

    def pairs(self, estimates: Array) -> Pairs:
        """A mirror that looks alike is forgiven, as is a further mode's alias; no grating lobe."""
        scenario, true = self.scenario, self.in_mu.mu[:, None]
        found = estimates[..., :3] / np.pi
        sides = zip(self._loci, true[:, 0, :3] / np.pi, strict=True)
        u = np.stack([locus.nearest(found, side) for locus, side in sides], axis=1)
        if self._elements and not self.face_alike:
            own = np.stack([locus.nearest(found, found) for locus in self._loci], axis=1)
            seen, mirror = (self._elements.amplitudes(np.pi * each) for each in (own, u))
            u = np.where(np.abs(seen - mirror).max(axis=-1, keepdims=True) < 1e-6, u, own)
        further = estimates[:, None, :, 3:] - true[..., 3:]
        for mode, grid in enumerate(scenario.grids):
            further[..., [mode]] = least_alias(further[..., [mode]], lattice_of(grid[:, None]))
        offsets = np.concatenate([np.pi * u - true[..., :3], further], axis=-1)

        truth, angles = np.radians(scenario.directions_deg)[:, None], np.radians(directions_of(u))
        if scenario.estimate == "elevation":
            ahead = u[..., 0] * np.cos(truth[..., 0]) + u[..., 1] * np.sin(truth[..., 0])
            angles[..., 1] = np.arctan2(u[..., 2], ahead)
        errors = np.concatenate([wrap(angles - truth)[..., scenario.angles], further], axis=-1)
        # An estimate on another source's circle pays for the way to this one's.
        detours = np.pi * (u - found[:, None]) @ self.axes[:, :3].T
        return Pairs(errors, offsets, (offsets**2).sum(axis=-1) + (detours**2).sum(axis=-1))

    def mirrored(self, offsets: Array) -> Array:
        """Which estimates (trials, d) are off by half a radian in a way that no phase shows."""
        unsensed = offsets - offsets @ self.axes.T @ self.axes
        return np.asarray((np.linalg.norm(unsensed, axis=-1) > np.pi / 2) & (not self.face_alike))


Unknowns = Frequencies | Directions


def unknowns_of(scenario: AnyScenario) -> Unknowns:
    return (
        Directions(scenario) if isinstance(scenario, DirectionScenario) else Frequencies(scenario)
    )
