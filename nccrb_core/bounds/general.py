"""The bounds of any scenario: double precision first, then structure, then more digits."""

import reprlib
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from ..batching import diagonal, spread_over
from ..checks import Array, finite_array
from ..costs import Budget, more_digits, tolerances, tolerant_digits
from ..errors import PrecisionError, unexpected
from ..model.directions import AnyScenario, DirectionScenario
from .direction_response import DirectionResponse
from .double import Projection, normalised_bound
from .extended import extended_bound, further_bits, ridge_bits
from .kinds import UNCALIBRATED, UNRESOLVED, Kind
from .mu_response import MuResponse
from .pattern_response import PatternResponse
from .response import Response
from .structure import outnumbered, singular_reason, source_reasons
from .tolerant import Solution, with_tolerances

DEFAULT_EFFORT = 30.0

# The costly first QR, shared by all bounds of a scenario for as long as that scenario lives.
_PROJECTIONS: WeakKeyDictionary[AnyScenario, Projection] = WeakKeyDictionary()
# Likewise each hybrid bound, which comes with its uncalibrated error.
_TOLERANT: WeakKeyDictionary[AnyScenario, dict[Kind, tuple[Solution, Solution]]] = (
    WeakKeyDictionary()
)


@dataclass(frozen=True, eq=False)
class Bound:
    """A lower bound on the covariance of unbiased estimates of the unknowns, in rad².

    A source has R unknowns: its μ, or for a `DirectionScenario` its angles and then its μ.

    Attributes:
        matrix: (..., dR, dR), with source i and mode r at index i·R + r. A parameter that is
            not identifiable has inf on the diagonal and 0 in the rest of its row and column.
        reasons: (..., d, R) strings: why a variance is inf, and "" where it is finite.
    """

    matrix: Array
    reasons: Array

    @property
    def variances(self) -> Array:
        """(..., d, R); inf where the parameter is not identifiable."""
        return diagonal(self.matrix).reshape(self.reasons.shape)

    @property
    def trace(self) -> Array:
        total: Array = diagonal(self.matrix).sum(axis=-1)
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


def crb(scenario: AnyScenario, *, effort: float = DEFAULT_EFFORT) -> Bound:
    """C = σ²/(2N) · Re{(Dᴴ Π⊥ D) ⊙ R̂}⁻¹, the deterministic bound for arbitrary signals.

    Unknown: μ, the complex symbols and σ². Raises `PrecisionError` if the points that need
    extended precision would take more than about `effort` seconds in all.
    With tolerances it is the hybrid bound, in which the sensors' errors are unknown too.
    """
    return _complete(scenario, Kind.CRB, effort)


def nc_crb(scenario: AnyScenario, *, effort: float = DEFAULT_EFFORT) -> Bound:
    """The paper's Theorem 1: the deterministic bound for strictly non-circular signals.

    Unknown: μ, the real symbols, the rotation phases and σ². `effort` and tolerances as in `crb`.
    """
    return _complete(scenario, Kind.NC_CRB, effort)


def stochastic_crb(scenario: AnyScenario, *, effort: float = DEFAULT_EFFORT) -> Bound:
    """C = σ²/(2N) · Re{(Dᴴ Π⊥ D) ⊙ Uᵀ}⁻¹, U = R̂ Bᴴ (B R̂ Bᴴ + σ²I)⁻¹ B R̂.

    For circular Gaussian signals. Unknown: μ, their covariance and σ². `effort` as in `crb`.
    """
    return _complete(scenario, Kind.STOCHASTIC_CRB, effort)


def stochastic_nc_crb(scenario: AnyScenario, *, effort: float = DEFAULT_EFFORT) -> Bound:
    """`stochastic_crb` with [B; B*] for B inside U, for non-circular Gaussian signals.

    Unknown: μ, their covariance, their pseudo-covariance and σ². `effort` as in `crb`.
    """
    return _complete(scenario, Kind.STOCHASTIC_NC_CRB, effort)


