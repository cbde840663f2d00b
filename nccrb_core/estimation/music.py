"""MUSIC and NC MUSIC for any geometry: the deepest nulls of the noise subspace's response."""

from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import fdtrc

from .. import costs
from ..batching import adjoint, in_chunks, projected_out, real_rows, rms
from ..checks import Array
from ..errors import InputError
from ..fitting import Fit, Linearisation
from ..grid_scan import GridScan
from ..model.scenario import AnyScenario
from ..model.search_grid import SearchGrid
from .band_search import BandNullSearch
from .data import check_grid, checked, dominant, grid_in_mu, presented, unit_columns
from .estimator import Estimator, check_non_circular, check_signal_subspace, check_snapshots

# A null this many times shallower than the deepest may be a wrong one, so it gets more starts.
_FAR_SHALLOWER, _MORE_TRIES = 1e5, 48


def music(x: ArrayLike, positions: ArrayLike, d: int, noncircular: bool = False) -> Array:
    """The d highest peaks of 1/‖Π⊥ a(μ)‖², with Π⊥ the projector onto the noise subspace of `x`.

    It takes any geometry. Peaks are refined off the grid. A spectrum with fewer than d peaks gives
    its highest one again.

    Args:
        x: (..., M, N), the complex snapshots of any number of trials.
        positions: (M, R), in half wavelengths.
        d: the number of sources.
        noncircular: take the subspace from [Re X; Im X], and a(μ) with the phase that fits best.

    Returns:
        μ (..., d, R) in rad, from −π to π, with the sources sorted by their first mode.

    Example:
        >>> import numpy as np
        >>> from nccrb_core import music
        >>> sparse = np.array([[0], [1], [4], [6]])
        >>> x = np.exp(1j * sparse * [0.3, 0.5]) @ np.random.default_rng(0).normal(size=(2, 10))
        >>> music(x, sparse, 2).round(4).tolist()
        [[0.3], [0.5]]
    """
    data, points, d = checked(x, positions, d)
    search = NullSearch(grid_in_mu(points), d, bool(noncircular), data.shape[-1])
    search.check()
    return presented(search.points(data.reshape(-1, *data.shape[-2:])), points, data.shape[:-2])


class Music(Estimator):
    method: ClassVar[str] = "music"

    def check(self, scenario: AnyScenario) -> None:
        if self.noncircular:
            check_non_circular(scenario, "NC MUSIC")
        scenario.manifold.check_searchable(scenario.parameters)
        self._search(scenario, SearchGrid(scenario.manifold)).check()
        check_signal_subspace(scenario.covariance)
        columns = scenario.steering_matrix()
        columns = unit_columns(real_rows(columns) if self.noncircular else columns)
        if np.max(np.linalg.matrix_rank(columns, tol=1e-12)) < scenario.sources:
            message = "the sources' responses are dependent, so their subspace is too small"
            raise InputError(message, "scenario")

    def estimate(
        self, x: Array, scenario: AnyScenario, grid: SearchGrid, drift_deg: float
    ) -> Array:
        return (self._band_search if scenario.band else self._search)(scenario, grid).points(x)

    def chance_of_merging(self, scenario: AnyScenario) -> float:
        """Two nulls merge if the noise tilts the subspace by about the height of the ridge between.

        For Gaussian symbols, that tilt has an F distribution.
        """
        if scenario.band:  # no such formula is known for the mean of several spectra
            return 0
        manifold, d, snapshots = scenario.manifold, scenario.sources, int(scenario.snapshots)
        fit, points = Fit(manifold, self.noncircular, np.zeros(0), np.zeros(0)), scenario.points
        sources, gains = fit.rows(points, scenario.centred_phases), rms(manifold.response(points))
        gains = gains * (1 if self.noncircular else np.exp(1j * scenario.centred_phases))
        weakness = np.linalg.inv(scenario.covariance * np.outer(gains.conj(), gains))
        basis, chance = fit.basis(sources), 0.0
        spare = len(basis) - d if self.noncircular else 2 * (len(basis) - d)
        for i, j in zip(
            *np.nonzero(np.triu(manifold.domain.distances(points, points) < 1, 1)), strict=True
        ):
            # A real signal's phase is open by π, so the pair has a middle on either side.
            for sign in (1, -1)[: 1 + self.noncircular]:
                middle = (sources[i] + sources[j]) / 2
                middle[-1] += np.pi / 2 * (sign < 0)
                fit.points(middle)[:] = manifold.domain.within(fit.points(middle))
                ridge = (
                    np.linalg.norm(projected_out(basis, fit.columns(fit.steering(middle[None]))))
                    ** 2
                )
                tilt = (weakness[i, i] + weakness[j, j] - 2 * sign * weakness[i, j]).real / 4
                freedom = snapshots - d + 1
                ratio = 2 * ridge * freedom / (spare * tilt * scenario.noise_power)
                chance += float(fdtrc(spare, freedom, ratio))
        return min(chance, 1)

    def _own_seconds(self, scenario: AnyScenario) -> float:
        grid = SearchGrid(scenario.manifold)
        if scenario.band:
            return 1.5 * self._band_search(scenario, grid).seconds(False)
        return self._search(scenario, grid).seconds()

    def _band_search(self, scenario: AnyScenario, grid: SearchGrid) -> BandNullSearch:
        return BandNullSearch(grid, scenario.sources, False, int(scenario.snapshots))

    def _search(self, scenario: AnyScenario, grid: SearchGrid) -> "NullSearch":
        return NullSearch(grid, scenario.sources, self.noncircular, int(scenario.snapshots))


