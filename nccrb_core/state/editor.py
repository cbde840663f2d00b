"""The state of the array editor."""

from dataclasses import replace
from typing import Annotated, Literal, Self, get_args

import numpy as np
from pydantic import AfterValidator, Field, StrictBool, model_validator
from scipy.constants import speed_of_light

from ..bounds.kinds import Kind
from ..caching import cached_property
from ..geometry.generators import line, separable
from ..geometry.sphere import spacings
from . import parameters as p
from .design import (
    Design,
    LengthUnit,
    Names,
    Positions,
    Reference,
    check_coordinates,
)
from .hardware import Elements
from .model import Model, one_of
from .plots import AngleUnit, Plots
from .standard import StandardArray, recognised

MOST_COMPARED, LONGEST_NAME = 4, 24
UNNAMED = "This design"
ANGLE_AXES = ("azimuth", "elevation", "angle", "distance")
# These three need near sources, a floor and a band.
OwnView = Literal["distance", "floor", "band"]
View = Literal["curves", "simulate", "target", "tolerances", "compare", "optimise", OwnView]
# With its pin and the compared arrays, a document must stay within its size.
MOST_PATTERN_CHARACTERS = 2_400_000

OPENING_DESIGN = Design(
    positions=separable(line(4, 1), line(3, 1)).tolist(),
    reference="centroid",
    unit="half_wavelength",
    frequency=2.4e9,
    speed=speed_of_light,
    modes=(),
    directions=((30, 20), (60, 35), (-120, 40)),
    powers=(0, 0, 0),
    phases=(0, 70, 30),
    correlation=0.3,
    snr=10,
    snapshots=50,
)


class OptimiserSettings(Model):
    bound: Literal[Kind.CRB, Kind.NC_CRB] = Kind.NC_CRB
    shape: Literal["disc", "rectangle"] = "disc"
    radius: Annotated[float, p.RADIUS] = 3
    width: Annotated[float, p.WIDTH] = 6
    height: Annotated[float, p.HEIGHT] = 4
    spacing: Annotated[float, p.LEAST_SPACING] = 1
    robust_phases: StrictBool = True
    sector: Annotated[float, p.SECTOR] = 15
    limit_sidelobes: StrictBool = True
    sidelobe: Annotated[float, p.SIDELOBE] = -5
    seed: Annotated[int, p.SEED] = 0

    @property
    def half_sizes(self) -> tuple[float, float]:
        disc = self.shape == "disc"
        return (self.radius, self.radius) if disc else (self.width / 2, self.height / 2)

    def around(self, design: Design) -> Self:
        """A disc that just holds the array, with a spacing that leaves it room to move."""
        sensors = design.sensors()
        closest = spacings(sensors).min()
        radius = np.clip(np.linalg.norm(sensors, axis=1).max(), p.RADIUS.low, p.RADIUS.high)
        return self.changed(
            shape="disc", radius=float(radius), spacing=float(min(self.spacing, closest / 2))
        )


def _printable(name: str) -> str:
    if not 0 < len(name.strip()) <= LONGEST_NAME or not name.isprintable():
        raise ValueError(f"a name has 1 to {LONGEST_NAME} characters, on one line")
    if name.strip() == UNNAMED:
        raise ValueError("that name stands for the array on the canvas: choose another")
    return name.strip()


class ComparedArray(Model):
    """An array kept for comparison. It is always judged with the page's sources and carrier."""

    name: Annotated[str, AfterValidator(_printable)]
    positions: Positions
    reference: Reference
    unit: LengthUnit
    elements: Elements = Elements()
    names: Names = ()

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        check_coordinates(self.positions, self.reference)
        return self

    @classmethod
    def of(cls, name: str, design: Design) -> Self:
        fields = {field: getattr(design, field) for field in cls.model_fields if field != "name"}
        return cls(name=name, **fields)


