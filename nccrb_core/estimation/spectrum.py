"""The MUSIC spectrum of a simulation's first trial."""

import numpy as np
from numpy.typing import ArrayLike

from ..batching import in_chunks
from ..checks import EPS, Array, finite_array
from ..errors import unexpected
from ..model.scenario import AnyScenario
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
    basis = signal_subspace(trial.data[0], scenario.sources, noncircular)
    if noncircular:
        basis = basis[: scenario.sensors] + 1j * basis[scenario.sensors :]

    def depths(part: Array) -> tuple[Array]:
        columns = manifold.response(manifold.domain.points(part)).T
        shares = unit_columns(columns).T.conj() @ basis
        inside = np.vecdot(shares, shares).real
        return (1 - ((inside + np.abs((shares**2).sum(axis=1))) / 2 if noncircular else inside),)

    depth = in_chunks(depths, [(points, 1)], 2 * scenario.sensors)[0].clip(EPS)
    return np.asarray(10 * np.log10(depth.min() / depth))
