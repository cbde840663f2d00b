"""The signal model with directions as its unknowns, as one immutable, validated value."""

import math
import reprlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ..batching import diagonal, spread_over
from ..checks import EPS, Array, common_shape, count_array, finite_array, positive_array, require
from ..errors import unexpected
from ..geometry.generators import grid_of, outer_grid
from ..geometry.sphere import unit_vectors
from .patterns import Pattern
from .scenario import Scenario, check_covariance
from .tolerances import NO_TOLERANCES, Tolerances

Estimate = Literal["both", "azimuth", "elevation"]
# The columns of `directions_deg` that are unknown.
ESTIMATED_ANGLES = {"both": (0, 1), "azimuth": (0,), "elevation": (1,)}
CORE_AXES = {
    "positions": 2,
    "directions_deg": 2,
    "phases": 1,
    "covariance": 2,
    "snapshots": 0,
    "noise_power": 0,
    "mu": 2,
    "facing": 2,
}
# An n·u below this is a right angle that rounding has moved, which matters to a steep pattern.
GRAZING = 16 * EPS


@dataclass(frozen=True, eq=False, init=False)
class DirectionScenario:
    """An array in space and its sources: A[m, i] = f(nₘ · uᵢ) exp(jπ positions[m] · uᵢ).

    u = (cos el cos az, cos el sin az, sin el). The unknowns of a source are its estimated angles
    in rad, azimuth before elevation, and then its μ. Leading axes broadcast.

    Args:
        positions: (..., M, 3), in half wavelengths from the phase reference.
        directions_deg: (..., d, 2), azimuth and elevation, with |elevation| ≤ 90.
        phases: (..., d), rotation phases in rad.
        covariance: (..., d, d), S₀S₀ᵀ/N of the real symbols; it may be singular.
        snapshots: (...), the number N of snapshots.
        noise_power: (...), the variance σ² of one complex noise sample.
        estimate: "both", or "azimuth" or "elevation" if the other angle is known.
        pattern: the amplitude f of every sensor, `Cosine(q)` or `Cardioid()`; None for f = 1.
        facing: (3,) or (..., M, 3), the sensors' axes n, of any length. A pattern needs it.
        tolerances: the standard deviations of the sensors' errors.
        grids: Q sample grids of further modes, such as subcarriers, that every sensor has.
            Rows of the data run through the last grid fastest, and the sensors slowest.
        mu: (..., d, Q), the frequencies in those modes: phase = grid point · μ.
    """

    positions: Array
    directions_deg: Array
    phases: Array
    covariance: Array
    snapshots: Array
    noise_power: Array
    estimate: Estimate
    pattern: Pattern | None
    facing: Array | None  # (..., M or 1, 3)
    tolerances: Tolerances
    grids: tuple[Array, ...]
    mu: Array
    batch_shape: tuple[int, ...]

    def __init__(
        self,
        positions: ArrayLike,
        directions_deg: ArrayLike,
        phases: ArrayLike,
        covariance: ArrayLike,
        snapshots: ArrayLike,
        noise_power: ArrayLike,
        estimate: Estimate = "both",
        pattern: Pattern | None = None,
        facing: ArrayLike | None = None,
        tolerances: Tolerances = NO_TOLERANCES,
        *,
        grids: Sequence[ArrayLike] = (),
        mu: ArrayLike | None = None,
    ) -> None:
        if not isinstance(estimate, str) or estimate not in ESTIMATED_ANGLES:
            raise unexpected("estimate", "'both', 'azimuth' or 'elevation'", reprlib.repr(estimate))
        if pattern is not None and not isinstance(pattern, Pattern):
            raise unexpected("pattern", "Cosine(q), Cardioid() or None", reprlib.repr(pattern))
        if not isinstance(tolerances, Tolerances):
            raise unexpected("tolerances", "a Tolerances", reprlib.repr(tolerances))
        arrays = {
            "positions": finite_array("positions", positions, "M 3"),
            "directions_deg": finite_array("directions_deg", directions_deg, "d 2"),
            "phases": finite_array("phases", phases, "d"),
            "covariance": finite_array("covariance", covariance, "d d"),
            "snapshots": count_array("snapshots", snapshots),
            "noise_power": positive_array("noise_power", noise_power),
        }
        checked_grids, d = _checked_grids(grids), arrays["directions_deg"].shape[-2]
        arrays["mu"] = _checked_mu(mu, d, len(checked_grids))
        for name, (ending, meaning) in {
            "positions": ((3,), "M, 3): x, y and z"),
            "directions_deg": ((2,), "d, 2): azimuth and elevation"),
            "phases": ((d,), f"{d}) for d = {d}"),
            "covariance": ((d, d), f"{d}, {d}) for d = {d}"),
        }.items():
            if arrays[name].shape[-len(ending) :] != ending:
                raise unexpected(name, f"shape (..., {meaning}", f"shape {arrays[name].shape}")
        elevation = arrays["directions_deg"][..., 1]
        require("directions_deg", "elevations from −90 to 90", elevation, np.abs(elevation) <= 90)
        check_covariance(arrays["covariance"])
        if pattern is not None or facing is not None:
            arrays["facing"] = _checked_facing(facing, arrays["positions"].shape[-2])
        leading = {name: a.shape[: a.ndim - CORE_AXES[name]] for name, a in arrays.items()}
        vars(self).update(
            {"facing": None, **arrays},
            estimate=estimate,
            pattern=pattern,
            tolerances=tolerances,
            grids=checked_grids,
            batch_shape=common_shape(leading | {"tolerances": tolerances.batch_shape}),
        )

    @property
    def sensors(self) -> int:
        """The rows of the data: M times the size of each grid."""
        return int(self.positions.shape[-2]) * math.prod(map(len, self.grids))

    @property
    def sources(self) -> int:
        return int(self.directions_deg.shape[-2])

    @property
    def angles(self) -> tuple[int, ...]:
        """The columns of `directions_deg` that are estimated."""
        return ESTIMATED_ANGLES[self.estimate]

    @property
    def modes(self) -> int:
        """The unknowns of one source."""
        return len(self.angles) + len(self.grids)

    @property
    def powers(self) -> Array:
        return diagonal(self.covariance)

    @property
    def normals(self) -> Array:
        """(..., M, 3): `facing` at unit length, for every sensor."""
        if self.facing is None:
            raise unexpected("facing", "the sensors' axes", None)
        scaled = self.facing / np.abs(self.facing).max(axis=-1, keepdims=True)
        unit = scaled / np.linalg.norm(scaled, axis=-1, keepdims=True)
        return np.broadcast_to(unit, (*unit.shape[:-2], *self.positions.shape[-2:]))

    def cosines(self, vectors: Array) -> Array:
        """(..., M, n): n·u for unit vectors (..., n, 3); 0 where only rounding says otherwise."""
        cosines = self.normals @ vectors.mT
        return np.where(np.abs(cosines) <= GRAZING, 0, cosines)

    def amplitudes(self, vectors: ArrayLike) -> Array:
        """(..., M, n): each sensor's f towards unit vectors (..., n, 3)."""
        vectors = finite_array("vectors", vectors)
        if vectors.ndim < 2 or vectors.shape[-1] != 3:
            raise unexpected("vectors", "shape (..., n, 3)", f"shape {vectors.shape}")
        if self.pattern is None:
            return np.ones((*vectors.shape[:-2], self.positions.shape[-2], vectors.shape[-2]))
        return self.pattern.amplitude(self.cosines(vectors))

    def replace(self, **changes: Any) -> "DirectionScenario":
        """A copy with some of the constructor's arguments changed."""
        names = (*CORE_AXES, "estimate", "pattern", "tolerances", "grids")
        arguments = {name: getattr(self, name) for name in names}
        if not self.grids:
            del arguments["mu"]  # it is empty, and must not hold the number of sources fixed
        return DirectionScenario(**(arguments | changes))

    def at(self, index: int | tuple[int, ...]) -> "DirectionScenario":
        """The scenario at one index of the batch."""
        return self.replace(
            tolerances=self.tolerances.at(self.batch_shape, index),
            **{
                name: spread_over(self.batch_shape, getattr(self, name), core)[index]
                for name, core in CORE_AXES.items()
                if getattr(self, name) is not None
            },
        )

    def samples(self) -> Array:
        """(..., sensors, 3 + Q): each row of the data's position, then its grid points."""
        if not self.grids:
            return self.positions
        return outer_grid(self.positions, grid_of(list(self.grids)))

    def in_mu(self) -> Scenario:
        """The data of ideal isotropic sensors, with μ = π u as three free modes, then the rest."""
        spatial = np.pi * unit_vectors(self.directions_deg)
        shape = np.broadcast_shapes(spatial.shape[:-2], self.mu.shape[:-2])
        mu = np.concatenate([spread_over(shape, part, 2) for part in (spatial, self.mu)], axis=-1)
        return Scenario(
            self.samples(), mu, self.phases, self.covariance, self.snapshots, self.noise_power
        )


