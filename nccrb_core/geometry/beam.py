"""Beam patterns of line and planar arrays, and the lobes that can be taken for a source."""

from dataclasses import dataclass

import numpy as np

from .. import costs
from ..checks import Array
from .generators import grid_of

# νᵀ cov(k) ν at the main lobe's edge. A pair's first null is at 2.5, a long ULA's at 3.3.
MAIN_LOBE = 2.4
_MOST_STEPS = {1: 8192, 2: 384}


@dataclass(frozen=True)
class Lobe:
    source: int
    mu: Array
    level: float  # power relative to the main lobe


def pattern(positions: Array, offsets: list[Array]) -> Array:
    """|Σ exp(j k·ν)|²/M² on the grid of one list of ν per mode: (n,) or (nx, ny)."""
    centred = positions - positions.mean(axis=0)
    if len(offsets) == 1:  # ν = coarse + fine makes a line's pattern a matrix product too
        (nu,), width = offsets, int(np.sqrt(len(offsets[0]))) + 1
        doubled = np.hstack([centred, centred])
        return pattern(doubled, [nu[::width], nu[:width] - nu[0]]).ravel()[: len(nu)]
    x, y = (np.exp(1j * np.outer(nu, k)) for nu, k in zip(offsets, centred.T, strict=True))
    return np.asarray(np.abs(x @ y.T / len(positions)) ** 2)


def steps_needed(positions: Array, width: float) -> int:
    """Samples over `width` rad that put three on each lobe."""
    return int(3 * np.ptp(positions, axis=0).max() * width / (2 * np.pi)) + 1


def outside_main_lobe(positions: Array, offsets: Array) -> Array:
    centred = positions - positions.mean(axis=0)
    spread = centred.T @ centred / len(positions)
    return np.asarray(((offsets @ spread) * offsets).sum(axis=-1) >= MAIN_LOBE)


def is_sidelobe(positions: Array, mu: Array, offsets: Array) -> Array:
    """Whether offsets from any of the sources lead out of the main lobe to a real direction."""
    nearest = (2 * offsets @ mu.T + (mu**2).sum(axis=1)).min(axis=-1) + (offsets**2).sum(axis=-1)
    return np.asarray((nearest <= np.pi**2 * (1 + 1e-9)) & outside_main_lobe(positions, offsets))


def offset_axes(mu: Array, steps: int) -> list[Array]:
    """For each mode, offsets that span the real directions as seen from all the sources."""
    return [np.linspace(-np.pi - each.max(), np.pi - each.min(), steps) for each in mu.T]


def lobe_search_is_complete(positions: Array) -> bool:
    return steps_needed(positions, 4 * np.pi) <= _MOST_STEPS[positions.shape[1]]


def search_seconds(positions: Array) -> float:
    return costs.lobe_search(len(positions), _search_steps(positions) ** positions.shape[1])


def _search_steps(positions: Array) -> int:
    return int(np.clip(steps_needed(positions, 4 * np.pi), 48, _MOST_STEPS[positions.shape[1]]))


def highest_lobe(positions: Array, mu: Array) -> Lobe | None:
    """The strongest response, in a real direction, outside the main lobe of any source's beam."""
    modes, steps = positions.shape[1], _search_steps(positions)
    axes = offset_axes(mu, steps)
    offsets, levels = grid_of(axes), pattern(positions, axes).ravel()

    # Most of the grid is too low to matter.
    strong = np.flatnonzero(levels > 0.02)
    strong = strong[is_sidelobe(positions, mu, offsets[strong])]
    if not len(strong):
        return None
    nu = offsets[strong[np.argsort(-levels[strong])[:8]]]
    cell = np.array([axis[1] - axis[0] for axis in axes])
    stencil = grid_of([np.array([0.0, -1, 1])] * modes) * cell
    for zoom in 0.5 ** np.arange(1, 6):
        around = nu[:, None] + zoom * stencil
        level = np.abs(np.exp(1j * around @ positions.T).mean(axis=-1)) ** 2
        level *= is_sidelobe(positions, mu, around)
        nu = around[np.arange(len(nu)), level.argmax(axis=1)]
    best = nu[level.max(axis=1).argmax()]
    source = int(np.linalg.norm(mu + best, axis=1).argmin())
    return Lobe(source, mu[source] + best, float(level.max()))
