"""What targets, simulations and the optimiser find."""

from dataclasses import dataclass

from ...bounds.kinds import Kind
from ...checks import Array
from ...estimation.monte_carlo import Simulation as Simulation
from ...state.design import Design
from ...state.parameters import Parameter
from ...state.plots import AngleUnit
from .readings import Quantity, Tolerancing


@dataclass(frozen=True)
class Least:
    """The least value of a setting that reaches a target.

    The bounds are not monotonic, so some values above `first` may fail again.
    """

    first: float | None = None
    steady: float | None = None  # from here on, every value that was tried succeeds
    tried: tuple[float, float] | None = None  # None if the answer is exact for any value
    complete: bool = True  # False if some values needed more digits than could be afforded
    by_bound: float | None = None  # what the bound alone says, if the threshold asks for more
    checked: bool = True  # False if no threshold can be predicted at `first`


@dataclass(frozen=True)
class Answer:
    """What one setting must be, for arbitrary and for non-circular sources."""

    setting: str
    least: dict[Kind, Least]


@dataclass(frozen=True)
class Answers:
    target: float
    unit: AngleUnit
    noun: str
    found: tuple[Answer, ...]
    no_threshold: str  # why the answers could not be checked against the threshold
    tolerancing: Tolerancing | None
    uncalibrated: tuple[Answer, ...]  # the SNR, and the share of the tolerances that may remain


@dataclass(frozen=True)
class EstimatorRun:
    title: str
    method: str
    kind: Kind
    results: tuple[Simulation | None, ...]  # at each value; the page's own scenario comes first
    obstacles: tuple[str, ...]  # why there is no result
    cloud: Array  # (trials, d, 1 or 2): some errors in direction, at the page's own scenario


@dataclass(frozen=True)
class Run:
    axis: Parameter
    unit: AngleUnit
    values: tuple[float | None, ...]  # the first is None if the scenario lies off the axis
    estimators: tuple[EstimatorRun, ...]
    trials: int  # at the page's own scenario
    likelihood_applies: bool
    toleranced: bool  # the points are then compared with the uncalibrated error


@dataclass(frozen=True)
class Performance:
    """Of an array before or after the optimiser."""

    design: Design
    total: Quantity
    averaged_rmse: float | None  # over the search's draws, if it has several
    sidelobe: float  # 0 if the main lobe covers every direction
    over_sector: bool = False  # whether that is for a source anywhere in its sector


@dataclass(frozen=True)
class Improvement:
    bound: Kind
    before: Performance
    after: Performance
    finished: bool
