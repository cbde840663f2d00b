"""Bounds along an axis."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import NamedTuple

from ...bounds.kinds import Kind
from ...checks import Array
from ...state.design import Design
from ...state.explorer import PairSettings
from ...state.parameters import Parameter
from ...state.plots import AngleUnit

NAMES = {
    Kind.CRB: "CRB",
    Kind.NC_CRB: "NC CRB",
    Kind.STOCHASTIC_CRB: "Stochastic CRB",
    Kind.STOCHASTIC_NC_CRB: "Stochastic NC CRB",
    Kind.UNCALIBRATED: "Uncalibrated",
    Kind.NC_UNCALIBRATED: "Uncalibrated NC",
}


class Setting(NamedTuple):
    """One way in which two scenarios can differ. A value that is no number is named by `words`."""

    name: str
    value: Hashable
    symbol: str = ""
    unit: str = ""
    words: str = ""


@dataclass(frozen=True)
class Guides:
    """Curves from the paper's formulas. A series is NaN where it does not hold."""

    alone: Array | None = None
    series: dict[Kind, Array] = field(default_factory=dict)
    series_gain: Array | None = None


@dataclass(frozen=True)
class Sweep:
    setup: PairSettings | Design
    settings: tuple[Setting, ...]
    values: Array
    rmse: dict[Kind, Array]
    gain: Array
    reasons: dict[Kind, Array]  # why a curve has no value at each point, or ""; empty if all have
    kept: Array  # (d, T): the terms of the RMSE, without those that are ∞ all along the axis
    guides: Guides
    label: tuple[Setting, ...] = ()  # what sets it apart from the other sweeps of its plot


@dataclass(frozen=True)
class Curves:
    """All that the RMSE plot and the gain plot show."""

    axis: Parameter  # with the range and scale that are on show
    unit: AngleUnit
    noun: str  # what the RMSE is of
    members: tuple[Sweep, ...]  # one, unless there is a family
    pinned: tuple[Sweep, ...]
    current: float | None
    own: tuple[Setting, ...]  # which member of the family the page's own scenario would be
    remarks: tuple[str, ...] = ()
    least_snapshots: int = 1  # the rank of the covariance, if the axis is the number of snapshots


@dataclass(frozen=True)
class Series:
    """A curve or points other than a bound's sweep. `role` chooses their style."""

    name: str
    role: str
    x: Array
    y: Array
    marker: str | None = None
    intervals: Array | None = None  # (n, 2)
    notes: tuple[str, ...] = ()


class Sparklines(NamedTuple):
    values: dict[str, Array]  # along each slider
    traces: Array  # (2, n): of the CRB and of the NC CRB up to a factor, slider after slider


@dataclass(frozen=True)
class ThresholdCurve:
    """The threshold SNR of maximum likelihood, and its predicted RMSE around that SNR."""

    snr: float
    values: Array  # of SNR
    rmse: Array


@dataclass(frozen=True)
class Thresholds:
    unit: AngleUnit
    curves: dict[Kind, ThresholdCurve]
    reasons: dict[Kind, str]  # why a kind has none
