"""Seeded starts of SLSQP, in rounds that are short enough for one request each."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.optimize import Bounds, minimize

from .. import costs
from ..bounds.kinds import Kind
from ..caching import cached_property
from ..checks import Array
from ..errors import InputError
from ..model.directions import AnyScenario, DirectionScenario
from .goal import Draws, Goal
from .objective import LogTrace
from .region import Region

MAX_FREE, MAX_SENSORS = 64, 256
# By the cost model: the search as a whole, and one round of it.
SEARCH_SECONDS, ROUND_SECONDS = 5.0, 0.1
ITERATIONS_A_START = 90


@dataclass(frozen=True)
class Progress:
    """All that a search needs to go on."""

    start: int = 0
    round: int = 0
    current: Array | None = None
    best: Array | None = None
    score: tuple[float, float] = (0, 0)  # the best one's excess sidelobe, and its objective


@dataclass(frozen=True)
class Problem:
    """All positions but those of `result` are in the goal's coordinates."""

    goal: Goal
    region: Region
    max_sidelobe: float | None  # a ratio of powers
    seed: int

    @classmethod
    def of(
        cls,
        scenario: AnyScenario,
        region: Region,
        kind: Kind,
        *,
        seed: int,
        robust_phases: bool,
        sector: float,
        max_sidelobe_db: float | None,
        samples_a_sensor: int = 1,
        axes: Array | None = None,
    ) -> "Problem":
        """`samples_a_sensor` is for a scenario in μ, and `axes` for directions: see `Goal`."""
        if not 0 < region.free.sum() <= MAX_FREE or len(region.free) > MAX_SENSORS:
            limits = f"1 to {MAX_FREE} unlocked sensors, of at most {MAX_SENSORS}"
            raise InputError(f"the optimiser moves {limits}", "locked")
        region.check_room()
        draws, noncircular = Draws(seed, robust_phases, sector), kind is Kind.NC_CRB
        if isinstance(scenario, DirectionScenario):
            goal = Goal.in_angles(scenario, noncircular, draws, axes)
        else:
            moving = len(region.half_sizes)
            goal = Goal.in_mu(scenario, noncircular, draws, moving, samples_a_sensor)
        limit = None if max_sidelobe_db is None else 10 ** (max_sidelobe_db / 10)
        problem = cls(goal, region, limit, seed)
        if limit and problem.extent > goal.lobes.widest:
            arrays = f"{'regions' if goal.lobes.widest else 'lines and planes'} up to"
            size = f"{goal.lobes.widest or 32} half wavelengths across"
            raise InputError(f"sidelobes can be limited for {arrays} {size}", "max_sidelobe_db")
        return problem

    @property
    def positions(self) -> Array:
        return self.goal.positions

    @property
    def objective(self) -> LogTrace:
        return self.goal.objective

    @cached_property
    def extent(self) -> float:
        locked = np.abs(self.positions[~self.region.free]).max(initial=0)
        return float(2 * max(self.region.half_sizes.max(), locked))

    @cached_property
    def iteration_seconds(self) -> float:
        (draws, d, modes), sensors = self.objective.mu.shape, len(self.positions)
        return costs.descent_step(
            draws,
            sensors * len(self.objective.further),
            d * (modes + 1),
            self.positions[self.region.free].size,
            len(self.region.pairs[0]),
            self.goal.lobes.seconds(sensors, self.extent) if self.max_sidelobe else 0,
        )

    @property
    def starts(self) -> int:
        return int(
            np.clip(SEARCH_SECONDS / (0.6 * ITERATIONS_A_START * self.iteration_seconds), 3, 150)
        )

    def sidelobe(self, positions: Array) -> float:
        """The highest, for a source anywhere in its sector: not only where one was drawn."""
        return self.goal.lobes.level(positions)

    def placed(self, positions: Array) -> Array:
        """In the scenario's coordinates."""
        return np.asarray(self.goal.origin + positions @ self.goal.axes)

    def advanced(self, progress: Progress) -> Progress:
        """One round further."""
        if progress.start == progress.round == 0:
            progress = self._with_candidate(progress, self.positions)
        begin = self._start(progress) if progress.current is None else progress.current
        iterations = int(np.clip(ROUND_SECONDS / self.iteration_seconds, 12, ITERATIONS_A_START))
        positions, converged = self._descend(begin, iterations)
        progress = self._with_candidate(progress, positions)
        if converged or (progress.round + 1) * iterations >= ITERATIONS_A_START:
            return replace(progress, start=progress.start + 1, round=0, current=None)
        return replace(progress, round=progress.round + 1, current=positions)

    def result(self, progress: Progress) -> Array:
        """Raises `InputError` if the constraints could not be met."""
        if progress.best is None:
            raise InputError(
                "no array was found that fits this region at this spacing", "min_spacing"
            )
        if progress.score[0]:
            lowest = f"{10 * np.log10(self.sidelobe(progress.best)):.1f} dB".replace("-", "−")
            missed = "the limit was missed: no array was found with sidelobes that low"
            message = f"{missed}; the lowest had {lowest}"
            raise InputError(message, "max_sidelobe_db")
        return self.placed(progress.best)

    def _start(self, progress: Progress) -> Array:
        """The given array, then random ones by turns with the best one shaken."""
        rng, free = (
            np.random.default_rng([self.seed, progress.start]),
            np.flatnonzero(self.region.free),
        )
        shaken = progress.start % 2 == 0 and progress.best is not None
        positions = np.array(progress.best if shaken else self.positions)
        moved = rng.choice(free, 1 + len(free) // 5) if shaken else free
        if progress.start:
            positions[moved] = self.region.random_points(rng, len(moved))
        # A symmetric array is a saddle point, which the gradient alone would never leave.
        positions[free] += 0.02 * self.region.random_points(rng, len(free))
        return positions

    def _descend(self, begin: Array, iterations: int) -> tuple[Array, bool]:
        region, terms = self.region, list[Callable[[Array], tuple[float, Array]]]([self.objective])
        if self.max_sidelobe:
            terms.append(self.goal.lobes.penalty(begin, self.max_sidelobe, self.extent))
        # In these units the curvature is about 1, which is SLSQP's first guess.
        unit = region.half_sizes.max() * np.sqrt(len(begin) / 2)

        def moved(x: Array) -> Array:
            positions = begin.copy()
            positions[region.free] = unit * x.reshape(-1, begin.shape[1])
            return positions

        def cost(x: Array) -> tuple[float, Array]:
            (value, gradient), *others = (term(moved(x)) for term in terms)
            for penalty, slopes in others:  # tempered, or a bad start would be flung away
                value, gradient = value + np.log1p(penalty), gradient + slopes / (1 + penalty)
            return value, unit * gradient[region.free].ravel()

        constraints: Any = {
            "type": "ineq",
            "fun": lambda x: region.margins(moved(x)) / unit,
            "jac": lambda x: region.margin_slopes(moved(x)),
        }
        limits = np.tile(region.half_sizes, region.free.sum()) / unit
        found = minimize(
            cost,
            np.clip(begin[region.free].ravel() / unit, -limits, limits),
            method="SLSQP",
            jac=True,
            bounds=Bounds(-limits, limits),
            constraints=constraints,
            options={"maxiter": iterations, "ftol": 1e-7},
        )
        return region.repaired(moved(found.x)), found.nit < iterations

    def _with_candidate(self, progress: Progress, positions: Array) -> Progress:
        if not self.region.holds(positions):
            return progress
        value = self.objective(positions)[0]
        if progress.best is not None and progress.score <= (0, value):
            return progress
        excess = max(self.sidelobe(positions) - self.max_sidelobe, 0) if self.max_sidelobe else 0
        better = progress.best is None or (excess, value) < progress.score
        return replace(progress, best=positions, score=(excess, value)) if better else progress
