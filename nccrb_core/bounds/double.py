"""The bounds in double precision by QR factors, each with an estimate of its own error.

Everything here is normalised: unit source powers, 2N/σ² = 1, and derivatives divided by the
response's scale. Parameters are ordered source by source.
"""

from dataclasses import dataclass

import numpy as np

from ..batching import adjoint, diagonal, in_chunks, qr_triangle, real_rows, stack_rows
from ..checks import EPS, Array
from ..model.directions import AnyScenario
from ..model.scenario import correlation_of, rank_tolerance
from .kinds import Kind
from .narrow import eliminated, invert_triangle, times, triangle_of
from .response import Response
from .structure import has_pattern, missing_information, outnumbered

# A tenth of the accuracy that is promised; the estimate is itself pessimistic.
TRUSTED_ERROR = 1e-7
SENSORS_PER_BLOCK = 2048


@dataclass(frozen=True)
class Projection:
    """The QR triangle of [B, D], with B = AΨ and D its derivatives. All bounds start from it."""

    triangle: Array
    rounding: Array  # relative error of a column of [B, D]
    gain: Array  # what the steering vectors were divided by
    scale: Array  # what the derivatives were divided by
    reasons: Array  # why a parameter is plainly unidentifiable, or ""
    prior: Array  # rows that pin those parameters
    root: Array  # and its error, from `correlation_root`
    root_error: Array

    @classmethod
    def of(cls, response: Response) -> "Projection":
        scenario = response.scenario

        def factor(*ingredients: Array) -> tuple[Array]:
            triangles = [
                triangle_of(response.columns(slice(start, start + SENSORS_PER_BLOCK), *ingredients))
                for start in range(0, scenario.sensors, SENSORS_PER_BLOCK)
            ]
            return (triangles[0] if len(triangles) == 1 else qr_triangle(stack_rows(*triangles)),)

        elements = 2 * scenario.sensors * scenario.sources * (scenario.modes + 1)
        (triangle,) = in_chunks(factor, response.ingredients, elements)
        if has_pattern(scenario):
            # A source that no sensor sees gets a row of its own, which keeps B regular.
            unseen = (response.gain == 0)[..., None] * np.eye(scenario.sources, triangle.shape[-1])
            triangle = qr_triangle(stack_rows(triangle, unseen * scenario.sensors**0.5))
        missing, root = missing_information(response), correlation_root(scenario.covariance)
        return cls(triangle, response.rounding, response.gain, response.scale, *missing, *root)

    def sources_apart(self) -> Array:
        """(...): whether no two steering vectors are anywhere near parallel."""
        d = self.reasons.shape[-2]
        vectors = self.triangle[..., :d] / _column_norms(self.triangle[..., :d])[..., None, :]
        overlap = np.abs(adjoint(vectors) @ vectors) - np.eye(d)
        return np.asarray(overlap.max(axis=(-2, -1)) < 1 - 1e-9)


def normalised_bound(
    scenario: AnyScenario, projection: Projection, kind: Kind
) -> tuple[Array, Array]:
    """The normalised bound matrix, and whether its error estimate allows it to be used."""
    d, size = scenario.sources, scenario.sources * scenario.modes
    if outnumbered(scenario, kind):
        return np.zeros((size, size)), np.array(False)
    arguments = [(projection.triangle, 2), (projection.rounding, 0), (projection.root, 2)]
    arguments += [(projection.root_error, 0), (projection.prior, 2)]
    if kind.stochastic:
        # E = [B; B*] doubles the Gram matrix.
        copies = 2 if kind is Kind.STOCHASTIC_NC_CRB else 1
        amplitude = np.sqrt(copies * scenario.powers / scenario.noise_power[..., None])
        arguments.append((amplitude * projection.gain, 1))
    with np.errstate(all="ignore"):
        matrix, error = in_chunks(
            lambda *parts: _solve(kind, *parts), arguments, 4 * d * (size + d) ** 2
        )
        return matrix, error < TRUSTED_ERROR


def correlation_root(covariance: Array) -> tuple[Array, Array]:
    """W with WᵀW = correlation, and the relative error of its weakest direction."""
    values, vectors = _eigenpairs(correlation_of(covariance))
    kept = values > rank_tolerance(values.shape[-1])
    root = np.sqrt(np.where(kept, values, 0))[..., None] * vectors.mT
    return root, EPS * values.shape[-1] / np.where(kept, values, 1).min(axis=-1)


def _eigenpairs(correlation: Array) -> tuple[Array, Array]:
    if correlation.shape[-1] != 2 or not diagonal(correlation).all():
        return np.linalg.eigh(correlation)
    # Two sources with power: their difference and their sum.
    return 1 + correlation[..., 1, :1] * [-1, 1], np.array([[1, 1], [-1, 1]]) * 0.5**0.5


