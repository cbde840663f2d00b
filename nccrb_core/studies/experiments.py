"""A simulation along a page's axis, carried on in short steps from a tally that the page keeps."""

import math
import time
from collections.abc import Callable
from dataclasses import astuple, dataclass
from functools import cached_property
from typing import Annotated

import numpy as np
from pydantic import Field

from ..bounds.general import Budget
from ..checks import Array
from ..errors import InputError
from ..estimation.monte_carlo import Simulation, Trials, draw
from ..estimation.registry import ESTIMATORS
from ..estimation.symbols import mixing_matrix
from ..geometry.angles import squared_angle_between
from ..scenario import Scenario
from ..state.editor import Editor
from ..state.explorer import Explorer
from ..state.model import Model
from ..state.parameters import DESIGN_AXES, PAIR_PARAMETERS, TRIALS, Parameter
from ..state.plots import AngleUnit, SimulationSettings
from .accuracy import HORIZON, Accuracy, Study, point_seconds
from .design_sweeps import axis_values, current_value, varied
from .two_sources import Case

POINTS = 9
CLOUD_POINTS = 240  # for each estimator, over all sources
STEP_SECONDS, BATCH_SECONDS = 0.12, 0.06
# One trial must fit these.
TRIAL_SECONDS, TRIAL_SAMPLES, TRIAL_SENSORS = 0.25, 500_000, 4096

Count = Annotated[int, Field(ge=0, le=TRIALS.high)]
Sum = Annotated[float, Field(ge=0)] | None  # JSON has null for what is not finite


class Point(Model):
    """What has been found at one value of the axis."""

    trials: Count = 0
    sums: dict[str, tuple[Count, Count, Sum, Sum, Sum]] = Field(default={})
    reasons: dict[str, str] = Field(default={})

    def result(self, name: str) -> Simulation | None:
        trials, outliers, *sums = self.sums.get(name, (0, 0))
        # A bound that was too costly to compute is null too, and must not pass for ∞.
        known = (math.nan if value is None else value for value in sums)
        return Simulation(trials or 0, outliers or 0, *known) if trials else None


class Tally(Model):
    """`cloud` holds some errors in direction, by estimator, trial and source."""

    key: str = ""
    points: Annotated[tuple[Point, ...], Field(max_length=POINTS + 1)] = ()
    cloud: dict[str, list[list[list[float]]]] = Field(default={})


