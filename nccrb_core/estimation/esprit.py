"""R-D least-squares ESPRIT: Standard, Unitary, and both for strictly non-circular sources."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from .. import costs
from ..batching import adjoint, diagonal, in_chunks, solve
from ..checks import Array
from ..errors import InputError
from ..geometry.aliasing import least_alias
from ..geometry.sphere import GOLDEN_ANGLE
from ..geometry.symmetry import Shift, mirror_order, shift_invariances
from ..model.scenario import AnyScenario
from ..model.search_grid import SearchGrid
from .data import checked, dominant, sorted_sources, unit_columns
from .estimator import Estimator, check_non_circular, check_signal_subspace, check_snapshots

# How many mixtures of the modes are tried for pairing. Their weights are irrational.
_MIXTURES = 3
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

    Example:
        >>> import numpy as np
        >>> from nccrb_core import esprit
        >>> line, symbols = np.arange(8)[:, None], np.random.default_rng(0).normal(size=(2, 10))
        >>> x = np.exp(1j * (line * [0.3, 0.5] + [0, 1])) @ symbols
        >>> esprit(x, line, 2, noncircular=True).round(4).tolist()
        [[0.3], [0.5]]
    """
    data, points, d = checked(x, positions, d)
    return _esprit(data, points, d, bool(unitary), bool(noncircular))


class StandardEsprit(Estimator):
    method: ClassVar[str] = "standard"
    unitary: ClassVar[bool] = False

    def check(self, scenario: AnyScenario) -> None:
        if self.noncircular:
            check_non_circular(scenario, "NC ESPRIT")
        scenario.manifold.check_searchable(scenario.parameters)
        (positions, _), snapshots = scenario.manifold.plane_wave_form(), int(scenario.snapshots)
        structure_of(positions, scenario.sources, snapshots, self.unitary, self.noncircular)
        check_signal_subspace(self._effective_covariance(scenario))

    def _effective_covariance(self, scenario: AnyScenario) -> Array:
        return scenario.covariance

    def estimate(
        self, x: Array, scenario: AnyScenario, grid: SearchGrid, drift_deg: float
    ) -> Array:
        positions, axes = scenario.manifold.plane_wave_form()
        return _esprit(x, positions, scenario.sources, self.unitary, self.noncircular) @ axes

    def _own_seconds(self, scenario: AnyScenario) -> float:
        return costs.shift_fit(scenario.sources, len(scenario.manifold.domain.sensed_axes))


class UnitaryEsprit(StandardEsprit):
    method: ClassVar[str] = "unitary"
    unitary: ClassVar[bool] = True

    def _effective_covariance(self, scenario: AnyScenario) -> Array:
        """Averaging forwards and backwards decorrelates sources of unequal phases."""
        if self.noncircular:
            return scenario.covariance
        phases = scenario.centred_phases
        return np.asarray(scenario.covariance * np.cos(phases[:, None] - phases))


def _esprit(data: Array, points: Array, d: int, unitary: bool, noncircular: bool) -> Array:
    structure = structure_of(points, d, data.shape[-1], unitary, noncircular)
    method = _unitary_steps if unitary else _standard_steps
    (steps,) = in_chunks(
        lambda part: (method(part, structure, d, noncircular),),
        [(data, 2)],
        8 * len(points) * data.shape[-1],
    )
    vectors = np.array([shift.vector for shift in structure.shifts])
    return sorted_sources(least_alias(steps @ np.linalg.inv(vectors).T, vectors))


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
    check_snapshots(snapshots, snapshots * (2 if unitary and not noncircular else 1), d)
    return Structure(shifts, mirror)


def _standard_steps(data: Array, structure: Structure, d: int, noncircular: bool) -> Array:
    """(..., d, R): each source's phase step along each shift."""
    data = np.concatenate([data, data.conj()], axis=-2) if noncircular else data
    basis = unit_columns(dominant(data, d))
    fits = [_fit(basis[..., s.first, :], basis[..., s.second, :]) for s in structure.shifts]
    return np.angle(_joint_eigenvalues(fits))


def _unitary_steps(data: Array, structure: Structure, d: int, noncircular: bool) -> Array:
    """A vector that equals its own conjugate mirror image is stored as the real vector Re + Im."""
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
        rotated = np.cos(_OFFSET) * cos + np.sin(_OFFSET) * sin
        clearance, other = (np.linalg.eigvalsh(m.mT @ m)[..., :1] for m in (cos, rotated))
        offset = np.where(clearance < _NEAR_POLE * other, _OFFSET, 0)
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
    mixtures = np.tensordot(np.cos(GOLDEN_ANGLE * steps), stacked, 1)
    vectors = np.linalg.eig(mixtures)[1][:, None]
    rotated = solve(vectors, stacked @ vectors)
    residue = (np.abs(rotated * (1 - np.eye(rotated.shape[-1]))) ** 2).sum(axis=(1, -2, -1))
    best = residue.argmin(axis=0)[None, None, ..., None]
    return np.moveaxis(np.take_along_axis(diagonal(rotated), best, axis=0)[0], 0, -1)
