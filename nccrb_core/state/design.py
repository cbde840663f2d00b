"""An array with its sources, in the engineer's own units."""

import math
from functools import cached_property
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from ..checks import Array
from ..correlation import common_correlation, correlation_fault, least_common_correlation
from ..geometry.angles import to_angles
from ..geometry.generators import MAX_SENSORS, outer_grid
from ..scenario import Scenario, nearest_distances
from . import parameters as p
from .model import Model, at_most, either, one_of

LengthUnit = Literal["half_wavelength", "m", "cm", "mm"]
METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001}
UNIT_NAMES = {"half_wavelength": "half wavelengths"} | {unit: unit for unit in METRES}
SPEED_OF_LIGHT = 299_792_458.0
MODE_KINDS = ("frequency", "time", "other")

# Plain constraints, not parameters: thousands of these are checked on every move of a drag.
Coordinate = Annotated[float, Field(strict=True, ge=p.COORDINATE.low, le=p.COORDINATE.high)]
SensorIndex = Annotated[int, Field(strict=True, ge=0)]
Point = Annotated[tuple[Coordinate, ...], Field(min_length=1, max_length=3)]
Positions = Annotated[tuple[Point, ...], at_most(MAX_SENSORS, "sensors")]
Correlation = Annotated[float, p.CORRELATION]
PerSource: BeforeValidator = at_most(p.MAX_SOURCES, "sources")
Matrix = Annotated[tuple[Annotated[tuple[Correlation, ...], PerSource], ...], PerSource]


class Mode(Model):
    """A further sampling grid, which every sensor has."""

    kind: Annotated[str, one_of(MODE_KINDS)]
    grid: Annotated[tuple[Coordinate, ...], at_most(p.MAX_SAMPLES, "samples")]


class Design(Model):
    positions: Positions
    reference: Annotated[Point | Literal["centroid"], either(str, Literal["centroid"], Point)]
    unit: LengthUnit
    frequency: Annotated[float, p.FREQUENCY]
    speed: Annotated[float, p.SPEED]
    modes: Annotated[tuple[Mode, ...], Field(max_length=p.MAX_MODES)]
    mu: Annotated[tuple[tuple[Annotated[float, p.MU], ...], ...], PerSource]
    powers: Annotated[tuple[Annotated[float, p.POWER], ...], PerSource]  # dB, relative
    phases: Annotated[tuple[Annotated[float, p.ROTATION], ...], PerSource]  # degrees
    correlation: Annotated[float | Matrix, either(float | int, Correlation, Matrix)]
    snr: Annotated[float, p.SNR]
    snapshots: Annotated[int, p.SNAPSHOTS]

    locked: Annotated[tuple[SensorIndex, ...], Field(max_length=MAX_SENSORS)] = ()

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        points = [*self.positions, *([] if self.reference == "centroid" else [self.reference])]
        if len(set(map(len, points))) > 1:
            raise ValueError("all sensors and the reference need the same number of coordinates")
        if self.mode_count > p.MAX_MODES:
            raise ValueError(f"that makes {self.mode_count} modes, and the limit is {p.MAX_MODES}")
        if self.samples > p.MAX_SAMPLES:
            raise ValueError(
                f"that makes {self.samples:,} samples over all modes, "
                f"and the limit is {p.MAX_SAMPLES:,}"
            )
        if max(self.locked, default=0) >= len(self.positions):
            raise ValueError("a locked sensor does not exist")
        d = len(self.mu)
        if {len(self.powers), len(self.phases)} != {d} or {*map(len, self.mu)} != {self.mode_count}:
            raise ValueError("each source needs a power, a phase and one μ for each mode")
        if np.abs(self.sensors()).max() > p.COORDINATE.high:
            raise ValueError("sensors must lie within 10⁹ half wavelengths of the phase reference")
        if isinstance(self.correlation, float):
            if self.correlation < (least := least_common_correlation(d)):
                typable = math.ceil(1000 * least) / 1000  # upwards, so that it is accepted
                raise ValueError(f"{d} sources cannot share a correlation below {typable:g}")
        elif {len(self.correlation), *map(len, self.correlation)} != {d}:
            raise ValueError(f"{d} sources need a correlation matrix of {d} × {d}")
        elif fault := correlation_fault(np.array(self.correlation)):
            raise ValueError(fault)
        return self

    @cached_property
    def points(self) -> Array:
        return np.array(self.positions)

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
    def angles(self) -> Array:
        """(d, 1 or 2), in degrees; θ is NaN for a source with no real direction."""
        return to_angles(np.array(self.mu)[:, : self.angular])

    @property
    def separations(self) -> Array:
        return nearest_distances(np.array(self.mu))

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
        """`varied` replaces fields by arrays with leading batch axes; ρ is then a common one."""
        values = vars(self) | varied
        positions = self.sensors(varied.get("positions"))
        for mode in self.modes:
            positions = outer_grid(positions, np.array(mode.grid)[:, None])
        powers = 10 ** (np.array(self.powers) / 10)
        amplitudes = np.sqrt(powers / powers.mean())
        return Scenario(
            positions,
            values["mu"],
            np.radians(values["phases"]),
            self._matrix(values["correlation"]) * np.outer(amplitudes, amplitudes),
            values["snapshots"],
            10 ** (-np.asarray(values["snr"]) / 10),
        )

    def _matrix(self, correlation: Any) -> Array:
        if isinstance(correlation, tuple):
            return np.array(correlation)
        return common_correlation(np.asarray(correlation), len(self.mu))
