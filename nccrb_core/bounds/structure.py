"""Why a parameter cannot be identified, where that is plain without inverting anything."""

from dataclasses import dataclass

import numpy as np

from ..batching import qr_triangle, stack_rows, wrap
from ..checks import EPS, Array
from ..directions import AnyScenario, DirectionScenario
from ..geometry.sphere import unit_vectors
from ..geometry.symmetry import mirror_order
from ..scenario import Scenario, rank_of
from .kinds import Kind
from .response import Exponent, Response

# Directions further apart than this, in rad, coincide only as the array sees them.
SAME_DIRECTION = 1e-9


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


def missing_information(response: Response) -> tuple[Array, Array]:
    """Flat arrays and silent sources, for a whole batch at once.

    Returns the reasons (..., d, R), "" where there is none, and rows (..., dR, dR) of prior
    information that pin those parameters without touching the others.
    """
    scenario, blind = response.scenario, response.blind_spots()
    d, modes = scenario.sources, scenario.modes
    silent = scenario.powers == 0
    reasons = np.where(silent[..., None], "the source has no power", blind.reasons)
    blocks = np.where(silent[..., None, None], np.eye(modes), blind.changes)
    prior = blocks[..., :, :, None, :] * np.eye(d)[:, None, :, None]
    return reasons, prior.reshape(*prior.shape[:-4], d * modes, d * modes)


def outnumbered(scenario: AnyScenario, kind: Kind) -> bool:
    """More sources than any array of this size separates, wherever they are."""
    sensors = scenario.sensors
    return scenario.sources >= (2 * sensors - 1 if kind is Kind.NC_CRB else sensors)


def source_reasons(point: AnyScenario, exponent: Exponent, kind: Kind) -> Array:
    """For one scenario: why each source is plainly unidentifiable, or ""."""
    reasons = np.full(point.sources, "", object)
    twins = coinciding(exponent)
    for source in np.flatnonzero(twins.sum(axis=1) > 1):
        *others, last = (str(index + 1) for index in np.flatnonzero(twins[source]))
        count = "two" if len(others) == 1 else len(others) + 1
        reasons[source] = f"{count} sources coincide ({', '.join(others)} and {last})"
        if _directions_differ(point, twins[source]):
            reasons[source] += ": the array cannot tell their directions apart"
    distinct = len(np.unique(twins.argmax(axis=1)))
    return np.where(reasons == "", _too_many(exponent, distinct, kind), reasons)


def singular_reason(point: AnyScenario, exponent: Exponent) -> str:
    """The likeliest cause of a singular Fisher matrix that no plain rule has explained."""
    sensors = _distinct_sensors(exponent.scenario)
    rank = rank_of(point.covariance)
    traits = ["coherent"] if rank == 1 else ["linearly dependent"] if rank < point.sources else []
    if _in_phase(exponent):
        traits.append("in-phase")
    several = "in {} modes" if isinstance(point, Scenario) else "with {} unknowns each"
    modes = " " + several.format(point.modes) if point.modes > 1 else ""
    sources = " ".join([str(point.sources), *traits, "sources"])
    return f"these {sensors} sensors are too few, or too regularly placed, for {sources}{modes}"


def _directions_differ(point: AnyScenario, sources: Array) -> bool:
    if not isinstance(point, DirectionScenario):
        return False
    return bool(np.ptp(unit_vectors(point.directions_deg[sources]), axis=0).max() > SAME_DIRECTION)


def _too_many(exponent: Exponent, sources: int, kind: Kind) -> str:
    point = exponent.scenario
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
    if _in_phase(exponent) and mirror_order(point.positions, 8 * EPS) is not None:
        return at_most(sensors - 1, "in-phase")
    return ""


def coinciding(exponent: Exponent) -> Array:
    """(d, d): pairs whose steering vectors are parallel, by equal μ or by aliasing."""
    point, position_slack, mu_slack = exponent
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
            slack = 4 * EPS * np.abs(step) + (mu_slack[others] + mu_slack[source]).T
            tolerance = 4 * EPS * size + np.abs(rows) @ slack + position_slack @ np.abs(step)
            tolerance = np.minimum(tolerance, 1e-6)
            others = others[(np.abs(wrap(angle)) <= tolerance).all(axis=0)]
        twins[source, others] = True
    return twins | twins.T


def _distinct_sensors(point: Scenario) -> int:
    return len(np.unique(point.positions, axis=0))


def phase_slack(exponent: Exponent) -> float:
    """How far rounding may have moved a rotation phase, as seen from the centroid."""
    point, position_slack, mu_slack = exponent
    centroid = np.abs(point.positions.mean(axis=0))
    size = np.abs(point.phases) + np.abs(point.mu) @ centroid
    return float((4 * EPS * size + mu_slack @ centroid + np.abs(point.mu) @ position_slack).max())


def _in_phase(exponent: Exponent) -> bool:
    """Equal rotation phases, modulo π, as seen from the centroid."""
    point = exponent.scenario
    phases = point.phases + point.mu @ point.positions.mean(axis=0)
    return bool((np.abs(wrap(phases - phases[0], np.pi)) <= phase_slack(exponent)).all())
