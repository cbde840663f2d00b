"""The limit on sidelobes: their true level, and a smooth penalty for the descent."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .. import costs
from ..batching import norms, squared_magnitude
from ..beams.rasters import Fineness, offset_axes, sector_steps, seen_from_any
from ..beams.sidelobes import SidelobeSearch
from ..caching import cached_property
from ..checks import Array
from ..geometry.generators import grid_of
from ..geometry.sphere import directions_of, evenly_spread
from ..model.domain.region import cell_centres
from ..model.manifold import MAIN_LOBE, Manifold
from ..model.plane_waves import ArrayFactor

# The penalty's probes miss a lobe's very top, so they are held to this share of the limit.
HEADROOM = 0.88
_FINENESS = Fineness({1: 16384, 2: 512}, 2e8, (6, 6), 96, 1 / 200)

Penalty = Callable[[Array], tuple[float, Array]]


@dataclass(frozen=True)
class Sidelobes:
    """For sources (d, P) anywhere in their sectors, and sensors that move along `axes`."""

    manifold: Manifold  # without grids
    parameters: Array
    sector: float
    axes: Array
    extent: float  # the widest that the array can get, in half wavelengths

    def level(self, positions: Array) -> float:
        """The highest lobe, as a ratio of powers; 0 if the main lobe covers every direction."""
        manifold = self.manifold.moved(positions)
        lobe = SidelobeSearch(manifold, self.parameters, _FINENESS, self.sector).highest()
        return lobe.level if lobe else 0

    @property
    def _by_offsets(self) -> bool:
        """Whether one pattern over the offsets serves every source, which is far quicker."""
        return self.manifold.shift_invariant and len(self.axes) <= 2

    @property
    def widest(self) -> int:
        """The extent of the largest array whose sidelobes can be limited, in half wavelengths."""
        unknowns = self.manifold.domain.unknowns
        if unknowns > 2:
            return 0
        if not self._by_offsets:
            return int(32 // unknowns / self.manifold.highest_frequency)
        # A sector in μ, unlike one in angle, can reach beyond the real directions.
        beyond = norms(self._offset_sources).max() - norms(self._sources(np.inf)).max()
        return int(32 / max(1, (np.pi + beyond) / (2 * np.pi)) + 1e-9)

    def seconds(self) -> float:
        """Of one evaluation of the penalty."""
        if self._by_offsets:
            sensors = self.manifold.sensors
            return costs.pattern(sensors, int(np.prod(list(map(len, self._offsets)))) // 3)
        probes, sources = self._probes_and_sources
        # The response is only a third of the work, and only that part grows with its cost.
        work = (self.manifold.work + 2 * self.manifold.sensors * self.manifold.bins) // 3
        return costs.direction_pattern(work, probes[..., 0].size, sources.shape[1])

    def penalty(self, start: Array, limit: float) -> Penalty:
        """Grows with the square of what the beams have above the limit, outside the main lobe.

        The main lobe narrows as the array grows from `start`, and new sidelobes rise where it was.
        So a probe counts if it is outside either the first or the present main lobe.
        """
        make = self._offset_penalty if self._by_offsets else self._direction_penalty
        return make(self.manifold.moved(start), limit)

    def _sources(self, spacing: float) -> Array:
        """(d, n, K): points all over each source's sector."""
        domain = self.manifold.domain
        steps = sector_steps(domain.unknowns, self.sector, spacing)
        return domain.points(domain.displaced(self.parameters[:, None], steps))

    @cached_property
    def _offset_sources(self) -> Array:
        return self._sources(0.25 * self.manifold.domain.direction.radians_per_step)

    @cached_property
    def _mu(self) -> Array:
        return np.asarray(np.concatenate(self._offset_sources) @ self.axes.T)

    @cached_property
    def _offsets(self) -> list[Array]:
        return offset_axes(self._mu, 2 * np.pi / (8 * self.extent + 12), int(24 * self.extent) + 32)

    @cached_property
    def _leads_to_real_direction(self) -> Array:
        # A grating lobe is steep at a sector's edge, so the probes must reach all of that edge.
        margin = (self._offsets[0][1] - self._offsets[0][0]) / 2 * bool(self.sector)
        return seen_from_any(grid_of(self._offsets), self._mu, np.pi + margin)

    def _offset_penalty(self, first: Manifold, limit: float) -> Penalty:
        offsets, source = grid_of(self._offsets), self._offset_sources[0, 0]
        real = self._leads_to_real_direction
        watched = real & first.outside_main_lobe(source, offsets @ self.axes)
        in_first_lobe = np.flatnonzero(real & ~watched)

        def penalty(positions: Array) -> tuple[float, Array]:
            now, factor = (
                self.manifold.moved(positions),
                ArrayFactor(positions @ self.axes.T, self._offsets),
            )
            watched[in_first_lobe] = now.outside_main_lobe(
                source, offsets[in_first_lobe] @ self.axes
            )
            beam = factor.values
            value, weights = _excess(now, beam, watched.reshape(beam.shape), limit)
            return value, factor.gradient(weights) @ self.axes if value else 0 * positions

        return penalty

    @cached_property
    def _probes_and_sources(self) -> tuple[Array, Array]:
        """(C, G, K) and (C, S, K), for the sphere or for each source's circle."""
        spacing, region = (
            1 / (3 * self.extent * self.manifold.highest_frequency + 4),
            self.manifold.domain.direction,
        )
        sources = self._sources(spacing * region.counts[2])
        if region.counts[2] == 2:
            sources = sources.reshape(1, -1, sources.shape[-1])
            angles = directions_of(evenly_spread(int(4 * np.pi / spacing**2)))[None]
        else:
            angles = 180 * cell_centres(int(2 * np.pi / spacing))[:, None]
        return self.manifold.domain.with_unknowns(angles, sources[:, :1]), sources

    def _direction_penalty(self, first: Manifold, limit: float) -> Penalty:
        probes, sources = self._probes_and_sources
        # The sizes (p − s)ᵀ S (p − s) of all pairs, multiplied out so as to be matrix products.
        squares = (probes[..., None] * probes[..., None, :]).reshape(*probes.shape[:2], -1)

        def outside_main_lobe(manifold: Manifold) -> Array:
            shapes = manifold.main_lobe_shape(sources) * np.ones((*sources.shape[:2], 1, 1))
            centres = np.matvec(shapes, sources)
            sizes = squares @ shapes.reshape(*shapes.shape[:2], -1).mT - 2 * probes @ centres.mT
            return np.asarray(sizes + np.vecdot(centres, sources)[:, None] >= MAIN_LOBE)

        at_first = outside_main_lobe(first)

        def penalty(positions: Array) -> tuple[float, Array]:
            now = self.manifold.moved(positions)
            towards, steered = now.unit_response(probes), now.unit_response(sources).conj()
            beams = towards @ steered.mT / now.rows
            value, weights = _excess(now, beams, at_first | outside_main_lobe(now), limit)
            if not value:
                return 0, np.zeros(positions.shape)
            by_probe, by_source = towards * (weights @ steered), steered * (weights.mT @ towards)
            gradient = now.position_gradient(probes, by_probe)
            return value, (gradient + now.position_gradient(sources, by_source.conj())) / now.rows

        return penalty


def _excess(manifold: Manifold, beams: Array, watched: Array, limit: float) -> tuple[float, Array]:
    """The penalty, and the w for which it changes by Re Σ w · (the change of the beams)."""
    excess = (
        np.maximum(manifold.over_bins(squared_magnitude(beams)) / limit - HEADROOM, 0) * watched
    )
    weights = 2 / limit * excess * beams.conj()
    if manifold.bins > 1:
        weights *= (manifold.shares / manifold.bins).reshape(-1, *[1] * excess.ndim)
    return float((excess**2).sum()) / 2, weights
