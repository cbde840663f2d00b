"""The optimiser on the editor's design, carried on in steps from a memory that the page keeps."""

import time
from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np
from pydantic import Field

from ..bounds.kinds import Kind
from ..caching import cached_property
from ..checks import Array
from ..costs import Budget
from ..errors import InputError
from ..geometry.generators import MAX_SENSORS
from ..geometry.symmetry import own_axes
from ..model.plane_waves import PlaneWaves
from ..optimisation.constraints import Constraints
from ..optimisation.search import PENALTY_WEIGHTS, Problem, Progress
from ..state.design import Design, Point
from ..state.editor import OptimiserSettings
from ..state.model import Model
from ..state.plots import AngleUnit
from .design_reading import total
from .design_study import DesignStudy
from .predictions import expected
from .results.answers import Improvement, Performance

STEP_SECONDS = 0.12
ITERATION_SECONDS = 0.08
Points = Annotated[tuple[Point, ...], Field(max_length=MAX_SENSORS)] | None
Index = Annotated[int, Field(ge=0, le=1000)]


class Memory(Model):
    key: str = ""
    start: Index = 0
    round: Index = 0
    retries: Annotated[int, Field(ge=0, lt=len(PENALTY_WEIGHTS))] = 0
    current: Points = None
    best: Points = None
    score: tuple[float, float] = (0, 0)


@dataclass(frozen=True)
class Optimisation:
    design: Design
    settings: OptimiserSettings
    unit: AngleUnit
    symbols: str = "gaussian"

    @cached_property
    def axes(self) -> Array:
        """Rows along which the sensors move, in the design's coordinates."""
        design = self.design
        return own_axes(design.sensors()) if design.dimensions == 3 else np.eye(design.dimensions)

    @cached_property
    def problem(self) -> Problem:
        """A refusal names the button for the array's own region only if that would be taken."""
        try:
            return self._problem()
        except InputError as error:
            try:
                replace(self, settings=self.settings.around(self.design))._problem()
            except InputError:
                raise error from None
            advice = "“Fit to this array” gives a region that can be used"
            raise InputError(f"{error}. {advice}", error.field) from None

    def _problem(self) -> Problem:
        design, settings = self.design, self.settings
        if design.dimensions == 3 and self.unit == "rad":
            raise InputError(
                "in μ, the optimiser places sensors on a line or in a plane: work in degrees"
            )
        free = ~np.isin(np.arange(len(design.positions)), design.locked)
        width, height = settings.half_sizes
        half_sizes = np.array([width, height, height][: len(self.axes)])
        sector, in_mu = np.radians(settings.sector), self.unit == "rad"
        # A scenario in μ has a row for each sample, but only whole sensors can move.
        grids = tuple(np.array(mode.grid) for mode in design.modes)
        problem = Problem.of(
            DesignStudy(design, Budget(0), self.unit).scenario,
            Constraints(half_sizes, settings.shape == "disc", settings.spacing, free),
            settings.bound,
            seed=settings.seed,
            robust_phases=settings.robust_phases or design.has_unknown_phases,
            sector=np.pi * np.sin(sector) if in_mu else sector,
            max_sidelobe_db=settings.sidelobe if settings.limit_sidelobes else None,
            manifold=PlaneWaves(design.sensors(), grids=grids) if in_mu else None,
            axes=None if in_mu else self.axes @ design.frame.T[: design.dimensions],
        )
        if problem.iteration_seconds > ITERATION_SECONDS:
            # The function would take the samples of further modes for sensors.
            way = "remove a further mode" if design.modes else "use optimize_positions in Python"
            if replace(problem, max_sidelobe=None).iteration_seconds <= ITERATION_SECONDS:
                way = f"leave the sidelobes unlimited, or {way}"
            raise InputError(f"this scenario is too large to optimise here: {way}")
        return problem

    def advanced(self, memory: Memory) -> Memory:
        """A memory of another design, or of other settings, is dropped."""
        key = self.design.digest() + self.settings.digest() + self.unit
        progress = self._progress(memory) if memory.key == key else Progress()
        deadline = time.monotonic() + STEP_SECONDS
        while progress.start < self.problem.starts and time.monotonic() < deadline:
            progress = self.problem.advanced(progress)
        fields = {
            n: v.tolist() if isinstance(v, np.ndarray) else v for n, v in vars(progress).items()
        }
        return Memory(key=key, **fields)

    def share_done(self, memory: Memory) -> float:
        return min(memory.start / self.problem.starts, 1)

    def best_design(self, memory: Memory) -> Design | None:
        """So far. At the end, it raises `InputError` if the constraints were not met."""
        progress, design = self._progress(memory), self.design
        finished = self.share_done(memory) == 1
        if finished:
            self.problem.result(progress)
        if progress.best is None or progress.score[0]:
            return None
        sensors = self.problem.goal.placed(progress.best)
        if self.unit == "deg":
            sensors = sensors @ design.frame[:, : design.dimensions]
        moved = sensors * design.half_wavelength + design.origin
        positions = np.where(self.problem.constraints.free[:, None], moved, design.points)
        # The phases were taken at the old reference, so it must not follow the new centroid.
        best = design.changed(positions=positions.tolist(), reference=design.origin.tolist())
        if (elements := design.elements).axial_pattern and elements.aim in ("outwards", "level"):
            # The search kept each sensor's facing, so that must not follow the new positions.
            best = best.changed(elements=elements.each_facing(elements.normals(design.sensors())))
        if finished:
            study = DesignStudy(best, Budget(0.5), self.unit)
            bound = study.metric.accuracy(study.scenario, self.settings.bound, study.budget)
            if reason := bound.reason:
                raise InputError(f"no array was found with a finite bound: {reason}")
        return best

    def improvement(self, memory: Memory) -> Improvement | None:
        if not (best := self.best_design(memory)):
            return None
        finished = self.share_done(memory) == 1
        before, after = (self._performance(each, finished) for each in (self.design, best))
        return Improvement(self.settings.bound, before, after, finished)

    def _performance(self, design: Design, predicted: bool) -> Performance:
        study = DesignStudy(design, Budget(0.2), self.unit, self.symbols)
        averaged = (
            self._averaged_rmse(study) if len(self.problem.goal.objective.phases) > 1 else None
        )
        sidelobe = self.problem.sidelobe(design.sensors() @ self.axes.T)
        # Before and after must be the same quantity: all that is minimised.
        whole = total(study, np.ones_like(study.counted))
        kind = self.settings.bound if design.can_gain else Kind.CRB
        gets = expected(study, kind) if predicted else None
        return Performance(design, whole, averaged, sidelobe, gets, self.settings.sector > 0)

    def _averaged_rmse(self, study: DesignStudy) -> float:
        """The geometric mean over the draws of phases and directions that the search uses."""
        drawn = self.problem.goal.drawn(study.scenario)
        traces = study.metric.accuracy(drawn, self.settings.bound, Budget(0.2)).total()
        return float(np.exp(np.log(traces).mean() / 2))

    def _progress(self, memory: Memory) -> Progress:
        current, best = (
            None if p is None else np.array(p, object) for p in (memory.current, memory.best)
        )
        if any(p is not None and p.shape != self.problem.positions.shape for p in (current, best)):
            raise InputError("this run belongs to another array")
        current, best = (None if p is None else p.astype(float) for p in (current, best))
        return Progress(memory.start, memory.round, memory.retries, current, best, memory.score)
