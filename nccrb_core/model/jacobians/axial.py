"""[B, D] of the response f(n·u) exp(jπ k·u), where f follows a power law."""

import math
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import flint
import numpy as np

from ...batching import FAINTEST, beside, in_chunks, rms, spread_over
from ...checks import EPS, Array
from ...multiprecision import each, exact, product, scaled
from ..patterns import GRAZING, PowerLaw
from .isotropic import DirectionJacobian, exact_frames
from .jacobian import ANGLE_NAMES, UNSEEN, BlindSpots, no_change, one_mixture
from .steering_form import SteeringForm

# A sensor with a smaller amplitude adds nothing.
FAINTEST_SENSOR = 1e-250
# A steep pattern magnifies rounding without limit. A slack is capped at this, so that it cannot
# by itself make an angle blind or two sources alike. Extended precision decides those cases.
LARGEST_SLACK = 1e-12


class Strongest(NamedTuple):
    """The sensor that sees each source best."""

    normal: Array  # (..., d, 3)
    offset: Array  # (..., d, 3)


class Reception(NamedTuple):
    """How the sensors together see each source. A last axis of 2 is azimuth and elevation."""

    normal: Array  # as in `Strongest`
    offset: Array
    peak: Array  # (..., d): the strongest sensor's f, or 0 if the source is not seen
    level: Array  # (..., d): the RMS of f/peak, or 1
    centre: Array  # (..., d, 2): the share of each derivative that lies along the steering vector
    width: Array  # (..., d, 2): the RMS of the rest, over that of f
    unseen: Array  # (..., d, 2): whether that is zero, to the rounding of the inputs
    parallel: Array  # (..., d): ±1 if the two derivatives are parallel, else 0
    receivers: Array  # (..., d): the number of sensors that see the source
    alike: Array  # (..., d): whether all sensors see it, and face the same way
    rounding: Array  # (..., d, 2)


