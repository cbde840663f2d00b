"""The bounds as the library's users call them."""

import reprlib

import numpy as np

from ..batching import diagonal
from ..checks import Array, finite_array, true_or_false
from ..costs import Budget
from ..errors import PrecisionError, unexpected
from ..model.custom_pattern import CustomPattern
from ..model.scenario import AnyScenario, check_scenario
from .general import DEFAULT_EFFORT, Bound, affordable_bound, gain_of, has_more_digits
from .kinds import UNRESOLVED, Kind


def crb(scenario: AnyScenario, *, effort: float = DEFAULT_EFFORT) -> Bound:
    """C = σ²/(2N) · Re{(Dᴴ Π⊥ D) ⊙ R̂}⁻¹, the deterministic bound for arbitrary signals.

    The directions, the complex symbols and σ² are unknown. With tolerances it is the hybrid bound,
    in which the sensors' errors are unknown too.

    Args:
        scenario: a `Scenario` or a `DirectionScenario`, with any batch axes (...).
        effort: about how many seconds extended precision may take, for the whole batch.

    Returns:
        The `Bound`, with variances (..., d, unknowns) in rad².

    Raises:
        PrecisionError: if a point needs more digits than `effort` allows.

    Example:
        >>> import numpy as np
        >>> from nccrb_core import Scenario, crb
        >>> pair = Scenario(np.arange(8)[:, None] - 3.5, [[0], [0.1]], [0, 1], np.eye(2), 20, 0.01)
        >>> print(f"{crb(pair).rmse:.4f} rad")
        0.0344 rad
    """
    return _complete(scenario, Kind.CRB, effort)


def nc_crb(scenario: AnyScenario, *, effort: float = DEFAULT_EFFORT) -> Bound:
    """The paper's Theorem 1: the deterministic bound for strictly non-circular signals.

    The directions, the real symbols, the rotation phases and σ² are unknown. With tolerances it is
    the hybrid bound. `_bound_by_qr` in bounds/double.py shows how the theorem is computed.

    If the scenario has `circular` sources, this is the bound for the mixture, in which their
    symbols are complex. If all are circular, it equals `crb`.

    Args:
        scenario: a `Scenario` or a `DirectionScenario`, with any batch axes (...).
        effort: seconds for extended precision, as in `crb`.

    Returns:
        The `Bound`, with variances (..., d, unknowns) in rad².

    Example:
        >>> import numpy as np
        >>> from nccrb_core import Scenario, nc_crb
        >>> pair = Scenario(np.arange(8)[:, None] - 3.5, [[0], [0.1]], [0, 1], np.eye(2), 20, 0.01)
        >>> print(f"{nc_crb(pair).rmse:.4f} rad")
        0.0041 rad
    """
    return _complete(scenario, Kind.NC_CRB, effort)


def stochastic_crb(scenario: AnyScenario, *, effort: float = DEFAULT_EFFORT) -> Bound:
    """C = σ²/(2N) · Re{(Dᴴ Π⊥ D) ⊙ Uᵀ}⁻¹, the bound for circular Gaussian signals.

    Here U = R̂ Bᴴ (B R̂ Bᴴ + σ²I)⁻¹ B R̂ and B = AΨ. The directions, the signals' covariance and σ²
    are unknown.

    Args:
        scenario: a `Scenario` or a `DirectionScenario` without tolerances, with any batch axes.
        effort: seconds for extended precision, as in `crb`.

    Returns:
        The `Bound`, with variances (..., d, unknowns) in rad².

    Example:
        >>> import numpy as np
        >>> from nccrb_core import Scenario, crb, stochastic_crb
        >>> weak = Scenario(np.arange(8)[:, None], [[0.5]], [0], [[1]], 100, noise_power=8)
        >>> print(f"{stochastic_crb(weak).trace / crb(weak).trace:.2f}")  # 1 + σ²/(M P)
        2.00
    """
    return _complete(scenario, Kind.STOCHASTIC_CRB, effort)


