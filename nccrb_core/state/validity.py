"""Where the model's far field starts, and how wide a band it takes as narrow."""

import math
from typing import NamedTuple

from .design import Design
from .modes import MEASURES

# A band is narrow up to this share of the carrier, and of one over the time to cross the array.
NARROW = 0.1


class NearSource(NamedTuple):
    source: int
    metres: float


def far_field(design: Design) -> float:
    """2D²/λ, in wavelengths."""
    return 2 * design.aperture**2


def wavelength(design: Design) -> float:
    """In metres."""
    return design.speed / design.frequency


def widest_band(design: Design) -> float:
    """In Hz."""
    return NARROW * design.frequency / max(design.aperture, 1)


def bandwidth(design: Design) -> float:
    """In Hz: the least that the design's subcarriers and pulses take, or 0 if it has none."""
    widths = [0.0]
    for mode in design.modes:
        if mode.measure and len(points := sorted(set(mode.grid))) > 1:
            if mode.kind == "frequency":
                widths.append((points[-1] - points[0]) * mode.step)
            else:
                closest = min(map(math.dist, zip(points), zip(points[1:])))
                widths.append(1e3 / (closest * mode.step))
    return max(widths)


def range_columns(design: Design) -> list[int]:
    """The columns of the design's rows that hold a range in metres."""
    nouns = [mode.measure and MEASURES[mode.measure].noun for mode in design.modes]
    return [column for column, noun in enumerate(nouns, 2) if noun == "range"]


def nearest_source(design: Design) -> NearSource | None:
    """The nearest whose range lies short of the far field."""
    ranges = design.rows[:, range_columns(design)]
    if not ranges.size or ranges.min() >= far_field(design) * wavelength(design):
        return None
    return NearSource(int(ranges.min(axis=1).argmin()), float(ranges.min()))
