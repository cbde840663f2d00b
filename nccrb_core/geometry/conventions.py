"""Ways of naming a direction. Each is a rotation of the axes and a relabelling of two angles.

A direction is always a pair (…, 2): the azimuth-like angle, then the elevation-like one.
"""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from ..checks import Array
from .sphere import directions_of, frames, unit_vectors

Find = Literal["both", "azimuth", "elevation"]
ANGLES: dict[Find, list[int]] = {"both": [0, 1], "azimuth": [0], "elevation": [1]}


@dataclass(frozen=True, eq=False)
class Convention:
    """The standard azimuth and elevation are `zero` + `sense` × the pair, about rotated axes."""

    symbols: tuple[str, str]
    nouns: tuple[str, str]
    words: str
    zero: tuple[float, float] = (0, 0)
    sense: tuple[float, float] = (1, 1)
    frame: Array = field(default_factory=lambda: np.eye(3))  # rows: the rotated axes
    lowest_azimuth: float = -180
    heights: tuple[float, float] = (-90, 90)

    def unfolded(self, pairs: Array) -> Array:
        return np.asarray(self.zero + pairs * self.sense)

    def standard(self, pairs: Array) -> Array:
        """The standard angles, with an elevation past a pole renamed to lie within ±90°."""
        azimuth, elevation = np.moveaxis(self.unfolded(pairs), -1, 0)
        elevation = elevation - 360 * np.rint(elevation / 360)
        past = np.abs(elevation) > 90
        folded = np.where(past, np.copysign(180, elevation) - elevation, elevation)
        return np.stack([azimuth + 180 * past, folded], axis=-1)

    def vectors(self, pairs: Array) -> Array:
        """Unit vectors (..., 3) in the array's own axes."""
        return np.asarray(unit_vectors(self.unfolded(pairs)) @ self.frame)

    def pairs(self, vectors: Array) -> Array:
        """Rounded, so that a direction which was typed in whole degrees comes back so."""
        found = ((directions_of(vectors @ self.frame.T) - self.zero) * self.sense).round(12) + 0.0
        if not self.lowest_azimuth:
            found[..., 0] %= 360
        return np.asarray(found)


def _radar(boresight: str, across: str, up: str) -> Convention:
    words = f"Azimuth from the boresight +{boresight} towards +{across}, elevation towards +{up}."
    frame = np.eye(3)[["xyz".index(axis) for axis in (boresight, across, up)]]
    return Convention(("az", "el"), ("azimuth", "elevation"), words, frame=frame)


CONVENTIONS = {
    "normal": Convention(
        ("az", "θ"),
        ("azimuth", "θ"),
        "θ from the normal +z, azimuth from +x towards +y.",
        zero=(0, 90),
        sense=(1, -1),
        heights=(-180, 180),
    ),
    "azel": Convention(
        ("az", "el"),
        ("azimuth", "elevation"),
        "Azimuth from +x towards +y, elevation above the x-y plane.",
    ),
    "bearing": Convention(
        ("bearing", "el"),
        ("bearing", "elevation"),
        "Bearing clockwise from north (+y), with east at +x; elevation above the horizon.",
        zero=(90, 0),
        sense=(-1, 1),
        lowest_azimuth=0,
    ),
    "radar_x": _radar("x", "y", "z"),
    "radar_y": _radar("y", "x", "z"),
    "radar_z": _radar("z", "x", "y"),
}


def angle_between(first: Array, second: Array) -> Array:
    """Of unit vectors, in degrees; accurate for the smallest angles too."""
    chords = (np.linalg.norm(first + sign * second, axis=-1) for sign in (-1, 1))
    return np.asarray(np.degrees(2 * np.arctan2(*chords)))


def spread_about(vectors: Array, centre: Array, factors: Array) -> Array:
    """Unit vectors (d, 3) with their angles from `centre` times `factors` (...): (..., d, 3)."""
    sideways = vectors - np.outer(vectors @ centre, centre)
    sideways /= np.maximum(np.linalg.norm(sideways, axis=1, keepdims=True), 1e-300)
    angles = np.radians(angle_between(vectors, centre) * factors[..., None])[..., None]
    return np.asarray(np.cos(angles) * centre + np.sin(angles) * sideways)


def arcs_towards(standard: Array, targets: Array) -> Array:
    """(..., 2) in rad: the way from each direction to a unit vector, sideways and up."""
    own = frames(standard)
    step = (own[..., 1:, :] @ (targets - own[..., 0, :])[..., None])[..., 0]
    length = np.maximum(np.linalg.norm(step, axis=-1), 1e-300)
    return np.asarray(
        step * (np.radians(angle_between(own[..., 0, :], targets)) / length)[..., None]
    )
