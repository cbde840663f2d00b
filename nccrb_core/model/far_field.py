"""The manifold of an array in space, with the directions of distant sources as its unknowns."""

from dataclasses import dataclass
from typing import ClassVar, Literal

from ..caching import cached_property
from ..checks import Array
from ..errors import InputError
from ..geometry.symmetry import own_axes
from .domain.directions import Circles, Directions, Sphere
from .jacobians.isotropic import DirectionJacobian
from .jacobians.jacobian import ANGLE_NAMES, Jacobian
from .manifold import Manifold
from .plane_waves import PlaneWaves

Estimate = Literal["both", "azimuth", "elevation"]
# Which of azimuth and elevation are unknown.
ESTIMATED_ANGLES = {"both": [0, 1], "azimuth": [0], "elevation": [1]}


@dataclass(frozen=True, eq=False)
class FarField(PlaneWaves):
    """aₘ(u) = exp(jπ kₘ·u) for a unit vector u. A point begins with πu."""

    estimate: Estimate
    source_directions: Array  # (..., d, 2) in degrees; only a known angle is read

    grids_count: ClassVar[bool] = False

    @cached_property
    def regions(self) -> tuple[Directions]:
        return (self._directions(),)

    def _directions(self) -> Directions:
        if self.estimate == "both":
            return Sphere(self.positions)
        (unknown,) = ESTIMATED_ANGLES[self.estimate]
        return Circles(self.positions, unknown, self.source_directions)

    @property
    def shift_invariant(self) -> bool:
        return self.isotropic and self.estimate == "both"

    def check_searchable(self, parameters: Array) -> None:
        Manifold.check_searchable(self, parameters)
        (region,) = self.regions
        for source, number in enumerate(region.set_numbers(region.points(parameters[:, :2]))):
            if region.sets[number].unsensed > 1:
                self._refuse_source(parameters, source)

    def _refuse_source(self, parameters: Array, source: int) -> None:
        """The phases leave this source's direction open, and not only its side."""
        if self.estimate == "both":
            raise InputError("a line finds one angle, not two: estimate only one", "estimate")
        message = f"the response does not change with the {self.estimate} of source {source + 1}"
        raise InputError(message, "estimate")

    @property
    def own_axes(self) -> Array:
        """A line or a plane stays in its own."""
        return own_axes(self.positions)

    @property
    def unknown_names(self) -> list[str]:
        return [ANGLE_NAMES[i] for i in ESTIMATED_ANGLES[self.estimate]] + ["μ"] * len(self.grids)

    def jacobian(self, parameters: Array, phases: Array) -> Jacobian:
        angles = ESTIMATED_ANGLES[self.estimate]
        return DirectionJacobian(self.positions, self.grids, angles, parameters, phases)