def signal_subspace(data: Array, d: int, noncircular: bool) -> Array:
    """Orthonormal columns: (..., M, d), or real (..., 2M, d)."""
    data = data / np.abs(data).max(axis=(-2, -1), keepdims=True)
    return np.asarray(np.linalg.qr(dominant(real_rows(data) if noncircular else data, d))[0])


@dataclass(frozen=True)
class NullFit(Fit):
    """`data` is the signal subspace. A hypothesis is one source, with the misfit ‖Π⊥a‖²/‖a‖².

    `known` (trials, rows, n) spans the nulls found so far. Leaving it out of ‖a‖ fills those nulls,
    so that a fit no longer ends in them.
    """

    known: Array | None = None

    def unit_columns(self, sources: Array) -> Array:
        """(trials, rows, n) for sources (trials, n, width)."""
        return unit_columns(self.columns(self.steering(sources)))

    def of_trials(self, trials: Array) -> "NullFit":
        return replace(self, data=self.data[trials], floor=self.floor[trials])

    def filled(self, sources: Array) -> "NullFit":
        if not sources.shape[1]:
            return self
        shares = np.linalg.qr(adjoint(self.data) @ self.unit_columns(sources))[0]
        return replace(self, known=self.data @ shares)

    def around(self, sources: Array) -> Array:
        """Starts (trials, 12 n, width) at several small distances from each, in any phase."""
        points, domain = self.points(sources), self.manifold.domain
        tangents = domain.chart(points, 0 * points)[0]
        angles = np.outer(np.arange(1, 13), np.sqrt(np.arange(2, 2 + domain.unknowns) * 3))
        steps = np.cos(angles) * np.geomspace(0.3, 1e-3, 12)[:, None]
        starts = np.repeat(sources[:, :, None], 12, axis=2)
        self.points(starts)[:] = domain.within(points[:, :, None] + steps @ tangents.mT)
        if self.noncircular:
            starts[..., -1] += 1.2 * np.arange(12)
        return starts.reshape(len(sources), -1, self.width)

    def each_refined(self, starts: Array, tolerance: float, steps: int) -> tuple[Array, Array]:
        """The nulls and their depths from starts (trials, n, width), one by one."""
        trials = np.repeat(np.arange(len(starts)), starts.shape[1])
        found, depths = self.refined(trials, starts.reshape(-1, 1, self.width), tolerance, steps)
        return found.reshape(starts.shape), depths.reshape(starts.shape[:2])

    def _linearised(self, trials: Array, sources: Array) -> Linearisation:
        steering, slopes = self.derivatives(sources)
        columns = self.columns(np.concatenate([steering, slopes[:, 0]], axis=1))
        if self.known is not None:
            columns = projected_out(self.known[trials], columns)
        length = np.linalg.norm(columns[..., :1], axis=1, keepdims=True)
        columns = columns / length.clip(1e-100)
        columns[..., 1:] = projected_out(columns[..., :1], columns[..., 1:])
        left = projected_out(self.data[trials], columns)
        products = (adjoint(left) @ left).real
        depth = np.where(length[:, 0, 0] > 1e-100, products[:, 0, 0], 1)
        downhill = -products[:, 1:, :1]

        tangents, own_curvature = self._chart(sources, downhill.mT)
        along = tangents[:, 0]
        # Gauss-Newton's curvature is that of a deep null. A shallow one is flatter by about this.
        flatter = ((1 - depth) * (1 + 2 * depth)).clip(1e-3)[:, None, None]
        curvature = flatter * (along.mT @ products[:, 1:, 1:] @ along)
        curvature = curvature + own_curvature * np.eye(along.shape[-1])
        return Linearisation(depth, curvature, along.mT @ downhill, tangents)


