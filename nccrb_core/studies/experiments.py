"""A simulation along a page's axis.

It runs in short steps. Each returns a tally of the trials so far, which the browser sends back with
the next request, so the server keeps no state.
"""

import math
import time
from dataclasses import astuple, dataclass, field, replace
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import Field

from .. import costs
from ..bounds.kinds import DETERMINISTIC, Kind
from ..caching import cached_property
from ..checks import Array
from ..costs import Budget
from ..errors import InputError
from ..estimation.monte_carlo import Simulation, run_trials
from ..estimation.rare_errors import Outlook, RareErrors
from ..estimation.registry import ESTIMATORS
from ..model.scenario import AnyScenario
from ..model.symbols import mixing_matrix
from ..state.editor import Editor
from ..state.explorer import Explorer
from ..state.model import Model
from ..state.parameters import MAX_MODES, MAX_SOURCES, SNR, TRIALS, Parameter
from ..state.plots import MAX_MEMBERS, SimulationSettings
from .accuracy import PageScoring
from .pages import study_of
from .predictions import MOST_SECONDS
from .results.answers import EstimatorRun, Run
from .results.curves import Setting
from .study import Study
from .sweeps import members_of, swept_axis, usable_axis
from .targets import CAUTIOUS_SHARE

POINTS = 9
CLOUD_POINTS = 240  # for each estimator, over all sources
STEP_SECONDS, BATCH_SECONDS = 0.12, 0.06
# The page leaves out an estimator whose single trial would exceed any of these.
TRIAL_SECONDS, TRIAL_SAMPLES, TRIAL_SENSORS = 0.25, 500_000, 4096
# The check of a target runs as many trials as fit this time by the cost model, within limits.
CHECK_SECONDS, CHECK_TRIALS = 6.0, (100, 4000)

Count = Annotated[int, Field(ge=0, le=TRIALS.high)]
Errors = Annotated[list[float], Field(max_length=2 + MAX_MODES)]
Trial = Annotated[list[Errors], Field(max_length=MAX_SOURCES)]
Cloud = dict[str, Annotated[list[Trial], Field(max_length=CLOUD_POINTS)]]
Sum = Annotated[float, Field(ge=0)] | None  # JSON has null for what is not finite


class PointTally(Model):
    """What has been found at one value of the axis."""

    trials: Count = 0
    sums: dict[str, tuple[Count, Count, Sum, Sum, Sum]] = Field(
        default={}, max_length=len(ESTIMATORS)
    )
    # This is filled in once all the trials are run.
    too_few: dict[str, bool] = Field(default={}, max_length=len(ESTIMATORS))
    reasons: dict[str, str] = Field(default={}, max_length=len(ESTIMATORS))

    def result(self, name: str) -> Simulation | None:
        trials, outliers, *sums = self.sums.get(name, (0, 0))
        # A bound that was too costly to compute is null too, and must not pass for ∞.
        known: list[Any] = [math.nan if value is None else value for value in sums]
        return Simulation(trials or 0, outliers or 0, *known) if trials else None


class Tally(Model):
    """`cloud` holds some errors in direction, by estimator, trial and source."""

    key: str = ""
    points: Annotated[tuple[PointTally, ...], Field(max_length=MAX_MEMBERS * POINTS + 1)] = ()
    cloud: Cloud = Field(default={}, max_length=len(ESTIMATORS))