AnyScenario = Scenario | DirectionScenario


def _checked_facing(facing: ArrayLike | None, sensors: int) -> Array:
    expected = f"the sensors' axes, of shape (3,) or (..., {sensors}, 3)"
    if facing is None:
        raise unexpected("facing", f"{expected}, to go with the pattern", None)
    checked = finite_array("facing", facing)
    axes = checked[None] if checked.ndim == 1 else checked
    if axes.shape[-2:] not in ((1, 3), (sensors, 3)):
        raise unexpected("facing", expected, f"shape {checked.shape}")
    if not axes.any(axis=-1).all():
        raise unexpected("facing", "vectors of non-zero length", "(0, 0, 0)")
    return axes


def _checked_grids(grids: Sequence[ArrayLike]) -> tuple[Array, ...]:
    expected = "a tuple of 1-D arrays, none of them empty"
    if not isinstance(grids, tuple | list):
        raise unexpected("grids", expected, type(grids).__name__)
    checked = tuple(finite_array("grids", grid) for grid in grids)
    for grid in checked:
        if grid.ndim != 1 or not grid.size:
            raise unexpected("grids", expected, f"one of shape {grid.shape}")
    return checked


def _checked_mu(mu: ArrayLike | None, sources: int, grids: int) -> Array:
    expected = f"shape (..., {sources}, {grids}) for d = {sources} and {grids} in grids"
    if mu is None and grids:
        raise unexpected("mu", expected, None)
    checked = finite_array("mu", np.zeros((sources, 0)) if mu is None else mu)
    if checked.shape[-2:] != (sources, grids):
        raise unexpected("mu", expected, f"shape {checked.shape}")
    return checked
