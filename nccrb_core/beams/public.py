"""A source's beam in a few numbers."""

import warnings
from dataclasses import dataclass

import numpy as np

from ..checks import Array, whole_number
from ..errors import InputError, unexpected
from ..geometry.sphere import directions_of
from ..model.scenario import AnyScenario, check_scenario
from .levels import half_power_widths
from .rasters import THOROUGH
from .sidelobes import SidelobeSearch


@dataclass(frozen=True, eq=False)
class Beam:
    """What `beam` finds.

    Attributes:
        width_deg: (1,) or (2,), the half-power width in each unknown angle, azimuth first. It is
            inf for an angle along which the beam never falls to half power.
        sidelobe_db: the level of the highest sidelobe, 0 or less; -inf if there is none.
        sidelobe_direction_deg: (2,), its azimuth and elevation; None if there is none.
    """

    width_deg: Array
    sidelobe_db: float
    sidelobe_direction_deg: Array | None


def beam(scenario: AnyScenario, source: int = 0) -> Beam:
    """The half-power width and the highest sidelobe of the beam that points at a source.

    The beam's level in a direction is |aᴴa₀|²/(‖a‖²‖a₀‖²), with a₀ the response to the source. So
    a lobe of 0 dB is a direction that no estimator can tell from the source's. The search covers
    the sphere, or the source's circle if one angle is known. A mirror image in a flat array or a
    line is no sidelobe. Further modes and tolerances play no part.

    Args:
        scenario: one point, not a batch. A `Scenario` with one mode counts as a line along y, so
            that the azimuth is θ from broadside, and one with two modes as an array in the x-y
            plane.
        source: the index of the source, from 0.

    Returns:
        An object with `width_deg`, the width (1,) or (2,) in each unknown angle, `sidelobe_db`, and
        `sidelobe_direction_deg`, that lobe's azimuth and elevation. With no sidelobe, the last two
        are -inf and None.

    Example:
        >>> import numpy as np
        >>> from nccrb_core import DirectionScenario, beam
        >>> line = np.arange(8)[:, None] * [0, 1, 0]
        >>> found = beam(DirectionScenario(line, [[0, 0]], [0], [[1]], 10, 0.1, "azimuth"))
        >>> print(f"{found.width_deg[0]:.2f}° wide, with a sidelobe of {found.sidelobe_db:.2f} dB")
        12.80° wide, with a sidelobe of -12.80 dB
    """
    check_scenario(scenario, batch=False)
    if (index := whole_number("source", source, 0)) >= scenario.sources:
        raise unexpected("source", f"an index below {scenario.sources}", index)
    manifold, parameters = scenario.in_angles(index)
    if not manifold.unit_response(manifold.domain.points(parameters)).any():
        raise InputError(f"no sensor sees source {index + 1}, so it has no beam", "source")
    search = SidelobeSearch(manifold, parameters, THOROUGH)
    if not search.raster.complete:
        message = "The array is too wide for a full search, so it may have a higher sidelobe."
        warnings.warn(message, stacklevel=2)
    (widths,), lobe = half_power_widths(manifold, parameters), search.highest()
    if lobe is None or not lobe.level:
        return Beam(widths, -np.inf, None)
    return Beam(widths, float(10 * np.log10(lobe.level)), directions_of(lobe.point[:3]))
