"""The covariances that blocks of random symbols really have, each with its chance.

Rare blocks can carry the error: those in which a source fades, or two send nearly the same. So
blocks are also drawn from tilted laws, exp(−θ xᵀQx) times that of a snapshot x, in which the
energy xᵀQx that tells the truth from a false peak is small. Weights undo the tilts.
"""

import itertools
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp, ndtri

from ..checks import Array
from ..correlation import correlation_of, correlation_root
from ..model.scenario import AnyScenario
from ..model.streams import Streams
from ..model.symbols import mixing_matrix, shaped

DRAWS = 1500
# The tilts aim at blocks whose chances have these negative logarithms.
_DEPTHS = np.array([1, 2.5, 5, 8, 12, 17])
_TILTS = np.geomspace(1e-6, 1e8, 120)
# The chances of an alphabet's patterns are counted on so many points of a lattice. With more
# patterns than the limit, the symbols are taken as Gaussian, which fade more.
_LATTICE, _MOST_PATTERNS = 1 << 14, 256
# Blocks are sorted into strata. Each has at most this chance, and this share of all worse ones.
_WIDEST_STRATUM, _STRATUM_RATIO, _RAREST = 1 / 16, 1.7, 1e-11


class Blocks(NamedTuple):
    roots: Array  # (B, n, n), of the covariance of n streams of unit power
    chances: Array  # (B,)


def likely_blocks(
    correlation: Array,
    symbols: str,
    snapshots: int,
    forms: Array,
    badness: Callable[[Array], Array],
) -> Blocks:
    """Some dozens that stand for all. `forms` (F, n, n) are the Q, and `badness` ranks roots."""
    law = _law(correlation.round(14).tobytes(), symbols)
    roots, chances = _drawn(law, snapshots, forms)
    ranks = badness(roots)
    order = np.argsort(-ranks, kind="stable")
    worse = np.cumsum(chances[order]) - chances[order] / 2
    knee = _WIDEST_STRATUM / np.log(_STRATUM_RATIO)
    heights = np.where(worse > knee, worse / knee - 1, np.log(worse.clip(_RAREST) / knee))
    # Short blocks of several streams can be bad in many ways, so their strata are halved.
    parts = 1 + (len(correlation) > 1 and snapshots < 8 * len(correlation))
    _, strata = np.unique(np.floor(parts * heights / np.log(_STRATUM_RATIO)), return_inverse=True)
    totals = np.bincount(strata, chances[order])
    middles = np.cumsum(chances[order]).searchsorted(np.cumsum(totals) - totals / 2)
    chosen = order[middles.clip(max=len(order) - 1)]
    # An alphabet gives the same block many times.
    _, first, same = np.unique(roots[chosen], return_index=True, return_inverse=True, axis=0)
    return Blocks(roots[chosen[first]], np.bincount(same, totals))


def chance_of_low_rank(scenario: AnyScenario, symbols: str) -> float:
    """That two sources send the same block, up to a factor. Gaussian symbols never do."""
    total, correlation = 0.0, correlation_of(scenario.covariance)
    for pair in map(list, itertools.combinations(range(scenario.sources), 2)):
        streams = Streams(scenario.circular[pair])
        of_streams = correlation_of(streams.covariance(correlation[np.ix_(pair, pair)]))
        if isinstance(law := _law(of_streams.round(14).tobytes(), symbols), _Alphabet):
            first, second = streams.joined(law.patterns.T)
            _, factors = np.unique((second / first).round(9), return_inverse=True)
            total += float((np.bincount(factors, law.chances) ** scenario.snapshots).sum())
    return min(total, 1)


@dataclass(frozen=True)
class _Gaussian:
    root: Array

    def cumulants(self, forms: Array, tilts: Array) -> tuple[Array, Array]:
        """(F, T) for tilts (F, T): ln E exp(−θ xᵀQx), and the tilted mean of xᵀQx."""
        values = np.linalg.eigvalsh(self.root.T @ forms @ self.root).clip(0)[:, None]
        shrunk = 1 + 2 * tilts[..., None] * values
        return -np.log(shrunk).sum(axis=-1) / 2, (values / shrunk).sum(axis=-1)

    def roots(self, rng: np.random.Generator, tilted: Array, which: Array, snapshots: int) -> Array:
        """One for each index into the forms θQ (C, n, n), by Bartlett's factors."""
        n = len(self.root)
        values, vectors = np.linalg.eigh(self.root.T @ tilted @ self.root)
        shaping = self.root @ (vectors / np.sqrt(1 + 2 * values.clip(0))[:, None])
        freedoms = snapshots - np.arange(n)
        factors = np.tril(rng.standard_normal((len(which), n, n)), -1)
        factors += np.sqrt(rng.chisquare(freedoms.clip(1), (len(which), n)))[:, None] * np.eye(n)
        return np.asarray(shaping[which] @ (factors * (freedoms > 0)) / np.sqrt(snapshots))


