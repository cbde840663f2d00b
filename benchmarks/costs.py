"""Each function of the cost model against the processor time of the work that it stands for."""

import statistics
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any
from unittest.mock import patch

import numpy as np
from scipy.optimize import minimize
from threadpoolctl import threadpool_limits

from benchmarks.timing import best_seconds
from benchmarks.tolerances import all_four, panel
from nccrb_core import Scenario, costs, crb, nc_crb, predicted_error
from nccrb_core.beams.rasters import QUICK
from nccrb_core.beams.sidelobes import SidelobeSearch
from nccrb_core.bounds.extended import extended_bound
from nccrb_core.bounds.kinds import Kind
from nccrb_core.bounds.structure import missing_information
from nccrb_core.checks import Array
from nccrb_core.estimation.data import dominant
from nccrb_core.estimation.monte_carlo import draw
from nccrb_core.estimation.registry import ESTIMATORS
from nccrb_core.geometry.generators import grid_of
from nccrb_core.model.plane_waves import ArrayFactor, PlaneWaves
from nccrb_core.model.scenario import AnyScenario
from nccrb_core.model.search_grid import SearchGrid
from nccrb_core.optimisation import search
from nccrb_core.optimisation.constraints import Constraints
from nccrb_core.state.document import OPENING
from nccrb_core.studies import design_reading
from nccrb_core.studies.experiments import BATCH_SECONDS
from nccrb_core.threshold.predictor import prediction_seconds

ROUNDS = 3


@dataclass(frozen=True)
class Case:
    """`work` does `count` times what `estimate` stands for."""

    size: str
    estimate: float
    work: Callable[[], object]
    count: int = 1


def lattice(*sides: int) -> Array:
    return grid_of([np.arange(side) - (side - 1) / 2 for side in sides])


def scenario(sides: tuple[int, ...], sources: int, snapshots: int = 100) -> Scenario:
    """Sources that are spread out, so that double precision suffices."""
    rng = np.random.default_rng(0)
    spread = np.pi * (2 * np.arange(sources) + 1 - sources) / (sources + 1)
    mu = np.column_stack([rng.permutation(spread) for _ in sides])
    phases = rng.uniform(0, np.pi, sources)
    return Scenario(lattice(*sides), mu, phases, np.eye(sources), snapshots, 0.1)


def named(sides: tuple[int, ...], sources: int) -> str:
    return f"M = {'×'.join(map(str, sides))}, d = {sources}"


def batch_size(estimate: float, most: int) -> int:
    """As a simulation on the page chooses it."""
    return min(int(BATCH_SECONDS / estimate) + 1, most)


def bounds() -> Iterator[Case]:
    def both(point: Scenario, **varied: Array) -> None:
        batch = point.replace(**varied)
        crb(batch), nc_crb(batch)

    for sides, d in (
        ((8,), 1), ((8,), 2), ((128,), 2), ((4, 4), 2), ((8, 8), 4), ((8, 8), 8), ((64,), 16),
        ((4096,), 1), ((32, 32), 8), ((16, 16), 32), ((64, 64), 4), ((64, 64), 32),
        ((8, 8, 8), 4), ((8, 8, 4, 4), 16), ((64, 64, 16), 2), ((64, 64, 4), 16),
    ):  # fmt: skip
        point = scenario(sides, d)
        estimate = costs.bounds(point.sensors, d, len(sides))
        count = batch_size(estimate, 121)
        mu = point.mu * np.linspace(1, 0.9, count)[:, None, None]
        yield Case(named(sides, d), estimate, partial(both, point, mu=mu), count)
    for sides, d in (((8,), 2), ((8, 8), 4), ((8, 8), 8), ((8, 8), 16), ((16, 16), 32)):
        point, estimate = scenario(sides, d), costs.bounds(0, d, len(sides))
        mixed = np.eye(d) + np.linspace(0, 0.9, 41)[:, None, None] * (1 - np.eye(d))
        work = partial(both, point, covariance=mixed)
        yield Case(f"{named(sides, d)}, one QR for all", estimate, work, len(mixed))


def in_extended_precision(point: AnyScenario, kind: Kind, bits: int) -> Callable[[], object]:
    jacobian = point.jacobian()
    prior = missing_information(point, jacobian.blind_spots())[1]
    return partial(extended_bound, point, jacobian, prior, kind, bits)


