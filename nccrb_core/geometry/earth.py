"""Earth-centred coordinates in metres, as surveys of large arrays give them."""

import numpy as np

from ..checks import Array

WGS84_RADIUS = 6_378_137.0
WGS84_FLATTENING = 1 / 298.257223563


def is_earth_centred(points: Array) -> bool:
    radii = np.hypot.reduce(points, axis=1)
    return points.shape[1] == 3 and bool(((radii > 6.35e6) & (radii < 6.39e6)).all())


def earth_centred(latitude_deg: Array, longitude_deg: Array, height: Array) -> Array:
    """(M, 3), from geodetic coordinates on the WGS 84 ellipsoid."""
    latitude, longitude = np.radians(latitude_deg), np.radians(longitude_deg)
    squashed = (1 - WGS84_FLATTENING) ** 2
    normal = WGS84_RADIUS / np.sqrt(np.cos(latitude) ** 2 + squashed * np.sin(latitude) ** 2)
    across = (normal + height) * np.cos(latitude)
    z = (squashed * normal + height) * np.sin(latitude)
    return np.column_stack([across * np.cos(longitude), across * np.sin(longitude), z])


def east_north_up(points: Array) -> Array:
    """In the horizon of the points' centroid."""
    centre = points.mean(axis=0)
    longitude = np.arctan2(centre[1], centre[0])
    latitude = np.arctan2(centre[2], (1 - WGS84_FLATTENING) ** 2 * np.hypot(*centre[:2]))
    outward = np.array([np.cos(longitude), np.sin(longitude), 0])
    up = np.cos(latitude) * outward + [0, 0, np.sin(latitude)]
    east = np.cross([0, 0, 1], outward)
    return np.asarray((points - centre) @ np.column_stack([east, np.cross(up, east), up]))
