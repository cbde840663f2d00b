"""The regions that a search stays in: a range of μ, and the sphere or circles of directions.

Each has `candidates` (G, K) to start from, their `cells`, which are coordinates in steps of that
grid, a `chart` of the ways in which points (..., K) can go, and the nearest point `within` it.
"""

from dataclasses import dataclass

import numpy as np

from ..batching import wrap
from ..caching import cached_property
from ..checks import Array
from ..geometry.aliasing import lattice_of
from ..geometry.generators import grid_of
from ..geometry.loci import spread_out
from ..geometry.symmetry import principal_axes


def _steps(extent: float) -> int:
    """Over 2π of μ, about four points on each lobe."""
    return int(4 * extent) + 4


def _middles(count: int) -> Array:
    """Of equal parts of the range from −1 to 1."""
    return (2 * np.arange(count) + 1) / count - 1


@dataclass(frozen=True)
class Box:
    """μ from −π to π in each mode. A mode that repeats within that range has no ends."""

    positions: Array  # (M, R)

    @cached_property
    def periods(self) -> Array:
        steps = np.array([lattice_of(column[:, None])[0, 0] for column in self.positions.T])
        return np.asarray(2 * np.pi / np.abs(steps))

    @cached_property
    def periodic(self) -> Array:
        return np.asarray(self.periods <= 2 * np.pi * (1 + 1e-9))

    @cached_property
    def shape(self) -> list[int]:
        shares = np.minimum(self.periods / (2 * np.pi), 1)
        return [_steps(extent) for extent in np.ptp(self.positions, axis=0) * shares]

    @property
    def size(self) -> float:
        return float(np.prod(self.shape, dtype=float))

    @property
    def unknowns(self) -> int:
        return len(self.shape)

    @property
    def candidates(self) -> Array:
        ends = np.minimum(self.periods / 2, np.pi)
        return np.asarray(grid_of([_middles(n) for n in self.shape]) * ends)

    @property
    def cells(self) -> Array:
        return grid_of([np.arange(float(n)) for n in self.shape])

    def chart(self, points: Array, pull: Array) -> tuple[Array, Array]:
        """Tangents (..., K, unknowns), and the curvature that the region's own bend adds."""
        free = self.periodic | (np.abs(points) < np.pi) | (points * pull < 0)
        return free[..., None] * np.eye(self.unknowns), np.zeros(points.shape)

    def within(self, points: Array) -> Array:
        return np.where(self.periodic, wrap(points, self.periods), points.clip(-np.pi, np.pi))


@dataclass(frozen=True)
class Sphere:
    """πu for every direction u. Of a flat array's two sides, one has the candidates.

    With a pattern both have, and `sharpness` is the aperture of a beam as narrow as the pattern.
    """

    positions: Array  # (M, 3)
    sharpness: float = 0
    unknowns = 2

    @cached_property
    def axes(self) -> Array:
        return principal_axes(self.positions)

    @cached_property
    def shape(self) -> list[int]:
        extents = np.ptp(self.positions @ self.axes.T, axis=0)
        return [_steps(extent + self.sharpness) for extent in extents]

    @property
    def _one_side(self) -> bool:
        return len(self.axes) == 2 and not self.sharpness

    @property
    def size(self) -> float:
        if self._one_side:
            return np.pi / 4 * self.shape[0] * self.shape[1] + 2 * max(self.shape)
        return np.pi * max(self.shape) ** 2

    @cached_property
    def candidates(self) -> Array:
        if not self._one_side:
            return np.pi * spread_out(int(self.size), 3)
        inner = grid_of([_middles(n) for n in self.shape])
        # Just inside the rim, as on it the response has no slope across the plane.
        rim = 0.995 * spread_out(2 * max(self.shape), 2)
        flat = np.vstack([inner[(inner**2).sum(axis=1) < 0.98], rim])
        heights = np.sqrt(1 - (flat**2).sum(axis=1))
        return np.asarray(np.pi * (flat @ self.axes + np.outer(heights, np.cross(*self.axes))))

    @property
    def cells(self) -> Array:
        steps = np.array(self.shape) if self._one_side else max(self.shape)
        axes = np.eye(3) if self.sharpness else self.axes
        return np.asarray(self.candidates @ axes.T * steps / (2 * np.pi))

    def chart(self, points: Array, pull: Array) -> tuple[Array, Array]:
        """The mirror that takes the nearer pole to u takes x and y to its tangents."""
        u = points / np.pi
        half_way = u + np.copysign([0, 0, 1], u[..., 2:])
        across = half_way[..., None] * (u[..., :2] / np.abs(half_way[..., 2:]))[..., None, :]
        bend = np.abs(np.vecdot(u, pull))[..., None] / np.pi
        return np.eye(3, 2) - across, np.repeat(bend, 2, axis=-1)

    def within(self, points: Array) -> Array:
        return np.asarray(np.pi * points / np.linalg.norm(points, axis=-1, keepdims=True))


