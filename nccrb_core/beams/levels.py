"""The level of a beam, |aᴴa₀|² / (‖a‖² ‖a₀‖²): how much a response a resembles a source's a₀.

Both are normalised because a source's amplitude is unknown. A weak response of the right shape
is as good an explanation of the data as a strong one. In a band, the level is the mean over the
bins, weighted by their powers.
"""

import numpy as np

from ..batching import squared_magnitude
from ..checks import Array
from ..model.manifold import Manifold

_ELEMENTS_AT_ONCE = 1 << 17


def levels(manifold: Manifold, points: Array, sources: Array) -> Array:
    """(...): of points (..., K) in the beams of sources (..., K), which broadcast."""
    axes = max(points.ndim, sources.ndim)  # so that the bins of a band line up
    both = (manifold.unit_response(np.array(each, ndmin=axes)) for each in (points, sources))
    return manifold.over_bins(squared_magnitude(np.vecdot(*both) / manifold.rows))


def coarse_levels(manifold: Manifold, points: Array, sources: Array) -> Array:
    """(n, d): of many points (n, K) in the beam of each source (d, K), in single precision."""
    weights = (manifold.unit_response(sources).conj().mT / manifold.rows).astype(np.complex64)
    entries = len(points) * manifold.rows * manifold.bins
    pieces = np.array_split(points.astype(np.float32), 1 + entries // _ELEMENTS_AT_ONCE)
    each = (squared_magnitude(manifold.coarse_response(piece) @ weights) for piece in pieces)
    return np.concatenate(list(map(manifold.over_bins, each))).astype(float)


def half_power_widths(manifold: Manifold, parameters: Array) -> Array:
    """(d, U) in the parameters' unit: between the first points on either side at the level ½.

    One unknown of the direction moves at a time. The width is inf if the level never falls so far.
    """
    domain = manifold.domain
    ways = np.eye(domain.parameter_count)[domain.direction.unknown_parameters]
    ways, sources = np.stack([ways, -ways])[:, None, :, None], domain.points(parameters)

    def excess(offsets: Array) -> Array:
        """(2, d, U, n): the level above ½, on both sides."""
        points = domain.points(parameters[:, None, None] + offsets[..., None] * ways)
        return levels(manifold, points, sources[:, None, None]) - 0.5

    # The first block holds the crossing of most beams. The rest are tried until all have fallen.
    offsets = _trial_offsets(manifold, len(parameters))
    values = excess(offsets[:16])
    while (done := values.shape[-1]) < len(offsets) and not (values < 0).any(axis=-1).all():
        values = np.concatenate([values, excess(offsets[done : 2 * done])], axis=-1)
    falls = (values < 0).any(axis=-1) & (values[..., 0] > 0)  # an unseen source has no beam
    offsets = np.broadcast_to(offsets[: values.shape[-1]], values.shape)
    for refinement in range(3):
        pair = (values < 0).argmax(axis=-1)[..., None].clip(1) + np.array([-1, 0])
        (near, far), (above, below) = (
            np.moveaxis(np.take_along_axis(each, pair, axis=-1), -1, 0)
            for each in (offsets, values)
        )
        if refinement < 2:
            offsets = np.linspace(near, far, 9, axis=-1)
            values = excess(offsets)
    crossings = near + (far - near) * above / np.where(above > below, above - below, np.inf)
    return np.asarray(np.where(falls, crossings, np.inf).sum(axis=0))


def _trial_offsets(manifold: Manifold, sources: int) -> Array:
    """From 0 to a full circle: in steps that miss no ripple while that is cheap, then growing."""
    domain = manifold.domain
    # This is a tenth of the step that changes a phase by π, as a share of the circle.
    step = 0.1 * (domain.beamwidths * domain.radians_per_step).min() / (2 * np.pi)
    count = int(
        np.clip(2 * _ELEMENTS_AT_ONCE // (manifold.rows * manifold.bins * sources), 16, 4096)
    )
    shares = step * np.arange(min(count, int(1 / step) + 1))
    growing = np.geomspace(shares[-1], 1, int(np.log(shares[-1]) / np.log(0.85)) + 2)
    return np.asarray(domain.direction.full_circle * np.append(shares, growing[1:]))
