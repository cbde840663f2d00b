"""The directions in which sidelobes are watched: their highest level, and a penalty on it."""

from dataclasses import dataclass

import numpy as np

from .. import costs
from ..checks import Array
from ..geometry.beam import highest_lobe, outside_main_lobe
from ..geometry.generators import grid_of
from ..geometry.loci import spread_out
from .objective import HEADROOM, PENALTY, SidelobePenalty


@dataclass(frozen=True)
class DiscLobes:
    """Every ‖μ‖ ≤ π of a line or a plane."""

    mu: Array  # (S, R), of the sources

    @property
    def widest(self) -> int:
        """The extent of the largest array that can be watched, in half wavelengths."""
        return 32 if self.mu.shape[1] <= 2 else 0

    def seconds(self, sensors: int, extent: float) -> float:
        return costs.pattern(sensors, int(12 * extent + 16) ** self.mu.shape[1] // 3)

    def level(self, positions: Array) -> float:
        lobe = highest_lobe(positions, self.mu)
        return lobe.level if lobe else 0

    def penalty(self, positions: Array, limit: float, extent: float) -> SidelobePenalty:
        return SidelobePenalty.around(positions, self.mu, limit, extent)


@dataclass(frozen=True)
class LocusLobes:
    """μ = centre + v @ spokes for unit vectors v: the sphere, or a circle for each source.

    μ is in the array's own coordinates, where a mirror image falls on its source.
    """

    mu: Array  # (C, S, R): the sources on each locus
    centres: Array  # (C, 1, R)
    spokes: Array  # (C, 2 or 3, R)

    @property
    def widest(self) -> int:
        return 32 if self.spokes.shape[1] == 2 else 16

    def seconds(self, sensors: int, extent: float) -> float:
        loci, sources, _ = self.mu.shape
        return costs.locus_pattern(sensors, loci * self._count(extent), sources)

    def level(self, positions: Array) -> float:
        """The highest lobe; 0 if none reaches −17 dB."""
        dimensions = self.spokes.shape[1]
        extent = min(float(np.ptp(positions, axis=0).max()), 2 * self.widest)
        units = spread_out(self._count(extent), dimensions)
        probes = self.centres + units @ self.spokes
        levels = np.abs(_responses(positions, probes, self.mu)[2]) ** 2
        strong = np.argwhere(levels > 0.02)
        locus, point, source = strong.T
        strong = strong[outside_main_lobe(positions, probes[locus, point] - self.mu[locus, source])]
        if not len(strong):
            return 0
        locus, point, source = strong[np.argsort(-levels[tuple(strong.T)])[:48]].T
        v, shift = units[point], self.centres[locus] - self.mu[locus, source][:, None]
        stencil = grid_of([np.array([0.0, -1, 1])] * dimensions) / (3 * extent + 4)
        for zoom in 0.5 ** np.arange(1, 7):
            around = v[:, None] + zoom * stencil
            around /= np.linalg.norm(around, axis=-1, keepdims=True)
            offsets = shift + around @ self.spokes[locus]
            level = np.abs(np.exp(1j * (offsets @ positions.T)).mean(axis=-1)) ** 2
            level *= outside_main_lobe(positions, offsets)
            v = around[np.arange(len(v)), level.argmax(axis=1)]
        return float(level.max())

    def penalty(self, positions: Array, limit: float, extent: float) -> "LocusPenalty":
        """The main lobe is that of `positions`; `extent` is the widest that the array can get."""
        probes = self.centres + spread_out(self._count(extent), self.spokes.shape[1]) @ self.spokes
        watched = outside_main_lobe(positions, probes[:, :, None] - self.mu[:, None])
        return LocusPenalty(probes, self.mu, watched, limit)

    def _count(self, extent: float) -> int:
        """About six points on each lobe."""
        return int(np.pi * (6 * extent + 8) ** (self.spokes.shape[1] - 1))


@dataclass(frozen=True)
class LocusPenalty:
    """Grows with the square of what the sources' beams have above the limit at the probes."""

    probes: Array  # (C, G, R)
    mu: Array  # (C, S, R)
    watched: Array  # (C, G, S)
    limit: float

    def __call__(self, positions: Array) -> tuple[float, Array]:
        towards, steered, response = _responses(positions, self.probes, self.mu)
        excess = np.maximum(np.abs(response) ** 2 / self.limit - HEADROOM, 0) * self.watched
        pull = 4 * excess * response.conj() / (self.limit * len(positions))
        by_probe, by_source = towards * (pull @ steered), steered * (pull.mT @ towards)
        gradient = (by_source.imag.mT @ self.mu - by_probe.imag.mT @ self.probes).sum(axis=0)
        return PENALTY * float((excess**2).sum()), PENALTY * gradient


def _responses(positions: Array, probes: Array, mu: Array) -> tuple[Array, Array, Array]:
    towards, steered = np.exp(1j * (probes @ positions.T)), np.exp(-1j * (mu @ positions.T))
    return towards, steered, towards @ steered.mT / len(positions)


Lobes = DiscLobes | LocusLobes
