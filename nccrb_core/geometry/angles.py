"""Between spatial frequencies and angles in degrees.

On a line, μ = π sin θ with θ from broadside. In a plane, μ = π sin θ (cos az, sin az), with θ
from the normal and the azimuth counter-clockwise from +x. The last axis tells which: 1 or 2.
"""

import numpy as np

from ..checks import EPS, Array


def to_angles(mu: Array) -> Array:
    """θ is NaN where ‖μ‖ > π, which is a valid spatial frequency but no real direction."""
    theta = np.degrees(np.arctan2(np.linalg.norm(mu, axis=-1, keepdims=True), _height(mu)))
    if mu.shape[-1] == 1:
        return np.asarray(np.copysign(theta, mu))
    return np.concatenate([theta, np.degrees(_azimuth(mu))], axis=-1)


def nearest_distances(mu: Array) -> Array:
    """Each source's distance in μ from its nearest neighbour; inf for a lone source."""
    distances = np.linalg.norm(mu[:, None] - mu, axis=-1)
    np.fill_diagonal(distances, np.inf)
    return np.asarray(distances.min(axis=1))


def _height(mu: Array) -> Array:
    """π cos θ, which is exactly 0 within rounding of the horizon."""
    square = np.pi**2 - (mu**2).sum(axis=-1, keepdims=True)
    square = np.where(np.abs(square) < 40 * EPS, 0, square)
    return np.sqrt(np.where(square < 0, np.nan, square))


def _azimuth(mu: Array) -> Array:
    return np.asarray(np.arctan2(mu[..., 1:] + 0.0, mu[..., :1] + 0.0))
