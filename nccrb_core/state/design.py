"""An array with its sources, in the engineer's own units."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    StrictBool,
    field_serializer,
    model_validator,
)
from scipy.constants import speed_of_light

from ..caching import cached_property
from ..checks import Array
from ..correlation import common_correlation, correlation_fault, least_common_correlation
from ..geometry.angles import nearest_distances, to_angles
from ..geometry.conventions import ANGLES, CONVENTIONS, Convention, Find, angle_between
from ..geometry.generators import MAX_SENSORS, outer_grid
from ..geometry.sphere import aperture
from ..model.directions import DirectionScenario
from ..model.patterns import Pattern
from ..model.scenario import Scenario
from . import parameters as p
from .hardware import Elements, ToleranceSettings
from .model import Model, at_most, either, one_of
from .modes import MEASURES, Coordinate, Mode
from .propagation import BandSettings, Floor

LengthUnit = Literal["half_wavelength", "m", "cm", "mm"]
METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001}
UNIT_NAMES = {"half_wavelength": "half wavelengths"} | {unit: unit for unit in METRES}
MEDIA = {
    "radio": ("Radio waves", speed_of_light),
    "air": ("Sound in air", 343.0),
    "water": ("Sound in water", 1500.0),
}
# Past this μ, rounding errors in the phase over a long grid would show in the bounds.
LARGEST_MU = 1e5
LONGEST_SENSOR_NAME = 80

SensorName = Annotated[str, Field(strict=True, max_length=LONGEST_SENSOR_NAME)]
Names = Annotated[tuple[SensorName, ...], Field(max_length=MAX_SENSORS)]
SensorIndex = Annotated[int, Field(strict=True, ge=0)]
Point = Annotated[tuple[Coordinate, ...], Field(min_length=1, max_length=3)]
Positions = Annotated[tuple[Point, ...], at_most(MAX_SENSORS, "sensors")]
Reference = Annotated[Point | Literal["centroid"], either(str, Literal["centroid"], Point)]
Correlation = Annotated[float, p.CORRELATION]
PerSource: BeforeValidator = at_most(p.MAX_SOURCES, "sources")
Matrix = Annotated[tuple[Annotated[tuple[Correlation, ...], PerSource], ...], PerSource]
Row = Annotated[tuple[Coordinate, ...], Field(max_length=2 + p.MAX_MODES)]
Rows = Annotated[tuple[Row, ...], PerSource]
Flags = Annotated[tuple[StrictBool, ...], Field(max_length=p.MAX_SOURCES)]  # none, or all
_NOT_GIVEN = AfterValidator(lambda _: ())


def check_coordinates(positions: Positions, reference: Reference) -> None:
    points = [*positions, *([] if reference == "centroid" else [reference])]
    if len(set(map(len, points))) > 1:
        raise ValueError("all sensors and the reference need the same number of coordinates")


class Design(Model):
    """The sources are given either as `mu` or as `directions`, and the other is derived.

    A row of `mu` has one μ for each dimension and further mode. A row of `directions` has the
    convention's two angles in degrees, as they were typed, and each further mode's measure.
    One common `correlation` holds between the sources of each kind, circular and non-circular.
    """

    positions: Positions
    reference: Reference
    unit: LengthUnit
    frequency: Annotated[float, p.FREQUENCY]
    speed: Annotated[float, p.SPEED]
    modes: Annotated[tuple[Mode, ...], Field(max_length=p.MAX_MODES)]
    mu: Annotated[Rows, either(tuple | list, Rows, Annotated[None, _NOT_GIVEN])] = ()
    directions: Rows | None = None
    convention: Annotated[str, one_of(CONVENTIONS)] = "normal"
    find: Find | None = None  # None: one angle for a line, and otherwise both
    powers: Annotated[tuple[Annotated[float, p.POWER], ...], PerSource]  # dB, relative
    phases: Annotated[tuple[Annotated[float, p.ROTATION_PHASE], ...], PerSource]  # degrees
    correlation: Annotated[float | Matrix, either(float | int, Correlation, Matrix)]
    snr: Annotated[float, p.SNR]
    snapshots: Annotated[int, p.SNAPSHOTS]

    circular: Flags = ()
    interferers: Flags = ()
    phases_unknown: StrictBool = False
    elements: Elements = Elements()
    tolerances: ToleranceSettings = ToleranceSettings()
    names: Names = ()  # none, or all
    locked: Annotated[tuple[SensorIndex, ...], Field(max_length=MAX_SENSORS)] = ()
    # From the phase reference, in the design's unit: none for distant sources, or one for each.
    distances: Annotated[
        tuple[Annotated[float, p.DISTANCE], ...], Field(max_length=p.MAX_SOURCES)
    ] = ()
    find_distance: StrictBool = True
    floor: Floor | None = None
    band: BandSettings | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        # pydantic runs this again for each model that holds the design. The first run has
        # cached `points`, which tells that the design is already checked.
        if "points" in vars(self):
            return self
        check_coordinates(self.positions, self.reference)
        if self.mode_count > p.MAX_MODES:
            raise ValueError(f"that makes {self.mode_count} modes, and the limit is {p.MAX_MODES}")
        if self.samples > p.MAX_SAMPLES:
            raise ValueError(
                f"that makes {self.samples:,} samples over all modes, "
                f"and the limit is {p.MAX_SAMPLES:,}"
            )
        if self.names and len(self.names) != len(self.positions):
            raise ValueError("either every sensor has a name, or none has")
        if self.elements.aim == "each" and len(self.elements.facing) != len(self.positions):
            raise ValueError("every sensor needs a direction in which it faces")
        self.tolerances.checked(self.half_wavelength)
        if max(self.locked, default=0) >= len(self.positions):
            raise ValueError("a locked sensor does not exist")
        if self.directions is not None:  # the model is frozen, so the field is filled in directly
            vars(self)["mu"] = self._mu_of_directions(self.directions)
        elif any(abs(value) > p.MU.high for row in self.mu for value in row):
            raise ValueError(p.MU.expectation)
        d = len(self.mu)
        if {len(self.powers), len(self.phases)} != {d} or {*map(len, self.mu)} != {self.mode_count}:
            raise ValueError("each source needs a power, a phase and one μ for each mode")
        if {len(self.circular), len(self.interferers)} - {0, d}:
            raise ValueError("`circular` and `interferers` need one entry for each source, or none")
        if not self.wanted.any():
            raise ValueError("at least one source must not be an interferer")
        if np.abs(self.sensors()).max() > p.COORDINATE.high:
            raise ValueError("sensors must lie within 10⁹ half wavelengths of the phase reference")
        if not self.has_plane_waves:
            self._check_propagation()
        if isinstance(self.correlation, float):
            if self.correlation < (least := least_common_correlation(d)):
                typable = math.ceil(1000 * least) / 1000  # upwards, so that it is accepted
                raise ValueError(f"{d} sources cannot share a correlation below {typable:g}")
        elif {len(self.correlation), *map(len, self.correlation)} != {d}:
            raise ValueError(f"{d} sources need a correlation matrix of {d} × {d}")
        elif fault := correlation_fault(np.array(self.correlation)):
            raise ValueError(fault)
        elif np.array(self.correlation)[~self.same_kind].any():
            raise ValueError("a circular source cannot be correlated with a non-circular one")
        return self

    def _check_propagation(self) -> None:
        if not self.has_directions:
            raise ValueError("near sources, a floor and a band need real directions, with ‖μ‖ ≤ π")
        if self.band and self.modes:
            raise ValueError("a band cannot have subcarriers or pulses too: remove one of the two")
        if self.band and not 1e-6 <= self.band.high / self.frequency <= 1e6:
            raise ValueError("the band must lie within a factor of 10⁶ of the carrier")
        if self.band and self.band.bins * len(self.positions) > p.MAX_SAMPLES:
            raise ValueError(f"sensors times bins can be at most {p.MAX_SAMPLES:,}")
        if not self.distances:
            return
        if len(self.distances) != self.source_count or self.floor:
            raise ValueError("either every source has a distance or none has, and none on a floor")
        ranges = np.array(self.distances)[:, None] / self.half_wavelength
        sensors = np.pad(self.sensors(), ((0, 0), (0, 3 - self.dimensions)))
        gaps = (ranges * self.source_vectors)[:, None] - sensors
        if (touching := np.linalg.norm(gaps, axis=-1) <= 1e-8 * ranges).any():
            source, sensor = np.argwhere(touching)[0] + 1
            raise ValueError(f"that puts source {source} on sensor {sensor}")

    def _mu_of_directions(self, rows: tuple[tuple[float, ...], ...]) -> tuple[Any, ...]:
        if self.mu:
            raise ValueError("give the sources either as directions or as mu, not as both")
        if {*map(len, rows)} != {2 + len(self.modes)}:
            raise ValueError("each source needs two angles, and one value for each further mode")
        for row in rows:
            for parameter, angle in zip(self.angle_parameters, row, strict=False):
                parameter.check(angle)
        mu = self.mu_of(np.array(rows))
        if np.abs(mu).max() > LARGEST_MU:
            raise ValueError("a source’s delay or Doppler lies far beyond its unambiguous range")
        return tuple(map(tuple, mu.tolist()))

    @field_serializer("mu")
    def _only_if_given(self, mu: Any) -> Any:
        return mu if self.directions is None else None

    def changed(self, **changes: Any) -> Self:
        """A validated copy, in which the fields that depend on the changed ones follow them.

        Names and facings follow the number of sensors, and lengths are converted to a new unit.
        Giving `mu` drops `directions`, and the other way round.
        """
        if self.names and "names" not in changes and "positions" in changes:
            count = len(changes["positions"])  # sensors that are added have no name
            changes["names"] = (*self.names, *[""] * count)[:count]
        if self.elements.aim == "each" and "elements" not in changes and "positions" in changes:
            facing, count = self.elements.facing, len(changes["positions"])
            changes["elements"] = self.elements.changed(
                facing=(*facing, *facing[-1:] * count)[:count]
            )
        if "unit" in changes and not self.is_ideal:
            changes = self._lengths_in_new_unit(changes) | changes
        if changes.get("mu") is not None:
            changes.setdefault("directions", None)
        elif changes.get("directions", self.directions) is not None:
            changes["mu"] = None
        return super().changed(**changes)

    def _lengths_in_new_unit(self, changes: dict[str, Any]) -> dict[str, Any]:
        carrier: dict[str, Any] = {
            name: changes[name] for name in ("frequency", "speed") if name in changes
        }
        after = self.model_copy(update=carrier).half_wavelength_in(unit := changes["unit"])
        position = self.tolerances.position * after / self.half_wavelength
        is_metric = unit in METRES and self.unit in METRES
        factor = METRES[self.unit] / METRES[unit] if is_metric else after / self.half_wavelength
        return {
            "tolerances": self.tolerances.changed(position=position),
            "distances": [factor * each for each in self.distances],
            "floor": self.floor and self.floor.changed(height=factor * self.floor.height),
        }

    @cached_property
    def without_snr_and_snapshots(self) -> str:
        return self.model_dump_json(exclude={"snr", "snapshots"})

    @cached_property
    def points(self) -> Array:
        return np.array(self.positions)

    @property
    def source_count(self) -> int:
        return len(self.mu)

    @property
    def wanted(self) -> Array:
        """(d,): the sources that are no interferers."""
        return ~np.array(self.interferers or [False] * self.source_count)

    @property
    def kinds(self) -> tuple[bool, ...]:
        """`circular`, except that in a band every source is."""
        return (True,) * self.source_count if self.band else self.circular

    @property
    def same_kind(self) -> Array:
        """(d, d): whether two sources are both circular, or both not."""
        kinds = np.array(self.kinds or [False] * self.source_count)
        return np.asarray(kinds[:, None] == kinds)

    @property
    def is_mixture(self) -> bool:
        return len(set(self.kinds)) > 1

    @property
    def can_correlate(self) -> bool:
        return int(self.same_kind.sum()) > self.source_count

    @property
    def can_gain(self) -> bool:
        """Whether the NC CRB can differ from the CRB."""
        return self.source_count > 1 and set(self.kinds) != {True}

    @property
    def has_unknown_phases(self) -> bool:
        """A lone source's phase has no effect."""
        return self.phases_unknown and self.source_count > 1

    @property
    def source_snrs(self) -> Array:
        """(d,), in dB."""
        powers = np.array(self.powers)
        return np.asarray(self.snr + powers - 10 * np.log10(np.mean(10 ** (powers / 10))))

    @cached_property
    def aperture(self) -> float:
        """In wavelengths."""
        return aperture(self.sensors()) / 2

    @property
    def dimensions(self) -> int:
        """1 for a line, 2 for a plane, 3 if z is kept as a mode."""
        return len(self.positions[0])

    @property
    def angular(self) -> int:
        """How many of the first modes make up a direction."""
        return min(self.dimensions, 2)

    @property
    def mode_count(self) -> int:
        return self.dimensions + len(self.modes)

    @property
    def mode_names(self) -> list[str]:
        kinds = [mode.kind for mode in self.modes]
        further = [f"{k} {i + 1}" if kinds.count(k) > 1 else k for i, k in enumerate(kinds)]
        return [*"xyz"[: self.dimensions], *further]

    @property
    def samples(self) -> int:
        return len(self.positions) * math.prod(len(mode.grid) for mode in self.modes)

    @property
    def origin(self) -> Array:
        return np.asarray(
            self.points.mean(axis=0) if self.reference == "centroid" else self.reference
        )

    @property
    def unit_symbol(self) -> str:
        return "λ/2" if self.unit == "half_wavelength" else self.unit

    @property
    def half_wavelength(self) -> float:
        """In the design's unit of length."""
        return self.half_wavelength_in(self.unit)

    def half_wavelength_in(self, unit: str) -> float:
        return self.speed / self.frequency / 2 / METRES[unit] if unit in METRES else 1.0

    @property
    def medium(self) -> str | None:
        return next((name for name, (_, speed) in MEDIA.items() if speed == self.speed), None)

    @property
    def is_ideal(self) -> bool:
        """Whether a scenario in μ can stand for it."""
        return not self.tolerances and self.elements.is_isotropic and self.has_plane_waves

    @property
    def has_plane_waves(self) -> bool:
        """Whether the sources are distant, at one frequency, and sought as directions."""
        return not (self.distances or self.floor or self.band)

    @property
    def placing(self) -> str:
        return "near" if self.distances else "floor" if self.floor else "far"

    @property
    def seeks_distance(self) -> bool:
        return bool(self.distances) and self.find_distance

    @property
    def unknowns(self) -> int:
        """Of one source, in degrees."""
        return len(self.sought) + self.seeks_distance + len(self.modes)

    @property
    def bins(self) -> int:
        return self.band.bins if self.band else 1

    @cached_property
    def manifold_work(self) -> int:
        return self.direction_scenario().manifold.work

    def _pattern(self, sensors: Sequence[int]) -> Pattern | None:
        """Of these sensors, for directions in the convention's axes."""
        table = self.elements.used_table
        return table.pattern(sensors, self.frame) if table else self.elements.axial_pattern

    @property
    def naming(self) -> Convention:
        """The convention in which directions are typed and shown."""
        return CONVENTIONS[self.convention]

    @property
    def frame(self) -> Array:
        """The rotation from the array's own axes to the convention's."""
        return self.naming.frame

    @property
    def question(self) -> Find:
        """The angles that are unknown. By default a line finds one, and any other array both."""
        if self.find or self.dimensions > 1:
            return self.find or "both"
        return "elevation" if self.convention == "normal" else "azimuth"

    @property
    def sought(self) -> list[int]:
        """Which of the two angles are to be found."""
        return ANGLES[self.question]

    @property
    def angle_parameters(self) -> tuple[p.Parameter, p.Parameter]:
        (around, up), (low, high) = self.naming.nouns, self.naming.heights
        title = "Angle θ" if up == "θ" else up.capitalize()
        return (
            replace(p.AZIMUTH, title=around.capitalize()),
            replace(p.ELEVATION, title=title, low=low, high=high),
        )

    @property
    def measures(self) -> list[tuple[str, str]]:
        """The noun and the unit of each further mode's unknown."""
        return [
            MEASURES[mode.measure][1:3] if mode.measure else (f"μ {name}", "rad")
            for mode, name in zip(self.modes, self.mode_names[self.dimensions :], strict=True)
        ]

    @property
    def rates(self) -> Array:
        """Each further mode's μ for one unit of its measure."""
        return np.array([mode.rate(self.frequency, self.speed) for mode in self.modes])

    @cached_property
    def rows(self) -> Array:
        """`directions`, given or not. A source with ‖μ‖ > π has NaN for an angle."""
        if self.directions is not None:
            return np.array(self.directions)
        mu = np.array(self.mu)
        angles = to_angles(mu[:, : self.angular]).round(12)
        pairs = np.pad(angles, ((0, 0), (0, 2 - self.angular)))[:, ::-1]
        if self.dimensions == 3:  # μ z may not fit μ x and μ y, so only its sign is used
            pairs[:, 1] = np.where(mu[:, 2] < -1e-9, 180 - pairs[:, 1], pairs[:, 1])
        if self.convention != "normal":
            real = np.isfinite(pairs[:, 1:])
            vectors = CONVENTIONS["normal"].vectors(np.nan_to_num(pairs, nan=90))
            pairs = np.where(real, self.naming.pairs(vectors), np.nan)
        return np.hstack([pairs, mu[:, self.dimensions :] / self.rates]) + 0.0

    @cached_property
    def has_directions(self) -> bool:
        return bool(np.isfinite(self.rows).all())

    @property
    def source_vectors(self) -> Array:
        """(d, 3): unit vectors towards the sources, in the array's own axes."""
        return self.naming.vectors(self.rows[:, :2])

    @property
    def floor_places(self) -> Array:
        """(d, 2): where the sources stand on the floor; NaN for one whose direction misses it."""
        assert self.floor
        return self.floor.places(self.source_vectors)

    def usual_azimuths(self, azimuths: Array) -> Array:
        """Azimuths that were typed outside the convention's 360°, brought into them."""
        low = self.naming.lowest_azimuth
        outside = (azimuths < low) | (azimuths > low + 360)
        return np.where(outside, (azimuths - low) % 360 + low, azimuths)

    def mu_of(self, rows: Array) -> Array:
        spatial = np.pi * self.naming.vectors(rows[..., :2])[..., : self.dimensions]
        return np.concatenate([spatial, rows[..., 2:] * self.rates], axis=-1) + 0.0

    @property
    def separations(self) -> Array:
        """Each source's distance in μ from its nearest neighbour."""
        return nearest_distances(np.array(self.mu))

    @property
    def angles_between(self) -> Array:
        """(d, d), in degrees, between the sources' directions; the diagonal is inf."""
        vectors = self.source_vectors
        angles = angle_between(vectors[:, None], vectors)
        np.fill_diagonal(angles, np.inf)
        return angles

    @property
    def correlation_matrix(self) -> Array:
        return self._matrix(self.correlation)

    def sensors(self, points: Array | None = None) -> Array:
        """The design's own or other points, in half wavelengths from the phase reference."""
        points = self.points if points is None else points
        origin = (
            points.mean(axis=-2, keepdims=True) if self.reference == "centroid" else self.origin
        )
        return np.asarray((points - origin) / self.half_wavelength)

    def scenario(self, **varied: Any) -> Scenario:
        """With μ unknown. `varied` replaces fields by batches; a varied ρ is a common one."""
        values = vars(self) | varied
        positions = self.sensors(varied.get("positions"))
        for mode in self.modes:
            positions = outer_grid(positions, np.array(mode.grid)[:, None])
        return Scenario(positions, values["mu"], *self._signals(values), **self._roles)

    def direction_scenario(self, **varied: Any) -> DirectionScenario:
        """With angles unknown, in the convention's axes. `varied` is as in `scenario`."""
        sensors = self.sensors(varied.get("positions"))
        rows = varied.get("directions", self.rows)
        distances = varied.get("distances", self.distances)
        pattern = self._pattern(varied.get("sensors", range(sensors.shape[-2])))
        facing = varied["facing"] if "facing" in varied else self.elements.normals(sensors)
        return DirectionScenario(
            sensors @ self.frame.T[: self.dimensions],
            self.naming.standard(rows[..., :2]),
            *self._signals(vars(self) | varied),
            estimate=self.question,
            pattern=pattern,
            facing=facing @ self.frame.T if pattern and pattern.needs_facing else None,
            tolerances=self.tolerances.in_core(self.half_wavelength),
            grids=[mode.grid for mode in self.modes],
            mu=rows[..., 2:] * self.rates if self.modes else None,
            ranges=np.divide(distances, self.half_wavelength) if self.distances else None,
            estimate_range=self.seeks_distance,
            band=self.band.in_core(self.frequency) if self.band else None,
            **self._roles,
        )

    @property
    def _roles(self) -> dict[str, Any]:
        return {"circular": self.circular or None, "interferers": self.interferers or None}

    def _signals(self, values: dict[str, Any]) -> tuple[Array, Array, Array, Array]:
        powers = 10 ** (np.array(self.powers) / 10)
        amplitudes = np.sqrt(powers / powers.mean())
        covariance = self._matrix(values["correlation"]) * np.outer(amplitudes, amplitudes)
        noise_power = 10 ** (-np.asarray(values["snr"]) / 10)
        return np.radians(values["phases"]), covariance, values["snapshots"], noise_power

    def _matrix(self, correlation: Any) -> Array:
        if isinstance(correlation, tuple):
            return np.array(correlation)
        common = common_correlation(np.asarray(correlation), len(self.mu))
        return np.where(self.same_kind, common, 0) if self.is_mixture else common
