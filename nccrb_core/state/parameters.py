"""Each parameter's name, symbol, unit, range and help, for sliders, axes, checks and exports."""

import math
import reprlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, Literal

import numpy as np
from pydantic_core import core_schema

from ..checks import Array


@dataclass(frozen=True)
class Parameter:
    """Also a pydantic annotation: `Annotated[float, SNR]` accepts exactly this range."""

    name: str
    symbol: str
    title: str
    unit: str
    low: float
    high: float
    step: float = 0.0
    help: str = ""
    log: bool = False
    integer: bool = False
    # What typed degrees mean: a phase, or the angle between two sources about broadside.
    degrees: Literal["phase", "separation"] | None = None

    @property
    def caption(self) -> str:
        return f"{self.title} {self.symbol}".strip()

    @property
    def label(self) -> str:
        return f"{self.caption} ({self.unit})" if self.unit else self.caption

    @property
    def expectation(self) -> str:
        ends = [_typable(self.low, math.ceil), _typable(self.high, math.floor)]
        kind = "a whole number" if self.integer else "a number"
        subject = self.symbol or self.title
        return f"{subject} must be {kind} from {ends[0]} to {ends[1]} {self.unit}".strip()

    def check(self, value: object) -> float:
        if (
            isinstance(value, int | float)
            and not isinstance(value, bool)
            and self.low <= value <= self.high
            and not (self.integer and value % 1)
        ):
            return int(value) if self.integer else float(value)
        raise ValueError(f"{self.expectation}, not {reprlib.repr(value)}")

    def fraction(self, values: Array) -> Array:
        """Where values lie along the slider, from 0 to 1."""
        if self.log:
            return np.asarray(np.log(values / self.low) / math.log(self.high / self.low))
        return (values - self.low) / (self.high - self.low)

    def grid(self, count: int) -> Array:
        """`spread` without repeats."""
        return _grid(self, count)

    def spread(self, count: int) -> Array:
        """Values evenly spaced along the slider, both ends included."""
        share = np.arange(count) / (count - 1)
        if self.log:
            values = self.low * (self.high / self.low) ** share
        else:
            values = self.low + (self.high - self.low) * share
        values[-1] = self.high
        return np.round(values) if self.integer else values

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> core_schema.CoreSchema:
        return core_schema.no_info_plain_validator_function(self.check)


def _typable(limit: float, inwards: Callable[[float], int]) -> str:
    """A limit as text. It is rounded inwards, so that typing that text gives a valid value."""
    if abs(limit) == math.pi:
        return "π" if limit > 0 else "−π"
    if float(f"{limit:g}") != limit and abs(limit) < 1e15:
        step = 10.0 ** (math.floor(math.log10(abs(limit))) - 5)
        limit = inwards(limit / step) * step
    return f"{limit:g}".replace("-", "−", limit < 0)


@lru_cache(maxsize=256)  # every view asks for the same ones
def _grid(parameter: Parameter, count: int) -> Array:
    values = np.unique(parameter.spread(count))
    values.flags.writeable = False
    return values


# fmt: off
SENSORS = Parameter(
    "sensors", "M", "Sensors", "", 2, 128, 1,
    "They stand on a line, half a wavelength apart.", integer=True,
)
SEPARATION = Parameter(
    "separation", "Δμ", "Source separation", "rad", 1e-4, math.pi, 0,
    "The difference in μ = π sin θ. You can also type 2°.", log=True, degrees="separation",
)
PHASE = Parameter(
    "phase", "Δφ", "Phase separation", "rad", -math.pi, math.pi, math.pi / 180,
    "The angle between the two signals’ lines.", degrees="phase",
)
CORRELATION = Parameter(
    "correlation", "ρ", "Correlation", "", -1, 1, 0.01,
    "It is 0 for unrelated signals, and ±1 for an echo.",
)
REFERENCE = Parameter(
    "reference", "δ", "Phase reference", "λ/2", -64, 64, 0.5,
    "Where Δφ is measured:",
)
SNR = Parameter(
    "snr", "SNR", "Signal to noise", "dB", -20, 60, 0.5,
    "The mean source power over the noise power.",
)
SNAPSHOTS = Parameter(
    "snapshots", "N", "Snapshots", "", 1, 100_000, 1,
    "The number of samples in time.", log=True, integer=True,
)
POWER_RATIO = Parameter(
    "power_ratio", "P₁/P₂", "Power ratio", "dB", -40, 40, 0.5,
    "The mean of the two powers stays the same.",
)
# fmt: on

PAIR_PARAMETERS = {
    parameter.name: parameter
    for parameter in (
        *(SENSORS, SEPARATION, PHASE, CORRELATION, REFERENCE, SNR),
        *(SNAPSHOTS, POWER_RATIO),
    )
}