def uncalibrated_error(
    scenario: AnyScenario, noncircular: bool = False, *, effort: float = DEFAULT_EFFORT
) -> Bound:
    """C + (G⁺E)(G⁺E)ᵀ: the error of maximum likelihood that takes the array as ideal.

    C is the ideal array's `crb`, or its `nc_crb` if `noncircular`. G and E are the Jacobians of
    the data in the unknowns and in the sensors' errors, each error in units of its tolerance.
    It holds to first order in the errors. `effort` as in `crb`.
    """
    if not isinstance(noncircular, bool | np.bool_):
        raise unexpected("noncircular", "True or False", reprlib.repr(noncircular))
    return _complete(scenario, Kind.NC_UNCALIBRATED if noncircular else Kind.UNCALIBRATED, effort)


def nc_gain(scenario: AnyScenario, *, effort: float = DEFAULT_EFFORT) -> Array:
    """trace(CRB) / trace(NC CRB): inf if only the CRB is infinite, NaN if both are."""
    return gain_of(crb(scenario, effort=effort).trace, nc_crb(scenario, effort=effort).trace)


def gain_of(variance: Array, nc_variance: Array) -> Array:
    with np.errstate(invalid="ignore"):
        # The true ratio is never below 1; rounding would show as "−0.0 dB".
        gain: Array = np.maximum(variance / nc_variance, 1)
    return gain


def _complete(scenario: AnyScenario, kind: Kind, effort: float) -> Bound:
    if not isinstance(scenario, AnyScenario):
        raise unexpected("scenario", "a Scenario or a DirectionScenario", type(scenario).__name__)
    if not isinstance(effort, float) and finite_array("effort", effort).ndim:
        raise unexpected("effort", "one number of seconds", reprlib.repr(effort))
    bound = affordable_bound(scenario, kind, Budget(effort))
    if np.isnan(diagonal(bound.matrix)).any():
        raise PrecisionError(f"{kind}: {UNRESOLVED}; a larger effort than {effort:g} s may do")
    return bound


def response_of(scenario: AnyScenario) -> Response:
    if isinstance(scenario, DirectionScenario):
        pattern = scenario.pattern
        return PatternResponse(scenario, pattern) if pattern else DirectionResponse(scenario)
    return MuResponse(scenario)


def affordable_bound(scenario: AnyScenario, kind: Kind, budget: Budget) -> Bound:
    """The bound, with NaN and the reason UNRESOLVED wherever the budget did not reach."""
    tolerant = isinstance(scenario, DirectionScenario) and bool(scenario.tolerances)
    if tolerant and kind.stochastic:
        expected = "none for a stochastic bound (crb and nc_crb take them)"
        raise unexpected("tolerances", expected, "some that are not zero")
    if (projection := _PROJECTIONS.get(scenario)) is None:
        projection = _PROJECTIONS[scenario] = Projection.of(response_of(scenario))
    shape, size = scenario.batch_shape, scenario.sources * scenario.modes
    if isinstance(scenario, DirectionScenario) and tolerant:
        matrix, trusted = _tolerant_bound(scenario, projection, kind, budget)
    else:
        matrix, trusted = normalised_bound(scenario, projection, kind.ideal)
    with np.errstate(all="ignore"):
        noise = np.sqrt(scenario.noise_power / (2 * scenario.snapshots))[..., None, None]
        scale = noise / np.sqrt(scenario.powers)[..., None] / projection.scale
        scale = scale.reshape(*scale.shape[:-2], size)
        unscaled, matrix = matrix, np.empty((*shape, size, size))
        matrix[...] = unscaled * scale[..., None] * scale[..., None, :]
    reasons = np.empty((*shape, scenario.sources, scenario.modes), object)
    reasons[...] = projection.reasons
    if trusted.all() and not any(projection.reasons.flat) and np.isfinite(matrix).all():
        return _frozen(matrix, reasons)
    doubtful = ~np.broadcast_to(trusted, shape)
    if doubtful.any():
        if shape and scenario.positions.ndim == 2 and outnumbered(scenario, kind.ideal):
            reasons = _with_shared_reason(scenario, projection, reasons, kind.ideal)
        doubtful = doubtful & (reasons == "").any(axis=(-2, -1))
    refusals = budget.refusals
    for index in map(tuple, np.argwhere(doubtful)):
        if budget.all_or_nothing and budget.refusals > refusals:
            matrix[index] = 0
            reasons[index] = np.where(reasons[index] == "", UNRESOLVED, reasons[index])
            continue
        pinned = spread_over(shape, projection.prior, 2)[index]
        matrix[index], reasons[index] = _settle(
            scenario.at(index), pinned, reasons[index], kind, budget
        )
    return _with_infinities(matrix, reasons)