@dataclass(frozen=True)
class CloudScoring(PageScoring):
    """It keeps the first errors for the scatter plot."""

    cloud: Cloud = field(default_factory=dict)

    def note(self, name: str, scenario: AnyScenario, errors: Array) -> None:
        in_unit = self.metric.trial_errors(scenario, errors[:CLOUD_POINTS])
        offsets = in_unit[..., : self.metric.angular]
        offsets = np.radians(offsets) if self.metric.unit == "deg" else offsets
        shown = [*self.cloud.get(name, []), *offsets.tolist()]
        self.cloud[name] = shown[: CLOUD_POINTS // scenario.sources]


class Point(NamedTuple):
    """The curve's study, moved to the value unless it is `there` already."""

    study: Study
    label: tuple[Setting, ...]
    value: float | None
    there: bool = False


@dataclass(frozen=True)
class Experiment:
    """The first point is the page's own scenario. Its value is None if it lies on no curve."""

    study: Study
    axis: Parameter
    points: tuple[Point, ...]
    settings: SimulationSettings
    signature: str
    phase_share: float = 0.5  # which draw stands for unknown phases

    @classmethod
    def of(cls, state: Explorer | Editor) -> "Experiment":
        """Each curve of the plot gets points of its own."""
        study = _study(state)
        axis = swept_axis(state, usable_axis(state, study))
        own, points = Point(study, (), None, True), []
        for member, label in members_of(state, study, axis.name):
            if member.setup == study.setup:
                own = Point(member, label, study.value(axis.name), True)
            values = member.grid(axis, POINTS).tolist()
            points += [Point(member, label, each) for each in values if (label, each) != own[1:3]]
        return cls(study, axis, (own, *points), state.simulation, signature(state))

    @classmethod
    def checking(cls, state: Explorer | Editor) -> "Experiment":
        """Maximum likelihood on the page's own scenario alone, just as advice takes it."""
        study = _study(state)
        names = [name for name in ("ml", "nc_ml") if ESTIMATORS[name].kind in study.kinds]
        settings = state.simulation.changed(estimators=names, drift=0)
        own = Point(study, (), None, True)
        check = cls(study, SNR, (own,), settings, check_signature(state), CAUTIOUS_SHARE)
        usable = [name for name in names if not check._obstacle(name, study.scenario)]
        seconds = sum(ESTIMATORS[name].trial_seconds(study.scenario) for name in usable)
        trials = int(np.clip(CHECK_SECONDS / (seconds or 1) // 100 * 100, *CHECK_TRIALS))
        return replace(check, settings=settings.changed(trials=trials))

    @cached_property
    def key(self) -> str:
        settings = self.settings
        values = sorted({point.value or 0 for point in self.points})
        return f"{self.signature} {self.names} {settings.symbols} {settings.seed} {values}"

    @cached_property
    def names(self) -> list[str]:
        return [name for name in ESTIMATORS if name in self.settings.estimators]

    def advanced(self, tally: Tally) -> Tally:
        """One step, on the points with the fewest trials. A tally of other settings is dropped."""
        if not self.names:
            raise InputError("choose at least one estimator")
        if not self.owns(tally):
            tally = Tally(key=self.key, points=(PointTally(),) * len(self.points))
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
        return tally.key == self.key and len(tally.points) == len(self.points) and whole

    def results(self, tally: Tally) -> Run:
        shape = (-1, self.study.scenario.sources, self.study.metric.angular)
        runs = tuple(
            EstimatorRun(
                name,
                ESTIMATORS[name].title,
                ESTIMATORS[name].method,
                ESTIMATORS[name].kind,
                tuple(point.result(name) for point in tally.points),
                tuple(
                    point.too_few.get(name) if self._done(point) == 1 else None
                    for point in tally.points
                ),
                tuple(point.reasons.get(name, "") for point in tally.points),
                np.reshape(tally.cloud.get(name, []), shape),
            )
            for name in self.names
        )
        here, study = tally.points[0], self.study
        name = "ml" if study.scenario.circular.all() else "nc_ml"
        applies = bool(here.reasons) and not self._obstacle(name, study.scenario)
        _, labels, values, _ = zip(*self.points, strict=True)
        scored = np.array(self.points[0].study.scored)
        return Run(
            self.axis,
            study.unit,
            values,
            labels,
            runs,
            here.trials,
            ESTIMATORS[name].title * applies,
            self.settings,
            toleranced=study.has_tolerances,
            only="" if scored.all() else study.metric.noun(scored),
        )

    def progress(self, points: list[PointTally] | tuple[PointTally, ...]) -> float:
        return sum(map(self._done, points)) / len(points)

    def _done(self, point: PointTally) -> float:
        idle = set(self.names) <= set(point.reasons)
        # If fewer trials are asked for than have run, one more step must judge those.
        most = 0.99 if point.sums and not point.too_few else 1
        return 1 if idle else min(point.trials / self.settings.trials, most)

    def _continued(self, point: PointTally, index: int, cloud: Cloud) -> PointTally:
        """One more batch of trials at the point with this index."""
        (study, _, value, there), settings = self.points[index], self.settings
        try:
            if not there and value is not None:
                study = study.moved(self.axis.name, value)
        except InputError as error:
            return PointTally(reasons=dict.fromkeys(self.names, str(error)))
        fixed = {kind: study.at_phases(kind, self.phase_share) for kind in DETERMINISTIC}
        scenarios = {name: fixed[ESTIMATORS[name].kind].scenario for name in self.names}
        reasons = {
            name: why for name, own in scenarios.items() if (why := self._obstacle(name, own))
        }
        scenarios = {name: own for name, own in scenarios.items() if name not in reasons}
        if not scenarios:
            return PointTally(reasons=reasons)
        seconds = sum(ESTIMATORS[name].trial_seconds(own) for name, own in scenarios.items())
        # Small batches come first, so that every point shows early.
        count = int(BATCH_SECONDS * (1 if point.trials else 0.15) / seconds) + 1
        count = min(count, max(settings.trials - point.trials, 0))
        numbers = range(point.trials, point.trials + count)
        scoring = CloudScoring(study.metric, TRIAL_SECONDS, study.scored, cloud)
        results = {name: own for name in scenarios if (own := point.result(name))}
        for scenario in dict.fromkeys(scenarios.values()) if count else ():
            names = [name for name, own in scenarios.items() if own is scenario]
            more = run_trials(
                scenario, names, numbers, settings.symbols, settings.seed, scoring, settings.drift
            )
            results |= {name: results.get(name, Simulation()) + more[name] for name in names}
        sums = {
            name: [v if math.isfinite(v) else None for v in astuple(r)]
            for name, r in results.items()
        }
        finished = results if numbers.stop >= settings.trials else {}
        too_few = self._too_few(finished, scenarios, scoring)
        return PointTally.model_validate(
            {"trials": numbers.stop, "sums": sums, "too_few": too_few, "reasons": reasons}
        )

    def _too_few(
        self,
        results: dict[str, Simulation],
        scenarios: dict[str, AnyScenario],
        scoring: PageScoring,
    ) -> dict[str, bool]:
        """Estimators of one kind share a prediction."""
        flags, shared = {}, dict[Kind, Outlook]()
        for name, run in results.items():
            estimator = ESTIMATORS[name]
            own = Outlook(
                scenarios[name], estimator.noncircular, self.settings.symbols, scoring, MOST_SECONDS
            )
            flags[name] = run.knowing(
                RareErrors(shared.setdefault(estimator.kind, own), estimator)
            ).too_few
        return flags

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
        samples = scenario.sensors * scenario.manifold.bins * scenario.snapshots
        if samples > TRIAL_SAMPLES or not estimator.fits(scenario, TRIAL_SECONDS):
            return "one trial would take too long here"
        return ""


def _study(state: Explorer | Editor) -> Study:
    study = study_of(state, Budget(TRIAL_SECONDS))
    scenario = study.scenario
    each_bound = costs.bounds(scenario.sensors, scenario.sources, scenario.modes)
    if scenario.sensors > TRIAL_SENSORS or scenario.manifold.bins * each_bound > TRIAL_SECONDS / 5:
        raise InputError("this scenario is too large to simulate here: use the Python API")
    return study


def signature(state: Explorer | Editor) -> str:
    """Changes with the plot's axes, curves and scenario, so the page knows that a run is stale."""
    others = [*state.compared] if isinstance(state, Editor) else []
    zoom = state.framing.axes.get(state.shown_axis)
    curves = "".join(each.digest() for each in (*others, state.family, zoom) if each)
    return f"{state.axis}/{state.unit}/{state.simulation.drift} {state.setup.digest()}{curves}"


def check_signature(state: Explorer | Editor) -> str:
    """Likewise for the check of a target."""
    return f"{state.unit}/{state.simulation.symbols} {state.target.digest()} {state.setup.digest()}"
