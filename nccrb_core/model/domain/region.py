"""What every factor of a domain gives.

A source is described in two ways. Its *parameters* are the numbers that a scenario holds: μ, or
azimuth and elevation in degrees. Its *point* is what a manifold takes: μ again, or π times its
unit vector, in which the poles are no exception. Either has the region's *unknowns*.
"""

from abc import ABC, abstractmethod
from typing import ClassVar, NamedTuple

import numpy as np

from ...checks import Array


class Comparison(NamedTuple):
    """Every source against every estimate, on the axes (trials, sources, estimates, ...)."""

    errors: Array  # in the unknowns, in rad
    offsets: Array  # between the points
    costs: Array  # the matching of estimates to sources minimises their sum


class Counts(NamedTuple):
    """How many numbers describe a source. Shapes call them P, K and U."""

    parameters: int
    coordinates: int  # of its point
    unknowns: int


class Region(ABC):
    """P parameters, K coordinates of a point and U unknowns."""

    full_circle: ClassVar[float]  # in the unit of the parameters
    largest_error: ClassVar[float]  # in rad
    radians_per_step: ClassVar[float]  # the error that a step of 1 along a tangent of `chart` makes

    @property
    @abstractmethod
    def counts(self) -> Counts: ...

    # A source's parameters

    @property
    def unknown_parameters(self) -> list[int]:
        """Which of the P are unknown."""
        return list(range(self.counts.unknowns))

    @abstractmethod
    def points(self, parameters: Array) -> Array:
        """(..., K)."""

    def with_unknowns(self, values: Array, sources: Array) -> Array:
        """The points whose unknown parameters are `values` (..., U), and the rest the sources'."""
        return self.points(values)

    @abstractmethod
    def tangents(self, parameters: Array) -> Array:
        """(..., U, K): how the point moves for an error of one rad along each unknown."""

    def arc_lengths(self, parameters: Array) -> Array:
        """(..., U): the error that one rad of each unknown counts for."""
        return np.ones((*parameters.shape[:-1], self.counts.unknowns))

    @abstractmethod
    def displaced(self, parameters: Array, errors: Array) -> Array:
        """The parameters of sources that are off by `errors` (..., U) along their tangents."""

    @abstractmethod
    def compared(self, estimates: Array, parameters: Array) -> Comparison:
        """Estimated points (trials, d, K) against the true parameters (d, P)."""

    # The search grid

    @property
    @abstractmethod
    def size(self) -> float:
        """The number G of candidates, known without making them."""

    @property
    @abstractmethod
    def candidates(self) -> Array:
        """(G, K): points to start a search from, about four across each lobe."""

    @property
    @abstractmethod
    def cells(self) -> Array:
        """(G, n): the candidates in coordinates in which neighbours are about 1 apart."""

    @property
    @abstractmethod
    def neighbours(self) -> list[Array]:
        """For each axis of the grid, the indices (neighbours, points) of adjacent candidates."""

    # Steps that stay inside

    @abstractmethod
    def chart(self, points: Array, gradient: Array) -> tuple[Array, Array]:
        """Tangents (..., K, U) to step along, and the curvature (..., U) of the region itself.

        `gradient` (..., K) points where a fit wants to go. A tangent on which that would leave
        the region is zero.
        """

    @abstractmethod
    def within(self, points: Array) -> Array:
        """The nearest points of the region."""

    # Distances and mirror images

    @property
    @abstractmethod
    def beamwidths(self) -> Array:
        """(U,): the step along each tangent of `chart` that changes a phase by up to π."""

    @property
    @abstractmethod
    def to_beamwidths(self) -> Array:
        """(K, n): to coordinates in which a distance of 1 changes a phase by up to π.

        A beam has no second peak within that distance, and mirror images coincide.
        """

    @property
    @abstractmethod
    def sensed_axes(self) -> Array:
        """(n, K): orthonormal rows. A point's other components only tell mirror images apart."""

    @property
    def periods(self) -> Array:
        """(K,): the period of each coordinate that repeats inside the region, else 0."""
        return np.zeros(self.counts.coordinates)

    def set_numbers(self, points: Array) -> Array:
        """(...): which part of the region each point is in. A source never leaves its own."""
        return np.zeros(points.shape[:-1], int)

    def onto_set_of(self, points: Array, others: Array) -> Array:
        """The nearest points in the parts that the others are in."""
        return points

    @property
    def source_sets(self) -> Array:
        """(d,) or (1,): the `set_numbers` of the sources."""
        return np.zeros(1, int)

    @property
    def patterns_resolve(self) -> bool:
        """Whether element patterns tell apart some points that give the same phases."""
        return False

    def mirror_images(self, points: Array) -> Array:
        """The other point that gives the same phases; the point itself if there is none."""
        return points

    def nearest_image(self, point: Array, source: Array) -> Array:
        """Of the points of the region that give the phases of `point`, the nearest to `source`."""
        images = np.array([point, self.mirror_images(point)])
        return np.asarray(images[np.linalg.norm(images - source, axis=1).argmin()])

    @abstractmethod
    def squared_errors(self, points: Array, sources: Array) -> Array:
        """(n, d) in rad²: of points (n, K) as estimates of sources (d, K)."""


def grid_steps(extent: float) -> int:
    """Over 2π of μ, about four points on each lobe of an array this many half wavelengths wide."""
    return int(4 * extent) + 4


def cell_centres(count: int) -> Array:
    """Of `count` equal cells from −1 to 1."""
    return (2 * np.arange(count) + 1) / count - 1
