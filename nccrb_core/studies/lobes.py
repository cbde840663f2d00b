"""A design's beam pattern, and the lobes in it that make a local bound misleading."""

import math
from functools import lru_cache

import numpy as np

from .. import costs
from ..checks import Array
from ..geometry import beam, sky_beam
from ..geometry.conventions import CONVENTIONS
from ..geometry.generators import grid_of
from ..geometry.sphere import unit_vectors
from ..state.design import Design
from ..state.sky import Sky, pairs_at
from .design_study import DesignStudy
from .results.maps import Beam
from .results.readings import Ambiguity, Lobes

# The least and most samples of a drawn pattern along each axis, for one axis and for two.
_STEPS = {1: (361, 2000), 2: (61, 300)}
# Directions times sensors, for a picture or a search over the sphere.
_MOST_TERMS = 6e7


def beam_of(sky: Sky, source: int) -> Beam:
    """The pattern steered to a source, over the whole plot."""
    design, (needed, steps) = sky.design, _steps(sky)
    if sky.in_mu:
        axes = [np.linspace(-np.pi, np.pi, steps)] * design.angular
        offsets = [axis - mu for axis, mu in zip(axes, design.mu[source], strict=False)]
        return Beam(axes, beam.pattern(_in_plane(design), offsets), needed <= 2 * steps)
    axes = [np.linspace(*span, steps) for span in sky.spans]
    own, scenario = tuple(design.rows[source, :2].tolist()), design.direction_scenario()
    vectors = _vectors(design.convention, sky.kind, sky.column, sky.spans, steps, own)
    gains = scenario.amplitudes if scenario.pattern else None
    levels = sky_beam.levels(scenario.positions, vectors[:-1], vectors[-1:], gains)
    return Beam(axes, levels.reshape([steps] * len(axes)), needed <= 2 * steps)


@lru_cache(maxsize=8)  # they stay while a sensor is dragged
def _vectors(
    convention: str,
    kind: str,
    column: int,
    spans: tuple[tuple[float, float], ...],
    steps: int,
    own: tuple[float, ...],
) -> Array:
    """In the convention's axes: one for each cell of the plot, and last the source's own."""
    cells = grid_of([np.linspace(*span, steps) for span in spans])
    pairs = np.vstack([pairs_at(kind, column, spans[0][1], cells, own), own])
    return unit_vectors(CONVENTIONS[convention].unfolded(pairs))


def beam_seconds(sky: Sky) -> float:
    sensors, points = len(sky.design.positions), _steps(sky)[1] ** len(sky.spans)
    return costs.pattern(sensors, points) if sky.in_mu else _sky_seconds(sensors, points)


def highest_lobes(study: DesignStudy) -> Lobes:
    """One among the directions, and one in each further mode."""
    design, mu = study.design, np.array(study.design.mu)
    found, complete = _among_directions(study)
    for index, mode in enumerate(design.modes, design.dimensions):
        grid = np.array(mode.grid)[:, None]
        if lobe := beam.highest_lobe(grid, mu[:, index, None]):
            found.append(Ambiguity(lobe.source, lobe.level, mode=design.mode_names[index]))
        complete &= beam.lobe_search_is_complete(grid)
    return Lobes(tuple(found), complete)


def search_seconds(study: DesignStudy) -> float:
    design = study.design
    further = sum(beam.search_seconds(np.array(mode.grid)[:, None]) for mode in design.modes)
    if _is_searched_in_mu(study):
        return further + beam.search_seconds(_in_plane(design))
    steps, d = _circle_steps(design)[1], len(design.mu)
    points = steps**2 // 2 if design.question == "both" else steps * d
    return (
        further
        + _sky_seconds(len(design.positions), points)
        + costs.seconds(150 * d, 30 * points * d)
    )


def _is_searched_in_mu(study: DesignStudy) -> bool:
    """That is far quicker, and the same wherever all of a flat array's μ are in question."""
    design = study.design
    flat = design.dimensions < 3 and design.question == "both" and not design.elements.pattern
    return study.unit == "rad" or flat


def _among_directions(study: DesignStudy) -> tuple[list[Ambiguity], bool]:
    design = study.design
    if _is_searched_in_mu(study):
        positions, mu = _in_plane(design), np.array(design.mu)[:, : design.angular]
        complete = beam.lobe_search_is_complete(positions)
        if not (lobe := beam.highest_lobe(positions, mu)):
            return [], complete
        source, level, vector = lobe.source, lobe.level, np.pad(lobe.mu, (0, 3 - len(lobe.mu)))
        vector[2] = math.sqrt(max(np.pi**2 - vector @ vector, 0))
    else:
        needed, steps = _circle_steps(design)
        positions = design.sensors() @ design.frame.T[: design.dimensions]
        standard, complete = design.naming.standard(design.rows[:, :2]), needed <= steps
        gains = design.direction_scenario().amplitudes if design.elements.pattern else None
        if not (rival := sky_beam.highest_lobe(positions, standard, design.sought, steps, gains)):
            return [], complete
        source, vector, level = rival[0], unit_vectors(rival[1]) @ design.frame, rival[2]
    return [Ambiguity(source, level, _angles(design, source, vector))], complete


def _angles(design: Design, source: int, vector: Array) -> tuple[float, ...]:
    """Of a lobe's mirror images, the one on its source's side, named as the source is."""
    own, flat = np.nan_to_num(design.rows[source, :2]), slice(design.dimensions, 3)
    if not design.elements.pattern:
        vector[flat] = np.copysign(vector[flat], design.naming.vectors(own)[flat] + 0.0)
    around, up = design.naming.pairs(vector).tolist()
    if design.convention == "normal" and design.question == "elevation":
        opposite = math.isclose(math.cos(math.radians(around - own[0])), -1)
        around, up = (own[0], -up) if opposite else (around, up)
    return around, up


def _in_plane(design: Design) -> Array:
    return design.sensors()[:, : design.angular]


def _sky_seconds(sensors: int, points: int) -> float:
    return costs.seconds(20, points * (15 + 0.4 * sensors))


def _circle_steps(design: Design) -> tuple[int, int]:
    needed = beam.steps_needed(design.sensors(), 2 * np.pi**2)
    most = _MOST_TERMS / len(design.positions) / 4
    most = min(math.sqrt(2 * most), 400) if design.question == "both" else most / len(design.mu)
    return needed, 4 * int(max(min(needed + 3, most, 20_000), 48) // 4)


def _steps(sky: Sky) -> tuple[int, int]:
    design, (low, high) = sky.design, sky.spans[0]
    width = 2 * np.pi if sky.in_mu else np.pi * math.radians(high - low)
    needed = 2 * beam.steps_needed(_in_plane(design) if sky.in_mu else design.sensors(), width)
    least, most = _STEPS[len(sky.spans)]
    if not sky.in_mu:
        most = min(most, int((_MOST_TERMS / len(design.positions)) ** (1 / len(sky.spans))))
    return needed, int(np.clip(needed, least, most))
