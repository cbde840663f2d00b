"""The two-source case with tolerances, for which there is no closed form."""

from dataclasses import dataclass, replace

import numpy as np

from .. import costs
from ..bounds.general import affordable_bound
from ..bounds.kinds import DETERMINISTIC, UNCALIBRATED, Kind
from ..caching import cached_property
from ..checks import Array
from ..costs import Budget
from ..model.directions import DirectionScenario
from ..model.scenario import AnyScenario
from ..state.explorer import PairSettings
from ..state.parameters import PAIR_PARAMETERS, SEPARATION, Parameter
from ..state.plots import AngleUnit
from .accuracy import SQUARE_DEGREES
from .pair_subject import PairSubject
from .pair_tracks import sweep_values
from .results.curves import Guides
from .subject import Errors, Search
from .two_sources import Case

SWEEP_POINTS, SENSOR_COUNTS = 50, 20


def pair_subject(settings: PairSettings, unit: AngleUnit, budget: Budget) -> PairSubject:
    return (RealPair if settings.tolerances else PairSubject)(settings, unit, budget)


@dataclass(frozen=True)
class RealPair(PairSubject):
    @cached_property
    def scenario(self) -> DirectionScenario:
        return self._scenario(self.here)

    def _scenario(self, case: Case) -> DirectionScenario:
        return case.direction_scenario(self.source.tolerances.in_core())

    def _at_the_point(self) -> tuple[dict[Kind, tuple[Array, Array]], dict[Kind, str]]:
        kinds = DETERMINISTIC + UNCALIBRATED
        bounds = {kind: affordable_bound(self.scenario, kind, self.budget) for kind in kinds}
        rate = np.pi**2 - self.here.separation**2 / 4
        variances = {
            k: (b.variances[0, 0] * rate, b.variances[1, 0] * rate) for k, b in bounds.items()
        }
        return variances, {kind: bounds[kind].reason for kind in DETERMINISTIC}

    def samples(self, axis: Parameter, kinds: tuple[Kind, ...]) -> Array:
        if axis.name != "sensors":
            return sweep_values(self.here, axis, SWEEP_POINTS)
        counts = np.union1d(replace(axis, log=True).grid(SENSOR_COUNTS), self.here.sensors)
        return np.asarray(counts[(counts >= axis.low) & (counts <= axis.high)])

    def sweep_seconds(self, axis: str, kinds: tuple[Kind, ...]) -> float:
        if axis == "sensors":
            return SENSOR_COUNTS * costs.seconds(400)
        count = len(self.samples(PAIR_PARAMETERS[axis], kinds))
        return count * costs.tolerances(self.source.sensors, self.source.sensors, 2, 1)

    def errors(self, axis: str, values: Array, kinds: tuple[Kind, ...]) -> dict[Kind, Errors]:
        # A batch has one number of sensors.
        pieces = values if axis == "sensors" else [values]
        cases = [Case.of(self.source, **{axis: piece}) for piece in pieces]
        scenarios, found = [self._scenario(case) for case in cases], {}
        for kind in kinds:
            bounds = [affordable_bound(each, kind, self.budget) for each in scenarios]
            terms = [
                each.trace * self._scale(case) for each, case in zip(bounds, cases, strict=True)
            ]
            reasons = [each.reasons[..., 0, 0] for each in bounds]
            found[kind] = Errors(
                np.hstack(terms)[:, None], np.hstack(reasons).astype(object)[:, None]
            )
        return found

    def _scale(self, case: Case) -> Array:
        """From a variance of θ in rad² to the unit."""
        return np.asarray(
            np.pi**2 - case.separation**2 / 4 if self.unit == "rad" else SQUARE_DEGREES
        )

    def guides(self, axis: str, values: Array, closed_forms: bool) -> Guides:
        return Guides()

    def searches(self) -> dict[str, Search]:
        ideal, counts = super().searches(), replace(PAIR_PARAMETERS["sensors"], log=True)
        return {
            "sensors": ideal["sensors"]._replace(values=counts.grid(60)),
            "separation": ideal["separation"]._replace(
                values=replace(SEPARATION, low=1e-3).grid(80)
            ),
        }

    def squared_errors(self, scenario: AnyScenario, errors: Array) -> Array:
        assert isinstance(scenario, DirectionScenario)
        true = np.radians(scenario.directions_deg[:, :1])
        sines = np.sin(true), np.sin(true + errors)
        if self.unit == "rad":  # μ = ±π are one and the same
            misses = np.angle(np.exp(1j * np.pi * (sines[1] - sines[0])))
        else:
            misses = np.degrees(np.arcsin(sines[1]) - true)
        return np.asarray((misses**2).sum(axis=(1, 2)))

    def squared_bound(self, scenario: AnyScenario, kind: Kind, budget: Budget) -> tuple[Array, str]:
        bound = affordable_bound(scenario, kind, budget)
        return bound.trace * self._scale(self.here), bound.reason
