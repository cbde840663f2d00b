"""The noise-free likelihood over the direction of one source, while the others stay."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from ..batching import adjoint, projected_out
from ..caching import cached_property
from ..checks import Array
from ..fitting import best_phase
from .signal import Signal

# Peaks are refined off the grid if they are among the first few, or high, up to a limit.
_ALWAYS_REFINED, HIGH_PEAK, _MOST_REFINED = 12, 0.3, 256
# A response that the others span, up to this share of its energy, would only add rounding.
_SPANNED = 1e-10


class TrialSources(NamedTuple):
    """Trial values for the one source."""

    sources: Array  # (n, width), each with its best phase if it is non-circular
    shares: Array  # (n, 1 or 2, s): wᴴ times the true basis, for each unit w that they add
    heights: Array  # (n,): the energy that each explains

    def taken(self, which: Array) -> "TrialSources":
        return TrialSources(*(part[which] for part in self))

    def joined(self, more: "TrialSources") -> "TrialSources":
        return TrialSources(*map(np.concatenate, zip(self, more, strict=True)))


@dataclass(frozen=True)
class Scan:
    signal: Signal
    others: Array  # (d − 1, width)

    @cached_property
    def basis(self) -> Array:
        """Orthonormal columns that span the others."""
        return self.signal.factors(self.others)[0]

    @cached_property
    def circular(self) -> bool:
        """Whether the one source is a circular one of a mixture."""
        return len(self.signal.streams) - len(self.basis.T) == 2

    @cached_property
    def unexplained(self) -> Array:
        """What the others leave of the true sources' basis."""
        return projected_out(self.basis, self.signal.basis)

    @cached_property
    def residual_energy(self) -> float:
        """The energy that the others leave of the data."""
        return float(np.linalg.norm(self.unexplained @ self.signal.content) ** 2)

    def peaks(self, allowed: Array) -> TrialSources:
        """All that lie among the `allowed` candidates, the highest first."""
        signal, grid = self.signal, self.signal.grid
        products = grid.correlated(self._probes).T
        heights = self._evaluated(grid.candidates, products, grid.energies).heights
        found = np.flatnonzero(grid.is_local_maximum(heights) & allowed & (heights > 0))
        found = found[np.argsort(-heights[found])]
        peaks = self._evaluated(grid.candidates[found], products[found], grid.energies[found])

        high = int(np.count_nonzero(peaks.heights > HIGH_PEAK * self.residual_energy))
        if len(top := peaks.sources[: min(max(_ALWAYS_REFINED, high), _MOST_REFINED), None]):
            fit = signal.fit_to((self.unexplained @ signal.content)[None], fixed=self.basis)
            tops = fit.refined(np.zeros(len(top), int), top, 1e-3, 8)[0][:, 0]
            refined = self.at(signal.domain.wrapped(fit.points(tops)))
            usable = np.flatnonzero(refined.heights)
            for part, better in zip(peaks, refined, strict=True):
                part[usable] = better[usable]

        # Two candidates may have led to one peak.
        peaks = peaks.taken(np.argsort(-peaks.heights))
        tree = KDTree(signal.fit.points(peaks.sources) @ signal.domain.to_beamwidths)
        repeated = tree.query_pairs(0.5, output_type="ndarray")[:, 1]
        return peaks.taken(np.delete(np.arange(len(found)), repeated))

    def at(self, points: Array) -> TrialSources:
        steering = self.signal.scenario.manifold.unit_response(points)
        energies = np.vecdot(steering, steering).real
        return self._evaluated(points, steering.conj() @ self._probes.T, energies)

    def principal_angles(self, shares: Array) -> tuple[Array, Array]:
        """From the truth to the others with each trial source: squared sines (n, s), and rows.

        Each row (n, s, s) gives what its angle loses of the data, when applied to their content.
        """
        gram = adjoint(self.unexplained) @ self.unexplained
        gaps, vectors = np.linalg.eigh(gram - adjoint(shares) @ shares)
        gaps = gaps.clip(0, 1)
        return gaps, np.sqrt(gaps)[..., None] * adjoint(vectors)

    @cached_property
    def _probes(self) -> Array:
        """Complex rows. A response's products with them say all that is needed of it."""
        return self.signal.fit.vectors(np.hstack([self.unexplained, self.basis]))

    def _evaluated(self, points: Array, products: Array, energies: Array) -> TrialSources:
        signal, least = self.signal, _SPANNED * self.signal.scenario.sensors
        own, spanned = np.split(products, [len(signal.streams)], axis=1)
        if signal.noncircular:
            data = own @ signal.content
            _, double_phasors = best_phase(
                np.vecdot(data, data).real,
                np.vecdot(data.conj(), data),
                2 * energies - np.vecdot(spanned, spanned).real,
                np.vecdot(spanned.conj(), spanned),
            )
            # At this phase, what the others leave of a circular source's columns is orthogonal.
            double_phasors = np.vecdot(spanned.conj(), spanned) if self.circular else double_phasors
            phases = np.angle(double_phasors) / 2
            turns = (
                np.exp(-1j * phases)[:, None, None] * np.array([[1], [-1j]])[: 1 + self.circular]
            )
            own, spanned = ((part[:, None] * turns).real for part in (own, spanned))
            points = signal.fit.rows(points, phases, self.circular)
        else:
            own, spanned = own[:, None], spanned[:, None]
        rest = energies[:, None] - np.vecdot(spanned, spanned).real
        shares = own / np.sqrt(np.where(rest > least, rest, np.inf))[..., None]
        explained = np.tensordot(shares, signal.content, 1)
        return TrialSources(points, shares, np.vecdot(explained, explained).real.sum(axis=1))