class Editor(Plots):
    AXES = p.DESIGN_AXES

    design: Design
    pinned: Design | None = None
    # The compared arrays. The field keeps the name under which links and files store it.
    rivals: Annotated[tuple[ComparedArray, ...], Field(max_length=MOST_COMPARED)] = ()
    axis: Annotated[str, one_of(p.DESIGN_AXES)] = "snr"
    unit: AngleUnit = "deg"
    view: View = "curves"
    optimiser: OptimiserSettings = OptimiserSettings()
    backdrop: Literal["beam", "crb", "nc_crb", "around", "music", "nc_music"] = "beam"
    side: Literal["top", "front", "side"] = "top"
    layer: Literal["none", "crb", "nc_crb"] = "none"
    source: Annotated[int, Field(strict=True, ge=0, lt=p.MAX_SOURCES)] = 0
    standard: StandardArray | None = None  # the one that was last chosen
    snap: StrictBool = False
    snap_step: Annotated[float, p.SNAP_STEP] = 0.5

    @model_validator(mode="after")
    def _names_differ(self) -> Self:
        if len({array.name for array in self.compared}) < len(self.compared):
            raise ValueError("each array that is kept needs a name of its own")
        tables = (
            each.elements.table for each in (self.design, self.pinned, *self.compared) if each
        )
        if sum(len(text) for t in tables if t for text in t.elements) > MOST_PATTERN_CHARACTERS:
            raise ValueError("these arrays’ patterns are too large together: remove a kept array")
        if self.view not in self.views:  # the model is frozen, so the field is set directly
            vars(self)["view"] = "curves"
        return self

    @property
    def views(self) -> list[str]:
        design = self.design
        own = {"distance": design.distances, "floor": design.floor, "band": design.band}
        return [name for name in get_args(View) if own.get(name, True)]

    @property
    def setup(self) -> Design:
        return self.design

    @property
    def compared(self) -> tuple[ComparedArray, ...]:
        return self.rivals

    @cached_property
    def standard_array(self) -> StandardArray | None:
        """The one that the sensors form now."""
        return recognised(self.design, self.standard)

    @property
    def chosen_source(self) -> int:
        """Undo and deletion may leave `source` past the end."""
        return min(self.source, self.design.source_count - 1)

    @property
    def shown_unit(self) -> AngleUnit:
        """The chosen unit, where it is possible.

        A source with no real direction forces μ. Otherwise any but an ideal design forces degrees.
        """
        if not self.design.has_directions:
            return "rad"
        return self.unit if self._is_ideal else "deg"

    @property
    def ignores_hardware(self) -> bool:
        """Whether some pattern or tolerance is left out, because a source has no real direction."""
        design, pinned = self.design, self.pinned
        if not design.has_directions and not self._is_ideal:
            return True
        in_mu = self.shown_unit == "rad"
        return bool(in_mu and pinned and not pinned.has_directions and not pinned.is_ideal)

    @property
    def _is_ideal(self) -> bool:
        return self.design.is_ideal and all(each.elements.is_isotropic for each in self.compared)

    @property
    def seen_axes(self) -> list[int]:
        """The coordinates that run across and up the canvas."""
        sides = {"top": [0, 1], "front": [0, 2], "side": [1, 2]}
        return sides[self.side if self.design.dimensions == 3 else "top"]

    @cached_property
    def axes(self) -> dict[str, p.Parameter]:
        if self.shown_unit == "rad":
            return {n: each for n, each in self.AXES.items() if n not in ANGLE_AXES}
        design = self.design
        around, up = design.angle_parameters
        low, whose = design.naming.lowest_azimuth, " of source 1" * (design.source_count > 1)
        half_span = 90 if design.convention.startswith("radar") else 180
        around = replace(around, low=low + 180 - half_span, high=low + 180 + half_span)
        up = replace(up, low=-90, high=180 if design.dimensions == 3 and up.high > 90 else 90)
        named = {each.name: replace(each, title=each.title + whose) for each in (around, up)}
        if design.distances:
            named["distance"] = _distance_axis(design, whose)
        left_out = {"separation", "distance"} - named.keys()
        return {n: named.get(n, each) for n, each in self.AXES.items() if n not in left_out}

    @property
    def shown_axis(self) -> str:
        """If the chosen axis does not apply, the separation in the other unit, or else the SNR."""
        other = {"separation": "angle", "angle": "separation"}.get(self.axis, "snr")
        return self.axis if self.axis in self.axes else other


def _distance_axis(design: Design, whose: str) -> p.Parameter:
    """From just outside the array to well past the start of its far field."""
    first, least = design.distances[0], min(design.distances)
    radius = max(float(np.linalg.norm(design.sensors(), axis=1).max()), 1e-3)
    low = min(2 * radius * design.half_wavelength * first / least, first / 2)
    high = max(max(100 * radius**2, 1000 * radius) * design.half_wavelength, 3 * first)
    low, high = (float(np.clip(end, p.DISTANCE.low, p.DISTANCE.high)) for end in (low, high))
    title, unit = p.DISTANCE.title + whose, design.unit_symbol
    return replace(p.DISTANCE, title=title, unit=unit, low=low, high=high)