class AxialJacobian(DirectionJacobian):
    """Each steering vector is divided by its RMS amplitude, the `gain`.

    A derivative is the steering vector times ∂ ln a, taken relative to the strongest sensor.
    Sensors that face the same way then cancel exactly, however steep their pattern is there.
    """

    def __init__(
        self,
        positions: Array,
        grids: tuple[Array, ...],
        estimated: list[int],
        parameters: Array,
        phases: Array,
        law: PowerLaw,
        normals: Array,
    ) -> None:
        super().__init__(positions, grids, estimated, parameters, phases)
        self.law, self.normals, aperture = law, normals, self.aperture
        self.rows_per_sensor = math.prod(map(len, grids))
        geometry = [(self.normals, 2), (aperture.offsets, 2), (aperture.frame, 3)]
        slacks = [(aperture.angle_slack, 1), (aperture.position_slack, 1)]
        elements = 16 * positions.shape[-2] * phases.shape[-1]
        self.reception = reception = Reception(
            *in_chunks(partial(_reception, law), geometry + slacks, elements)
        )
        self.gain = reception.peak * reception.level
        self.unseen = reception.unseen.copy()
        self.unseen[..., 0] |= aperture.at_pole
        count = self.angle_count
        scale = reception.width.copy()
        scale[..., 0] *= aperture.cos_elevation
        scale = beside(np.where(self.unseen, 1, scale)[..., self.angles], self.scale[..., count:])
        self.scale = scale * np.where(self.gain > 0, self.gain, 1)[..., None]
        width = np.where(self.unseen, np.inf, reception.width)[..., self.angles]
        self.width = beside(width / np.pi, self.width[..., count:])
        own = np.where(self.unseen, 0, reception.rounding)[..., self.angles].max(axis=(-2, -1))
        self.rounding = self.phase_rounding + own
        level = np.where(reception.peak > 0, reception.level, np.inf)
        self.arguments += [*geometry, (reception.normal, 2), (reception.offset, 2), (level, 1)]
        self.arguments += [(reception.centre[..., self.angles], 2), (width, 2)]

    def columns(self, rows: slice, *arguments: Array) -> Array:
        *isotropic, normals, offsets, frame, normal, offset, level, centre, width = arguments
        d, count = width.shape[-2:]
        plain = super().columns(rows, *isotropic)
        all_rows = self.positions.shape[-2] * self.rows_per_sensor
        sensors = np.arange(*rows.indices(all_rows)) // self.rows_per_sensor
        block, within = slice(sensors[0], sensors[-1] + 1), sensors - sensors[0]
        relative = _relative(
            self.law,
            normals[..., block, :],
            offsets[..., block, :],
            frame,
            Strongest(normal, offset),
        )
        amplitude = (relative.amplitude / level[..., None])[..., within].mT
        rates = (relative.rates[..., self.angles, :] - centre[..., None]) / width[..., None]
        b = plain[..., :d] * amplitude
        further = plain[..., d:].reshape(*plain.shape[:-1], d, self.unknowns)[..., count:]
        slopes = beside(
            b[..., None] * np.moveaxis(rates[..., within], -1, -3), further * amplitude[..., None]
        )
        return beside(b, slopes.reshape(*slopes.shape[:-2], d * self.unknowns))

    def blind_spots(self) -> BlindSpots:
        dark = self.reception.peak == 0
        blind = super().blind_spots()
        return BlindSpots(
            np.where(dark[..., None], UNSEEN, blind.reasons),
            np.where(dark[..., None, None], np.eye(self.unknowns), blind.changes),
        )

    def blind_angles(self) -> BlindSpots:
        reception, unseen = self.reception, self.unseen[..., self.angles]
        names, count = np.array(ANGLE_NAMES, object)[self.angles], unseen.shape[-1]
        changes = unseen[..., None] * np.eye(count)
        reasons = np.where(
            reception.receivers[..., None] == 1,
            "only one sensor sees the source, which gives no " + names,
            np.array(list(map(no_change, names)), object),
        )
        reasons = np.where(unseen, reasons, "")
        if count == 2:
            parallel = np.where(unseen.any(axis=-1), 0, reception.parallel)
            changes[..., 0, 0] += np.abs(parallel)
            changes[..., 0, 1] -= parallel
            reasons = np.where(parallel[..., None] != 0, one_mixture(" and ".join(names)), reasons)
        if (reasons != "").any():
            # Where the pattern plays no part, the shape of the array says it better.
            plain = super().blind_angles().reasons
            geometric = reception.alike[..., None] | self.aperture.at_pole[..., None] & (
                names == "azimuth"
            )
            reasons = np.where(geometric & (reasons != "") & (plain != ""), plain, reasons)
        return BlindSpots(reasons, changes)

    def steering_form(self) -> SteeringForm:
        relative = self._own_relative()
        seen = (relative.amplitude * (self.reception.peak > 0)[:, None]).T
        slack = np.minimum(
            relative.amplitude_error * self.aperture.angle_slack[:, None], LARGEST_SLACK
        ).T
        amplitudes, slack, normals = (
            part.repeat(self.rows_per_sensor, axis=0) for part in (seen, slack, self.normals)
        )
        form = replace(super().steering_form(), normals=normals, seen=amplitudes > 0)
        return replace(form, amplitudes=amplitudes, amplitude_slack=slack)

    def exact_columns(self) -> Array:
        count, d, frame = self.angle_count, len(self.phases), exact_frames(self.directions_deg)
        normals = exact(self.normals)
        lengths = each(lambda x, y, z: np.sqrt(x * x + y * y + z * z), *normals.T, cost=4)
        normals = each(np.divide, normals, lengths[:, None])
        shares = product(normals, frame.reshape(-1, 3).T).reshape(-1, d, 3)
        seen = (self._own_relative().amplitude.T > 0) & (self.gain > 0)
        edge, power = self.law.edge, flint.acb(self.law.q)
        base = np.where(seen, each(np.subtract, shares[..., 0], edge), exact(1))
        amplitude = each(np.power, scaled(base, 1 / (1 - edge)), power, cost=16)
        rates = each(np.divide, shares[..., 1:][..., self.angles], base[..., None], cost=2)
        rates = scaled(rates, exact(1 / self.width[:, :count]) * power / flint.acb.pi())
        amplitude = scaled(amplitude, exact(seen / np.where(self.gain > 0, self.gain, 1)))
        # Coinciding sources must stay exactly parallel.
        for source, original in enumerate(self.steering_form().coinciding.argmax(axis=1)):
            if original != source:
                best = np.abs(self._own_relative().amplitude[original]).argmax()
                ratio = amplitude[best, source] / amplitude[best, original]
                amplitude[:, source] = scaled(amplitude[:, original], ratio)
        amplitude, rates = (
            part.repeat(self.rows_per_sensor, axis=0) for part in (amplitude, rates)
        )
        plain = super().exact_columns()
        slopes = plain[:, d:].reshape(len(plain), d, -1)
        angular = slopes[..., :count]
        angular[...] = each(lambda own, b, rate: own + b * rate, angular, plain[:, :d, None], rates)
        derivatives = scaled(slopes, amplitude[..., None]).reshape(len(plain), -1)
        return np.hstack([scaled(plain[:, :d], amplitude), derivatives])

    def _own_relative(self) -> "Relative":
        strongest = Strongest(self.reception.normal, self.reception.offset)
        return _relative(
            self.law, self.normals, self.aperture.offsets, self.aperture.frame, strongest
        )


