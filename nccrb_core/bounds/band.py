"""The bounds of a band in double precision. The bins' Fisher matrices add.

So their square roots are stacked, and one more QR step gives the root of the sum. No bin needs a
finite bound of its own, and the cost is linear in the bins. Units are those of `double`, with the
derivatives divided by their scale in the `typical_bin`.
"""

from typing import NamedTuple

import numpy as np

from ..batching import (
    CHUNK_ELEMENTS,
    adjoint,
    diagonal,
    in_chunks,
    qr_triangle,
    real_rows,
    spread_over,
    stack_rows,
)
from ..checks import EPS, Array
from ..model.jacobians.jacobian import Jacobian
from ..model.scenario import AnyScenario
from ..small_matrices import invert_triangle
from .double import Projection, Solution, column_norms, first_triangle, stochastic_weights
from .kinds import Kind
from .perturbation import error_effects
from .structure import outnumbered

# At a round frequency, two sources may alias that the band as a whole tells apart.
_UNROUND = 0.98765432


def typical_bin(scenario: AnyScenario) -> AnyScenario:
    """One frequency that has the band's blind spots, and no others. Without a band, itself."""
    if not (band := scenario.band):
        return scenario
    is_single = np.ptp(band.frequencies[band.powers > 0]) == 0
    return scenario.at_frequencies(np.asarray(band.highest * (1 if is_single else _UNROUND)))


class Bins(NamedTuple):
    """Every array has the bins that have any power on its first axis, and then the batch."""

    scenario: AnyScenario
    jacobian: Jacobian
    triangle: Array
    units: Array  # (B, ..., dU): from a bin's own columns of D to the common ones, at its power
    amplitude: Array  # (B, ..., d): what a source's column of B carries, over σ

    @classmethod
    def of(cls, scenario: AnyScenario, typical: Projection) -> "Bins":
        assert scenario.band
        frequencies, shares = (
            each[scenario.band.powers > 0].reshape(-1, *[1] * len(scenario.batch_shape))
            for each in (scenario.band.frequencies, scenario.band.powers)
        )
        own = scenario.at_frequencies(frequencies)
        jacobian, roots = own.jacobian(), np.sqrt(shares)[..., None]
        units = roots[..., None] * jacobian.scale / typical.scale * np.ones((own.sources, 1))
        amplitude = roots * jacobian.gain * np.sqrt(own.powers / own.noise_power[..., None])
        triangle = first_triangle(own, jacobian)
        return cls(own, jacobian, triangle, units.reshape(*units.shape[:-2], -1), amplitude)

    def rounding_error(self, deviation: Array) -> Array:
        """Of variances with these roots (..., dU), as `double` estimates it for one bin."""
        d, jacobian = self.scenario.sources, self.jacobian
        length, inverse = np.abs(self.triangle[..., 0, :1]), self.triangle[..., :d, :d]
        inverse = invert_triangle(inverse)
        influence = length * self.units * deviation
        through_nuisance = np.abs(inverse @ self.triangle[..., :d, d:]).sum(axis=-2)
        each = jacobian.rounding * ((1 + through_nuisance) * influence).sum(axis=-1)
        each = each + jacobian.slope_error * influence.sum(axis=-1)
        singular = jacobian.rounding * length[..., 0] * np.abs(inverse).sum(axis=(-2, -1))
        return np.asarray(2 * np.sqrt((each**2).sum(axis=0)) + singular.max(axis=0) ** 2)


def band_bound(scenario: AnyScenario, typical: Projection, kind: Kind) -> Solution:
    d, size = scenario.sources, scenario.sources * scenario.modes
    if outnumbered(scenario, kind):
        return Solution(np.zeros((size, size)), np.array(np.inf))
    with np.errstate(all="ignore"):
        bins = Bins.of(scenario, typical)
        weights, weight_error = typical.root, np.zeros(1)
        if kind.stochastic:
            nuisance = bins.triangle[..., :d, :d]
            weights, weight_error = stochastic_weights(nuisance, weights, bins.amplitude)
        rows = bins.triangle[..., d:, d:] * bins.units[..., None, :]
        blocks = rows[..., None, :, :] * np.repeat(weights, scenario.modes, axis=-1)[..., None, :]
        blocks = np.moveaxis(blocks, 0, -4)
        stack = real_rows(blocks.reshape(*blocks.shape[:-4], -1, size))
        matrix = _inverse(qr_triangle(stack_rows(stack, typical.prior)))
        deviation = np.sqrt(diagonal(matrix))
        conditioning = (np.sqrt((column_norms(rows) ** 2).sum(axis=0)) * deviation).sum(axis=-1)
        error = (
            bins.rounding_error(deviation)
            + 2 * typical.rounding * weight_error.max(axis=0) * conditioning
            + np.minimum(typical.root_error, EPS * d * conditioning**2)
        )
        return Solution(matrix, error)


