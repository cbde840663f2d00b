"""The two-source page's scenario, as its read-outs, sweeps, targets and simulations see it."""

import math
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from ..batching import wrap
from ..bounds.general import affordable_bound, gain_of
from ..bounds.kinds import DETERMINISTIC, Kind
from ..caching import cached_property
from ..checks import Array
from ..costs import Budget
from ..geometry.angles import squared_angle_between
from ..model.scenario import AnyScenario, Scenario
from ..model.tolerances import NO_TOLERANCES
from ..state.explorer import PairSettings
from ..state.model import plain_errors
from ..state.parameters import PAIR_PARAMETERS, SEPARATION, Parameter
from ..state.plots import AngleUnit
from ..threshold.ceiling import pair_ceiling
from .pair_tracks import sweep_values, swept_case
from .results.curves import Guides, Setting
from .results.readings import PairReading
from .subject import Errors, Search
from .two_sources import Case

SWEEP_POINTS = 150
# How far the search for a target goes past the sliders.
MOST_SENSORS, LEAST_SEPARATION = 1024, 1e-8


@dataclass(frozen=True)
class PairSubject:
    source: PairSettings
    unit: AngleUnit = "rad"
    budget: Budget = field(default_factory=lambda: Budget(0))
    angular = 1
    counted = np.ones(1, bool)
    shape = ()

    @cached_property
    def here(self) -> Case:
        return Case.of(self.source)

    @cached_property
    def scenario(self) -> AnyScenario:
        return self.here.scenario()

    @cached_property
    def settings(self) -> tuple[Setting, ...]:
        sliders = (
            Setting(name, self.value(name), each.symbol, each.unit)
            for name, each in PAIR_PARAMETERS.items()
        )
        return *sliders, Setting("tolerances", self.source.tolerances, words="tolerances")

    @property
    def searched_scenario(self) -> AnyScenario:
        return self._searched(self.here)

    def _searched(self, case: Case) -> AnyScenario:
        return case.scenario() if self.unit == "rad" else case.direction_scenario(NO_TOLERANCES)

    def is_surely_above_threshold(self) -> bool:
        return all(pair_ceiling(self.here.pair, nc) > 0 for nc in (False, True))

    def reading(self) -> PairReading:
        here = self.here
        variances, reasons = self._at_the_point()
        return PairReading(
            self.settings,
            {kind: math.sqrt(a + b) for kind, (a, b) in variances.items()},
            {kind: (math.sqrt(a), math.sqrt(b)) for kind, (a, b) in variances.items()},
            float(here.scale("deg")),
            float(gain_of(*(np.add(*variances[kind]) for kind in DETERMINISTIC))),
            reasons,
            float(here.effective_phase),
            float(here.reference),
        )

    def _at_the_point(self) -> tuple[dict[Kind, tuple[Array, Array]], dict[Kind, str]]:
        """Each source's variance in μ, and the reasons."""
        here = self.here
        variances = {kind: here.pair.variances(kind) for kind in DETERMINISTIC}
        return variances, {kind: here.reasons(kind).item() for kind in DETERMINISTIC}

    def noun(self, kept: Array) -> str:
        return "μ" if self.unit == "rad" else "direction"

    def has_axis(self, axis: str) -> bool:
        return True

    def value(self, axis: str) -> float:
        return float(getattr(self.here, axis))

    def moved(self, axis: str, value: float) -> Self:
        with plain_errors():
            return replace(self, source=self.source.changed(**{axis: value}))

    def grid(self, axis: Parameter, count: int) -> Array:
        return axis.grid(count)

    def samples(self, axis: Parameter, kinds: tuple[Kind, ...]) -> Array:
        return sweep_values(self.here, axis, SWEEP_POINTS)

    def sweep_seconds(self, axis: str, kinds: tuple[Kind, ...]) -> float:
        return 0

    def errors(self, axis: str, values: Array, kinds: tuple[Kind, ...]) -> dict[Kind, Errors]:
        case = self._along(axis, values)
        scale = case.scale(self.unit) ** 2
        return {
            kind: Errors((case.pair.trace(kind) * scale)[:, None], case.reasons(kind)[:, None])
            for kind in kinds
        }

    def guides(self, axis: str, values: Array, closed_forms: bool) -> Guides:
        case = self._along(axis, values)
        alone = case.floor(self.unit) + np.zeros(values.shape)
        if not closed_forms:
            return Guides(alone)
        return Guides(alone, *case.series(self.unit))

    def searches(self) -> dict[str, Search]:
        def search(axis: str, values: Array, whole: bool = False) -> Search:
            return Search(
                values,
                lambda x, kind: self.errors(axis, x, (kind,))[kind].terms[:, 0],
                whole,
                lambda value: self._searched(Case.of(self.source, **{axis: value})),
            )

        def of_separation(values: Array, kind: Kind) -> Array:
            # A coherent pair in phase can have a sharp distance while neither has a place.
            pair = self._along("separation", values).pair
            return np.maximum(pair.separation_variance(kind), np.maximum(*pair.variances(kind)))

        separations = sweep_values(self.here, SEPARATION, 400)
        separations = np.union1d(np.geomspace(LEAST_SEPARATION, separations[0], 40), separations)
        return {
            "sensors": search("sensors", np.arange(2.0, MOST_SENSORS + 1), whole=True),
            "separation": search("separation", separations),
            "resolution": Search(separations, of_separation),
        }

    def offsets(self, scenario: AnyScenario, errors: Array) -> Array:
        return errors

    def squared_errors(self, scenario: AnyScenario, errors: Array) -> Array:
        assert isinstance(scenario, Scenario)
        if self.unit == "rad":
            return np.asarray((errors**2).sum(axis=(1, 2)))
        # The estimator's own answer lies within ±π, whatever alias of it is nearest the truth.
        estimates = wrap(scenario.mu + errors)
        return np.asarray(squared_angle_between(scenario.mu, estimates).sum(axis=1))

    def squared_bound(self, scenario: AnyScenario, kind: Kind, budget: Budget) -> tuple[Array, str]:
        bound = affordable_bound(scenario, kind, budget)
        return bound.trace * self.here.scale(self.unit) ** 2, bound.reason

    def _along(self, axis: str, values: Array) -> Case:
        """The last one is kept, since a sweep's guides share most of its work."""
        last: tuple[Array, Case] | None = vars(self).get("_last")
        if last is None or last[0] is not values:
            last = vars(self)["_last"] = values, swept_case(self.source, axis, values)
        return last[1]