def more_digits() -> Iterator[Case]:
    for sides, d, bits in (
        ((8,), 2, 320), ((8,), 2, 1280), ((128,), 2, 400), ((4, 4), 4, 400), ((4, 4), 4, 1600),
        ((8, 8), 8, 400), ((32, 32), 2, 400), ((32,), 16, 640), ((4, 4, 4), 4, 400),
        ((16, 16), 12, 400),
    ):  # fmt: skip
        point = scenario(sides, d)
        yield Case(
            f"{named(sides, d)}, {bits} bits",
            costs.more_digits(point.sensors, d, len(sides), bits),
            in_extended_precision(point, Kind.NC_CRB, bits),
        )


def tolerances() -> Iterator[Case]:
    for width, height, d, carriers in (
        (8, 1, 1, 1), (8, 1, 2, 1), (128, 1, 2, 1), (4, 4, 3, 1), (8, 8, 4, 1), (8, 8, 8, 1),
        (32, 32, 2, 1), (32, 32, 8, 1), (8, 8, 16, 1), (4, 4, 2, 64),
    ):  # fmt: skip
        point = panel(width, height, d)
        if carriers > 1:
            point = point.replace(grids=(np.arange(carriers),), mu=np.arange(d)[:, None])
        estimate = costs.tolerances(width * height, point.sensors, d, point.modes)
        count = batch_size(estimate, 60)
        directions = point.directions_deg * np.linspace(1, 0.9, count)[:, None, None]
        size = named((width, height), d) + f", {carriers} subcarriers" * (carriers > 1)
        yield Case(size, estimate, partial(all_four, point, directions_deg=directions), count)


def tolerant_digits() -> Iterator[Case]:
    for width, height, d, bits in (
        (8, 1, 2, 400), (8, 1, 2, 1280), (128, 1, 2, 400), (4, 4, 4, 400), (8, 8, 6, 400),
    ):  # fmt: skip
        point = panel(width, height, d)
        yield Case(
            f"{named((width, height), d)}, {bits} bits",
            costs.tolerant_digits(point.sensors, d, point.modes, bits),
            in_extended_precision(point, Kind.CRB, bits),
        )


def snapshots_of(point: Scenario, estimate: float) -> Array:
    trials = range(batch_size(estimate, 500))
    return np.concatenate([batch.data for batch in draw(point, trials, "gaussian", 0)])


def subspace() -> Iterator[Case]:
    for rows, n in ((8, 20), (8, 1000), (64, 20), (64, 100), (256, 256), (4096, 100), (512, 900)):
        estimate = costs.subspace(rows, n)
        data = snapshots_of(scenario((rows,), 2, n), estimate)
        yield Case(f"M = {rows}, N = {n}", estimate, partial(dominant, data, 2), len(data))


def trials(name: str, sides: tuple[int, ...], d: int, snapshots: int) -> Case:
    """Whole trials, in sizes at which the estimator's own part outweighs the subspace."""
    point, estimator = scenario(sides, d, snapshots), ESTIMATORS[name]
    estimate = estimator.trial_seconds(point)
    data = snapshots_of(point, estimate)

    def work() -> None:  # each batch makes its own table of steering vectors
        estimator.estimate(data, point, SearchGrid(point.manifold), 0)

    return Case(f"{name}, {named(sides, d)}, N = {snapshots}", estimate, work, len(data))


def shift_fit() -> Iterator[Case]:
    for sides, d in (((8,), 2), ((16,), 8), ((4, 3), 3), ((6, 6), 16), ((4, 4, 4), 8)):
        for name in ("esprit", "nc_unitary_esprit"):
            yield trials(name, sides, d, 20)


def likelihood_search() -> Iterator[Case]:
    for sides, d in (
        ((8,), 1), ((8,), 2), ((4, 3), 3), ((64,), 4), ((8, 8), 4), ((32,), 12), ((8, 8), 10),
        ((16, 16), 2), ((16, 16), 6), ((4, 4, 4), 3), ((32, 32), 1),
    ):  # fmt: skip
        for name in ("ml", "nc_ml"):
            yield trials(name, sides, d, 20)


def threshold_prediction() -> Iterator[Case]:
    """With `symbol_blocks`: a whole prediction for Gaussian symbols."""
    for sides, d in (
        ((8,), 1), ((8,), 2), ((128,), 2), ((1024,), 2), ((4, 3), 3), ((64,), 4), ((8, 8), 4),
        ((32,), 12), ((8, 8), 8), ((16, 16), 2), ((16, 16), 6), ((4, 4, 4), 3), ((32, 32), 1),
    ):  # fmt: skip
        point = scenario(sides, d)
        for name, noncircular in (("ml", False), ("nc_ml", True)):
            work = partial(predicted_error, point, noncircular)
            yield Case(f"{name}, {named(sides, d)}", prediction_seconds(point), work)


