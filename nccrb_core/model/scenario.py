"""The signal model X = A Ψ S₀ + noise, as one immutable, validated value."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..batching import diagonal, spread_over
from ..checks import EPS, Array, common_shape, count_array, finite_array, positive_array, require
from ..errors import unexpected

# How far a correlation matrix may miss symmetry or semidefiniteness through rounding.
ROUNDING = 1e-12
CORE_AXES = {
    "positions": 2,
    "mu": 2,
    "phases": 1,
    "covariance": 2,
    "snapshots": 0,
    "noise_power": 0,
}


@dataclass(frozen=True, eq=False, init=False)
class Scenario:
    """An array and the sources that it sees: A[m, i] = exp(j Σᵣ positions[m, r] mu[i, r]).

    Leading axes broadcast, so one scenario can hold a whole sweep.

    Args:
        positions: (..., M, R), in half wavelengths from the phase reference.
        mu: (..., d, R), spatial frequencies in rad.
        phases: (..., d), rotation phases in rad.
        covariance: (..., d, d), S₀S₀ᵀ/N of the real symbols; it may be singular.
        snapshots: (...), the number N of snapshots.
        noise_power: (...), the variance σ² of one complex noise sample.
    """

    positions: Array
    mu: Array
    phases: Array
    covariance: Array
    snapshots: Array
    noise_power: Array
    batch_shape: tuple[int, ...]

    def __init__(
        self,
        positions: ArrayLike,
        mu: ArrayLike,
        phases: ArrayLike,
        covariance: ArrayLike,
        snapshots: ArrayLike,
        noise_power: ArrayLike,
    ) -> None:
        arrays = {
            "positions": finite_array("positions", positions, "M R"),
            "mu": finite_array("mu", mu, "d R"),
            "phases": finite_array("phases", phases, "d"),
            "covariance": finite_array("covariance", covariance, "d d"),
            "snapshots": count_array("snapshots", snapshots),
            "noise_power": positive_array("noise_power", noise_power),
        }
        d, modes = arrays["mu"].shape[-2], arrays["positions"].shape[-1]
        for name, ending in {"mu": (d, modes), "phases": (d,), "covariance": (d, d)}.items():
            if arrays[name].shape[-len(ending) :] != ending:
                sizes = ", ".join(map(str, ending))
                expected = f"shape (..., {sizes}) for d = {d} and R = {modes}"
                raise unexpected(name, expected, f"shape {arrays[name].shape}")
        check_covariance(arrays["covariance"])
        leading = {name: a.shape[: a.ndim - CORE_AXES[name]] for name, a in arrays.items()}
        vars(self).update(arrays, batch_shape=common_shape(leading))

    @property
    def sensors(self) -> int:
        return int(self.positions.shape[-2])

    @property
    def sources(self) -> int:
        return int(self.mu.shape[-2])

    @property
    def modes(self) -> int:
        return int(self.mu.shape[-1])

    @property
    def powers(self) -> Array:
        return diagonal(self.covariance)

    def replace(self, **changes: Any) -> "Scenario":
        """A copy with some of the constructor's arguments changed."""
        return Scenario(**({name: getattr(self, name) for name in CORE_AXES} | changes))

    def at(self, index: int | tuple[int, ...]) -> "Scenario":
        """The scenario at one index of the batch."""
        return Scenario(
            *(
                spread_over(self.batch_shape, getattr(self, name), core)[index]
                for name, core in CORE_AXES.items()
            )
        )


def single_scenario(scenario: object) -> None:
    if not isinstance(scenario, Scenario):
        raise unexpected("scenario", "a Scenario", type(scenario).__name__)
    if scenario.batch_shape:
        raise unexpected("scenario", "no batch axes", f"batch shape {scenario.batch_shape}")


def steering(positions: Array, mu: Array, phases: Array | None = None) -> Array:
    """The matrix A, or A Ψ if `phases` are given: (..., M, d)."""
    angle = positions @ mu.mT
    return np.exp(1j * (angle if phases is None else angle + phases[..., None, :]))


def nearest_distances(mu: Array) -> Array:
    """Each source's distance in μ from its nearest neighbour; inf for a lone source."""
    distances = np.linalg.norm(mu[:, None] - mu, axis=-1)
    np.fill_diagonal(distances, np.inf)
    return np.asarray(distances.min(axis=1))


def correlation_of(covariance: Array) -> Array:
    """The covariance scaled to a unit diagonal. A source without power keeps its zeros."""
    amplitude = np.sqrt(diagonal(covariance))
    amplitude = np.where(amplitude > 0, amplitude, 1)
    correlation: Array = covariance / amplitude[..., :, None] / amplitude[..., None, :]
    return correlation


def rank_tolerance(sources: int) -> float:
    """Eigenvalues of a correlation matrix below this are zeros that rounding has moved."""
    return 2 * sources * EPS


def rank_of(covariance: Array) -> int:
    values = np.linalg.eigvalsh(correlation_of(covariance))
    return int((values > rank_tolerance(len(values))).sum())


def check_covariance(covariance: Array) -> None:
    powers = diagonal(covariance)
    require("covariance", "powers of 0 or more on the diagonal", powers, powers >= 0)
    amplitude = np.sqrt(powers)
    largest = amplitude[..., :, None] * amplitude[..., None, :]
    require(
        "covariance",
        "a positive semidefinite matrix, with no entry above √(PᵢPⱼ)",
        covariance,
        np.abs(covariance) <= largest * (1 + ROUNDING),
    )
    symmetric = np.abs(covariance - covariance.mT) <= ROUNDING * largest
    require("covariance", "a symmetric matrix, each entry like its mirror", covariance, symmetric)
    if covariance.shape[-1] > 2:
        least = np.linalg.eigvalsh(correlation_of(covariance))[..., 0]
        expected = "a positive semidefinite matrix, with no negative eigenvalue"
        require("covariance", expected, least, least >= -ROUNDING * covariance.shape[-1])
