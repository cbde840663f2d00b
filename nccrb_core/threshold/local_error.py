"""The error of maximum likelihood while it stays on the true peak, for any block of symbols.

With H = DᴴΠ⊥D, J = Re(H ⊙ R̂) gives the bound, and W = Re(H ⊙ (BᴴB)⁻ᵀ) the second order.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..batching import adjoint, diagonal, projected_out, qr_triangle, real_rows, stack_rows
from ..caching import cached_property
from ..checks import Array
from ..small_matrices import invert_triangle
from .signal import Signal

# A singular value below this share of the largest possible one is taken for rounding.
_LEAST_STRENGTH = 1e-10


class LocalTerms(NamedTuple):
    """One value for each block, over the errors that count."""

    first_order: Array  # tr J⁻¹
    second_order: Array  # tr J⁻¹WJ⁻¹
    floor: Array  # what the tolerances add at any SNR


@dataclass(frozen=True)
class LocalError:
    signal: Signal
    weights: Array  # (d, U): what an error of one rad along each tangent counts for

    def is_finite(self) -> bool:
        """For the exact block."""
        signal = self.signal
        least = _LEAST_STRENGTH * np.sqrt(signal.scenario.sensors)
        symbols = signal.mixing @ signal.exact_block
        amplitudes = np.linalg.norm(symbols, axis=1, keepdims=True)
        if len(signal.basis) <= len(symbols) or _least(signal.triangle) < least or 0 in amplitudes:
            return False
        root = qr_triangle(self._weighted(symbols / amplitudes))
        enough = len(root) == root.shape[1] and _least(root) >= least
        return enough and bool(np.isfinite(self.weights).all())

    def terms(self, blocks: Array) -> LocalTerms:
        """A block with a singular J gets huge values."""
        signal = self.signal
        symbols = signal.mixing @ blocks
        inverse = invert_triangle(qr_triangle(stack_rows(self._weighted(symbols), self._ridge)))
        errors = inverse * self._counts[:, None]
        covariance = inverse @ errors.mT
        second = qr_triangle(self._weighted(np.linalg.inv(signal.triangle))) @ covariance
        floor = np.zeros(len(blocks))
        if signal.scenario.tolerances:
            powers = (symbols @ adjoint(symbols)).mT[:, self._stream_of_column].swapaxes(0, 1)
            changes = signal.sensitivity(signal.fit.vectors(self._projected_slopes)[:, None])
            pulls = self._ties.T @ (powers @ changes).real.swapaxes(0, 1)
            floor = _squares(covariance.mT @ pulls)
        return LocalTerms(_squares(errors), _squares(second), floor)

    def rough_bounds(self, blocks: Array) -> Array:
        """tr J⁻¹ by a Gram matrix, which is quicker and has digits enough to sort many blocks."""
        symbols, streams = self.signal.mixing @ blocks, self._stream_of_column
        powers = (symbols.conj() @ symbols.mT)[:, streams[:, None], streams]
        fisher = self._ties.T @ (adjoint(self._slopes) @ self._slopes * powers).real @ self._ties
        ridge = 1e-12 * diagonal(fisher) + diagonal(self._ridge) ** 2
        variances = np.abs(
            diagonal(np.linalg.inv(fisher + ridge[..., None] * np.eye(ridge.shape[1])))
        )
        return np.asarray(variances @ self._counts**2)

    @cached_property
    def _steps(self) -> Array:
        """(U,): one beamwidth of each unknown in rad. In these units all columns are alike."""
        return np.asarray(self.signal.domain.beamwidths * self.signal.domain.radians_per_step)

    @cached_property
    def _projected_slopes(self) -> Array:
        """Π⊥D of each stream: for each unknown, and for one radian of a non-circular phase."""
        signal, count = self.signal, self.signal.domain.coordinates
        _, slopes = signal.fit.derivatives(signal.sources)
        tangents = signal.domain.tangents(signal.scenario.parameters) * self._steps[:, None]
        slopes = np.hstack([tangents @ slopes[:, :count], slopes[:, count:][:, -1:]])
        slopes = slopes[signal.streams.source] * signal.streams.factors[:, None, None]
        return projected_out(signal.basis, signal.fit.columns(slopes.reshape(-1, slopes.shape[-1])))

    @cached_property
    def _slopes(self) -> Array:
        return qr_triangle(self._projected_slopes)

    @cached_property
    def _stream_of_column(self) -> Array:
        each = self.signal.domain.unknowns + self.signal.noncircular
        return np.arange(len(self.signal.streams)).repeat(each)

    @cached_property
    def _all_ties(self) -> Array:
        if not self.signal.noncircular:
            return np.eye(self.weights.size)
        return self.signal.streams.ties(self.signal.domain.unknowns)

    @cached_property
    def _ties(self) -> Array:
        """From the columns of the streams to the unknowns of the sources."""
        return np.asarray(self._all_ties[:, self._all_ties.any(axis=0)])

    @cached_property
    def _counts(self) -> Array:
        """What one step of each of those unknowns counts for."""
        each = np.pad(self.weights * self._steps, ((0, 0), (0, int(self.signal.noncircular))))
        return np.asarray(each.ravel()[self._all_ties.any(axis=0)])

    @cached_property
    def _ridge(self) -> Array:
        """Rows that keep J regular, far below what the exact block gives."""
        exact = self._weighted(self.signal.mixing @ self.signal.exact_block)
        return np.diag(1e-14 * np.linalg.norm(exact, axis=0))

    def _weighted(self, symbols: Array) -> Array:
        """A real G with GᵀG = Re(H ⊙ (symbols symbolsᴴ)ᵀ), for symbols (..., s, columns)."""
        rows = self._slopes[:, None] * symbols[..., None, self._stream_of_column, :].mT
        rows = rows.reshape(*symbols.shape[:-2], -1, rows.shape[-1])
        return np.asarray((real_rows(rows) if np.iscomplexobj(rows) else rows) @ self._ties)


def _squares(matrices: Array) -> Array:
    return np.asarray((matrices**2).sum(axis=(-2, -1)))


def _least(matrix: Array) -> float:
    return float(np.linalg.svd(matrix, compute_uv=False)[-1])
