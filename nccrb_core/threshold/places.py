"""Where a scenario's sources are and may be, and how far apart two such places lie."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag
from scipy.spatial import KDTree

from ..batching import wrap
from ..caching import cached_property
from ..checks import Array
from ..estimation.manifold import Manifold
from ..estimation.regions import Box, Circles
from ..estimation.unknowns import unknowns_of
from ..geometry.loci import Locus
from ..geometry.symmetry import TOLERANCE, principal_axes
from ..model.directions import AnyScenario, DirectionScenario
from ..model.scenario import Scenario

# The distance between circles, in any measure: a source never leaves its own.
_OUT_OF_REACH = 1e3
_GUESSES, _GOLDEN = 1000, (5**0.5 - 1) / 2


@dataclass(frozen=True)
class Places:
    """Points (..., K) are those of the manifold that maximum likelihood searches."""

    scenario: AnyScenario
    manifold: Manifold

    @classmethod
    def of(cls, scenario: AnyScenario) -> "Places":
        return cls(scenario, unknowns_of(scenario).manifold)

    @cached_property
    def in_mu(self) -> Scenario:
        return self.scenario if isinstance(self.scenario, Scenario) else self.scenario.in_mu()

    @cached_property
    def truth(self) -> Array:
        """(d, K)."""
        mu, circles = self.in_mu.mu, self.manifold.regions[0]
        if not isinstance(circles, Circles):
            return mu
        own = np.pi * np.array([[locus.centre, *locus.spokes] for locus in self._loci])
        each = np.concatenate([circles.centres[:, None], circles.spokes], axis=1)
        return np.insert(mu, 3, np.abs(own[:, None] - each).sum(axis=(2, 3)).argmin(axis=1), axis=1)

    @cached_property
    def gains(self) -> Array:
        """(d,), the root mean square of the sensors' amplitudes towards each source."""
        if isinstance(self.scenario, Scenario):
            return np.ones(self.scenario.sources)
        amplitudes = self.scenario.amplitudes(self.truth[:, :3] / np.pi)
        return np.asarray(np.sqrt((amplitudes**2).mean(axis=0)))

    @cached_property
    def periods(self) -> Array:
        """(K,): of each μ that repeats within −π to π, else 0."""
        own = [np.where(box.periodic, box.periods, 0) for box in self._boxes]
        return np.concatenate([np.zeros(self.first_mu), *own])

    @cached_property
    def first_mu(self) -> int:
        """The number of coordinates that stand for a direction."""
        return len(self.truth.T) - sum(box.unknowns for box in self._boxes)

    @cached_property
    def weights(self) -> Array:
        """(unknowns,): the squared error that a unit step along each tangent counts for."""
        if isinstance(self.scenario, Scenario):
            return np.ones(self.scenario.modes)
        return (np.arange(self.scenario.modes) < len(self.scenario.angles)) / np.pi**2

    @cached_property
    def strides(self) -> Array:
        """(unknowns,): a step along each tangent that turns the phases by up to π."""
        extents = [np.ptp(box.positions, axis=0) for box in self._boxes]
        if self.first_mu:
            widest = np.linalg.norm(self._spatial_scales, axis=0).max() * np.pi
            extents.insert(0, np.full(self.manifold.regions[0].unknowns, widest))
        return np.asarray(np.pi / np.maximum(np.concatenate(extents), 1))

    def tangents(self, points: Array) -> Array:
        """(..., K, unknowns), also those that lead out of the region."""
        return self.manifold.chart(points, -points)[0]

    def moved(self, points: Array, offsets: Array) -> Array:
        """On the sphere or circle, but free to pass the ends of μ."""
        free = points + offsets
        if self.first_mu:
            part = free[..., : self.first_mu]
            part[...] = self.manifold.regions[0].within(part)
        return free

    def in_lobes(self, points: Array) -> Array:
        """Coordinates in which a distance of 1 turns the phases across the array by π.

        A beam has no second peak within that distance, and mirror images coincide.
        """
        return np.asarray(points @ self._scales)

    def lobes_from_truth(self, points: Array) -> Array:
        """(n, d) distances, measured as `in_lobes` does."""
        return np.asarray(np.linalg.norm(self.in_lobes(self._from_truth(points)), axis=-1))

    def squared_errors(self, points: Array) -> Array:
        """(n, d), of each point as an estimate of each source."""
        if not self.first_mu:
            return np.asarray((self._from_truth(points) ** 2).sum(axis=-1))
        arcs = []
        for locus, true, images in zip(self._loci, self.truth, self._images, strict=True):
            cosines = (_on(locus, points) @ images.T).max(axis=1)
            elsewhere = (points[:, 3 : self.first_mu] != true[3 : self.first_mu]).any(axis=1)
            arcs.append(np.where(elsewhere, _OUT_OF_REACH, np.arccos(cosines.clip(-1, 1))))
        return np.column_stack(arcs) ** 2

    def blind_error(self) -> float:
        """The mean squared error of guesses that are spread evenly over the candidates."""
        total = 0.0
        for source in range(len(self.truth)):
            guesses = np.flatnonzero(self.open_to(source))
            if len(guesses) > _GUESSES:
                # Steps of the golden ratio fall into step with no grid.
                guesses = guesses[(np.arange(_GUESSES) * _GOLDEN % 1 * len(guesses)).astype(int)]
            total += self.squared_errors(self.manifold.candidates[guesses])[:, source].mean()
        return float(total)

    def open_to(self, source: int) -> Array:
        """Which candidates (G,) a source may take: those on its circle that some sensor sees."""
        circle, manifold = slice(3, self.first_mu), self.manifold
        own = (manifold.candidates[:, circle] == self.truth[source, circle]).all(axis=1)
        return np.asarray(own & (manifold.energies > 0))

    def peaks(self, values: Array) -> Array:
        """Which of the candidates' values (G,) no neighbour exceeds."""
        highest = values.reshape([table.shape[1] for table in self._neighbours])
        for axis, table in enumerate(self._neighbours):
            highest = highest.take(table, axis=axis).max(axis=axis)
        return np.asarray(values >= highest.ravel())

    def _from_truth(self, points: Array) -> Array:
        offsets, repeats = points[:, None] - self.truth, self.periods > 0
        offsets[..., repeats] = wrap(offsets[..., repeats], self.periods[repeats])
        return np.asarray(offsets)

    @cached_property
    def _boxes(self) -> list[Box]:
        return [region for region in self.manifold.regions if isinstance(region, Box)]

    @cached_property
    def _loci(self) -> list[Locus]:
        scenario = self.scenario
        assert isinstance(scenario, DirectionScenario)
        return [Locus.of(scenario.positions, u, scenario.estimate) for u in scenario.directions_deg]

    @cached_property
    def _spatial_scales(self) -> Array:
        """(3, n): the axes along which the response changes, each times its aperture over π."""
        scenario, region = self.scenario, self.manifold.regions[0]
        assert isinstance(scenario, DirectionScenario) and not isinstance(region, Box)
        axes = principal_axes(region.positions).T
        scales = axes * (np.ptp(region.positions @ axes, axis=0) + region.sharpness) / np.pi
        if scenario.pattern is None or np.ptp(scenario.normals, axis=0).max() < TOLERANCE:
            return np.asarray(scales)
        # Sensors that lean out of their plane, and not all alike, tell its two sides apart.
        leaning = scenario.normals - scenario.normals @ axes @ axes.T
        _, strengths, ways = np.linalg.svd(leaning, full_matrices=False)
        widest = np.linalg.norm(scales, axis=0).max()
        return np.hstack([scales, widest * ways[strengths > TOLERANCE].T])

    @cached_property
    def _images(self) -> list[Array]:
        """Each source as a unit vector of its locus, and its mirror image if it has one."""
        images, sensed = [], np.vstack([self._spatial_scales.T, np.zeros(3)])
        for locus, true in zip(self._loci, self.truth, strict=True):
            own, axes = _on(locus, true), principal_axes(sensed @ locus.spokes.T)
            images.append(np.array([own, 2 * own @ axes.T @ axes - own]))
        return images

    @cached_property
    def _scales(self) -> Array:
        blocks = [self._spatial_scales] if self.first_mu else []
        if isinstance(self.manifold.regions[0], Circles):
            blocks.append(np.array([[_OUT_OF_REACH]]))
        for box in self._boxes:
            axes = principal_axes(box.positions).T
            blocks.append(axes * np.ptp(box.positions @ axes, axis=0) / np.pi)
        return np.asarray(block_diag(*blocks))

    @cached_property
    def _neighbours(self) -> list[Array]:
        """For each axis of the grid of candidates, a table (neighbours, points)."""
        tables = []
        for region in self.manifold.regions:
            if isinstance(region, Box):
                for count, periodic in zip(region.shape, region.periodic, strict=True):
                    beside = np.arange(count) + np.arange(-1, 2)[:, None]
                    tables.append(beside % count if periodic else beside.clip(0, count - 1))
                continue
            on_circles = isinstance(region, Circles)
            cells = region.candidates * [1, 1, 1, _OUT_OF_REACH] if on_circles else region.cells
            tables.append(np.asarray(KDTree(cells).query(cells, 3**region.unknowns)[1]).T)
        return tables


def _on(locus: Locus, points: Array) -> Array:
    """The unit vectors v of the locus."""
    shares = (points[..., :3] / np.pi - locus.centre) @ locus.spokes.T
    return np.asarray(shares / np.vecdot(locus.spokes[0], locus.spokes[0]))
