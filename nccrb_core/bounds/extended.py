"""One bound with as many digits as it needs, for the points that double precision cannot decide.

A ridge ε, far below any eigenvalue that the scenario can have, is added to the Fisher matrix.
When ε shrinks, a finite variance stays put and that of an unidentifiable parameter grows as 1/ε.
"""

from functools import partial
from typing import Any

import flint
import numpy as np

from ..checks import EPS, Array
from ..model.directions import AnyScenario
from ..model.scenario import Scenario, rank_tolerance, steering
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
from .direction_response import DirectionResponse
from .kinds import Kind
from .response import Exponent, Response
from .structure import Aperture
from .tolerant_extended import tolerant_inverse

RIDGE_STEP_BITS = 32


def ridge_bits(point: Scenario) -> int:
    """−log₂ ε. Each close neighbour costs a source four powers of their distance."""
    aperture = Aperture.of(point.positions)
    vectors = steering(aperture.offsets, point.mu - point.mu.mean(axis=0))
    overlap = np.abs(vectors.conj().T @ vectors) / point.sensors
    steps = np.abs(point.mu[:, None] - point.mu[None]) * aperture.spread
    nearest_mode = np.where(steps > 0, steps, 1).min(axis=-1)
    distance = np.minimum(nearest_mode, np.sqrt(np.clip(1 - overlap**2, EPS**2, 1)))
    np.fill_diagonal(distance, 1)
    turns = np.abs(point.phases[:, None] - point.phases[None])
    smallest_turn = np.where(turns > 0, turns, 1).min(initial=1)
    snr = point.powers[point.powers > 0] / point.noise_power
    cluster = -np.log2(distance).sum(axis=1).min()
    return int(320 + 4 * cluster - 4 * np.log2(smallest_turn) - np.log2(snr.min(initial=1)))


def further_bits(response: Response, exponent: Exponent) -> int:
    """What faint sensors, and errors far above the noise, add to `ridge_bits`."""
    point, bits = response.scenario, 0.0
    if exponent.amplitudes is not None:
        for factors in (exponent.amplitudes, response.gain):
            bits -= 4 * np.log2(factors[factors > 0].min(initial=1))
    if isinstance(response, DirectionResponse) and response.scenario.tolerances:
        largest = response.scenario.tolerances.in_exponent().max()
        factors = np.array([largest, largest, point.powers.max(), point.snapshots, point.sensors])
        bits += max(np.log2(factors[factors > 0]).sum() - np.log2(point.noise_power), 0)
    return int(bits)


def extended_bound(
    response: Response, prior: Array, kind: Kind, bits: int
) -> tuple[Array, Array] | None:
    """The bound matrix and which of its parameters are unidentifiable; None if `bits` is short."""
    point = response.scenario
    with working_precision(2 * bits + 4 * RIDGE_STEP_BITS):
        entries = response.exact_columns()
        gram = product(entries.T, entries, conjugate=True)
        root, amplitude = _correlation_root(point)
        received = amplitude * exact(response.gain)
        pinned = product(exact(prior.T), exact(prior))
        if isinstance(response, DirectionResponse) and response.scenario.tolerances:
            inverse = tolerant_inverse(response, kind, entries, gram, root, received, pinned)
        else:
            inverse = partial(_inverse_fisher, kind, gram, root, received, pinned)
        coarse, fine = (inverse(flint.acb(2) ** -power) for power in (bits, bits + RIDGE_STEP_BITS))
        growth = floats(fine.diagonal() / coarse.diagonal())
        scale = 1 / (amplitude[:, None] * exact(response.scale)).ravel()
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


def _inverse_fisher(
    kind: Kind, gram: Array, root: Array, amplitude: Array, pinned: Array, ridge: Any
) -> Array:
    d, size = root.shape[1], len(pinned)
    owner = np.arange(size) // (size // d)
    weights = product(root.T, root)
    if kind is Kind.NC_CRB:
        # Real columns B, jB and D, of which only B is a nuisance in every snapshot.
        source = np.concatenate([np.arange(d), np.arange(d + size)])
        turn = np.where(np.arange(2 * d + size) // d == 1, 1j, 1)
        gram = real(scaled(gram[np.ix_(source, source)], exact(np.outer(turn.conj(), turn))))
        owner = np.concatenate([np.arange(d), owner])
    elif kind.stochastic:
        signal = scaled(real(gram[:d, :d]), 2) if kind is Kind.STOCHASTIC_NC_CRB else gram[:d, :d]
        loud = scaled(root, amplitude)
        loop = product(product(loud, signal), loud.T)
        weights = product(product(root.T, loop), ridge_solve(loop, 1, root)).T
    absorbed = product(gram[d:, :d], ridge_solve(gram[:d, :d], ridge, gram[:d, d:]))
    fisher = real(scaled(each(np.subtract, gram[d:, d:], absorbed), weights[np.ix_(owner, owner)]))
    fisher[-size:, -size:] = each(np.add, fisher[-size:, -size:], pinned)
    return ridge_solve(fisher, ridge, exact(np.eye(len(fisher))[:, -size:]))[-size:]
