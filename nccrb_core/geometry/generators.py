"""Standard arrays. Lengths are in any one unit; each result is (M, 1), (M, 2) or (M, 3)."""

import math

import numpy as np

from ..checks import Array
from ..errors import InputError
from .sphere import evenly_spread

MAX_SENSORS = 4096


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


def rectangle(columns: int, rows: int, x_spacing: float, y_spacing: float) -> Array:
    return separable_grid(line(columns, x_spacing), line(rows, y_spacing))


def separable_grid(x: Array, y: Array) -> Array:
    check_count(x.size * y.size)
    return separable(x, y)


def circle(count: int, radius: float) -> Array:
    angle = 2 * np.pi * np.arange(count) / count
    unit = np.stack([np.cos(angle), np.sin(angle)], axis=1)
    return radius * np.where(np.abs(unit) < 1e-15, 0, unit)


def sphere(count: int, radius: float) -> Array:
    """Nearly evenly spread, on a golden spiral."""
    return radius * evenly_spread(count)


def cylinder(count: int, rings: int, radius: float, spacing: float) -> Array:
    check_count(count * rings)
    return outer_grid(circle(count, radius), line(rings, spacing))


def tetrahedron(edge: float) -> Array:
    return np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]]) * edge / math.sqrt(8)


def _arms(x: Array, y: Array) -> Array:
    return np.unique(np.vstack([separable(x, np.zeros(1)), separable(np.zeros(1), y)]), axis=0)


def l_shape(along_x: int, along_y: int, spacing: float) -> Array:
    return _arms(np.arange(along_x) * spacing, np.arange(along_y) * spacing)


def cross(along_x: int, along_y: int, spacing: float) -> Array:
    return _arms(line(along_x, spacing), line(along_y, spacing))


def hexagon(rings: int, spacing: float) -> Array:
    check_count(3 * rings * (rings + 1) + 1)
    steps = separable(line(2 * rings + 1, 1), line(2 * rings + 1, 1))
    basis = np.array([[1, 0], [0.5, math.sqrt(3) / 2]])
    return np.asarray(spacing * steps[np.abs(steps.sum(axis=1)) <= rings] @ basis)


def nested(inner: int, outer: int, spacing: float) -> Array:
    steps = np.concatenate([np.arange(inner), np.arange(1, outer + 1) * (inner + 1) - 1])
    return spacing * steps[:, None]


def coprime(p: int, q: int, spacing: float) -> Array:
    if math.gcd(p, q) != 1:
        raise InputError(f"p and q must be coprime, but {math.gcd(p, q)} divides {p} and {q}")
    return spacing * np.union1d(np.arange(q) * p, np.arange(p) * q)[:, None]


def random_disc(count: int, radius: float, seed: int) -> Array:
    area, angle = np.random.default_rng(seed).random((2, count))
    points = radius * np.sqrt(area) * np.exp(2j * np.pi * angle)
    return np.stack([points.real, points.imag], axis=1)


def virtual_array(transmit: Array, receive: Array) -> Array:
    """Equal sums of positions all stay, as each is a channel with noise of its own."""
    check_count(len(transmit) * len(receive))
    width = max(transmit.shape[1], receive.shape[1])
    first, second = (np.pad(a, ((0, 0), (0, width - a.shape[1]))) for a in (transmit, receive))
    return np.reshape(first[:, None] + second[None], (-1, width))


def check_count(count: int) -> None:
    if count > MAX_SENSORS:
        raise InputError(f"that makes {count:,} sensors, and the limit is {MAX_SENSORS:,}")
