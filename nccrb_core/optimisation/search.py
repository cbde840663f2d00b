"""Seeded starts of SLSQP, in rounds that are short enough for one request each."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.optimize import Bounds, minimize

from .. import costs
from ..bounds.kinds import Kind
from ..checks import Array
from ..errors import InputError
from ..geometry.beam import highest_lobe
from ..scenario import Scenario
from .objective import LogTrace, SidelobePenalty
from .region import Region

MAX_FREE, MAX_SENSORS, MAX_LOBE_EXTENT = 64, 256, 32
ROBUST_DRAWS = 16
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
    positions: Array
    objective: LogTrace
    region: Region
    max_sidelobe: float | None  # a ratio of powers
    seed: int

    @classmethod
    def of(
        cls,
        scenario: Scenario,
        region: Region,
        kind: Kind,
        *,
        seed: int,
        robust_phases: bool,
        sector: float,
        max_sidelobe_db: float | None,
        samples_a_sensor: int = 1,
    ) -> "Problem":
        """The region's modes move. In any further ones, all sensors have the same samples."""
        moving, d = len(region.half_sizes), scenario.sources
        if not 0 < region.free.sum() <= MAX_FREE or len(region.free) > MAX_SENSORS:
            limits = f"1 to {MAX_FREE} unlocked sensors, of at most {MAX_SENSORS}"
            raise InputError(f"the optimiser moves {limits}", "locked")
        region.check_room()
        rng = np.random.default_rng(seed)
        draws = ROBUST_DRAWS if robust_phases or sector else 1
        mu, phases = np.tile(scenario.mu, (draws, 1, 1)), np.tile(scenario.phases, (draws, 1))
        around = replace(region, disc=True, half_sizes=np.full(moving, sector))
        mu[..., :moving] += around.random_points(rng, draws * d).reshape(draws, d, moving)
        if robust_phases:  # each source's phases cover the half turn evenly
            phases = (
                np.pi
                / draws
                * (rng.permuted(np.tile(np.arange(draws), (d, 1)), axis=1).T + rng.random(d))
            )
        further = scenario.positions[:samples_a_sensor, moving:]
        problem = cls(
            scenario.positions[::samples_a_sensor, :moving],
            LogTrace(mu, phases, scenario.covariance, kind is Kind.NC_CRB, further),
            region,
            None if max_sidelobe_db is None else 10 ** (max_sidelobe_db / 10),
            seed,
        )
        if problem.max_sidelobe and (moving > 2 or problem.extent > MAX_LOBE_EXTENT):
            limit = f"lines and planes up to {MAX_LOBE_EXTENT} half wavelengths across"
            raise InputError(f"sidelobes can be limited for {limit}", "max_sidelobe_db")
        return problem

    @cached_property
    def extent(self) -> float:
        locked = np.abs(self.positions[~self.region.free]).max(initial=0)
        return float(2 * max(self.region.half_sizes.max(), locked))

    @cached_property
    def iteration_seconds(self) -> float:
        (draws, d, modes), (sensors, moving) = self.objective.mu.shape, self.positions.shape
        watched = int(12 * self.extent + 16) ** moving
        return costs.descent_step(
            draws,
            sensors * len(self.objective.further),
            d * (modes + 1),
            self.positions[self.region.free].size,
            len(self.region.pairs[0]),
            costs.pattern(sensors, watched // 3) if self.max_sidelobe else 0,
        )

    @property
    def starts(self) -> int:
        return int(
            np.clip(SEARCH_SECONDS / (0.6 * ITERATIONS_A_START * self.iteration_seconds), 3, 150)
        )

    @property
    def directions(self) -> Array:
        return self.objective.mu.reshape(-1, self.objective.mu.shape[-1])[
            :, : self.positions.shape[1]
        ]

    def sidelobe(self, positions: Array) -> float:
        lobe = highest_lobe(positions, self.directions)
        return lobe.level if lobe else 0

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
            message = f"no array was found with sidelobes that low; the lowest had {lowest}"
            raise InputError(message, "max_sidelobe_db")
        return progress.best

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
        region, terms = self.region, list[LogTrace | SidelobePenalty]([self.objective])
        if self.max_sidelobe:
            terms.append(
                SidelobePenalty.around(begin, self.directions, self.max_sidelobe, self.extent)
            )
        # In these units the curvature is about 1, which is SLSQP's first guess.
        unit = region.half_sizes.max() * np.sqrt(len(begin) / 2)

        def placed(x: Array) -> Array:
            positions = begin.copy()
            positions[region.free] = unit * x.reshape(-1, begin.shape[1])
            return positions

        def cost(x: Array) -> tuple[float, Array]:
            (value, gradient), *others = (term(placed(x)) for term in terms)
            for penalty, slopes in others:  # tempered, or a bad start would be flung away
                value, gradient = value + np.log1p(penalty), gradient + slopes / (1 + penalty)
            return value, unit * gradient[region.free].ravel()

        constraints: Any = {
            "type": "ineq",
            "fun": lambda x: region.margins(placed(x)) / unit,
            "jac": lambda x: region.margin_slopes(placed(x)),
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
        return region.repaired(placed(found.x)), found.nit < iterations

    def _with_candidate(self, progress: Progress, positions: Array) -> Progress:
        if not self.region.holds(positions):
            return progress
        value = self.objective(positions)[0]
        if progress.best is not None and progress.score <= (0, value):
            return progress
        excess = max(self.sidelobe(positions) - self.max_sidelobe, 0) if self.max_sidelobe else 0
        better = progress.best is None or (excess, value) < progress.score
        return replace(progress, best=positions, score=(excess, value)) if better else progress
