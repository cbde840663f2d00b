"""A simulation along a page's axis.

It runs in short steps. Each returns a tally of the trials so far, which the browser sends back with
the next request, so the server keeps no state.
"""

import math
import time
from dataclasses import astuple, dataclass, field
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from .. import costs
from ..bounds.kinds import Kind
from ..caching import cached_property
from ..checks import Array
from ..costs import Budget
from ..errors import InputError
from ..scoring import Scoring
from ..estimation.monte_carlo import Simulation, run_trials
from ..estimation.registry import ESTIMATORS
from ..model.symbols import mixing_matrix
from ..model.scenario import AnyScenario
from ..state.editor import Editor
from ..state.explorer import Explorer
from ..state.model import Model
from ..state.parameters import TRIALS, Parameter
from ..state.plots import SimulationSettings
from .accuracy import ErrorMetric
from .pages import study_of
from .results.answers import EstimatorRun, Run
from .study import Study
from .sweeps import swept_axis, usable_axis

POINTS = 9
CLOUD_POINTS = 240  # for each estimator, over all sources
STEP_SECONDS, BATCH_SECONDS = 0.12, 0.06
# The page leaves out an estimator whose single trial would exceed any of these.
TRIAL_SECONDS, TRIAL_SAMPLES, TRIAL_SENSORS = 0.25, 500_000, 4096

Count = Annotated[int, Field(ge=0, le=TRIALS.high)]
Cloud = dict[str, list[list[list[float]]]]
Sum = Annotated[float, Field(ge=0)] | None  # JSON has null for what is not finite


class PointTally(Model):
    """What has been found at one value of the axis."""

    trials: Count = 0
    sums: dict[str, tuple[Count, Count, Sum, Sum, Sum, Count, Count, Sum, Sum, Sum, Sum]] = Field(
        default={}
    )
    reasons: dict[str, str] = Field(default={})

    def result(self, name: str) -> Simulation | None:
        trials, outliers, *sums = self.sums.get(name, (0, 0))
        # A bound that was too costly to compute is null too, and must not pass for ∞.
        known: list[Any] = [math.nan if value is None else value for value in sums]
        return Simulation(trials or 0, outliers or 0, *known) if trials else None


class Tally(Model):
    """`cloud` holds some errors in direction, by estimator, trial and source."""

    key: str = ""
    points: Annotated[tuple[PointTally, ...], Field(max_length=POINTS + 1)] = ()
    cloud: Cloud = Field(default={})


