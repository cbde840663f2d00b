"""The signal model with directions as its unknowns, as one immutable, validated value."""

import reprlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from ..batching import beside, norms
from ..caching import cached_property
from ..checks import Array, finite_array, require
from ..errors import unexpected
from ..geometry.generators import grid_of, outer_grid
from ..geometry.sphere import directions_of, unit_vectors
from .far_field import ESTIMATED_ANGLES, Estimate, FarField
from .manifold import Manifold
from .patterned import PatternedFarField
from .patterns import Pattern
from .scenario import SIGNAL_AXES, AnyScenario, Scenario, checked_signals
from .tolerances import NO_TOLERANCES, Tolerances

# A pole has no azimuth, but a direction there has a finite error. It is taken at this elevation.
NEARLY_POLE = 90 - 1e-5


@dataclass(frozen=True, eq=False, init=False)
class DirectionScenario(AnyScenario):
    """An array in space and its sources, with directions as the unknowns.

    The data are those of a `Scenario`, with A[m, i] = fₘ(uᵢ) exp(jπ positions[m] · uᵢ) and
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
        pattern: the element pattern f: `Cosine(q)`, `Cardioid()` or a `CustomPattern`; None for 1.
        facing: (3,) or (..., M, 3), the way that the sensors face, as vectors of any length.
            `Cosine` and `Cardioid` need it, and a `CustomPattern` takes none.
        tolerances: the standard deviations of the sensors' errors.
        grids: Q sample grids of further modes, such as subcarriers, that every sensor has.
            Rows of the data run through the last grid fastest, and the sensors slowest.
        mu: (..., d, Q), the frequencies in those modes: phase = grid point · μ.
        circular: (d,), True for a source with complex symbols, as in `Scenario`.
        interferers: (d,), True for a source whose error counts in no total.

    Example:
        A ring of five sensors, and a source on the horizon whose azimuth is sought:

        >>> import numpy as np
        >>> from nccrb_core import DirectionScenario, crb
        >>> angles = 2 * np.pi * np.arange(5) / 5
        >>> ring = 0.5777 * np.c_[np.cos(angles), np.sin(angles), np.zeros(5)]
        >>> scenario = DirectionScenario(ring, [[40, 0]], [0], [[1]], 50, 0.1, estimate="azimuth")
        >>> print(f"{np.degrees(crb(scenario).rmse):.3f}°")
        0.631°
    """

    ARRAYS: ClassVar[dict[str, int]] = (
        dict.fromkeys(("positions", "directions_deg", "mu", "facing"), 2) | SIGNAL_AXES
    )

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
    circular: Array
    interferers: Array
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
        circular: ArrayLike | None = None,
        interferers: ArrayLike | None = None,
    ) -> None:
        if not isinstance(estimate, str) or estimate not in ESTIMATED_ANGLES:
            raise unexpected("estimate", "'both', 'azimuth' or 'elevation'", reprlib.repr(estimate))
        if pattern is not None and not isinstance(pattern, Pattern):
            expected = "Cosine(q), Cardioid(), CustomPattern(f) or None"
            raise unexpected("pattern", expected, reprlib.repr(pattern))
        if not isinstance(tolerances, Tolerances):
            raise unexpected("tolerances", "a Tolerances", reprlib.repr(tolerances))
        arrays = {
            "positions": finite_array("positions", positions, "M 3"),
            "directions_deg": finite_array("directions_deg", directions_deg, "d 2"),
        } | checked_signals(phases, covariance, snapshots, noise_power)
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
        if pattern and not pattern.needs_facing:
            if facing is not None:
                raise unexpected("facing", "None, as this pattern holds the facing", "vectors")
        elif pattern or facing is not None:
            arrays["facing"] = _checked_facing(facing, arrays["positions"].shape[-2])
        vars(self).update(
            facing=None,
            estimate=estimate,
            pattern=pattern,
            tolerances=tolerances,
            grids=checked_grids,
        )
        self._store(arrays, circular, interferers, tolerances=tolerances.batch_shape)

    @cached_property
    def manifold(self) -> Manifold:
        array = self.positions, self.estimate, self.directions_deg
        if self.pattern is None:
            return FarField(*array, grids=self.grids)
        return PatternedFarField(*array, self.pattern, self.normals, grids=self.grids)

    @property
    def modes(self) -> int:
        """The number of unknowns of one source: its estimated angles, and its μ."""
        return len(ESTIMATED_ANGLES[self.estimate]) + len(self.grids)

    @property
    def parameters(self) -> Array:
        return beside(self.directions_deg, self.mu) if self.grids else self.directions_deg

    def with_parameters(self, parameters: Array) -> "DirectionScenario":
        """An elevation past a pole gets its ordinary name."""
        directions = parameters[..., :2]
        past = np.abs(directions[..., 1:]) > 90
        directions = np.where(past, directions_of(unit_vectors(directions)), directions)
        return self.replace(directions_deg=directions, mu=parameters[..., 2:])

    def off_the_poles(self) -> "DirectionScenario":
        azimuth, elevation = np.moveaxis(self.directions_deg, -1, 0)
        if self.estimate != "both" or not (pole := np.abs(elevation) == 90).any():
            return self
        # Sources on one pole must still coincide, so they share one azimuth.
        near = np.abs(elevation) > NEARLY_POLE
        shared = np.take_along_axis(azimuth, near.argmax(axis=-1, keepdims=True), axis=-1)
        moved = np.stack(np.broadcast_arrays(shared, np.sign(elevation) * NEARLY_POLE), axis=-1)
        return self.replace(directions_deg=np.where(pole[..., None], moved, self.directions_deg))

    @property
    def normals(self) -> Array:
        """(..., M, 3): `facing` at unit length for every sensor, or zeros if there is none."""
        if self.facing is None:
            return np.zeros(self.positions.shape[-2:])
        scaled = self.facing / np.abs(self.facing).max(axis=-1, keepdims=True)
        unit = scaled / norms(scaled)[..., None]
        return np.broadcast_to(unit, (*unit.shape[:-2], *self.positions.shape[-2:]))

    def amplitudes(self, vectors: ArrayLike) -> Array:
        """(..., M, n): each sensor's f towards unit vectors (..., n, 3)."""
        vectors = finite_array("vectors", vectors)
        if vectors.ndim < 2 or vectors.shape[-1] != 3:
            raise unexpected("vectors", "shape (..., n, 3)", f"shape {vectors.shape}")
        if self.pattern is None:
            return np.ones((*vectors.shape[:-2], self.positions.shape[-2], vectors.shape[-2]))
        return self.pattern.values(vectors, self.normals).mT

    def replace(self, **changes: Any) -> "DirectionScenario":
        """A copy with some of the constructor's arguments changed."""
        names = (*self.ARRAYS, "estimate", "pattern", "tolerances", "grids")
        arguments = {name: getattr(self, name) for name in names}
        if not self.grids:
            del arguments["mu"]  # it is empty, and must not hold the number of sources fixed
        if not getattr(changes.get("pattern"), "needs_facing", True):
            del arguments["facing"]
        return DirectionScenario(**(arguments | self._roles | changes))

    def at(self, index: int | tuple[int, ...]) -> "DirectionScenario":
        """The scenario at one index of the batch."""
        tolerances = self.tolerances.at(self.batch_shape, index)
        return self.replace(tolerances=tolerances, **self._arrays_at(index))

    def in_mu(self) -> Scenario:
        """The data of ideal isotropic sensors, with μ = π u as three free modes, then the rest."""
        rows = self.positions
        if self.grids:
            rows = outer_grid(rows, grid_of(list(self.grids)))
        mu = beside(np.pi * unit_vectors(self.directions_deg), self.mu)
        signals = self.phases, self.covariance, self.snapshots, self.noise_power
        return Scenario(rows, mu, *signals, **self._roles)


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
