"""The numbers of the current point."""

from dataclasses import dataclass

import numpy as np

from ...bounds.general import gain_of
from ...bounds.kinds import Kind
from ...checks import Array
from ...state.plots import AngleUnit
from .curves import Setting


@dataclass(frozen=True)
class PairReading:
    settings: tuple[Setting, ...]
    rmse: dict[Kind, float]  # in rad
    per_source: dict[Kind, tuple[float, float]]
    degrees_per_rad: float
    gain: float
    reasons: dict[Kind, str]
    effective_phase: float
    reference: float


@dataclass(frozen=True)
class Quantity:
    """One row of the results: a parameter of a source, or with no source the total."""

    source: int | None
    name: str
    unit: str  # "rad" or "deg"
    value: float
    variances: dict[Kind, float]

    @property
    def gain(self) -> float:
        return float(gain_of(*(np.asarray(self.variances[k]) for k in (Kind.CRB, Kind.NC_CRB))))


@dataclass(frozen=True)
class DesignReading:
    rows: dict[AngleUnit, tuple[Quantity, ...]]
    totals: dict[AngleUnit, Quantity]
    has_degrees: bool
    reasons: dict[Kind, str]
    without_angles: tuple[str, ...]  # why some angle has no finite bound, though its μ has
    ellipses: dict[Kind, Array]  # (d, 3): two deviations in μ, and the first one's angle in rad
    unresolved: tuple[Kind, int] | None  # a source whose bound exceeds its separation
    repeated_sensors: int
    least_snapshots: int


@dataclass(frozen=True)
class Ambiguity:
    """A lobe that can be taken for a source: at some angles, or else in a further mode."""

    source: int
    level: float
    angles: tuple[float, ...] = ()
    mode: str = ""


@dataclass(frozen=True)
class Lobes:
    found: tuple[Ambiguity, ...]
    complete: bool  # False if the array is too wide for every lobe to be found


@dataclass(frozen=True)
class Symmetries:
    centro_symmetric: bool
    separable: bool
    shift_invariant: bool
    collinear: bool