def _solve(
    kind: Kind,
    triangle: Array,
    rounding: Array,
    root: Array,
    root_error: Array,
    prior: Array,
    amplitude_over_noise: Array | None = None,
) -> tuple[Array, Array]:
    d = root.shape[-1]
    size = triangle.shape[-1] - d
    owner = np.arange(size) // (size // d)
    if kind is Kind.NC_CRB:
        nuisance, coupling, rows = _eliminate_real_symbols(triangle, d)
        owner = np.concatenate([np.arange(d), owner])
    else:
        nuisance, coupling, rows = (
            triangle[..., :d, :d],
            triangle[..., :d, d:],
            triangle[..., d:, d:],
        )
    weights, weight_error = root, np.zeros(())
    if amplitude_over_noise is not None:
        signal = real_rows(nuisance) if kind is Kind.STOCHASTIC_NC_CRB else nuisance
        weights, weight_error = _stochastic_weights(signal, root, amplitude_over_noise)

    weights = weights[..., owner]
    blocks = [rows * weights[..., row : row + 1, :] for row in range(d)]
    if blocks[0].dtype.kind == "c":
        blocks = [part for block in blocks for part in (block.real, block.imag)]
    # Without anything to pin, those rows are zeros, needed only to make the triangle square.
    if prior.any() or rows.shape[-2] * len(blocks) < len(owner):
        blocks += _nc_pins(root, prior) if kind is Kind.NC_CRB else [prior]
    inverse = invert_triangle(triangle_of(*blocks))
    matrix = times(inverse, inverse.mT)

    # First order: a column that moves by δ changes any variance by at most 2·δ·deviation.
    deviation = np.sqrt(diagonal(matrix))
    length = np.abs(triangle[..., 0, :1])
    nuisance_inverse = invert_triangle(nuisance)
    sensitivity = length * (1 + np.abs(times(nuisance_inverse, coupling)).sum(axis=-2))
    amplification = (sensitivity * _column_norms(weights) * deviation).sum(axis=-1)
    conditioning = (_column_norms(rows) * deviation).sum(axis=-1)
    error = (
        2 * rounding * (amplification + weight_error * conditioning)
        + (rounding * length[..., 0] * np.abs(nuisance_inverse).sum(axis=(-2, -1))) ** 2
        + np.minimum(root_error, EPS * d * conditioning**2)
    )
    return matrix[..., -size:, -size:], error


def _nc_pins(root: Array, prior: Array) -> list[Array]:
    """The phases of silent sources are pinned too."""
    d, size = root.shape[-1], prior.shape[-1]
    silent = (root == 0).all(axis=-2, keepdims=True).mT * np.eye(d, d + size)
    return [silent, _after_zero_columns(prior, d)]


def _eliminate_real_symbols(triangle: Array, d: int) -> tuple[Array, Array, Array]:
    """Take out B alone. The columns that remain are jB, for the phases, and D."""
    top = triangle[..., :d, :]
    columns = np.concatenate([top[..., :d], 1j * top[..., :d], top[..., d:]], axis=-1)
    factor, inside = eliminated(d, columns.real, columns.imag)
    outside, count = triangle[..., d:, d:], inside.shape[-2]
    rows = np.zeros_like(
        inside, shape=(*inside.shape[:-2], count + 2 * outside.shape[-2], inside.shape[-1])
    )
    rows[..., :count, :] = inside
    rows[..., count::2, d:], rows[..., count + 1 :: 2, d:] = outside.real, outside.imag
    return factor[..., :d], factor[..., d:], rows


def _stochastic_weights(signal: Array, root: Array, amplitude: Array) -> tuple[Array, Array]:
    """W with WᴴW = Uᵀ, where U = R Eᴴ (E R Eᴴ + σ²I)⁻¹ E R, and its error per unit rounding."""
    _, values, basis = np.linalg.svd(
        (signal * amplitude[..., None, :]) @ root.mT, full_matrices=False
    )
    weights = (values / np.hypot(values, 1))[..., None] * (basis.conj() @ root)
    scale = (_column_norms(signal) * amplitude).sum(axis=-1)
    return weights, scale / np.hypot(values[..., -1], 1)


def _after_zero_columns(matrix: Array, count: int) -> Array:
    return np.concatenate([np.zeros((*matrix.shape[:-1], count)), matrix], axis=-1)


def _column_norms(matrix: Array) -> Array:
    norms: Array = np.sqrt(np.einsum("...mc,...mc->...c", matrix.conj(), matrix).real)
    return norms