@dataclass(frozen=True)
class Circles:
    """πu = centre + cos t · spokes[0] + sin t · spokes[1], for each known angle.

    A point's fourth coordinate is the number of its circle, which never changes.
    `sharpness` is as in `Sphere`.
    """

    positions: Array  # (M, 3)
    centres: Array  # (C, 3)
    spokes: Array  # (C, 2, 3)
    sharpness: float = 0
    unknowns = 1

    @cached_property
    def _arcs(self) -> list[tuple[float, float, int]]:
        """Each circle's middle, half width and steps: half a turn where a mirror gives the rest."""
        arcs = []
        for spokes in self.spokes:
            seen = self.positions @ spokes.T / np.pi
            axes = principal_axes(seen)
            middle = float(np.arctan2(axes[0, 0], -axes[0, 1]))
            extent = np.linalg.norm(np.ptp(seen @ axes.T, axis=0)).item() + self.sharpness
            halves = 2 if self.sharpness else len(axes)
            arcs.append((middle, np.pi / 2 * halves, 2 * _steps(extent) * halves))
        return arcs

    @property
    def size(self) -> float:
        return float(sum(steps for _, _, steps in self._arcs))

    @cached_property
    def candidates(self) -> Array:
        rows = []
        for number, (middle, half_width, steps) in enumerate(self._arcs):
            t = middle + half_width * _middles(steps)
            points = self.centres[number] + np.c_[np.cos(t), np.sin(t)] @ self.spokes[number]
            rows.append(np.column_stack([points, np.full(steps, number)]))
        return np.vstack(rows)

    @property
    def cells(self) -> Array:
        return np.column_stack([np.arange(self.size) / 1.3, 10 * self.candidates[:, 3]])

    def chart(self, points: Array, pull: Array) -> tuple[Array, Array]:
        _, spokes, (cos, sin) = self._placed(points)
        tangent = np.zeros(points.shape)
        tangent[..., :3] = (cos * spokes[..., 1, :] - sin * spokes[..., 0, :]) / np.pi
        outwards = cos * spokes[..., 0, :] + sin * spokes[..., 1, :]
        return tangent[..., None], np.abs(np.vecdot(outwards, pull[..., :3]))[..., None] / np.pi**2

    def within(self, points: Array) -> Array:
        centres, spokes, (cos, sin) = self._placed(points)
        on_circle = centres + cos * spokes[..., 0, :] + sin * spokes[..., 1, :]
        return np.concatenate([on_circle, points[..., 3:]], axis=-1)

    def _placed(self, points: Array) -> tuple[Array, Array, Array]:
        number = points[..., 3].astype(int)
        centres, spokes = self.centres[number], self.spokes[number]
        shares = np.vecdot(spokes, (points[..., :3] - centres)[..., None, :])
        t = np.arctan2(shares[..., 1:], shares[..., :1])
        return centres, spokes, np.array([np.cos(t), np.sin(t)])


Region = Box | Sphere | Circles
