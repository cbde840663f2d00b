"""Why a parameter cannot be identified, where that is plain without inverting anything."""

from dataclasses import dataclass

import numpy as np

from ..batching import qr_triangle, stack_rows, wrap
from ..checks import EPS, Array
from ..geometry.symmetry import mirror_order
from ..scenario import Scenario, rank_of
from .kinds import Kind


@dataclass(frozen=True)
class Aperture:
    """Sensor positions seen from their centroid."""

    centroid: Array  # (..., R)
    offsets: Array  # (..., M, R)
    spread: Array  # (..., R): the largest offset, or 1 where there is none
    blind_directions: Array  # (..., R, R): rows along which the array has no extent, and zeros

    @classmethod
    def of(cls, positions: Array) -> "Aperture":
        sensors, modes = positions.shape[-2:]
        # In two steps, so that the mean of equal coordinates is that coordinate exactly.
        first = positions[..., :1, :]
        centroid = first + (positions - first).mean(axis=-2, keepdims=True)
        offsets = positions - centroid
        spread = np.abs(offsets).max(axis=-2)
        magnitude = np.abs(positions).max(axis=-2)
        flat = spread <= 2 * EPS * magnitude
        spread = np.where(flat, 1, spread)
        shape = np.where(flat[..., None, :], 0, offsets / spread[..., None, :])
        shape = shape - shape.mean(axis=-2, keepdims=True)
        square = qr_triangle(stack_rows(shape, np.zeros((modes, modes))))
        _, extents, directions = np.linalg.svd(square)
        rounding = 4 * EPS * np.where(flat, 1, magnitude / spread).sum(axis=-1, keepdims=True)
        blind = directions * (extents <= np.minimum(rounding, 1e-3) * np.sqrt(sensors))[..., None]
        involved = np.abs(blind).max(axis=-2, keepdims=True) > 16 * rounding[..., None].clip(
            0, 1e-3
        )
        return cls(centroid[..., 0, :], offsets, spread, blind * involved)

    @property
    def blind_modes(self) -> Array:
        return np.asarray((self.blind_directions != 0).any(axis=-2))

    @property
    def dimensions(self) -> Array:
        """0 for a point, 1 for a line, 2 for a plane, and so on."""
        return np.asarray((self.blind_directions == 0).all(axis=-1).sum(axis=-1))


def missing_information(scenario: Scenario, aperture: Aperture) -> tuple[Array, Array]:
    """Flat arrays and silent sources, for a whole batch at once.

    Returns the reasons (..., d, R), "" where there is none, and rows (..., dR, dR) of prior
    information that pin those parameters without touching the others.
    """
    d, modes = scenario.sources, scenario.modes
    silent = scenario.powers == 0
    shapes = ["all sensors are at one place", "the sensors lie on a line"]
    shapes += ["the sensors lie in a plane"] + ["the sensors do not span every mode"] * modes
    if scenario.sensors == 1:
        shapes[0] = "one sensor cannot tell directions apart"
    shape = np.array(shapes, object)[aperture.dimensions[..., None]]
    reasons = np.where(aperture.blind_modes, shape, "")[..., None, :]
    reasons = np.where(silent[..., None], "the source has no power", reasons)
    blocks = np.where(
        silent[..., None, None], np.eye(modes), aperture.blind_directions[..., None, :, :]
    )
    prior = blocks[..., :, :, None, :] * np.eye(d)[:, None, :, None]
    return reasons, prior.reshape(*prior.shape[:-4], d * modes, d * modes)


def source_reasons(point: Scenario, kind: Kind) -> Array:
    """For one scenario: why each source is plainly unidentifiable, or ""."""
    reasons = np.full(point.sources, "", object)
    twins = _coinciding(point)
    for source in np.flatnonzero(twins.sum(axis=1) > 1):
        *others, last = (str(index + 1) for index in np.flatnonzero(twins[source]))
        count = "two" if len(others) == 1 else len(others) + 1
        reasons[source] = f"{count} sources coincide ({', '.join(others)} and {last})"
    distinct = len(np.unique(twins.argmax(axis=1)))
    return np.where(reasons == "", _too_many(point, distinct, kind), reasons)


def singular_reason(point: Scenario) -> str:
    """The likeliest cause of a singular Fisher matrix that no plain rule has explained."""
    sensors = _distinct_sensors(point)
    rank = rank_of(point.covariance)
    traits = ["coherent"] if rank == 1 else ["linearly dependent"] if rank < point.sources else []
    if _in_phase(point):
        traits.append("in-phase")
    modes = f" in {point.modes} modes" if point.modes > 1 else ""
    sources = " ".join([str(point.sources), *traits, "sources"])
    return f"these {sensors} sensors are too few, or too regularly placed, for {sources}{modes}"


def _too_many(point: Scenario, sources: int, kind: Kind) -> str:
    sensors = _distinct_sensors(point)
    if sources < sensors:
        return ""
    subject = f"{sensors} {'sensors' if sensors == point.sensors else 'distinct sensors'}"

    def at_most(count: int, adjective: str) -> str:
        return f"{subject} separate at most {count} {adjective} source{'s' * (count != 1)}"

    if kind.stochastic:
        return f"the stochastic bounds' formula needs fewer sources than the {subject}"
    if kind is Kind.CRB:
        return at_most(sensors - 1, "arbitrary")
    if sources > 2 * (sensors - 1):
        return at_most(2 * (sensors - 1), "non-circular")
    if rank_of(point.covariance) == 1 and point.powers.all():
        return at_most(sensors - 1, "coherent")
    if _in_phase(point) and mirror_order(point.positions, 8 * EPS) is not None:
        return at_most(sensors - 1, "in-phase")
    return ""


def _coinciding(point: Scenario) -> Array:
    """(d, d): pairs whose steering vectors are parallel, by equal μ or by aliasing."""
    baselines = point.positions - point.positions[0]
    twins = np.eye(point.sources, dtype=bool)
    for source, mu in enumerate(point.mu):
        others = np.arange(source)
        # A few sensors rule out most pairs, which spares a large array the full test.
        for rows in (baselines[:: 1 + point.sensors // 50], baselines):
            step = (point.mu[others] - mu).T
            angle = rows @ step
            # Whole turns carry the rounding of μ itself; a tiny difference of two μ is exact.
            size = np.where(np.abs(angle) > np.pi, (np.abs(rows) @ np.abs(mu))[:, None], 0)
            tolerance = np.minimum(4 * EPS * (size + np.abs(rows) @ np.abs(step)), 1e-6)
            others = others[(np.abs(wrap(angle)) <= tolerance).all(axis=0)]
        twins[source, others] = True
    return twins | twins.T


def _distinct_sensors(point: Scenario) -> int:
    return len(np.unique(point.positions, axis=0))


def _in_phase(point: Scenario) -> bool:
    """Equal rotation phases, modulo π, as seen from the centroid."""
    centroid = point.positions.mean(axis=0)
    phases = point.phases + point.mu @ centroid
    size = np.abs(point.phases) + np.abs(point.mu) @ np.abs(centroid)
    return bool((np.abs(wrap(phases - phases[0], np.pi)) <= 4 * EPS * size.max()).all())
