"""Rivals at the edge of the searched region, on the flank of a lobe that peaks beyond it.

Near endfire, the other end of a line is such a rival. Noise that favours it also moves the
truth's own peak, so it must beat the nearest place in the main lobe, and not just the truth.
"""

import numpy as np

from ..checks import Array
from .places import Places
from .signal import Signal

_NUDGE = 0.01  # in strides
# A place is on a flank if a nudge of the truth brings it nearer by this share of the nudge.
_STEEP = 0.3


def handicaps(places: Places, points: Array) -> Array:
    """The factor (n,) by which each rival's lost energy grows; 1 at a true peak.

    At an angle x from the truth, of which the main lobe can follow y, it is as hard to reach
    as a lone rival at x + y.
    """
    factors, steering = np.ones(len(points)), places.manifold.steering
    if not len(points):
        return factors
    rivals, truth = steering(points), steering(places.truth)
    sources = _angles(rivals[:, None], truth).argmin(axis=1)
    apart = _angles(rivals, truth[sources])
    nudges = _NUDGE * (places.tangents(places.truth) * places.strides).mT
    nudged = steering(places.moved(places.truth[:, None], np.hstack([nudges, -nudges])))
    gained = apart[:, None] - _angles(rivals[:, None], nudged[sources])
    steep = (gained > _STEEP * _angles(truth[:, None], nudged)[sources] + 1e-7).any(axis=1)
    beyond = places.lobes_from_truth(points).min(axis=1) > 1
    for rival in np.flatnonzero(steep & beyond):
        start = places.truth[sources[rival], None]
        nearest, _ = Signal(places, False).fitted_to(rivals[rival, :, None], start, np.zeros(1))
        widened = 2 * apart[rival] - _angles(rivals[rival], steering(nearest)[0])
        factors[rival] = (np.sin(min(widened, np.pi / 2)) / np.sin(apart[rival])) ** 2
    return factors


def _angles(first: Array, second: Array) -> Array:
    """Between the lines of two responses (..., M)."""
    lengths = np.linalg.norm(first, axis=-1) * np.linalg.norm(second, axis=-1)
    return np.asarray(np.arccos((np.abs(np.vecdot(first, second)) / lengths).clip(0, 1)))
