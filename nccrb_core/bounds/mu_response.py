"""The response exp(j k·μ) of a `Scenario`, with every component of μ unknown."""

import numpy as np

from ..checks import EPS, Array
from ..scenario import Scenario, steering
from .exact import each, exact, phasors, product, relative_phases, scaled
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
        mu = scenario.mu - scenario.mu.mean(axis=-2, keepdims=True)
        phases = scenario.phases - scenario.phases[..., :1]
        reach = np.abs(aperture.centroid) + aperture.spread
        angle = (np.abs(mu) * reach[..., None, :]).sum(axis=-1) + np.abs(phases)
        self.rounding: Array = EPS * (4 + angle.max(axis=-1))
        phases = phases + (mu * aperture.centroid[..., None, :]).sum(axis=-1)
        self.ingredients = [(aperture.offsets, 2), (self.scale, 2), (mu, 2), (phases, 1)]

    def columns(self, rows: slice, *ingredients: Array) -> Array:
        offsets, scale, mu, phases = ingredients
        block = offsets[..., rows, :]
        b = steering(block, mu, phases)
        slopes = b[..., None] * (1j * block / scale)[..., None, :]
        slopes = slopes.reshape(*b.shape[:-1], mu.shape[-2] * mu.shape[-1])
        return np.concatenate([b, slopes], axis=-1)

    def blind_spots(self) -> BlindSpots:
        shapes = ["all sensors are at one place", "the sensors lie on a line"]
        shapes += ["the sensors lie in a plane"]
        shapes += ["the sensors do not span every mode"] * self.scenario.modes
        if self.scenario.sensors == 1:
            shapes[0] = "one sensor cannot tell directions apart"
        shape = np.array(shapes, object)[self.aperture.dimensions[..., None]]
        reasons = np.where(self.aperture.blind_modes, shape, "")
        return BlindSpots(reasons[..., None, :], self.aperture.blind_directions[..., None, :, :])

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
