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
from ..errors import InputError
from ..geometry.generators import MAX_SENSORS, grid_of, line
from ..model.scenario import AnyScenario
from ..state import edits
from ..state import parameters as p
from ..state.design import Design
from ..state.model import plain_errors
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
    scenario_at: Callable[[float], AnyScenario]
    discrete: bool = False  # whether nothing lies between the values
    # Then the variance is that of the separation, which is held against the separation itself.
    is_resolution: bool = False


def candidates(study: Study) -> dict[str, Candidates]:
    """By the name of the setting."""
    if isinstance(study, PairStudy):
        return _of_pair(study)
    assert isinstance(study, DesignStudy)
    return _of_design(study)


def changed_to(study: Study, setting: str, value: float) -> Study:
    """The study with an answer applied. Raises `InputError` if the page cannot take it."""
    with plain_errors():
        if setting == "calibration" and value > 0:
            tolerances = study.setup.tolerances.scaled(min(value, 1))
            return replace(study, setup=study.setup.changed(tolerances=tolerances))
        if (
            isinstance(study, DesignStudy)
            and setting in ("line", "square")
            and 2 <= value <= MAX_SENSORS
        ):
            side = round(value ** (1 / study.design.dimensions))
            return replace(study, setup=_uniform(study, side))
    axes = p.DESIGN_AXES if isinstance(study, DesignStudy) else p.PAIR_PARAMETERS
    if setting not in axes:
        raise InputError("that is no answer for this page")
    try:
        return study.moved(setting, axes[setting].check(value))
    except ValueError as error:
        raise InputError(str(error)) from None


def _along(study: Study, axis: str, values: Array) -> Candidates:
    def scenario_at(value: float) -> AnyScenario:
        return study.build(axis, np.asarray(value), study.metric.in_angles)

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
    closer = np.union1d(np.geomspace(LEAST_SEPARATION, separations[0], 40), separations)
    apart = _along(study, "separation", separations)
    return {
        "sensors": _along(study, "sensors", np.arange(2.0, MOST_SENSORS + 1)),
        "separation": apart,
        "resolution": apart._replace(values=closer, variances=resolution, is_resolution=True),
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
        found[name] = found[apart]._replace(
            variances=partial(_resolution, study, apart), is_resolution=True
        )
    table = study.design.elements.used_table  # embedded patterns belong to their own array
    is_free = study.design.dimensions < 3 and (not table or table.is_shared)
    if is_free and (uniform := _uniform_arrays(study)):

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
    samples_a_sensor = design.samples * design.bins // len(design.positions)
    for side in range(2, 129 if design.dimensions == 1 else 33):
        if side**design.dimensions * samples_a_sensor > p.MAX_SAMPLES:
            break
        try:
            uniform = _uniform(study, side)
        except ValueError:  # a near source would lie on a sensor
            continue
        if not budget.spend(costs.seconds(100) + point_seconds(uniform)):
            break
        found[len(uniform.positions)] = replace(study, setup=uniform)
    return found


def _uniform(study: DesignStudy, side: int) -> Design:
    design = study.design
    points = grid_of([line(side, 1)[:, 0]] * design.dimensions) * design.half_wavelength
    # Standing an array up for a radar would add a mode to its μ, so that is for degrees only.
    with_points = edits.with_shape if study.unit == "deg" else edits.with_array
    return with_points(design, points, find=design.question)
