"""Why a parameter cannot be identified, where that is plain without inverting anything."""

import numpy as np

from ..checks import EPS, Array
from ..correlation import rank_of
from ..geometry.symmetry import mirror_order
from ..model.jacobians.jacobian import BlindSpots
from ..model.jacobians.steering_form import SteeringForm
from ..model.scenario import AnyScenario
from .kinds import Kind

# Directions further apart than this, in rad, coincide only as the array sees them.
SAME_DIRECTION = 1e-9
SILENT_UNKNOWNS = "a source without power still has symbols to be estimated"


def missing_information(scenario: AnyScenario, blind: BlindSpots) -> tuple[Array, Array]:
    """Flat arrays and silent sources, for a whole batch at once.

    Returns the reasons (..., d, R), "" where there is none, and rows (..., dR, dR) of prior
    information that pin those parameters without touching the others.
    """
    d, modes = scenario.sources, scenario.modes
    silent = scenario.powers == 0
    if not (silent.any() or any(blind.reasons.flat) or blind.changes.any()):
        return np.full((d, modes), "", object), np.zeros((d * modes, d * modes))
    reasons = np.where(silent[..., None], "the source has no power", blind.reasons)
    blocks = np.where(silent[..., None, None], np.eye(modes), blind.changes)
    prior = blocks[..., :, :, None, :] * np.eye(d)[:, None, :, None]
    return reasons, prior.reshape(*prior.shape[:-4], d * modes, d * modes)


def outnumbered(scenario: AnyScenario, kind: Kind) -> bool:
    """More sources than any array of this size separates, wherever they are."""
    # A pattern may hide any number of them.
    return scenario.manifold.isotropic and _fill(scenario.circular, scenario.sensors, kind)


def _fill(circular: Array, sensors: int, kind: Kind) -> bool:
    """Whether sources of these kinds leave too little of the data for any direction."""
    if kind is not Kind.NC_CRB:
        return len(circular) >= sensors
    # One real dimension that is left over gives a direction, but not a phase as well.
    return bool(len(circular) + circular.sum() >= 2 * sensors - (not circular.any()))


def source_reasons(scenario: AnyScenario, form: SteeringForm, kind: Kind) -> Array:
    """For one scenario: why each source is plainly unidentifiable, or ""."""
    reasons = np.full(scenario.sources, "", object)
    parallel, powered = form.coinciding, scenario.powers > 0
    pairs = parallel & powered & powered[:, None]
    for source in np.flatnonzero(pairs.sum(axis=1) > 1):
        *others, last = (str(index + 1) for index in np.flatnonzero(pairs[source]))
        count = "two" if len(others) == 1 else len(others) + 1
        reasons[source] = f"{count} sources coincide ({', '.join(others)} and {last})"
        if form.directions is not None and _spread(form.directions[pairs[source]]) > SAME_DIRECTION:
            reasons[source] += ": the array cannot tell their directions apart"
    first_alike = parallel.argmax(axis=1)
    for rows, sources in form.subarrays():
        if not (active := sources & powered).any():
            continue
        sensors = form.distinct_sensors(rows)
        subject = _counted_sensors(form, rows)
        distinct, with_silent = (
            scenario.circular[np.unique(first_alike[s])] for s in (active, sources)
        )
        if kind is Kind.NC_CRB and scenario.circular[sources].any():
            reason = _too_many_streams(distinct, sensors, subject)
        else:
            reason = _too_many(scenario, form, active, len(distinct), sensors, subject, kind)
        if not reason and _fill(with_silent, sensors, kind):
            reason = f"{subject} are too few, as {SILENT_UNKNOWNS}"
        reasons[sources & (reasons == "")] = reason
    return reasons


def singular_reason(scenario: AnyScenario, form: SteeringForm) -> str:
    """The likeliest cause of a singular Fisher matrix that no plain rule has explained."""
    seen = form.in_view
    active = seen.any(axis=0) & (scenario.powers > 0)
    rows = np.asarray(seen[:, active].any(axis=1))
    sensors, count = form.distinct_sensors(rows), int(active.sum())
    rank = rank_of(scenario.covariance[np.ix_(active, active)])
    traits = [] if rank == count else ["coherent"] if rank == 1 else ["linearly dependent"]
    if count > 1 and form.in_phase(active):
        traits.append("in-phase")
    several = (
        "in {} modes" if form.directions is None else "with {} unknowns" + " each" * (count > 1)
    )
    modes = " " + several.format(scenario.modes) if scenario.modes > 1 else ""
    sources = " ".join([str(count), *traits, "sources" if count > 1 else "source"])
    subject = f"these {sensors} sensors" if seen.all() else f"the {sensors} sensors in view"
    reason = f"{subject} are too few, or too regularly placed, for {sources}{modes}"
    return f"{reason}, and {SILENT_UNKNOWNS}" if (seen.any(axis=0) & ~active).any() else reason


def _spread(vectors: Array) -> float:
    return float(np.ptp(vectors, axis=0).max())


def _counted_sensors(form: SteeringForm, rows: Array) -> str:
    count = form.distinct_sensors(rows)
    noun = "sensors" if count == rows.sum() else "distinct sensors"
    return f"{count} {noun}" if rows.all() else f"{count} {noun} in view"


def _too_many_streams(circular: Array, sensors: int, subject: str) -> str:
    if not _fill(circular, sensors, Kind.NC_CRB):
        return ""
    return f"{subject} are too few for these sources, as a circular one counts as two"


def _too_many(
    scenario: AnyScenario,
    form: SteeringForm,
    active: Array,
    sources: int,
    sensors: int,
    subject: str,
    kind: Kind,
) -> str:
    """`sources` counts the distinct ones among the `active`."""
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
    if rank_of(scenario.covariance[np.ix_(active, active)]) == 1:
        return at_most(sensors - 1, "coherent")
    # The limit for sources in phase holds on a centro-symmetric array of identical sensors.
    alike = form.normals is None or (form.normals == form.normals[0]).all()
    if alike and form.in_phase(active) and mirror_order(form.positions, 8 * EPS) is not None:
        return at_most(sensors - 1, "in-phase")
    return ""
