"""An element's phase centre: the point about which its pattern changes least."""

import numpy as np
from scipy.spatial import KDTree

from ...batching import norms
from ...checks import Array
from .coverage import Samples

# So many samples are held against their neighbours, and a search has so many steps a side.
_MOST_SAMPLES, _STEPS = 500, 25
_GOOD_FIT = 0.8


def phase_centre(samples: Samples) -> Array:
    """(3,) in half wavelengths: the k that maximises Re Σ f(u) f*(u′) exp(−jπ k·(u − u′)).

    The sum is over neighbours u and u′. Their phases need no unwrapping, so an element may lie
    many wavelengths from the origin. What a cut leaves open of k is 0.
    """
    angles, first = np.unique(samples.theta + 1j * samples.phi, return_index=True)
    places, vectors = np.column_stack([angles.real, angles.imag]), samples.vectors[first]
    values = samples.values[first]
    some = np.random.default_rng(0).permutation(len(places))[:_MOST_SAMPLES]
    count = min(3 if samples.coverage.is_cut else 7, len(places))
    others = np.asarray(KDTree(places, balanced_tree=False).query(places[some], count)[1])[:, 1:]
    steps = np.pi * (vectors[some, None] - vectors[others]).reshape(-1, 3)
    products = (values[some, None] * values[others].conj()).ravel()
    if not products.any() or not steps.any():
        return np.zeros(3)
    reach = 2 * np.pi / np.quantile(norms(steps), 0.8)
    centre, fit = _best_within(reach, steps, products)
    if fit < _GOOD_FIT:
        farther, better = _best_within(3 * reach, steps, products)
        centre = farther if better > fit + 0.1 else centre
    # Smaller parts are within the error of the fit, and would only spoil a symmetry.
    return np.where(np.abs(centre) < 0.01, 0, centre.round(3))


def _best_within(reach: float, steps: Array, products: Array) -> tuple[Array, float]:
    """From a grid search and a few Newton steps. The fit is 1 for a point source."""
    trials = np.linspace(-reach, reach, _STEPS)
    x, y, z = np.exp(-1j * steps.T[:, None] * trials[:, None]).astype(np.complex64)
    fits = ((x[:, None] * y).reshape(_STEPS**2, -1) @ (z * products.astype(np.complex64)).T).real
    candidates = np.stack(np.meshgrid(*[trials] * 3, indexing="ij"), axis=-1).reshape(-1, 3)
    # Of points that fit alike, the nearest to the origin is taken.
    penalty = 0.02 * fits.max() * norms(candidates) / reach
    centre, weights = candidates[(fits.ravel() - penalty).argmax()], np.abs(products)
    inverse = np.linalg.pinv((steps.T * weights) @ steps, 1e-4, hermitian=True)
    for _ in range(12):
        centre = centre + inverse @ ((products * np.exp(-1j * steps @ centre)).imag @ steps)
    return centre, float((products @ np.exp(-1j * steps @ centre)).real / weights.sum())
