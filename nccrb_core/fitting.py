"""The least-squares fit of sources to data, by damped Gauss-Newton steps.

Maximum likelihood is this fit. MUSIC refines its nulls with it, and the threshold its false peaks.
A source is a row: its point on the manifold, and for non-circular sources its phase too. The
non-circular fit has real symbols, so it works on real parts above imaginary parts.

In a mixture, a row has 1 before its phase if the source is circular, and else 0. Every source then
has a second column, in quadrature, which is zero unless it is circular.

In a band every bin has symbols of its own. Columns then have the bins on a first axis, and misfits
are summed over that.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .batching import (
    adjoint,
    beside,
    projected_out,
    real_rows,
    solve,
    squared_magnitude,
    stack_rows,
)
from .checks import Array
from .model.manifold import Manifold

# This keeps the fit defined while two estimates coincide.
_RIDGE = 1e-9
# Most fits end within so many steps. Longer ones correct their curvature by secants.
_PLAIN_STEPS = 2
# Up to so many columns, a LAPACK call for each hypothesis costs more than Gram-Schmidt.
_FEW_COLUMNS = 4


class Linearisation(NamedTuple):
    """H hypotheses, each with n unknowns in all."""

    misfit: Array  # (H,)
    curvature: Array  # (H, n, n)
    gradient: Array  # (H, n, 1), downhill
    tangents: Array  # (H, d, width, n/d): from a step in the unknowns to a source's row


@dataclass(frozen=True)
class Fit:
    """Sources (H, d, width) are hypotheses, each about the trial that `trials` (H,) names."""

    manifold: Manifold
    noncircular: bool
    data: Array  # (trials, rows, columns), or in a band (trials, bins, rows, columns)
    floor: Array  # (trials,): a misfit that no sources can beat
    fixed: Array | None = None  # an orthonormal basis of sources that stay; `data` is without them
    local: bool = False  # whether steps stay within half a beamwidth, so as to leave no lobe
    mixed: bool = False  # whether some sources of a non-circular fit are circular

    @property
    def width(self) -> int:
        return self.manifold.domain.coordinates + self.noncircular + self.mixed

    def points(self, sources: Array) -> Array:
        return sources[..., : self.manifold.domain.coordinates]

    def rows(self, points: Array, phases: Array, circular: Array | bool = False) -> Array:
        """The sources at points (..., K), with as much of the rest (...) as this fit needs."""
        more = [np.asarray(circular)[..., None]] * self.mixed + [phases[..., None]]
        return beside(points, *more) if self.noncircular else points

    def is_circular(self, sources: Array) -> Array:
        """(...), in a mixture."""
        return np.asarray(sources[..., -2] > 0)

    def streams(self, vectors: Array, sources: Array) -> Array:
        """The sources' vectors (..., d, rows), and in a mixture those of their second columns."""
        if not self.mixed:
            return vectors
        return np.concatenate([vectors, 1j * sources[..., -2:-1] * vectors], axis=-2)

    def steering(self, sources: Array) -> Array:
        """(..., d, rows), complex."""
        return self._rotated(self.manifold.unit_response(self.points(sources)), sources)

    def columns(self, vectors: Array) -> Array:
        """Complex vectors (..., n, rows) as columns like those of the data."""
        return real_rows(vectors.mT) if self.noncircular else vectors.mT

    def vectors(self, columns: Array) -> Array:
        """The inverse of `columns`."""
        rows, half = columns.mT, columns.shape[-2] // 2
        return rows[..., :half] + 1j * rows[..., half:] if self.noncircular else rows

    def basis(self, sources: Array) -> Array:
        """Orthonormal columns that span the sources."""
        return self._factors(self.streams(self.steering(sources), sources))[0]

    def of(self, trials: Array) -> Array:
        """The data of these trials, with any bins in front."""
        data = self.data[trials]
        return data if data.ndim == 3 else data.swapaxes(0, 1)

    def _summed(self, values: Array) -> Array:
        return values if self.data.ndim == 3 else np.asarray(values.sum(axis=0))

    def residual(self, trials: Array, sources: Array) -> Array:
        return projected_out(self.basis(sources), self.of(trials))

    def refined(
        self, trials: Array, start: Array, tolerance: float, steps: int
    ) -> tuple[Array, Array]:
        """The sources at the nearest best fit, and their misfit above the floor.

        This is Levenberg-Marquardt with the symbols eliminated. A hypothesis stops once a step
        promises less than `tolerance` times its misfit.
        """
        found, misfits = start.copy(), np.zeros(len(start))
        state, longest = self._linearised(trials, start), self._longest_steps(start.shape[1])
        # These hold only the hypotheses that are still active.
        active, sources, damping = np.arange(len(start)), start, np.full((len(start), 1, 1), 1e-3)
        floors, identity = 1e-4 * self.floor[trials], np.eye(state.gradient.shape[-2])
        for number in range(steps):
            damped = state.curvature * (1 + damping * identity) + 1e-200 * identity
            step = solve(damped, state.gradient)
            promise = np.vecdot(step[..., 0], state.gradient[..., 0])
            lengths = np.abs(step / longest).max(axis=1, keepdims=True)
            going = (promise > tolerance * np.maximum(state.misfit, floors)) & (
                lengths > 1e-13
            ).ravel()
            if not going.all():
                found[active], misfits[active] = sources, state.misfit
                if not going.any():
                    return found, misfits
                kept = np.flatnonzero(going)
                rest: tuple[Any, ...] = active, trials, sources, damping, floors, step, lengths
                active, trials, sources, damping, floors, step, lengths = (a[kept] for a in rest)
                state = Linearisation(*(each[kept] for each in state))
            step /= np.maximum(lengths, 1)
            moved = sources + np.vecdot(state.tangents, step.reshape(*sources.shape[:2], 1, -1))
            self.points(moved)[:] = self.manifold.domain.within(self.points(moved))
            there = self._linearised(trials, moved)
            if number >= _PLAIN_STEPS:
                slow, change = there.misfit > 0.8 * state.misfit, state.gradient - there.gradient
                there.curvature[:] += _secant(there.curvature, step, change, slow)
            worse = ~(there.misfit < state.misfit)
            damping = np.where(worse[:, None, None], 8 * damping + 0.01, 0.2 * damping)
            if worse.any():
                for old, new in zip((sources, *state), (moved, *there), strict=True):
                    new[worse] = old[worse]
            sources, state = moved, there
        found[active], misfits[active] = sources, state.misfit
        return found, misfits

    def _longest_steps(self, d: int) -> Array | float:
        if not self.local:
            return 1
        each = np.append(self.manifold.domain.beamwidths, [1] * self.noncircular) / 2
        return np.tile(each, d)[:, None]

    def _linearised(self, trials: Array, sources: Array) -> Linearisation:
        data, (steering, slopes) = self.of(trials), self.derivatives(sources)
        count, batch = len(sources), steering.shape[:-2]
        basis, inverse = self._factors(self.streams(steering, sources))
        shares = adjoint(basis) @ data
        symbols, residual = inverse @ shares, data - basis @ shares

        # Each source's row of residual · symbolsᴴ says how its steering vector should change.
        wanted = self.vectors(residual @ adjoint(symbols))
        if self.mixed:
            own, second = np.split(wanted, 2, axis=1)
            wanted = own - 1j * second
        downhill = self._summed(np.vecdot(slopes, wanted[..., None, :]).real)
        tangents, own_curvature = self._chart(sources, downhill)
        gradient = np.vecmat(downhill, tangents).reshape(count, -1, 1)

        # Gauss-Newton's curvature is Re{(Dᴴ Π⊥ D) ⊙ (S Sᴴ)ᵀ}, as in the CRB.
        slopes = (tangents.mT @ np.ascontiguousarray(slopes).view(float)).view(complex)
        slopes = self.streams(slopes.reshape(*steering.shape[:-1], -1), sources)
        slopes = self._free(self.columns(slopes.reshape(*batch, -1, steering.shape[-1])))
        slopes = projected_out(basis, slopes)
        source = np.repeat(np.arange(symbols.shape[-2]), tangents.shape[-1])
        weights = (symbols.conj() @ symbols.mT)[..., source[:, None], source]
        curvature = self._summed(((adjoint(slopes) @ slopes) * weights).real)
        size = gradient.shape[1]
        if self.mixed:
            curvature = curvature.reshape(-1, 2, size, 2, size).sum(axis=(1, 3))
        curvature = curvature + own_curvature.reshape(count, -1, 1) * np.eye(size)
        flat = residual.reshape(*batch, -1)
        misfit = self._summed(np.vecdot(flat, flat).real) - self.floor[trials]
        return Linearisation(misfit, curvature, gradient, tangents)

    def derivatives(self, sources: Array) -> tuple[Array, Array]:
        """`steering`, and its derivatives (..., d, width, rows) along a source's row."""
        steering, slopes = self.manifold.unit_derivatives(self.points(sources))
        if not self.noncircular:
            return steering, slopes
        more = [0 * steering[..., None, :]] * self.mixed + [1j * steering[..., None, :]]
        slopes = np.concatenate([slopes, *more], axis=-2)
        slopes *= np.exp(1j * sources[..., -1:, None])
        return -1j * slopes[..., -1, :], slopes

    def _chart(self, sources: Array, downhill: Array) -> tuple[Array, Array]:
        """The domain's `chart`, with the phase as one more unknown."""
        tangents, curvature = self.manifold.domain.chart(
            self.points(sources), self.points(downhill)
        )
        if not self.noncircular:
            return tangents, curvature
        *batch, rows, columns = tangents.shape
        wider = np.zeros((*batch, self.width, columns + 1))
        wider[..., :rows, :-1] = tangents
        wider[..., -1, -1] = ~self.is_circular(sources) if self.mixed else 1
        return wider, np.concatenate([curvature, np.zeros((*batch, 1))], axis=-1)

    def _rotated(self, vectors: Array, sources: Array) -> Array:
        return vectors * np.exp(1j * sources[..., -1:]) if self.noncircular else vectors

    def _free(self, columns: Array) -> Array:
        return columns if self.fixed is None else projected_out(self.fixed, columns)

    def _factors(self, steering: Array) -> tuple[Array, Array]:
        """Q and R⁻¹ of the sources' columns."""
        columns = self._free(self.columns(steering))
        count = columns.shape[-1]
        if count > _FEW_COLUMNS:
            basis, triangle = np.linalg.qr(stack_rows(columns, _RIDGE * np.eye(count)))
            return basis[..., : columns.shape[-2], :], np.linalg.inv(triangle)
        # Gram-Schmidt on [columns; ridge · I] leaves Q above ridge · R⁻¹.
        rows, work = (
            columns.shape[-2],
            np.zeros((count, *columns.shape[:-2], columns.shape[-2] + count), columns.dtype),
        )
        work[..., :rows] = np.moveaxis(columns, -1, 0)
        for index, column in enumerate(work):
            column[..., rows + index] = _RIDGE
            for earlier in [*work[:index]] * 2:  # the second pass restores the digits
                column -= earlier * np.vecdot(earlier, column)[..., None]
            column *= np.vecdot(column, column).real[..., None] ** -0.5
        factors = np.moveaxis(work, 0, -1)
        return factors[..., :rows, :], factors[..., rows:, :] / _RIDGE


