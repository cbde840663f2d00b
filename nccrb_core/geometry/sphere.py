"""Directions as points on the unit sphere: u = (cos el cos az, cos el sin az, sin el)."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree
from scipy.spatial.distance import pdist

from ..checks import Array

GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))


def cos_sin(degrees: ArrayLike) -> tuple[Array, Array]:
    """Both keep full relative precision near their zeros, as multiples of 90° come off exactly."""
    reduced = np.fmod(degrees, 360.0)
    quarters = np.rint(reduced / 90)
    rest = np.radians(reduced - 90 * quarters)
    phasor = np.exp(1j * rest) * np.array([1, 1j, -1, -1j])[quarters.astype(int) % 4]
    return phasor.real + 0.0, phasor.imag + 0.0  # adding 0 removes the sign of −0


def frames(directions_deg: ArrayLike) -> Array:
    """(..., 3, 3) orthonormal rows: u, then the unit tangents along azimuth and elevation."""
    cos, sin = cos_sin(directions_deg)
    cos_az, cos_el, sin_az, sin_el = cos[..., 0], cos[..., 1], sin[..., 0], sin[..., 1]
    frame = np.zeros((*cos_az.shape, 3, 3))
    frame[..., 0, 0], frame[..., 0, 1], frame[..., 0, 2] = cos_el * cos_az, cos_el * sin_az, sin_el
    frame[..., 1, 0], frame[..., 1, 1] = -sin_az, cos_az
    frame[..., 2, 0], frame[..., 2, 1] = -sin_el * cos_az, -sin_el * sin_az
    frame[..., 2, 2] = cos_el
    return frame + 0.0


def unit_vectors(directions_deg: ArrayLike) -> Array:
    """u (..., 3) of azimuth and elevation (..., 2); exactly 0 and ±1 at multiples of 90°."""
    return frames(directions_deg)[..., 0, :]


def directions_of(vectors: Array) -> Array:
    """Azimuth in [−180°, 180°] and elevation (..., 2) of vectors (..., 3) of any length."""
    x, y, z = np.moveaxis(vectors, -1, 0)
    angles = np.stack([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))], axis=-1)
    return np.asarray(np.degrees(angles))


def evenly_spread(count: int, dimensions: int = 3) -> Array:
    """(count, dimensions): unit vectors round the circle, or on Fibonacci's spiral."""
    steps = (2 * np.arange(count) + 1) / count - 1
    if dimensions == 2:
        return np.column_stack([np.cos(np.pi * steps), np.sin(np.pi * steps)])
    around = np.sqrt(1 - steps**2) * np.exp(1j * GOLDEN_ANGLE * np.arange(count))
    return np.column_stack([around.real, around.imag, steps])


def tangent_pairs(vectors: Array) -> Array:
    """(..., 2, 3): two orthonormal tangents at unit vectors, with no exception at the poles.

    The reflection that takes the nearer pole to u takes the x and y axes to such tangents.
    """
    half_way = vectors + np.copysign([0, 0, 1], vectors[..., 2:])
    shares = vectors[..., :2] / np.abs(half_way[..., 2:])
    return np.asarray(np.eye(2, 3) - shares[..., None] * half_way[..., None, :])


def aperture(points: Array) -> float:
    """The largest distance between two points (M, 1 to 3). Past 256 of them, it is good to 1 %."""
    if len(points) > 256:
        along = points @ evenly_spread(256)[:, : points.shape[1]].T
        points = points[np.append(along.argmin(axis=0), along.argmax(axis=0))]
    return float(pdist(points).max(initial=0))


def spacings(points: Array) -> Array:
    """From each distinct one of points (M, C) to its nearest neighbour; inf if it has none."""
    distinct = np.unique(points, axis=0)
    return np.ravel(KDTree(distinct).query(distinct, [2])[0])
