"""The two-source case at a point, along a sweep or over a map."""

import itertools
import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .. import closed_forms
from ..batching import wrap
from ..bounds.general import gain_of
from ..bounds.kinds import DETERMINISTIC, Kind
from ..bounds.pair import Pair
from ..checks import EPS, Array
from ..scenario import Scenario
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

    @classmethod
    def of(cls, settings: PairSettings, **varied: Any) -> "Case":
        values = vars(settings) | varied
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


@dataclass(frozen=True)
class Sweep:
    values: Array
    case: Case
    unit: AngleUnit
    kinds: tuple[Kind, ...]

    @property
    def gain(self) -> Array:
        return self.case.gain

    def rmse(self, kind: Kind) -> Array:
        return self.case.rmse(kind, self.unit)

    def reasons(self, kind: Kind) -> Array:
        return self.case.reasons(kind)


def sweep(
    settings: PairSettings,
    name: str,
    points: int = 200,
    unit: AngleUnit = "rad",
    kinds: tuple[Kind, ...] = DETERMINISTIC,
) -> Sweep:
    values = _sweep_values(Case.of(settings), name, points)
    return Sweep(values, Case.of(settings, **{name: values}), unit, kinds)


def along_every_slider(settings: PairSettings, points: int) -> dict[str, tuple[Array, Array]]:
    """Each parameter's values, and the traces (2, n) of the CRB and the NC CRB along them."""
    here, curves = Case.of(settings), dict[str, tuple[Array, Array]]()
    # The sweeps that keep M and Δμ share their costly part, and go in one batch.
    for names in (["sensors"], ["separation"], list(PAIR_PARAMETERS)[2:]):
        values = [_sweep_values(here, name, points) for name in names]
        ends = np.cumsum([0, *map(len, values)]).tolist()
        spans = [slice(start, end) for start, end in itertools.pairwise(ends)]
        varied = {name: np.full(ends[-1], getattr(here, name)) for name in names}
        for name, span, own in zip(names, spans, values, strict=True):
            varied[name][span] = own
        pair = Case.of(settings, **varied).pair
        traces = np.array([pair.trace(kind) for kind in DETERMINISTIC])
        curves |= {
            name: (own, traces[:, span])
            for name, span, own in zip(names, spans, values, strict=True)
        }
    return curves


def _sweep_values(here: Case, name: str, points: int) -> Array:
    """One parameter over its whole range: about `points` values, and more where it is needed."""
    parameter = PAIR_PARAMETERS[name]
    parts = [parameter.grid(128 if name == "sensors" else points), getattr(here, name)[None]]
    if name == "correlation":
        nearly_one = 1 - 0.1 * 1e-10 ** np.linspace(0, 1, points // 5)
        parts += [nearly_one, -nearly_one]
    elif name == "separation":
        # The sidelobes make the bounds ripple with a period of 2π/M.
        count = int(here.sensors) * points // 50
        parts.append(np.arange(1, count) * np.pi / count)
        parts.append(_around_alignments(here, name, here.phase, here.reference, points))
    elif name == "phase":
        shift = here.reference * here.separation
        parts.append(_around_alignments(here, name, shift, np.ones(()), points))
    elif name == "reference":
        parts.append(_around_alignments(here, name, here.phase, here.separation, points))
    values = np.unique(np.concatenate(parts))
    return np.asarray(values[(values >= parameter.low) & (values <= parameter.high)])


def _around_alignments(here: Case, name: str, start: Array, slope: Array, points: int) -> Array:
    """Values x that crowd wherever the effective phase, start + slope·x, is a multiple of π.

    The bounds peak there, over a width of about M·Δμ/10.
    """
    if abs(slope) < 1e-9:
        return np.empty(0)
    parameter = PAIR_PARAMETERS[name]
    low, high = sorted((start + slope * end) / np.pi for end in (parameter.low, parameter.high))
    peaks = (np.arange(math.floor(low), math.ceil(high) + 1)[:, None] * np.pi - start) / slope
    separation = np.maximum(peaks, parameter.low) if name == "separation" else here.separation
    count = int(np.clip(1.5 * points / len(peaks), points // 25, points / 6))
    nearest = np.minimum(here.sensors * separation / 50, np.pi / 2 / count)
    offsets = np.pi / 2 * (nearest / (np.pi / 2)) ** np.linspace(0, 1, count) / slope
    return np.concatenate([peaks, peaks + offsets, peaks - offsets[..., 1:]], axis=None)
