"""The MUSIC spectrum of a simulation's first trial."""

import numpy as np
from numpy.typing import ArrayLike

from ..batching import adjoint, in_chunks, squared_magnitude
from ..checks import EPS, Array, finite_array
from ..errors import unexpected
from ..model.scenario import AnyScenario
from .band_search import weighted_subspaces
from .data import unit_columns
from .music import signal_subspace
from .registry import ESTIMATORS
from .trials import draw


def trial_spectrum(
    scenario: AnyScenario,
    noncircular: bool,
    symbols: str,
    seed: int,
    probes: ArrayLike,
    drift_deg: float = 0,
) -> Array:
    """‖a‖²/‖Π⊥a‖² (n,) of trial 0, in dB from the highest value among the probes, so 0 or less.

    `probes` (n, P) are like the scenario's `parameters`.
    Where no sensor sees, the spectrum has its lowest possible value.
    """
    ESTIMATORS["nc_music" if noncircular else "music"].check(scenario)
    points = finite_array("probes", probes, "n R")
    manifold, width = scenario.manifold, scenario.parameters.shape[-1]
    if points.shape[1:] != (width,):
        raise unexpected("probes", f"shape (n, {width})", f"shape {points.shape}")
    (trial,) = draw(scenario, range(1), symbols, seed, drift_deg)
    basis, weights = signal_subspace(trial.data[0], scenario.sources, noncircular), np.ones(1)
    if scenario.band:
        weights = squared_magnitude(weighted_subspaces(trial.data, scenario.sources)[0, ..., 0])
        weights = weights.sum(axis=-1) / weights.sum()
    if noncircular:
        basis = basis[: scenario.sensors] + 1j * basis[scenario.sensors :]

    def depths(part: Array) -> tuple[Array]:
        columns = manifold.by_bin(manifold.response(manifold.domain.points(part))).mT
        shares = adjoint(unit_columns(columns)) @ basis
        inside = np.vecdot(shares, shares).real
        if noncircular:
            inside = (inside + np.abs((shares**2).sum(axis=-1))) / 2
        return (1 - weights @ inside,)

    depth = in_chunks(depths, [(points, 1)], 2 * scenario.sensors * manifold.bins)[0].clip(EPS)
    return np.asarray(10 * np.log10(depth.min() / depth))
