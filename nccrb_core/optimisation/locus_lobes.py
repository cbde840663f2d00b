"""The sidelobes of any array over the sphere or a circle, for sources anywhere in their sectors.

A lobe's level is |aᴴa₀|²/(‖a‖²‖a₀‖²): how like the source's response that of another direction is.
"""

from dataclasses import dataclass

import numpy as np

from .. import costs
from ..caching import cached_property
from ..checks import Array
from ..geometry.beam import MAIN_LOBE
from ..geometry.loci import Locus, cap_points, spread_out, within_cap
from ..geometry.sphere import unit_vectors
from ..model.directions import DirectionScenario
from .lobes import TOPS, climbed, highest
from .objective import HEADROOM, PENALTY

# The most steps from a source to its sector's edge, by the dimensions of v.
_MOST_RINGS = {2: 48, 3: 4}


@dataclass(frozen=True)
class Side:
    """Some directions (C, n) as the array meets them."""

    mu: Array  # (C, n, R), in the array's own coordinates, where a mirror falls on its source
    amplitudes: Array  # (C, n, M or 1), with a mean square of 1, or 0 where no sensor sees

    def responses(self, positions: Array) -> Array:
        return np.asarray(self.amplitudes * np.exp(1j * (self.mu @ positions.T)))

    def spreads(self, positions: Array) -> Array:
        """(C, n, R, R): the covariance of the sensors that see, which sets the main lobe."""
        weights = np.broadcast_to(self.amplitudes**2, (*self.mu.shape[:2], len(positions)))
        centred = positions - (weights @ positions / len(positions))[..., None, :]
        return np.asarray((weights[..., None] * centred).mT @ centred / len(positions))


