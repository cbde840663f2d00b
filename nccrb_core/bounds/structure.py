"""Why a parameter cannot be identified, where that is plain without inverting anything."""

from dataclasses import dataclass

import numpy as np

from ..batching import qr_triangle, stack_rows, wrap
from ..checks import EPS, Array
from ..geometry.sphere import unit_vectors
from ..geometry.symmetry import mirror_order
from ..model.directions import AnyScenario, DirectionScenario
from ..model.scenario import Scenario, rank_of
from .kinds import Kind
from .response import Exponent, Response

# Directions further apart than this, in rad, coincide only as the array sees them.
SAME_DIRECTION = 1e-9
SILENT_UNKNOWNS = "a source without power still has symbols to be estimated"


@dataclass(frozen=True)
class Aperture:
    """Sensor positions seen from their centroid."""

    centroid: Array  # (..., R)
    offsets: Array  # (..., M, R)
    spread: Array  # (..., R): the largest offset, or 1 where there is none
    blind_directions: Array  # (..., R, R): rows along which the array has no extent, and zeros

    @classmethod
    def of(cls, positions: Array) -> "Aperture":
        sensors = positions.shape[-2]
        # In two steps, so that the mean of equal coordinates is that coordinate exactly.
        first = positions[..., :1, :]
        centroid = first + (positions - first).sum(axis=-2, keepdims=True) / sensors
        offsets = positions - centroid
        spread = np.abs(offsets).max(axis=-2)
        magnitude = np.abs(positions).max(axis=-2)
        flat = spread <= 2 * EPS * magnitude
        spread = np.where(flat, 1, spread)
        shape = np.where(flat[..., None, :], 0, offsets / spread[..., None, :])
        shape = shape - shape.sum(axis=-2, keepdims=True) / sensors
        extents, directions = _principal_axes(shape)
        rounding = 4 * EPS * np.where(flat, 1, magnitude / spread).sum(axis=-1, keepdims=True)
        blind = directions * (extents <= np.minimum(rounding, 1e-3) * np.sqrt(sensors))[..., None]
        if blind.any():
            least = 16 * np.minimum(rounding[..., None], 1e-3)
            blind = blind * (np.abs(blind).max(axis=-2, keepdims=True) > least)
        return cls(centroid[..., 0, :], offsets, spread, blind)

    @property
    def blind_modes(self) -> Array:
        return np.asarray((self.blind_directions != 0).any(axis=-2))

    @property
    def dimensions(self) -> Array:
        """0 for a point, 1 for a line, 2 for a plane, and so on."""
        return np.asarray((self.blind_directions == 0).all(axis=-1).sum(axis=-1))


def _principal_axes(shape: Array) -> tuple[Array, Array]:
    """The singular values, and the right singular vectors as rows."""
    modes = shape.shape[-1]
    if modes == 1:
        return np.sqrt((shape * shape).sum(axis=-2)), np.ones((1, 1))
    _, extents, directions = np.linalg.svd(qr_triangle(stack_rows(shape, np.zeros((modes, modes)))))
    return extents, directions


def missing_information(response: Response) -> tuple[Array, Array]:
    """Flat arrays and silent sources, for a whole batch at once.

    Returns the reasons (..., d, R), "" where there is none, and rows (..., dR, dR) of prior
    information that pin those parameters without touching the others.
    """
    scenario, blind = response.scenario, response.blind_spots()
    d, modes = scenario.sources, scenario.modes
    silent = scenario.powers == 0
    if not (silent.any() or any(blind.reasons.flat) or blind.changes.any()):
        return np.full((d, modes), "", object), np.zeros((d * modes, d * modes))
    reasons = np.where(silent[..., None], "the source has no power", blind.reasons)
    blocks = np.where(silent[..., None, None], np.eye(modes), blind.changes)
    prior = blocks[..., :, :, None, :] * np.eye(d)[:, None, :, None]
    return reasons, prior.reshape(*prior.shape[:-4], d * modes, d * modes)


def has_pattern(scenario: AnyScenario) -> bool:
    return isinstance(scenario, DirectionScenario) and scenario.pattern is not None


def outnumbered(scenario: AnyScenario, kind: Kind) -> bool:
    """More sources than any array of this size separates, wherever they are."""
    sensors = scenario.sensors
    limit = 2 * sensors - 1 if kind is Kind.NC_CRB else sensors
    # A pattern may hide any number of them.
    return scenario.sources >= limit and not has_pattern(scenario)


def source_reasons(point: AnyScenario, exponent: Exponent, kind: Kind) -> Array:
    """For one scenario: why each source is plainly unidentifiable, or ""."""
    reasons = np.full(point.sources, "", object)
    parallel, powered = coinciding(exponent), point.powers > 0
    twins = parallel & powered & powered[:, None]
    for source in np.flatnonzero(twins.sum(axis=1) > 1):
        *others, last = (str(index + 1) for index in np.flatnonzero(twins[source]))
        count = "two" if len(others) == 1 else len(others) + 1
        reasons[source] = f"{count} sources coincide ({', '.join(others)} and {last})"
        if _directions_differ(point, twins[source]):
            reasons[source] += ": the array cannot tell their directions apart"
    first_twin = parallel.argmax(axis=1)
    for rows, sources in _audiences(exponent):
        if not (active := sources & powered).any():
            continue
        sensors = _distinct_sensors(exponent, rows)
        subject = _counted_sensors(exponent, rows)
        reason = _too_many(exponent, active, len(set(first_twin[active])), sensors, subject, kind)
        limit = 2 * sensors - 1 if kind is Kind.NC_CRB else sensors
        if not reason and len(set(first_twin[sources])) >= limit:
            reason = f"{subject} are too few, as {SILENT_UNKNOWNS}"
        reasons[sources & (reasons == "")] = reason
    return reasons


