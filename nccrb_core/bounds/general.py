"""The bounds of any scenario: double precision first, then structure, then more digits."""

from dataclasses import dataclass, field
from weakref import WeakKeyDictionary

import numpy as np

from ..batching import diagonal, spread_over
from ..checks import Array
from ..costs import Budget, more_digits, tolerances, tolerant_digits
from ..errors import InputError, unexpected
from ..model.scenario import AnyScenario
from ..model.streams import NO_MIXTURE
from .band import band_bound, band_with_tolerances, typical_bin
from .double import Projection, Solution, normalised_bound
from .extended import extended_bound, ridge_bits
from .kinds import UNCALIBRATED, UNRESOLVED, Kind
from .structure import outnumbered, singular_reason, source_reasons
from .tolerant import with_tolerances

DEFAULT_EFFORT = 30.0
# This is a tenth of the error that is promised, and the estimate of the error is pessimistic too.
TRUSTED_ERROR = 1e-7
# Once this many points of a batch are unresolved, its other doubtful ones are not even looked at.
_MOST_UNRESOLVED = 200

# The costly first QR, shared by all bounds of a scenario for as long as that scenario lives.
_PROJECTIONS: WeakKeyDictionary[AnyScenario, Projection] = WeakKeyDictionary()
# Likewise each hybrid bound, which comes with its uncalibrated error.
_TOLERANT: WeakKeyDictionary[AnyScenario, dict[Kind, tuple[Solution, Solution]]] = (
    WeakKeyDictionary()
)


@dataclass(frozen=True, eq=False)
class Bound:
    """A lower bound on the covariance of unbiased estimates of the unknowns, in rad².

    A source has R unknowns: its μ, or for a `DirectionScenario` its angles, ln r if its
    distance r is sought, and then its μ.

    Attributes:
        matrix: (..., dR, dR), with source i and mode r at index i·R + r. A parameter that is
            not identifiable has inf on the diagonal and 0 in the rest of its row and column.
        reasons: (..., d, R) strings: why a variance is inf, and "" where it is finite.
        variances: (..., d, R), the diagonal of `matrix`.
        trace: (...), their sum, without the scenario's interferers and without distances.
        rmse: (...), its root, in rad.
        reason: all distinct reasons in one line.

    Example:
        Sensors along x say nothing about the second mode:

        >>> from nccrb_core import Scenario, crb
        >>> bound = crb(Scenario([[0, 0], [1, 0], [2, 0]], [[0.3, 0.1]], [0], [[1]], 10, 0.1))
        >>> bound.variances.round(4).tolist(), bound.reason
        ([[0.0025, inf]], 'the sensors lie on a line')
    """

    matrix: Array
    reasons: Array
    wanted: Array | bool = field(default=True, repr=False)  # (d, R): the variances in the trace

    @property
    def variances(self) -> Array:
        """(..., d, R); inf where the parameter is not identifiable."""
        return diagonal(self.matrix).reshape(self.reasons.shape)

    @property
    def trace(self) -> Array:
        counted = self.wanted is True or np.ravel(self.wanted)
        total: Array = diagonal(self.matrix).sum(axis=-1, where=counted)
        return total

    @property
    def rmse(self) -> Array:
        """(...), the root of the trace, in rad."""
        return np.sqrt(self.trace)

    @property
    def reason(self) -> str:
        """All distinct reasons in one line; "" if every variance is finite."""
        return in_one_line(self.reasons)


def in_one_line(reasons: Array) -> str:
    return "; ".join(dict.fromkeys(filter(None, reasons.flat)))


def gain_of(variance: Array, nc_variance: Array) -> Array:
    with np.errstate(invalid="ignore"):
        # The true ratio is never below 1; rounding would show as "−0.0 dB".
        gain: Array = np.maximum(variance / nc_variance, 1)
    return gain


def affordable_bound(
    scenario: AnyScenario, kind: Kind, budget: Budget, trusted_error: float = TRUSTED_ERROR
) -> Bound:
    """The bound, with NaN and the reason UNRESOLVED wherever the budget did not reach.

    A point goes to extended precision unless its estimated error is below `trusted_error`.
    """
    if scenario.circular.all():
        kind = kind.plain
    if kind is Kind.STOCHASTIC_NC_CRB and scenario.is_mixture:
        raise InputError(NO_MIXTURE.format("the stochastic NC CRB"), "circular")
    tolerant = bool(scenario.tolerances)
    if tolerant and kind.stochastic:
        expected = "none for a stochastic bound (crb and nc_crb take them)"
        raise unexpected("tolerances", expected, "some that are not zero")
    if (projection := _PROJECTIONS.get(scenario)) is None:
        projection = _PROJECTIONS[scenario] = Projection.of(typical_bin(scenario))
    shape, size = scenario.batch_shape, scenario.sources * scenario.modes
    if tolerant:
        matrix, error = _tolerant_bound(scenario, projection, kind, budget)
    elif scenario.band:
        matrix, error = band_bound(scenario, projection, kind.ideal)
    else:
        matrix, error = normalised_bound(scenario, projection, kind.ideal)
    trusted = error < trusted_error
    with np.errstate(all="ignore"):
        noise = np.sqrt(scenario.noise_power / (2 * scenario.snapshots))[..., None, None]
        scale = noise / np.sqrt(scenario.powers)[..., None] / projection.scale
        scale = scale.reshape(*scale.shape[:-2], size)
        unscaled, matrix = matrix, np.empty((*shape, size, size))
        matrix[...] = unscaled * scale[..., None] * scale[..., None, :]
    reasons = np.empty((*shape, scenario.sources, scenario.modes), object)
    reasons[...] = projection.reasons
    if trusted.all() and not any(projection.reasons.flat) and np.isfinite(matrix).all():
        return _frozen(scenario, matrix, reasons)
    doubtful = ~np.broadcast_to(trusted, shape)
    if doubtful.any():
        if shape and scenario.positions.ndim == 2 and outnumbered(scenario, kind.ideal):
            reasons = _with_shared_reason(scenario, projection, reasons, kind.ideal)
        doubtful = doubtful & (reasons == "").any(axis=(-2, -1))
    refusals, unresolved = budget.refusals, 0
    for index in map(tuple, np.argwhere(doubtful)):
        if unresolved > _MOST_UNRESOLVED or (budget.all_or_nothing and budget.refusals > refusals):
            matrix[index] = 0
            reasons[index] = np.where(reasons[index] == "", UNRESOLVED, reasons[index])
            continue
        pinned = spread_over(shape, projection.prior, 2)[index]
        matrix[index], reasons[index] = _settle(
            scenario.at(index), pinned, reasons[index], kind, budget
        )
        unresolved += UNRESOLVED in reasons[index]
    return _frozen(scenario, *_with_infinities(matrix, reasons))


