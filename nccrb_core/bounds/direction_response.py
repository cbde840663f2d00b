"""The response exp(jπ k·u) of a `DirectionScenario`, with angles as its unknowns."""

import flint
import numpy as np

from ..batching import spread_over, wrap
from ..checks import EPS, Array
from ..geometry.generators import grid_of, outer_grid
from ..model.directions import DirectionScenario
from ..model.scenario import steering
from ..multiprecision import each, exact, floats, phasors, product, relative_phases, scaled
from .response import BlindSpots, Exponent
from .sight import Sight
from .structure import coinciding, phase_slack


class DirectionResponse:
    """A `Response` whose derivatives are taken along unit tangents, over the array's width there.

    The factor cos el of ∂u/∂az is thus in `scale` alone, and costs no digits beside the zenith.
    A sample has 3 + Q coordinates, its sensor's position and its grid points, and a source has as
    many frequencies, π u and μ.
    """

    def __init__(self, scenario: DirectionScenario) -> None:
        self.scenario = scenario
        self.gain: Array = np.ones(1)
        self.sight = sight = Sight.of(scenario)
        self.angles = angles = slice(scenario.angles[0], scenario.angles[-1] + 1)
        unseen = sight.unseen
        scale = np.pi * sight.width
        scale[..., 0] *= sight.cos_elevation
        self.scale: Array = np.where(unseen, 1, scale)[..., angles]
        # Infinite where unseen, which makes that derivative exactly zero.
        self.width = np.where(unseen, np.inf, sight.width)[..., angles]
        tangents = sight.frame[..., 1:, :][..., angles, :] / self.width[..., None]
        self.centroid, offsets = sight.centroid, sight.offsets
        frequencies = np.pi * sight.frame[..., 0, :]
        if scenario.grids:
            offsets, frequencies, tangents = self._with_grids(offsets, frequencies, tangents)

        extent = np.abs(offsets).max(axis=-2, keepdims=True)
        phases = scenario.phases - scenario.phases[..., :1]
        # Twice, as u is rounded too. A derivative loses digits where its terms cancel.
        angle = 2 * np.vecdot(np.abs(frequencies), np.abs(self.centroid) + extent) + np.abs(phases)
        cancelling = np.vecdot(np.abs(tangents), extent[..., None, :]).max(axis=-1)
        self.phase_rounding: Array = EPS * (4 + angle.max(axis=-1))
        self.rounding: Array = EPS * (4 + angle + cancelling).max(axis=-1)
        phases = phases + np.vecdot(frequencies, self.centroid)
        self.ingredients = [(offsets, 2), (frequencies, 2), (tangents, 3), (phases, 1)]

    def _with_grids(
        self, offsets: Array, frequencies: Array, tangents: Array
    ) -> tuple[Array, Array, Array]:
        grids, angles = self.scenario.grids, tangents.shape[-2]
        centres = np.array([grid[0] + (grid - grid[0]).mean() for grid in grids])
        further = grid_of(list(grids)) - centres
        spread = np.abs(further).max(axis=0)
        self.flat_grids = spread <= 2 * EPS * np.abs(centres)
        width = np.where(self.flat_grids, np.inf, spread)
        self.centroid = beside(self.centroid, centres)
        self.scale = beside(self.scale, np.where(self.flat_grids, 1, spread))
        self.width = beside(self.width, width)
        extended = np.zeros((*tangents.shape[:-2], angles + len(grids), 3 + len(grids)))
        extended[..., :angles, :3], extended[..., angles:, 3:] = tangents, np.diag(1 / width)
        # Small arguments keep their digits: subtract the mean μ.
        mu = self.scenario.mu - self.scenario.mu.mean(axis=-2, keepdims=True)
        return outer_grid(offsets, further), beside(frequencies, mu), extended

    def columns(self, rows: slice, *ingredients: Array) -> Array:
        offsets, frequencies, tangents, phases = ingredients
        block, (d, modes, coordinates) = offsets[..., rows, :], tangents.shape[-3:]
        b = steering(block, frequencies, phases)
        slopes = block @ tangents.reshape(*tangents.shape[:-3], d * modes, coordinates).mT
        return np.concatenate([b, np.repeat(1j * b, modes, axis=-1) * slopes], axis=-1)

    def blind_angles(self) -> BlindSpots:
        return self.sight.blind_spots(self.angles)

    def blind_spots(self) -> BlindSpots:
        spatial = self.blind_angles()
        if not self.scenario.grids:
            return spatial
        angles, modes = spatial.reasons.shape[-1], self.scenario.modes
        changes = np.zeros((*spatial.changes.shape[:-2], modes, modes))
        changes[..., :angles, :angles] = spatial.changes
        changes[..., angles:, angles:] = np.diag(self.flat_grids)
        reasons = np.where(self.flat_grids, "a grid of one point gives no frequency", "")
        return BlindSpots(beside(spatial.reasons, reasons.astype(object)), changes)

    def exponent(self) -> Exponent:
        point, sight = self.scenario, self.sight
        return Exponent(
            point.in_mu(),
            beside(sight.position_slack.repeat(3), np.zeros(len(point.grids))),
            beside(np.pi * sight.angle_slack[:, None].repeat(3, axis=1), EPS * np.abs(point.mu)),
        )

    def exact_frames(self) -> Array:
        return _exact_frames(self.scenario.directions_deg)

    def exact_columns(self) -> Array:
        point, exponent = self.scenario, self.exponent()
        twin = coinciding(exponent).argmax(axis=1)
        copies = np.flatnonzero(twin != np.arange(point.sources))
        offsets = each(np.subtract, exact(point.samples()), exact(self.centroid))
        if len(copies):
            offsets[:, :3] = _flattened(offsets[:, :3], self.sight.flat_directions())
        frame = self.exact_frames()
        frequencies = np.hstack([frame[:, 0] * flint.acb.pi(), exact(point.mu)])
        phases = relative_phases(point.phases) + frequencies @ exact(self.centroid[0])
        angle = each(np.add, product(offsets, frequencies.T), phases)
        # Rounding must not part coinciding sources: that would change the others' bounds too.
        for source in copies:
            row = [
                0 if exponent.amplitudes is None else int(exponent.amplitudes[:, source].argmax())
            ]
            turn = angle[row, source] - angle[row, twin[source]]
            if abs(wrap(floats(turn), np.pi)[0]) <= 2 * phase_slack(exponent):
                turn[0] = flint.acb.pi() * round(floats(turn)[0] / np.pi)
            angle[:, source] = each(np.add, angle[:, twin[source]], turn)
        b = phasors(angle)

        tangents = frame[:, 1:][:, self.angles].reshape(-1, 3)
        turning = product(offsets[:, :3], tangents.T).reshape(point.sensors, point.sources, -1)
        slopes = scaled(beside(turning, offsets[:, None, 3:]), exact(1j / self.width))
        return np.hstack([b, scaled(b[:, :, None], slopes).reshape(point.sensors, -1)])


