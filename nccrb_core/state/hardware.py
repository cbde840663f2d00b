"""What real sensors have beside a position: tolerances, a pattern and a facing."""

import math
from collections.abc import Sequence
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from ..checks import Array
from ..geometry.generators import MAX_SENSORS
from ..geometry.sphere import unit_vectors
from ..model.patterns import Cardioid, Cosine, Pattern
from ..model.tolerances import Tolerances
from . import parameters as p
from .model import Model
from .pattern_table import MOST_ELEMENTS, PatternTable, Vector

OUTLINE_POINTS = 28


class ToleranceSettings(Model):
    """Standard deviations of each sensor's errors. `position` is in the array's length unit."""

    position: Annotated[float, Field(strict=True, ge=0, le=p.COORDINATE.high)] = 0
    gain_db: Annotated[float, p.GAIN_ERROR] = 0
    phase_deg: Annotated[float, p.PHASE_ERROR] = 0

    def __bool__(self) -> bool:
        return bool(self.position or self.gain_db or self.phase_deg)

    def __hash__(self) -> int:
        return hash((self.position, self.gain_db, self.phase_deg))

    def checked(self, half_wavelength: float) -> None:
        if self.position > p.POSITION_ERROR.high * half_wavelength * (1 + 1e-9):
            raise ValueError(
                "a position tolerance can be at most a quarter of a wavelength, "
                "as the errors are taken to be small: lower it first"
            )

    def scaled(self, share: float) -> Self:
        """Rounded down to two digits, so that the values as they are written are small enough."""
        sizes = {name: size * share for name, size in self if size and share < 1}
        steps = {name: 10.0 ** (math.floor(math.log10(size)) - 1) for name, size in sizes.items()}
        return self.changed(
            **{n: float(f"{s // steps[n] * steps[n]:.2g}") for n, s in sizes.items()}
        )

    def in_core(self, half_wavelength: float = 1) -> Tolerances:
        return Tolerances(self.position / half_wavelength, self.gain_db, self.phase_deg)


class Elements(Model):
    """The sensors' common pattern and the rule for their facings, or a `table` from files.

    `aim` is "x", "y" or "z" for along that axis, "outwards" for away from the centroid, "level"
    for the same but horizontal, or "each" for the vectors in `facing`.
    """

    shape: Literal["isotropic", "cosine", "cardioid", "table"] = "isotropic"
    exponent: Annotated[float, p.EXPONENT] = 1
    aim: Literal["x", "y", "z", "outwards", "level", "each"] = "z"
    facing: Annotated[tuple[Vector, ...], Field(max_length=MAX_SENSORS)] = ()
    table: PatternTable | None = None  # it stays while another shape is tried

    @model_validator(mode="after")
    def _has_its_table(self) -> Self:
        if self.shape == "table" and not self.table:
            raise ValueError("there are no patterns from files: open some first")
        return self

    @property
    def is_isotropic(self) -> bool:
        return self.shape == "isotropic"

    @property
    def used_table(self) -> PatternTable | None:
        return self.table if self.shape == "table" else None

    def for_sensors(self, sensors: Sequence[int]) -> Self:
        """For an array whose sensors have the patterns that these had."""
        if not self.table:
            return self
        elements = self.table.of_sensors(sensors[:MOST_ELEMENTS])
        return self.changed(table=self.table.changed(elements=elements))

    @property
    def axial_pattern(self) -> Pattern | None:
        """The pattern, if it is one that faces some way."""
        if self.shape in ("isotropic", "table"):
            return None
        return Cosine(self.exponent) if self.shape == "cosine" else Cardioid()

    @property
    def outline(self) -> Array:
        """The pattern's amplitude all round a sensor, in equal steps from the way that it faces."""
        around = unit_vectors(np.linspace(0, 360, OUTLINE_POINTS, endpoint=False)[:, None] * [1, 0])
        if not (pattern := self.axial_pattern):
            return np.ones(OUTLINE_POINTS)
        return np.asarray(np.abs(pattern.values(around, np.eye(1, 3))[:, 0]))

    def normals(self, points: Array) -> Array:
        """(..., M, 3) unit vectors for sensors at `points`; +z where the rule gives none."""
        if self.aim in "xyz":
            return np.broadcast_to(np.eye(3)["xyz".index(self.aim)], (points.shape[-2], 3))
        if self.aim == "each":
            vectors = np.array(self.facing)
        else:
            offsets = points - points.mean(axis=-2, keepdims=True)
            vectors = offsets @ np.diag([1, 1, self.aim == "outwards"])[: points.shape[-1]]
        lengths = np.linalg.norm(vectors, axis=-1, keepdims=True)
        defined = lengths > 1e-9 * lengths.max()
        return np.where(defined, vectors / np.where(defined, lengths, 1), [0, 0, 1])

    def each_facing(self, normals: Array) -> Self:
        return self.changed(aim="each", facing=normals.clip(-1, 1).tolist())