def best_distinct(sets: Array, misfits: Array, count: int, alike: float = 2e-3) -> Array:
    """The `count` best of each trial's sets (trials, n, d, width).

    Sets whose misfits differ by less than the share `alike` count as one: it is the same set in
    another order.
    """
    order = np.argsort(misfits, axis=1, kind="stable")
    ranked = np.take_along_axis(misfits, order, axis=1)
    with np.errstate(invalid="ignore"):  # a set that is ruled out has an infinite misfit
        repeated = np.diff(ranked, axis=1, prepend=-np.inf) < alike * np.abs(ranked)
    chosen = np.take_along_axis(order, np.argsort(repeated, axis=1, kind="stable"), axis=1)
    return np.take_along_axis(sets, chosen[:, :count, None, None], axis=1)


def best_phase(gain: Array, swing: Array, room: Array, overlap: Array) -> tuple[Array, Array]:
    """For one more non-circular source: the most that it explains, and its phase for that.

    At the phase φ it explains (gain + Re swing e^{−2jφ}) / (room − Re overlap e^{−2jφ}).
    The greatest such ratio r solves the quadratic |swing + r · overlap| = r · room − gain.
    The second result has the angle 2φ, which is left to the caller as few are ever needed.
    """
    a, b = _quadratic(gain, swing, room, overlap)
    ratio = (b + np.sqrt(np.maximum(b * b - a * (gain**2 - squared_magnitude(swing)), 0))) / a
    return ratio, swing + ratio * overlap


def both_phases(gain: Array, swing: Array, room: Array, overlap: Array) -> Array:
    """What a circular source explains in its place: the sum of that quadratic's two roots."""
    a, b = _quadratic(gain, swing, room, overlap)
    return np.asarray(2 * b / a)


def _quadratic(gain: Array, swing: Array, room: Array, overlap: Array) -> tuple[Array, Array]:
    a = (room**2 - squared_magnitude(overlap)).clip(1e-7)
    return a, gain * room + (swing * overlap.conj()).real


def _secant(curvature: Array, step: Array, change: Array, wanted: Array) -> Array:
    """The BFGS term that makes the curvature agree with the gradient's `change` over a step."""
    predicted = curvature @ step
    expected, actual = (step.mT @ predicted).clip(1e-200), step.mT @ change
    usable = wanted[:, None, None] & (actual > 1e-4 * expected)
    term = change * change.mT / np.where(usable, actual, 1) - predicted * predicted.mT / expected
    return np.where(usable, term, 0)
