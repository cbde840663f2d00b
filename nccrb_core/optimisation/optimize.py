"""The optimiser as one call."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ..bounds.kinds import DETERMINISTIC, Kind
from ..bounds.public import crb, nc_crb
from ..checks import Array, count_array, finite_array, positive_array, require, whole_number
from ..errors import InputError, unexpected
from ..model.scenario import AnyScenario, check_scenario
from .constraints import Constraints
from .search import SEARCH_SECONDS, Problem, Progress


@dataclass(frozen=True, eq=False)
class Optimum:
    """The best array that was found.

    Attributes:
        positions: shaped like the scenario's, in half wavelengths from its phase reference.
        rmse: the chosen bound's in rad, for the scenario's own sources.
        sidelobe_db: the highest lobe, for a source anywhere in its sector. It is -inf if the main
            lobe covers every direction, and None for a region too large to take a sidelobe limit.

    Example:
        >>> from nccrb_core import Scenario, optimize_positions
        >>> line = Scenario([[-1], [0], [1]], [[0]], [0], [[1]], 10, 0.1)
        >>> best = optimize_positions(line, radius=4, effort=0.1)
        >>> best.positions.shape, round(best.rmse, 4)
        ((3, 1), 0.0115)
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
    effort: float = SEARCH_SECONDS,
) -> Optimum:
    """Minimises a bound's trace over the positions, by seeded starts of a local search.

    Lengths are in half wavelengths, and the region is centred on the phase reference. Raises
    `InputError` if no array is found that meets the constraints.

    For a `DirectionScenario` it minimises the angular error: Σ var el + cos²el · var az, or the
    variances of the one unknown angle. A line or a plane stays in its own line or plane, about the
    point nearest to the reference. An array with height moves in a ball or a box.
    The error of an interferer is left out.

    Sensors keep their pattern and facing as they move. With tolerances, the ideal array's bound
    is minimised; `rmse` includes them.

    Args:
        scenario: one point, not a batch. Its positions are the first start.
        radius: of the disc, or half the length of the line.
        min_spacing: the least distance between two sensors.
        seed: the same seed gives the same result.
        rectangle: in place of the disc: its size in each mode, or along the array's own axes.
        locked: indices of sensors that stay where they are.
        bound: "nc_crb" or "crb".
        robust_phases: minimise the geometric mean over random rotation phases.
        sector: likewise over directions this far from each source: in μ, or an angle in rad.
        max_sidelobe_db: the highest lobe allowed in any real direction, such as −6, for a source
            anywhere in its sector.
        effort: about how many seconds the search may take. This sets the number of starts, from
            3 to 150, by an estimate and not by a clock. With 0, only the given array is improved.

    Returns:
        The `Optimum`.

    Example:
        For one source, the sensors of a line go to its two ends:

        >>> import numpy as np
        >>> from nccrb_core import Scenario, optimize_positions
        >>> line = Scenario(np.arange(4)[:, None] - 1.5, [[0.3]], [0], [[1]], 10, 0.1)
        >>> best = optimize_positions(line, radius=5, min_spacing=1, effort=0.5)
        >>> np.sort(best.positions.ravel()).round(3).tolist()
        [-5.0, -4.0, 4.0, 5.0]
    """
    check_scenario(scenario, batch=False)
    if bound not in DETERMINISTIC:
        raise unexpected("bound", '"nc_crb" or "crb"', repr(bound))
    manifold = scenario.manifold
    sensors, moving = manifold.sensors, len(manifold.own_axes)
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
        Constraints(sizes / 2, rectangle is None, _number("min_spacing", min_spacing, 0), free),
        Kind(bound),
        seed=whole_number("seed", seed, 0),
        robust_phases=bool(robust_phases),
        sector=_number("sector", sector, 0, manifold.domain.direction.largest_error),
        max_sidelobe_db=None
        if max_sidelobe_db is None
        else _number("max_sidelobe_db", max_sidelobe_db, -100, 0),
    )
    problem, progress = replace(problem, seconds=_number("effort", effort, 0)), Progress()
    while progress.start < problem.starts:
        progress = problem.advanced(progress)
    positions = np.where(free[:, None], problem.result(progress), scenario.positions)
    best, bound_of = scenario.replace(positions=positions), crb if bound == Kind.CRB else nc_crb
    reached = bound_of(best)
    if np.isinf(reached.trace) and np.isinf(bound_of(best.off_the_poles()).trace):
        raise InputError(f"no array has a finite bound: {reached.reason}", "scenario")
    return Optimum(positions, float(reached.rmse), _sidelobe_db(problem, progress))


def _sidelobe_db(problem: Problem, progress: Progress) -> float | None:
    if progress.best is None or problem.sidelobes.extent > problem.sidelobes.widest:
        return None
    level = problem.sidelobe(progress.best)
    return float(10 * np.log10(level)) if level else -np.inf


def _number(name: str, value: float, low: float, high: float = 1e6) -> float:
    array = finite_array(name, value)
    if array.ndim or not low <= array <= high:
        raise unexpected(name, f"one number from {low:g} to {high:g}", value)
    return float(array)
