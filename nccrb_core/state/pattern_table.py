"""Patterns from files, as the document stores them: each element's coefficients in one text."""

import base64
import struct
import zlib
from collections.abc import Sequence
from functools import lru_cache
from typing import Annotated, Self

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from ..checks import Array
from ..model.series import SYMMETRIES, Coverage, Series
from ..model.tabulated import TabulatedPattern
from ..readers.patterns.assembly import STEP
from ..readers.patterns.fitting import HIGHEST_ORDER
from ..readers.patterns.samples import POLARISATIONS
from . import parameters as p
from .model import Model, at_most, one_of

MOST_ELEMENTS = 64
# The symmetry, the numbers of terms in θ and in φ, and the phase centre.
_HEAD = struct.Struct("<3B3d")
_LONGEST_TEXT, _FARTHEST_CENTRE = 24_000, 1e9


def packed(series: Series) -> str:
    """Multiples of `STEP`. Most are small, so bytes of one rank are kept together for zlib."""
    parts = np.ascontiguousarray(series.coefficients).view(float) / STEP
    steps = np.rint(parts.clip(-1e9, 1e9)).astype("<i4")
    unsigned = (steps << 1) ^ (steps >> 31)
    head = _HEAD.pack(SYMMETRIES.index(series.symmetry), *series.coefficients.shape, *series.centre)
    return base64.b64encode(
        head + zlib.compress(unsigned.view(np.uint8).reshape(-1, 4).T.tobytes())
    ).decode()


@lru_cache(maxsize=1024)  # every request of a page holds the same texts
def unpacked(text: str) -> Series:
    try:
        data = base64.b64decode(text, validate=True)
        symmetry, count, width, *centre = _HEAD.unpack_from(data)
        if not (0 < count <= HIGHEST_ORDER + 1 and width % 2 and width <= 2 * HIGHEST_ORDER + 1):
            raise ValueError
        inflater = zlib.decompressobj()
        ranks = np.frombuffer(
            inflater.decompress(data[_HEAD.size :], 8 * count * width + 1), np.uint8
        )
        unsigned = ranks.reshape(4, -1).T.copy().view("<u4").reshape(count, 2 * width).astype(int)
        if not inflater.eof or not np.abs(centre).max() <= _FARTHEST_CENTRE:
            raise ValueError
        parts = ((unsigned >> 1) ^ -(unsigned & 1)) * STEP
        return Series(parts.view(complex), SYMMETRIES[symmetry], np.array(centre))
    except (ValueError, IndexError, struct.error, zlib.error):
        raise ValueError("a stored element pattern is damaged") from None


def _readable(text: str) -> str:
    unpacked(text)
    return text


Packed = Annotated[str, Field(strict=True, max_length=_LONGEST_TEXT), AfterValidator(_readable)]
Angle = Annotated[float, Field(strict=True, ge=-720, le=720)]
Component = Annotated[float, Field(strict=True, ge=-1, le=1)]
Vector = tuple[Component, Component, Component]


class Covered(Model):
    """A `Coverage`."""

    theta_low: Angle = 0
    theta_high: Angle = 180
    phi_low: Angle = 0
    phi_width: Angle = 360
    plane: Angle | None = None

    @model_validator(mode="after")
    def _not_empty(self) -> Self:
        if not (0 <= self.theta_low <= self.theta_high <= 180 and 0 < self.phi_width <= 360):
            raise ValueError("the patterns cover no directions")
        return self

    @property
    def in_core(self) -> Coverage:
        return Coverage(**dict(self))


class PatternTable(Model):
    """Sensor i has element i, and any further sensors have the last one."""

    elements: Annotated[tuple[Packed, ...], at_most(MOST_ELEMENTS, "element patterns")]
    coverage: Covered = Covered()
    frequency: Annotated[float, p.FREQUENCY] | None = None
    polarisation: Annotated[str, one_of(POLARISATIONS)] = "theta"
    # From a direction in the array's axes to that in the files' own.
    rotation: tuple[Vector, Vector, Vector] = ((1, 0, 0), (0, 1, 0), (0, 0, 1))

    @model_validator(mode="after")
    def _is_rotation(self) -> Self:
        if np.abs(np.inner(self.rotation, self.rotation) - np.eye(3)).max() > 1e-9:
            raise ValueError("the patterns’ stored rotation is not a valid rotation")
        return self

    @property
    def is_shared(self) -> bool:
        return len(self.elements) == 1

    def of_sensors(self, sensors: Sequence[int]) -> tuple[str, ...]:
        last = len(self.elements) - 1
        return (
            tuple(self.elements[min(index, last)] for index in sensors) if last else self.elements
        )

    def pattern(self, sensors: Sequence[int], frame: Array) -> TabulatedPattern:
        """Of these sensors, for directions in the axes that are the rows of `frame`."""
        rotation = (np.array(self.rotation, float) @ frame.T).tobytes()
        return _pattern(self.of_sensors(sensors), self.coverage.in_core, rotation)

    def rotated(self, rotation: Array) -> Self:
        """With an array whose points p have become p @ rotation."""
        return self.changed(rotation=(self.rotation @ rotation).clip(-1, 1).tolist())


@lru_cache(maxsize=16)  # a pattern keeps the tables that it has worked out
def _pattern(elements: tuple[str, ...], coverage: Coverage, rotation: bytes) -> TabulatedPattern:
    matrix = np.frombuffer(rotation).reshape(3, 3)
    return TabulatedPattern(tuple(map(unpacked, elements)), coverage, matrix)
