"""A pattern as a file holds it, and what the readers of all formats share."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...checks import Array
from ...errors import InputError
from ...model.series import Symmetry
from ..found import brief

POLARISATIONS = {
    "theta": "Eθ, vertical at the horizon",
    "phi": "Eφ, horizontal",
    "x": "along x at the zenith",
    "y": "along y at the zenith",
    "rhcp": "right-hand circular",
    "lhcp": "left-hand circular",
}
MOST_SAMPLES = 1_100_000  # of one pattern: a grid of 0.25°
MOST_BLOCKS = 20_000  # of one file
NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"


class Field(NamedTuple):
    """Complex values at angles in degrees. A table that names no polarisation has only ""."""

    theta: Array
    phi: Array
    components: dict[str, Array]

    @classmethod
    def of(cls, theta: Array, phi: Array, parts: Array) -> "Field":
        """From the real and imaginary parts (n, 4) of Eθ and of Eφ."""
        values = parts[:, ::2] + 1j * parts[:, 1::2]
        return cls(theta, phi, {"theta": values[:, 0], "phi": values[:, 1]})

    @property
    def polarisations(self) -> list[str]:
        if {"theta", "phi"} <= self.components.keys():
            return list(POLARISATIONS)
        return [name or "theta" for name in self.components]

    def component(self, name: str) -> tuple[Array, Symmetry | None]:
        """With how it goes on over the poles, if that is known.

        x and y are those of Ludwig's third definition, and the circular ones are made of them.
        """
        if name not in self.polarisations:
            held = " and ".join(map(repr, self.polarisations))
            raise InputError(f"it holds only the polarisation {held}", "polarisation")
        if not {"theta", "phi"} <= self.components.keys() and name not in ("theta", "phi"):
            return self.components[name], None
        if name in ("theta", "phi"):
            named = name in self.components
            return self.components[name * named], "odd" if named else None
        turned = np.exp(1j * np.radians(self.phi))
        x = self.components["theta"] * turned.real - self.components["phi"] * turned.imag
        y = self.components["theta"] * turned.imag + self.components["phi"] * turned.real
        weights = {"x": (1, 0), "y": (0, 1), "rhcp": (1, 1j), "lhcp": (1, -1j)}[name]
        return (weights[0] * x + weights[1] * y) / np.linalg.norm(weights), "ludwig"


@dataclass(frozen=True)
class Block:
    """One element at one frequency. Its numbers are only parsed if it is chosen."""

    element: str  # "" if the file has no other
    frequency: float | None  # in Hz
    read: Callable[[], Field]
    position: tuple[float, ...] | None = None  # in metres


def numbers(text: str, width: int, rows: int | None = None) -> Array:
    """(rows, width), from numbers between spaces. A count that does not fit is damage."""
    words = text.split(None, -1 if rows is None else rows * width)
    if rows is not None and len(words) != rows * width:
        found = "more" if len(words) > rows * width else f"only {len(words) // width:,}"
        raise InputError(f"it announces {rows:,} rows of {width} numbers, but has {found}")
    if len(words) % width:
        raise InputError(f"its rows should have {width} numbers each, and one is cut short")
    try:
        values = np.array(words, float)
    except ValueError:
        values = np.full(1, np.nan)
    if not (np.abs(values) < 1e100).all():
        is_number = re.compile(NUMBER).fullmatch
        word = next(w for w in words if not is_number(w) or not abs(float(w)) < 1e100)
        raise InputError(f"“{brief(word)}” stands where a finite number should")
    return values.reshape(-1, width)


def counts(*values: float) -> list[int]:
    """The numbers of angles of a grid."""
    if any(value < 1 or value % 1 for value in values):
        raise InputError("its numbers of angles are not whole numbers from 1")
    if np.prod(values, dtype=float) > MOST_SAMPLES:
        raise InputError(f"a pattern can have at most {MOST_SAMPLES:,} samples")
    return [int(value) for value in values]


def hertz(value: float) -> float:
    if not 1e-3 <= value <= 1e15:
        raise InputError(f"its frequency of {value:g} Hz is none that waves have")
    return float(value)
