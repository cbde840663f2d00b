"""The Jacobians of the data in the ordinary unknowns, G, and in the sensors' errors, E.

The symbols enter only through R̂, so the rows of a square root of it stand in for the snapshots.
Every column of G is then a column of [B, D], or j times one, times a waveform over those rows.
"""

from typing import NamedTuple

import numpy as np

from ..batching import spread_over
from ..checks import Array
from ..geometry.sphere import unit_vectors
from ..model.directions import DirectionScenario


class Unknowns(NamedTuple):
    """The columns of G: the symbols, then the phases if non-circular, then the wanted ones."""

    column: Array  # of [B, D]
    turn: Array  # 1 or j
    waveform: Array  # the column of [I, root] that it is multiplied with

    @classmethod
    def of(cls, sources: int, modes: int, snapshots: int, noncircular: bool) -> "Unknowns":
        source, pulse = np.divmod(np.arange(sources * snapshots), snapshots)
        each, wanted = np.arange(sources), np.arange(sources * modes)
        turned, waveform = (each, snapshots + each) if noncircular else (source, pulse)
        return cls(
            np.concatenate([source, turned, sources + wanted]),
            np.repeat([1, 1j, 1], [len(source), len(turned), len(wanted)]),
            np.concatenate([pulse, waveform, snapshots + wanted // modes]),
        )


def error_effects(scenario: DirectionScenario, vectors: Array | None = None) -> Array:
    """(..., d, K): what one tolerance of each error of a sensor adds to ln a, for each source.

    The errors are the three coordinates, gain and phase, less those that are zero throughout.
    `vectors` are the sources' u, if they are known to more digits.
    """
    if vectors is None:
        vectors = unit_vectors(scenario.directions_deg)
    deviations = scenario.tolerances.in_exponent()[..., [0, 0, 0, 1, 2]]
    present = deviations.reshape(-1, 5).any(axis=0)
    per_sensor = spread_over(vectors.shape[:-1], np.array([1, 1j]), 1)
    effects = np.concatenate([vectors * 1j, per_sensor], axis=-1) * deviations[..., None, :]
    return np.asarray(effects[..., present])
