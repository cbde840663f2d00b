"""The noise-free data of a scenario, as maximum likelihood fits them."""

from dataclasses import dataclass

import numpy as np

from ..batching import rms
from ..bounds.perturbation import error_effects
from ..caching import cached_property
from ..checks import Array
from ..correlation import correlation_root
from ..fitting import Fit
from ..model.domain.domain import Domain
from ..model.scenario import AnyScenario
from ..model.search_grid import SearchGrid
from ..model.streams import Streams

# So many blind guesses are made.
_GUESSES = 500


@dataclass(frozen=True)
class Signal:
    """At a mean power of 1. Sources and columns have the form that `Fit` gives them.

    A block of symbols is given as a root (..., n, n) of the covariance of the scenario's n streams,
    each taken at unit power. The fit has s columns: one for each source, or for each stream.
    """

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
    def streams(self) -> Streams:
        """Those that the fit has a column for."""
        return Streams(self.scenario.circular & self.noncircular)

    @cached_property
    def _model(self) -> Fit:
        return self.fit_to(np.zeros((1, 0, 0)))

    @cached_property
    def sources(self) -> Array:
        """(d, width): the true ones."""
        return self._model.rows(self.truth, self.scenario.centred_phases, self.scenario.circular)

    @cached_property
    def correlation(self) -> Array:
        """(n, n): of the streams."""
        return np.asarray(self.exact_block @ self.exact_block.T)

    @cached_property
    def exact_block(self) -> Array:
        """The block whose covariance is just the scenario's."""
        return correlation_root(self.scenario.streams.covariance(self.scenario.covariance))[0].T

    @cached_property
    def gains(self) -> Array:
        """(d,): the amplitudes that a unit response leaves out."""
        return rms(self.scenario.manifold.response(self.truth))

    @cached_property
    def mixing(self) -> Array:
        """(s, n): from a block to the fit's symbols."""
        scenario, streams = self.scenario, self.scenario.streams
        amplitudes = np.sqrt(scenario.powers / (scenario.powers.mean() or 1)) * self.gains
        each = np.diag((amplitudes * streams.weights[0])[streams.source])
        if self.noncircular:
            return each
        return np.asarray(np.exp(1j * scenario.centred_phases)[:, None] * streams.joined(each))

    def fit_to(self, data: Array, fixed: Array | None = None) -> Fit:
        """Of trials with these columns (trials, rows, columns)."""
        mixed, floor = bool(self.streams.circular.any()), np.zeros(len(data))
        return Fit(self.scenario.manifold, self.noncircular, data, floor, fixed, True, mixed)

    @cached_property
    def fit(self) -> Fit:
        """Of the exact block's data."""
        return self.fit_to((self.basis @ self.content)[None])

    def steering(self, sources: Array) -> Array:
        """(s, rows), complex: without the second columns of non-circular sources."""
        own = self._model.steering(sources)
        return (
            np.vstack([own, 1j * own[self._model.is_circular(sources)]])
            if self._model.mixed
            else own
        )

    def factors(self, sources: Array) -> tuple[Array, Array]:
        """The QR factors of the sources' columns."""
        basis, triangle = np.linalg.qr(self._model.columns(self.steering(sources)))
        return basis, triangle

    @cached_property
    def _true_factors(self) -> tuple[Array, Array]:
        return self.factors(self.sources)

    @property
    def basis(self) -> Array:
        """Orthonormal columns that span the true sources."""
        return self._true_factors[0]

    @property
    def triangle(self) -> Array:
        return self._true_factors[1]

    def content_of(self, blocks: Array) -> Array:
        """(..., s, n): a block's data are `basis` times this."""
        return np.asarray(self.triangle @ self.mixing @ blocks)

    @cached_property
    def content(self) -> Array:
        return self.content_of(self.exact_block)

    def coherence(self, blocks: Array) -> Array:
        """(B,): the share of a block's energy that one waveform has, were all symbols as strong."""
        symbols = self.mixing @ blocks
        unit = symbols / np.linalg.norm(symbols, axis=-1, keepdims=True).clip(1e-300)
        return np.asarray(np.linalg.svd(unit, compute_uv=False)[:, 0] ** 2 / len(self.mixing))

    def refitted(self, sources: Array) -> Array:
        """The nearest best fit to the data, for each set of sources (H, n, width)."""
        return self.fit.refined(np.zeros(len(sources), int), sources, 1e-5, 25)[0]

    @cached_property
    def effects(self) -> Array:
        """(s, M or 1, errors): what one tolerance of each error adds to a column's logarithm."""
        rates = self.scenario.manifold.position_derivatives(self.truth)
        return error_effects(self.scenario.tolerances, rates)[self.streams.source]

    def sensitivity(self, vectors: Array) -> Array:
        """(..., s, M·errors): vectors (..., s or 1, rows) times each column's change."""
        products = vectors.conj() * self.steering(self.sources)
        by_sensor = products.reshape(*products.shape[:-1], self.scenario.manifold.sensors, -1)
        changes = by_sensor.sum(axis=-1, keepdims=True) * self.effects
        return np.asarray(changes.reshape(*changes.shape[:-2], -1))

    def guesses(self) -> Array:
        """(guesses, d, K): seeded points, spread evenly over each source's candidates."""
        rng, each = np.random.default_rng(0), []
        for source in self.truth:
            allowed = np.flatnonzero(self.grid.open_to(source))
            shares = rng.permutation(np.arange(_GUESSES) + 0.5) / _GUESSES
            each.append(self.grid.candidates[allowed[(shares * len(allowed)).astype(int)]])
        return np.stack(each, axis=1)
