"""The Fourier series of a pattern's samples, by least squares.

Its order is the least that leaves nothing worth keeping. For a solver's clean data that is a
misfit below `ENOUGH`. For noisy data it is where one more order explains no more than noise would,
by Schwarz's criterion, and that is what smooths them.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...checks import Array
from ...model.series import (
    SYMMETRIES,
    Coverage,
    Series,
    Symmetry,
    has_sines,
    phi_terms,
    theta_terms,
)
from .centres import phase_centre
from .coverage import Samples, folded

# A share of the pattern's RMS amplitude. Dropping 10⁻³ would move bounds by up to 1 %.
ENOUGH = 2e-4
HIGHEST_ORDER = 32
# Samples off a full grid need one large system of equations, so they get fewer orders and samples.
_HIGHEST_SCATTERED, _MOST_SCATTERED = 18, 5000
# Over a part of the sphere the terms are nearly dependent. This favours the smoothest sum.
_RIDGE = 1e-11
_ORDERS = (*range(12), *range(12, HIGHEST_ORDER + 1, 2))
# The search ends after so many orders without a gain. A symmetry is chosen with up to this order.
_PATIENCE, _TRIAL_ORDER = 4, 10


class Fitted(NamedTuple):
    series: Series
    coverage: Coverage
    peak: float  # the series' largest amplitude, which a noisy sample does not raise
    misfit: float  # RMS, over that of the samples
    is_at_limit: bool  # whether a higher order might have fitted better
    score: float


class _Sum(NamedTuple):
    coefficients: Array
    squares: float  # of the residual
    freedom: float  # the effective number of coefficients
    peak: float  # the largest amplitude in the samples' directions

    @classmethod
    def of(cls, coefficients: Array, sums: Array, samples: Array, freedom: float) -> "_Sum":
        squares = np.vdot(residual := sums - samples, residual).real
        return cls(coefficients, float(squares), freedom, float(np.abs(sums).max()))


Solver = Callable[[int, int], _Sum]


def fitted(theta: Array, phi: Array, values: Array, symmetry: Symmetry | None) -> Fitted:
    """If the `symmetry` is not known, the data choose. Where they do not, it is that of Eθ."""
    if symmetry is None:
        scores = [_fitted(theta, phi, values, name, _TRIAL_ORDER).score for name in SYMMETRIES]
        symmetry = SYMMETRIES[int(np.argmin(scores + 10 * np.arange(len(scores))))]
    return _fitted(theta, phi, values, symmetry, HIGHEST_ORDER)


def _fitted(theta: Array, phi: Array, values: Array, symmetry: Symmetry, highest: int) -> Fitted:
    scale = np.abs(values).max(initial=0) or 1
    samples = folded(theta, phi, values / scale, symmetry == "odd")
    centre, coverage = phase_centre(samples), samples.coverage
    symmetry = "scalar" if coverage.is_cut else symmetry
    samples = samples._replace(
        values=samples.values * np.exp(-1j * np.pi * samples.vectors @ centre)
    )
    solver, count, energy, most = _on_grid(samples, symmetry) or _scattered(samples, symmetry)

    def judged(orders: tuple[int, int]) -> tuple[float, _Sum]:
        found = solver(*orders)
        variance = found.squares / max(count - found.freedom, 1)
        variance = max(variance, ENOUGH**2 * energy / count, 1e-300)
        return count * np.log(variance) + found.freedom * np.log(2 * count), found

    limits, tried = np.minimum(most, highest), dict[tuple[int, int], tuple[float, _Sum]]()
    for order in _ORDERS:
        orders = min(order, limits[0]), min(order, limits[1])
        tried[orders] = tried.get(orders) or judged(orders)
        best = min(tried, key=lambda each: tried[each][0])
        is_enough = tried[orders][1].squares <= ENOUGH**2 * energy
        if is_enough or order >= limits.max() or (order > 7 and order - max(best) > _PATIENCE):
            break
    for axis in range(2):
        while best[axis]:
            lower = best[0] - (axis == 0), best[1] - (axis == 1)
            tried[lower] = judged(lower)
            if tried[lower][0] > tried[best][0]:
                break
            best = lower
    score, found = tried[best]
    misfit = float(np.sqrt(found.squares / (energy or 1)))
    is_at_limit = any(0 < limit <= own + 1 for own, limit in zip(best, limits, strict=True))
    series = Series(found.coefficients * scale, symmetry, centre)
    is_at_limit &= misfit > 5 * ENOUGH
    return Fitted(series, coverage, float(found.peak * scale), misfit, is_at_limit, float(score))


def _inverse(terms: Array, orders: Array) -> tuple[Array, float]:
    """From samples to the coefficients of terms (Q, n), and how many of those they decide."""
    gram = terms @ terms.T
    ridged = gram + _RIDGE * terms.shape[1] * np.diag((1.0 + orders**2) ** 2)
    return np.linalg.solve(ridged, terms), float(np.trace(np.linalg.solve(ridged, gram)))


def _most_orders(coverage: Coverage, steps: Array) -> tuple[int, int]:
    """Samples this many degrees apart, in θ and in φ, decide no higher ones."""
    up, around = (int(180 / step + 1e-6) - 1 if step else 0 for step in steps)
    return up * (not coverage.is_cut), min(
        around, int(0.8 * around + 1) + 99 * (not coverage.is_cut)
    )


def _on_grid(
    samples: Samples, symmetry: Symmetry
) -> tuple[Solver, int, float, tuple[int, int]] | None:
    """On a full grid, each angle has a small system of its own. Repeated samples are averaged."""
    rows, columns = np.unique(samples.theta), np.unique(samples.phi[samples.theta % 180 != 0])
    if len(rows) * len(columns) > len(samples.theta):
        return None
    kept = np.isin(samples.phi, columns)
    cells = rows.searchsorted(samples.theta[kept]), columns.searchsorted(samples.phi[kept])
    table, counts = (
        np.zeros((len(rows), len(columns)), complex),
        np.zeros((len(rows), len(columns))),
    )
    np.add.at(table, cells, samples.values[kept])
    np.add.at(counts, cells, 1)
    if not counts.all():
        return None
    table /= counts

    def solver(up: int, around: int) -> _Sum:
        across, sines = (
            phi_terms(np.radians(columns), 2 * around + 1),
            has_sines(2 * around + 1, symmetry),
        )
        inverse, in_phi = _inverse(across, np.arange(1, len(across) + 1) // 2)
        harmonics, down = table @ inverse.T, theta_terms(np.radians(rows), up + 1)
        (for_cosines, in_theta), (for_sines, _) = (_inverse(own, np.arange(up + 1)) for own in down)
        found = np.where(sines, for_sines @ harmonics, for_cosines @ harmonics)
        found = Series(found, symmetry, np.zeros(3)).regular(samples.coverage).coefficients
        sums = np.where(sines, down[1].T @ found, down[0].T @ found) @ across
        return _Sum.of(found, sums, table, in_phi * in_theta)

    steps = np.array([np.median(np.diff(each)) if len(each) > 1 else 0 for each in (rows, columns)])
    if samples.coverage.is_cut:  # its angles may come in clusters
        steps[1] = max(steps[1], samples.coverage.phi_width / len(columns))
    return (
        solver,
        table.size,
        float(np.vdot(table, table).real),
        _most_orders(samples.coverage, steps),
    )


def _scattered(samples: Samples, symmetry: Symmetry) -> tuple[Solver, int, float, tuple[int, int]]:
    some = np.random.default_rng(0).permutation(len(samples.theta))[:_MOST_SCATTERED]
    (theta, phi), values = (
        np.radians([samples.theta[some], samples.phi[some]]),
        samples.values[some],
    )

    def solver(up: int, around: int) -> _Sum:
        width = 2 * around + 1
        down = theta_terms(theta, up + 1)[1 * has_sines(width, symmetry)].swapaxes(0, 1)
        terms = (down * phi_terms(phi, width)).reshape(-1, len(theta))
        orders = np.hypot.outer(np.arange(up + 1), np.arange(1, width + 1) // 2).ravel()
        inverse, freedom = _inverse(terms, orders)
        found = Series((inverse @ values).reshape(-1, width), symmetry, np.zeros(3))
        coefficients = found.regular(samples.coverage).coefficients
        return _Sum.of(coefficients, coefficients.ravel() @ terms, values, freedom)

    low, high, _, width, _ = samples.coverage
    step = 1.25 * np.sqrt((high - low) * width / len(values))
    most = np.minimum(_most_orders(samples.coverage, np.full(2, step)), _HIGHEST_SCATTERED)
    return solver, len(values), float(np.vdot(values, values).real), (int(most[0]), int(most[1]))
