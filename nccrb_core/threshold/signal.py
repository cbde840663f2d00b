"""The noise-free data of a scenario, and how its likelihood bends about a set of sources."""

from dataclasses import dataclass

import numpy as np

from ..batching import adjoint, qr_triangle, real_rows
from ..caching import cached_property
from ..checks import Array
from ..model.scenario import correlation_of, rank_tolerance
from .places import Places

# Of a singular value against the largest that it could be: below this, rounding decides it.
_LEAST_STRENGTH = 1e-10
_REFIT_STEPS = 25


@dataclass(frozen=True)
class Signal:
    """At a mean power of 1. For non-circular sources, real parts stand above imaginary ones."""

    places: Places
    noncircular: bool

    @cached_property
    def phases(self) -> Array:
        """At the centroid."""
        scenario = self.places.in_mu
        return np.asarray(scenario.phases + scenario.mu @ scenario.positions.mean(axis=0))

    @cached_property
    def symbols(self) -> Array:
        """(d, d), a square root of R̂ with the gains that the manifold leaves out."""
        scenario = self.places.scenario
        values, vectors = np.linalg.eigh(correlation_of(scenario.covariance))
        amplitudes = np.sqrt(scenario.powers / (scenario.powers.mean() or 1)) * self.places.gains
        kept = np.where(values > rank_tolerance(len(values)), values, 0)
        return np.asarray(amplitudes[:, None] * vectors * np.sqrt(kept))

    @cached_property
    def _factors(self) -> tuple[Array, Array]:
        basis, triangle = np.linalg.qr(self.columns(self.places.truth, self.phases))
        return basis, triangle

    @property
    def basis(self) -> Array:
        """Orthonormal columns that span the true sources."""
        return self._factors[0]

    @cached_property
    def content(self) -> Array:
        """(d, d): the data are `basis @ content`."""
        return np.asarray(self._factors[1] @ self.symbols)

    def columns(self, points: Array, phases: Array) -> Array:
        """B = AΨ."""
        return self._stacked(self.places.manifold.steering(points).T * np.exp(1j * phases))

    def local_error(self) -> tuple[float, float] | None:
        """tr J⁻¹ and tr J⁻¹WJ⁻¹ over the errors that count; None if J is singular."""
        places, triangle = self.places, self._factors[1]
        d, largest = len(self.phases), np.sqrt(places.scenario.sensors)
        if len(self.basis) <= d or _least(triangle) < _LEAST_STRENGTH * largest:
            return None
        slopes = qr_triangle(self._slopes(places.truth, self.phases, self.basis))
        amplitudes = np.linalg.norm(self.symbols, axis=1, keepdims=True)
        if not amplitudes.all():
            return None
        root = qr_triangle(_jacobian(slopes, self.symbols / amplitudes))
        if len(root) < root.shape[1] or _least(root) < _LEAST_STRENGTH * largest:
            return None
        each = slopes.shape[1] // d
        inverse = np.linalg.inv(root) / np.repeat(amplitudes, each, axis=0)
        counted = np.pad(np.sqrt(places.weights) * places.strides, (0, int(self.noncircular)))
        errors = inverse * np.tile(counted, d)[:, None]
        second = _jacobian(slopes, np.linalg.inv(triangle)) @ inverse @ errors.T
        return float((errors**2).sum()), float((second**2).sum())

    def refitted(self, points: Array, phases: Array) -> tuple[Array, Array]:
        return self.fitted_to(self.basis @ self.content, points, phases)

    def fitted_to(self, data: Array, points: Array, phases: Array) -> tuple[Array, Array]:
        """The points and phases of the nearest best fit, by Gauss and Newton."""
        places = self.places
        best, least, length = (points, phases), np.inf, 1.0
        for _ in range(_REFIT_STEPS):
            basis, triangle = np.linalg.qr(self.columns(points, phases))
            seen = adjoint(basis) @ data
            residual = data - basis @ seen
            misfit = float(np.linalg.norm(residual)) ** 2
            if abs(misfit - least) <= 1e-4 * misfit:
                break
            if misfit < least:
                best, least, length = (points, phases), misfit, 1.0
                symbols = np.linalg.lstsq(triangle, seen)[0]
                step = _gauss_newton(self._slopes(points, phases, basis), symbols, residual)
            else:
                length /= 3
            along = length * step[:, : len(places.strides), None] * places.strides[:, None]
            unwrapped = places.moved(best[0], (places.tangents(best[0]) @ along)[..., 0])
            points = places.manifold.within(unwrapped)
            # A whole period of μ can turn the phase at the centroid, so follow the response.
            turn = np.vecdot(*map(places.manifold.steering, (points, unwrapped)))
            phases = best[1] + np.angle(turn) + length * step[:, -1] * self.noncircular
        return best

    def _slopes(self, points: Array, phases: Array, basis: Array) -> Array:
        """Π⊥D for a stride along each unknown, and for a radian of a non-circular phase."""
        places = self.places
        steering = places.manifold.steering(points)
        tangents = places.tangents(points) * places.strides
        slopes = tangents.mT @ places.manifold.derivatives(points, steering)
        if self.noncircular:
            slopes = np.concatenate([slopes, 1j * steering[:, None]], axis=1)
        turned = slopes * np.exp(1j * phases)[:, None, None]
        columns = self._stacked(turned.reshape(-1, steering.shape[1]).T)
        return np.asarray(columns - basis @ (adjoint(basis) @ columns))

    def _stacked(self, columns: Array) -> Array:
        return real_rows(columns) if self.noncircular else columns


def _jacobian(slopes: Array, symbols: Array) -> Array:
    """A real G with GᵀG = Re(slopesᴴ slopes ⊙ (symbols symbolsᴴ)ᵀ)."""
    each = np.repeat(symbols, slopes.shape[1] // len(symbols), axis=0)
    rows = (slopes[:, None] * each.T).reshape(-1, slopes.shape[1])
    return real_rows(rows) if np.iscomplexobj(rows) else rows


def _gauss_newton(slopes: Array, symbols: Array, residual: Array) -> Array:
    """Each source's step, none longer than half a stride."""
    each = np.repeat(symbols, slopes.shape[1] // len(symbols), axis=0)
    curvature = (adjoint(slopes) @ slopes * (each.conj() @ each.T)).real
    gradient = np.vecdot(each, adjoint(slopes) @ residual).real
    step = np.linalg.lstsq(curvature, gradient, 1e-13)[0].reshape(len(symbols), -1)
    return np.asarray(step / max(1, 2 * np.abs(step).max()))


def _least(matrix: Array) -> float:
    return float(np.linalg.svd(matrix, compute_uv=False)[-1])
