"""One bound with as many digits as it needs, for the points that double precision cannot decide.

A ridge ε, far below any eigenvalue that the scenario can have, is added to the Fisher matrix.
When ε shrinks, a finite variance stays put and that of an unidentifiable parameter grows as 1/ε.
"""

from collections.abc import Callable
from functools import partial, reduce
from typing import Any

import flint
import numpy as np

from ..checks import Array
from ..correlation import rank_tolerance
from ..model.band import Band
from ..model.jacobians.jacobian import Jacobian
from ..model.jacobians.steering_form import SteeringForm
from ..model.scenario import AnyScenario
from ..model.streams import Streams
from ..multiprecision import (
    each,
    exact,
    floats,
    product,
    real,
    ridge_solve,
    scaled,
    working_precision,
)
from .kinds import Kind
from .tolerant_extended import tolerant_inverse

RIDGE_STEP_BITS = 32


def ridge_bits(point: AnyScenario, form: SteeringForm, gain: Array) -> int:
    """−log₂ ε. An eigenvalue falls as the fourth power of anything that is small in the scenario.

    That may be the distance to each close neighbour, a difference of phases, or an amplitude.
    """
    phase_steps = np.abs(point.phases[:, None] - point.phases)
    smallest = -np.log2(form.separations()).sum(axis=1).min()
    for factors in (phase_steps, gain, np.ones(1) if form.amplitudes is None else form.amplitudes):
        smallest -= np.log2(factors[factors > 0].min(initial=1))
    snr = point.powers[point.powers > 0] / point.noise_power
    bits = 320 + 4 * smallest - np.log2(snr.min(initial=1))
    if point.tolerances:  # errors far above the noise leave little of the information
        sizes = [point.tolerances.mismatch, point.powers.max(), point.snapshots, point.sensors]
        bits += max(sum(np.log2(size) for size in sizes if size) - np.log2(point.noise_power), 0)
    return int(bits)


def extended_bound(
    point: AnyScenario, jacobian: Jacobian, prior: Array, kind: Kind, bits: int
) -> tuple[Array, Array] | None:
    """The bound matrix and which of its parameters are unidentifiable; None if `bits` is short."""
    with working_precision(2 * bits + 4 * RIDGE_STEP_BITS):
        root, amplitude = _correlation_root(point)
        received = amplitude * exact(jacobian.gain)
        pinned = product(exact(prior.T), exact(prior))
        inverse: Callable[[Any], Array]
        if point.band:
            bins = _bins(point, point.band, jacobian, amplitude)
            inverse = partial(_inverse_fisher, kind, point.streams, bins, root, pinned)
        else:
            entries = jacobian.exact_columns()
            gram = product(entries.T, entries, conjugate=True)
            inverse = partial(
                _inverse_fisher, kind, point.streams, [(gram, received)], root, pinned
            )
            if point.tolerances:
                inverse = tolerant_inverse(
                    point, jacobian, kind, entries, gram, root, received, pinned
                )
        coarse, fine = (inverse(flint.acb(2) ** -power) for power in (bits, bits + RIDGE_STEP_BITS))
        growth = floats(fine.diagonal() / coarse.diagonal())
        scale = 1 / (amplitude[:, None] * exact(jacobian.scale)).ravel()
        matrix = floats(scaled(scaled(fine, scale[:, None]), scale / (2 * float(point.snapshots))))
    unidentifiable = np.abs(growth / 2**RIDGE_STEP_BITS - 1) < 1e-9
    if not (unidentifiable | (np.abs(growth - 1) < 1e-9)).all():
        return None
    return matrix, unidentifiable