class Relative(NamedTuple):
    """Each sensor against the strongest. Errors are per unit of error in a cosine."""

    amplitude: Array  # (..., d, M): f over the strongest sensor's
    rates: Array  # (..., d, 2, M): ∂ ln a along each unit tangent, less the strongest sensor's
    amplitude_error: Array  # (..., d, M), relative
    rate_error: Array  # (..., d, M), of the real parts
    peak: Array  # (..., d): the strongest sensor's f
    peak_error: Array  # (..., d), relative


def _logarithmic(law: PowerLaw, shares: Array) -> tuple[Array, Array, Array, Array]:
    """From n·u and n·t (..., 3, M): f, ∂ ln f along each t, and the errors of ln f and of those."""
    cosines, edge = shares[..., 0, :], law.edge
    amplitude = law.amplitude(cosines)
    seen = (cosines > edge + GRAZING) & (amplitude > FAINTEST_SENSOR)
    steepness = np.where(seen, law.slope(cosines), 0) / np.where(seen, amplitude, 1)
    curvature = steepness / np.where(seen, cosines - edge, 1)
    rates = steepness[..., None, :] * shares[..., 1:, :]
    return amplitude * seen, rates, steepness, steepness + curvature


def _relative(
    law: PowerLaw, normals: Array, offsets: Array, frame: Array, strongest: Strongest
) -> Relative:
    normals, offsets = normals.mT[..., None, :, :], offsets.mT[..., None, :, :]
    amplitude, rates, error, rate_error = _logarithmic(law, frame @ normals)
    peak, own_rates, own_error, own_rate_error = _logarithmic(
        law, frame @ strongest.normal[..., None]
    )
    differs = (normals != strongest.normal[..., None]).any(axis=-2)
    delays = np.pi * frame[..., 1:, :] @ (offsets - strongest.offset[..., None])
    return Relative(
        np.where(differs, amplitude / np.where(peak > 0, peak, 1), peak > 0),
        differs[..., None, :] * (rates - own_rates) + 1j * delays,
        differs * (error + own_error),
        differs * (rate_error + own_rate_error),
        peak[..., 0],
        own_error[..., 0],
    )


def _reception(
    law: PowerLaw,
    normals: Array,
    offsets: Array,
    frame: Array,
    angle_slack: Array,
    position_slack: Array,
) -> tuple[Array, ...]:
    shape = np.broadcast_shapes(normals.shape[:-2], offsets.shape[:-2], frame.shape[:-3])
    best = spread_over(shape, (frame[..., 0, :] @ normals.mT).argmax(axis=-1), 1)[..., None]
    strongest = Strongest(
        *(np.take_along_axis(spread_over(shape, part, 2), best, -2) for part in (normals, offsets))
    )
    relative = _relative(law, normals, offsets, frame, strongest)
    seen = relative.peak > FAINTEST
    level = np.where(seen, rms(relative.amplitude), 1)
    amplitude = relative.amplitude * (seen / level)[..., None]
    centre = (amplitude[..., None, :] ** 2 * relative.rates).mean(axis=-1)
    slopes = amplitude[..., None, :] * (relative.rates - centre[..., None])
    width = rms(slopes)

    # The strongest sensor is the reference, so it has no error.
    others = amplitude * (np.arange(amplitude.shape[-1]) != best)
    cosine_error = angle_slack[..., None]
    reach = np.abs(offsets).max(axis=(-2, -1))[..., None, None]
    delay_error = 2 * np.pi * cosine_error * reach
    rate_error = cosine_error * relative.rate_error
    slack = np.minimum(rate_error, LARGEST_SLACK) + delay_error + np.pi * position_slack[..., None]
    least_width = 2 * rms(others * slack)[..., None]
    unseen = width <= least_width
    divisor = np.where(unseen, np.inf, width)
    first, second = np.moveaxis(slopes / divisor[..., None], -2, 0)
    overlap = (first.conj() * second).real.mean(axis=-1)
    apart = rms(second - overlap[..., None] * first)
    parallel = np.sign(overlap) * (apart <= 4 * EPS + (least_width / divisor).sum(axis=-1))

    amplitude_error = cosine_error * relative.amplitude_error
    rounding = (
        (rms(amplitude * amplitude_error) + angle_slack * relative.peak_error)[..., None]
        + rms(others * (rate_error + delay_error))[..., None] / divisor
        + rms(slopes * amplitude_error[..., None, :]) / divisor
    )
    alike = ((relative.amplitude == 1) & (relative.rates.real == 0).all(axis=-2)).all(axis=-1)
    receivers = np.count_nonzero(amplitude, axis=-1)
    peak = relative.peak * seen
    return *strongest, peak, level, centre, width, unseen, parallel, receivers, alike, rounding
