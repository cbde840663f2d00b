"""The two-source page's scenario as a `Study`.

An ideal array has exact formulas that cost O(1) a point. With tolerances there are none, so the
general bounds are used, on fewer points.
"""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from .. import costs
from ..bounds.general import gain_of
from ..bounds.kinds import DETERMINISTIC, UNCALIBRATED, Kind
from ..caching import cached_property
from ..checks import Array
from ..model.scenario import AnyScenario
from ..state.explorer import PairSettings
from ..state.model import plain_errors
from ..state.parameters import PAIR_PARAMETERS, Parameter
from ..threshold.ceiling import is_surely_above
from .accuracy import ErrorMetric
from .pair_tracks import sweep_values, swept_case
from .results.curves import Guides, Setting
from .results.readings import PairReading
from .study import Errors, Sampled, Study
from .two_sources import Case

SWEEP_POINTS = 150
# With tolerances: along most axes, and along the number of sensors.
COARSE_POINTS, SENSOR_COUNTS = 50, 20


@dataclass(frozen=True)
class PairStudy(Study):
    setup: PairSettings

    @cached_property
    def case(self) -> Case:
        return Case.of(self.setup)

    @cached_property
    def metric(self) -> ErrorMetric:
        return ErrorMetric(self.unit, bool(self.setup.tolerances), ("direction",), 1)

    @cached_property
    def settings(self) -> tuple[Setting, ...]:
        sliders = (
            Setting(name, self.value(name), each.symbol, each.unit)
            for name, each in PAIR_PARAMETERS.items()
        )
        return *sliders, Setting("tolerances", self.setup.tolerances, words="tolerances")

    def build(self, axis: str, values: Array, in_angles: bool) -> AnyScenario:
        """The number of sensors takes a single value, as a batch has arrays of one size."""
        case = Case.of(self.setup, **{axis: values})
        if in_angles:
            return case.direction_scenario(self.setup.tolerances.in_core())
        return case.scenario()

    def value(self, axis: str) -> float:
        return float(getattr(self.case, axis))

    def moved(self, axis: str, value: float) -> Self:
        with plain_errors():
            return replace(self, setup=self.setup.changed(**{axis: value}))

    def sweep(self, axis: Parameter, kinds: tuple[Kind, ...], closed_forms: bool) -> Sampled:
        if self.has_tolerances:
            values = self._coarse_values(axis)
            return Sampled(values, self.errors(axis.name, values, kinds), Guides())
        values = sweep_values(self.case, axis, SWEEP_POINTS)
        case = swept_case(self.setup, axis.name, values)
        alone = case.rmse_alone(self.unit) + np.zeros(values.shape)
        guides = Guides(alone, *case.series(self.unit)) if closed_forms else Guides(alone)
        return Sampled(values, self._by_formula(case, kinds), guides)

    def sweep_seconds(self, axis: str, kinds: tuple[Kind, ...]) -> float:
        if not self.has_tolerances:
            return 0
        if axis == "sensors":
            return SENSOR_COUNTS * costs.seconds(400)
        count, sensors = len(self._coarse_values(PAIR_PARAMETERS[axis])), self.setup.sensors
        return count * costs.tolerances(sensors, sensors, 2, 1)

    def errors(self, axis: str, values: Array, kinds: tuple[Kind, ...]) -> dict[Kind, Errors]:
        """The two sources are identifiable together or not at all, so one term holds their sum."""
        if not self.has_tolerances:
            return self._by_formula(Case.of(self.setup, **{axis: values}), kinds)
        # A batch has one number of sensors, so along that axis each value is a batch of its own.
        batches = values if axis == "sensors" else [values]
        general, found = super().errors, {}
        parts = [general(axis, each, kinds) for each in batches]
        for kind in kinds:
            terms = np.reshape([part[kind].terms for part in parts], (-1, 2, 1))
            reasons = np.reshape([part[kind].reasons for part in parts], (-1, 2, 1))
            found[kind] = Errors(terms.sum(axis=1, keepdims=True), reasons[:, :1])
        return found

    @cached_property
    def least_snapshots(self) -> int:
        return 1 if abs(self.setup.correlation) == 1 else 2

    def is_surely_above_threshold(self) -> bool:
        """A quick sufficient test, which spares most steps of a slider the full prediction."""
        if self.has_tolerances or self.symbols != "gaussian":
            return False
        return all(is_surely_above(self.case.pair, nc) for nc in (False, True))

    def reading(self) -> PairReading:
        """The numbers of the current point. Errors are in μ, whatever the study's unit."""
        case = self.case
        if self.has_tolerances:
            in_mu = replace(self.metric, unit="rad")
            kinds = DETERMINISTIC + UNCALIBRATED
            bounds = {kind: in_mu.accuracy(self.scenario, kind, self.budget) for kind in kinds}
            variances = {kind: tuple(bound.terms[:, 0]) for kind, bound in bounds.items()}
            reasons = {kind: bounds[kind].reason for kind in DETERMINISTIC}
        else:
            variances = {kind: case.pair.variances(kind) for kind in DETERMINISTIC}
            reasons = {kind: case.reasons(kind).item() for kind in DETERMINISTIC}
        return PairReading(
            self.settings,
            {kind: math.sqrt(a + b) for kind, (a, b) in variances.items()},
            {kind: (math.sqrt(a), math.sqrt(b)) for kind, (a, b) in variances.items()},
            float(case.scale("deg")),
            float(gain_of(*(np.add(*variances[kind]) for kind in DETERMINISTIC))),
            reasons,
            float(case.effective_phase),
            float(case.reference),
            self.least_snapshots,
        )

    def _by_formula(self, case: Case, kinds: tuple[Kind, ...]) -> dict[Kind, Errors]:
        scale, shape = case.scale(self.unit) ** 2, (-1, 1, 1)
        return {
            kind: Errors(
                (case.pair.trace(kind) * scale).reshape(shape), case.reasons(kind).reshape(shape)
            )
            for kind in kinds
        }

    def _coarse_values(self, axis: Parameter) -> Array:
        if axis.name != "sensors":
            return sweep_values(self.case, axis, COARSE_POINTS)
        counts = np.union1d(replace(axis, log=True).grid(SENSOR_COUNTS), self.case.sensors)
        return np.asarray(counts[(counts >= axis.low) & (counts <= axis.high)])
