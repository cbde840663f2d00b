"""What the optimiser minimises, with its gradient with respect to the positions."""

from dataclasses import dataclass

import numpy as np

from ..batching import adjoint, diagonal, real_rows, stack_rows
from ..checks import Array
from ..geometry.generators import outer_grid
from ..model.scenario import steering

# Keeps the objective finite, though huge, where the bound is not.
_RIDGE = 1e-13
# The sampled pattern misses a lobe's very top, so it is held a little under the limit.
HEADROOM, PENALTY = 0.88, 0.5


@dataclass(frozen=True)
class LogTrace:
    """The mean, over some draws of the sources, of the logarithm of a bound's trace."""

    mu: Array  # (K, d, R)
    phases: Array  # (K, d)
    covariance: Array
    noncircular: bool
    further: Array  # (S, modes that do not move): the samples that every sensor takes
    tangents: Array | None = None  # (K, d, R, unknowns): ∂μ/∂unknown, if those are not μ itself
    counted: int | None = None  # how many of a source's first unknowns the trace has, if not all
    amplitudes: Array | float = 1  # (K, M·S, d), of the sensors' pattern
    growth: Array | float = 0  # (K, M·S, d, columns of a source): the slopes of their logarithms

    def __call__(self, positions: Array) -> tuple[float, Array]:
        (draws, d, modes), moving = self.mu.shape, positions.shape[1]
        samples = outer_grid(positions, self.further)
        centred = samples - samples.mean(axis=0)
        b = steering(samples, self.mu, self.phases) * self.amplitudes
        # The columns of interest: each source's derivatives, and for the NC CRB that of its phase.
        tangents = np.eye(modes) if self.tangents is None else self.tangents
        slopes = np.broadcast_to(centred @ tangents, (draws, d, len(samples), tangents.shape[-1]))
        if self.noncircular:
            slopes = np.concatenate([slopes, np.ones_like(slopes[..., :1])], axis=-1)
        width = slopes.shape[-1]
        columns = 1j * b[..., None] * slopes.swapaxes(1, 2) + b[..., None] * self.growth
        columns = columns.reshape(draws, len(samples), -1)
        rows = real_rows if self.noncircular else np.asarray
        basis, triangle = np.linalg.qr(stack_rows(rows(b), _RIDGE * np.eye(d)))
        shares = np.linalg.solve(triangle, adjoint(basis[:, :-d]) @ rows(columns))
        rest = columns - b @ shares

        owner = np.arange(d * width) // width
        weights = self.covariance[np.ix_(owner, owner)] / np.trace(self.covariance)
        fisher = (adjoint(rest) @ rest).real * weights
        fisher += _RIDGE * (diagonal(fisher)[..., None] + _RIDGE) * np.eye(d * width)
        counted = np.arange(d * width) % width < (self.counted or tangents.shape[-1])
        wanted = np.linalg.inv(fisher)[..., counted]
        trace = np.abs(diagonal(wanted[:, counted])).sum(axis=-1)

        # d tr = −2 Re⟨rest · W, d columns − d b · shares⟩, with W = (F⁻¹ S F⁻¹) ⊙ R.
        pull = (rest @ (wanted @ wanted.mT * weights)).conj() / trace[:, None, None]
        split = (draws, len(samples), d, width)
        turning = (pull * columns).reshape(split).sum(axis=-1) - (pull @ shares.mT) * b
        along = (pull.reshape(split) * b[..., None])[..., : tangents.shape[-1]]
        if self.tangents is not None:
            along = (along.swapaxes(1, 2) @ tangents.mT).swapaxes(1, 2)
        stretching = along.sum(axis=-2)[..., :moving]
        gradient = 2 * (turning @ self.mu[..., :moving] + stretching).imag.mean(axis=0)
        per_sensor = gradient.reshape(len(positions), -1, moving).sum(axis=1)
        return float(np.log(trace).mean()), per_sensor
