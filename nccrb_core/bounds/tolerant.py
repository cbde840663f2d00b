"""The hybrid bound and the uncalibrated error in double precision, with their error estimates.

The sensors' errors act as noise of covariance Σ = I + EEᵀ, which has one block for each sensor.
The hybrid bound is (GᵀΣ⁻¹G)⁻¹, and the uncalibrated error G⁺ΣG⁺ᵀ. Units are those of `double`.
"""

from functools import partial

import numpy as np

from ..batching import beside, in_chunks, norms, qr_triangle, spread_over, stack_rows
from ..checks import EPS, Array
from ..correlation import correlation_root
from ..model.jacobians.jacobian import Jacobian
from ..model.scenario import AnyScenario
from ..small_matrices import invert_triangle
from .double import Solution
from .perturbation import JacobianColumns, error_effects, symbol_kinds


def with_tolerances(
    scenario: AnyScenario, prior: Array, noncircular: bool
) -> tuple[Solution, Solution]:
    """The normalised hybrid bound, and the normalised uncalibrated error."""
    d, manifold, steering = scenario.sources, scenario.manifold, scenario.jacobian()
    complex_symbols, copies = symbol_kinds(scenario, noncircular)
    unknowns = JacobianColumns.of(complex_symbols, scenario.modes, d * len(copies))
    root, root_error = correlation_root(scenario.covariance)
    root = stack_rows(*(root * (copy * (scenario.powers > 0))[..., None, :] for copy in copies))
    with np.errstate(all="ignore"):
        noise = np.sqrt(scenario.noise_power / (2 * scenario.snapshots))[..., None]
        amplitude = np.sqrt(scenario.powers) / noise * steering.gain
        effects = error_effects(scenario.tolerances, manifold.position_derivatives(scenario.points))
        effects = effects * amplitude[..., None, None]
        rounding = steering.rounding + steering.slope_error
        arguments = [(root, 2), (root_error, 0), (effects, 3), (prior, 2), (rounding, 0)]
        hybrid, hybrid_error, plain, plain_error = in_chunks(
            partial(_solve, steering, unknowns, manifold.sensors),
            arguments + steering.arguments,
            4 * scenario.sensors * root.shape[-2] * (len(unknowns.column) + 5),
        )
    return Solution(hybrid, hybrid_error), Solution(plain, plain_error)


