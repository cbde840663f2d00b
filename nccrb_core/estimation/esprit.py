"""R-D least-squares ESPRIT: Standard, Unitary, and both for strictly non-circular sources."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..batching import adjoint, diagonal, in_chunks
from ..checks import Array
from ..errors import InputError
from ..geometry.aliasing import least_alias
from ..geometry.symmetry import Shift, mirror_order, shift_invariances
from .data import checked, dominant, solve, unit_columns

# How many mixtures of the modes are tried for pairing. Their weights are irrational.
_MIXTURES = 3
_GOLDEN_ANGLE = 2.399963
# Within about 0.15 rad of μ = π, Unitary ESPRIT measures μ/2 from this offset.
_OFFSET, _NEAR_POLE = 0.37, 0.05


@dataclass(frozen=True)
class Structure:
    """An array as ESPRIT sees it. The NC variants see each sensor twice: X above X*."""

    shifts: list[Shift]
    mirror: Array | None


def esprit(
    x: ArrayLike, positions: ArrayLike, d: int, unitary: bool = False, noncircular: bool = False
) -> Array:
    """Solves J₁ U Φᵣ = J₂ U for each mode's shift, with U the signal subspace of `x`.

    Args:
        x: (..., M, N), the snapshots of any number of trials.
        positions: (M, R), in half wavelengths, in any order and from any reference.
        d: the number of sources.
        unitary: average forwards and backwards, in real arithmetic.
        noncircular: use that the symbols are real, by working on [X; X*].

    Returns:
        μ (..., d, R) in rad, with the modes paired and the sources sorted by their first mode.
        Of values that the shifts cannot tell apart, it gives the one nearest to 0.
    """
    data, points, d = checked(x, positions, d)
    structure = structure_of(points, d, data.shape[-1], unitary, noncircular)
    method = _unitary_turns if unitary else _standard_turns
    (turns,) = in_chunks(
        lambda part: (method(part, structure, d, noncircular),),
        [(data, 2)],
        8 * len(points) * data.shape[-1],
    )
    vectors = np.array([shift.vector for shift in structure.shifts])
    return sorted_sources(least_alias(turns @ np.linalg.inv(vectors).T, vectors))


def sorted_sources(mu: Array) -> Array:
    return np.take_along_axis(mu, np.argsort(mu[..., :1], axis=-2), axis=-2)


def structure_of(
    positions: Array, d: int, snapshots: int, unitary: bool, noncircular: bool
) -> Structure:
    """Raises `InputError` with the reason if this variant does not apply."""
    shifts, mirror = shift_invariances(positions), mirror_order(positions) if unitary else None
    if shifts is None:
        raise InputError(
            "the positions are not shift-invariant in every mode: some sensor is off the grid",
            "positions",
        )
    if noncircular:
        m = len(positions)
        mirror = np.roll(np.arange(2 * m), m)
        shifts = [
            Shift(s.vector, np.append(s.first, m + s.second), np.append(s.second, m + s.first))
            for s in shifts
        ]
    if unitary and mirror is None:
        raise InputError("the positions are not centro-symmetric", "positions")
    if d > (most := min(len(shift.first) for shift in shifts)):
        raise InputError(f"d = {d} is too many sources: these shifts resolve at most {most}", "d")
    if d > snapshots * (2 if unitary and not noncircular else 1):
        raise InputError(f"x has too few snapshots ({snapshots}) for {d} sources", "x")
    return Structure(shifts, mirror)


def _standard_turns(data: Array, structure: Structure, d: int, noncircular: bool) -> Array:
    """(..., d, R): each source's phase step along each shift."""
    data = np.concatenate([data, data.conj()], axis=-2) if noncircular else data
    basis = unit_columns(dominant(data, d))
    fits = [_fit(basis[..., s.first, :], basis[..., s.second, :]) for s in structure.shifts]
    return np.angle(_joint_eigenvalues(fits))


def _unitary_turns(data: Array, structure: Structure, d: int, noncircular: bool) -> Array:
    """A vector that is its own conjugate mirror image is held, in reals, as Re + Im."""
    plus, minus, mirror = data.real + data.imag, data.real - data.imag, structure.mirror
    if noncircular:
        real = np.concatenate([plus, minus], axis=-2)
    else:
        real = np.concatenate([plus + minus[..., mirror, :], plus[..., mirror, :] - minus], axis=-1)
    basis = unit_columns(dominant(real, d))
    mirrored, tangents, offsets = basis[..., mirror, :], [], []
    for shift in structure.shifts:
        cos = basis[..., shift.first, :] + basis[..., shift.second, :]
        sin = mirrored[..., shift.first, :] - mirrored[..., shift.second, :]
        # tan(μ/2) has a pole at μ = π: a trial that is near it measures from another angle.
        turned = np.cos(_OFFSET) * cos + np.sin(_OFFSET) * sin
        room, other = (np.linalg.eigvalsh(m.mT @ m)[..., :1] for m in (cos, turned))
        offset = np.where(room < _NEAR_POLE * other, _OFFSET, 0)
        c, s = np.cos(offset)[..., None], np.sin(offset)[..., None]
        tangents.append(_fit(c * cos + s * sin, c * sin - s * cos))
        offsets.append(offset)
    return np.asarray(2 * (np.arctan(_joint_eigenvalues(tangents).real) + np.stack(offsets, -1)))


def _fit(left: Array, right: Array) -> Array:
    gram = adjoint(left) @ left
    fit = solve(gram, adjoint(left) @ right)
    # With as many sources as the array allows, the normal equations need a second pass.
    return np.asarray(fit + solve(gram, adjoint(left) @ (right - left @ fit)))


def _joint_eigenvalues(matrices: list[Array]) -> Array:
    """(..., d, R), paired through the eigenvectors of whichever mixture diagonalises them best.

    One mode alone would not do, as sources may share a coordinate.
    """
    if len(matrices) == 1:
        return np.asarray(np.linalg.eigvals(matrices[0])[..., None])
    stacked = np.stack(matrices)
    steps = np.outer(np.arange(1, _MIXTURES + 1), np.arange(1, len(matrices) + 1) ** 0.5)
    mixtures = np.tensordot(np.cos(_GOLDEN_ANGLE * steps), stacked, 1)
    vectors = np.linalg.eig(mixtures)[1][:, None]
    turned = solve(vectors, stacked @ vectors)
    residue = (np.abs(turned * (1 - np.eye(turned.shape[-1]))) ** 2).sum(axis=(1, -2, -1))
    best = residue.argmin(axis=0)[None, None, ..., None]
    return np.moveaxis(np.take_along_axis(diagonal(turned), best, axis=0)[0], 0, -1)