def beside(left: Array, right: Array) -> Array:
    """Joined along the last axis, with the other axes broadcast."""
    shape = np.broadcast_shapes(left.shape[:-1], right.shape[:-1])
    return np.concatenate([spread_over(shape, part, 1) for part in (left, right)], axis=-1)


def _exact_frames(directions_deg: Array) -> Array:
    """`geometry.sphere.frames` at the working precision."""
    rows = []
    for azimuth, elevation in exact(np.fmod(directions_deg, 360)) / 180:
        (sin_az, cos_az), (sin_el, cos_el) = azimuth.sin_cos_pi(), elevation.sin_cos_pi()
        rows.append(
            [
                [cos_el * cos_az, cos_el * sin_az, sin_el],
                [-sin_az, cos_az, flint.acb(0)],
                [-sin_el * cos_az, -sin_el * sin_az, cos_el],
            ]
        )
    return np.array(rows, object)


def _flattened(offsets: Array, normals: Array) -> Array:
    """The offsets with nothing at all left along `normals`, which are orthogonal to rounding."""
    remaining = [exact(normal) for normal in normals]
    while remaining:
        normal = remaining.pop()
        dual = normal / (normal @ normal)
        offsets = each(np.subtract, offsets, scaled(product(offsets, normal[:, None]), dual))
        remaining = [other - dual * (other @ normal) for other in remaining]
    return offsets
