"""The MUSIC spectrum of a simulation's first trial."""

import numpy as np
from numpy.typing import ArrayLike

from ..batching import in_chunks
from ..checks import EPS, Array, finite_array
from ..errors import unexpected
from ..geometry.sphere import unit_vectors
from ..model.directions import AnyScenario, DirectionScenario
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

    `probes` are μ (n, R), or for a `DirectionScenario` azimuth and elevation in degrees and then
    any further μ, (n, 2 + Q). Where no sensor sees, the spectrum has its lowest possible value.
    """
    ESTIMATORS["nc_music" if noncircular else "music"].check(scenario)
    points = finite_array("probes", probes, "n R")
    width = 2 + len(scenario.grids) if isinstance(scenario, DirectionScenario) else scenario.modes
    if points.shape[1:] != (width,):
        raise unexpected("probes", f"shape (n, {width})", f"shape {points.shape}")
    (trial,) = draw(scenario, range(1), symbols, seed, drift_deg)
    basis = signal_subspace(trial.data[0], scenario.sources, noncircular)
    if noncircular:
        basis = basis[: scenario.sensors] + 1j * basis[scenario.sensors :]

    def depths(part: Array) -> tuple[Array]:
        shares = unit_columns(_responses(scenario, part)).T.conj() @ basis
        inside = np.vecdot(shares, shares).real
        return (1 - ((inside + np.abs((shares**2).sum(axis=1))) / 2 if noncircular else inside),)

    depth = in_chunks(depths, [(points, 1)], 2 * scenario.sensors)[0].clip(EPS)
    return np.asarray(10 * np.log10(depth.min() / depth))


def _responses(scenario: AnyScenario, probes: Array) -> Array:
    """(sensors, n), of the array as it is drawn."""
    if not isinstance(scenario, DirectionScenario):
        return np.asarray(np.exp(1j * (scenario.positions @ probes.T)))
    u = unit_vectors(probes[:, :2])
    phases = scenario.samples() @ np.hstack([np.pi * u, probes[:, 2:]]).T
    repeats = scenario.sensors // len(scenario.positions)
    return np.asarray(np.repeat(scenario.amplitudes(u), repeats, axis=0) * np.exp(1j * phases))
