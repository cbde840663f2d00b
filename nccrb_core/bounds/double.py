"""The bounds in double precision by QR factors, each with an estimate of its own error.

Everything here is normalised: unit source powers, 2N/σ² = 1, and derivatives divided by the
Jacobian's scale. Parameters are ordered source by source.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..batching import adjoint, diagonal, in_chunks, qr_triangle, real_rows, stack_rows
from ..checks import EPS, Array
from ..correlation import correlation_root
from ..model.jacobians.jacobian import Jacobian
from ..model.scenario import AnyScenario
from ..model.streams import Streams
from ..small_matrices import eliminated, invert_triangle, times, triangle_of
from .kinds import Kind
from .structure import missing_information, outnumbered

SENSORS_PER_BLOCK = 2048


class Solution(NamedTuple):
    matrix: Array  # normalised
    error: Array  # an estimate of the relative error of its variances


@dataclass(frozen=True)
class Projection:
    """The QR triangle of [B, D], with B = AΨ and D its derivatives. All bounds start from it."""

    triangle: Array
    rounding: Array  # relative error of a column of [B, D]
    slope_error: Array  # what numerical differentiation adds to that in D
    gain: Array  # what the steering vectors were divided by
    scale: Array  # what the derivatives were divided by
    reasons: Array  # why a parameter is plainly unidentifiable, or ""
    prior: Array  # rows that pin those parameters
    root: Array  # of the sources' correlation matrix
    root_error: Array

    @classmethod
    def of(cls, scenario: AnyScenario) -> "Projection":
        jacobian = scenario.jacobian()
        triangle = first_triangle(scenario, jacobian)
        missing = missing_information(scenario, jacobian.blind_spots())
        root = correlation_root(scenario.covariance)
        return cls(
            triangle,
            jacobian.rounding,
            jacobian.slope_error,
            jacobian.gain,
            jacobian.scale,
            *missing,
            *root,
        )

    def sources_apart(self) -> Array:
        """(...): whether no two steering vectors are anywhere near parallel."""
        d = self.reasons.shape[-2]
        vectors = self.triangle[..., :d] / column_norms(self.triangle[..., :d])[..., None, :]
        overlap = np.abs(adjoint(vectors) @ vectors) - np.eye(d)
        return np.asarray(overlap.max(axis=(-2, -1)) < 1 - 1e-9)


def first_triangle(scenario: AnyScenario, jacobian: Jacobian) -> Array:
    """R of the QR factors of [B, D]."""

    def factor(*arguments: Array) -> tuple[Array]:
        triangles = [
            triangle_of(jacobian.columns(slice(start, start + SENSORS_PER_BLOCK), *arguments))
            for start in range(0, scenario.sensors, SENSORS_PER_BLOCK)
        ]
        return (triangles[0] if len(triangles) == 1 else qr_triangle(stack_rows(*triangles)),)

    elements = 2 * scenario.sensors * scenario.sources * (scenario.modes + 1)
    (triangle,) = in_chunks(factor, jacobian.arguments, elements)
    if not scenario.manifold.isotropic:
        # A source that no sensor sees gets a row of its own, which keeps B regular.
        unseen = (jacobian.gain == 0)[..., None] * np.eye(scenario.sources, triangle.shape[-1])
        triangle = qr_triangle(stack_rows(triangle, unseen * scenario.sensors**0.5))
    return triangle


def normalised_bound(scenario: AnyScenario, projection: Projection, kind: Kind) -> Solution:
    d, size = scenario.sources, scenario.sources * scenario.modes
    if outnumbered(scenario, kind):
        return Solution(np.zeros((size, size)), np.array(np.inf))
    arguments = [(projection.triangle, 2), (projection.rounding, 0), (projection.slope_error, 0)]
    arguments += [(projection.root, 2), (projection.root_error, 0), (projection.prior, 2)]
    if kind.stochastic:
        # E = [B; B*] doubles the Gram matrix.
        copies = 2 if kind is Kind.STOCHASTIC_NC_CRB else 1
        amplitude = np.sqrt(copies * scenario.powers / scenario.noise_power[..., None])
        arguments.append((amplitude * projection.gain, 1))
    with np.errstate(all="ignore"):
        matrix, error = in_chunks(
            lambda *parts: _bound_by_qr(kind, scenario.streams, *parts),
            arguments,
            4 * d * (size + d) ** 2,
        )
        return Solution(matrix, error)


def _bound_by_qr(
    kind: Kind,
    streams: Streams,
    triangle: Array,
    rounding: Array,
    slope_error: Array,
    root: Array,
    root_error: Array,
    prior: Array,
    amplitude_over_noise: Array | None = None,
) -> tuple[Array, Array]:
    """The paper's Theorem 1 and the other three bounds, with an estimate of their error.

    Theorem 1 is written in Gram matrices of B = AΨ and its derivatives D:
    G₀ + jH₀ = BᴴB, G₁ + jH₁ = DᴴB and G₂ = Re DᴴD. With the real symbols eliminated, the Fisher
    matrix of the rotation phases φ and of μ is 2N/σ² times

        F_φφ = (G₀ − H₀ᵀ G₀⁻¹ H₀) ⊙ R̂
        F_μφ = (G₁ G₀⁻¹ H₀ − H₁) ⊙ R̂
        F_μμ = (G₂ − G₁ G₀⁻¹ G₁ᵀ) ⊙ R̂

    and the theorem is C = σ²/(2N) · (F_μμ − F_μφ F_φφ⁻¹ F_μφᵀ)⁻¹, multiplied out. Gram matrices
    would square the condition number, so each step here works on a square root:

    1. Put real parts above imaginary parts. A QR step takes B out of [B, jB, D] and leaves `rows`.
       Their Gram matrix holds the three brackets above.
    2. Stack one copy of `rows` for each row of W, where WᵀW = R̂, and scale each column by its
       source's entry in that row. The Gram matrix of the stack is F: this is the product ⊙ R̂.
    3. The QR triangle T of the stack has TᵀT = F, and the last block of T⁻¹T⁻ᵀ is C.

    The CRB's symbols are complex, so its step 1 takes out jB too, and leaves Dᴴ Π⊥ D. The
    stochastic bounds also have another W in step 2. In a mixture, step 1 takes out jB of the
    circular sources alone, whose second streams add the rows of jD. In tests/core/test_bounds.py,
    `test_whole_matrix_equals_the_printed_formulas` holds the result to the printed theorem.
    """
    d = root.shape[-1]
    size = triangle.shape[-1] - d
    source_of_column = np.arange(size) // (size // d)

    # Step 1. `triangle` has the Gram matrix of [B, D], so it stands in for them.
    if kind is Kind.NC_CRB:
        phased = np.flatnonzero(~streams.circular)
        if len(phased) == d:
            nuisance, coupling, rows = _eliminate_real_symbols(triangle, d)
        else:
            nuisance, coupling, rows = _eliminate_streams(triangle, streams)
        source_of_column = np.concatenate([phased, source_of_column])
    else:
        nuisance, coupling = triangle[..., :d, :d], triangle[..., :d, d:]
        rows = triangle[..., d:, d:]

    # Step 2.
    weights, weight_error = root, np.zeros(())
    if amplitude_over_noise is not None:
        signal = real_rows(nuisance) if kind is Kind.STOCHASTIC_NC_CRB else nuisance
        weights, weight_error = stochastic_weights(signal, root, amplitude_over_noise)
    weights = weights[..., source_of_column]
    blocks = [rows * weights[..., row : row + 1, :] for row in range(d)]
    if blocks[0].dtype.kind == "c":
        blocks = [part for block in blocks for part in (block.real, block.imag)]
    # With no parameter to pin the prior is zeros, which only a stack with too few rows needs.
    if prior.any() or rows.shape[-2] * len(blocks) < len(source_of_column):
        blocks += _nc_pins(root[..., phased], prior) if kind is Kind.NC_CRB else [prior]

    # Step 3.
    inverse = invert_triangle(triangle_of(*blocks))
    matrix = times(inverse, inverse.mT)

    # To first order, an error δ in a column changes a variance by a share of 2·δ·deviation.
    deviation = np.sqrt(diagonal(matrix))
    length = np.abs(triangle[..., 0, :1])
    nuisance_inverse = invert_triangle(nuisance)
    influence = length * column_norms(weights) * deviation
    through_nuisance = np.abs(times(nuisance_inverse, coupling)).sum(axis=-2)
    if through_nuisance.shape[-1] > len(source_of_column):  # a mixture has D, and jD after it
        through_nuisance = np.add(*np.split(through_nuisance, 2, axis=-1))
    amplification = ((1 + through_nuisance) * influence).sum(axis=-1)
    conditioning = (column_norms(rows) * deviation).sum(axis=-1)
    error = (
        2 * rounding * (amplification + weight_error * conditioning)
        + (rounding * length[..., 0] * np.abs(nuisance_inverse).sum(axis=(-2, -1))) ** 2
        + np.minimum(root_error, EPS * d * conditioning**2)
    )
    if slope_error.any():
        error = error + 2 * slope_error * influence.sum(axis=-1)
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


def _eliminate_streams(triangle: Array, streams: Streams) -> tuple[Array, Array, Array]:
    """Likewise for a mixture. Only the non-circular sources have a column for their phase."""
    d, count = len(streams.circular), len(streams)
    phased, modes = np.flatnonzero(~streams.circular), triangle.shape[-1] // d - 1
    columns = np.concatenate([1j * triangle[..., phased], triangle[..., d:]], axis=-1)
    shares = streams.weights[:, np.append(phased, np.arange(d).repeat(modes))]
    symbols = triangle[..., streams.source] * streams.factors
    both = np.concatenate([symbols, columns * shares[0], 1j * columns * shares[1]], axis=-1)
    # The rows of zeros keep the factor square where a pattern hides some sources.
    factor, rest = eliminated(count, both.real, both.imag, np.zeros((count, both.shape[-1])))
    return factor[..., :count], factor[..., count:], stack_rows(*np.split(rest, 2, axis=-1))


def stochastic_weights(signal: Array, root: Array, amplitude: Array) -> tuple[Array, Array]:
    """W with WᴴW = Uᵀ, where U = R Eᴴ (E R Eᴴ + σ²I)⁻¹ E R, and its error per unit rounding."""
    _, values, basis = np.linalg.svd(
        (signal * amplitude[..., None, :]) @ root.mT, full_matrices=False
    )
    weights = (values / np.hypot(values, 1))[..., None] * (basis.conj() @ root)
    scale = (column_norms(signal) * amplitude).sum(axis=-1)
    return weights, scale / np.hypot(values[..., -1], 1)


def _after_zero_columns(matrix: Array, count: int) -> Array:
    return np.concatenate([np.zeros((*matrix.shape[:-1], count)), matrix], axis=-1)


def column_norms(matrix: Array) -> Array:
    """Quicker than `norms` for the long batches that are kept in Fortran order."""
    return np.asarray(np.sqrt(np.einsum("...mc,...mc->...c", matrix.conj(), matrix).real))
