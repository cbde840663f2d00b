"""Edits of a design's array that change several fields together. Each returns a new design."""

import math
from typing import Annotated

import numpy as np
from pydantic import Field

from ..checks import Array
from ..errors import InputError
from ..geometry.conventions import CONVENTIONS
from ..geometry.generators import MAX_SENSORS, check_count, line
from ..geometry.sphere import cos_sin
from ..geometry.symmetry import TOLERANCE, labels, principal_axes
from .design import MEDIA, Design, LengthUnit
from .editor import ComparedArray
from .explorer import PairSettings
from .hardware import Elements
from .propagation import BandSettings

Indices = Annotated[list[int], Field(max_length=MAX_SENSORS)]


def with_array(design: Design, positions: Array, **changes: object) -> Design:
    """Another array, with the sources where they were."""
    check_count(len(positions))
    fields: dict[str, object] = {"positions": positions.tolist(), "reference": "centroid"}
    fields |= {"locked": (), "names": ()}
    elements, table = design.elements, design.elements.table
    if len(set(elements.facing)) > 1:  # these facings were for the old sensors
        elements = elements.changed(aim="outwards", facing=())
    # Patterns for another number of sensors were for the old ones too.
    if table and not table.is_shared and len(positions) != len(design.positions):
        shape = "isotropic" if elements.used_table else elements.shape
        elements = elements.changed(shape=shape, table=None)
    if elements is not design.elements:
        fields["elements"] = elements
    fields |= changes
    old, new = design.dimensions, positions.shape[1]
    if design.directions is not None or old == new < 3:
        return design.changed(**fields)
    if design.has_directions:
        return design.changed(**fields, directions=design.rows.tolist())
    mu = np.array(design.mu)
    spatial = np.pad(mu[:, :old], ((0, 0), (0, 3 - old)))
    if old < 3:
        spatial[:, 2] = np.sqrt(np.maximum(np.pi**2 - (spatial**2).sum(axis=1), 0))
    return design.changed(**fields, mu=np.hstack([spatial[:, :new], mu[:, old:]]).tolist())


def with_shape(design: Design, points: Array, **changes: object) -> Design:
    """A standard array. A flat one is stood up to face a radar's boresight."""
    if design.convention.startswith("radar") and points.shape[1] < 3:
        points = points @ design.frame[1 : 1 + points.shape[1]]
        points = points[:, : 1 + max(np.flatnonzero(points.any(axis=0)), default=0)]
    return with_array(design, points, **changes)


def with_compared_array(design: Design, array: ComparedArray) -> Design:
    """The design with a kept array in place of its own. The angles to find stay the same."""
    fields = {name: value for name, value in array if name not in ("name", "positions")}
    return with_array(design, np.array(array.positions), find=design.question, **fields)


def rotated(design: Design, axis: int, degrees: float) -> Design:
    """About the phase reference, counter-clockwise as seen from the positive end of `axis`."""
    first, second = (existing([axis], 3, "axis")[0] + 1) % 3, (axis + 2) % 3
    cos, sin = cos_sin(degrees)
    rotation = np.eye(3)
    rotation[np.ix_([first, second], [first, second])] = [[cos, sin], [-sin, cos]]
    origin = np.pad(design.origin, (0, 3 - design.dimensions))
    points = (design.points - design.origin) @ rotation[: design.dimensions] + origin
    count = max(design.dimensions, *(1 + np.flatnonzero(np.ptp(points, axis=0))), 1)
    elements = design.elements
    if elements.table:
        elements = elements.changed(table=elements.table.rotated(rotation))
    if elements.axial_pattern or elements.aim == "each":  # the sensors rotate with their array
        normals = elements.normals(design.points) @ rotation
        if not np.allclose(elements.normals(points), normals, atol=1e-9):
            elements = elements.each_facing(normals)
    return _with_sensors_at(design, points[:, :count], origin[:count], elements=elements)


def _with_sensors_at(design: Design, points: Array, origin: Array, **changes: object) -> Design:
    """The same sensors in other coordinates, so they keep their names, locks and facings."""
    reference = "centroid" if design.reference == "centroid" else origin.tolist()
    kept = {"locked": design.locked, "names": design.names, "elements": design.elements}
    return with_array(design, points, reference=reference, **kept | changes)


def in_medium(design: Design, medium: str) -> Design:
    """Between radio and sound, the carrier changes too, to a round one of a similar wavelength."""
    speed = MEDIA[medium][1]
    if 0.1 < speed / design.speed < 10:
        return design.changed(speed=speed)
    frequency = float(f"{design.frequency * speed / design.speed:.0e}")
    band = design.band and BandSettings.usual(frequency, medium, design.snapshots)
    return design.changed(speed=speed, frequency=frequency, band=band)


def aimed(design: Design, aim: str) -> Design:
    """A new rule for the facings. Under "each", every sensor starts with its present facing."""
    elements = design.elements
    if aim == "each":
        return design.changed(elements=elements.each_facing(elements.normals(design.points)))
    return design.changed(elements=elements.changed(aim=aim, facing=()))