def _tolerant_bound(
    scenario: DirectionScenario, projection: Projection, kind: Kind, budget: Budget
) -> Solution:
    shared = _TOLERANT.setdefault(scenario, {})
    if kind.ideal not in shared:
        sizes = scenario.positions.shape[-2], scenario.sensors, scenario.sources, scenario.modes
        # The work grows as d⁵, so with very many sources even doubles are beyond the budget.
        too_large = tolerances(*sizes) > max(budget.seconds, DEFAULT_EFFORT)
        if too_large or outnumbered(scenario, kind.ideal):
            return Solution(np.zeros(projection.prior.shape[-2:]), np.array(False))
        shared[kind.ideal] = with_tolerances(
            scenario, response_of(scenario), projection.prior, kind.ideal is Kind.NC_CRB
        )
    hybrid, uncalibrated = shared[kind.ideal]
    return uncalibrated if kind in UNCALIBRATED else hybrid


def _with_shared_reason(
    scenario: AnyScenario, projection: Projection, reasons: Array, kind: Kind
) -> Array:
    """One array with too many sources: one point speaks for all at which none of them coincide."""
    apart = np.broadcast_to(projection.sources_apart(), scenario.batch_shape)
    if not apart.any():
        return reasons
    point = scenario.at(tuple(np.argwhere(apart)[0]))
    apart = apart & ((scenario.powers > 0) == (point.powers > 0)).all(axis=-1)
    shared = source_reasons(point, response_of(point).exponent(), kind)
    return np.where(apart[..., None, None] & (reasons == ""), shared[:, None], reasons)


def _settle(
    point: AnyScenario, prior: Array, reasons: Array, kind: Kind, budget: Budget
) -> tuple[Array, Array]:
    """One point that double precision could not vouch for."""
    response = response_of(point)
    exponent = response.exponent()
    plain = source_reasons(point, exponent, kind.ideal)
    reasons = np.where(reasons == "", plain[:, None], reasons)
    if (reasons != "").all():
        return np.zeros(prior.shape), reasons
    bits = ridge_bits(exponent.scenario) + further_bits(response, exponent)
    tolerant = isinstance(point, DirectionScenario) and bool(point.tolerances)
    cost, kind = (tolerant_digits, kind) if tolerant else (more_digits, kind.ideal)
    while budget.spend(cost(point.sensors, point.sources, point.modes, bits)):
        if solution := extended_bound(response, prior, kind, bits):
            matrix, unidentifiable = solution
            unexplained = unidentifiable.reshape(reasons.shape) & (reasons == "")
            if unexplained.any():
                reasons[unexplained] = singular_reason(point, exponent)
            return matrix, reasons
        bits *= 2
    return np.zeros(prior.shape), np.where(reasons == "", UNRESOLVED, reasons)


def _with_infinities(matrix: Array, reasons: Array) -> Bound:
    overflow = np.isinf(diagonal(matrix)).reshape(reasons.shape)
    if overflow.any():
        reasons[overflow & (reasons == "")] = "the variance is beyond the range of a double"
    flat = reasons.reshape(matrix.shape[:-1])
    lost = flat != ""
    if lost.any():
        matrix[lost[..., :, None] | lost[..., None, :]] = 0
        index = np.nonzero(lost)
        matrix[(*index, index[-1])] = np.where(flat[lost] == UNRESOLVED, np.nan, np.inf)
    return _frozen(matrix, reasons)


def _frozen(matrix: Array, reasons: Array) -> Bound:
    matrix.flags.writeable = reasons.flags.writeable = False
    return Bound(matrix, reasons)
