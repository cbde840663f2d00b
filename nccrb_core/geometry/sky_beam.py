"""The beam pattern of any array over real directions, and its highest rival lobe."""

from collections.abc import Callable

import numpy as np

from ..checks import Array
from .beam import outside_main_lobe
from .generators import grid_of
from .sphere import unit_vectors

PIECE = 1 << 17
# The sensors' amplitudes (M, n) towards unit vectors (n, 3); None if they are isotropic.
Gains = Callable[[Array], Array] | None


def levels(positions: Array, vectors: Array, steered: Array, gains: Gains = None) -> Array:
    """(n, d): the power at unit vectors (n, 3) of beams steered to (d, 3), relative to theirs."""
    centred = np.pi * (positions - positions.mean(axis=0))
    weights = np.exp(-1j * centred @ steered.T) * (gains(steered) if gains else 1)
    weights = (weights / np.maximum((np.abs(weights) ** 2).sum(axis=0), 1e-30)).astype(np.complex64)
    # Single precision is ten times as fast, and ample for a picture.
    turned, found = centred.T.astype(np.float32), []
    for piece in np.array_split(
        vectors.astype(np.float32), 1 + len(vectors) * len(centred) // PIECE
    ):
        angle = piece @ turned
        cos, sin = np.cos(angle), np.sin(angle)
        if gains:
            amplitudes = gains(piece.astype(float)).T
            cos, sin = cos * amplitudes, sin * amplitudes
        real = cos @ weights.real - sin @ weights.imag
        found.append(real**2 + (cos @ weights.imag + sin @ weights.real) ** 2)
    return np.concatenate(found).astype(float)


def highest_lobe(
    positions: Array, directions: Array, sought: list[int], steps: int, gains: Gains = None
) -> tuple[int, Array, float] | None:
    """The source, the direction and the level of the strongest response outside a main lobe.

    Only the `sought` angles leave the sources' own `directions`; `steps` go round a circle.
    """
    cell, steered = 360 / steps, unit_vectors(directions)
    # One angle alone goes all the way round: an elevation over the pole too.
    axes = [cell * np.arange(steps) - 180, cell * np.arange(steps // 2 + 1) - 90]
    grid = grid_of(axes[: len(sought)])
    shared = levels(positions, unit_vectors(grid), steered, gains) if len(sought) == 2 else None
    stencil = np.zeros((3 ** len(sought), 2))
    stencil[:, sought] = grid_of([np.array([0, -cell, cell])] * len(sought))
    best: tuple[int, Array, float] | None = None
    for source, own in enumerate(steered):

        def rival_levels(pairs: Array, known: Array | None = None, own: Array = own) -> Array:
            vectors = unit_vectors(pairs)
            level = levels(positions, vectors, own[None], gains)[:, 0] if known is None else known
            return np.asarray(level * outside_main_lobe(positions, np.pi * (vectors - own)))

        pairs = np.tile(directions[source], (len(grid), 1))
        pairs[:, sought] = grid
        coarse = rival_levels(pairs, None if shared is None else shared[:, source])
        tops = pairs[np.argsort(-coarse)[:8]]
        for zoom in 0.5 ** np.arange(1, 7):
            around = tops[:, None] + zoom * stencil
            level = rival_levels(around.reshape(-1, 2)).reshape(len(tops), -1)
            tops = around[np.arange(len(tops)), level.argmax(axis=1)]
        if level.max() > (best[2] if best else 0.02):
            best = source, tops[level.max(axis=1).argmax()], float(level.max())
    return best
