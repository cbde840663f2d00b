"""One bound with as many digits as it needs, for the points that double precision cannot decide.

A ridge ε, far below any eigenvalue that the scenario can have, is added to the Fisher matrix.
When ε shrinks, a finite variance stays put and that of an unidentifiable parameter grows as 1/ε.
"""

import threading
from typing import Any

import flint
import numpy as np

from ..checks import EPS, Array
from ..directions import AnyScenario
from ..scenario import Scenario, rank_tolerance, steering
from .exact import entries_of, exact, floats, matrix_of, product, real
from .kinds import Kind
from .response import Response
from .structure import Aperture

RIDGE_STEP_BITS = 32
# FLINT's working precision is global to the process.
_PRECISION_LOCK = threading.Lock()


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


def extended_bound(
    response: Response, prior: Array, kind: Kind, bits: int
) -> tuple[Array, Array] | None:
    """The bound matrix and which of its parameters are unidentifiable; None if `bits` is short."""
    point = response.scenario
    with _PRECISION_LOCK, flint.ctx.workprec(2 * bits + 4 * RIDGE_STEP_BITS):
        columns = matrix_of(response.exact_columns())
        gram = entries_of(columns.conjugate().transpose() * columns)
        correlation, amplitude = _correlation(point)
        pinned = product(exact(prior.T), exact(prior))
        coarse, fine = (
            _inverse_fisher(kind, gram, correlation, amplitude, pinned, flint.acb(2) ** -exponent)
            for exponent in (bits, bits + RIDGE_STEP_BITS)
        )
        growth = floats(fine.diagonal() / coarse.diagonal())
        scale = 1 / (amplitude[:, None] * exact(response.scale)).ravel()
        matrix = floats(fine * np.outer(scale, scale) / (2 * float(point.snapshots)))
    unidentifiable = np.abs(growth / 2**RIDGE_STEP_BITS - 1) < 1e-9
    if not (unidentifiable | (np.abs(growth - 1) < 1e-9)).all():
        return None
    return matrix, unidentifiable


def _correlation(point: AnyScenario) -> tuple[Array, Array]:
    """The correlation with its rounding-level eigenvalues removed, and the amplitudes over σ."""
    amplitude = np.sqrt(exact(np.where(point.powers > 0, point.powers, 1)))
    covariance = exact(point.covariance)
    rest = (covariance + covariance.T) / np.outer(amplitude, 2 * amplitude)
    kept = rest * 0
    for _ in range(point.sources):  # Cholesky steps, the largest pivot first
        pivots = floats(rest.diagonal())
        pivot = pivots.argmax()
        if pivots[pivot] <= 2 * rank_tolerance(point.sources):
            break
        part = np.outer(rest[pivot], rest[pivot] / rest[pivot, pivot])
        kept, rest = kept + part, rest - part
    return kept, amplitude / flint.acb(float(point.noise_power)).sqrt()


def _inverse_fisher(
    kind: Kind, gram: Array, correlation: Array, amplitude: Array, pinned: Array, ridge: Any
) -> Array:
    d, size = len(correlation), len(pinned)
    owner = np.arange(size) // (size // d)
    weights = correlation
    if kind is Kind.NC_CRB:
        # Real columns B, jB and D, of which only B is a nuisance in every snapshot.
        source = np.concatenate([np.arange(d), np.arange(d + size)])
        turn = exact(np.where(np.arange(2 * d + size) // d == 1, 1j, 1))
        gram = real(gram[np.ix_(source, source)] * np.outer(turn.conj(), turn))
        owner = np.concatenate([np.arange(d), owner])
    elif kind.stochastic:
        signal = 2 * real(gram[:d, :d]) if kind is Kind.STOCHASTIC_NC_CRB else gram[:d, :d]
        loop = product(correlation, signal * np.outer(amplitude, amplitude))
        weights = product(loop, _solve(loop, 1, correlation)).T
    projected = gram[d:, d:] - product(gram[d:, :d], _solve(gram[:d, :d], ridge, gram[:d, d:]))
    fisher = real(projected * weights[np.ix_(owner, owner)])
    fisher[-size:, -size:] += pinned
    return _solve(fisher, ridge, exact(np.eye(len(fisher))[:, -size:]))[-size:]


def _solve(matrix: Array, ridge: Any, right: Array) -> Array:
    ridged = matrix.copy()
    np.fill_diagonal(ridged, [entry + ridge for entry in matrix.diagonal()])
    return entries_of(matrix_of(ridged).solve(matrix_of(right), algorithm="approx"))