@dataclass(frozen=True)
class _Alphabet:
    patterns: Array  # (A, n): what the streams can send at once, up to a common sign
    chances: Array

    def energies(self, forms: Array) -> Array:
        return np.asarray(np.vecdot(self.patterns @ forms, self.patterns).clip(0))

    def cumulants(self, forms: Array, tilts: Array) -> tuple[Array, Array]:
        energies = self.energies(forms)[:, None]
        least = energies.min(axis=-1, keepdims=True)
        weights = self.chances * np.exp(-tilts[..., None] * (energies - least))
        total = weights.sum(axis=-1)
        return np.log(total) - tilts * least[..., 0], np.vecdot(weights, energies) / total

    def roots(self, rng: np.random.Generator, tilted: Array, which: Array, snapshots: int) -> Array:
        energies = self.energies(tilted)
        weights = self.chances * np.exp(energies.min(axis=1, keepdims=True) - energies)
        counts = rng.multinomial(snapshots, (weights / weights.sum(axis=1, keepdims=True))[which])
        distinct, same = np.unique(counts, axis=0, return_inverse=True)
        values, vectors = np.linalg.eigh(self.patterns.T * distinct[:, None] @ self.patterns)
        values = np.where(values > 1e-12 * snapshots, values, 0) / snapshots
        return np.asarray((vectors * np.sqrt(values)[:, None])[same])


@lru_cache(maxsize=16)
def _law(correlation_bytes: bytes, symbols: str) -> _Gaussian | _Alphabet:
    flat = np.frombuffer(correlation_bytes)
    n = round(len(flat) ** 0.5)
    correlation = flat.reshape(n, n)
    mixing_matrix(correlation, symbols)  # this raises if the symbols cannot be drawn
    if symbols != "gaussian":
        ratio = 2.0
        for _ in range(30):  # the golden ratio of n dimensions
            ratio = (1 + ratio) ** (1 / (n + 1))
        steps = ratio ** -np.arange(1.0, n + 1)
        sent = shaped(ndtri((0.5 + np.outer(steps, range(_LATTICE))) % 1), correlation, symbols).T
        sent = sent * np.sign(sent[:, :1])
        codes = np.rint(sent * 4) @ np.pi ** np.arange(n)
        _, first, counts = np.unique(codes, return_index=True, return_counts=True)
        if len(first) <= _MOST_PATTERNS:
            return _Alphabet(sent[first], counts / _LATTICE)
    return _Gaussian(correlation_root(correlation)[0].T)


def _drawn(law: _Gaussian | _Alphabet, snapshots: int, forms: Array) -> Blocks:
    """A third of the draws have no tilt. Each is weighted against the mixture of all the laws."""
    means = law.cumulants(forms, np.zeros((len(forms), 1)))[1]
    forms = (forms / means.clip(1e-300)[..., None])[means[:, 0] > 1e-14 * np.abs(forms).max((1, 2))]
    logs, means = law.cumulants(forms, np.tile(_TILTS, (len(forms), 1)))
    divergences = np.maximum.accumulate(snapshots * (-logs - _TILTS * means), axis=1)
    # An alphabet cannot be tilted past its least energy, so the deepest tilt stops short of that.
    depths = np.minimum(_DEPTHS, 0.95 * divergences[:, -1:])
    steps = (divergences[:, None] < depths[..., None]).sum(axis=-1)
    form, step = np.unique([np.nonzero(depths > 0.1)[0], steps[depths > 0.1]], axis=1)
    tilted = np.vstack([np.zeros((1, *forms.shape[1:])), _TILTS[step, None, None] * forms[form]])
    counts = np.append(DRAWS // 3, np.full(len(form), 1 + 2 * DRAWS // 3 // max(len(form), 1)))
    roots = law.roots(
        np.random.default_rng(0), tilted, np.arange(len(counts)).repeat(counts), snapshots
    )
    energies = (roots @ roots.mT).reshape(len(roots), -1) @ tilted.reshape(len(tilted), -1).T
    ratios = -snapshots * (energies + np.append(0, logs[form, step]))
    chances = np.exp(-logsumexp(ratios + np.log(counts), axis=1))
    return Blocks(roots, chances / chances.sum())