def pattern() -> Iterator[Case]:
    for sides, steps in (
        ((8,), 400), ((128,), 800), ((4096,), 2000), ((4, 4), 72), ((8, 8), 72), ((8, 8), 300),
        ((32, 32), 190), ((64, 64), 300),
    ):  # fmt: skip
        positions, axes = lattice(*sides), [np.linspace(-np.pi, np.pi, steps)] * len(sides)
        points = steps ** len(sides)
        yield Case(
            f"M = {len(positions)}, {points} points",
            costs.pattern(len(positions), points),
            lambda positions=positions, axes=axes: ArrayFactor(positions, axes).values,
        )


def lobe_search() -> Iterator[Case]:
    for sides, spacing in (
        ((8,), 1), ((128,), 1), ((4096,), 1), ((4, 4), 1), ((8, 8), 1), ((8, 8), 3), ((4, 4), 30),
        ((32, 32), 1), ((64, 64), 1),
    ):  # fmt: skip
        point = scenario(sides, 4)
        lobes = SidelobeSearch(PlaneWaves(spacing * point.positions), point.mu / 2, QUICK)
        yield Case(
            f"{named(sides, 4)}, spacing {spacing}",
            lobes.raster.seconds(4),
            lobes.highest,
        )


def symmetries() -> Iterator[Case]:
    rng = np.random.default_rng(0)
    for side in (2, 8, 32, 64):
        for shake in (0, 0.1):
            positions = rng.normal(lattice(side, side), shake)
            design = OPENING.editor.design.changed(positions=positions.tolist())
            size = f"M = {side}×{side}" + ", irregular" * bool(shake)
            yield Case(size, costs.symmetries(side**2), partial(design_reading.symmetries, design))


def descent_step() -> Iterator[Case]:
    for sides, d, robust, sidelobe in (
        ((6,), 2, False, None), ((3, 3), 3, False, None), ((3, 3), 3, True, None),
        ((3, 3), 3, False, -6), ((5, 5), 4, False, None), ((5, 5), 4, True, -10),
        ((6, 6), 16, True, None), ((7, 7), 4, False, -10), ((8, 8), 4, False, None),
        ((32,), 4, False, -10),
    ):  # fmt: skip
        point = scenario(sides, d)
        half_sizes = np.array(sides, float) * (1 if len(sides) > 1 else 0.5)
        constraints = Constraints(half_sizes, False, 0.5, np.ones(point.sensors, bool))
        problem = search.Problem.of(
            point, constraints, Kind.NC_CRB, seed=0, robust_phases=robust, sector=0,
            max_sidelobe_db=sidelobe,
        )  # fmt: skip
        work = partial(problem.advanced, search.Progress(start=1))
        size = named(sides, d) + ", robust" * robust + ", sidelobes" * bool(sidelobe)
        yield Case(size, problem.iteration_seconds, work, iterations_of(work))


def iterations_of(work: Callable[[], object]) -> int:
    """A round may converge early, so its iterations are counted."""
    counts = []

    def counting(*arguments: Any, **options: Any) -> object:
        found = minimize(*arguments, **options)
        counts.append(found.nit)
        return found

    with patch.object(search, "minimize", counting):
        work()
    return sum(counts)


FUNCTIONS = (
    bounds, more_digits, tolerances, tolerant_digits,
    subspace, shift_fit, likelihood_search, pattern, lobe_search, symmetries,
    descent_step, threshold_prediction,
)  # fmt: skip


def summary(name: str, ratios: list[float]) -> str:
    worst = max(max(ratios), 1 / min(ratios))
    return (
        f"{name:18} {len(ratios):3} sizes: median {statistics.median(ratios):.2f}, "
        f"from {min(ratios):.2f} to {max(ratios):.2f}, at worst {worst:.1f}× off"
    )


def main() -> None:
    threadpool_limits(1)
    ratios: dict[str, list[float]] = {}
    for function in FUNCTIONS:
        name, cases = function.__name__, list(function())
        times = best_seconds(*(c.work for c in cases), rounds=ROUNDS, clock=time.process_time)
        print(f"\n{name:46} estimate, ms  measured, ms  ratio")
        for case, seconds in zip(cases, times, strict=True):
            measured = seconds / case.count
            ratios.setdefault(name, []).append(ratio := case.estimate / measured)
            print(
                f"  {case.size:44} {1e3 * case.estimate:12.3f}  {1e3 * measured:12.3f} {ratio:6.2f}"
            )
    print("\nEstimate over measured time:")
    ratios["all"] = [ratio for each in ratios.values() for ratio in each]
    for name, own in ratios.items():
        print(summary(name, own))


if __name__ == "__main__":
    main()