@dataclass(frozen=True)
class NullSearch:
    """The search for the d deepest nulls, also for those closer than a step of the grid."""

    grid: SearchGrid
    d: int
    noncircular: bool
    snapshots: int

    def check(self) -> None:
        """Raises `InputError` with the reason if the spectrum does not single out d sources."""
        check_grid(self.grid)
        # A null must meet more real equations than it has unknowns, or false ones appear.
        # A uniform line needs one equation fewer, as its polynomial has no roots to spare.
        manifold = self.grid.manifold
        spare = 2 * manifold.rows - manifold.domain.unknowns - 1
        most = spare - (not self._uniform_line) if self.noncircular else spare // 2
        if self.d > most:
            message = f"d = {self.d} is too many sources: this spectrum resolves at most {most}"
            raise InputError(message, "d")
        check_snapshots(self.snapshots, self.snapshots, self.d)

    def seconds(self) -> float:
        grid, starts = self.grid, self.d * (self._tries + 1)
        rows = grid.manifold.rows * (1 + self.noncircular)
        unknowns = grid.manifold.domain.unknowns + self.noncircular
        return costs.peak_search(rows, self.d, unknowns, grid.size, grid.products, starts)

    def points(self, data: Array) -> Array:
        """(trials, d, K) on the manifold, from data (trials, rows, N)."""
        each = 4 * int(self.grid.size) + len(data[0]) * (self.snapshots + 8 * self.d * self._tries)
        (points,) = in_chunks(lambda part: (self._best(part),), [(data, 2)], self.d * each // 2)
        return self.grid.manifold.domain.wrapped(points)

    @property
    def _tries(self) -> int:
        """A crowded spectrum has more peaks that look alike on the grid."""
        return 3 if 2 * self.d <= self.grid.manifold.rows else 8

    @property
    def _uniform_line(self) -> bool:
        positions = self.grid.manifold.positions
        steps = np.diff(positions[np.argsort(positions[:, np.ptp(positions, 0).argmax()])], axis=0)
        return self.grid.manifold.samples == 1 and np.allclose(steps, steps[:1], atol=1e-9)

    def _scan(self, fit: NullFit) -> GridScan:
        """A line's null is a cone, which says nothing of the circle that its source is on."""
        region = fit.manifold.domain.direction
        cones = len(region.sensed_axes) == 1 and not region.patterns_resolve
        return GridScan(fit, self.grid, fit.manifold.domain.source_counts[: 0 if cones else None])

    def _best(self, data: Array) -> Array:
        """Each null that is found is filled in, which uncovers any null right beside it."""
        basis, trials = signal_subspace(data, self.d, self.noncircular), np.arange(len(data))
        fit = NullFit(self.grid.manifold, self.noncircular, basis, np.zeros(len(data)))
        scan, found, pool = self._scan(fit), np.zeros((len(data), 0, fit.width)), []
        for size in range(self.d):
            starts = scan.with_one_more(trials, found, self._tries + self.d * (size == 0))
            sources, depths = fit.filled(found).each_refined(starts[:, :, -1], 1e-3, 30)
            found = np.hstack([found, sources[trials, depths.argmin(axis=1), None]])
            pool.append(sources)
        chosen, ranks = self._deepest(fit, np.hstack(pool))
        for _ in range(self.d):
            trials = trials[ranks[trials, -1] > _FAR_SHALLOWER * ranks[trials, 0].clip(1e-26)]
            if not len(trials):
                break
            before = ranks[trials].sum(axis=1)
            chosen[trials], ranks[trials] = self._widened(fit.of_trials(trials), chosen[trials])
            trials = trials[ranks[trials].sum(axis=1) < 0.999 * before]
        return fit.points(chosen)

    def _widened(self, fit: NullFit, chosen: Array) -> tuple[Array, Array]:
        """Look for the last source again: at many more peaks, and closely around the others."""
        others, trials = chosen[:, :-1], np.arange(len(chosen))
        peaks = self._scan(fit).with_one_more(trials, others, _MORE_TRIES)[:, :, -1]
        more = fit.filled(others).each_refined(np.hstack([peaks, fit.around(others)]), 1e-3, 40)[0]
        return self._deepest(fit, np.hstack([chosen, more]))

    def _deepest(self, fit: NullFit, starts: Array) -> tuple[Array, Array]:
        """The d deepest distinct nulls in order, and their depths, plus 2 for a repeated one."""
        sources, depths = fit.each_refined(starts, 1e-9, 50)
        trials, vectors, scan = np.arange(len(sources)), fit.unit_columns(sources), self._scan(fit)
        chosen, ranks, reached = sources[:, :0], depths, []
        for _ in range(self.d):
            best = np.where(scan.has_room(chosen, sources), ranks, np.inf).argmin(axis=1)
            chosen = np.hstack([chosen, sources[trials, best, None]])
            reached.append(ranks[trials, best])
            apart = 1 - np.abs(vectors[trials, None, :, best].conj() @ vectors)[:, 0] ** 2
            # Two fits have found the same null if their steering vectors nearly agree. A shallow
            # null is less sharply located, so it gets a wider margin.
            ranks = np.where(apart < 1e-2 * np.sqrt(depths) + 1e-14, depths + 2, ranks)
        return chosen, np.stack(reached, axis=1)
