"""The numbers of the current point."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from ...bounds.general import gain_of
from ...bounds.kinds import Kind
from ...checks import Array
from ...geometry.conventions import Find
from ...state.plots import AngleUnit
from .curves import Expected, Setting, percentiles

ON_THE_FLOOR = "floor"  # the name of a row whose error is a length there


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
    least_snapshots: int


@dataclass(frozen=True)
class Quantity:
    """One row of the results: a parameter of a source, or with no source the total."""

    source: int | None
    name: str
    unit: str  # "rad", "deg", or that of a further mode
    value: float
    variances: dict[Kind, float]  # with unknown phases, the medians
    draws: dict[Kind, Array] = field(default_factory=dict)  # the variances for each draw of them

    @property
    def gain(self) -> float:
        if self.draws:
            return float(self.gains[1])
        return float(gain_of(*(np.array(self.variances[kind]) for kind in (Kind.CRB, Kind.NC_CRB))))

    @property
    def gains(self) -> Array:
        """At 10, 50 and 90 % of the draws."""
        each = self.draws or {kind: np.array([value]) for kind, value in self.variances.items()}
        return percentiles(gain_of(each[Kind.CRB], each[Kind.NC_CRB]))


@dataclass(frozen=True)
class DesignReading:
    unit: AngleUnit
    rows: tuple[Quantity, ...]
    total: Quantity
    uncalibrated: dict[Kind, float]  # the total's variances, if there are tolerances
    reasons: dict[Kind, str]  # why the total is not finite
    remarks: tuple[str, ...]  # why any row is not
    narrower: tuple[Find, ...]  # questions that have a finite answer, if this one has none
    mirror: Literal["plane", "line", ""]  # the array's shape, if it has mirror ambiguities
    ellipses: dict[Kind, Array]  # (d, 3): both semi-axes and the first one's angle, in rad
    unresolved: tuple[Kind, int] | None  # a source whose bound exceeds its separation
    repeated_sensors: int
    least_snapshots: int
    kinds: tuple[Kind, ...]  # the bounds that can differ
    shows_gain: bool  # False if there can be none, or the symbols cannot exist


@dataclass(frozen=True)
class Ambiguity:
    """A lobe that can be taken for a source: at some angles, or else in a further mode."""

    source: int
    level: float
    angles: tuple[float, ...] = ()  # in the design's convention
    mode: str = ""
    is_mirror: bool = False  # a mirror image, which the element patterns weaken but do not remove


@dataclass(frozen=True)
class Width:
    """Of a source's beam at half power, in one unknown; inf if it never falls so far."""

    source: int
    name: str
    unit: AngleUnit
    value: float


@dataclass(frozen=True)
class Lobes:
    found: tuple[Ambiguity, ...]
    complete: bool  # False if the array is too wide for every lobe to be found
    widths: tuple[Width, ...]

    @property
    def sidelobe(self) -> float:
        """The highest among the directions; 0 if there is none."""
        return max(
            (each.level for each in self.found if not (each.mode or each.is_mirror)), default=0
        )


@dataclass(frozen=True)
class Symmetries:
    centro_symmetric: bool
    separable: bool
    shift_invariant: bool
    collinear: bool


@dataclass(frozen=True)
class ComparedDesign:
    """One of the designs that are compared. Their totals are all over the same terms."""

    name: str
    sensors: int
    aperture: float  # in wavelengths
    lobes: Lobes
    expected: dict[Kind, Expected]
    rows: tuple[Quantity, ...]
    total: Quantity


@dataclass(frozen=True)
class Tolerancing:
    """Variances of the total, each for arbitrary and for non-circular sources."""

    unit: AngleUnit
    kinds: tuple[Kind, ...]  # those that can differ
    perfect: dict[Kind, float]
    best: dict[Kind, float]
    costs: dict[str, dict[Kind, float]]  # what each tolerance adds to an uncalibrated estimate

    def floor(self, kind: Kind) -> float:
        """The variance of an uncalibrated estimate that remains at infinite SNR."""
        lost = not np.isfinite(self.perfect[kind])
        return self.perfect[kind] if lost else sum(each[kind] for each in self.costs.values())
