"""The two-source case at a point, along a sweep or over a map."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .. import closed_forms
from ..batching import wrap
from ..bounds.general import gain_of
from ..bounds.kinds import Kind
from ..bounds.pair import Pair
from ..checks import EPS, Array
from ..directions import DirectionScenario
from ..elements import Tolerances
from ..scenario import Scenario
from ..state.explorer import PairSettings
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

    @classmethod
    def of(cls, settings: PairSettings, **varied: Any) -> "Case":
        values = vars(settings) | varied
        del values["tolerances"]
        if isinstance(values["reference"], str):
            values["reference"] = (values["sensors"] - 1) / 2
        return cls(**{name: np.float64(value) for name, value in values.items()})  # type: ignore[arg-type]

    @cached_property
    def effective_phase(self) -> Array:
        """Δφ + δΔμ: the phase separation as seen from the array's centroid."""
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
        return np.asarray(10 ** (-self.snr / 10))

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
        )

    def scale(self, unit: AngleUnit) -> Array:
        """From μ to `unit`: both sources are equally far from broadside."""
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

    def floor(self, unit: AngleUnit = "rad") -> Array:
        """The RMSE if each source were alone."""
        alone = closed_forms.single_source_uniform(
            self.sensors[..., None, None], self.effective_snr
        )
        return np.asarray(np.sqrt(alone.sum(axis=(-2, -1))) * self.scale(unit))

    def series_rmse(self, kind: Kind, unit: AngleUnit = "rad") -> Array:
        """Theorem 4 or 3; NaN where it does not hold."""
        form = closed_forms.close_pair_crb if kind is Kind.CRB else closed_forms.close_pair_nc_crb
        series = np.sqrt(form(*self._series_arguments, self.effective_snr)) * self.scale(unit)
        return self._where_it_holds(series, self.rmse(kind, unit))

    def series_gain(self) -> Array:
        series = closed_forms.close_pair_gain(*self._series_arguments)
        return self._where_it_holds(np.where(series >= 1, series, np.nan), self.gain)

    @property
    def _series_arguments(self) -> tuple[Array, Array, Array, Array]:
        return self.sensors, self.separation, self.effective_phase, self.correlation

    def _where_it_holds(self, series: Array, exact: Array) -> Array:
        with np.errstate(invalid="ignore"):
            close = np.abs(series / exact - 1) <= SERIES_TOLERANCE
        return np.where(close & (self.sensors * self.separation <= SERIES_REACH), series, np.nan)

    def reasons(self, kind: Kind) -> Array:
        """Why the bound is infinite at each point, and "" where it is not."""
        two = "2 sensors separate at most 1 arbitrary source"
        if kind is Kind.NC_CRB:
            two = "2 sensors cannot separate sources that are coherent or in phase"
        three = "3 sensors cannot separate coherent sources that are in phase"
        choice = np.isinf(self.pair.trace(kind)) * np.where(self.sensors == 2, 1, 2)
        return np.asarray(np.array(["", two, three], object)[choice], object)

    def scenario(self) -> Scenario:
        """The same case, at a single point, for the general functions."""
        first, second = self.powers
        cross = self.correlation * np.sqrt(first * second)
        return Scenario(
            (np.arange(int(self.sensors)) - (self.sensors - 1) / 2 + self.reference)[:, None],
            self.separation * np.array([[-0.5], [0.5]]),
            [0, float(self.phase)],
            [[first, cross], [cross, second]],
            self.snapshots,
            self.noise_power,
        )

    def direction_scenario(self, tolerances: Tolerances) -> DirectionScenario:
        """On a line along y, so that the azimuth is θ. All but M may be arrays."""
        (first, second), count = self.powers, int(self.sensors)
        cross = self.correlation * np.sqrt(first * second)
        entries = np.stack(np.broadcast_arrays(first, cross, cross, second), axis=-1)
        along = np.arange(count) - (count - 1) / 2 + self.reference[..., None]
        theta = np.degrees(np.arcsin(self.separation / (2 * np.pi)))
        return DirectionScenario(
            along[..., None] * [0, 1, 0],
            theta[..., None, None] * [[-1, 0], [1, 0]],
            self.phase[..., None] * [0, 1],
            entries.reshape(*entries.shape[:-1], 2, 2),
            self.snapshots,
            self.noise_power,
            "azimuth",
            tolerances=tolerances,
        )
