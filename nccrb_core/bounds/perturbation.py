"""The Jacobians of the data in the ordinary unknowns, G, and in the sensors' errors, E.

The symbols enter only through R̂, so the rows of a square root of it stand in for the snapshots.
Every column of G is then a column of [B, D], or j times one, times a waveform over those rows.
"""

from typing import NamedTuple

import numpy as np

from ..batching import beside
from ..checks import Array
from ..model.tolerances import Tolerances


class JacobianColumns(NamedTuple):
    """The columns of G: the symbols, then the phases if non-circular, then the wanted ones."""

    column: Array  # of [B, D]
    factor: Array  # 1 or j
    waveform: Array  # the column of [I, root] that it is multiplied with

    @classmethod
    def of(cls, sources: int, modes: int, snapshots: int, noncircular: bool) -> "JacobianColumns":
        source, snapshot = np.divmod(np.arange(sources * snapshots), snapshots)
        each, wanted = np.arange(sources), np.arange(sources * modes)
        times_j, waveform = (each, snapshots + each) if noncircular else (source, snapshot)
        return cls(
            np.concatenate([source, times_j, sources + wanted]),
            np.repeat([1, 1j, 1], [len(source), len(times_j), len(wanted)]),
            np.concatenate([snapshot, waveform, snapshots + wanted // modes]),
        )


def error_effects(tolerances: Tolerances, position_derivatives: Array) -> Array:
    """(..., d, M or 1, K): what one tolerance of each error of a sensor adds to its ln a.

    The errors are the three coordinates, gain and phase, less those that are zero throughout.
    """
    deviations = tolerances.deviations()[..., [0, 0, 0, 1, 2]]
    present = deviations.reshape(-1, 5).any(axis=0)
    effects = beside(position_derivatives, np.array([1, 1j])) * deviations[..., None, None, :]
    return np.asarray(effects[..., present])