@dataclass(frozen=True)
class PageScoring(Scoring):
    """Scores trials in the page's unit, and keeps the first errors for the scatter plot."""

    metric: ErrorMetric
    cloud: Cloud = field(default_factory=dict)

    def note(self, name: str, scenario: AnyScenario, errors: Array) -> None:
        in_unit = self.metric.trial_errors(scenario, errors[:CLOUD_POINTS])
        offsets = in_unit[..., : self.metric.angular]
        offsets = np.radians(offsets) if self.metric.unit == "deg" else offsets
        shown = [*self.cloud.get(name, []), *offsets.tolist()]
        self.cloud[name] = shown[: CLOUD_POINTS // scenario.sources]

    def squares(self, name: str, scenario: AnyScenario, errors: Array) -> Array:
        return np.asarray((self.metric.trial_errors(scenario, errors) ** 2).sum(axis=(1, 2)))

    def bound(self, scenario: AnyScenario, kind: Kind) -> Array:
        return self.metric.accuracy(scenario, kind, Budget(TRIAL_SECONDS)).total()


@dataclass(frozen=True)
class Experiment:
    """The first of `values` is the page's own, or None if its scenario lies off the axis."""

    study: Study
    axis: Parameter
    values: tuple[float | None, ...]
    settings: SimulationSettings
    signature: str

    @classmethod
    def of(cls, state: Explorer | Editor) -> "Experiment":
        study = study_of(state, Budget(TRIAL_SECONDS))
        scenario = study.scenario
        each_bound = costs.bounds(scenario.sensors, scenario.sources, scenario.modes)
        if scenario.sensors > TRIAL_SENSORS or each_bound > TRIAL_SECONDS / 5:
            raise InputError("this scenario is too large to simulate here: use the Python API")
        axis = swept_axis(state, usable_axis(state, study))
        current = study.value(axis.name)
        others = (value for value in study.grid(axis, POINTS).tolist() if value != current)
        return cls(study, axis, (current, *others), state.simulation, signature(state))

    @cached_property
    def key(self) -> str:
        settings = self.settings
        return f"{self.signature} {self.names} {settings.symbols} {settings.seed} {self.values}"

    @cached_property
    def names(self) -> list[str]:
        return [name for name in ESTIMATORS if name in self.settings.estimators]

    def advanced(self, tally: Tally) -> Tally:
        """One step, on the points with the fewest trials. A tally of other settings is dropped."""
        if not self.names:
            raise InputError("choose at least one estimator")
        if not self.owns(tally):
            tally = Tally(key=self.key, points=(PointTally(),) * len(self.values))
        points, cloud = list(tally.points), dict(tally.cloud)
        deadline = time.monotonic() + STEP_SECONDS
        while self.progress(points) < 1 and time.monotonic() < deadline:
            index = min(range(len(points)), key=lambda i: self._done(points[i]))
            points[index] = self._continued(points[index], index, {} if index else cloud)
        return Tally(key=self.key, points=tuple(points), cloud=cloud)

    def owns(self, tally: Tally) -> bool:
        shape = (self.study.scenario.sources, self.study.metric.angular)
        trials = (trial for cloud in tally.cloud.values() for trial in cloud)
        whole = all((len(trial), *set(map(len, trial))) == shape for trial in trials)
        return tally.key == self.key and len(tally.points) == len(self.values) and whole

    def results(self, tally: Tally) -> Run:
        shape = (-1, self.study.scenario.sources, self.study.metric.angular)
        runs = tuple(
            EstimatorRun(
                ESTIMATORS[name].title,
                ESTIMATORS[name].method,
                ESTIMATORS[name].kind,
                tuple(point.result(name) for point in tally.points),
                tuple(point.reasons.get(name, "") for point in tally.points),
                np.reshape(tally.cloud.get(name, []), shape),
            )
            for name in self.names
        )
        here = tally.points[0]
        study = self.study
        try_ml = bool(here.reasons) and not self._obstacle("nc_ml", study.scenario)
        return Run(
            self.axis, study.unit, self.values, runs, here.trials, try_ml, study.has_tolerances
        )

    def progress(self, points: list[PointTally] | tuple[PointTally, ...]) -> float:
        return sum(map(self._done, points)) / len(points)

    def _done(self, point: PointTally) -> float:
        idle = set(self.names) <= set(point.reasons)
        return 1 if idle else min(point.trials / self.settings.trials, 1)

    def _continued(self, point: PointTally, index: int, cloud: Cloud) -> PointTally:
        """One more batch of trials at the point with this index."""
        study, value, settings = self.study, self.values[index], self.settings
        try:
            if index and value is not None:
                study = study.moved(self.axis.name, value)
        except InputError as error:
            return PointTally(reasons=dict.fromkeys(self.names, str(error)))
        scenario = study.scenario
        reasons = {name: why for name in self.names if (why := self._obstacle(name, scenario))}
        names = [name for name in self.names if name not in reasons]
        if not names:
            return PointTally(reasons=reasons)
        seconds = sum(ESTIMATORS[name].trial_seconds(scenario, settings.symbols) for name in names)
        # Small batches come first, so that every point shows early.
        count = int(BATCH_SECONDS * (1 if point.trials else 0.15) / seconds) + 1
        numbers = range(point.trials, min(point.trials + count, settings.trials))
        scoring = PageScoring(study.metric, cloud)
        more = run_trials(
            scenario, names, numbers, settings.symbols, settings.seed, scoring, settings.drift
        )
        results = {name: (point.result(name) or Simulation()) + more[name] for name in names}
        sums = {
            name: [v if math.isfinite(v) else None for v in astuple(r)]
            for name, r in results.items()
        }
        return PointTally.model_validate({"trials": numbers.stop, "sums": sums, "reasons": reasons})

    def _obstacle(self, name: str, scenario: AnyScenario) -> str:
        """Why this estimator is not simulated on this scenario, or "" if it is."""
        estimator = ESTIMATORS[name]
        try:
            mixing_matrix(scenario.covariance, self.settings.symbols)
            estimator.check(scenario)
        except InputError as error:
            return str(error)
        bound = self.study.metric.accuracy(scenario, estimator.kind, Budget(TRIAL_SECONDS))
        if bound.reason:
            return bound.reason
        samples = scenario.sensors * scenario.snapshots
        if samples > TRIAL_SAMPLES or not estimator.fits(scenario, TRIAL_SECONDS):
            return "one trial would take too long here"
        return ""


def signature(state: Explorer | Editor) -> str:
    """Changes with the plot's axes and the scenario, which tells the page that a run is stale."""
    scenario = state.pair if isinstance(state, Explorer) else state.design
    return f"{state.axis}/{state.unit}/{state.simulation.drift} {scenario.digest()}"
