"""Edits of a design's distances, floor and band. Each returns a new design."""

from typing import Literal

import numpy as np

from ..errors import InputError
from . import parameters as p
from .design import METRES, Design
from .edits import existing
from .propagation import BandSettings, Floor
from .source_edits import real_rows

Placing = Literal["far", "near", "floor"]
_CEILING_METRES = 3


def _in_directions(design: Design) -> Design:
    return design if design.directions else design.changed(directions=real_rows(design).tolist())


def placed(design: Design, placing: Placing) -> Design:
    """Near sources start ten apertures away, and a floor as far as a usual ceiling is."""
    if placing == design.placing:
        return design
    far = design.changed(distances=(), floor=None)
    across = 2 * max(design.aperture, 0.5) * design.half_wavelength
    distance = float(f"{10 * across:.2g}")
    if placing == "near":
        return _in_directions(far).changed(distances=[distance] * design.source_count)
    if placing == "floor":
        usual = _CEILING_METRES / METRES[design.unit] if design.unit in METRES else 0
        return _in_directions(far).changed(
            floor=Floor(height=usual if usual > 3 * across else distance)
        )
    return far


def with_place(design: Design, source: int, axis: int, value: float) -> Design:
    """Sets one of a source's two coordinates on the floor."""
    if not (floor := design.floor):
        raise InputError("the sources stand on no floor")
    rows, naming = design.rows.copy(), design.naming
    existing([source], len(rows), "source")
    place = np.nan_to_num(design.floor_places[source]).round(9)
    place[existing([axis], 2, "coordinate")] = value
    rows[source, :2] = naming.pairs(floor.vectors(place))
    return design.changed(directions=rows.tolist())


def with_floor(design: Design, **changes: object) -> Design:
    """The sources keep their places on it. One that would be behind a wall comes into the room."""
    if not (old := design.floor):
        raise InputError("the sources stand on no floor")
    floor, rows, naming = old.changed(**changes), design.rows.copy(), design.naming
    places = np.nan_to_num(design.floor_places).round(9)
    if floor.mount == "wall" != old.mount:
        places[:, 1] = np.where(places[:, 1] > 0, places[:, 1], floor.height - places[:, 1])
    rows[:, :2] = naming.pairs(floor.vectors(places))
    return design.changed(floor=floor, directions=rows.tolist())


def with_band(design: Design, is_on: bool) -> Design:
    if not is_on:
        return design.changed(band=None)
    usual = BandSettings.usual(design.frequency, design.medium, design.snapshots)
    return _in_directions(design).changed(band=design.band or usual)


def with_band_setting(design: Design, name: str, value: float) -> Design:
    """The snapshots follow from the duration and from the spacing of the bins.

    A duration that no longer gives an allowed number is kept, and counts again once it does.
    """
    if not (band := design.band):
        raise InputError("the design has no band")
    if design.snapshots != band.allowed_snapshots:  # N has been set since
        band = band.changed(duration=band.duration_of(design.snapshots))
    band = band.changed(**{name: value})
    if name == "duration" and band.snapshots != band.allowed_snapshots:
        least, most = (count / band.spacing for count in (p.SNAPSHOTS.low, p.SNAPSHOTS.high))
        raise InputError(
            f"bins {band.spacing:.4g} Hz apart have 1 to {p.SNAPSHOTS.high:,} snapshots in "
            f"{least:.3g} to {most:,.6g} s"
        )
    return design.changed(band=band, snapshots=band.allowed_snapshots)