def _solve(
    steering: Jacobian,
    unknowns: JacobianColumns,
    sensors: int,
    root: Array,
    root_error: Array,
    effects: Array,
    prior: Array,
    rounding: Array,
    *arguments: Array,
) -> tuple[Array, Array, Array, Array]:
    d, size, count = root.shape[-1], prior.shape[-1], len(unknowns.column)
    columns = steering.columns(slice(None), *arguments)
    waveforms = beside(np.eye(root.shape[-2]), root)
    spatial = columns[..., unknowns.column] * unknowns.factor
    temporal = waveforms[..., unknowns.waveform]
    jacobian = _by_sensor(spatial[..., :, None, :] * temporal[..., None, :, :], sensors)
    rows, kinds = columns.shape[-2], effects.shape[-1]
    by_sensor = columns[..., :d].reshape(*columns.shape[:-2], sensors, rows // sensors, 1, d)
    errors = by_sensor * np.moveaxis(effects, -3, -1)[..., None, :, :]
    errors = errors.reshape(*errors.shape[:-4], rows * kinds, d) @ root.mT
    errors = _by_sensor(errors.reshape(*errors.shape[:-2], rows, kinds, root.shape[-2]).mT, sensors)
    # No block of E is longer than this, whatever cancels in it.
    largest_block = np.abs(columns[..., :d]).max(axis=-2) * norms(effects).max(axis=-1)
    largest_block = largest_block.sum(axis=-1, keepdims=True) * np.sqrt(rows / sensors)

    lengths = _column_norms(spatial) * _column_norms(temporal)
    pins = np.zeros((*np.broadcast_shapes(lengths.shape[:-1], prior.shape[:-2]), count, count))
    pins += (lengths == 0)[..., None] * np.eye(count)
    pins[..., -size:, -size:] = prior
    rounding, root_error = rounding[..., None], root_error[..., None]

    # The hybrid bound. A variance has a share from the noise and one from the sensors' errors,
    # and the estimate of the rounding has a term for each.
    whitened, reflections = _whitened(jacobian, errors)
    covariance, deviation, conditioning = _inverse_fisher(whitened, pins, lengths, size)
    weights = whitened @ covariance[..., None, :, :]
    for vector, factor in reversed(reflections):
        weights = weights - factor * vector * (vector.mT @ weights)
    noise_share = _column_norms(_joined(weights)) / deviation
    error_share = np.minimum(_column_norms(_joined(errors.mT @ weights)) / deviation, 1)
    amplification = (lengths[..., None] * np.abs(covariance)).sum(axis=-2) / deviation
    hybrid_error = (
        2 * (rounding * noise_share + 4 * EPS) * (amplification + largest_block * error_share)
        + (rounding * (conditioning + largest_block)) ** 2
        + np.minimum(root_error, EPS * d * (conditioning + largest_block) ** 2)
    )

    # The uncalibrated error: the ideal estimator's weights on the data, applied to E.
    ideal, deviation, conditioning = _inverse_fisher(jacobian, pins, lengths, size)
    bias = _joined(errors.mT @ (jacobian @ ideal[..., None, :, :]))
    floor = _column_norms(bias)
    total = np.hypot(deviation, floor)
    bias_error = 2 * rounding * conditioning * largest_block * deviation / total
    plain_error = (
        2 * rounding * conditioning
        + bias_error * (2 * floor / total + bias_error)
        + np.minimum(root_error, EPS * d * conditioning**2)
        * (1 + largest_block * deviation / total)
    )
    plain = ideal[..., -size:, :] + bias.mT @ bias
    return covariance[..., -size:, :], hybrid_error.max(axis=-1), plain, plain_error.max(axis=-1)


def _whitened(jacobian: Array, errors: Array) -> tuple[Array, list[tuple[Array, Array]]]:
    """WG with WᵀW = Σ⁻¹, and W as its factors I − factor·vvᵀ.

    Each is the Householder step that takes one error of every sensor out of [E, G; I, 0].
    """
    shape = np.broadcast_shapes(jacobian.shape[:-2], errors.shape[:-2])
    rest = np.concatenate([spread_over(shape, part, 2) for part in (errors, jacobian)], axis=-1)
    reflections = []
    for _ in range(errors.shape[-1]):
        vector, rest = rest[..., :1].copy(), rest[..., 1:]
        length = np.sqrt(1 + vector.mT @ vector)
        factor = 1 / (length * (length + 1))
        rest = rest - (factor * vector) * (vector.mT @ rest)
        reflections.append((vector, factor))
    return rest, reflections


def _inverse_fisher(
    jacobian: Array, pins: Array, lengths: Array, size: int
) -> tuple[Array, Array, Array]:
    """The last `size` columns of (GᵀG)⁻¹, their deviations, and a condition number of G."""
    inverse = invert_triangle(qr_triangle(stack_rows(_joined(jacobian), pins)))
    deviations = norms(inverse)
    conditioning = (lengths * deviations).sum(axis=-1, keepdims=True)
    return inverse @ inverse[..., -size:, :].mT, deviations[..., -size:], conditioning


def _by_sensor(columns: Array, sensors: int) -> Array:
    """Complex (..., samples, snapshots, n) as real (..., sensors, rows of one sensor, n)."""
    *batch, samples, snapshots, count = columns.shape
    parts = np.concatenate([columns.real, columns.imag], axis=-2)
    return parts.reshape(*batch, sensors, 2 * snapshots * samples // sensors, count)


def _joined(blocks: Array) -> Array:
    *batch, sensors, rows, count = blocks.shape
    return blocks.reshape(*batch, sensors * rows, count)


def _column_norms(matrix: Array) -> Array:
    return norms(matrix.mT)
