"""The regions of directions: the sphere, or circles on it where one angle is known."""

from abc import abstractmethod
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.spatial import KDTree

from ...batching import beside, norms, unit_scale, wrap
from ...caching import cached_property
from ...checks import Array
from ...geometry.direction_sets import DirectionSet
from ...geometry.generators import grid_of
from ...geometry.sphere import (
    cos_sin,
    directions_of,
    evenly_spread,
    frames,
    tangent_pairs,
    unit_vectors,
)
from ...geometry.symmetry import principal_axes
from ..patterns import Pattern
from .region import Comparison, Counts, Region, cell_centres, grid_steps

# The distance between two circles, in any measure: a source never leaves its own.
OUT_OF_REACH = 1e3
# So many directions on the sphere, or on each circle, show whether mirror images differ.
_MIRROR_TESTS = 48


@dataclass(frozen=True, eq=False)
class Directions(Region):
    """The parameters are azimuth and elevation in degrees, and a point begins with πu."""

    positions: Array  # (M, 3)
    pattern: Pattern | None = field(default=None, kw_only=True)
    normals: Array = field(default_factory=lambda: np.zeros((1, 3)), kw_only=True)

    full_circle, largest_error, radians_per_step = 360, np.pi, 1 / np.pi

    @property
    @abstractmethod
    def sets(self) -> list[DirectionSet]:
        """The sphere, or each circle, in the order of `set_numbers`."""

    @abstractmethod
    def _angle_errors(self, vectors: Array, directions_deg: Array) -> Array:
        """(..., U) in rad, of unit vectors as estimates of directions."""

    @cached_property
    def pattern_extent(self) -> float:
        return self.pattern.extent(self.normals) if self.pattern else 0

    @cached_property
    def patterns_resolve(self) -> bool:
        if not self.pattern or self.pattern.is_common(self.normals):
            return False
        if (unsensed := max(each.unsensed for each in self.sets)) != 1:
            return unsensed > 1
        same = self.pattern.same_level
        return any((self._mirror_levels(each) < same).any() for each in self.sets)

    def _mirror_levels(self, directions: DirectionSet) -> Array:
        """The patterns' correlation with their mirror image, at test points where both are seen."""
        assert self.pattern
        vectors = evenly_spread(_MIRROR_TESTS, len(directions.axes)) @ directions.axes
        vectors = directions.centre + vectors
        both = self.pattern.values(
            np.stack([vectors, vectors @ directions.reflection]), self.normals
        )
        own, image = (both * unit_scale(both))[:, both.any(axis=-1).all(axis=0)]
        return np.asarray(np.abs(np.vecdot(own, image)) / own.shape[-1])

    def has_mirror_patterns(self, directions: DirectionSet) -> bool:
        """Whether the patterns are symmetric about a plane that holds the sensors.

        The planes tried are that of the facings, and those of the coordinate axes.
        """
        centred = self.positions - self.positions.mean(axis=0)
        centred = centred / (np.abs(centred).max() or 1)
        for plane in (self.normals, *(np.delete(np.eye(3), axis, axis=0) for axis in range(3))):
            widened = replace(directions, positions=np.vstack([centred, plane, -plane]))
            if widened.unsensed == 1:
                levels = self._mirror_levels(widened)
                if self.pattern and levels.size and levels.min() >= self.pattern.same_level:
                    return True
        return False

    @cached_property
    def axes(self) -> Array:
        """Rows that span the array's line, plane or space. All space, if only patterns help."""
        if self.pattern and any(each.unsensed > 1 for each in self.sets) and self.patterns_resolve:
            return np.eye(3)
        return principal_axes(self.positions)

    @property
    def _other_axes(self) -> Array:
        """Orthonormal rows at right angles to `axes`."""
        return np.asarray(np.linalg.svd(self.axes)[2][len(self.axes) :])

    @property
    def sensed_axes(self) -> Array:
        return self.axes @ np.eye(3, self.counts.coordinates)

    @cached_property
    def _extents(self) -> Array:
        return np.asarray(np.ptp(self.positions @ self.axes.T, axis=0) + self.pattern_extent)

    @property
    def beamwidths(self) -> Array:
        return np.full(self.counts.unknowns, np.pi / self._extents.max(initial=1))

    @property
    def to_beamwidths(self) -> Array:
        scales = self.axes.T * self._extents / np.pi
        if not self.patterns_resolve:
            return np.asarray(scales)
        return np.hstack([scales, self._other_axes.T * self._extents.max() / np.pi])

    def mirror_images(self, points: Array) -> Array:
        reflections = np.array([each.reflection for each in self.sets])[self.set_numbers(points)]
        return beside(np.matvec(reflections, points[..., :3]), points[..., 3:])

    def squared_errors(self, points: Array, sources: Array) -> Array:
        """The angle to the source or to its mirror image, measured round the source's own set."""
        images = sources if self.patterns_resolve else self.mirror_images(sources)
        numbers, own = self.set_numbers(points), self.set_numbers(sources)
        arcs = np.full((len(points), len(sources)), OUT_OF_REACH)
        for source, number in enumerate(own):
            centre, axes = np.pi * self.sets[number].centre, self.sets[number].axes
            ends = np.array([sources[source, :3], images[source, :3]]) - centre
            cosines = (points[:, :3] - centre) @ ends.T / (np.pi**2 * axes[0] @ axes[0])
            np.arccos(cosines.max(axis=1).clip(-1, 1), arcs[:, source], where=numbers == number)
        return arcs**2

    def compared(self, estimates: Array, parameters: Array) -> Comparison:
        """A mirror image that gives the same response is no error, but a grating lobe is one."""
        sources, found = self.points(parameters), estimates[..., :3] / np.pi
        nearest = []
        for source in sources:
            if self.patterns_resolve:
                nearest.append(self.within(beside(np.pi * found, source[3:]))[..., :3] / np.pi)
            else:
                own = self.sets[int(self.set_numbers(source))]
                nearest.append(own.nearest(found, source[:3] / np.pi))
        vectors = np.stack(nearest, axis=1)
        offsets = (np.pi * vectors - sources[:, None, :3]) @ np.eye(3, self.counts.coordinates)
        # An estimate on another source's circle also pays for the move onto this one's.
        moves = np.pi * (vectors - found[:, None]) @ self.axes.T
        costs = (offsets**2).sum(axis=-1) + (moves**2).sum(axis=-1)
        return Comparison(self._angle_errors(vectors, parameters[:, None]), offsets, costs)


