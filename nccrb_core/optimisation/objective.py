"""What the optimiser minimises, with its gradient with respect to the positions."""

from dataclasses import dataclass

import numpy as np

from ..batching import adjoint, diagonal, real_rows, stack_rows
from ..caching import cached_property
from ..checks import Array
from ..model.manifold import Manifold
from ..model.streams import Streams

# This keeps the objective finite, though huge, where the bound is not.
_RIDGE = 1e-13
_STEP = 1e-4  # in rad, for a central difference


@dataclass(frozen=True)
class LogTrace:
    """The mean, over K draws of the sources, of the logarithm of a bound's trace.

    The trace has the unknowns that the domain counts, each as an arc, of the `wanted` sources.
    For the NC CRB every stream is taken as a source, and their unknowns are then tied together.
    """

    manifold: Manifold
    parameters: Array  # (K, d, P)
    phases: Array  # (K, d)
    covariance: Array
    noncircular: bool
    circular: Array  # (d,)
    wanted: Array  # (d,)

    @cached_property
    def _streams(self) -> Streams:
        return Streams(self.circular & self.noncircular)

    @cached_property
    def _points(self) -> Array:
        return self.manifold.domain.points(self.parameters[:, self._streams.source])

    @cached_property
    def _tangents(self) -> Array:
        return self.manifold.domain.tangents(self.parameters[:, self._streams.source])

    @cached_property
    def _rotation(self) -> Array:
        streams = self._streams
        return np.asarray(np.exp(1j * self.phases[:, streams.source]) * streams.factors)[..., None]

    @cached_property
    def _weights(self) -> Array:
        """R̂, tiled over the columns of interest."""
        covariance = self._streams.covariance(self.covariance) / np.trace(self.covariance)
        return np.kron(covariance, np.ones((self._tangents.shape[2] + self.noncircular,) * 2))

    @cached_property
    def _unknowns(self) -> tuple[Array, Array]:
        """How the columns of interest follow the unknowns, and which of those count."""
        domain = self.manifold.domain
        counted = np.outer(self.wanted, np.append(domain.counted, [False] * self.noncircular)) > 0
        ties = self._streams.ties(domain.unknowns) if self.noncircular else np.eye(counted.size)
        return ties[:, ties.any(axis=0)], counted.ravel()[ties.any(axis=0)]

    def __call__(self, positions: Array) -> tuple[float, Array]:
        manifold, (draws, d, unknowns) = self.manifold.moved(positions), self._tangents.shape[:3]
        # The first axis is that of the bins, whose Fisher matrices add.
        response, slopes = map(manifold.by_bin, manifold.derivatives(self._points))
        powers = manifold.shares[:, None, None, None]
        # The columns of interest: each source's derivatives, and for the NC CRB that of its phase.
        slopes = self._tangents @ slopes
        if self.noncircular:
            slopes = np.concatenate([slopes, 1j * response[..., None, :]], axis=-2)
        rotation, width = self._rotation, slopes.shape[-2]
        b, columns = (response * rotation).mT, (slopes * rotation[..., None])
        columns = columns.reshape(len(b), draws, d * width, -1).mT
        rows = real_rows if self.noncircular else np.asarray
        basis, triangle = np.linalg.qr(stack_rows(rows(b), _RIDGE * np.eye(d)))
        shares = np.linalg.solve(triangle, adjoint(basis[..., :-d, :]) @ rows(columns))
        rest = columns - b @ shares

        weights, (ties, counted) = self._weights * powers, self._unknowns
        fisher = ties.T @ ((adjoint(rest) @ rest).real * weights).sum(axis=0) @ ties
        fisher += _RIDGE * (diagonal(fisher)[..., None] + _RIDGE) * np.eye(len(counted))
        inverse = np.linalg.inv(fisher)[..., counted]
        trace, wanted = np.abs(diagonal(inverse[:, counted])).sum(axis=-1), ties @ inverse

        # d tr = −2 Re⟨rest · W, d columns − d b · shares⟩, with W = (F⁻¹ S F⁻¹) ⊙ R.
        sensitivity = -2 * (rest @ (wanted @ wanted.mT * weights)).conj() / trace[:, None, None]
        by_source = (len(b), draws, d, width, -1)
        # A sensor that moves multiplies its rows of b and of the columns by 1 + d ln a.
        of_factor = (sensitivity * columns).mT.reshape(by_source).sum(axis=-2)
        of_factor -= ((sensitivity @ shares.mT) * b).mT
        gradient = manifold.position_gradient(self._points, of_factor)
        # That factor depends on the direction too, which adds b times its slope to each derivative.
        of_slope = sensitivity.mT.reshape(by_source)[..., :unknowns, :] * b.mT[..., None, :]
        for step in (_STEP, -_STEP):
            moved = self._points[:, :, None] + step * self._tangents
            gradient += manifold.position_gradient(moved, of_slope) / (2 * step)
        return float(np.log(trace).mean()), gradient / draws
