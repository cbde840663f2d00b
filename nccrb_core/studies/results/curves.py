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


class Setting(NamedTuple):
    """One way in which two scenarios can differ: a number, or else something that `words` name."""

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
    kept: Array  # the terms of the RMSE that count: those that are ∞ all along are left out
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
    least_snapshots: int = 1  # that symbols with this covariance take, if the axis is theirs


@dataclass(frozen=True)
class Series:
    """A curve or points that are no sweep. `role` says what they stand for, and so their style."""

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
    """Where maximum likelihood leaves a bound, and its predicted RMSE up to there and beyond."""

    snr: float
    values: Array  # of SNR
    rmse: Array


@dataclass(frozen=True)
class Thresholds:
    unit: AngleUnit
    knees: dict[Kind, ThresholdCurve]
    reasons: dict[Kind, str]  # why a kind has none