class Sphere(Directions):
    """Both angles are unknown. A flat array is searched on one side, unless it has patterns."""

    @property
    def counts(self) -> Counts:
        return Counts(parameters=2, coordinates=3, unknowns=2)

    @cached_property
    def sets(self) -> list[DirectionSet]:
        return [DirectionSet.of(self.positions, np.zeros(2), "both")]

    def points(self, parameters: Array) -> Array:
        return np.pi * unit_vectors(parameters)

    def tangents(self, parameters: Array) -> Array:
        return np.pi * frames(parameters)[..., 1:, :]

    def arc_lengths(self, parameters: Array) -> Array:
        return beside(cos_sin(parameters[..., 1:])[0], np.ones(1))

    def displaced(self, parameters: Array, errors: Array) -> Array:
        arcs = norms(errors)[..., None]
        shares = beside(np.cos(arcs), np.sinc(arcs / np.pi) * errors)
        return directions_of(np.vecmat(shares, frames(parameters)))

    def _angle_errors(self, vectors: Array, directions_deg: Array) -> Array:
        return wrap(np.radians(directions_of(vectors) - directions_deg))

    @property
    def _one_side(self) -> bool:
        return len(self.axes) == 2 and not self.pattern_extent

    @cached_property
    def _steps(self) -> list[int]:
        return [grid_steps(extent) for extent in self._extents]

    @property
    def size(self) -> float:
        if self._one_side:
            return np.pi / 4 * self._steps[0] * self._steps[1] + 2 * max(self._steps)
        return np.pi * max(self._steps) ** 2

    @cached_property
    def candidates(self) -> Array:
        if not self._one_side:
            return np.pi * evenly_spread(int(self.size))
        inner = grid_of([cell_centres(count) for count in self._steps])
        # On the horizon the response has no slope across the plane, so these lie just above it.
        horizon = 0.995 * evenly_spread(2 * max(self._steps), 2)
        flat = np.vstack([inner[(inner**2).sum(axis=1) < 0.98], horizon])
        heights = np.sqrt(1 - (flat**2).sum(axis=1))
        return np.asarray(np.pi * (flat @ self.axes + np.outer(heights, np.cross(*self.axes))))

    @property
    def cells(self) -> Array:
        if self._one_side:
            return np.asarray(self.candidates @ self.axes.T * self._steps / (2 * np.pi))
        return self.candidates * max(self._steps) / (2 * np.pi)

    @property
    def neighbours(self) -> list[Array]:
        return [_nearest(self.cells, 9)]

    def chart(self, points: Array, gradient: Array) -> tuple[Array, Array]:
        curvature = np.abs(np.vecdot(points, gradient))[..., None] / np.pi**2
        return tangent_pairs(points / np.pi).mT, np.repeat(curvature, 2, axis=-1)

    def within(self, points: Array) -> Array:
        return np.asarray(np.pi * points / norms(points)[..., None])

    def nearest_image(self, point: Array, source: Array) -> Array:
        """A line's images fill a cone. `point` need not have the length π."""
        normals = self._other_axes
        if not len(normals):
            return point
        sensed, side = point @ self.axes.T @ self.axes, source @ normals.T @ normals
        if norms(side) < 1e-9:
            side = normals[0] * np.sign(normals[0, np.abs(normals[0]).argmax()])
        return np.asarray(sensed + side / norms(side) * max(np.pi**2 - sensed @ sensed, 0) ** 0.5)


