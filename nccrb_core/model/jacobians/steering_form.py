"""One scenario's steering vectors as amplitudes times plane waves, to tell which coincide."""

from dataclasses import dataclass

import numpy as np

from ...batching import wrap
from ...caching import cached_property
from ...checks import EPS, Array


@dataclass(frozen=True)
class SteeringForm:
    """B[m, i] ∝ amplitudes[m, i] exp(j (positions[m] · mu[i] + phases[i])).

    A slack is how far the rounding of the inputs may have moved a value.
    """

    positions: Array  # (rows, R)
    mu: Array  # (d, R)
    phases: Array  # (d,)
    position_slack: Array  # (R,)
    mu_slack: Array  # (d, R)
    directions: Array | None = None  # (d, ...): unit vectors, unless μ itself is the unknown
    # The rest is None for isotropic sensors.
    amplitudes: Array | None = None  # (rows, d): f over that of the source's strongest sensor
    amplitude_slack: Array | None = None  # (rows, d), relative
    normals: Array | None = None  # (rows, ...): equal for sensors that have the same pattern
    seen: Array | None = None  # (rows, d): whether a row holds anything of a source

    @property
    def in_view(self) -> Array:
        """`seen`, for isotropic sensors too."""
        return (
            np.ones((len(self.positions), len(self.mu)), bool) if self.seen is None else self.seen
        )

    def subarrays(self) -> list[tuple[Array, Array]]:
        """Masks of rows, each with the mask of the sources that exactly those rows see."""
        seen = self.in_view.T
        distinct = {rows.tobytes(): rows for rows in seen if rows.any()}
        return [(rows, (seen == rows).all(axis=1)) for rows in distinct.values()]

    def distinct_sensors(self, rows: Array) -> int:
        sensors = (
            self.positions if self.normals is None else np.hstack([self.positions, self.normals])
        )
        return len(np.unique(sensors[rows], axis=0))

    @cached_property
    def coinciding(self) -> Array:
        """(d, d): pairs whose steering vectors are parallel, by equal μ or by aliasing."""
        amplitudes, slack = self.amplitudes, self.amplitude_slack
        if amplitudes is None or slack is None:
            return self._same_phases(self.positions)
        pairs = np.eye(len(self.mu), dtype=bool)
        for rows, sources in self.subarrays():
            if sources.sum() == 1:
                continue
            aliased = self._same_phases(self.positions[rows]) & sources
            for source in np.flatnonzero(sources):
                own = amplitudes[:, [source]]
                tolerance = np.abs(own) * (4 * EPS + slack + slack[:, [source]])
                pairs[source] |= aliased[source] & (np.abs(amplitudes - own) <= tolerance).all(0)
        return pairs | pairs.T

    def _same_phases(self, positions: Array) -> Array:
        baselines, pairs = positions - positions[0], np.eye(len(self.mu), dtype=bool)
        for source, mu in enumerate(self.mu):
            others = np.arange(source)
            # A few sensors rule out most pairs, which spares a large array the full test.
            for rows in (baselines[:: 1 + len(self.positions) // 50], baselines):
                step = (self.mu[others] - mu).T
                angle = rows @ step
                # A tiny difference of two μ is exact. One of whole periods has the rounding of μ.
                size = np.where(np.abs(angle) > np.pi, (np.abs(rows) @ np.abs(mu))[:, None], 0)
                slack = 4 * EPS * np.abs(step) + (self.mu_slack[others] + self.mu_slack[source]).T
                tolerance = (
                    4 * EPS * size + np.abs(rows) @ slack + self.position_slack @ np.abs(step)
                )
                others = others[(np.abs(wrap(angle)) <= np.minimum(tolerance, 1e-6)).all(axis=0)]
            pairs[source, others] = True
        return pairs | pairs.T

    @property
    def phase_slack(self) -> float:
        """Of a rotation phase as seen from the centroid."""
        centroid, mu = np.abs(self.positions.mean(axis=0)), np.abs(self.mu)
        size = np.abs(self.phases) + mu @ centroid
        return float((4 * EPS * size + self.mu_slack @ centroid + mu @ self.position_slack).max())

    def in_phase(self, sources: Array) -> bool:
        """Whether these have equal rotation phases, modulo π, as seen from the centroid."""
        phases = (self.phases + self.mu @ self.positions.mean(axis=0))[sources]
        return bool((np.abs(wrap(phases - phases[0], np.pi)) <= self.phase_slack).all())

    def separations(self) -> Array:
        """(d, d): about how far apart the plane waves of two sources are, from 0 to 1."""
        offsets = self.positions - self.positions.mean(axis=0)
        vectors = np.exp(1j * offsets @ (self.mu - self.mu.mean(axis=0)).T)
        overlap = np.abs(vectors.conj().T @ vectors) / len(offsets)
        spread = np.where(np.ptp(offsets, axis=0) > 0, np.abs(offsets).max(axis=0), 1)
        steps = np.abs(self.mu[:, None] - self.mu) * spread
        nearest_mode = np.where(steps > 0, steps, 1).min(axis=-1)
        separations = np.minimum(nearest_mode, np.sqrt(np.clip(1 - overlap**2, EPS**2, 1)))
        np.fill_diagonal(separations, 1)
        return np.asarray(separations)
