"""What targets, simulations and the optimiser find."""

from dataclasses import dataclass

from ...bounds.kinds import Kind
from ...checks import Array
from ...estimation.monte_carlo import Simulation as Simulation
from ...state.design import Design
from ...state.explorer import PairSettings
from ...state.parameters import Parameter
from ...state.plots import AngleUnit, SimulationSettings
from ...threshold.predictor import FEWEST_SENSORS as FEWEST_SENSORS
from ...threshold.reaching import rounded_up as rounded_up
from .curves import Expected, Setting
from .readings import Quantity


@dataclass(frozen=True)
class Least:
    """The least value of a setting at which the bound reaches a target."""

    first: float | None = None
    tried: tuple[float, float] | None = None  # None if the answer is exact for any value
    complete: bool = True  # False if some values needed more digits than could be afforded


@dataclass(frozen=True)
class Advice:
    """The least value at which maximum likelihood reaches a target, or the `reason` for none."""

    by_bound: Least | None
    value: float | None = None
    reason: str = ""
    applicable: bool = False  # whether the page can take that value
    is_lowest: bool = False  # whether no lower value was tried
    of_bound: float | None = None  # the value to apply in its place, for a model with no prediction


@dataclass(frozen=True)
class Answers:
    target: float
    unit: AngleUnit
    noun: str
    setup: PairSettings | Design
    found: dict[str, dict[Kind, Advice]]  # by the setting, and by the bounds that can differ
    limits: dict[str, dict[Kind, Least]]  # of resolution, which the bounds alone define
    unpredicted: str = ""  # why the bound's answers are all that there is


@dataclass(frozen=True)
class EstimatorRun:
    name: str
    title: str
    method: str
    kind: Kind
    results: tuple[Simulation | None, ...]  # at each point; the page's own scenario comes first
    too_few: tuple[bool | None, ...]  # None until a point has all its trials
    obstacles: tuple[str, ...]  # why there is no result
    cloud: Array  # (trials, d, 1 or 2): some errors in direction, at the page's own scenario


@dataclass(frozen=True)
class Run:
    axis: Parameter
    unit: AngleUnit
    values: tuple[float | None, ...]  # the first is None if the scenario lies on no curve
    labels: tuple[tuple[Setting, ...], ...]  # of the curve that each point belongs to
    estimators: tuple[EstimatorRun, ...]
    trials: int  # at the page's own scenario
    alternative: str  # the title of an estimator that applies, if a chosen one does not
    settings: SimulationSettings
    toleranced: bool  # the points are then compared with the uncalibrated error
    only: str = ""  # the angle that errors are of, if the plot's other curves lack the second


@dataclass(frozen=True)
class Performance:
    """Of an array before or after the optimiser."""

    design: Design
    total: Quantity
    averaged_rmse: float | None  # over the search's draws, if it has several
    sidelobe: float  # 0 if the main lobe covers every direction
    expected: Expected | None  # once the search is finished
    over_sector: bool = False  # whether the sidelobe is for a source anywhere in its sector


@dataclass(frozen=True)
class Improvement:
    bound: Kind
    before: Performance
    after: Performance
    finished: bool
