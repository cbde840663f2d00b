"""The least-squares fit of d sources to data, which deterministic maximum likelihood is.

A source is a row: its point on the manifold, and for non-circular sources its phase too. The
non-circular fit has real symbols, so it works on real parts above imaginary parts.
"""

from dataclasses import dataclass

import numpy as np

from ..batching import CHUNK_ELEMENTS, adjoint, diagonal, real_rows, stack_rows
from ..checks import Array
from .data import solve
from .manifold import Manifold

# Keeps the fit defined while two estimates coincide.
_RIDGE = 1e-9
# Candidates within this many steps of the grid belong to one peak.
_PEAK_RADIUS = 2.3
# Most fits are done in so many steps. The others have a curvature that Gauss-Newton misjudges.
_PLAIN_STEPS = 2


@dataclass(frozen=True)
class Fit:
    """Sources (H, d, width) are hypotheses, each about the trial that `owners` (H,) names."""

    manifold: Manifold
    noncircular: bool
    data: Array  # (trials, rows, columns)
    floor: Array  # (trials,), a misfit that no sources can beat
    beams: Array  # (trials, 1 or 2, G): Σ|aᴴx|², and for non-circular sources Σ(aᴴx)²

    @classmethod
    def of(cls, manifold: Manifold, noncircular: bool, data: Array, floor: Array) -> "Fit":
        size = len(manifold.candidates)
        beams = np.zeros((len(data), 1 + noncircular, size), complex)
        step = max(1, CHUNK_ELEMENTS // (len(data) * size))
        for first in range(0, data.shape[-1], step):
            found = manifold.correlated(_vectors(data[..., first : first + step], noncircular))
            beams[:, 0] += _power(found).sum(axis=1)
            if noncircular:
                beams[:, 1] += (found**2).sum(axis=1)
        return cls(manifold, noncircular, data, floor, beams)

    @property
    def width(self) -> int:
        return int(self.manifold.candidates.shape[1]) + self.noncircular

    def residual(self, owners: Array, sources: Array) -> Array:
        basis, data = self._factors(self.steering(sources))[0], self.data[owners]
        return np.asarray(data - basis @ (adjoint(basis) @ data))

    def with_one_more(self, owners: Array, sources: Array, count: int) -> Array:
        """(H, count, d + 1, width): with each of the peaks that explain most of what is left."""
        gains, phasors = self._gains(owners, sources)
        gains = np.where(self.manifold.open_to(sources), gains, -np.inf)
        best = self.peaks(gains, count)
        new = self.manifold.candidates[best]
        if self.noncircular:
            new = np.dstack([new, np.angle(np.take_along_axis(phasors, best, axis=1)) / 2])
        return stack_rows(sources[:, None], new[:, :, None])

    def peaks(self, gains: Array, count: int) -> Array:
        """The candidates (H, count) at the highest peaks of `gains` (H, G), which it overwrites."""
        cells, picks = self.manifold.cells, list[Array]()
        for _ in range(count):
            if picks:
                last = cells[picks[-1]]
                distances = np.vecdot(cells, cells) - 2 * last @ cells.T
                near = distances < _PEAK_RADIUS**2 - np.vecdot(last, last)[:, None]
                np.minimum(gains, -1, out=gains, where=near)
            picks.append(gains.argmax(axis=1))
        return np.stack(picks, axis=1)

    def refined(
        self, owners: Array, start: Array, tolerance: float, steps: int
    ) -> tuple[Array, Array]:
        """Levenberg-Marquardt with the symbols eliminated: sources, and misfit above the floor."""
        sources, damping = start.copy(), np.full(len(start), 1e-3)
        state = misfit, curvature, gradient, tangents = self._linearised(owners, sources)
        active, identity = np.arange(len(start)), np.eye(gradient.shape[-2])
        for number in range(steps):
            scale = damping[active, None] * diagonal(curvature[active]) + 1e-200
            step = solve(curvature[active] + scale[..., None] * identity, gradient[active])
            promise = (step * gradient[active]).sum(axis=(1, 2))
            least = tolerance * np.maximum(misfit[active], 1e-4 * self.floor[owners[active]])
            going = (promise > least) & (np.abs(step).max(axis=(1, 2)) > 1e-13)
            active, step = active[going], step[going]
            if not len(active):
                break
            step /= np.abs(step).max(axis=1, keepdims=True).clip(1)
            each = step.reshape(len(active), sources.shape[1], 1, -1)
            moved = sources[active] + np.vecdot(tangents[active], each)
            self._points(moved)[:] = self.manifold.within(self._points(moved))
            results = self._linearised(owners[active], moved)
            better = results[0] < misfit[active]
            if number >= _PLAIN_STEPS:
                slow = results[0] > 0.8 * misfit[active]
                results[1][:] += _secant(results[1], step, gradient[active] - results[2], slow)
            damping[active] = np.where(better, 0.2 * damping[active], 8 * damping[active] + 0.01)
            for old, new in zip((sources, *state), (moved, *results), strict=True):
                old[active[better]] = new[better]
        return sources, misfit

    def _points(self, sources: Array) -> Array:
        return sources[..., :-1] if self.noncircular else sources

    def steering(self, sources: Array) -> Array:
        vectors = self.manifold.steering(self._points(sources))
        return vectors * np.exp(1j * sources[..., -1:]) if self.noncircular else vectors

    def _factors(self, steering: Array) -> tuple[Array, Array]:
        columns = real_rows(steering.mT) if self.noncircular else steering.mT
        basis, triangle = np.linalg.qr(stack_rows(columns, _RIDGE * np.eye(columns.shape[-1])))
        return basis[:, : columns.shape[-2]], triangle

    def _gains(self, owners: Array, sources: Array) -> tuple[Array, Array]:
        """What each candidate would add to the fit, and a number with twice its best phase."""
        beams, room = self.beams[owners], self.manifold.energies
        gain, swing, shade = beams[:, 0].real, beams[:, -1], np.zeros(1)
        if sources.shape[1]:
            # The residual's beams follow from the data's by 2d products, however long it is.
            basis, data = self._factors(self.steering(sources))[0], self.data[owners]
            shares = adjoint(basis) @ data
            mixed = (2 * data - basis @ shares) @ adjoint(shares)
            taken, lost = (
                self.manifold.correlated(_vectors(part, self.noncircular))
                for part in (basis, mixed)
            )
            gain = gain - np.einsum("hdg,hdg->hg", taken.conj(), lost).real
            room = room - _power(taken).sum(axis=1)
            if self.noncircular:
                swing = swing - np.einsum("hdg,hdg->hg", taken, lost)
                shade = np.einsum("hdg,hdg->hg", taken, taken)
        if not self.noncircular:
            return gain / room.clip(1e-9), swing
        # The best phase maximises a ratio of two sinusoids in 2φ: a quadratic in that ratio.
        room = room + self.manifold.energies
        a = (room**2 - _power(shade)).clip(1e-7)
        b = gain * room + (swing * shade.conj()).real
        ratio = (b + np.sqrt(np.maximum(b * b - a * (gain**2 - _power(swing)), 0))) / a
        return ratio, swing + ratio * shade

    def _linearised(self, owners: Array, sources: Array) -> tuple[Array, Array, Array, Array]:
        data, steering = self.data[owners], self.steering(sources)
        basis, triangle = self._factors(steering)
        shares = adjoint(basis) @ data
        symbols, residual = solve(triangle, shares), data - basis @ shares
        wanted = _vectors(residual @ adjoint(symbols), self.noncircular)

        slopes = self.manifold.derivatives(self._points(sources), steering)
        pull = np.vecdot(slopes, wanted[:, :, None]).real
        tangents, bends = self.manifold.chart(self._points(sources), pull)
        slopes = (tangents.mT @ np.ascontiguousarray(slopes).view(float)).view(complex)
        if self.noncircular:
            slopes = np.concatenate([slopes, 1j * steering[:, :, None]], axis=2)
            tangents, bends = with_phase(tangents), np.dstack([bends, 0 * bends[..., 0]])
        gradient = np.vecdot(slopes, wanted[:, :, None]).real.reshape(len(data), -1, 1)

        slopes = slopes.reshape(len(data), -1, slopes.shape[-1]).mT
        slopes = real_rows(slopes) if self.noncircular else slopes
        slopes = slopes - basis @ (adjoint(basis) @ slopes)
        source = np.repeat(np.arange(sources.shape[1]), tangents.shape[-1])
        weights = (symbols.conj() @ symbols.mT)[:, source[:, None], source]
        curvature = ((adjoint(slopes) @ slopes) * weights).real
        curvature = curvature + bends.reshape(len(data), -1, 1) * np.eye(len(source))
        flat = residual.reshape(len(data), -1)
        return np.vecdot(flat, flat).real - self.floor[owners], curvature, gradient, tangents


def _secant(curvature: Array, step: Array, change: Array, wanted: Array) -> Array:
    """The BFGS term that gives the curvature the gradient's `change` over the last step."""
    foreseen = curvature @ step
    expected, met = (step.mT @ foreseen).clip(1e-200), step.mT @ change
    usable = wanted[:, None, None] & (met > 1e-4 * expected)
    term = change * change.mT / np.where(usable, met, 1) - foreseen * foreseen.mT / expected
    return np.where(usable, term, 0)


def with_phase(tangents: Array) -> Array:
    *batch, rows, columns = tangents.shape
    wider = np.zeros((*batch, rows + 1, columns + 1))
    wider[..., :-1, :-1], wider[..., -1, -1] = tangents, 1
    return wider


def _vectors(columns: Array, noncircular: bool) -> Array:
    """Columns of the fit as complex rows (..., n, M)."""
    rows, half = columns.mT, columns.shape[-2] // 2
    return rows[..., :half] + 1j * rows[..., half:] if noncircular else rows


def _power(values: Array) -> Array:
    return np.asarray(values.real**2 + values.imag**2)
