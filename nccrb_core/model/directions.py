"""The signal model with directions as its unknowns, as one immutable, validated value."""

import reprlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from ..batching import beside, norms
from ..caching import cached_property
from ..checks import Array, finite_array, positive_array, require, true_or_false
from ..errors import unexpected
from ..geometry.generators import grid_of, outer_grid
from ..geometry.sphere import directions_of, unit_vectors
from .band import Band, Broadband
from .far_field import ESTIMATED_ANGLES, Estimate, FarField
from .manifold import Manifold
from .near_field import NearField
from .patterned import PatternedFarField
from .patterns import Pattern
from .scenario import SIGNAL_AXES, AnyScenario, Scenario, checked_signals
from .streams import checked_roles
from .tolerances import NO_TOLERANCES, Tolerances

# A pole has no azimuth, but a direction there has a finite error. It is taken at this elevation.
NEARLY_POLE = 90 - 1e-5


@dataclass(frozen=True, eq=False, init=False)
class DirectionScenario(AnyScenario):
    """An array in space and its sources, with directions as the unknowns.

    The data are those of a `Scenario`, with A[m, i] = fₘ(uᵢ) exp(jπ positions[m] · uᵢ) and
    u = (cos el cos az, cos el sin az, sin el). The unknowns of a source are its estimated angles
    in rad, azimuth before elevation, then the logarithm of its distance if that is sought, and
    then its μ. Leading axes broadcast.

    Args:
        positions: (..., M, 3), in half wavelengths from the phase reference.
        directions_deg: (..., d, 2), azimuth and elevation, with |elevation| ≤ 90.
        phases: (..., d), rotation phases in rad.
        covariance: (..., d, d), S₀S₀ᵀ/N of the real symbols; it may be singular.
        snapshots: (...), the number N of snapshots.
        noise_power: (...), the variance σ² of one complex noise sample.
        estimate: "both", or "azimuth" or "elevation" if the other angle is known.
        pattern: the element pattern f: `Cosine(q)`, `Cardioid()`, a `CustomPattern`, or that of
            `read_patterns`; None for 1.
        facing: (3,) or (..., M, 3), the way that the sensors face, as vectors of any length.
            `Cosine` and `Cardioid` need it, and the others take none.
        tolerances: the standard deviations of the sensors' errors.
        grids: Q sample grids of further modes, such as subcarriers, that every sensor has.
            Rows of the data run through the last grid fastest, and the sensors slowest.
        mu: (..., d, Q), the frequencies in those modes: phase = grid point · μ.
        circular: (d,), True for a source with complex symbols, as in `Scenario`.
        interferers: (d,), True for a source whose error counts in no total.
        ranges: (..., d), the distances r of near sources from the phase reference, in half
            wavelengths. A source that lies rₘ from sensor m, along uₘ, then has the response
            (r/rₘ) fₘ(uₘ) exp(jπ (r − rₘ)). By default the sources are far.
        estimate_range: whether ln r is unknown too. Its deviation is that of r over r. It counts
            in no total, such as a bound's `rmse`.
        band: the `Band` of a broadband signal, whose sources are all circular. It takes no `grids`.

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
        dict.fromkeys(("positions", "directions_deg", "mu", "facing"), 2)
        | {"ranges": 1}
        | SIGNAL_AXES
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
    ranges: Array | None
    estimate_range: bool
    band: Band | None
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
        ranges: ArrayLike | None = None,
        estimate_range: bool = False,
        band: Band | None = None,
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
        if ranges is not None:
            arrays["ranges"] = _checked_ranges(ranges, d)
        elif true_or_false("estimate_range", estimate_range):
            raise unexpected("ranges", "the sources' distances, to go with estimate_range", None)
        if band is not None:
            if not isinstance(band, Band):
                raise unexpected("band", "a Band or None", reprlib.repr(band))
            if checked_grids:
                raise unexpected("grids", "none together with a band", f"{len(checked_grids)}")
            own = checked_roles(circular, None, np.eye(d))["circular"]
            vars(self)["_own_kinds"], circular = own, np.ones(d, bool)
        vars(self).update(
            facing=None,
            ranges=None,
            estimate_range=true_or_false("estimate_range", estimate_range),
            band=band,
            estimate=estimate,
            pattern=pattern,
            tolerances=tolerances,
            grids=checked_grids,
        )
        self._store(arrays, circular, interferers, tolerances=tolerances.batch_shape)
        if self.ranges is not None:
            sources = self.ranges[..., None] * unit_vectors(self.directions_deg)
            gaps = norms(sources[..., None, :] - self.positions[..., None, :, :]).min(axis=-1)
            if (gaps <= 1e-9 * self.ranges).any():
                raise unexpected("ranges", "no source on a sensor", "one that is")

    @cached_property
    def manifold(self) -> Manifold:
        array = self.positions, self.estimate, self.directions_deg
        far = (
            FarField(*array, grids=self.grids)
            if self.pattern is None
            else PatternedFarField(*array, self.pattern, self.normals, grids=self.grids)
        )
        narrow = far if self.ranges is None else NearField.of(far, self.ranges, self.estimate_range)
        return Broadband(self.positions, narrow, self.band) if self.band else narrow

    @property
    def modes(self) -> int:
        """The number of unknowns of one source: its angles, its distance and its μ."""
        return len(ESTIMATED_ANGLES[self.estimate]) + self.estimate_range + len(self.grids)

    @property
    def in_totals(self) -> Array:
        is_range = np.arange(self.modes) == len(ESTIMATED_ANGLES[self.estimate])
        return np.asarray(~(is_range & self.estimate_range))

    @property
    def parameters(self) -> Array:
        if self.ranges is not None:
            return beside(self.directions_deg, self.ranges[..., None], self.mu)
        return beside(self.directions_deg, self.mu) if self.grids else self.directions_deg

    def with_parameters(self, parameters: Array) -> "DirectionScenario":
        """An elevation past a pole gets its ordinary name."""
        directions = parameters[..., :2]
        past = np.abs(directions[..., 1:]) > 90
        directions = np.where(past, directions_of(unit_vectors(directions)), directions)
        if self.ranges is None:
            return self.replace(directions_deg=directions, mu=parameters[..., 2:])
        ranges, mu = parameters[..., 2], parameters[..., 3:]
        return self.replace(directions_deg=directions, ranges=ranges, mu=mu)

    def at_frequencies(self, frequencies: Array) -> "DirectionScenario":
        lengths = {"positions": self.positions * frequencies[..., None, None]}
        if self.ranges is not None:
            lengths["ranges"] = self.ranges * frequencies[..., None]
        tolerances = replace(self.tolerances, position=self.tolerances.position * frequencies)
        return self.replace(**lengths, tolerances=tolerances, band=None, circular=self.circular)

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
        names = (*self.ARRAYS, "estimate", "pattern", "tolerances", "grids", "band")
        arguments = {name: getattr(self, name) for name in names}
        if not self.grids:
            del arguments["mu"]  # it is empty, and must not hold the number of sources fixed
        if not getattr(changes.get("pattern"), "needs_facing", True):
            del arguments["facing"]
        arguments["estimate_range"] = self.estimate_range and changes.get("ranges", 1) is not None
        return DirectionScenario(**(arguments | self._roles | changes))

    @property
    def _roles(self) -> dict[str, Any]:
        """A band makes every source circular, but only for as long as it is there."""
        roles = super()._roles
        if self.band:
            own = vars(self)["_own_kinds"]
            roles["circular"] = own if own.any() else None
        return roles

    def at(self, index: int | tuple[int, ...]) -> "DirectionScenario":
        """The scenario at one index of the batch."""
        tolerances = self.tolerances.at(self.batch_shape, index)
        return self.replace(tolerances=tolerances, **self._arrays_at(index))

    def in_mu(self) -> Scenario:
        """The data of ideal isotropic sensors, with μ = π u as three free modes, then the rest.

        Distances and a band are left out too.
        """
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


def _checked_ranges(ranges: ArrayLike, sources: int) -> Array:
    checked = positive_array("ranges", ranges)
    if checked.shape[-1:] != (sources,):
        expected = f"shape (..., {sources}) for d = {sources}"
        raise unexpected("ranges", expected, f"shape {checked.shape}")
    return checked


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
