"""The sidelobes of a line or a plane, for sources anywhere in their sectors."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .. import costs
from ..checks import Array
from ..geometry import beam
from ..geometry.generators import grid_of
from .objective import HEADROOM, PENALTY

# So many of a grid's highest points are climbed to the top of their lobes.
TOPS = 48
_MOST_STEPS = {1: 16384, 2: 512}


def climbed(starts: Array, step: float, evaluate: Callable[[Array], tuple[Array, Array]]) -> float:
    """The highest level that a pattern search reaches from points (n, K).

    `evaluate` takes points (n, m, K), and gives the nearest allowed ones and their levels.
    """
    axes, each = np.eye(starts.shape[1]), np.arange(len(starts))
    stencil = np.vstack([0 * axes[:1], axes, -axes])
    for zoom in 0.7 ** np.arange(16):
        around, levels = evaluate(starts[:, None] + step * zoom * stencil)
        starts = around[each, levels.argmax(axis=1)]
    return float(levels.max(initial=0))


def highest(levels: Array, count: int) -> Array:
    """Flat indices of up to `count` of the highest positive levels."""
    flat = levels.ravel()
    tops = np.argpartition(flat, -min(count, len(flat)))[-count:]
    return tops[flat[tops] > 0]


def beyond_main_lobe(offsets: Array, spread: Array) -> Array:
    """Factors of 1 or more that take offsets (..., R) out of the main lobe of cov(k) = `spread`."""
    size = np.vecdot(offsets @ spread, offsets)
    return np.asarray(np.sqrt(beam.MAIN_LOBE / size.clip(1e-30, beam.MAIN_LOBE)))


@dataclass(frozen=True)
class DiscLobes:
    """Every ‖μ‖ ≤ π, seen from anywhere within `reach` of the points `mu`.

    The pattern depends on the offset alone, so a sector only widens the offsets that count.
    """

    mu: Array  # (S, R): the sources, or the outlines of their sectors
    reach: float = 0
    stride: int = 1  # a grid needs only every so many points of an outline

    @property
    def widest(self) -> int:
        """The extent of the largest array that can be watched, in half wavelengths."""
        return int(32 / self._stretch) if self.mu.shape[1] <= 2 else 0

    def seconds(self, sensors: int, extent: float) -> float:
        return costs.pattern(sensors, self._steps(extent) ** self.mu.shape[1] // 3)

    def level(self, positions: Array) -> float:
        """The highest lobe, as a ratio of powers; 0 if the main lobe covers every direction."""
        steps = self._steps(np.ptp(positions, axis=0).max())
        axes, watched = self._grid(positions, min(steps, _MOST_STEPS[positions.shape[1]]), 1)
        tops = highest(beam.pattern(positions, axes).ravel() * watched, 4 * TOPS)
        if not len(tops):
            return 0
        centred, radius = positions - positions.mean(axis=0), np.pi + self.reach
        spread = centred.T @ centred / len(centred)

        def evaluate(offsets: Array) -> tuple[Array, Array]:
            offsets = offsets * beyond_main_lobe(offsets, spread)[..., None]
            source = self.mu[_squared_distances(offsets, self.mu).argmin(axis=-1)]
            length = np.linalg.norm(offsets + source, axis=-1, keepdims=True)
            offsets = (offsets + source) * (radius / length.clip(radius)) - source
            levels = np.abs(np.exp(1j * (offsets @ centred.T)).mean(axis=-1)) ** 2
            return offsets, levels * beam.outside_main_lobe(positions, offsets * (1 + 1e-9))

        starts, levels = evaluate(grid_of(axes)[tops, None])
        return climbed(starts[highest(levels, TOPS), 0], axes[0][1] - axes[0][0], evaluate)

    def penalty(self, positions: Array, limit: float, extent: float) -> "SidelobePenalty":
        """The main lobe is that of `positions`; `extent` is the widest that the array can get."""
        # A grating lobe is steep at a sector's edge, which the grid must therefore reach.
        margin = 0.5 if self.reach or self.stride > 1 else 0
        axes, watched = self._grid(positions, self._steps(extent), margin)
        axes = [*axes, np.zeros(1)][:2]
        return SidelobePenalty(axes, watched.reshape(len(axes[0]), -1), limit)

    @property
    def _stretch(self) -> float:
        return max(1, (np.pi + self.reach) / (2 * np.pi))

    def _steps(self, extent: float) -> int:
        return int(12 * extent * self._stretch) + 16

    def _grid(self, positions: Array, steps: int, margin: float) -> tuple[list[Array], Array]:
        """Offsets along each mode, and which of their grid count, with a margin in its steps."""
        radius = np.pi + self.reach
        axes = [np.linspace(-radius - mu.max(), radius - mu.min(), steps) for mu in self.mu.T]
        offsets, radius = grid_of(axes), radius + margin * (axes[0][1] - axes[0][0])
        nearest = _squared_distances(offsets, self.mu[:: self.stride]).min(axis=-1)
        real = nearest <= radius**2 * (1 + 1e-9)
        return axes, real & beam.outside_main_lobe(positions, offsets)


@dataclass(frozen=True)
class SidelobePenalty:
    """Grows with the square of what the pattern has above the limit, outside the main lobe."""

    axes: list[Array]  # two, of which the second is just 0 for a line
    watched: Array
    limit: float

    def __call__(self, positions: Array) -> tuple[float, Array]:
        planar = np.pad(positions, ((0, 0), (0, 1)))
        x, y = (np.exp(1j * np.outer(nu, k)) for nu, k in zip(self.axes, planar.T, strict=False))
        response = x @ y.T / len(positions)
        excess = np.maximum(np.abs(response) ** 2 / self.limit - HEADROOM, 0) * self.watched
        pull = 4 * excess * response.conj() / (self.limit * len(positions))
        along = (self.axes[0] @ (x * (pull @ y)), self.axes[1] @ (y * (pull.T @ x)))
        gradient = -np.stack(along, axis=1).imag[:, : positions.shape[1]]
        return PENALTY * float((excess**2).sum()), PENALTY * gradient


def _squared_distances(offsets: Array, mu: Array) -> Array:
    """‖offset + μ‖² (..., S)."""
    return np.asarray(
        offsets @ (2 * mu.T) + np.vecdot(mu, mu) + np.vecdot(offsets, offsets)[..., None]
    )