@dataclass(frozen=True, eq=False)
class Circles(Directions):
    """One angle is unknown, so each source stays on the circle of its known angle.

    That angle, in degrees, is the fourth coordinate of a point. It has no effect on the response.
    """

    unknown: int  # 0 for the azimuth, 1 for the elevation
    source_directions: Array  # (d, 2)

    @property
    def counts(self) -> Counts:
        return Counts(parameters=2, coordinates=4, unknowns=1)

    @property
    def unknown_parameters(self) -> list[int]:
        return [self.unknown]

    def _known(self, parameters: Array) -> Array:
        # Just below 0 the first remainder rounds to 360.
        return parameters[..., :1] % 360 % 360 if self.unknown else parameters[..., 1:]

    @cached_property
    def _known_angles(self) -> Array:
        return np.unique(self._known(self.source_directions))

    @cached_property
    def sets(self) -> list[DirectionSet]:
        estimate = "elevation" if self.unknown else "azimuth"
        return [
            DirectionSet.of(self.positions, np.full(2, a), estimate) for a in self._known_angles
        ]

    def set_numbers(self, points: Array) -> Array:
        return np.asarray(self._known_angles.searchsorted(points[..., 3]))

    def onto_set_of(self, points: Array, others: Array) -> Array:
        return self.within(beside(points[..., :3], others[..., 3:]))

    @property
    def source_sets(self) -> Array:
        return np.asarray(
            self._known_angles.searchsorted(self._known(self.source_directions)[:, 0])
        )

    def points(self, parameters: Array) -> Array:
        return beside(np.pi * unit_vectors(parameters), self._known(parameters))

    def with_unknowns(self, values: Array, sources: Array) -> Array:
        known = sources[..., 3:]
        return self.points(beside(known, values) if self.unknown else beside(values, known))

    def tangents(self, parameters: Array) -> Array:
        frame = frames(parameters)
        tangent = frame[..., 2:, :] if self.unknown else frame[..., 1:2, :] * frame[..., 2:, 2:]
        return np.asarray(np.pi * tangent @ np.eye(3, 4))

    def displaced(self, parameters: Array, errors: Array) -> Array:
        """An elevation may go on over a pole."""
        return np.asarray(parameters + np.degrees(errors) * np.eye(2)[self.unknown])

    def _angle_errors(self, vectors: Array, directions_deg: Array) -> Array:
        true = np.radians(directions_deg)
        x, y, z = np.moveaxis(vectors, -1, 0)
        ahead = x * np.cos(true[..., 0]) + y * np.sin(true[..., 0])
        angles = np.arctan2(z, ahead) if self.unknown else np.arctan2(y, x)
        return wrap(angles - true[..., self.unknown])[..., None]

    @cached_property
    def _arcs(self) -> list[tuple[float, float, int]]:
        """The middle, half width and steps of the arc to search. A mirror image saves half."""
        arcs = []
        for circle in self.sets:
            seen = self.positions @ circle.axes.T
            axes = principal_axes(seen)
            middle = float(np.arctan2(axes[0, 0], -axes[0, 1])) if len(axes) else 0.0
            extent = float(norms(np.ptp(seen @ axes.T, axis=0))) + self.pattern_extent
            halves = 2 if self.pattern_extent else len(axes)
            arcs.append((middle, np.pi / 2 * halves, 2 * grid_steps(extent) * halves))
        return arcs

    @property
    def size(self) -> float:
        return float(sum(steps for _, _, steps in self._arcs))

    @cached_property
    def candidates(self) -> Array:
        rows = []
        for known, (middle, half_width, steps) in zip(self._known_angles, self._arcs, strict=True):
            angles = np.degrees(middle + half_width * cell_centres(steps))
            rows.append(self.with_unknowns(angles[:, None], np.full(4, known)))
        return np.vstack(rows)

    @property
    def cells(self) -> Array:
        return np.column_stack([np.arange(self.size) / 1.3, 10 * self.set_numbers(self.candidates)])

    @property
    def neighbours(self) -> list[Array]:
        apart = OUT_OF_REACH * self.set_numbers(self.candidates)
        return [_nearest(np.column_stack([self.candidates[:, :3], apart]), 3)]

    @property
    def to_beamwidths(self) -> Array:
        scales = np.pad(super().to_beamwidths, ((0, 1), (0, 1)))
        scales[-1, -1] = OUT_OF_REACH
        return scales

    def chart(self, points: Array, gradient: Array) -> tuple[Array, Array]:
        _, outwards, onwards = self._on_circles(points)
        curvature = np.abs(np.vecdot(outwards, gradient[..., :3]))[..., None] / np.pi
        return (onwards @ np.eye(3, 4))[..., None], curvature

    def within(self, points: Array) -> Array:
        centres, outwards, _ = self._on_circles(points)
        return np.concatenate([np.pi * (centres + outwards), points[..., 3:]], axis=-1)

    @cached_property
    def _centres_and_axes(self) -> Array:
        return np.array([[circle.centre, *circle.axes] for circle in self.sets])

    def _on_circles(self, points: Array) -> tuple[Array, Array, Array]:
        """The centre of each point's circle, and its radius and tangent nearest to the point."""
        circles = self._centres_and_axes[self.set_numbers(points)]
        centres, first, second = circles[..., 0, :], circles[..., 1, :], circles[..., 2, :]
        angles = np.arctan2(np.vecdot(second, points[..., :3]), np.vecdot(first, points[..., :3]))
        cos, sin = np.cos(angles)[..., None], np.sin(angles)[..., None]
        return centres, cos * first + sin * second, cos * second - sin * first


def _nearest(coordinates: Array, count: int) -> Array:
    return np.asarray(KDTree(coordinates).query(coordinates, count)[1]).T
