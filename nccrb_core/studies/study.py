"""A page's scenario as something that can be varied along an axis.

Sweeps, targets, predictions and simulations are each written once, against `Study`. A page says
how its scenario changes along an axis and what its RMSE is the error of. The rest follows here.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from ..bounds.kinds import DETERMINISTIC, Kind
from ..caching import cached_property
from ..checks import Array
from ..costs import Budget
from ..model.scenario import AnyScenario
from ..state.design import Design
from ..state.explorer import PairSettings
from ..state.hardware import ToleranceSettings
from ..state.parameters import Parameter
from ..state.plots import AngleUnit
from .accuracy import Accuracy, ErrorMetric
from .results.curves import Guides, Setting


class Errors(NamedTuple):
    """A bound at n values of an axis."""

    terms: Array  # (n, d, T): the variances that add up to the squared RMSE
    reasons: Array  # (n, d, T): why a term is not finite
    draws: Array | None = None  # (n, K, d, T): the terms for each draw of unknown phases


class Sampled(NamedTuple):
    """The bounds at the values of an axis that a plot is drawn through."""

    values: Array
    errors: dict[Kind, Errors]
    guides: Guides


@dataclass(frozen=True)
class Study(ABC):
    setup: PairSettings | Design  # the part of the document that describes the scenario
    budget: Budget
    unit: AngleUnit = "rad"
    symbols: str = "gaussian"  # the kind that predictions are for
    scored: tuple[bool, ...] = (True,)  # the terms that predictions and simulations count

    @cached_property
    @abstractmethod
    def metric(self) -> ErrorMetric: ...

    @cached_property
    @abstractmethod
    def settings(self) -> tuple[Setting, ...]:
        """Everything in which two scenarios can differ, for the labels of curves."""

    @abstractmethod
    def build(self, axis: str, values: Array, in_angles: bool) -> AnyScenario:
        """A batch with the shape of `values`, whose unknowns are angles or else μ."""

    @abstractmethod
    def value(self, axis: str) -> float | None:
        """Where the scenario lies on an axis; None if it is off that axis."""

    @abstractmethod
    def moved(self, axis: str, value: float) -> Self:
        """The study that the page would have with its setting at that value."""

    @abstractmethod
    def sweep(self, axis: Parameter, kinds: tuple[Kind, ...], closed_forms: bool) -> Sampled:
        """The bounds over an axis. Its values include the scenario's own."""

    @abstractmethod
    def sweep_seconds(self, axis: str, kinds: tuple[Kind, ...]) -> float:
        """What `sweep` costs, by the cost model."""

    def has_axis(self, axis: str) -> bool:
        return True

    def grid(self, axis: Parameter, count: int) -> Array:
        """Values spread over the part of an axis that this scenario can take."""
        return axis.grid(count)

    @cached_property
    def counted(self) -> Array:
        """(T,): which of each source's terms make up a total."""
        return np.ones(len(self.metric.names), bool)

    @property
    def wanted(self) -> Array:
        """(d,), or (1,) for all: the sources that are no interferers."""
        return np.ones(1, bool)

    @property
    def summed(self) -> Array:
        """(d or 1, T): the terms of a total."""
        return np.outer(self.wanted, self.counted)

    @property
    def kinds(self) -> tuple[Kind, ...]:
        """The deterministic bounds that can differ."""
        return DETERMINISTIC if self.setup.can_gain else (Kind.CRB,)

    @cached_property
    def least_snapshots(self) -> int:
        """The fewest in which the sources' symbols can exist."""
        return self.scenario.least_snapshots

    def at_phases(self, kind: Kind, share: float = 0.5) -> Self:
        """If the phases are unknown: with those of the draw that this share of draws beats."""
        return self

    @cached_property
    def scenario(self) -> AnyScenario:
        return self.build("snr", np.asarray(self.setup.snr), self.metric.in_angles)

    @property
    def has_tolerances(self) -> bool:
        """Tolerances act on real directions, so a study in μ alone takes the array as ideal."""
        return bool(self.setup.tolerances) and self.metric.in_angles

    def with_tolerances(self, **sizes: float) -> Self:
        """With these tolerances in place of its own. With none, the array is ideal."""
        return replace(self, setup=self.setup.changed(tolerances=ToleranceSettings(**sizes)))

    @cached_property
    def ideal(self) -> Self:
        return self.with_tolerances() if self.setup.tolerances else replace(self)

    def is_comparable(self, other: "Study") -> bool:
        """Whether both RMSEs are sums over the same quantities, and so may share a plot."""
        return self is other or (
            (self.unit, self.metric.names) == (other.unit, other.metric.names)
            and np.array_equal(self.wanted, other.wanted)
        )

    def beside(self, others: Iterable["Study"]) -> Self:
        """Scored, as its bounds are drawn, over the terms that all comparable studies can give."""
        alike = [each.counted for each in others if each is not self and each.is_comparable(self)]
        if (
            not alike
            or (shared := np.all([self.counted, *alike], axis=0)).all()
            or not shared.any()
        ):
            return self
        return replace(self, scored=tuple(shared.tolist()))

    def accuracy(self, scenario: AnyScenario, kind: Kind) -> Accuracy:
        return replace(self.metric.accuracy(scenario, kind, self.budget), counted=self.counted)

    def errors(self, axis: str, values: Array, kinds: tuple[Kind, ...]) -> dict[Kind, Errors]:
        """By the general bounds. A page overrides this where it knows a quicker way."""
        scenario = self.build(axis, values, self.metric.in_angles)
        bounds = {kind: self.metric.accuracy(scenario, kind, self.budget) for kind in kinds}
        return {kind: Errors(each.terms, each.term_reasons) for kind, each in bounds.items()}

    def variances(self, axis: str, values: Array, kind: Kind) -> Array:
        """The squared total RMSE at each value."""
        terms = self.errors(axis, values, (kind,))[kind].terms
        return np.asarray(terms.sum(axis=(1, 2), where=self.summed))

    def totals(self, kinds: tuple[Kind, ...], snr: float | None = None) -> dict[Kind, float]:
        """The squared total RMSE of the scenario itself, or of the same one at another SNR."""
        errors = self.errors(
            "snr", np.array([self.setup.snr if snr is None else snr], float), kinds
        )
        return {kind: float(each.terms.sum(where=self.summed)) for kind, each in errors.items()}
