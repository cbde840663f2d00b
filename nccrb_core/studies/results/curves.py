"""Bounds along an axis."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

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


def percentiles(draws: Array) -> Array:
    """(3, ...): the values at 10, 50 and 90 % along the last axis."""
    places = np.rint(np.array([0.1, 0.5, 0.9]) * (draws.shape[-1] - 1)).astype(int)
    return np.moveaxis(np.sort(draws)[..., places], -1, 0)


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
    gain: Array  # NaN where there are too few snapshots for the symbols to exist
    reasons: dict[Kind, Array]  # why a curve has no value at each point, or ""; empty if all have
    kept: Array  # (d, T): the terms of the RMSE, without those that are ∞ all along the axis
    guides: Guides
    label: tuple[Setting, ...] = ()  # what sets it apart from the other sweeps of its plot
    # With unknown phases, the curves at 10 and 90 % (2, n), by kind or "gain".
    ranges: dict[str, Array] = field(default_factory=dict)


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
    least_snapshots: int = 1  # that the symbols of the page's own scenario need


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
class PredictedCurve:
    """The predicted RMSE of maximum likelihood, at the SNRs where it lies above its bound."""

    kind: Kind
    threshold: float | None  # inf if the error is over twice the bound at any SNR
    values: Array  # of SNR
    rmse: Array
    label: tuple[Setting, ...] = ()  # that of its sweep


@dataclass(frozen=True)
class Expected:
    """What maximum likelihood gets at one SNR, or the `reason` why that is not known."""

    rmse: float = math.nan
    bound: float = math.nan  # with tolerances, the uncalibrated error
    threshold: float | None = None
    is_below: bool = False  # whether the bound is out of reach
    snr: float = math.nan
    reason: str = ""


@dataclass(frozen=True)
class Predictions:
    unit: AngleUnit
    curves: tuple[PredictedCurve, ...]
    here: dict[Kind, Expected] = field(default_factory=dict)  # of the page's own scenario
    missing: tuple[tuple[Kind, tuple[Setting, ...], str], ...] = ()  # curves, and why there is none
