"""MUSIC and NC MUSIC for any geometry: the deepest nulls of the noise subspace's response."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from .. import costs
from ..batching import adjoint, in_chunks, real_rows
from ..checks import Array
from ..errors import InputError
from .data import checked, dominant, unit_columns
from .fitting import Fit, with_phase
from .likelihood import check_search, manifold_in_mu, presented
from .manifold import Manifold

# A null this much shallower than the deepest is in doubt, and more starts are tried for it.
_FAR_SHALLOWER, _MORE_TRIES = 1e5, 48


def music(x: ArrayLike, positions: ArrayLike, d: int, noncircular: bool = False) -> Array:
    """The d highest peaks of 1/‖Π⊥ a(μ)‖², with Π⊥ the projector onto the noise subspace of `x`.

    NC MUSIC takes that subspace from [Re X; Im X], and a(μ) with the rotation phase that fits best.
    Peaks are refined off the grid, and μ stays between −π and π in each mode. A spectrum with
    fewer than d peaks gives its highest one again. Arguments and result are as in `esprit`.
    """
    data, points, d = checked(x, positions, d)
    peaks = Peaks(manifold_in_mu(points), d, noncircular, *data.shape[-2:])
    peaks.check()
    return presented(peaks.points(data.reshape(-1, *data.shape[-2:])), points, data.shape[:-2])


def signal_subspace(data: Array, d: int, noncircular: bool) -> Array:
    """Orthonormal columns: (..., M, d), or real (..., 2M, d)."""
    data = data / np.abs(data).max(axis=(-2, -1), keepdims=True)
    return np.asarray(np.linalg.qr(dominant(real_rows(data) if noncircular else data, d))[0])


@dataclass(frozen=True)
class Nulls(Fit):
    """`data` is the signal subspace. A hypothesis is one source, with the misfit ‖Π⊥a‖²/‖a‖².

    `taken` spans a part of that subspace to leave out of ‖a‖, which fills the nulls found so far.
    """

    taken: Array | None = None

    def vectors(self, sources: Array) -> Array:
        """Unit columns (H, rows, n) for sources (H, n, width)."""
        columns = self.steering(sources).mT
        return unit_columns(real_rows(columns) if self.noncircular else columns)

    def of_trials(self, trials: Array) -> "Nulls":
        parts = (self.data[trials], self.floor[trials], self.beams[trials])
        return Nulls(self.manifold, self.noncircular, *parts)

    def filled(self, sources: Array) -> "Nulls":
        if not sources.shape[1]:
            return self
        shares = np.linalg.qr(adjoint(self.data) @ self.vectors(sources))[0]
        return replace(self, taken=self.data @ shares)

    def around(self, sources: Array) -> Array:
        """Starts (trials, 12 n, width) at several small distances from each, in any phase."""
        points = self._points(sources)
        tangents = self.manifold.chart(points, 0 * points)[0]
        turns = np.outer(np.arange(1, 13), np.sqrt(np.arange(2, 2 + tangents.shape[-1]) * 3))
        steps = np.cos(turns) * np.geomspace(0.3, 1e-3, 12)[:, None]
        starts = np.repeat(sources[:, :, None], 12, axis=2)
        self._points(starts)[:] = self.manifold.within(points[:, :, None] + steps @ tangents.mT)
        if self.noncircular:
            starts[..., -1] += 1.2 * np.arange(12)
        return starts.reshape(len(sources), -1, self.width)

    def each_refined(self, starts: Array, tolerance: float, steps: int) -> tuple[Array, Array]:
        """Of (trials, n, width), one by one."""
        owners = np.repeat(np.arange(len(starts)), starts.shape[1])
        found, depths = self.refined(owners, starts.reshape(-1, 1, self.width), tolerance, steps)
        return found.reshape(starts.shape), depths.reshape(starts.shape[:2])

    def _linearised(self, owners: Array, sources: Array) -> tuple[Array, Array, Array, Array]:
        points, steering = self._points(sources), self.steering(sources)
        rows = [steering, self.manifold.derivatives(points, steering)[:, 0]]
        columns = np.concatenate(rows + [1j * steering] * self.noncircular, axis=1).mT
        columns = real_rows(columns) if self.noncircular else columns
        if self.taken is not None:
            columns = _outside(self.taken[owners], columns)
        length = np.linalg.norm(columns[..., :1], axis=1, keepdims=True)
        columns = columns / length.clip(1e-100)
        columns[..., 1:] = _outside(columns[..., :1], columns[..., 1:])
        left = _outside(self.data[owners], columns)
        products = (adjoint(left) @ left).real
        depth, pull = np.where(length[:, 0, 0] > 1e-100, products[:, 0, 0], 1), -products[:, 1:, :1]

        tangents, bends = self.manifold.chart(points, pull.mT[..., : points.shape[-1]])
        if self.noncircular:
            tangents, bends = with_phase(tangents), np.dstack([bends, 0 * bends[..., 0]])
        along = tangents[:, 0]
        # Gauss-Newton's curvature is that of a deep null. A shallow one is flatter by about this.
        flatter = ((1 - depth) * (1 + 2 * depth)).clip(1e-3)[:, None, None]
        curvature = flatter * (along.mT @ products[:, 1:, 1:] @ along)
        return depth, curvature + bends * np.eye(bends.shape[-1]), along.mT @ pull, tangents


@dataclass(frozen=True)
class Peaks:
    """The search for the spectrum's highest peaks, also for those closer than a grid step."""

    manifold: Manifold
    d: int
    noncircular: bool
    rows: int  # of the complex data
    snapshots: int

    def check(self) -> None:
        """Raises `InputError` with the reason if the spectrum does not single out d sources."""
        check_search(self.manifold, 0, self.noncircular)
        # A null must meet more real equations than it has unknowns, or false ones appear.
        # On a uniform line a polynomial's degree leaves no room for them.
        spare = 2 * self.rows - self.manifold.unknowns - 1
        most = spare - (not self._uniform_line) if self.noncircular else spare // 2
        if self.d > most:
            message = f"d = {self.d} is too many sources: this spectrum resolves at most {most}"
            raise InputError(message, "d")
        if self.d > self.snapshots:
            raise InputError(
                f"x has too few snapshots ({self.snapshots}) for {self.d} sources", "x"
            )

    def seconds(self) -> float:
        manifold, rows = self.manifold, self.rows * (1 + self.noncircular)
        starts, unknowns = self.d * (self._tries + 1), manifold.unknowns + self.noncircular
        return costs.peak_search(rows, self.d, unknowns, manifold.size, manifold.products, starts)

    def points(self, data: Array) -> Array:
        """(trials, d, K) on the manifold, from data (trials, M, N)."""
        each = 4 * int(self.manifold.size) + self.rows * (self.snapshots + 8 * self.d * self._tries)
        return in_chunks(lambda part: (self._best(part),), [(data, 2)], self.d * each // 2)[0]

    @property
    def _tries(self) -> int:
        """A crowded spectrum has more peaks that look alike on the grid."""
        return 3 if 2 * self.d <= self.rows else 8

    @property
    def _uniform_line(self) -> bool:
        positions = self.manifold.regions[0].positions
        steps = np.diff(positions[np.argsort(positions[:, np.ptp(positions, 0).argmax()])], axis=0)
        return len(positions) == self.rows and np.allclose(steps, steps[:1], atol=1e-9)

    def _best(self, data: Array) -> Array:
        """Each null that is found is filled in, which lays bare any null right beside it."""
        basis, trials = signal_subspace(data, self.d, self.noncircular), np.arange(len(data))
        beams = Fit.of(self.manifold, self.noncircular, basis, np.zeros(len(data)))
        nulls, found, pool = Nulls(**vars(beams)), np.zeros((len(data), 0, beams.width)), []
        for size in range(self.d):
            starts = beams.with_one_more(trials, found, self._tries + self.d * (size == 0))
            sources, depths = nulls.filled(found).each_refined(starts[:, :, -1], 1e-3, 30)
            found = np.hstack([found, sources[trials, depths.argmin(axis=1), None]])
            pool.append(sources)
        chosen, ranks = self._deepest(nulls, np.hstack(pool))
        for _ in range(self.d):
            trials = trials[ranks[trials, -1] > _FAR_SHALLOWER * ranks[trials, 0].clip(1e-26)]
            if not len(trials):
                break
            before = ranks[trials].sum(axis=1)
            chosen[trials], ranks[trials] = self._widened(nulls.of_trials(trials), chosen[trials])
            trials = trials[ranks[trials].sum(axis=1) < 0.999 * before]
        return chosen[..., :-1] if self.noncircular else chosen

    def _widened(self, nulls: Nulls, chosen: Array) -> tuple[Array, Array]:
        """Look for the last source again: at many more peaks, and closely around the others."""
        others = chosen[:, :-1]
        peaks = nulls.with_one_more(np.arange(len(chosen)), others, _MORE_TRIES)[:, :, -1]
        starts = np.hstack([peaks, nulls.around(others)])
        more = nulls.filled(others).each_refined(starts, 1e-3, 40)[0]
        return self._deepest(nulls, np.hstack([chosen, more]))

    def _deepest(self, nulls: Nulls, starts: Array) -> tuple[Array, Array]:
        """The d deepest distinct nulls, in order, and their depths; over 2 for a repeated one."""
        sources, depths = nulls.each_refined(starts, 1e-9, 50)
        trials, vectors = np.arange(len(sources)), nulls.vectors(sources)
        chosen, ranks, reached = sources[:, :0], depths, []
        for _ in range(self.d):
            best = np.where(self.manifold.admits(chosen, sources), ranks, np.inf).argmin(axis=1)
            chosen = np.hstack([chosen, sources[trials, best, None]])
            reached.append(ranks[trials, best])
            apart = 1 - np.abs(vectors[trials, None, :, best].conj() @ vectors)[:, 0] ** 2
            # Two nulls this close would need more depth to have a ridge between them.
            ranks = np.where(apart < 1e-2 * np.sqrt(depths) + 1e-14, depths + 2, ranks)
        return chosen, np.stack(reached, axis=1)


def _outside(basis: Array, columns: Array) -> Array:
    return np.asarray(columns - basis @ (adjoint(basis) @ columns))
