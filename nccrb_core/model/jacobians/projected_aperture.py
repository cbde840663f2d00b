"""The array's width as seen from each source, and the angles for which it has none."""

from dataclasses import dataclass

import numpy as np

from ...batching import norms, qr_triangle
from ...checks import EPS, Array
from ...geometry.sphere import frames
from .jacobian import ANGLE_NAMES, AT_POLE, BlindSpots

# A larger azimuth is taken as exact. Its rounding would otherwise make every angle look blind.
LARGEST_ROUNDED_AZIMUTH = 1e6


def _reasons_for(angle: str) -> list[str]:
    unseen = f"a small change of {angle} makes no difference"
    apart = "so not azimuth and elevation apart"
    return [
        "",
        f"one sensor gives no {angle}",
        f"all sensors are at one place, so they give no {angle}",
        f"the sensors lie on a line, and {unseen} to the angle from that line",
        f"the source is in the plane of the sensors, where {unseen}",
        f"the source is at end-fire of the line of sensors, where {unseen}",
        f"the sensors lie on a line, which gives only the angle from that line, {apart}",
        f"the source is in the plane of the sensors, which gives only the angle in it, {apart}",
        AT_POLE,
    ]


REASONS = np.array([_reasons_for(name) for name in ANGLE_NAMES], object)
SEEN, ONE_SENSOR, POINT, LINE, PLANE, END_FIRE, LINE_MIXES, PLANE_MIXES, POLE = range(9)


@dataclass(frozen=True)
class ProjectedAperture:
    """The sensors as seen from each source. A last axis of 2 is azimuth and elevation."""

    centroid: Array  # (..., 1, 3)
    offsets: Array  # (..., M, 3)
    shape: Array  # (..., 3, 3): ‖shape @ v‖ is the RMS of the offsets along v
    frame: Array  # (..., d, 3, 3): u and its two unit tangents
    across: Array  # (..., d, 2, 3): shape @ tangent
    width: Array  # (..., d, 2): the RMS of the offsets along each tangent
    position_slack: Array  # (..., 1): how far rounding may have moved a sensor
    angle_slack: Array  # (..., d): and a direction, in rad
    least_width: Array  # (..., d): the width that those two slacks alone could give

    @classmethod
    def of(cls, positions: Array, directions_deg: Array) -> "ProjectedAperture":
        count = positions.shape[-2]
        centroid = positions.sum(axis=-2, keepdims=True) / count
        offsets = positions - centroid
        # A first column of ones takes out what rounding has left of the mean.
        padded = np.zeros((*positions.shape[:-2], max(count, 4), 4))
        padded[..., :count, 0], padded[..., :count, 1:] = 1, offsets
        shape = qr_triangle(padded)[..., 1:, 1:] / count**0.5
        frame = frames(directions_deg)
        across = frame[..., 1:, :] @ shape.mT[..., None, :, :]
        azimuth = np.minimum(np.abs(directions_deg[..., 0]), LARGEST_ROUNDED_AZIMUTH)
        angle_slack = EPS * (4 + np.radians(azimuth) * frame[..., 2, 2])
        position_slack = 4 * EPS * np.abs(positions).max(axis=(-2, -1))[..., None]
        least_width = position_slack + 2 * angle_slack * norms(norms(shape))[..., None]
        return cls(
            centroid,
            offsets,
            shape,
            frame,
            across,
            norms(across),
            position_slack,
            angle_slack,
            least_width,
        )

    @property
    def cos_elevation(self) -> Array:
        return self.frame[..., 2, 2]

    @property
    def unseen(self) -> Array:
        """(..., d, 2): the angles whose derivative is zero, to the rounding of the inputs."""
        unseen: Array = self.width <= self.least_width[..., None]
        unseen[..., 0] |= self.at_pole
        return unseen

    def flat_directions(self) -> Array:
        """For one array: rows along which it has no extent."""
        _, extents, directions = np.linalg.svd(self.shape)
        return np.asarray(directions[extents <= self.least_width.max()])

    def blind_spots(self, angles: slice) -> BlindSpots:
        """Among the estimated `angles`."""
        unseen = self.unseen[..., angles]
        count = unseen.shape[-1]
        changes = unseen[..., None] * np.eye(count)
        mixed = np.zeros(unseen.shape[:-1], bool)
        if count == 2:
            # Two derivatives that are parallel: the array sees one mixture of the angles.
            first, second = self.across[..., 0, :], self.across[..., 1, :]
            outer = first[..., :, None] * second[..., None, :]
            area = np.hypot.reduce((outer - outer.mT)[..., [0, 0, 1], [1, 2, 2]], axis=-1)
            mixed = (area <= self.least_width * norms(self.width)) & ~unseen.any(axis=-1)
        if not (unseen.any() or mixed.any()):
            return BlindSpots(np.full(unseen.shape, "", object), changes)
        if mixed.any():
            changes[..., 0, 0] += mixed
            changes[..., 0, 1] -= mixed * np.sign(np.vecdot(first, second))
        causes = self._causes(mixed)[..., angles]
        return BlindSpots(REASONS[np.arange(2)[angles], causes], changes)

    @property
    def at_pole(self) -> Array:
        return np.asarray(self.cos_elevation <= self.angle_slack)

    def _causes(self, mixed: Array) -> Array:
        """(..., d, 2) indices into `REASONS`."""
        extents = np.linalg.svd(self.shape, compute_uv=False)
        point, line = (extents[..., axis, None] <= self.least_width for axis in (0, 1))
        end_fire = self.width.max(axis=-1) <= self.least_width
        cause = np.where(line, np.where(end_fire, END_FIRE, LINE), PLANE)
        cause = np.where(point, ONE_SENSOR if self.offsets.shape[-2] == 1 else POINT, cause)
        causes = np.where(self.unseen, cause[..., None], SEEN)
        causes[..., 0] = np.where(self.at_pole & ~point, POLE, causes[..., 0])
        mixture = np.where(line, LINE_MIXES, PLANE_MIXES)
        return np.where(mixed[..., None], mixture[..., None], causes)
