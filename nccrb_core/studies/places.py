"""Errors as lengths: of a near source's place and distance, and of a place on a floor."""

from dataclasses import replace

import numpy as np

from ..bounds.kinds import Kind
from ..checks import Array
from ..errors import InputError
from ..geometry.generators import grid_of
from ..geometry.sphere import frames
from ..model.scenario import AnyScenario
from ..state.editor import Editor
from .design_study import LEAST_POINTS, SMOOTH_POINTS, SWEEP_SECONDS, DesignStudy, point_seconds
from .maps import map_steps
from .results.maps import Map
from .results.places import FloorErrors, Places, Ranging
from .sweeps import swept_axis

WORKING_SHARE = 0.1


def _frames(study: DesignStudy, scenario: AnyScenario) -> tuple[Array, Array]:
    """Unit vectors (..., d, 3) and their steps for one rad of each unknown angle, in own axes."""
    frame = frames(scenario.parameters[..., :2])
    tangents = frame[..., 1:, :].copy()
    tangents[..., 0, :] *= frame[..., 2:, 2]
    rotation = study.design.frame
    return frame[..., 0, :] @ rotation, tangents[..., study.design.sought, :] @ rotation


def _carried(blocks: Array, steps: Array) -> Array:
    """The covariance of lengths, from that of the first unknowns and their steps (..., U, n)."""
    own = blocks[..., : steps.shape[-2], : steps.shape[-2]]
    finite = np.isfinite(own).all(axis=(-2, -1), keepdims=True)
    return np.where(
        finite, steps.mT @ np.where(finite, own, 0) @ steps, own.max(axis=(-2, -1), keepdims=True)
    )


def floor_variances(study: DesignStudy, scenario: AnyScenario, blocks: Array) -> Array:
    """(..., d): the squared error as a length on the floor; inf for a source that misses it."""
    assert study.design.floor
    steps = study.design.floor.steps(*_frames(study, scenario))
    misses = np.isnan(steps).any(axis=(-2, -1))
    variances = np.trace(_carried(blocks, np.nan_to_num(steps)), axis1=-2, axis2=-1)
    return np.where(misses, np.inf, variances)


def floor_errors(study: DesignStudy, source: int) -> FloorErrors:
    design, floor = study.design, study.design.floor
    assert floor
    here = np.nan_to_num(design.floor_places)
    # The map grows in whole heights, so that it stays put while a source moves on it.
    reach = floor.height * float(np.clip(np.ceil(np.abs(here).max() / floor.height), 2, 20))
    steps = map_steps(design, 2) | 1
    axes = [np.linspace(-reach, reach, steps)] * 2
    if floor.mount == "wall":  # nothing lies behind a wall
        axes[1] = np.linspace(0, 2 * reach, steps + 1)[1:]
    offset = float(np.hypot(*here[source]))
    way = here[source] / offset if offset > 1e-6 * floor.height else np.array([0, 1])
    offsets = np.linspace(0, max(1.5 * reach, min(offset, 30 * floor.height)), steps)
    points = np.vstack([grid_of(axes), offsets[:, None] * way])
    rows = np.tile(design.rows, (len(points), 1, 1))
    rows[:, source, :2] = design.naming.pairs(floor.vectors(points))
    scenario = study.varied(directions=rows)
    blocks = study.metric.accuracy(scenario, Kind.CRB, study.budget).blocks
    errors = np.sqrt(floor_variances(study, scenario, blocks)[:, source])
    cells, line = errors[:-steps].reshape(steps, steps), errors[-steps:]
    return FloorErrors(Map(axes, cells), Map([offsets], line), offset)


def places(study: DesignStudy) -> Places:
    design, (vectors, tangents) = study.design, _frames(study, study.scenario)
    distances = np.array(design.distances)[:, None]
    if design.seeks_distance:
        tangents = np.concatenate([tangents, vectors[:, None]], axis=1)
    steps = distances[..., None] * tangents
    covariances = {kind: _carried(study.bounds[kind].blocks, steps) for kind in study.kinds}
    origin = np.pad(design.origin, (0, 3 - design.dimensions))
    return Places(origin + distances * vectors, covariances)


def ranging_plan(study: DesignStudy) -> tuple[int, float]:
    """How many points can be afforded, and their cost."""
    count = int(min(SWEEP_SECONDS / point_seconds(study.design), 2 * SMOOTH_POINTS))
    return count, count * point_seconds(study.design)


def ranging(editor: Editor, study: DesignStudy) -> Ranging:
    design, source, axis = study.design, editor.chosen_source, swept_axis(editor, "distance")
    assert design.seeks_distance
    if (count := ranging_plan(study)[0]) < LEAST_POINTS:
        raise InputError("this scenario is too large for that sweep")
    values, ratio = axis.grid(count), design.distances[source] / design.distances[0]
    scenario, index = study.build("distance", values, True), len(design.sought)
    shares = {
        kind: np.sqrt(study.accuracy(scenario, kind).blocks[:, source, index, index])
        for kind in study.kinds
    }
    return Ranging(
        replace(axis, title="Distance" + " of source 1" * (design.source_count > 1)),
        values,
        {kind: share * values * ratio for kind, share in shares.items()},
        design.distances[0],
        WORKING_SHARE,
        {kind: _limit(values, share) * ratio for kind, share in shares.items()},
    )


def _limit(values: Array, shares: Array) -> float:
    if not len(working := np.flatnonzero(shares < WORKING_SHARE)):
        return 0
    if (last := working[-1]) == len(values) - 1:
        return np.inf
    ends = np.log([values[last : last + 2], np.nan_to_num(shares[last : last + 2], nan=np.inf)])
    return float(np.exp(np.interp(np.log(WORKING_SHARE), ends[1], ends[0])))
