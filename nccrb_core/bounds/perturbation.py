"""The Jacobians of the data in the ordinary unknowns, G, and in the sensors' errors, E.

The symbols enter only through R̂, so the rows of a square root of it stand in for the snapshots.
A mixture has those rows twice, as its circular sources also send in quadrature.
Every column of G is then a column of [B, D], or j times one, times a waveform over those rows.
"""

from typing import NamedTuple

import numpy as np

from ..batching import beside
from ..checks import Array
from ..model.scenario import AnyScenario
from ..model.tolerances import Tolerances


class JacobianColumns(NamedTuple):
    """The columns of G: the symbols, the non-circular sources' phases, and the wanted ones."""

    column: Array  # of [B, D]
    factor: Array  # 1 or j
    waveform: Array  # the column of [I, root] that it is multiplied with

    @classmethod
    def of(cls, complex_symbols: Array, modes: int, snapshots: int) -> "JacobianColumns":
        """`complex_symbols` (d,) says which sources are not known to be non-circular."""
        sources, phased = len(complex_symbols), np.flatnonzero(~complex_symbols)
        source, snapshot = np.divmod(np.arange(sources * snapshots), snapshots)
        wanted, twice = np.arange(sources * modes), complex_symbols[source]
        times_j = np.append(source[twice], phased)
        waveform = np.append(snapshot[twice], snapshots + phased)
        return cls(
            np.concatenate([source, times_j, sources + wanted]),
            np.repeat([1, 1j, 1], [len(source), len(times_j), len(wanted)]),
            np.concatenate([snapshot, waveform, snapshots + wanted // modes]),
        )


def symbol_kinds(scenario: AnyScenario, noncircular: bool) -> tuple[Array, Array]:
    """Which sources count as having complex symbols, and each copy's factors (1 or 2, d).

    The root of R̂ is multiplied by each row of factors, and the copies are stacked.
    """
    if noncircular and scenario.is_mixture:
        return scenario.circular, scenario.streams.weights * [[1], [1j]]
    return np.full(scenario.sources, not noncircular), np.ones((1, scenario.sources))


def error_effects(tolerances: Tolerances, position_derivatives: Array) -> Array:
    """(..., d, M or 1, K): what one tolerance of each error of a sensor adds to its ln a.

    The errors are the three coordinates, gain and phase, less those that are zero throughout.
    """
    deviations = tolerances.deviations()[..., [0, 0, 0, 1, 2]]
    present = deviations.reshape(-1, 5).any(axis=0)
    effects = beside(position_derivatives, np.array([1, 1j])) * deviations[..., None, None, :]
    return np.asarray(effects[..., present])
