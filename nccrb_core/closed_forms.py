"""The paper's closed forms, for one source and for two close ones. All arguments broadcast.

The forms for close sources are series in M·Δμ, so they hold only where that is small.

Example:
    >>> from nccrb_core import closed_forms
    >>> print(f"{closed_forms.single_source_uniform(8, effective_snr=100)[0]:.3e} rad²")
    1.190e-04 rad²
"""

import numpy as np
from numpy.typing import ArrayLike

from .checks import Array, common_shape, count_array, finite_array, positive_array, require
from .errors import unexpected

__all__ = [
    "close_pair_crb",
    "close_pair_gain",
    "close_pair_nc_crb",
    "coincident_nc_crb",
    "single_source",
    "single_source_uniform",
]


def single_source(grids: list[ArrayLike], effective_snr: ArrayLike) -> Array:
    """Theorem 2: Cᵣ = Mᵣ / (2 ϱ M Σ k²), both bounds of one source on a separable array.

    Args:
        grids: for each of the R modes, the sensors' coordinates (Mᵣ,) in half wavelengths.
        effective_snr: (...), N·P/σ² as a ratio.

    Returns:
        (..., R), the variance of each μ in rad².

    Example:
        >>> from nccrb_core import closed_forms
        >>> closed_forms.single_source([[0, 1], [0, 2]], 10).tolist()
        [0.05, 0.0125]
    """
    axes = [finite_array("grids", grid, "Mr") for grid in grids]
    if not axes or any(axis.ndim != 1 for axis in axes):
        raise unexpected("grids", "a list of coordinates per mode", [a.shape for a in axes])
    sensors = np.prod([len(axis) for axis in axes])
    spreads = np.array([np.var(axis - axis[0]) for axis in axes])
    snr = positive_array("effective_snr", effective_snr)[..., None]
    return _ratio(1, 2 * snr * sensors * spreads)


def single_source_uniform(shape: ArrayLike, effective_snr: ArrayLike) -> Array:
    """Corollary 2: Cᵣ = 6 / (ϱ M (Mᵣ² − 1)), both bounds of one source on a uniform grid.

    Args:
        shape: (..., R), the number Mᵣ of sensors in each mode.
        effective_snr: (...), N·P/σ² as a ratio.

    Returns:
        (..., R), the variance of each μ in rad².

    Example:
        >>> from nccrb_core import closed_forms
        >>> closed_forms.single_source_uniform([2, 3], 10).round(4).tolist()
        [0.0333, 0.0125]
    """
    sizes = np.atleast_1d(count_array("shape", shape))
    snr = positive_array("effective_snr", effective_snr)
    common_shape({"shape": sizes.shape[:-1], "effective_snr": snr.shape})
    return _ratio(6, snr[..., None] * sizes.prod(axis=-1, keepdims=True) * (sizes**2 - 1))


def close_pair_crb(
    sensors: ArrayLike,
    separation: ArrayLike,
    phase: ArrayLike,
    correlation: ArrayLike,
    effective_snr: ArrayLike,
) -> Array:
    """Theorem 4: the trace of the CRB of two close sources on a ULA.

    Args:
        sensors: (...), the number M of sensors of the half-wavelength line.
        separation: (...), Δμ in rad.
        phase: (...), the effective phase Δφ + δ·Δμ in rad.
        correlation: (...), ρ from −1 to 1.
        effective_snr: (..., 2), each source's N·P/σ² as a ratio.

    Returns:
        (...), in rad².

    Example:
        >>> from nccrb_core import closed_forms
        >>> print(f"{closed_forms.close_pair_crb(8, 0.1, 1, 0.5, [2000, 2000]):.2e}")
        1.28e-03
    """
    arbitrary, _ = _information(sensors, separation, phase, correlation)
    return _ratio(_noise(effective_snr, arbitrary), arbitrary)