def band_with_tolerances(scenario: AnyScenario, typical: Projection) -> tuple[Solution, Solution]:
    """The hybrid bound and the uncalibrated error. All bins share the sensors' errors.

    Each bin's symbols are projected out of G and E first, which leaves as many columns as a single
    bin has.
    """
    with np.errstate(all="ignore"):
        bins = Bins.of(scenario, typical)
        own, jacobian = bins.scenario, bins.jacobian
        effects = error_effects(own.tolerances, own.manifold.position_derivatives(own.points))
        amplitude = bins.amplitude * np.sqrt(2 * own.snapshots)[..., None]
        by_bin = [
            (jacobian.columns(slice(None), *(each for each, _ in jacobian.arguments)), 2),
            (bins.units, 1),
            (effects * amplitude[..., None, None], 3),
        ]
        arguments = [
            (np.moveaxis(spread_over(own.batch_shape, array, core), 0, -1 - core), core + 1)
            for array, core in by_bin
        ]
        root = typical.root * (scenario.powers > 0)[..., None, :]
        width = own.sensors * effects.shape[-1] + bins.units.shape[-1]
        hybrid, ideal, floor, largest = in_chunks(
            _with_errors,
            [*arguments, (root, 2), (typical.prior, 2)],
            2 * len(bins.units) * own.sensors * own.sources * width,
        )
        hybrid_error, ideal_error = (
            bins.rounding_error(np.sqrt(diagonal(each))) for each in (hybrid, ideal)
        )
        share = np.sqrt(diagonal(ideal) / diagonal(ideal + floor)).max(axis=-1)
        return (
            Solution(hybrid, hybrid_error + 8 * EPS * largest),
            Solution(ideal + floor, ideal_error * (1 + largest * share)),
        )


def _with_errors(
    columns: Array, units: Array, effects: Array, root: Array, prior: Array
) -> tuple[Array, Array, Array, Array]:
    """The hybrid bound, the ideal one, what the errors add to that, and the length of E."""
    (bins, sensors), d, size = columns.shape[-3:-1], root.shape[-1], units.shape[-1]
    errors = sensors * effects.shape[-1]
    triangle = np.zeros((0, errors + size))
    step = max(4 * CHUNK_ELEMENTS // (sensors * d * (errors + size)), 1)
    for part in (slice(start, start + step) for start in range(0, bins, step)):
        b, slopes = np.split(columns[..., part, :, :], [d], axis=-1)
        # A source that no sensor sees gets a row of its own, so that it takes nothing away.
        basis = np.linalg.qr(stack_rows(b, ~b.any(axis=-2, keepdims=True) * np.eye(d)))[0]
        outside = np.eye(sensors) - basis[..., :sensors, :] @ adjoint(basis[..., :sensors, :])
        waveforms = np.repeat(root, size // d, axis=-1)[..., None, :, None, :]
        g = (outside @ slopes * units[..., part, None, :])[..., None, :, :] * waveforms
        moved = np.einsum("...si,...bmi,...bimk->...bsmk", root, b, effects[..., part, :, :, :])
        e = outside[..., None, :, :, None] * moved[..., None, :, :]
        rows = np.concatenate([e.reshape(*e.shape[:-2], errors), g], axis=-1)
        rows = real_rows(rows.reshape(*rows.shape[:-4], -1, errors + size))
        triangle = qr_triangle(stack_rows(triangle, rows))
    e, g = triangle[..., :errors], triangle[..., errors:]
    pins = np.concatenate([np.zeros((*prior.shape[:-1], errors)), prior], axis=-1)
    whole = qr_triangle(stack_rows(triangle, np.eye(errors, errors + size), pins))
    ideal = _inverse(qr_triangle(stack_rows(g, prior)))
    bias = e.mT @ (g @ ideal)
    largest = column_norms(e).max(axis=-1)
    return _inverse(whole[..., errors:, errors:]), ideal, bias.mT @ bias, largest


def _inverse(triangle: Array) -> Array:
    inverse = invert_triangle(triangle)
    return np.asarray(inverse @ inverse.mT)
