"""The optimiser as one call."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..bounds.general import crb, nc_crb
from ..bounds.kinds import DETERMINISTIC, Kind
from ..checks import Array, count_array, finite_array, positive_array, require
from ..errors import InputError, unexpected
from ..geometry.symmetry import own_axes
from ..model.directions import AnyScenario, DirectionScenario
from ..model.scenario import single_scenario
from .region import Region
from .search import Problem, Progress


@dataclass(frozen=True, eq=False)
class Optimum:
    """The best array that was found.

    Attributes:
        positions: shaped like the scenario's, in half wavelengths from its phase reference.
        rmse: the chosen bound's, for the scenario's own sources.
        sidelobe_db: the highest lobe, for a source anywhere in its sector. It is -inf if the main
            lobe covers every direction, and None for a region too large to take a sidelobe limit.
    """

    positions: Array
    rmse: float
    sidelobe_db: float | None = None


def optimize_positions(
    scenario: AnyScenario,
    radius: float = 3,
    min_spacing: float = 1,
    seed: int = 0,
    *,
    rectangle: ArrayLike | None = None,
    locked: Sequence[int] = (),
    bound: str = "nc_crb",
    robust_phases: bool = False,
    sector: float = 0,
    max_sidelobe_db: float | None = None,
) -> Optimum:
    """Minimises a bound's trace over the positions, by seeded starts of a local search.

    Lengths are in half wavelengths, and the region is centred on the phase reference. Raises
    `InputError` if no array is found that meets the constraints.

    For a `DirectionScenario` it minimises the angular error: Σ var el + cos²el · var az, or the
    variances of the one unknown angle. A line or a plane stays in its own line or plane, about the
    point nearest to the reference. An array with height moves in a ball or a box.
    Sensors keep their pattern and facing as they move. With tolerances, the ideal array's bound
    is minimised; `rmse` includes them.

    Args:
        radius: of the disc, or half the length of the line.
        rectangle: its size in each mode, or along each of the array's own axes, for the disc.
        locked: indices of sensors that stay where they are.
        bound: "nc_crb" or "crb".
        robust_phases: minimise the geometric mean over random rotation phases.
        sector: likewise over directions this far from each source: in μ, or an angle in rad.
        max_sidelobe_db: the highest lobe allowed in any real direction, such as −6, for a source
            anywhere in its sector.
    """
    in_angles = isinstance(scenario, DirectionScenario)
    single_scenario(scenario.in_mu() if isinstance(scenario, DirectionScenario) else scenario)
    if scenario.batch_shape:
        raise unexpected("scenario", "no batch axes", f"batch shape {scenario.batch_shape}")
    if bound not in DETERMINISTIC:
        raise unexpected("bound", '"nc_crb" or "crb"', repr(bound))
    sensors = len(scenario.positions)
    moving = len(own_axes(scenario.positions)) if in_angles else scenario.modes
    sizes = np.full(moving, 2 * _number("radius", radius, 1e-6))
    if rectangle is not None:
        sizes = positive_array("rectangle", rectangle)
    if sizes.shape != (moving,):
        raise unexpected("rectangle", f"shape ({moving},)", f"shape {sizes.shape}")
    indices = count_array("locked", list(locked), 0)
    require("locked", f"indices below {sensors}", indices, indices < sensors)
    free = ~np.isin(np.arange(sensors), indices)
    problem = Problem.of(
        scenario,
        Region(sizes / 2, rectangle is None, _number("min_spacing", min_spacing, 0), free),
        Kind(bound),
        seed=int(count_array("seed", seed, 0)),
        robust_phases=robust_phases,
        sector=_number("sector", sector, 0, np.pi if in_angles else 1e6),
        max_sidelobe_db=None
        if max_sidelobe_db is None
        else _number("max_sidelobe_db", max_sidelobe_db, -100, 0),
    )
    progress = Progress()
    while progress.start < problem.starts:
        progress = problem.advanced(progress)
    positions = np.where(free[:, None], problem.result(progress), scenario.positions)
    best, bound_of = scenario.replace(positions=positions), crb if bound == Kind.CRB else nc_crb
    reached = bound_of(best)
    if reached.reason and bound_of(_off_the_poles(best)).reason:
        raise InputError(f"no array has a finite bound: {reached.reason}", "scenario")
    return Optimum(positions, float(reached.rmse), _sidelobe_db(problem, progress))


def _sidelobe_db(problem: Problem, progress: Progress) -> float | None:
    if progress.best is None or problem.extent > problem.goal.lobes.widest:
        return None
    level = problem.sidelobe(progress.best)
    return float(10 * np.log10(level)) if level else -np.inf


def _off_the_poles(scenario: AnyScenario) -> AnyScenario:
    """A pole has no azimuth, but a direction there has a finite error."""
    if not isinstance(scenario, DirectionScenario) or scenario.estimate != "both":
        return scenario
    azimuth, elevation = scenario.directions_deg.T
    moved = np.column_stack([0 * azimuth, elevation * (1 - 1e-7)])
    at_pole = np.abs(elevation[:, None]) == 90
    return scenario.replace(directions_deg=np.where(at_pole, moved, scenario.directions_deg))


def _number(name: str, value: float, low: float, high: float = 1e6) -> float:
    array = finite_array(name, value)
    if array.ndim or not low <= array <= high:
        raise unexpected(name, f"one number from {low:g} to {high:g}", value)
    return float(array)
