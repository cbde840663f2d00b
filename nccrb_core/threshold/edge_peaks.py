"""False peaks at the edge of the searched region, on the flank of a lobe that peaks beyond it.

Near endfire, the other end of a line is such a peak. Noise that favours it also moves the true
peak towards it. So it must beat the best point of the main lobe, and not just the truth.
"""

import numpy as np

from ..batching import norms, projected_out, real_rows
from ..checks import Array
from ..fitting import Fit
from .signal import Signal

_SMALL_STEP = 0.01  # in beamwidths
# A peak is on a flank if a small step of the truth brings it nearer by this share of that step.
_STEEP = 0.3
# It is at the edge if a step of one beamwidth, along some unknown, turns its response by less.
_STUCK = 0.1


def loss_factors(signal: Signal, points: Array) -> Array:
    """The factor (n,) by which the lost energy of each false peak grows; 1 if it is on no flank.

    Let its response lie at an angle x from the truth's, of which the main lobe can follow y.
    Then it wins as rarely as a free-standing peak at the angle x + y.
    """
    factors, manifold, domain = np.ones(len(points)), signal.scenario.manifold, signal.domain
    if not len(points):
        return factors
    peaks, truth = manifold.unit_response(points), manifold.unit_response(signal.truth)
    sources = _angles(peaks[:, None], truth).argmin(axis=1)
    apart = _angles(peaks, truth[sources])
    steps = _SMALL_STEP * domain.steps(signal.truth)
    stepped = manifold.unit_response(
        domain.within(signal.truth[:, None] + np.hstack([steps, -steps]))
    )
    gained = apart[:, None] - _angles(peaks[:, None], stepped[sources])
    steep = (gained > _STEEP * _angles(truth[:, None], stepped)[sources] + 1e-7).any(axis=1)
    outside_main_lobes = domain.distances(points, signal.truth).min(axis=1) > 1
    if len(on_flank := np.flatnonzero(steep & outside_main_lobes & _at_edge(signal, points))):
        fit = Fit(manifold, False, peaks[on_flank, :, None], np.zeros(len(on_flank)), local=True)
        starts = signal.truth[sources[on_flank], None]
        nearest = fit.steering(fit.refined(np.arange(len(on_flank)), starts, 1e-5, 25)[0])[:, 0]
        widened = np.minimum(2 * apart[on_flank] - _angles(peaks[on_flank], nearest), np.pi / 2)
        factors[on_flank] = (np.sin(widened) / np.sin(apart[on_flank])) ** 2
    return factors


def _at_edge(signal: Signal, points: Array) -> Array:
    """A peak that is free to move follows the noise as the true one does, and gains nothing."""
    response, slopes = signal.scenario.manifold.unit_derivatives(points)
    steps = (signal.domain.chart(points, points)[0] * signal.domain.beamwidths).mT @ slopes
    unit = response[..., None] / response.shape[-1] ** 0.5
    turns = real_rows(projected_out(unit, steps.mT)) / response.shape[-1] ** 0.5
    return np.asarray(np.linalg.svd(turns, compute_uv=False)[:, -1] < _STUCK)


def _angles(first: Array, second: Array) -> Array:
    """Between the lines that two responses (..., rows) span."""
    lengths = (norms(first) * norms(second)).clip(1e-300)
    return np.asarray(np.arccos((np.abs(np.vecdot(first, second)) / lengths).clip(0, 1)))
