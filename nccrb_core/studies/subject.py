"""What sweeps, targets and simulations need to know of a page's scenario."""

from collections.abc import Callable
from typing import NamedTuple, Protocol, Self

from ..bounds.kinds import Kind
from ..checks import Array
from ..costs import Budget
from ..model.scenario import AnyScenario
from ..state.design import Design
from ..state.explorer import PairSettings
from ..state.parameters import Parameter
from ..state.plots import AngleUnit
from .results.curves import Guides, Setting


class Errors(NamedTuple):
    """A bound at n values of an axis."""

    terms: Array  # (n, T): the variances that add up to the squared RMSE
    reasons: Array  # (n, T): why a term is not finite


class Search(NamedTuple):
    """Values to try for a target, and the squared RMSE that any of them gives."""

    values: Array
    variance: Callable[[Array, Kind], Array]
    whole: bool = False  # nothing lies between the values
    scenario_at: Callable[[float], AnyScenario] | None = None  # for its threshold


class Subject(Protocol):
    @property
    def source(self) -> PairSettings | Design: ...

    @property
    def unit(self) -> AngleUnit: ...

    @property
    def budget(self) -> Budget: ...

    @property
    def scenario(self) -> AnyScenario: ...

    @property
    def angular(self) -> int:
        """How many of the scenario's first unknowns make up a direction."""

    @property
    def counted(self) -> Array:
        """Which terms a target is about: those that the array can answer."""

    @property
    def shape(self) -> tuple[object, ...]:
        """Equal for subjects whose errors are of the same quantities."""

    @property
    def searched_scenario(self) -> AnyScenario:
        """Whose errors are in the subject's own quantity, for the threshold."""

    def is_surely_above_threshold(self) -> bool:
        """Told at next to no cost; False where that cannot be done."""

    def noun(self, kept: Array) -> str:
        """What the sum of these terms is the error of."""

    @property
    def settings(self) -> tuple[Setting, ...]: ...

    def has_axis(self, axis: str) -> bool: ...

    def value(self, axis: str) -> float | None:
        """Where the scenario lies on an axis; None if it is off that axis."""

    def moved(self, axis: str, value: float) -> Self: ...

    def grid(self, axis: Parameter, count: int) -> Array:
        """Evenly spread values of an axis, of those that this scenario can take."""

    def samples(self, axis: Parameter, kinds: tuple[Kind, ...]) -> Array:
        """The values at which curves are computed, the current one among them."""

    def sweep_seconds(self, axis: str, kinds: tuple[Kind, ...]) -> float: ...

    def errors(self, axis: str, values: Array, kinds: tuple[Kind, ...]) -> dict[Kind, Errors]: ...

    def guides(self, axis: str, values: Array, closed_forms: bool) -> Guides: ...

    def searches(self) -> dict[str, Search]:
        """By setting. For a "resolution", the variance is that of the separation itself."""

    def offsets(self, scenario: AnyScenario, errors: Array) -> Array:
        """Errors (trials, d, U) of the unknowns as errors in direction, in rad."""

    def squared_errors(self, scenario: AnyScenario, errors: Array) -> Array:
        """One for each trial, in the subject's unit."""

    def squared_bound(self, scenario: AnyScenario, kind: Kind, budget: Budget) -> tuple[Array, str]:
        """What `squared_errors` is held against, and why it is not finite."""
