"""The noise-free data of a scenario, and the local error of maximum likelihood on them."""

from dataclasses import dataclass

import numpy as np

from ..batching import projected_out, qr_triangle, real_rows, rms
from ..caching import cached_property
from ..checks import Array
from ..correlation import correlation_root
from ..fitting import Fit
from ..model.domain.domain import Domain
from ..model.scenario import AnyScenario
from ..model.search_grid import SearchGrid

# A singular value below this share of the largest possible one is taken for rounding.
_LEAST_STRENGTH = 1e-10
# The error of a blind guess is averaged over at most so many candidates.
_GUESSES, _GOLDEN_RATIO = 1000, (5**0.5 - 1) / 2


@dataclass(frozen=True)
class Signal:
    """At a mean power of 1. Sources and columns have the form that `Fit` gives them."""

    scenario: AnyScenario
    grid: SearchGrid
    noncircular: bool

    @property
    def domain(self) -> Domain:
        return self.scenario.manifold.domain

    @property
    def truth(self) -> Array:
        """(d, K): the true points."""
        return self.scenario.points

    @cached_property
    def sources(self) -> Array:
        """(d, width): the true points, with their phases if they are non-circular."""
        phases = self.scenario.centred_phases
        return np.column_stack([self.truth, phases]) if self.noncircular else self.truth

    @cached_property
    def symbols(self) -> Array:
        """(d, d): a square root of R̂, with the gains that a unit response leaves out."""
        scenario = self.scenario
        gains = rms(scenario.manifold.response(self.truth))
        if not self.noncircular:
            gains = gains * np.exp(1j * scenario.centred_phases)
        amplitudes = np.sqrt(scenario.powers / (scenario.powers.mean() or 1)) * gains
        return np.asarray(amplitudes[:, None] * correlation_root(scenario.covariance)[0].T)

    def fit_to(self, data: Array, fixed: Array | None = None) -> Fit:
        """Of one trial with these columns."""
        return Fit(
            self.scenario.manifold, self.noncircular, data[None], np.zeros(1), fixed, local=True
        )

    @cached_property
    def fit(self) -> Fit:
        """Of the noise-free data themselves."""
        model = self.fit_to(np.zeros((0, 0)))
        return self.fit_to(model.columns(model.steering(self.sources)) @ self.symbols)

    def factors(self, sources: Array) -> tuple[Array, Array]:
        """The QR factors of the sources' columns."""
        basis, triangle = np.linalg.qr(self.fit.columns(self.fit.steering(sources)))
        return basis, triangle

    @cached_property
    def _true_factors(self) -> tuple[Array, Array]:
        return self.factors(self.sources)

    @property
    def basis(self) -> Array:
        """Orthonormal columns that span the true sources."""
        return self._true_factors[0]

    @cached_property
    def content(self) -> Array:
        """(d, d): the data are `basis @ content`."""
        return np.asarray(self._true_factors[1] @ self.symbols)

    def refitted(self, sources: Array) -> Array:
        """The nearest best fit to the data, for each set of sources (H, n, width)."""
        return self.fit.refined(np.zeros(len(sources), int), sources, 1e-5, 25)[0]

    def local_error(self) -> tuple[float, float] | None:
        """tr J⁻¹ and tr J⁻¹WJ⁻¹ over the errors that count; None if J is singular.

        With H = DᴴΠ⊥D, J = Re(H ⊙ R̂) gives the bound, and W = Re(H ⊙ (BᴴB)⁻ᵀ) the second order.
        """
        domain, triangle = self.domain, self._true_factors[1]
        d, largest = len(self.truth), np.sqrt(self.scenario.sensors)
        amplitudes = np.linalg.norm(self.symbols, axis=1, keepdims=True)
        if len(self.basis) <= d or _least(triangle) < _LEAST_STRENGTH * largest or 0 in amplitudes:
            return None
        slopes = qr_triangle(self._projected_slopes())
        root = qr_triangle(_weighted(slopes, self.symbols / amplitudes))
        if len(root) < root.shape[1] or _least(root) < _LEAST_STRENGTH * largest:
            return None
        inverse = np.linalg.inv(root) / np.repeat(amplitudes, slopes.shape[1] // d, axis=0)
        radians = domain.counted * domain.radians_per_step * domain.beamwidths
        errors = inverse * np.tile(np.pad(radians, (0, int(self.noncircular))), d)[:, None]
        second = _weighted(slopes, np.linalg.inv(triangle)) @ inverse @ errors.T
        return float((errors**2).sum()), float((second**2).sum())

    def _projected_slopes(self) -> Array:
        """Π⊥D, for one beamwidth of each unknown and for one radian of a non-circular phase."""
        _, slopes = self.fit.derivatives(self.sources)
        count = self.domain.coordinates
        slopes = np.hstack([self.domain.steps(self.truth) @ slopes[:, :count], slopes[:, count:]])
        return projected_out(self.basis, self.fit.columns(slopes.reshape(-1, slopes.shape[-1])))

    def blind_error(self) -> float:
        """The mean squared error of guesses that are spread evenly over the candidates."""
        total = 0.0
        for source in self.truth:
            guesses = np.flatnonzero(self.grid.open_to(source))
            if len(guesses) > _GUESSES:
                # Steps of the golden ratio never line up with the rows of a grid.
                shares = np.arange(_GUESSES) * _GOLDEN_RATIO % 1
                guesses = guesses[(shares * len(guesses)).astype(int)]
            total += self.domain.squared_errors(self.grid.candidates[guesses], source[None]).mean()
        return float(total)


def _weighted(slopes: Array, symbols: Array) -> Array:
    """A real G with GᵀG = Re(slopesᴴ slopes ⊙ (symbols symbolsᴴ)ᵀ)."""
    each = np.repeat(symbols, slopes.shape[1] // len(symbols), axis=0)
    rows = (slopes[:, None] * each.T).reshape(-1, slopes.shape[1])
    return real_rows(rows) if np.iscomplexobj(rows) else rows


def _least(matrix: Array) -> float:
    return float(np.linalg.svd(matrix, compute_uv=False)[-1])
