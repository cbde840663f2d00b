"""Seeded starts of SLSQP, in rounds that are short enough for one request each."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.optimize import Bounds, minimize

from .. import costs
from ..bounds.kinds import Kind
from ..caching import cached_property
from ..checks import Array
from ..errors import InputError
from ..model.manifold import Manifold
from ..model.scenario import AnyScenario
from .constraints import Constraints
from .goal import Draws, Goal
from .sidelobes import Sidelobes

MAX_FREE, MAX_SENSORS = 64, 256
# By the cost model: the search as a whole, and one round of it.
SEARCH_SECONDS, ROUND_SECONDS = 5.0, 0.1
ITERATIONS_A_START = 90
# So many enlarged copies of the given array are tried before the descents.
_SCALINGS = 12
# The weights of the penalty on sidelobes. A descent may find that a smaller bound is worth a
# missed limit. The next start then goes on from there, with the next weight.
PENALTY_WEIGHTS = (1, 10, 100)


@dataclass(frozen=True)
class Progress:
    """All that a search needs to go on."""

    start: int = 0
    round: int = 0
    retries: int = 0  # of the present descent, with a heavier penalty
    current: Array | None = None
    best: Array | None = None
    score: tuple[float, float] = (0, 0)  # the best one's excess sidelobe, and its objective


@dataclass(frozen=True)
class Problem:
    """All positions but those of `result` are in the goal's coordinates."""

    goal: Goal
    constraints: Constraints
    sidelobes: Sidelobes
    max_sidelobe: float | None  # a ratio of powers
    seed: int
    seconds: float = SEARCH_SECONDS

    @classmethod
    def of(
        cls,
        scenario: AnyScenario,
        constraints: Constraints,
        kind: Kind,
        *,
        seed: int,
        robust_phases: bool,
        sector: float,
        max_sidelobe_db: float | None,
        manifold: Manifold | None = None,
        axes: Array | None = None,
    ) -> "Problem":
        """`manifold` and `axes` are as in `Goal.of`."""
        if not 0 < constraints.free.sum() <= MAX_FREE or len(constraints.free) > MAX_SENSORS:
            limits = f"1 to {MAX_FREE} unlocked sensors, of at most {MAX_SENSORS}"
            raise InputError(f"the optimiser moves {limits}", "locked")
        constraints.check_room()
        draws, noncircular = Draws(seed, robust_phases, sector), kind is Kind.NC_CRB
        goal = Goal.of(scenario, noncircular, draws, manifold, axes)
        limit = None if max_sidelobe_db is None else 10 ** (max_sidelobe_db / 10)
        locked = np.abs(goal.given[~constraints.free]).max(initial=0)
        extent = float(2 * max(constraints.half_sizes.max(), locked))
        sensors = goal.objective.manifold.in_angles()
        sources = scenario.parameters[:, : sensors.domain.parameter_count]
        sidelobes = Sidelobes(sensors, sources, sector, goal.axes, extent)
        if limit and extent > sidelobes.widest:
            arrays = f"{'regions' if sidelobes.widest else 'lines and planes'} up to"
            size = f"{sidelobes.widest or 32} half wavelengths across"
            raise InputError(f"sidelobes can be limited for {arrays} {size}", "max_sidelobe_db")
        return cls(goal, constraints, sidelobes, limit, seed)

    @property
    def positions(self) -> Array:
        return self.goal.given

    @cached_property
    def iteration_seconds(self) -> float:
        objective = self.goal.objective
        (draws, d), manifold = objective.phases.shape, objective.manifold
        return costs.descent_step(
            draws * manifold.bins,
            manifold.rows,
            d * (self.positions.shape[1] + len(manifold.grids) + 1),
            self.positions[self.constraints.free].size,
            len(self.constraints.pairs[0]),
            self.sidelobes.seconds() if self.max_sidelobe else 0,
        )

    @property
    def starts(self) -> int:
        affordable = self.seconds / (0.6 * ITERATIONS_A_START * self.iteration_seconds)
        return int(np.clip(affordable, 3, 150)) if self.seconds else 1

    def sidelobe(self, positions: Array) -> float:
        """The highest, for a source anywhere in its sector: not only where one was drawn."""
        return self.sidelobes.level(self.goal.placed(positions))

    def advanced(self, progress: Progress) -> Progress:
        """One round further."""
        if progress.start == progress.round == 0:
            for scaled in self._scaled_copies():
                progress, _ = self._with_candidate(progress, scaled)
        begin = self._start(progress) if progress.current is None else progress.current
        iterations = int(np.clip(ROUND_SECONDS / self.iteration_seconds, 12, ITERATIONS_A_START))
        weight = PENALTY_WEIGHTS[progress.retries]
        positions, converged = self._descend(begin, iterations, weight)
        progress, too_high = self._with_candidate(progress, positions)
        if not converged and (progress.round + 1) * iterations < ITERATIONS_A_START:
            return replace(progress, round=progress.round + 1, current=positions)
        progress = replace(progress, start=progress.start + 1, round=0)
        if too_high and progress.retries + 1 < len(PENALTY_WEIGHTS):
            return replace(progress, retries=progress.retries + 1, current=positions)
        return replace(progress, retries=0, current=None)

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
        return self.goal.placed(progress.best)

    def _scaled_copies(self) -> list[Array]:
        """The given array, and copies from the largest that fits down to its own size or below.

        A good layout often stays good when it is scaled, and a descent can miss that.
        """
        free, given = self.constraints.free[:, None], self.positions
        if (largest := self.constraints.largest_scale(given)) == np.inf:
            return [given]
        factors = np.linspace(largest, min(largest / 2, 1), _SCALINGS)
        return [given, *(np.where(free, factor * given, given) for factor in factors)]

    def _start(self, progress: Progress) -> Array:
        """The given array. Then, alternately, a random one and the best with some sensors moved."""
        rng, free = (
            np.random.default_rng([self.seed, progress.start]),
            np.flatnonzero(self.constraints.free),
        )
        from_best = progress.start % 2 == 0 and progress.best is not None
        positions = np.array(progress.best if from_best else self.positions)
        moved = rng.choice(free, 1 + len(free) // 5) if from_best else free
        if progress.start:
            positions[moved] = self.constraints.random_points(rng, len(moved))
        # A symmetric array is a saddle point, which the gradient alone would never leave.
        positions[free] += 0.02 * self.constraints.random_points(rng, len(free))
        return positions

    def _descend(self, begin: Array, iterations: int, weight: float) -> tuple[Array, bool]:
        constraints, goal = self.constraints, self.goal
        penalty = None
        if self.max_sidelobe:
            penalty = self.sidelobes.penalty(goal.placed(begin), self.max_sidelobe)
        # In these units the curvature is about 1, which is SLSQP's first guess.
        unit = constraints.half_sizes.max() * np.sqrt(len(begin) / 2)

        def moved(x: Array) -> Array:
            positions = begin.copy()
            positions[constraints.free] = unit * x.reshape(-1, begin.shape[1])
            return positions

        def cost(x: Array) -> tuple[float, Array]:
            positions = goal.placed(moved(x))
            value, gradient = goal.objective(positions)
            if penalty:  # its logarithm keeps the first steps short where the sidelobes are high
                excess, slopes = penalty(positions)
                value += weight * np.log1p(excess)
                gradient += weight * slopes / (1 + excess)
            return value, unit * (gradient @ goal.axes.T)[constraints.free].ravel()

        inequalities: Any = {
            "type": "ineq",
            "fun": lambda x: constraints.margins(moved(x)) / unit,
            "jac": lambda x: constraints.margin_slopes(moved(x)),
        }
        limits = np.tile(constraints.half_sizes, constraints.free.sum()) / unit
        found = minimize(
            cost,
            np.clip(begin[constraints.free].ravel() / unit, -limits, limits),
            method="SLSQP",
            jac=True,
            bounds=Bounds(-limits, limits),
            constraints=inequalities,
            options={"maxiter": iterations, "ftol": 1e-7},
        )
        return constraints.repaired(moved(found.x)), found.nit < iterations

    def _with_candidate(self, progress: Progress, positions: Array) -> tuple[Progress, bool]:
        """The second result is whether only its sidelobes keep it from being the best so far."""
        if not self.constraints.holds(positions):
            return progress, False
        value = self.goal.objective(self.goal.placed(positions))[0]
        if progress.best is not None and progress.score <= (0, value):
            return progress, False
        excess = max(self.sidelobe(positions) - self.max_sidelobe, 0) if self.max_sidelobe else 0
        if progress.best is None or (excess, value) < progress.score:
            progress = replace(progress, best=positions, score=(excess, value))
        return progress, excess > 0