@dataclass(frozen=True)
class Experiment:
    """The page's own scenario comes first; its value is None if it lies off the axis."""

    axis: Parameter
    values: list[float | None]
    build: Callable[[int], Scenario]
    angular: int
    unit: AngleUnit
    settings: SimulationSettings
    signature: str

    @classmethod
    def of(cls, state: Explorer | Editor) -> "Experiment":
        return cls._of_pair(state) if isinstance(state, Explorer) else cls._of_design(state)

    @classmethod
    def _of_pair(cls, explorer: Explorer) -> "Experiment":
        axis, pair = explorer.axis, explorer.pair
        grid = PAIR_PARAMETERS[axis].grid(POINTS)
        values = _with_current(float(getattr(Case.of(pair), axis)), grid)

        def build(index: int) -> Scenario:
            return Case.of(pair, **{axis: values[index]}).scenario()

        return cls(
            PAIR_PARAMETERS[axis],
            values,
            build,
            1,
            explorer.unit,
            explorer.simulation,
            signature(explorer),
        )

    @classmethod
    def _of_design(cls, editor: Editor) -> "Experiment":
        design, axis = editor.design, editor.axis
        if design.samples > TRIAL_SENSORS or point_seconds(design) > TRIAL_SECONDS / 5:
            raise InputError("this scenario is too large to simulate here: use the Python API")
        values = _with_current(current_value(design, axis), axis_values(design, axis, POINTS))

        def build(index: int) -> Scenario:
            return design.scenario(
                **varied(design, axis, np.asarray(values[index])) if index else {}
            )

        unit = Study(design, Budget(TRIAL_SECONDS)).usable_unit(editor.unit)
        return cls(
            DESIGN_AXES[axis],
            values,
            build,
            design.angular,
            unit,
            editor.simulation,
            signature(editor),
        )

    @cached_property
    def names(self) -> list[str]:
        return [name for name in ESTIMATORS if name in self.settings.estimators]

    def advanced(self, tally: Tally) -> Tally:
        """Work for a moment on the points that lag. A tally of another experiment is dropped."""
        if not self.names:
            raise InputError("choose at least one estimator")
        key = f"{self.signature} {self.names} {self.settings.symbols} {self.settings.seed}"
        if tally.key != key or len(tally.points) != len(self.values):
            tally = Tally(key=key, points=(Point(),) * len(self.values))
        points, cloud = list(tally.points), dict(tally.cloud)
        deadline = time.monotonic() + STEP_SECONDS
        while self.progress(points) < 1 and time.monotonic() < deadline:
            index = min(range(len(points)), key=lambda i: self._done(points[i]))
            points[index] = self._continued(
                points[index], self.build(index), {} if index else cloud
            )
        return Tally(key=key, points=tuple(points), cloud=cloud)

    def progress(self, points: list[Point] | tuple[Point, ...]) -> float:
        return sum(map(self._done, points)) / len(points)

    def _done(self, point: Point) -> float:
        idle = set(self.names) <= set(point.reasons)
        return 1 if idle else min(point.trials / self.settings.trials, 1)

    def _continued(
        self, point: Point, scenario: Scenario, cloud: dict[str, list[list[list[float]]]]
    ) -> Point:
        reasons = {name: why for name in self.names if (why := self._obstacle(name, scenario))}
        names = [name for name in self.names if name not in reasons]
        if not names:
            return Point(reasons=reasons)
        seconds = sum(ESTIMATORS[name].trial_seconds(scenario) for name in names)
        # Small batches come first, so that every point shows early.
        count = int(BATCH_SECONDS * (1 if point.trials else 0.15) / seconds) + 1
        numbers = range(point.trials, min(point.trials + count, self.settings.trials))
        results = {name: point.result(name) or Simulation() for name in names}
        for batch in draw(scenario, numbers, self.settings.symbols, self.settings.seed):
            traces = {
                kind: Accuracy.of(batch.drawn, self.angular, kind, Budget(TRIAL_SECONDS)).total(
                    self.unit
                )
                for kind in {ESTIMATORS[name].kind for name in names}
            }
            for name in names:
                errors, outlying = batch.errors(name)
                squares = self._squares(batch, errors)
                results[name] += Simulation.of(squares, outlying, traces[ESTIMATORS[name].kind])
                shown = [*cloud.get(name, []), *errors[:CLOUD_POINTS, :, : self.angular].tolist()]
                cloud[name] = shown[: CLOUD_POINTS // scenario.sources]
        sums = {
            name: [v if math.isfinite(v) else None for v in astuple(r)]
            for name, r in results.items()
        }
        return Point.model_validate({"trials": numbers.stop, "sums": sums, "reasons": reasons})

    def _obstacle(self, name: str, scenario: Scenario) -> str:
        estimator = ESTIMATORS[name]
        try:
            mixing_matrix(scenario.covariance, self.settings.symbols)
            estimator.check(scenario)
        except InputError as error:
            return str(error)
        bound = Accuracy.of(scenario, self.angular, estimator.kind, Budget(TRIAL_SECONDS))
        if not np.isfinite(bound.total(self.unit)):
            return bound.reason or HORIZON
        samples = scenario.sensors * scenario.snapshots
        if samples > TRIAL_SAMPLES or estimator.trial_seconds(scenario) > TRIAL_SECONDS:
            return "one trial would take too long here"
        return ""

    def _squares(self, batch: Trials, errors: Array) -> Array:
        if self.unit == "rad":
            return np.asarray((errors**2).sum(axis=(1, 2)))
        true = batch.asked.mu[:, : self.angular]
        return np.asarray(
            squared_angle_between(true, true + errors[..., : self.angular]).sum(axis=1)
        )


def signature(state: Explorer | Editor) -> str:
    """Changes with the plot's axes and the scenario, and so outdates a run."""
    scenario = state.pair if isinstance(state, Explorer) else state.design
    return f"{state.axis}/{state.unit} {scenario.digest()}"


def _with_current(current: float | None, grid: Array) -> list[float | None]:
    return [current, *(value for value in grid.tolist() if value != current)]
