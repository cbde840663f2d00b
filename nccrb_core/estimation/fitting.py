"""The least-squares fit of d sources to data, which deterministic maximum likelihood is.

A source is a row of parameters: its μ, and for non-circular sources its phase too. The
non-circular fit has real symbols, so it works on real parts above imaginary parts.
"""

from dataclasses import dataclass

import numpy as np

from ..batching import adjoint, diagonal, real_rows, stack_rows
from ..checks import Array
from .data import solve

# Keeps the fit defined while two estimates coincide.
_RIDGE = 1e-9


@dataclass(frozen=True)
class Fit:
    """All arrays of data and of sources have one leading axis of trials."""

    slopes: Array  # (M, parameters): the centred positions, and ones for a phase
    noncircular: bool
    grid: Array  # (G, R), the values of μ that are searched
    probes: Array  # (G, M), their conjugate steering vectors

    def rows(self, matrix: Array) -> Array:
        return real_rows(matrix) if self.noncircular else matrix

    def project(self, data: Array, sources: Array) -> tuple[Array, Array, Array]:
        """An orthonormal basis of the sources' columns, their symbols, and the residual."""
        columns = self.rows(np.exp(1j * self.slopes @ sources.mT))
        basis, triangle = np.linalg.qr(stack_rows(columns, _RIDGE * np.eye(sources.shape[-2])))
        basis = basis[:, : data.shape[-2]]
        shares = adjoint(basis) @ data
        return basis, solve(triangle, shares), data - basis @ shares

    def with_one_more(self, data: Array, sources: Array) -> Array:
        """Add the point of the grid that explains most of what the sources leave."""
        basis, _, residual = self.project(data, sources)
        sensors = len(self.slopes)
        both = np.concatenate([residual, basis], axis=-1)
        if self.noncircular:
            both = both[:, :sensors] + 1j * both[:, sensors:]
        found, taken = np.split(self.probes @ both, [residual.shape[-1]], axis=-1)
        gain, room = _energy(found), sensors - _energy(taken)
        if not self.noncircular:
            new = self.grid[(gain / room.clip(1e-9)).argmax(axis=1)]
            return np.concatenate([sources, new[:, None]], axis=1)
        # The best phase maximises a ratio of two sinusoids in 2φ: a quadratic in that ratio.
        room, swing, shade = room + sensors, (found**2).sum(axis=-1), (taken**2).sum(axis=-1)
        a = (room**2 - np.abs(shade) ** 2).clip(1e-7)
        b = gain * room + (swing * shade.conj()).real
        ratio = (b + np.sqrt(np.maximum(b * b - a * (gain**2 - np.abs(swing) ** 2), 0))) / a
        best = ratio.argmax(axis=1)
        phase = np.angle(swing + ratio * shade)[np.arange(len(best)), best] / 2
        return np.concatenate([sources, np.column_stack([self.grid[best], phase])[:, None]], axis=1)

    def refined(
        self, data: Array, start: Array, tolerance: float, steps: int
    ) -> tuple[Array, Array]:
        """Levenberg-Marquardt with the symbols eliminated. Gives the sources and their misfit."""
        sources, damping = start.copy(), np.full(len(data), 1e-3)
        misfit, curvature, gradient = self._linearised(data, sources)
        active, identity = np.arange(len(data)), np.eye(gradient.shape[-2])
        for _ in range(steps):
            scale = damping[active, None] * diagonal(curvature[active]) + 1e-200
            step = solve(curvature[active] + scale[..., None] * identity, gradient[active])
            promise = (step * gradient[active]).sum(axis=(1, 2))
            going = (promise > tolerance * misfit[active]) & (np.abs(step).max(axis=(1, 2)) > 1e-13)
            active, step = active[going], step[going]
            if not len(active):
                break
            step /= np.abs(step).max(axis=1, keepdims=True).clip(1)
            moved = sources[active] + step.reshape(-1, *sources.shape[1:])
            results = self._linearised(data[active], moved)
            better = results[0] < misfit[active]
            damping[active] *= np.where(better, 0.2, 8)
            for state, new in zip(
                (sources, misfit, curvature, gradient), (moved, *results), strict=True
            ):
                state[active[better]] = new[better]
        return sources, misfit

    def _linearised(self, data: Array, sources: Array) -> tuple[Array, Array, Array]:
        basis, symbols, residual = self.project(data, sources)
        columns = np.exp(1j * self.slopes @ sources.mT)
        slopes = 1j * columns[..., None] * self.slopes[:, None]
        slopes = self.rows(slopes.reshape(*columns.shape[:2], -1))
        slopes = slopes - basis @ (adjoint(basis) @ slopes)
        symbols = np.repeat(symbols, sources.shape[-1], axis=-2)
        curvature = ((adjoint(slopes) @ slopes) * (symbols.conj() @ symbols.mT)).real
        gradient = np.vecdot(symbols, adjoint(slopes) @ residual).real
        return _energy(residual).sum(axis=-1), curvature, gradient[..., None]


def _energy(values: Array) -> Array:
    return np.asarray(np.vecdot(values, values).real)
