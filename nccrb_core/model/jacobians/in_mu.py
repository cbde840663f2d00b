"""[B, D] of the response exp(j k·μ), with every component of μ unknown."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...batching import joint_shape, qr_triangle, stack_rows
from ...checks import EPS, Array
from ...multiprecision import each, exact, phasors, product, relative_phases, scaled
from ...small_matrices import is_long_and_small
from .jacobian import BlindSpots, Jacobian
from .steering_form import SteeringForm


class MuJacobian(Jacobian):
    """Each derivative is divided by the array's spread in its mode."""

    def __init__(self, positions: Array, mu: Array, phases: Array) -> None:
        self.positions, self.mu, self.phases = positions, mu, phases
        self.gain = np.ones(1)
        self.aperture = aperture = Aperture.of(positions)
        self.scale = aperture.spread[..., None, :]
        # Small arguments keep their digits: subtract the mean μ and the first phase.
        mu = mu - mu.sum(axis=-2, keepdims=True) / mu.shape[-2]
        phases = phases - phases[..., :1]
        reach = np.abs(aperture.centroid) + aperture.spread
        angle = (np.abs(mu) * reach[..., None, :]).sum(axis=-1) + np.abs(phases)
        self.rounding = EPS * (4 + angle.max(axis=-1))
        phases = phases + (mu * aperture.centroid[..., None, :]).sum(axis=-1)
        self.arguments = [(aperture.offsets, 2), (self.scale, 2), (mu, 2), (phases, 1)]

    def columns(self, rows: slice, *arguments: Array) -> Array:
        offsets, scale, mu, phases = arguments
        block = offsets[..., rows, :]
        if mu.shape[-2:] == (2, 1):
            return _pair_columns(block[..., 0], scale[..., 0], mu[..., 0], phases)
        return plane_wave_columns(block, mu, phases, (block / scale)[..., None, :])

    def blind_spots(self) -> BlindSpots:
        sensors, modes = self.positions.shape[-2:]
        if not (blind := self.aperture.blind_directions).any():
            return BlindSpots(np.full((1, modes), "", object), blind[..., None, :, :])
        shapes = ["all sensors are at one place", "the sensors lie on a line"]
        shapes += ["the sensors lie in a plane"]
        shapes += ["the sensors do not span every mode"] * modes
        if sensors == 1:
            shapes[0] = "one sensor cannot tell directions apart"
        shape = np.array(shapes, object)[self.aperture.dimensions[..., None]]
        reasons = np.where(self.aperture.blind_modes, shape, "")
        return BlindSpots(reasons[..., None, :], blind[..., None, :, :])

    def steering_form(self) -> SteeringForm:
        no_slack = np.zeros(self.mu.shape)
        return SteeringForm(self.positions, self.mu, self.phases, no_slack[0], no_slack)

    def exact_columns(self) -> Array:
        positions = exact(self.positions)
        angle = product(positions, exact(self.mu.T))
        b = phasors(each(np.add, angle, relative_phases(self.phases)))
        offsets = each(np.subtract, positions, exact(self.aperture.centroid))
        slopes = scaled(offsets, 1j / exact(self.aperture.spread))
        return np.hstack([b, scaled(b[:, :, None], slopes[:, None, :]).reshape(len(b), -1)])


def plane_wave_columns(offsets: Array, mu: Array, phases: Array, slopes: Array) -> Array:
    """[B, D], where `slopes` (..., rows, d or 1, U) are the derivatives of the phases."""
    b = np.exp(1j * (offsets @ mu.mT + phases[..., None, :]))
    derivatives = b[..., None] * (1j * slopes)
    derivatives = derivatives.reshape(*b.shape[:-1], b.shape[-1] * slopes.shape[-1])
    return np.concatenate([b, derivatives], axis=-1)


def _pair_columns(offsets: Array, scale: Array, mu: Array, phases: Array) -> Array:
    """Two sources lie either side of their mean, so one exponential serves both."""
    batch = joint_shape(part.shape[:-1] for part in (offsets, mu, phases))
    order: Literal["F", "C"] = "F" if is_long_and_small(batch, offsets.shape[-1], 4) else "C"
    columns = np.empty((*batch, offsets.shape[-1], 4), complex, order)
    first, second = columns[..., 0], columns[..., 1]
    angle = np.multiply(offsets, (mu[..., 1:] - mu[..., :1]) / 2, order=order)
    np.cos(angle, out=second.real)
    np.sin(angle, out=second.imag)
    np.conjugate(second, out=first)
    second *= np.exp(1j * (phases[..., 1:] - phases[..., :1]))
    np.multiply(columns[..., :2], (1j * (offsets / scale))[..., None], out=columns[..., 2:])
    return columns


@dataclass(frozen=True)
class Aperture:
    """Sensor positions seen from their centroid."""

    centroid: Array  # (..., R)
    offsets: Array  # (..., M, R)
    spread: Array  # (..., R): the largest offset, or 1 where there is none
    blind_directions: Array  # (..., R, R): rows along which the array has no extent, and zeros

    @classmethod
    def of(cls, positions: Array) -> "Aperture":
        sensors = positions.shape[-2]
        # In two steps, so that the mean of equal coordinates is that coordinate exactly.
        first = positions[..., :1, :]
        centroid = first + (positions - first).sum(axis=-2, keepdims=True) / sensors
        offsets = positions - centroid
        spread = np.abs(offsets).max(axis=-2)
        magnitude = np.abs(positions).max(axis=-2)
        flat = spread <= 2 * EPS * magnitude
        spread = np.where(flat, 1, spread)
        shape = np.where(flat[..., None, :], 0, offsets / spread[..., None, :])
        shape = shape - shape.sum(axis=-2, keepdims=True) / sensors
        extents, directions = _principal_axes(shape)
        rounding = 4 * EPS * np.where(flat, 1, magnitude / spread).sum(axis=-1, keepdims=True)
        blind = directions * (extents <= np.minimum(rounding, 1e-3) * np.sqrt(sensors))[..., None]
        if blind.any():
            least = 16 * np.minimum(rounding[..., None], 1e-3)
            blind = blind * (np.abs(blind).max(axis=-2, keepdims=True) > least)
        return cls(centroid[..., 0, :], offsets, spread, blind)

    @property
    def blind_modes(self) -> Array:
        return np.asarray((self.blind_directions != 0).any(axis=-2))

    @property
    def dimensions(self) -> Array:
        """0 for a point, 1 for a line, 2 for a plane, and so on."""
        return np.asarray((self.blind_directions == 0).all(axis=-1).sum(axis=-1))


def _principal_axes(shape: Array) -> tuple[Array, Array]:
    """The singular values, and the right singular vectors as rows."""
    modes = shape.shape[-1]
    if modes == 1:
        return np.sqrt((shape * shape).sum(axis=-2)), np.ones((1, 1))
    _, extents, directions = np.linalg.svd(qr_triangle(stack_rows(shape, np.zeros((modes, modes)))))
    return extents, directions
