"""Sources of either kind as streams of real symbols.

A non-circular source sends one real stream. A circular source sends two of half its power, in
quadrature. They share its direction, and it has no rotation phase to be estimated.
"""

import reprlib
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..caching import cached_property
from ..checks import Array, require
from ..errors import unexpected

NO_MIXTURE = "{} takes every source to be non-circular, and some are not"


@dataclass(frozen=True, eq=False)
class Streams:
    """The first d streams are the sources' own. The quadratures of the circular ones follow."""

    circular: Array  # (d,)

    def __len__(self) -> int:
        return len(self.source)

    @cached_property
    def source(self) -> Array:
        """(n,): whose each stream is."""
        return np.append(np.arange(len(self.circular)), np.flatnonzero(self.circular))

    @cached_property
    def in_quadrature(self) -> Array:
        """(n,)."""
        return np.arange(len(self)) >= len(self.circular)

    @property
    def factors(self) -> Array:
        """(n,): 1, or j for a quadrature."""
        return np.where(self.in_quadrature, 1j, 1)

    @property
    def weights(self) -> Array:
        """(2, d): the share of each source's amplitude that is in phase, and in quadrature."""
        return np.sqrt([1 - self.circular / 2, self.circular / 2])

    def covariance(self, of_sources: Array) -> Array:
        """(n, n), from the sources' (d, d)."""
        shares, half = self.weights[0, self.source], self.in_quadrature
        together = np.outer(shares, shares) * (half[:, None] == half)
        return np.asarray(of_sources[np.ix_(self.source, self.source)] * together)

    def joined(self, streams: Array) -> Array:
        """The sources' symbols (..., d, N), from those of the streams (..., n, N)."""
        if not self.circular.any():
            return streams
        return np.asarray((np.eye(len(self.circular))[:, self.source] * self.factors) @ streams)

    def ties(self, unknowns: int) -> Array:
        """(n·(U + 1), d·(U + 1)): how the streams' unknowns follow those of their sources.

        Each has its U unknowns and then its phase. A circular source's phase moves nothing.
        """
        own = np.eye(len(self.circular))[self.source]
        ties = np.kron(own, np.eye(unknowns + 1))
        ties[:, unknowns :: unknowns + 1] *= ~self.circular
        return ties


def checked_roles(
    circular: ArrayLike | None, interferers: ArrayLike | None, covariance: Array
) -> dict[str, Array]:
    """A scenario's two flags for each source."""
    d = covariance.shape[-1]
    kinds, unwanted = _flags("circular", circular, d), _flags("interferers", interferers, d)
    if interferers is not None and unwanted.all():
        raise unexpected("interferers", "at least one source that is wanted", "only True")
    if circular is not None:
        across = covariance[..., kinds[:, None] != kinds]
        expected = "no correlation between a circular and a non-circular source"
        require("covariance", expected, across, across == 0)
    return {"circular": kinds, "interferers": unwanted}


def _flags(name: str, value: ArrayLike | None, sources: int) -> Array:
    try:
        flags = np.zeros(sources, bool) if value is None else np.array(value)
    except ValueError:
        flags = np.zeros(0)
    if flags.dtype != bool or flags.shape != (sources,) or np.ma.is_masked(value):
        raise unexpected(name, f"True or False for each of d = {sources}", reprlib.repr(value))
    flags.flags.writeable = False
    return flags
