"""Which standard array a design's sensors form, so that the form for them can describe it."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Annotated, Self

import numpy as np
from pydantic import Field, StringConstraints

from ..checks import Array
from ..errors import InputError
from . import typed
from .arrays import GENERATORS
from .design import Design
from .model import Model, one_of

LONGEST_SETTING = 100_000  # a list of the most sensors, each with all its digits
Settings = Annotated[
    dict[
        Annotated[str, StringConstraints(max_length=40)],
        Annotated[str, StringConstraints(max_length=LONGEST_SETTING)],
    ],
    Field(max_length=20),
]


class StandardArray(Model):
    """A kind of array, and the text of each of its settings. Lengths are in the design's unit."""

    name: Annotated[str, one_of(GENERATORS)]
    settings: Settings

    @classmethod
    def of(cls, name: str, *values: float | Array) -> Self:
        """The values are in the order of the generator's arguments."""
        named = zip(GENERATORS[name].arguments, values, strict=True)
        texts = {each.parameter.name: typed.write_numbers(np.array(own)) for each, own in named}
        return cls(name=name, settings=texts)

    @classmethod
    def usual(cls, name: str, design: Design) -> Self:
        """At the design's wavelength. Sensors that have their own patterns keep their number."""
        found = cls.of(name, *(np.array(each.default) for each in GENERATORS[name].arguments))
        table = design.elements.table
        if table and not table.is_shared and "count" in found.settings:
            found = found.changed(settings=found.settings | {"count": str(len(design.positions))})
        return found.scaled(float(f"{design.half_wavelength:.4g}"))

    @property
    def title(self) -> str:
        return GENERATORS[self.name].title

    def values(self) -> list[float | Array]:
        return typed.read_settings(self.name, self.settings)

    def points(self) -> Array:
        return GENERATORS[self.name].build(*self.values())

    def scaled(self, factor: float) -> Self:
        named = zip(GENERATORS[self.name].arguments, self.values(), strict=True)
        return self.of(self.name, *(own * factor if each.is_length else own for each, own in named))


def recognised(design: Design, last: StandardArray | None) -> StandardArray | None:
    """None if the sensors were edited. `last` is tried first: a seed, say, cannot be guessed."""
    points = _in_space(design.points)
    # A flat array is stood up to face a radar's boresight.
    stood_up = [points @ design.frame[[1, 2, 0]].T] if design.convention.startswith("radar") else []
    for seen in (*stood_up, points):
        for candidate in filter(None, (last, *_guesses(seen))):
            with suppress(InputError):
                made = _in_space(candidate.points())
                if made.shape != seen.shape:
                    continue
                factor = np.abs(seen).max() / np.abs(made).max() if made.any() else 1
                if np.allclose(factor * made, seen, rtol=0, atol=1e-9 * np.abs(seen).max()):
                    found = candidate.scaled(float(factor))
                    found.values()  # this raises for a length that the form would refuse
                    return found
    return None


def _in_space(points: Array) -> Array:
    return np.pad(points, ((0, 0), (0, 3 - points.shape[1])))


def _guesses(points: Array) -> Iterator[StandardArray]:
    """The arrays that follow from the number of sensors, at any scale."""
    count, extents = len(points), np.ptp(points[:, :2], axis=0)
    yield StandardArray.of("ula", count, 1)
    columns = len(np.unique(points[:, 0]))
    if extents.all() and 1 < columns < count and not count % columns:
        sides = np.array([columns, count // columns])
        yield StandardArray.of("rectangle", *sides, *extents / (sides - 1))
    yield StandardArray.of("circle", count, 1)
    yield StandardArray.of("tetrahedron", 1)