def with_facing(design: Design, sensor: int, column: int, degrees: float) -> Design:
    """Sets one of the two angles, in the design's convention, in which one sensor faces."""
    normals = design.elements.normals(design.points).copy()
    pair = design.naming.pairs(normals[existing([sensor], len(normals), "sensor")[0]])
    parameter = design.angle_parameters[existing([column], 2, "angle")[0]]
    if not parameter.low <= degrees <= parameter.high:
        raise InputError(parameter.expectation)
    if column == 0 and abs(design.naming.standard(pair)[1]) == 90:
        raise InputError(f"it faces along the axis: set its {design.naming.nouns[1]} first")
    pair[column] = degrees
    normals[sensor] = design.naming.vectors(pair)
    return design.changed(elements=design.elements.each_facing(normals))


def facing_radar(design: Design) -> str:
    """The radar convention whose boresight is the axis along which the array is thinnest.

    A line has two such axes. It takes the one that its sensors face, or else its sources lie on.
    """
    extents = np.pad(np.ptp(design.points, axis=0), (0, 3 - design.dimensions))
    ahead = np.zeros((1, 3))
    if design.elements.axial_pattern:
        ahead = design.elements.normals(design.points)
    elif design.has_directions:
        ahead = design.source_vectors
    alignments = np.abs(ahead.mean(axis=0)).round(9)
    return f"radar_{'xyz'[min((2, 0, 1), key=lambda axis: (extents[axis], -alignments[axis]))]}"


def in_convention(design: Design, name: str) -> Design:
    """The same sensors, facings and sources, with the directions named in another way."""
    if design.has_directions and name != design.convention:
        pairs = CONVENTIONS[name].pairs(design.source_vectors)
        rows = np.hstack([pairs, design.rows[:, 2:]])
        renamed = design.changed(convention=name, directions=rows.tolist())
        # Three components of μ that were typed freely need not be those of any direction.
        if design.directions is not None or np.allclose(renamed.mu, design.mu, rtol=0, atol=1e-9):
            return renamed
    return design.changed(convention=name)


def with_dimensions(design: Design, count: int) -> Design:
    resized = np.pad(np.vstack([design.points, design.origin]), ((0, 0), (0, 2)))[:, :count]
    return _with_sensors_at(design, resized[:-1], resized[-1])


def in_unit(design: Design, unit: LengthUnit) -> Design:
    """The same array, with its coordinates converted."""
    factor = design.half_wavelength_in(unit) / design.half_wavelength
    reference = "centroid" if design.reference == "centroid" else (design.origin * factor).tolist()
    return design.changed(
        positions=(design.points * factor).tolist(), reference=reference, unit=unit
    )


def remove_sensors(design: Design, indices: Indices) -> Design:
    count = len(design.points)
    kept = np.delete(np.arange(count), existing(indices, count, "sensor"))
    if not len(kept):
        raise InputError("an array needs at least one sensor")
    locked = np.flatnonzero(np.isin(kept, design.locked))
    names = [design.names[index] for index in kept] if design.names else ()
    elements = design.elements.for_sensors(kept.tolist())
    if elements.aim == "each":
        elements = elements.changed(facing=[elements.facing[index] for index in kept])
    positions = design.points[kept].tolist()
    return design.changed(
        positions=positions, locked=locked.tolist(), names=names, elements=elements
    )


def mirror_sensors(design: Design, indices: Indices) -> Design:
    """Adds the mirror images through the centroid of these sensors, or of all if none is given."""
    points = design.points
    chosen = np.array(existing(indices, len(points), "sensor") if indices else range(len(points)))
    both = np.vstack([points, 2 * points.mean(axis=0) - points[chosen]])
    groups = labels(both, TOLERANCE * np.ptp(points, axis=0).max())
    new = ~np.isin(groups, groups[: len(points)])
    if not new.any():
        raise InputError("every mirror image is already there")
    elements = design.elements.for_sensors([*range(len(points)), *chosen[new[len(points) :]]])
    if elements.aim == "each":
        # Mirrored within the array's own line or plane, so that a panel keeps its front.
        normals, span = elements.normals(points), principal_axes(points)
        span = np.pad(span, ((0, 0), (0, 3 - design.dimensions)))
        images = normals[chosen[new[len(points) :]]] @ (np.eye(3) - 2 * span.T @ span)
        elements = elements.each_facing(np.vstack([normals, images]))
    return design.changed(positions=np.vstack([points, both[new]]).tolist(), elements=elements)


def from_pair(pair: PairSettings, like: Design) -> Design:
    """The two-source case, with the carrier of `like`."""
    delta = (pair.sensors - 1) / 2 if pair.reference == "first" else pair.reference
    return like.changed(
        positions=line(pair.sensors, 1).tolist(),
        reference=[-delta] if delta else "centroid",
        unit="half_wavelength",
        modes=(),
        convention="normal",
        find=None,
        elements=Elements(),
        tolerances=pair.tolerances,
        locked=(),
        mu=[[-pair.separation / 2], [pair.separation / 2]],
        powers=(pair.power_ratio, 0),
        phases=(0, math.degrees(pair.phase)),
        correlation=pair.correlation,
        circular=(),
        interferers=(),
        phases_unknown=False,
        distances=(),
        floor=None,
        band=None,
        snr=pair.snr,
        snapshots=pair.snapshots,
    )


def existing(indices: list[int], count: int, noun: str) -> list[int]:
    """The indices themselves. They come from the browser, so they are checked first."""
    if not indices:
        raise InputError(f"select a {noun} first")
    for index in indices:
        if not 0 <= index < count:
            raise InputError(f"there is no {noun} {index + 1}")
    return indices