MAX_SAMPLES = 65_536
MAX_SOURCES = 32
MAX_MODES = 4

COORDINATE = Parameter("coordinate", "", "A coordinate", "", -1e9, 1e9)
SNAP_STEP = Parameter("snap_step", "", "Grid step", "", 1e-9, 1e9)
FREQUENCY = Parameter("frequency", "", "Carrier frequency", "Hz", 1e-3, 1e15)
SPEED = Parameter("speed", "", "Propagation speed", "m/s", 1e-3, 1e9)
MU = Parameter("mu", "μ", "Spatial frequency", "rad", -100, 100)
AZIMUTH = Parameter("azimuth", "", "Azimuth", "°", -360, 360, 0.5)
ELEVATION = Parameter("elevation", "", "Elevation", "°", -180, 180, 0.5)
ROTATION_ANGLE = Parameter("rotation_angle", "", "Rotation", "°", -360, 360)
SUBCARRIER_SPACING = Parameter("step", "", "Subcarrier spacing", "Hz", 1e-3, 1e15)
PULSE_INTERVAL = Parameter("step", "", "Pulse interval", "ms", 1e-6, 1e6)
POWER = Parameter("power", "", "Power", "dB", -100, 100)
SOURCE_SNR = Parameter("source_snr", "", "A source’s SNR", "dB", -100, 75)
ROTATION_PHASE = Parameter("rotation", "φ", "Rotation phase", "°", -720, 720)
SAMPLES = Parameter("samples", "", "Samples", "", 1, MAX_SAMPLES, integer=True)
SAMPLE_SPACING = Parameter("spacing", "", "Spacing", "", 1e-6, 1e4)
TRIALS = Parameter("trials", "", "Trials", "", 10, 1_000_000, integer=True)
SEED = Parameter("seed", "", "Seed", "", 0, 999_999, integer=True)

DRIFT = Parameter(
    "drift",
    "",
    "Phase drift",
    "°",
    0,
    360,
    1,
    "How far each signal’s phase turns during the snapshots.",
)
POSITION_ERROR = Parameter("position", "", "Position", "λ/2", 0, 0.5)
GAIN_ERROR = Parameter("gain_db", "", "Gain", "dB", 0, 6)
PHASE_ERROR = Parameter("phase_deg", "", "Phase", "°", 0, 45, 0.1)
EXPONENT = Parameter("exponent", "q", "Exponent", "", 0, 50)

DISTANCE = Parameter("distance", "", "Distance", "", 1e-9, 1e12, log=True)
FLOOR_HEIGHT = Parameter("height", "", "Height over the floor", "", 1e-9, 1e9)
LOWEST_FREQUENCY = replace(FREQUENCY, name="low", title="Lowest frequency")
HIGHEST_FREQUENCY = replace(FREQUENCY, name="high", title="Highest frequency")
CORNER = replace(FREQUENCY, name="corner", title="It falls above")
BINS = Parameter("bins", "", "Bins", "", 2, 256, integer=True)
DURATION = Parameter("duration", "", "Duration", "s", 1e-18, 1e18)
TARGETS = {
    "rad": Parameter("rad", "", "Target RMSE of μ", "rad", 1e-12, 10),
    "deg": Parameter("deg", "", "Target RMSE", "°", 1e-10, 90),
}
# The optimiser's lengths are stored in half wavelengths.
RADIUS = Parameter("radius", "", "Radius", "λ/2", 0.01, 1000)
WIDTH = Parameter("width", "", "Width", "λ/2", 0.01, 2000)
HEIGHT = Parameter("height", "", "Height", "λ/2", 0.01, 2000)
LEAST_SPACING = Parameter("spacing", "", "Least spacing", "λ/2", 0, 1000)
SECTOR = Parameter("sector", "", "Directions may be off by", "°", 0, 90)
SIDELOBE = Parameter("sidelobe", "", "Highest sidelobe", "dB", -16, 0)

PHASE_SPREAD = Parameter("phase_spread", "", "Phase spread", "°", 0, 360, 1)
NEAREST_PAIR = replace(SEPARATION, low=1e-3, help="")
ARRAY_SCALE = Parameter("scale", "", "Array scale", "×", 0.1, 10, log=True)
NEAREST_ANGLE = Parameter("angle", "", "Source separation", "°", 0.01, 90, log=True)
DESIGN_AXES = {
    parameter.name: parameter
    for parameter in (
        *(SNR, SNAPSHOTS, AZIMUTH, ELEVATION, NEAREST_ANGLE, NEAREST_PAIR),
        *(CORRELATION, PHASE_SPREAD, ARRAY_SCALE, DISTANCE),
    )
}