@dataclass(frozen=True)
class LocusLobes:
    """u = centre + v @ spokes for unit vectors v, of which a sector is a cap."""

    scenario: DirectionScenario
    axes: Array  # (R, 3), along which the sensors move
    sector: float

    @property
    def widest(self) -> int:
        return 32 if self._dimensions == 2 else 16

    def seconds(self, sensors: int, extent: float) -> float:
        sources = self._homes.shape[1] * self._sectors(extent).shape[2]
        return costs.locus_pattern(sensors, len(self._homes) * self._count(extent), sources)

    def level(self, positions: Array) -> float:
        """The highest lobe, as a ratio of powers; 0 if the main lobe covers every direction."""
        extent = min(float(np.ptp(positions, axis=0).max()), 2 * self.widest)
        units, sectors = spread_out(self._count(extent), self._dimensions), self._sectors(extent)
        starts, heights, owners = [], [], []
        for locus, caps in enumerate(sectors):
            probes = self._side(units[None], [locus])
            towards = probes.responses(positions)
            for source, cap in enumerate(caps):
                steered = self._side(cap[None], [locus])
                levels = np.abs(towards @ steered.responses(positions).conj().mT) ** 2
                levels *= _watched(positions, probes, steered)
                # One start for each probe, or a single broad lobe would take them all.
                tops = highest(levels.max(axis=-1), 4 * TOPS // self._homes.shape[1] + 8)
                starts.append(np.hstack([units[tops], cap[levels[0, tops].argmax(axis=-1)]]))
                heights.append(levels[0, tops].max(axis=-1))
                owners.append(np.tile([locus, source], (len(tops), 1)))
        if not any(map(len, heights)):
            return 0
        tops = highest(np.concatenate(heights), 3 * TOPS)
        loci, sources = np.vstack(owners)[tops].T

        def evaluate(pairs: Array) -> tuple[Array, Array]:
            v, own = (p / np.linalg.norm(p, axis=-1, keepdims=True) for p in np.split(pairs, 2, -1))
            own = within_cap(own, self._homes[loci, sources, None], self.sector)
            probes, steered = self._side(v, loci), self._side(own, loci)
            offsets = probes.mu - steered.mu
            size = np.vecdot(offsets, (steered.spreads(positions) @ offsets[..., None])[..., 0])
            overlap = np.vecdot(steered.responses(positions), probes.responses(positions))
            return np.dstack([v, own]), np.abs(overlap / len(positions)) ** 2 * (size >= MAIN_LOBE)

        return climbed(np.vstack(starts)[tops], self._spacing(extent), evaluate)

    def penalty(self, positions: Array, limit: float, extent: float) -> "LocusPenalty":
        """The main lobe is that of `positions`; `extent` is the widest that the array can get."""
        loci, sectors = np.arange(len(self._homes)), self._sectors(extent)
        probes = self._side(spread_out(self._count(extent), self._dimensions), loci)
        steered = self._side(sectors.reshape(len(loci), -1, self._dimensions), loci)
        return LocusPenalty(probes, steered, _watched(positions, probes, steered), limit)

    @cached_property
    def _loci(self) -> Array:
        """(C, 1 + dimensions, 3): centres and spokes, of one sphere or of each source's circle."""
        scenario = self.scenario
        directions = scenario.directions_deg[: 1 if scenario.estimate == "both" else None]
        loci = (Locus.of(scenario.positions, each, scenario.estimate) for each in directions)
        return np.array([[locus.centre, *locus.spokes] for locus in loci])

    @property
    def _dimensions(self) -> int:
        return int(self._loci.shape[1]) - 1

    @cached_property
    def _homes(self) -> Array:
        """(C, sources on each, dimensions): their own v."""
        directions = self.scenario.directions_deg
        if self.scenario.estimate == "both":
            return unit_vectors(directions)[None]
        angles = np.radians(directions[:, self.scenario.angles])
        return np.stack([np.cos(angles), np.sin(angles)], axis=-1)

    def _sectors(self, extent: float) -> Array:
        """(C, sources on each, n, dimensions)."""
        rings = np.ceil(self.sector / self._spacing(extent) / (self._dimensions - 1))
        return cap_points(self._homes, self.sector, min(int(rings), _MOST_RINGS[self._dimensions]))

    def _side(self, v: Array, loci: Array | list[int]) -> Side:
        u = self._loci[loci, :1] + v @ self._loci[loci, 1:]
        amplitudes = np.ones((*u.shape[:2], 1))
        if self.scenario.pattern:
            amplitudes = self.scenario.amplitudes(u).mT
            amplitudes = amplitudes / amplitudes.max(axis=-1, keepdims=True).clip(1e-300)
            amplitudes /= np.sqrt((amplitudes**2).mean(axis=-1, keepdims=True)).clip(1e-9)
        return Side(np.pi * u @ self.axes.T, amplitudes)

    def _spacing(self, extent: float) -> float:
        """In rad: about six points on each lobe."""
        return 1 / (3 * extent + 4)

    def _count(self, extent: float) -> int:
        return int(np.pi * (6 * extent + 8) ** (self._dimensions - 1))


@dataclass(frozen=True)
class LocusPenalty:
    """Grows with the square of what the sources' beams have above the limit at the probes."""

    probes: Side  # (C, G)
    sources: Side  # (C, S)
    watched: Array  # (C, G, S)
    limit: float

    def __call__(self, positions: Array) -> tuple[float, Array]:
        towards, steered = (
            self.probes.responses(positions),
            self.sources.responses(positions).conj(),
        )
        response = towards @ steered.mT / len(positions)
        excess = np.maximum(np.abs(response) ** 2 / self.limit - HEADROOM, 0) * self.watched
        pull = 4 * excess * response.conj() / (self.limit * len(positions))
        by_probe, by_source = towards * (pull @ steered), steered * (pull.mT @ towards)
        gradient = by_source.imag.mT @ self.sources.mu - by_probe.imag.mT @ self.probes.mu
        return PENALTY * float((excess**2).sum()), PENALTY * gradient.sum(axis=0)


def _watched(positions: Array, probes: Side, sources: Side) -> Array:
    """(C, G, S): outside the main lobe, by (p − s)ᵀ Σ (p − s) multiplied out."""
    spreads, p = sources.spreads(positions), probes.mu
    pulled = (spreads @ sources.mu[..., None])[..., 0]
    squares = (p[..., None] * p[..., None, :]).reshape(*p.shape[:2], -1)
    size = squares @ spreads.reshape(*spreads.shape[:2], -1).mT - 2 * p @ pulled.mT
    return np.asarray(size + np.vecdot(pulled, sources.mu)[:, None] >= MAIN_LOBE)
