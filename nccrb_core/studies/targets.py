"""What it takes to reach a target RMSE, with one setting changed and the others held."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..bounds.general import affordable_bound
from ..bounds.kinds import Kind
from ..checks import Array
from ..geometry.generators import grid_of, line
from ..state.design import Design
from ..state.edits import with_array
from ..state.explorer import PairSettings
from ..state.plots import AngleUnit
from .accuracy import Study, point_seconds
from .design_sweeps import axis_values, varied
from .two_sources import Case, sweep

MOST_SENSORS = 1024
LEAST_SEPARATION = 1e-8
# For each question about a design and each bound, by the cost model.
QUESTION_SECONDS = 0.25

Test = Callable[[Array], Array]


@dataclass(frozen=True)
class Least:
    """The bounds are not monotonic, so the least value need not be where success is for good."""

    first: float | None = None
    steady: float | None = None  # from here on, every value that was tried succeeds
    tried: tuple[float, float] | None = None  # None if the answer is exact for any value
    complete: bool = True  # False if some values needed more digits than could be afforded


def least(values: Array, succeeds: Test, whole: bool = False) -> Least:
    good, tried = succeeds(values), (float(values[0]), float(values[-1]))
    if not good.any():
        return Least(tried=tried)

    def edge(index: int) -> float:
        if whole or index == 0:
            return float(values[index])
        low, high = values[index - 1 : index + 1]
        for _ in range(5):
            inner = np.linspace(low, high, 9)
            step = int(np.append(succeeds(inner[1:-1]), True).argmax())
            low, high = inner[step : step + 2]
        return float(high)

    start, settled = int(good.argmax()), len(good) - int(np.append(good[::-1], False).argmin())
    first = edge(start)
    return Least(first, first if settled == start else edge(settled) if good[-1] else None, tried)


def by_scaling(excess: float, snr: float, snapshots: int) -> dict[str, Least]:
    """Both bounds fall as 1/(N · SNR). `excess` is the variance over the target's."""
    if not math.isfinite(excess):
        return {"snr": Least(), "snapshots": Least()}
    needed = {
        "snr": snr + 10 * math.log10(excess),
        "snapshots": math.ceil(snapshots * excess * (1 - 1e-12)),
    }
    return {name: Least(value, value) for name, value in needed.items()}


def for_pair(pair: PairSettings, kind: Kind, target: float, unit: AngleUnit) -> dict[str, Least]:
    def reaches(name: str) -> Test:
        return lambda values: Case.of(pair, **{name: values}).rmse(kind, unit) <= target

    def resolves(values: Array) -> Array:
        return Case.of(pair, separation=values).pair.separation_variance(kind) <= values**2

    separations = sweep(pair, "separation", 400).values
    separations = np.union1d(np.geomspace(LEAST_SEPARATION, separations[0], 40), separations)
    excess = (float(Case.of(pair).rmse(kind, unit)) / target) ** 2
    return by_scaling(excess, pair.snr, pair.snapshots) | {
        "sensors": least(np.arange(2.0, MOST_SENSORS + 1), reaches("sensors"), whole=True),
        "separation": least(separations, reaches("separation")),
        "resolution": least(separations, resolves),
    }


def for_design(study: Study, kind: Kind, target: float, unit: AngleUnit) -> dict[str, Least]:
    """Questions that would take too long for a design of this size are left out."""
    design = study.design

    def reaches(axis: str) -> Test:
        def test(values: Array) -> Array:
            scenario = design.scenario(**varied(design, axis, values))
            return study.accuracy(scenario, kind).total(unit) <= target**2

        return test

    def resolves(values: Array) -> Array:
        scenario = design.scenario(**varied(design, "separation", values))
        matrix, step = affordable_bound(scenario, kind, study.budget).matrix, _closest_step(design)
        involved = np.flatnonzero(step)
        block = matrix[:, involved[:, None], involved]
        finite = np.isfinite(block).all(axis=(1, 2))
        return np.asarray(
            finite
            & (
                np.where(np.isfinite(block), block, 0) @ step[involved] @ step[involved]
                <= values**2
            )
        )

    answers = by_scaling(
        float(study.bounds[kind].total(unit)) / target**2, design.snr, design.snapshots
    )
    count = int(min(QUESTION_SECONDS / point_seconds(design), 240))
    if count < 30:
        return answers

    def searched(axis: str, test: Test) -> Least:
        refusals = study.budget.refusals
        found = least(axis_values(design, axis, count), test)
        return replace(found, complete=study.budget.refusals == refusals)

    answers["scale"] = searched("scale", reaches("scale"))
    if len(design.mu) > 1 and design.separations.min() > 1e-12:
        answers["separation"] = searched("separation", reaches("separation"))
        answers["resolution"] = searched("separation", resolves)
    if design.dimensions < 3:
        answers["line" if design.dimensions == 1 else "square"] = _regular_array(
            study, kind, target, unit
        )
    return answers


def _closest_step(design: Design) -> Array:
    """The weights on all μ that give the distance of the closest two sources."""
    mu, first = np.array(design.mu), int(design.separations.argmin())
    distances = np.linalg.norm(mu - mu[first], axis=1)
    distances[first] = np.inf
    second, weights = distances.argmin(), np.zeros(mu.shape)
    weights[second] = (mu[second] - mu[first]) / distances[second]
    weights[first] = -weights[second]
    return weights.ravel()


def _regular_array(study: Study, kind: Kind, target: float, unit: AngleUnit) -> Least:
    """The least line or square grid at half-wavelength spacing, in place of the array."""
    design, outcomes, seconds = study.design, dict[int, bool](), 0.0
    for side in range(2, 129 if design.dimensions == 1 else 33):
        points = grid_of([line(side, 1)[:, 0]] * design.dimensions)
        try:
            regular = with_array(design, points, unit="half_wavelength")
        except ValueError:  # past the limit on samples
            break
        accuracy = study.accuracy(regular.scenario(), kind)
        outcomes[len(points)] = bool(accuracy.total(unit) <= target**2)
        if (seconds := seconds + 1e-3 + point_seconds(regular)) > QUESTION_SECONDS:
            break
    if not outcomes:
        return Least()
    return least(np.array(list(outcomes)), lambda _: np.array(list(outcomes.values())), whole=True)