def singular_reason(point: AnyScenario, exponent: Exponent) -> str:
    """The likeliest cause of a singular Fisher matrix that no plain rule has explained."""
    seen = _seen(exponent)
    active = seen.any(axis=0) & (point.powers > 0)
    rows = np.asarray(seen[:, active].any(axis=1))
    sensors, count = _distinct_sensors(exponent, rows), int(active.sum())
    rank = rank_of(point.covariance[np.ix_(active, active)])
    traits = [] if rank == count else ["coherent"] if rank == 1 else ["linearly dependent"]
    if count > 1 and _in_phase(exponent, active):
        traits.append("in-phase")
    several = (
        "in {} modes" if isinstance(point, Scenario) else "with {} unknowns" + " each" * (count > 1)
    )
    modes = " " + several.format(point.modes) if point.modes > 1 else ""
    sources = " ".join([str(count), *traits, "sources" if count > 1 else "source"])
    subject = f"these {sensors} sensors" if seen.all() else f"the {sensors} sensors in view"
    reason = f"{subject} are too few, or too regularly placed, for {sources}{modes}"
    return f"{reason}, and {SILENT_UNKNOWNS}" if (seen.any(axis=0) & ~active).any() else reason


def _seen(exponent: Exponent) -> Array:
    """(rows, d): whether each row of the data holds anything of each source."""
    if exponent.amplitudes is None:
        return np.ones((exponent.scenario.sensors, exponent.scenario.sources), bool)
    return exponent.amplitudes > 0


def _audiences(exponent: Exponent) -> list[tuple[Array, Array]]:
    """Masks of rows, each with the mask of the sources that just those rows see."""
    seen = _seen(exponent).T
    distinct = {rows.tobytes(): rows for rows in seen if rows.any()}
    return [(rows, (seen == rows).all(axis=1)) for rows in distinct.values()]


def _counted_sensors(exponent: Exponent, rows: Array) -> str:
    count = _distinct_sensors(exponent, rows)
    noun = "sensors" if count == rows.sum() else "distinct sensors"
    return f"{count} {noun}" if rows.all() else f"{count} {noun} in view"


def _directions_differ(point: AnyScenario, sources: Array) -> bool:
    if not isinstance(point, DirectionScenario):
        return False
    return bool(np.ptp(unit_vectors(point.directions_deg[sources]), axis=0).max() > SAME_DIRECTION)


def _too_many(
    exponent: Exponent, active: Array, sources: int, sensors: int, subject: str, kind: Kind
) -> str:
    """`sources` counts the distinct ones among the `active`."""
    point = exponent.scenario
    if sources < sensors:
        return ""

    def at_most(count: int, adjective: str) -> str:
        return f"{subject} separate at most {count} {adjective} source{'s' * (count != 1)}"

    if kind.stochastic:
        return f"the stochastic bounds' formula needs fewer sources than the {subject}"
    if kind is Kind.CRB:
        return at_most(sensors - 1, "arbitrary")
    if sources > 2 * (sensors - 1):
        return at_most(2 * (sensors - 1), "non-circular")
    if rank_of(point.covariance[np.ix_(active, active)]) == 1:
        return at_most(sensors - 1, "coherent")
    # Mirrored sensors must respond alike, and a silent source of another phase only adds unknowns.
    alike = exponent.normals is None or (exponent.normals == exponent.normals[0]).all()
    if alike and _in_phase(exponent, active) and mirror_order(point.positions, 8 * EPS) is not None:
        return at_most(sensors - 1, "in-phase")
    return ""


def coinciding(exponent: Exponent) -> Array:
    """(d, d): pairs whose steering vectors are parallel, by equal μ or by aliasing."""
    amplitudes, slack = exponent.amplitudes, exponent.amplitude_slack
    if amplitudes is None or slack is None:
        return _same_phases(exponent, exponent.scenario.positions)
    twins = np.eye(exponent.scenario.sources, dtype=bool)
    for rows, sources in _audiences(exponent):
        if sources.sum() == 1:
            continue
        aliased = _same_phases(exponent, exponent.scenario.positions[rows]) & sources
        for source in np.flatnonzero(sources):
            own = amplitudes[:, [source]]
            tolerance = own * (4 * EPS + slack + slack[:, [source]])
            twins[source] |= aliased[source] & (np.abs(amplitudes - own) <= tolerance).all(axis=0)
    return twins | twins.T


def _same_phases(exponent: Exponent, positions: Array) -> Array:
    point, position_slack, mu_slack, *_ = exponent
    baselines = positions - positions[0]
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


def _distinct_sensors(exponent: Exponent, rows: Array) -> int:
    sensors = exponent.scenario.positions
    if exponent.normals is not None:
        sensors = np.hstack([sensors, exponent.normals])
    return len(np.unique(sensors[rows], axis=0))


def phase_slack(exponent: Exponent) -> float:
    """How far rounding may have moved a rotation phase, as seen from the centroid."""
    point, position_slack, mu_slack, *_ = exponent
    centroid = np.abs(point.positions.mean(axis=0))
    size = np.abs(point.phases) + np.abs(point.mu) @ centroid
    return float((4 * EPS * size + mu_slack @ centroid + np.abs(point.mu) @ position_slack).max())


def _in_phase(exponent: Exponent, sources: Array) -> bool:
    """Equal rotation phases, modulo π, as seen from the centroid."""
    point = exponent.scenario
    phases = (point.phases + point.mu @ point.positions.mean(axis=0))[sources]
    return bool((np.abs(wrap(phases - phases[0], np.pi)) <= phase_slack(exponent)).all())
