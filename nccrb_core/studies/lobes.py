"""A design's beam pattern, and the lobes in it that make a local bound misleading."""

import numpy as np

from .. import costs
from ..checks import Array
from ..geometry import beam
from ..geometry.angles import to_angles
from ..state.design import Design
from .results.maps import Beam
from .results.readings import Ambiguity, Lobes

# The least and most samples of a drawn pattern along each mode, for a line and for a plane.
_STEPS = {1: (400, 2000), 2: (72, 300)}


def beam_of(design: Design, source: int) -> Beam:
    """The pattern steered to a source, over μ from −π to π."""
    positions, (needed, steps) = _in_plane(design), _steps(design)
    axis = np.linspace(-np.pi, np.pi, steps)
    offsets = [axis - mu for mu in design.mu[source][: design.angular]]
    return Beam([axis] * design.angular, beam.pattern(positions, offsets), needed <= 2 * steps)


def highest_lobes(design: Design) -> Lobes:
    """One among the directions, and one in each further mode."""
    mu, apertures = np.array(design.mu), _apertures(design)
    frequencies = [mu[:, : design.angular], *mu.T[design.dimensions :, :, None]]
    modes = ["", *design.mode_names[design.dimensions :]]
    found = tuple(
        Ambiguity(lobe.source, lobe.level, tuple(np.nan_to_num(to_angles(lobe.mu), nan=90)), mode)
        for lobe, mode in zip(map(beam.highest_lobe, apertures, frequencies), modes, strict=True)
        if lobe
    )
    return Lobes(found, all(map(beam.lobe_search_is_complete, apertures)))


def beam_seconds(design: Design) -> float:
    return costs.pattern(len(design.positions), _steps(design)[1] ** design.angular)


def search_seconds(design: Design) -> float:
    return sum(map(beam.search_seconds, _apertures(design)))


def _in_plane(design: Design) -> Array:
    return design.sensors()[:, : design.angular]


def _apertures(design: Design) -> list[Array]:
    return [_in_plane(design), *(np.array(mode.grid)[:, None] for mode in design.modes)]


def _steps(design: Design) -> tuple[int, int]:
    needed = 2 * beam.steps_needed(_in_plane(design), 2 * np.pi)
    return needed, int(np.clip(needed, *_STEPS[design.angular]))