def close_pair_nc_crb(
    sensors: ArrayLike,
    separation: ArrayLike,
    phase: ArrayLike,
    correlation: ArrayLike,
    effective_snr: ArrayLike,
) -> Array:
    """Theorem 3: the trace of the NC CRB of two close sources on a ULA.

    Args:
        sensors: (...), the number M of sensors of the half-wavelength line.
        separation: (...), Δμ in rad.
        phase: (...), the effective phase Δφ + δ·Δμ in rad.
        correlation: (...), ρ from −1 to 1.
        effective_snr: (..., 2), each source's N·P/σ² as a ratio.

    Returns:
        (...), in rad².

    Example:
        >>> from nccrb_core import closed_forms
        >>> print(f"{closed_forms.close_pair_nc_crb(8, 0.1, 1, 0.5, [2000, 2000]):.2e}")
        2.23e-05
    """
    _, noncircular = _information(sensors, separation, phase, correlation)
    return _ratio(_noise(effective_snr, noncircular), noncircular)


def close_pair_gain(
    sensors: ArrayLike, separation: ArrayLike, phase: ArrayLike, correlation: ArrayLike
) -> Array:
    """The NC gain, Theorem 4 over Theorem 3. It wrongly falls below 1 once Δμ²(M²−4) > 60.

    Args:
        sensors: (...), the number M of sensors of the half-wavelength line.
        separation: (...), Δμ in rad.
        phase: (...), the effective phase Δφ + δ·Δμ in rad.
        correlation: (...), ρ from −1 to 1.

    Returns:
        (...), a ratio of variances.

    Example:
        >>> from nccrb_core import closed_forms
        >>> print(f"{closed_forms.close_pair_gain(8, 0.1, 1, 0.5):.1f}")
        57.7
    """
    arbitrary, noncircular = _information(sensors, separation, phase, correlation)
    return _ratio(noncircular, arbitrary)


def coincident_nc_crb(
    sensors: ArrayLike, phase: ArrayLike, correlation: ArrayLike, effective_snr: ArrayLike
) -> Array:
    """Remark 2: the limit of the NC CRB's trace as Δμ → 0.

    Args:
        sensors: (...), the number M of sensors of the half-wavelength line.
        phase: (...), the effective phase Δφ + δ·Δμ in rad.
        correlation: (...), ρ from −1 to 1.
        effective_snr: (..., 2), each source's N·P/σ² as a ratio.

    Returns:
        (...), in rad².

    Example:
        >>> from nccrb_core import closed_forms
        >>> print(f"{closed_forms.coincident_nc_crb(8, 1, 0.5, [2000, 2000]):.2e}")
        2.24e-05
    """
    return close_pair_nc_crb(sensors, 0, phase, correlation, effective_snr)


def _information(
    sensors: ArrayLike, separation: ArrayLike, phase: ArrayLike, correlation: ArrayLike
) -> tuple[Array, Array]:
    m, rho = count_array("sensors", sensors, 2), finite_array("correlation", correlation)
    step, angle = finite_array("separation", separation), finite_array("phase", phase)
    require("correlation", "values from −1 to 1", rho, np.abs(rho) <= 1)
    common_shape(
        {"sensors": m.shape, "separation": step.shape, "phase": angle.shape}
        | {"correlation": rho.shape}
    )
    return series_information(m, step, angle, rho)


def series_information(m: Array, step: Array, angle: Array, rho: Array) -> tuple[Array, Array]:
    """The denominators of Theorems 4 and 3, over their common numerator 50400. Unchecked."""
    cos, sin = np.cos(angle) ** 2, np.sin(angle) ** 2
    curvature = step**2 * (m**2 - 4)
    coherent = rho**2 * curvature * (step**2 * (m**2 - 9) * cos + 140 * sin)
    free, scale = (1 - rho) * (1 + rho), m * (m**2 - 1) / 50400
    return (
        scale * (coherent + free * 140 * curvature),
        scale * (coherent + free * (140 * curvature * cos + 8400 * sin)),
    )


def _noise(effective_snr: ArrayLike, information: Array) -> Array:
    snr = positive_array("effective_snr", effective_snr)
    if snr.shape[-1:] != (2,):
        raise unexpected("effective_snr", "shape (..., 2)", f"shape {snr.shape}")
    common_shape({"sensors": information.shape, "effective_snr": snr.shape[:-1]})
    return np.asarray((1 / snr).sum(axis=-1))


def _ratio(numerator: float | Array, denominator: Array) -> Array:
    with np.errstate(divide="ignore", invalid="ignore"):
        return numerator / denominator
