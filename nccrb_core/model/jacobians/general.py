"""[B, D] of any manifold, from its response and its derivatives."""

import numpy as np

from ...batching import FAINTEST, beside, qr_triangle, real_rows, rms, spread_over, stack_rows
from ...checks import EPS, Array
from .jacobian import AT_POLE, UNSEEN, BlindSpots, Jacobian, no_change, one_mixture
from .steering_form import SteeringForm

# A bound is accepted if its estimated error is below 10⁻⁷, but with numerical derivatives only
# 10⁻⁴ is promised. So their errors are scaled by this. The estimate is a pessimistic one.
_NUMERICAL_SHARE = 1e-3
# A slope that is less certain than this cannot be called zero. Its bound is refused instead.
_MOST_NOISE = 1e-5


class GeneralJacobian(Jacobian):
    """Each derivative has its part along the steering vector taken out, and then an RMS of 1.

    Args:
        response: (..., d, rows).
        slopes: (..., d, U, rows), along the tangents of the domain.
        slope_error: (..., d), their RMS error, apart from rounding.
        phases: (..., d), the rotation phases that go with `response`.
        arc_lengths: (..., d, U), of one rad of each unknown along its tangent.
        names: of the unknowns.
        positions: (..., M, C), whose size decides how many digits the phases lose.
        points: (..., d, K).
        unmeasured: (..., d), why a source's response is not known, or "".
    """

    def __init__(
        self,
        response: Array,
        slopes: Array,
        slope_error: Array,
        phases: Array,
        arc_lengths: Array,
        names: list[str],
        positions: Array,
        points: Array,
        unmeasured: Array | None,
    ) -> None:
        self.names, self.points, self.phases = names, points, phases
        self.unmeasured = unmeasured
        level = rms(response)
        self.gain = np.where(level > FAINTEST, level, 0)
        divisor = np.where(self.gain > 0, level, np.inf)[..., None]
        self.unit, slopes = response / divisor, slopes / divisor[..., None]
        self.seen = (self.unit != 0) | slopes.any(axis=-2)

        reach = np.pi * np.abs(positions).max(axis=(-2, -1))[..., None]
        self.phase_error = EPS * (4 + np.abs(phases) + 4 * reach + rms(slopes).sum(axis=-1))
        rounding = self.phase_error[..., None] * rms(slopes)
        numerical = slope_error[..., None] / divisor
        along = np.vecdot(self.unit[..., None, :], slopes) / slopes.shape[-1]
        slopes = slopes - along[..., None] * self.unit[..., None, :]

        self.at_pole = arc_lengths <= 4 * EPS
        noise = rounding + np.minimum(numerical, _MOST_NOISE) + 64 * EPS
        self.constant = ((rms(slopes) <= 4 * noise) & (numerical <= _MOST_NOISE)) | self.at_pole
        width = np.where(self.constant, np.inf, np.maximum(rms(slopes), noise))
        self.slopes, self.noise = slopes / width[..., None], noise / width
        self.scale = np.where(self.constant, 1, rms(slopes) * arc_lengths * self.gain[..., None])
        share = np.where(slope_error > 0, _NUMERICAL_SHARE, 1)
        self.rounding = (share * (self.phase_error + (rounding / width).max(axis=-1))).max(axis=-1)
        self.slope_error = _NUMERICAL_SHARE * (numerical / width).max(axis=(-2, -1))

        rotation = np.exp(1j * phases)[..., None]
        derivatives = self.slopes * rotation[..., None]
        *batch, d, unknowns, rows = derivatives.shape
        derivatives = derivatives.reshape(*batch, d * unknowns, rows)
        self.arguments = [(beside((self.unit * rotation).mT, derivatives.mT), 2)]

    def columns(self, rows: slice, *arguments: Array) -> Array:
        return arguments[0][..., rows, :].copy()

    def blind_spots(self) -> BlindSpots:
        """An unknown may change nothing, or several may change the response in the same way."""
        count, rows = self.slopes.shape[-2:]
        pins = self.constant[..., None] * np.eye(count)
        columns = stack_rows(real_rows(self.slopes.mT) / rows**0.5, pins)
        _, strengths, ways = np.linalg.svd(columns, full_matrices=False)
        mixtures = ways * (strengths <= 4 * self.noise.sum(axis=-1, keepdims=True))[..., None]
        mixtures = mixtures * (np.abs(mixtures).max(axis=-2, keepdims=True) > 1e-6)

        mixed = one_mixture(" and ".join(dict.fromkeys(self.names)))
        reasons = np.where(mixtures.any(axis=-2), np.array(mixed, object), "")
        reasons = np.where(
            self.constant, np.array(list(map(no_change, self.names)), object), reasons
        )
        reasons = np.where(self.at_pole, AT_POLE, reasons)
        reasons = np.where(self.gain[..., None] == 0, UNSEEN, reasons)
        changes = qr_triangle(stack_rows(pins, mixtures))
        if self.unmeasured is not None and (unknown := self.unmeasured != "").any():
            # Such a source still disturbs the others, and by how much is not known either.
            first = np.take_along_axis(self.unmeasured, unknown.argmax(axis=-1)[..., None], axis=-1)
            reasons = np.where(first[..., None] != "", first[..., None], reasons)
            changes = np.where(first[..., None, None] != "", np.eye(count), changes)
        return BlindSpots(reasons, np.asarray(changes))

    def steering_form(self) -> SteeringForm:
        """All of the response counts as amplitude, and every row as a sensor of its own."""
        d, rows = self.unit.shape
        # The first of the strongest sensors, so that rounding does not choose between equals.
        sizes = np.abs(self.unit)
        strongest = self.unit[np.arange(d), (sizes >= 0.987 * sizes.max(axis=1)[:, None]).argmax(1)]
        return SteeringForm(
            np.zeros((rows, 1)),
            np.zeros((d, 1)),
            self.phases,
            position_slack=np.zeros(1),
            mu_slack=np.zeros((d, 1)),
            directions=self.points / np.pi,
            amplitudes=self.unit.T / np.where(self.gain > 0, strongest, 1),
            amplitude_slack=spread_over((rows,), 4 * self.phase_error, 1),
            normals=np.arange(rows)[:, None],
            seen=self.seen.T,
        )
