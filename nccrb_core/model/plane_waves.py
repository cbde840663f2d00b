"""The manifold of the paper: isotropic sensors, with every component of μ unknown."""

import math
from dataclasses import dataclass, replace
from functools import reduce
from typing import ClassVar, Self

import numpy as np

from ..caching import cached_property
from ..checks import Array
from ..errors import InputError
from ..geometry.generators import grid_of, outer_grid
from .domain.box import Box
from .domain.region import Region
from .jacobians.in_mu import MuJacobian
from .jacobians.jacobian import Jacobian
from .manifold import Manifold, coarse_phasors

# A search table with more entries than this is split by mode, if the sensors allow it.
_LARGEST_WHOLE_TABLE = 1 << 17


@dataclass(frozen=True, eq=False)
class PlaneWaves(Manifold):
    """aₘ(μ) = exp(j kₘ·μ). A point is μ itself."""

    grids_count: ClassVar[bool] = True

    @cached_property
    def regions(self) -> tuple[Region, ...]:
        return (Box(self.positions),)

    @cached_property
    def phase_slopes(self) -> Array:
        """(..., M, K): how each sensor's phase grows with the coordinates of a point."""
        return self.positions @ np.eye(self.positions.shape[-1], self.regions[0].counts[1])

    @cached_property
    def row_slopes(self) -> Array:
        """(..., rows, K): `phase_slopes` for every row of the data, and for the grids too."""
        return reduce(outer_grid, (grid[:, None] for grid in self.grids), self.phase_slopes)

    def sensor_response(self, points: Array) -> Array:
        return np.asarray(np.exp(1j * (points @ self.phase_slopes.mT)))

    def sensor_derivatives(self, points: Array) -> tuple[Array, Array]:
        response = PlaneWaves.sensor_response(self, points)
        return response, 1j * response[..., None, :] * self.phase_slopes.mT[..., None, :, :]

    def position_derivatives(self, points: Array) -> Array:
        return 1j * points[..., None, : self.positions.shape[-1]]

    def main_lobe_shape(self, points: Array) -> Array:
        """The covariance of the sensors' positions, wherever the beam points."""
        offsets = self.centred.row_slopes
        return np.asarray(offsets.T @ offsets / self.rows)

    @property
    def isotropic(self) -> bool:
        return True

    @property
    def shift_invariant(self) -> bool:
        return True

    @cached_property
    def centred(self) -> Self:
        positions = self.positions - self.positions.mean(axis=-2, keepdims=True)
        return replace(self, positions=positions, grids=tuple(g - g.mean() for g in self.grids))

    def centre_phases(self, points: Array) -> Array:
        return np.asarray(np.vecdot(points, self.row_slopes.mean(axis=-2, keepdims=True)))

    def coarse_response(self, points: Array) -> Array:
        return coarse_phasors(points, self.centred.row_slopes)

    def sensor_tables(self) -> list[Array]:
        """Sensors on a full grid have one small table for each mode."""
        box, offsets = self.regions[0], self.centred.positions
        if isinstance(box, Box) and box.size * self.sensors > _LARGEST_WHOLE_TABLE:
            modes = [np.unique(column) for column in offsets.T]
            if math.prod(map(len, modes)) == self.sensors and (grid_of(modes) == offsets).all():
                pairs = zip(box.axes, modes, strict=True)
                return [coarse_phasors(mu[:, None], mode[:, None]) for mu, mode in pairs]
        return super().sensor_tables()

    def check_searchable(self, parameters: Array) -> None:
        if np.linalg.matrix_rank(self.row_slopes - self.row_slopes[0]) < self.domain.unknowns:
            raise InputError("the positions do not span every mode", "positions")

    def plane_wave_form(self) -> tuple[Array, Array]:
        axes = self.domain.sensed_axes
        return self.row_slopes @ axes.T, axes

    @property
    def has_extended_precision(self) -> bool:
        return True

    def jacobian(self, parameters: Array, phases: Array) -> Jacobian:
        return MuJacobian(self.row_slopes if self.grids else self.positions, parameters, phases)


class ArrayFactor:
    """The mean of exp(j k·ν) over sensors (M, R), on a grid of evenly spaced ν in 1 or 2 modes.

    With one table of phasors for each axis of the grid, this is a matrix product.
    """

    def __init__(self, positions: Array, offsets: list[Array]) -> None:
        self._shape, self._sensors = tuple(map(len, offsets)), len(positions)
        if len(offsets) == 1:  # a line's ν is split into a coarse and a fine part
            (nu,), width = offsets, math.isqrt(len(offsets[0])) + 1
            offsets, positions = [nu[::width], nu[:width] - nu[0]], np.hstack([positions] * 2)
        self._axes = offsets
        self._x, self._y = (np.exp(1j * np.outer(offsets[i], positions[:, i])) for i in range(2))

    @property
    def values(self) -> Array:
        """(n,) or (nx, ny)."""
        product = self._x @ (self._y.T / self._sensors)
        return np.asarray(product.ravel()[: math.prod(self._shape)].reshape(self._shape))

    def gradient(self, weights: Array) -> Array:
        """(M, R): of Re Σ weights · `values` in the positions."""
        x, y, (first, second) = self._x, self._y, self._axes
        if is_line := len(self._shape) == 1:
            weights = np.pad(weights, (0, len(x) * len(y) - len(weights))).reshape(len(x), len(y))
        along = first @ (x * (weights @ y)), second @ (y * (weights.T @ x))
        gradient = -np.column_stack(along).imag / self._sensors
        return np.asarray(gradient.sum(axis=1, keepdims=True) if is_line else gradient)
