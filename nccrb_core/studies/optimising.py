"""The optimiser on the editor's design, carried on in steps from a memory that the page keeps."""

import time
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated

import numpy as np
from pydantic import Field

from ..costs import Budget
from ..errors import InputError
from ..optimisation.region import Region
from ..optimisation.search import Problem, Progress
from ..state.design import Design, Point
from ..state.editor import OptimiserSettings
from ..state.model import Model
from .accuracy import Study
from .design_reading import totals
from .results.answers import Improvement, Merit

STEP_SECONDS = 0.12
ITERATION_SECONDS = 0.08
Points = tuple[Point, ...] | None
Index = Annotated[int, Field(ge=0, le=1000)]


class Memory(Model):
    key: str = ""
    start: Index = 0
    round: Index = 0
    current: Points = None
    best: Points = None
    score: tuple[float, float] = (0, 0)


@dataclass(frozen=True)
class Optimisation:
    design: Design
    settings: OptimiserSettings

    @cached_property
    def problem(self) -> Problem:
        design, settings = self.design, self.settings
        if design.dimensions == 3:
            raise InputError("the optimiser places sensors on a line or in a plane")
        free = ~np.isin(np.arange(len(design.positions)), design.locked)
        half_sizes = np.array(settings.half_sizes[: design.dimensions])
        problem = Problem.of(
            design.scenario(),
            Region(half_sizes, settings.shape == "disc", settings.spacing, free),
            settings.bound,
            seed=settings.seed,
            robust_phases=settings.robust_phases,
            sector=np.pi * np.sin(np.radians(settings.sector)),
            max_sidelobe_db=settings.sidelobe if settings.limit_sidelobes else None,
            samples_a_sensor=design.samples // len(design.positions),
        )
        if problem.iteration_seconds > ITERATION_SECONDS:
            # The function would take the samples of further modes for sensors.
            way = "remove a further mode" if design.modes else "use optimize_positions in Python"
            raise InputError(f"this scenario is too large to optimise here: {way}")
        return problem

    def advanced(self, memory: Memory) -> Memory:
        """A memory of another design, or of other settings, is dropped."""
        key = self.design.digest() + self.settings.digest()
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
        moved = progress.best * design.half_wavelength + design.origin
        positions = np.where(self.problem.region.free[:, None], moved, design.points)
        # The phases were taken at the old reference, so it must not follow the new centroid.
        best = design.changed(positions=positions.tolist(), reference=design.origin.tolist())
        if finished and (reason := Study(best, Budget(0.5)).bounds[self.settings.bound].reason):
            raise InputError(f"no array was found with a finite bound: {reason}")
        return best

    def improvement(self, memory: Memory) -> Improvement | None:
        if not (best := self.best_design(memory)):
            return None
        merits = self._merit(self.design), self._merit(best)
        return Improvement(self.settings.bound, *merits, self.share_done(memory) == 1)

    def _merit(self, design: Design) -> Merit:
        averaged = self._averaged_rmse(design) if len(self.problem.objective.mu) > 1 else None
        sidelobe = self.problem.sidelobe(design.sensors())
        return Merit(design, totals(Study(design, Budget(0.2))), averaged, sidelobe)

    def _averaged_rmse(self, design: Design) -> float:
        """The geometric mean over the draws of phases and directions that the search uses."""
        draws = self.problem.objective
        scenario = design.scenario(mu=draws.mu, phases=np.degrees(draws.phases))
        traces = Study(design, Budget(0.2)).accuracy(scenario, self.settings.bound).total()
        return float(np.exp(np.log(traces).mean() / 2))

    def _progress(self, memory: Memory) -> Progress:
        current, best = (
            None if p is None else np.array(p, object) for p in (memory.current, memory.best)
        )
        if any(p is not None and p.shape != self.problem.positions.shape for p in (current, best)):
            raise InputError("this run belongs to another array")
        current, best = (None if p is None else p.astype(float) for p in (current, best))
        return Progress(memory.start, memory.round, current, best, memory.score)