def stochastic_nc_crb(scenario: AnyScenario, *, effort: float = DEFAULT_EFFORT) -> Bound:
    """`stochastic_crb` with [B; B*] for B inside U: the bound for non-circular Gaussian signals.

    The directions, the signals' covariance and pseudo-covariance, and σ² are unknown. A mixture
    of circular and non-circular sources raises `InputError`.

    Args:
        scenario: a `Scenario` or a `DirectionScenario` without tolerances, with any batch axes.
        effort: seconds for extended precision, as in `crb`.

    Returns:
        The `Bound`, with variances (..., d, unknowns) in rad².

    Example:
        >>> import numpy as np
        >>> from nccrb_core import Scenario, crb, stochastic_nc_crb
        >>> weak = Scenario(np.arange(8)[:, None], [[0.5]], [0], [[1]], 100, noise_power=8)
        >>> print(f"{stochastic_nc_crb(weak).trace / crb(weak).trace:.2f}")  # 1 + σ²/(2 M P)
        1.50
    """
    return _complete(scenario, Kind.STOCHASTIC_NC_CRB, effort)


def uncalibrated_error(
    scenario: AnyScenario, noncircular: bool = False, *, effort: float = DEFAULT_EFFORT
) -> Bound:
    """C + (G⁺E)(G⁺E)ᵀ: the error of maximum likelihood that takes the array as ideal.

    C is the ideal array's bound. G and E are the Jacobians of the data in the unknowns and in the
    sensors' errors, each error in units of its tolerance. It holds to first order in the errors.

    Args:
        scenario: with any batch axes (...). Without tolerances the result is just C.
        noncircular: whether C is `nc_crb` and not `crb`.
        effort: seconds for extended precision, as in `crb`.

    Returns:
        A `Bound`, with variances (..., d, unknowns) in rad².

    Example:
        No SNR takes away the error of 5° in the sensors' phases:

        >>> import numpy as np
        >>> from nccrb_core import DirectionScenario, Tolerances, uncalibrated_error
        >>> line = np.arange(8)[:, None] * [0, 1, 0]
        >>> built = DirectionScenario(
        ...     line, [[0, 0]], [0], [[1]], 50, [1, 1e-6], "azimuth", tolerances=Tolerances(0, 0, 5)
        ... )
        >>> np.degrees(uncalibrated_error(built).rmse).round(2).tolist()
        [0.37, 0.25]
    """
    kind = Kind.NC_UNCALIBRATED if true_or_false("noncircular", noncircular) else Kind.UNCALIBRATED
    return _complete(scenario, kind, effort)


def nc_gain(scenario: AnyScenario, *, effort: float = DEFAULT_EFFORT) -> Array:
    """trace(CRB) / trace(NC CRB): what it is worth to know that the signals are non-circular.

    Args:
        scenario: a `Scenario` or a `DirectionScenario`, with any batch axes (...).
        effort: seconds for extended precision, as in `crb`.

    Returns:
        (...), a ratio of variances. It is inf if only the CRB is infinite, and NaN if both are.

    Example:
        Sources in phase gain nothing, and sources in quadrature gain most:

        >>> import numpy as np
        >>> from nccrb_core import Scenario, nc_gain
        >>> line, phases = np.arange(8)[:, None] - 3.5, [[0, 0], [0, np.pi / 2]]
        >>> nc_gain(Scenario(line, [[0], [0.1]], phases, np.eye(2), 20, 0.01)).round().tolist()
        [1.0, 100.0]
    """
    return gain_of(crb(scenario, effort=effort).trace, nc_crb(scenario, effort=effort).trace)


def _complete(scenario: AnyScenario, kind: Kind, effort: float) -> Bound:
    check_scenario(scenario)
    if not isinstance(effort, float) and finite_array("effort", effort).ndim:
        raise unexpected("effort", "one number of seconds", reprlib.repr(effort))
    bound = affordable_bound(scenario, kind, Budget(effort))
    if not np.isnan(diagonal(bound.matrix)).any():
        return bound
    if has_more_digits(scenario):
        raise PrecisionError(f"{kind}: {UNRESOLVED}; a larger effort than {effort:g} s may do")
    if not isinstance(getattr(scenario, "pattern", None), CustomPattern):
        raise PrecisionError(
            f"{kind}: double precision cannot decide this scenario, and its model has no other. "
            "Move close sources further apart, or use fewer of them."
        )
    raise PrecisionError(
        f"{kind}: a pattern of your own has too few digits for this scenario. Make it smooth and "
        "do not round it, move close sources further apart, or use fewer of them."
    )
