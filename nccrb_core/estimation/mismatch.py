"""What maximum likelihood gets when it takes the array for a simpler one than it is.

It settles on the sources that fit the noise-free data best, which gives its bias. Around them its
variance is H⁻¹ G H⁻¹, with H the curvature of the misfit and G the covariance of its slope. With
the right model that is the CRB.
"""

import numpy as np

from ..batching import in_chunks, spread_over
from ..checks import Array
from ..correlation import correlation_root
from ..fitting import Fit
from ..model.scenario import AnyScenario
from ..scoring import assignments, errors_of_direction, matched
from .likelihood_search import LikelihoodSearch
from .registry import MAXIMUM_LIKELIHOOD

# The step of the central differences, in beamwidths.
_STEP = 1e-3


def mismatch_seconds(assumed: AnyScenario) -> float:
    """By the cost model, for one point."""
    return sum(_search(assumed).round_seconds())


def _search(assumed: AnyScenario) -> LikelihoodSearch:
    """For d columns of data. Raises `InputError` if maximum likelihood does not apply."""
    MAXIMUM_LIKELIHOOD.check(assumed)
    return MAXIMUM_LIKELIHOOD.search(assumed.replace(snapshots=assumed.sources))


def mismatched_errors(true: AnyScenario, assumed: AnyScenario) -> tuple[Array, Array]:
    """The squared bias and the variance (..., d) of each source's direction, in rad².

    `assumed` is one point with the same directions, on the manifold that the estimator believes.
    Raises `InputError` if maximum likelihood does not apply to that.
    """
    search, data, shape = _search(assumed), _noise_free(true), true.batch_shape
    points = search.points(data)
    order = assignments(assumed.manifold.domain.compared(points, assumed.parameters).costs)
    points = np.take_along_axis(points, order[..., None], axis=1)
    biases = (errors_of_direction(assumed, matched(assumed, points)[0]) ** 2).sum(axis=-1)
    fit = Fit(assumed.manifold, False, data, np.zeros(len(data)))
    variances = np.array([_variances(fit, trial, own) for trial, own in enumerate(points)])
    noise = np.broadcast_to(true.noise_power / true.snapshots, shape)[..., None]
    return biases.reshape(*shape, -1), variances.reshape(*shape, -1) * noise


def _noise_free(scenario: AnyScenario) -> Array:
    """(points, rows, d), with the bins of a band second: d columns with the energy of one."""
    manifold, shape = scenario.manifold, scenario.batch_shape
    root = correlation_root(scenario.covariance)[0].mT * np.sqrt(scenario.powers)[..., None]
    each = zip(manifold.by_bin(scenario.steering_matrix()), manifold.shares, strict=True)
    data = np.stack([spread_over(shape, own @ root * share**0.5, 2) for own, share in each], -3)
    return data.reshape(-1, *data.shape[-3 if scenario.band else -2 :])


def _variances(fit: Fit, trial: int, points: Array) -> Array:
    """(d,), of the directions, for σ²/N = 1."""
    domain, d = fit.manifold.domain, len(points)
    steps, size = _STEP * domain.steps(points), len(points) * domain.unknowns

    def residuals(offsets: Array) -> tuple[Array]:
        moved = points + np.vecmat(offsets.reshape(len(offsets), d, -1), steps)
        found = fit.residual(np.full(len(offsets), trial), domain.within(moved))
        return (fit.manifold.by_bin(found).swapaxes(0, 1).reshape(len(offsets), -1),)

    def misfits(offsets: Array) -> tuple[Array]:
        (found,) = residuals(offsets.reshape(-1, size))
        return (np.vecdot(found, found).real.reshape(offsets.shape[:-1]),)

    unit = np.eye(size)
    slopes = (residuals(unit)[0] - residuals(-unit)[0]) / 2
    corners = [sign * (unit[:, None] + other * unit) for sign in (1, -1) for other in (1, -1)]
    (values,) = in_chunks(misfits, [(np.array(corners), 1)], 4 * fit.data[0].size)
    curvature = (values[0] - values[1] + values[2] - values[3]) / 4
    weights = np.linalg.pinv(curvature, 1e-9, hermitian=True) @ slopes
    variances = 2 * np.vecdot(weights, weights).real.reshape(d, -1)
    variances *= (_STEP * domain.beamwidths * domain.radians_per_step) ** 2
    return np.asarray(variances[:, : domain.direction.counts.unknowns].sum(axis=1))
