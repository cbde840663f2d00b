"""The optimiser as one call."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..bounds.general import crb, nc_crb
from ..bounds.kinds import DETERMINISTIC, Kind
from ..checks import Array, count_array, finite_array, positive_array, require
from ..errors import InputError, unexpected
from ..scenario import Scenario, single_scenario
from .region import Region
from .search import Problem, Progress


@dataclass(frozen=True, eq=False)
class Optimum:
    """The best array that was found.

    Attributes:
        positions: (M, R), in half wavelengths from the scenario's phase reference.
        rmse: the chosen bound's, for the scenario's own sources.
    """

    positions: Array
    rmse: float


def optimize_positions(
    scenario: Scenario,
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

    Args:
        radius: of the disc, or half the length of the line.
        rectangle: its size in each mode, in place of the disc.
        locked: indices of sensors that stay where they are.
        bound: "nc_crb" or "crb".
        robust_phases: minimise the geometric mean over random rotation phases.
        sector: likewise over directions up to this far, in μ, from each source.
        max_sidelobe_db: the highest lobe allowed in any real direction, such as −6.
    """
    single_scenario(scenario)
    if bound not in DETERMINISTIC:
        raise unexpected("bound", '"nc_crb" or "crb"', repr(bound))
    sizes = np.full(scenario.modes, 2 * _number("radius", radius, 1e-6))
    if rectangle is not None and (sizes := positive_array("rectangle", rectangle)).shape != (
        scenario.modes,
    ):
        raise unexpected("rectangle", f"shape ({scenario.modes},)", f"shape {sizes.shape}")
    indices = count_array("locked", list(locked), 0)
    require("locked", f"indices below {scenario.sensors}", indices, indices < scenario.sensors)
    free = ~np.isin(np.arange(scenario.sensors), indices)
    problem = Problem.of(
        scenario,
        Region(sizes / 2, rectangle is None, _number("min_spacing", min_spacing, 0), free),
        Kind(bound),
        seed=int(count_array("seed", seed, 0)),
        robust_phases=robust_phases,
        sector=_number("sector", sector, 0),
        max_sidelobe_db=None
        if max_sidelobe_db is None
        else _number("max_sidelobe_db", max_sidelobe_db, -100, 0),
    )
    progress = Progress()
    while progress.start < problem.starts:
        progress = problem.advanced(progress)
    positions = problem.result(progress)
    reached = (crb if bound == Kind.CRB else nc_crb)(scenario.replace(positions=positions))
    if reached.reason:
        raise InputError(f"no array has a finite bound: {reached.reason}", "scenario")
    return Optimum(positions, float(reached.rmse))


def _number(name: str, value: float, low: float, high: float = 1e6) -> float:
    array = finite_array(name, value)
    if array.ndim or not low <= array <= high:
        raise unexpected(name, f"one number from {low:g} to {high:g}", value)
    return float(array)
