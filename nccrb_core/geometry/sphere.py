"""Directions as points on the unit sphere: u = (cos el cos az, cos el sin az, sin el)."""

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Array


def cos_sin(degrees: ArrayLike) -> tuple[Array, Array]:
    """Each to full relative precision, also beside its zeros: quarter turns come off exactly."""
    within_turn = np.fmod(degrees, 360.0)
    quarters = np.rint(within_turn / 90)
    rest = np.radians(within_turn - 90 * quarters)
    turned = np.exp(1j * rest) * np.array([1, 1j, -1, -1j])[quarters.astype(int) % 4]
    return turned.real + 0.0, turned.imag + 0.0  # adding 0 removes the sign of −0


def frames(directions_deg: ArrayLike) -> Array:
    """(..., 3, 3) orthonormal rows: u, then the ways in which azimuth and elevation grow."""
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


def tangents(directions_deg: ArrayLike) -> Array:
    """(..., 2, 3): ∂u/∂az, of length cos el, and ∂u/∂el, of length 1, per rad."""
    frame = frames(directions_deg)
    frame[..., 1, :] *= frame[..., 2, 2:]
    return frame[..., 1:, :]


def directions_of(vectors: Array) -> Array:
    """Azimuth in [−180°, 180°] and elevation (..., 2) of vectors (..., 3) of any length."""
    x, y, z = np.moveaxis(vectors, -1, 0)
    angles = np.stack([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))], axis=-1)
    return np.asarray(np.degrees(angles))
