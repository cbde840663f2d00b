"""The response exp(j k·μ) of a `Scenario`, with every component of μ unknown."""

from typing import Literal

import numpy as np

from ..batching import joint_shape
from ..checks import EPS, Array
from ..model.scenario import Scenario, steering
from ..multiprecision import each, exact, phasors, product, relative_phases, scaled
from .narrow import is_narrow
from .response import BlindSpots, Exponent
from .structure import Aperture


class MuResponse:
    """A `Response` whose derivatives are divided by the array's spread in their mode."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.gain: Array = np.ones(1)
        self.aperture = aperture = Aperture.of(scenario.positions)
        self.scale = aperture.spread[..., None, :]
        # Small arguments keep their digits: subtract the mean μ and the first phase.
        mu = scenario.mu - scenario.mu.sum(axis=-2, keepdims=True) / scenario.sources
        phases = scenario.phases - scenario.phases[..., :1]
        reach = np.abs(aperture.centroid) + aperture.spread
        angle = (np.abs(mu) * reach[..., None, :]).sum(axis=-1) + np.abs(phases)
        self.rounding: Array = EPS * (4 + angle.max(axis=-1))
        phases = phases + (mu * aperture.centroid[..., None, :]).sum(axis=-1)
        self.ingredients = [(aperture.offsets, 2), (self.scale, 2), (mu, 2), (phases, 1)]

    def columns(self, rows: slice, *ingredients: Array) -> Array:
        offsets, scale, mu, phases = ingredients
        block = offsets[..., rows, :]
        if mu.shape[-2:] == (2, 1):
            return _pair_columns(block[..., 0], scale[..., 0], mu[..., 0], phases)
        b = steering(block, mu, phases)
        slopes = b[..., None] * (1j * block / scale)[..., None, :]
        slopes = slopes.reshape(*b.shape[:-1], mu.shape[-2] * mu.shape[-1])
        return np.concatenate([b, slopes], axis=-1)

    def blind_spots(self) -> BlindSpots:
        if not (blind := self.aperture.blind_directions).any():
            return BlindSpots(np.full((1, self.scenario.modes), "", object), blind[..., None, :, :])
        shapes = ["all sensors are at one place", "the sensors lie on a line"]
        shapes += ["the sensors lie in a plane"]
        shapes += ["the sensors do not span every mode"] * self.scenario.modes
        if self.scenario.sensors == 1:
            shapes[0] = "one sensor cannot tell directions apart"
        shape = np.array(shapes, object)[self.aperture.dimensions[..., None]]
        reasons = np.where(self.aperture.blind_modes, shape, "")
        return BlindSpots(reasons[..., None, :], blind[..., None, :, :])

    def exponent(self) -> Exponent:
        point = self.scenario
        return Exponent(point, np.zeros(point.modes), np.zeros(point.mu.shape))

    def exact_columns(self) -> Array:
        point, positions = self.scenario, exact(self.scenario.positions)
        angle = product(positions, exact(point.mu.T))
        b = phasors(each(np.add, angle, relative_phases(point.phases)))
        offsets = each(np.subtract, positions, exact(self.aperture.centroid))
        slopes = scaled(offsets, 1j / exact(self.aperture.spread))
        return np.hstack([b, scaled(b[:, :, None], slopes[:, None, :]).reshape(point.sensors, -1)])


def _pair_columns(offsets: Array, scale: Array, mu: Array, phases: Array) -> Array:
    """Two sources lie either side of their mean, so one exponential serves both."""
    batch = joint_shape(part.shape[:-1] for part in (offsets, mu, phases))
    order: Literal["F", "C"] = "F" if is_narrow(batch, offsets.shape[-1], 4) else "C"
    columns = np.empty((*batch, offsets.shape[-1], 4), complex, order)
    first, second = columns[..., 0], columns[..., 1]
    angle = np.multiply(offsets, (mu[..., 1:] - mu[..., :1]) / 2, order=order)
    np.cos(angle, out=second.real)
    np.sin(angle, out=second.imag)
    np.conjugate(second, out=first)
    second *= np.exp(1j * (phases[..., 1:] - phases[..., :1]))
    np.multiply(columns[..., :2], (1j * (offsets / scale))[..., None], out=columns[..., 2:])
    return columns
