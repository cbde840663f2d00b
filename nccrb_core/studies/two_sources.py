"""The two-source case at a point, along a sweep or over a map."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import closed_forms
from ..batching import wrap
from ..bounds.general import gain_of
from ..bounds.kinds import Kind
from ..bounds.pair import Moments, Pair
from ..caching import cached_property
from ..checks import EPS, Array
from ..model.directions import DirectionScenario
from ..model.scenario import Scenario
from ..model.tolerances import Tolerances
from ..state.explorer import PairSettings
from ..state.parameters import PAIR_PARAMETERS
from ..state.plots import AngleUnit

# A series is drawn where M·Δμ is small and it is this close to the exact value.
SERIES_REACH = 3.0
SERIES_TOLERANCE = 0.05


@dataclass(frozen=True)
class Case:
    """The settings as numbers, of which some may be arrays that broadcast."""

    sensors: Array
    separation: Array
    phase: Array
    correlation: Array
    reference: Array
    snr: Array
    snapshots: Array
    power_ratio: Array
    known_moments: Moments | None = None  # of `sensors` and `separation`, if they are at hand

    @classmethod
    def of(cls, settings: PairSettings, **varied: Any) -> "Case":
        values = {name: getattr(settings, name) for name in PAIR_PARAMETERS} | varied
        if isinstance(values["reference"], str):
            values["reference"] = (values["sensors"] - 1) / 2
        numbers: dict[str, Any] = {n: np.asarray(value, float)[()] for n, value in values.items()}
        return cls(**numbers)

    @cached_property
    def effective_phase(self) -> Array:
        """Δφ + δΔμ: the phase separation as seen from the array's centroid."""
        if not self.reference.ndim and not self.reference:
            return self.phase
        # A sum within rounding of a multiple of π is made exact, as the gain vanishes there.
        shift = self.reference * self.separation
        total = self.phase + shift
        rest = wrap(total, np.pi)
        cancelled = np.abs(rest) <= 2 * EPS * (np.abs(self.phase) + np.abs(shift))
        return np.asarray(np.where(cancelled, total - rest, total))

    @property
    def powers(self) -> tuple[Array, Array]:
        ratio = 10 ** (self.power_ratio / 10)
        return 2 * ratio / (1 + ratio), 2 / (1 + ratio)

    @property
    def noise_power(self) -> Array:
        power: Array = 10 ** (-self.snr / 10)
        return power

    @cached_property
    def pair(self) -> Pair:
        (first, second), noise = self.powers, self.noise_power
        return Pair(
            self.sensors,
            self.separation,
            self.effective_phase,
            self.correlation,
            (first / noise, second / noise),
            self.snapshots,
            self.known_moments,
        )

    def scale(self, unit: AngleUnit) -> Array:
        """The factor from an error in μ to one in `unit`, which is the same for both sources."""
        if unit == "rad":
            return np.ones(())
        return np.asarray(np.degrees(1 / np.sqrt(np.pi**2 - (self.separation / 2) ** 2)))

    def rmse(self, kind: Kind, unit: AngleUnit = "rad") -> Array:
        return np.asarray(np.sqrt(self.pair.trace(kind)) * self.scale(unit))

    @cached_property
    def gain(self) -> Array:
        """Over every varied axis, also those (SNR, N) that the gain does not depend on."""
        return gain_of(self.pair.trace(Kind.CRB), self.pair.trace(Kind.NC_CRB))

    @cached_property
    def effective_snr(self) -> Array:
        return np.stack(np.broadcast_arrays(*(self.snapshots * s for s in self.pair.snr)), axis=-1)

    def rmse_alone(self, unit: AngleUnit = "rad") -> Array:
        """The RMSE if each source were alone."""
        alone = 6 * self._noise / (self.sensors * (self.sensors**2 - 1))
        return np.asarray(np.sqrt(alone) * self.scale(unit))

    @cached_property
    def _noise(self) -> Array:
        """Σ σ²/(N P) over both sources."""
        first, second = self.pair.snr
        return np.asarray((1 / first + 1 / second) / self.snapshots)

    def series(self, unit: AngleUnit = "rad") -> tuple[dict[Kind, Array], Array]:
        """The RMSE by Theorems 4 and 3, and their gain; each NaN where it does not hold."""
        arbitrary, noncircular = closed_forms.series_information(
            self.sensors, self.separation, self.effective_phase, self.correlation
        )
        near, scale = self.sensors * self.separation <= SERIES_REACH, self.scale(unit)

        def where_valid(series: Array, exact: Array) -> Array:
            return np.where(near & (np.abs(series / exact - 1) <= SERIES_TOLERANCE), series, np.nan)

        with np.errstate(divide="ignore", invalid="ignore"):
            rmse = {
                kind: where_valid(np.sqrt(self._noise / each), np.sqrt(self.pair.trace(kind)))
                * scale
                for kind, each in ((Kind.CRB, arbitrary), (Kind.NC_CRB, noncircular))
            }
            gain = noncircular / arbitrary
            return rmse, where_valid(np.where(gain >= 1, gain, np.nan), self.gain)

    def reasons(self, kind: Kind) -> Array:
        """Why the bound is infinite at each point, and "" where it is not."""
        infinite = np.isinf(self.pair.trace(kind))
        if not infinite.any():
            return np.zeros(infinite.shape, "U1")
        two = "2 sensors separate at most 1 arbitrary source"
        if kind is Kind.NC_CRB:
            two = "2 sensors cannot separate sources that are coherent or in phase"
        three = "3 sensors cannot separate coherent sources that are in phase"
        choice = infinite * np.where(self.sensors == 2, 1, 2)
        return np.asarray(np.array(["", two, three], object)[choice], object)

    def scenario(self) -> Scenario:
        """The same case for the general functions, with μ unknown. All but M may be arrays."""
        mu = self.separation[..., None, None] * [[-0.5], [0.5]]
        return Scenario(self._positions, mu, *self._signals)

    def direction_scenario(self, tolerances: Tolerances) -> DirectionScenario:
        """Likewise with θ unknown. The line lies along y, so that θ is the azimuth."""
        theta = np.degrees(np.arcsin(self.separation / (2 * np.pi)))
        directions = theta[..., None, None] * [[-1, 0], [1, 0]]
        return DirectionScenario(
            self._positions * [0, 1, 0],
            directions,
            *self._signals,
            "azimuth",
            tolerances=tolerances,
        )

    @property
    def _positions(self) -> Array:
        centred = np.arange(int(self.sensors)) - (self.sensors - 1) / 2
        return np.asarray(centred + self.reference[..., None])[..., None]

    @property
    def _signals(self) -> tuple[Array, Array, Array, Array]:
        """A scenario's phases, covariance, snapshots and noise power."""
        first, second = self.powers
        cross = self.correlation * np.sqrt(first * second)
        entries = np.stack(np.broadcast_arrays(first, cross, cross, second), axis=-1)
        covariance = entries.reshape(*entries.shape[:-1], 2, 2)
        return self.phase[..., None] * [0, 1], covariance, self.snapshots, self.noise_power
