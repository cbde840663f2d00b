"""The hybrid bound and the uncalibrated error of one point, with as many digits as they need."""

from collections.abc import Callable
from typing import Any

import flint
import numpy as np

from ..checks import Array
from ..model.jacobians.jacobian import Jacobian
from ..model.scenario import AnyScenario
from ..multiprecision import each, exact, product, real, ridge_solve, scaled
from .kinds import UNCALIBRATED, Kind
from .perturbation import JacobianColumns, error_effects, symbol_kinds


def tolerant_inverse(
    point: AnyScenario,
    jacobian: Jacobian,
    kind: Kind,
    columns: Array,
    gram: Array,
    root: Array,
    amplitude: Array,
    pinned: Array,
) -> Callable[[Any], Array]:
    """The normalised result as a function of the ridge. `amplitude` is each source's, over σ."""
    complex_symbols, copies = symbol_kinds(point, kind.ideal is Kind.NC_CRB)
    root, conjugate_root = (
        np.vstack([scaled(root, exact(copy)) for copy in each_copy])
        for each_copy in (copies, copies.conj())
    )
    size, (snapshots, d), sensors = len(pinned), root.shape, point.manifold.sensors
    column, factor, waveform = JacobianColumns.of(complex_symbols, point.modes, snapshots)
    temporal = np.hstack([exact(np.eye(snapshots)), root])[:, waveform]
    spatial = scaled(gram[np.ix_(column, column)], exact(np.outer(factor.conj(), factor)))
    fisher = real(scaled(spatial, product(temporal.T, temporal, conjugate=True)))
    fisher[-size:, -size:] = each(np.add, fisher[-size:, -size:], pinned)

    amplitude = amplitude * flint.acb(2 * float(point.snapshots)).sqrt()
    effects = error_effects(point.tolerances, jacobian.exact_position_derivatives())
    effects, count = scaled(effects, amplitude[:, None, None]), effects.shape[-1]
    by_sensor = columns[:, :d].reshape(sensors, -1, 1, d)
    # E's adjoint, (samples · errors, snapshots), and then EᵀG for each sensor.
    errors = product(
        scaled(by_sensor, np.moveaxis(effects, 0, -1)[:, None]).reshape(-1, d),
        conjugate_root.T,
        conjugate=True,
    )
    waveforms = scaled(temporal, exact(factor))
    blocks = errors.reshape(sensors, -1, count, snapshots).swapaxes(1, 2)
    coupling = np.array(
        [
            _coupling(block, own[:, column], waveforms)
            for block, own in zip(blocks, np.split(columns, sensors), strict=True)
        ]
    )
    stacked = coupling.reshape(sensors * count, -1)
    if kind not in UNCALIBRATED:
        absorbed = [
            ridge_solve(real(product(block, block.T, conjugate=True)), 1, own)
            for block, own in zip(blocks.reshape(sensors, count, -1), coupling, strict=True)
        ]
        fisher = each(np.subtract, fisher, product(stacked.T, np.vstack(absorbed)))

    def inverse(ridge: Any) -> Array:
        covariance = ridge_solve(fisher, ridge, exact(np.eye(len(fisher))[:, -size:]))
        if kind not in UNCALIBRATED:
            return covariance[-size:]
        bias = product(stacked, covariance)
        return each(np.add, covariance[-size:], product(bias.T, bias))

    return inverse


def _coupling(errors: Array, columns: Array, waveforms: Array) -> Array:
    """One sensor's EᵀG, from its errors (errors, samples, snapshots) and its rows of [B, D]."""
    count, samples, snapshots = errors.shape
    signals = scaled(columns[:, None, :], waveforms).reshape(samples * snapshots, -1)
    return real(product(errors.reshape(count, -1), signals))
