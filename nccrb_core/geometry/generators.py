"""Standard arrays. Lengths are in any one unit; each result is (M, 1) or (M, 2)."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..checks import Array
from ..errors import InputError
from ..state.parameters import COORDINATE, MAX_SENSORS, SEED, Parameter


def line(count: int, spacing: float) -> Array:
    return (np.arange(count)[:, None] - (count - 1) / 2) * spacing


def separable(x: Array, y: Array) -> Array:
    return grid_of([np.ravel(x), np.ravel(y)])


def outer_grid(points: Array, further: Array) -> Array:
    """Every row of `points` (..., M, R) beside every row of `further`."""
    repeated = np.repeat(points, len(further), axis=-2)
    return np.concatenate([repeated, np.tile(further, (*points.shape[:-1], 1))], axis=-1)


def grid_of(axes: list[Array]) -> Array:
    """Every combination of one value from each axis, one a row."""
    return np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, len(axes))


def _rectangle(columns: int, rows: int, x_spacing: float, y_spacing: float) -> Array:
    return _separable(line(columns, x_spacing), line(rows, y_spacing))


def _separable(x: Array, y: Array) -> Array:
    check_count(x.size * y.size)
    return separable(x, y)


def _circle(count: int, radius: float) -> Array:
    angle = 2 * np.pi * np.arange(count) / count
    unit = np.stack([np.cos(angle), np.sin(angle)], axis=1)
    return radius * np.where(np.abs(unit) < 1e-15, 0, unit)


def _arms(x: Array, y: Array) -> Array:
    return np.unique(np.vstack([separable(x, np.zeros(1)), separable(np.zeros(1), y)]), axis=0)


def _l_shape(along_x: int, along_y: int, spacing: float) -> Array:
    return _arms(np.arange(along_x) * spacing, np.arange(along_y) * spacing)


def _cross(along_x: int, along_y: int, spacing: float) -> Array:
    return _arms(line(along_x, spacing), line(along_y, spacing))


def _hexagon(rings: int, spacing: float) -> Array:
    check_count(3 * rings * (rings + 1) + 1)
    steps = separable(line(2 * rings + 1, 1), line(2 * rings + 1, 1))
    basis = np.array([[1, 0], [0.5, math.sqrt(3) / 2]])
    return np.asarray(spacing * steps[np.abs(steps.sum(axis=1)) <= rings] @ basis)


def _nested(inner: int, outer: int, spacing: float) -> Array:
    steps = np.concatenate([np.arange(inner), np.arange(1, outer + 1) * (inner + 1) - 1])
    return spacing * steps[:, None]


def _coprime(p: int, q: int, spacing: float) -> Array:
    if math.gcd(p, q) != 1:
        raise InputError(f"p and q must be coprime, but {math.gcd(p, q)} divides {p} and {q}")
    return spacing * np.union1d(np.arange(q) * p, np.arange(p) * q)[:, None]


def _random(count: int, radius: float, seed: int) -> Array:
    area, turn = np.random.default_rng(seed).random((2, count))
    points = radius * np.sqrt(area) * np.exp(2j * np.pi * turn)
    return np.stack([points.real, points.imag], axis=1)


def _mimo(transmit: Array, receive: Array) -> Array:
    """Sums that fall on one place all stay: each is a channel with noise of its own."""
    check_count(len(transmit) * len(receive))
    width = max(transmit.shape[1], receive.shape[1])
    first, second = (np.pad(a, ((0, 0), (0, width - a.shape[1]))) for a in (transmit, receive))
    return np.reshape(first[:, None] + second[None], (-1, width))


def check_count(count: int) -> None:
    if count > MAX_SENSORS:
        raise InputError(f"that makes {count:,} sensors, and the limit is {MAX_SENSORS:,}")


@dataclass(frozen=True)
class Setting:
    """A generator's argument. A list as `default` asks for a list, a nested one for points."""

    parameter: Parameter
    default: float | list[float] | list[list[float]]

    @property
    def is_length(self) -> bool:
        return not self.parameter.integer


@dataclass(frozen=True)
class Generator:
    title: str
    build: Callable[..., Array]
    settings: tuple[Setting, ...]


def _count(name: str, title: str, default: int) -> Setting:
    return Setting(Parameter(name, "", title, "", 1, MAX_SENSORS, integer=True), default)


def _length(name: str, title: str, default: float) -> Setting:
    return Setting(replace(COORDINATE, name=name, title=title, low=1e-9), default)


def _listed(name: str, title: str, default: list[float] | list[list[float]]) -> Setting:
    return Setting(replace(COORDINATE, name=name, title=title), default)


_SPACING = _length("spacing", "Spacing", 1)
_ARMS = (_count("along_x", "Along x", 5), _count("along_y", "Along y", 5), _SPACING)
_DISC = (_count("count", "Sensors", 9), _length("radius", "Radius", 1.5))
_GRID = (
    *(_count("columns", "Columns", 4), _count("rows", "Rows", 3)),
    *(_length("x_spacing", "x spacing", 1), _length("y_spacing", "y spacing", 1)),
)
_AXES = (_listed("x", "x values", [0.0, 1, 3, 4]), _listed("y", "y values", [0.0, 1, 2.5]))
_CHANNELS = (
    _listed("transmit", "Transmitters x y; …", [[0.0, 0.0], [4.0, 0.0], [2.0, 1.0]]),
    _listed("receive", "Receivers x y; …", [[float(x), 0.0] for x in range(4)]),
)
GENERATORS = {
    "ula": Generator("Uniform line (ULA)", line, (_count("count", "Sensors", 8), _SPACING)),
    "rectangle": Generator("Rectangular grid", _rectangle, _GRID),
    "separable": Generator("Separable non-uniform grid", _separable, _AXES),
    "circle": Generator("Circle", _circle, _DISC),
    "l": Generator("L", _l_shape, _ARMS),
    "cross": Generator("Cross", _cross, _ARMS),
    "hexagon": Generator("Hexagon", _hexagon, (_count("rings", "Rings", 2), _SPACING)),
    "nested": Generator(
        "Nested", _nested, (_count("inner", "Inner", 3), _count("outer", "Outer", 3), _SPACING)
    ),
    "coprime": Generator("Coprime", _coprime, (_count("p", "p", 3), _count("q", "q", 5), _SPACING)),
    "random": Generator("Random in a disc", _random, (*_DISC, Setting(SEED, 1))),
    "mimo": Generator("MIMO virtual array", _mimo, _CHANNELS),
}
