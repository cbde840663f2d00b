"""Lines, arrows and labels for the lessons' drawings. A point is a complex number."""

from collections.abc import Sequence

import numpy as np

from ...checks import Array
from ..results.curves import Series
from ..results.lessons import Area

Points = Sequence[complex] | Array


def strokes(role: str, *paths: Points) -> Series:
    points = np.concatenate([np.append(path, complex(np.nan, np.nan)) for path in paths])
    return Series("", role, points.real, points.imag)


def area(role: str, outline: Points, name: str = "") -> tuple[Series, Series]:
    """Its fill and its edge."""
    points = np.asarray(outline, complex)
    return Area("", role, points.real, points.imag), Series(name, role, points.real, points.imag)


def dots(role: str, points: Points) -> Series:
    return Series("", role, np.real(points), np.imag(points), "circle")


def labels(*placed: tuple[complex, str]) -> Series:
    points = np.array([point for point, _ in placed])
    return Series("", "label", points.real, points.imag, notes=tuple(text for _, text in placed))


def arc(centre: complex, radius: float, start: float = 0, end: float = 2 * np.pi) -> Array:
    return np.asarray(centre + radius * np.exp(1j * np.linspace(start, end, 37)))


def arrow(start: complex, end: complex, head: float) -> list[complex]:
    back = head * (start - end) / abs(start - end)
    return [start, end, end + back * (0.9 + 0.45j), end, end + back * (0.9 - 0.45j)]