def _correlation_root(point: AnyScenario) -> tuple[Array, Array]:
    """W with WᵀW = the correlation less its rounding-level eigenvalues; the amplitudes over σ."""
    amplitude = np.sqrt(exact(np.where(point.powers > 0, point.powers, 1)))
    covariance = exact(point.covariance)
    rest = each(np.add, covariance, covariance.T)
    rest = scaled(scaled(rest, 1 / amplitude[:, None]), 1 / (2 * amplitude))
    rows = []
    for _ in range(point.sources):  # Cholesky steps, the largest pivot first
        pivots = floats(rest.diagonal())
        pivot = pivots.argmax()
        if pivots[pivot] <= 2 * rank_tolerance(point.sources):
            break
        rows.append(rest[pivot] / rest[pivot, pivot].sqrt())
        rest = each(lambda entry, a, b: entry - a * b, rest, rows[-1][:, None], rows[-1])
    return np.array(rows or [rest[0] * 0]), amplitude / flint.acb(float(point.noise_power)).sqrt()


def _bins(
    point: AnyScenario, band: Band, typical: Jacobian, amplitude: Array
) -> list[tuple[Array, Array]]:
    """Each bin's Gram matrix, with D in the typical bin's units, and its sources' amplitudes."""
    bins = []
    for frequency, share in zip(band.frequencies, band.powers**0.5, strict=True):
        if share:
            own = point.at_frequencies(np.asarray(frequency)).jacobian()
            units = np.broadcast_to(share * own.scale / typical.scale, (point.sources, point.modes))
            entries = scaled(own.exact_columns(), exact(np.append([1] * point.sources, units)))
            gram = product(entries.T, entries, conjugate=True)
            bins.append((gram, amplitude * exact(share * own.gain)))
    return bins


def _inverse_fisher(
    kind: Kind,
    streams: Streams,
    bins: list[tuple[Array, Array]],
    root: Array,
    pinned: Array,
    ridge: Any,
) -> Array:
    size, parts = len(pinned), (_fisher(kind, streams, root, *own, ridge) for own in bins)
    fisher = reduce(partial(each, np.add), parts)
    fisher[-size:, -size:] = each(np.add, fisher[-size:, -size:], pinned)
    return ridge_solve(fisher, ridge, exact(np.eye(len(fisher))[:, -size:]))[-size:]


def _fisher(
    kind: Kind, streams: Streams, root: Array, gram: Array, amplitude: Array, ridge: Any
) -> Array:
    d = root.shape[1]
    size = len(gram) - d
    source_of_column = np.arange(size) // (size // d)
    weights = product(root.T, root)
    if kind is Kind.NC_CRB:
        phased = np.flatnonzero(~streams.circular)
        source_of_column = np.append(phased, source_of_column)
        rest = _without_streams(gram, streams, phased, source_of_column, ridge)
    else:
        rest = _without_symbols(gram, d, ridge)
    if kind.stochastic:
        signal = scaled(real(gram[:d, :d]), 2) if kind is Kind.STOCHASTIC_NC_CRB else gram[:d, :d]
        weighted = scaled(root, amplitude)
        received = product(product(weighted, signal), weighted.T)
        weights = product(product(root.T, received), ridge_solve(received, 1, root)).T
    return real(scaled(rest, weights[np.ix_(source_of_column, source_of_column)]))


def _without_symbols(gram: Array, count: int, ridge: Any) -> Array:
    """The Gram matrix of the later columns, once the first `count` are projected out."""
    own, coupling = gram[:count, :count], gram[:count, count:]
    absorbed = product(gram[count:, :count], ridge_solve(own, ridge, coupling))
    return each(np.subtract, gram[count:, count:], absorbed)


def _without_streams(
    gram: Array, streams: Streams, phased: Array, source_of_column: Array, ridge: Any
) -> Array:
    """Likewise for real symbols. The columns that remain are jB of the `phased` sources, and D."""
    wanted = np.append(phased, np.arange(len(streams.circular), len(gram)))
    columns, parts = np.append(streams.source, wanted), []
    turned = np.where(np.arange(len(wanted)) < len(phased), 1j, 1)
    for factor, share in zip((1, 1j), streams.weights[:, source_of_column], strict=True):
        if share.any():
            factors = np.append(streams.factors, factor * turned)
            own = scaled(gram[np.ix_(columns, columns)], exact(np.outer(factors.conj(), factors)))
            rest = _without_symbols(real(own), len(streams), ridge)
            parts.append(scaled(scaled(rest, exact(share)), exact(share)[:, None]))
    return parts[0] if len(parts) == 1 else each(np.add, *parts)
