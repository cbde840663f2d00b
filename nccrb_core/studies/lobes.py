"""A design's beam pattern, its width, and the lobes in it that make a local bound misleading."""

import math
from functools import lru_cache

import numpy as np

from .. import costs
from ..batching import squared_magnitude
from ..beams.levels import coarse_levels, half_power_widths, levels
from ..beams.rasters import QUICK
from ..beams.sidelobes import Sidelobe, SidelobeSearch
from ..checks import Array
from ..geometry.conventions import CONVENTIONS
from ..geometry.generators import grid_of
from ..geometry.sphere import unit_vectors
from ..model.plane_waves import ArrayFactor, PlaneWaves
from ..state.design import Design
from ..state.sky import Sky, pairs_at
from .design_study import DesignStudy, work_of
from .rescaling import reused
from .results.maps import BeamPattern
from .results.readings import Ambiguity, Lobes, Width

# The least and most samples of a drawn pattern along each axis, for one axis and for two.
_STEPS = {1: (361, 2000), 2: (61, 300)}
# Directions times sensors, for a picture.
_MOST_TERMS = 6e7


def beam_of(sky: Sky, source: int) -> BeamPattern:
    """The pattern steered to a source, over the whole plot."""
    design, (needed, steps) = sky.design, _steps(sky)
    if sky.in_mu:
        axes = [np.linspace(-np.pi, np.pi, steps)] * design.angular
        offsets = [axis - mu for axis, mu in zip(axes, design.mu[source], strict=False)]
        heights = squared_magnitude(ArrayFactor(_in_plane(design), offsets).values)
        return BeamPattern(axes, heights, needed <= 2 * steps)
    axes = [np.linspace(*span, steps) for span in sky.spans]
    own = tuple(design.rows[source, :2].tolist())
    vectors = _vectors(design.convention, sky.kind, sky.column, sky.spans, steps, own)
    manifold, parameters = design.direction_scenario().in_angles(source)
    points = vectors @ (np.pi * np.eye(3, manifold.domain.coordinates))
    points[:, 3:] = manifold.domain.points(parameters)[:, 3:]
    heights = coarse_levels(manifold, points[:-1], points[-1:])
    return BeamPattern(axes, heights.reshape([steps] * len(axes)), needed <= 2 * steps)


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
    return (
        costs.pattern(sensors, points)
        if sky.in_mu
        else costs.coarse_beam(work_of(sky.design), points)
    )


def highest_lobes(study: DesignStudy) -> Lobes:
    """One among the directions and one in each further mode, and the widths of the main lobes."""
    design, searches, found = study.design, _searches(study), []
    for mode, search in searches.items():
        if (lobe := search.highest()) and lobe.level:
            angles = () if mode else _angles(design, lobe, study.unit == "rad")
            found.append(Ambiguity(lobe.source, lobe.level, angles, mode))
    complete = all(search.raster.complete for search in searches.values())
    return Lobes(
        (*found, *_mirror_lobes(design, searches[""])), complete, _widths(study, searches[""])
    )


def search_seconds(study: DesignStudy) -> float:
    def seconds() -> float:
        return sum(each.raster.seconds(len(study.design.mu)) for each in _searches(study).values())

    return reused(study.design, ("search", study.unit), seconds)


def _searches(study: DesignStudy) -> dict[str, SidelobeSearch]:
    """By the name of the mode; "" for the directions. A beam is the product of the modes' own."""
    design, mu = study.design, np.array(study.design.mu)
    if study.unit == "rad":
        search = SidelobeSearch(PlaneWaves(_in_plane(design)), mu[:, : design.angular], QUICK)
    else:
        search = SidelobeSearch(*study.scenario.in_angles(slice(None)), QUICK)
    searches = {"": search}
    for index, mode in enumerate(design.modes, design.dimensions):
        manifold = PlaneWaves(np.array(mode.grid)[:, None])
        searches[design.mode_names[index]] = SidelobeSearch(manifold, mu[:, [index]], QUICK)
    return searches


def _mirror_lobes(design: Design, search: SidelobeSearch) -> list[Ambiguity]:
    """Where patterns tell a flat array's sides apart, the wrong side is an error too."""
    domain = search.manifold.domain
    if not domain.direction.patterns_resolve:
        return []
    sources = domain.points(search.parameters)
    images = domain.mirror_images(sources)
    heights = levels(search.manifold, images, sources) * (
        domain.distances(images, sources).diagonal() > 1
    )
    source = int(heights.argmax())
    lobe = Sidelobe(source, images[source], float(heights[source]))
    return [Ambiguity(source, lobe.level, _angles(design, lobe, False), is_mirror=True)]


def _widths(study: DesignStudy, search: SidelobeSearch) -> tuple[Width, ...]:
    design, widths = study.design, half_power_widths(search.manifold, search.parameters)
    if study.unit == "rad":
        names = [f"μ {name}" for name in design.mode_names[: design.angular]]
    else:
        names = [design.naming.symbols[angle] for angle in design.sought]
    return tuple(
        Width(source, name, study.unit, width)
        for source, own in enumerate(widths.tolist())
        for name, width in zip(names, own, strict=True)
    )


def _angles(design: Design, lobe: Sidelobe, in_mu: bool) -> tuple[float, ...]:
    """A lobe's direction, named as its source's is."""
    own = np.nan_to_num(design.rows[lobe.source, :2])
    if in_mu:  # μ leaves the side of the array open, so it is taken to be the source's
        vector = np.pad(lobe.point, (0, 3 - len(lobe.point)))
        height = math.sqrt(max(np.pi**2 - vector @ vector, 0))
        vector[2] = math.copysign(height, design.naming.vectors(own)[2] + 0.0)
    else:
        vector = lobe.point[:3] @ design.frame
    around, up = design.naming.pairs(vector).tolist()
    if design.convention == "normal" and design.question == "elevation":
        opposite = math.isclose(math.cos(math.radians(around - own[0])), -1)
        around, up = (own[0], -up) if opposite else (around, up)
    return around, up


def _in_plane(design: Design) -> Array:
    return design.sensors()[:, : design.angular]


def _steps(sky: Sky) -> tuple[int, int]:
    design, (low, high) = sky.design, sky.spans[0]
    width = 2 * np.pi if sky.in_mu else np.pi * math.radians(high - low)
    extent = np.ptp(_in_plane(design) if sky.in_mu else design.sensors(), axis=0).max()
    extent *= design.band.high / design.frequency if design.band else 1
    needed = 2 * (int(3 * extent * width / (2 * np.pi)) + 1)  # about six on each lobe
    least, most = _STEPS[len(sky.spans)]
    if not sky.in_mu:
        most = min(most, int((_MOST_TERMS / work_of(design)) ** (1 / len(sky.spans))))
    return needed, int(np.clip(needed, least, most))