def _tolerant_bound(
    scenario: AnyScenario, projection: Projection, kind: Kind, budget: Budget
) -> Solution:
    shared = _TOLERANT.setdefault(scenario, {})
    if kind.ideal not in shared:
        sizes = scenario.manifold.sensors, scenario.sensors, scenario.sources, scenario.modes
        # The work grows as d⁵, so with very many sources even doubles are beyond the budget.
        too_large = tolerances(*sizes, scenario.manifold.bins) > max(budget.seconds, DEFAULT_EFFORT)
        if too_large or outnumbered(scenario, kind.ideal):
            return Solution(np.zeros(projection.prior.shape[-2:]), np.array(np.inf))
        shared[kind.ideal] = (
            band_with_tolerances(scenario, projection)
            if scenario.band
            else with_tolerances(scenario, projection.prior, kind.ideal is Kind.NC_CRB)
        )
    hybrid, uncalibrated = shared[kind.ideal]
    return uncalibrated if kind in UNCALIBRATED else hybrid


def _with_shared_reason(
    scenario: AnyScenario, projection: Projection, reasons: Array, kind: Kind
) -> Array:
    """For one array with too many sources. The reason is the same wherever no two coincide."""
    apart = np.broadcast_to(projection.sources_apart(), scenario.batch_shape)
    if not apart.any():
        return reasons
    point = typical_bin(scenario.at(tuple(np.argwhere(apart)[0])))
    apart = apart & ((scenario.powers > 0) == (point.powers > 0)).all(axis=-1)
    shared = source_reasons(point, point.jacobian().steering_form(), kind)
    return np.where(apart[..., None, None] & (reasons == ""), shared[:, None], reasons)


def _settle(
    point: AnyScenario, prior: Array, reasons: Array, kind: Kind, budget: Budget
) -> tuple[Array, Array]:
    """One point that double precision could not vouch for."""
    jacobian = typical_bin(point).jacobian()
    form = jacobian.steering_form()
    plain = source_reasons(point, form, kind.ideal)
    reasons = np.where(reasons == "", plain[:, None], reasons)
    if (reasons != "").all():
        return np.zeros(prior.shape), reasons
    cost, kind = (tolerant_digits, kind) if point.tolerances else (more_digits, kind.ideal)
    bits = ridge_bits(point, form, jacobian.gain) if has_more_digits(point) else 0
    sizes, bins = (point.sensors, point.sources, point.modes), point.manifold.bins
    while bits and budget.spend(bins * cost(*sizes, bits)):
        if solution := extended_bound(point, jacobian, prior, kind, bits):
            matrix, unidentifiable = solution
            unexplained = unidentifiable.reshape(reasons.shape) & (reasons == "")
            if unexplained.any():
                reasons[unexplained] = singular_reason(point, form)
            return matrix, reasons
        bits *= 2
    return np.zeros(prior.shape), np.where(reasons == "", UNRESOLVED, reasons)


def has_more_digits(scenario: AnyScenario) -> bool:
    """Whether extended precision can take over where double precision fails."""
    return scenario.manifold.has_extended_precision and not (scenario.band and scenario.tolerances)


def _with_infinities(matrix: Array, reasons: Array) -> tuple[Array, Array]:
    overflow = np.isinf(diagonal(matrix)).reshape(reasons.shape)
    if overflow.any():
        reasons[overflow & (reasons == "")] = "the variance is beyond the range of a double"
    flat = reasons.reshape(matrix.shape[:-1])
    lost = flat != ""
    if lost.any():
        matrix[lost[..., :, None] | lost[..., None, :]] = 0
        index = np.nonzero(lost)
        matrix[(*index, index[-1])] = np.where(flat[lost] == UNRESOLVED, np.nan, np.inf)
    return matrix, reasons


def _frozen(scenario: AnyScenario, matrix: Array, reasons: Array) -> Bound:
    matrix.flags.writeable = reasons.flags.writeable = False
    if not scenario.interferers.any() and scenario.in_totals.all():
        return Bound(matrix, reasons)
    return Bound(matrix, reasons, np.outer(~scenario.interferers, scenario.in_totals))
