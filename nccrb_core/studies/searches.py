"""The settings that are searched for a target, beside the SNR and the number of snapshots."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from .. import costs
from ..bounds.general import affordable_bound
from ..bounds.kinds import Kind
from ..checks import Array
from ..costs import Budget
from ..geometry.generators import grid_of, line
from ..model.scenario import AnyScenario
from ..state import edits
from ..state import parameters as p
from .accuracy import SQUARE_DEGREES
from .design_axes import separation_gradient
from .design_study import DesignStudy, point_seconds
from .pair_study import PairStudy
from .pair_tracks import sweep_values
from .study import Study
from .two_sources import Case

# How far the search goes past the sliders of the two-source page.
MOST_SENSORS, LEAST_SEPARATION = 1024, 1e-8
# For each setting of a design.
SEARCH_SECONDS, FEWEST_VALUES, MOST_VALUES = 0.25, 30, 240


class Candidates(NamedTuple):
    """The values of one setting that are tried, in rising order."""

    values: Array
    variances: Callable[[Array, Kind], Array]  # the squared RMSE at any values
    # The scenario at one value, for its threshold. A resolution limit has none: its variance is
    # that of the separation, which is held against the separation itself and not the target.
    scenario_at: Callable[[float], AnyScenario] | None = None
    discrete: bool = False  # whether nothing lies between the values


def candidates(study: Study) -> dict[str, Candidates]:
    """By the name of the setting."""
    if isinstance(study, PairStudy):
        return _of_pair(study)
    assert isinstance(study, DesignStudy)
    return _of_design(study)


def _along(study: Study, axis: str, values: Array) -> Candidates:
    scenario_at = partial(study.threshold_scenario, axis)
    return Candidates(values, partial(study.variances, axis), scenario_at, axis == "sensors")


def _of_pair(study: PairStudy) -> dict[str, Candidates]:
    if study.has_tolerances:  # each value then takes a general bound
        return {
            "sensors": _along(study, "sensors", replace(p.SENSORS, log=True).grid(60)),
            "separation": _along(study, "separation", replace(p.SEPARATION, low=1e-3).grid(80)),
        }

    def resolution(values: Array, kind: Kind) -> Array:
        """As `_resolution` does for a design."""
        pair = Case.of(study.setup, separation=values).pair
        return np.maximum(pair.separation_variance(kind), np.maximum(*pair.variances(kind)))

    separations = sweep_values(study.case, p.SEPARATION, 400)
    separations = np.union1d(np.geomspace(LEAST_SEPARATION, separations[0], 40), separations)
    return {
        "sensors": _along(study, "sensors", np.arange(2.0, MOST_SENSORS + 1)),
        "separation": _along(study, "separation", separations),
        "resolution": Candidates(separations, resolution),
    }


def _of_design(study: DesignStudy) -> dict[str, Candidates]:
    """A design that is too large to try enough values gets no search."""
    count = int(min(SEARCH_SECONDS / point_seconds(study.design), MOST_VALUES))
    if count < FEWEST_VALUES:
        return {}
    apart = "angle" if study.unit == "deg" else "separation"
    found = {
        axis: _along(study, axis, study.grid(p.DESIGN_AXES[axis], count))
        for axis in ("scale", apart)
        if study.has_axis(axis)
    }
    if apart in found:
        name = "angle_resolution" if study.unit == "deg" else "resolution"
        found[name] = Candidates(found[apart].values, partial(_resolution, study, apart))
    if study.design.dimensions < 3 and (uniform := _uniform_arrays(study)):

        def variances(counts: Array, kind: Kind) -> Array:
            bounds = (uniform[count].bounds[kind] for count in counts.tolist())
            return np.array([replace(each, counted=study.counted).total() for each in bounds])

        found["line" if study.design.dimensions == 1 else "square"] = Candidates(
            np.array(list(uniform)), variances, lambda count: uniform[count].scenario, True
        )
    return found


def _resolution(study: DesignStudy, axis: str, values: Array, kind: Kind) -> Array:
    """The variance of the closest two sources' separation, or of either source if that is larger.

    The separation of a coherent pair in phase can be known well while neither source is located.
    Such a pair does not count as resolved.
    """
    scenario = study.build(axis, values, study.metric.in_angles)
    matrix = affordable_bound(scenario, kind, study.budget).matrix
    gradient = separation_gradient(study.design, axis, values)
    weights = gradient[:, :, None] * gradient[:, None, :]
    variance = (np.where(weights == 0, 0, matrix) * weights).sum(axis=(1, 2))
    variance *= SQUARE_DEGREES if study.unit == "deg" else 1
    in_the_pair = gradient.reshape(len(values), study.design.source_count, -1).any(axis=(0, 2))
    terms = study.accuracy(scenario, kind).terms[:, in_the_pair]
    of_either = terms.sum(axis=-1, where=study.counted).max(axis=-1)
    return np.where(np.isnan(variance), np.inf, np.maximum(variance, of_either))


def _uniform_arrays(study: DesignStudy) -> dict[float, DesignStudy]:
    """Lines or square grids at half-wavelength spacing in place of the array, by their size."""
    design, found, budget = study.design, dict[float, DesignStudy](), Budget(SEARCH_SECONDS)
    samples_a_sensor = design.samples // len(design.positions)
    # Standing an array up for a radar would add a mode to its μ, so that is for degrees only.
    with_points = edits.with_shape if study.unit == "deg" else edits.with_array
    for side in range(2, 129 if design.dimensions == 1 else 33):
        points = grid_of([line(side, 1)[:, 0]] * design.dimensions)
        if len(points) * samples_a_sensor > p.MAX_SAMPLES:
            break
        uniform = with_points(design, points * design.half_wavelength, find=design.question)
        if not budget.spend(costs.seconds(100) + point_seconds(uniform)):
            break
        found[len(points)] = replace(study, setup=uniform)
    return found
