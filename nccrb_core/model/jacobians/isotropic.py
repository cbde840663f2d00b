"""[B, D] of the response exp(jπ k·u), with angles as the unknowns."""

import flint
import numpy as np

from ...batching import beside, wrap
from ...checks import EPS, Array
from ...geometry.generators import grid_of, outer_grid
from ...multiprecision import each, exact, floats, phasors, product, relative_phases, scaled
from .in_mu import plane_wave_columns
from .jacobian import BlindSpots, Jacobian
from .projected_aperture import ProjectedAperture
from .steering_form import SteeringForm


class DirectionJacobian(Jacobian):
    """Derivatives are taken along unit tangents, and divided by the array's width along those.

    The factor cos el of ∂u/∂az is thus in `scale` alone, and costs no digits beside the zenith.
    A row of the data has 3 + Q coordinates: its sensor's position and its points on the Q grids.
    A source has as many frequencies: π u and μ.
    """

    def __init__(
        self,
        positions: Array,
        grids: tuple[Array, ...],
        estimated: list[int],
        parameters: Array,
        phases: Array,
    ) -> None:
        self.positions, self.grids, self.phases = positions, grids, phases
        self.directions_deg, self.mu = parameters[..., :2], parameters[..., 2:]
        self.angle_count, self.unknowns = len(estimated), len(estimated) + len(grids)
        self.gain = np.ones(1)
        self.aperture = aperture = ProjectedAperture.of(positions, self.directions_deg)
        self.angles = angles = slice(estimated[0], estimated[-1] + 1)
        unseen = aperture.unseen
        scale = np.pi * aperture.width
        scale[..., 0] *= aperture.cos_elevation
        self.scale = np.where(unseen, 1, scale)[..., angles]
        # Infinite where unseen, which makes that derivative exactly zero.
        self.width = np.where(unseen, np.inf, aperture.width)[..., angles]
        tangents = aperture.frame[..., 1:, :][..., angles, :] / self.width[..., None]
        self.centroid, offsets = aperture.centroid, aperture.offsets
        frequencies = np.pi * aperture.frame[..., 0, :]
        if grids:
            offsets, frequencies, tangents = self._with_grids(offsets, frequencies, tangents)

        extent = np.abs(offsets).max(axis=-2, keepdims=True)
        phases = phases - phases[..., :1]
        # The factor 2 is for the rounding of u. A derivative loses digits where its terms cancel.
        angle = 2 * np.vecdot(np.abs(frequencies), np.abs(self.centroid) + extent) + np.abs(phases)
        cancelling = np.vecdot(np.abs(tangents), extent[..., None, :]).max(axis=-1)
        self.phase_rounding: Array = EPS * (4 + angle.max(axis=-1))
        self.rounding = EPS * (4 + angle + cancelling).max(axis=-1)
        phases = phases + np.vecdot(frequencies, self.centroid)
        self.arguments = [(offsets, 2), (frequencies, 2), (tangents, 3), (phases, 1)]

    def _with_grids(
        self, offsets: Array, frequencies: Array, tangents: Array
    ) -> tuple[Array, Array, Array]:
        grids, angles = self.grids, tangents.shape[-2]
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
        mu = self.mu - self.mu.mean(axis=-2, keepdims=True)
        return outer_grid(offsets, further), beside(frequencies, mu), extended

    def columns(self, rows: slice, *arguments: Array) -> Array:
        offsets, frequencies, tangents, phases = arguments
        block, (d, modes, coordinates) = offsets[..., rows, :], tangents.shape[-3:]
        slopes = block @ tangents.reshape(*tangents.shape[:-3], d * modes, coordinates).mT
        slopes = slopes.reshape(*slopes.shape[:-1], d, modes)
        return plane_wave_columns(block, frequencies, phases, slopes)

    def blind_angles(self) -> BlindSpots:
        return self.aperture.blind_spots(self.angles)

    def blind_spots(self) -> BlindSpots:
        spatial = self.blind_angles()
        if not self.grids:
            return spatial
        angles, modes = spatial.reasons.shape[-1], self.unknowns
        changes = np.zeros((*spatial.changes.shape[:-2], modes, modes))
        changes[..., :angles, :angles] = spatial.changes
        changes[..., angles:, angles:] = np.diag(self.flat_grids)
        reasons = np.where(self.flat_grids, "a grid of one point gives no frequency", "")
        return BlindSpots(beside(spatial.reasons, reasons.astype(object)), changes)

    def steering_form(self) -> SteeringForm:
        aperture, rows = self.aperture, self.positions
        vectors = aperture.frame[:, 0]
        return SteeringForm(
            outer_grid(rows, grid_of(list(self.grids))) if self.grids else rows,
            beside(np.pi * vectors, self.mu),
            self.phases,
            beside(aperture.position_slack.repeat(3), np.zeros(len(self.grids))),
            beside(np.pi * aperture.angle_slack[:, None].repeat(3, axis=1), EPS * np.abs(self.mu)),
            vectors,
        )

    def exact_position_derivatives(self) -> Array:
        return np.asarray(exact_frames(self.directions_deg)[:, :1] * (flint.acb.pi() * 1j))

    def exact_columns(self) -> Array:
        form = self.steering_form()
        original, (rows, d) = form.coinciding.argmax(axis=1), form.in_view.shape
        copies = np.flatnonzero(original != np.arange(d))
        offsets = each(np.subtract, exact(form.positions), exact(self.centroid))
        if len(copies):
            offsets[:, :3] = _flattened(offsets[:, :3], self.aperture.flat_directions())
        frame = exact_frames(self.directions_deg)
        frequencies = np.hstack([frame[:, 0] * flint.acb.pi(), exact(self.mu)])
        phases = relative_phases(self.phases) + frequencies @ exact(self.centroid[0])
        angle = each(np.add, product(offsets, frequencies.T), phases)
        # Coinciding sources must stay exactly parallel, or the others' bounds would change too.
        for source in copies:
            row = [0 if form.amplitudes is None else int(form.amplitudes[:, source].argmax())]
            shift = angle[row, source] - angle[row, original[source]]
            if abs(wrap(floats(shift), np.pi)[0]) <= 2 * form.phase_slack:
                shift[0] = flint.acb.pi() * round(floats(shift)[0] / np.pi)
            angle[:, source] = each(np.add, angle[:, original[source]], shift)
        b = phasors(angle)

        tangents = frame[:, 1:][:, self.angles].reshape(-1, 3)
        spatial = product(offsets[:, :3], tangents.T).reshape(rows, d, -1)
        slopes = scaled(beside(spatial, offsets[:, None, 3:]), exact(1j / self.width))
        return np.hstack([b, scaled(b[:, :, None], slopes).reshape(rows, -1)])


def exact_frames(directions_deg: Array) -> Array:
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
