"""The response f(n·u) exp(jπ k·u) of sensors that have a pattern."""

from functools import partial
from typing import NamedTuple

import flint
import numpy as np

from ..batching import in_chunks, spread_over
from ..checks import EPS, Array
from ..model.directions import GRAZING, DirectionScenario
from ..model.patterns import Cosine, Pattern
from ..multiprecision import each, exact, product, scaled
from .direction_response import DirectionResponse, beside
from .response import BlindSpots, Exponent
from .structure import coinciding

# A sensor adds nothing below the first amplitude, and a source is not seen below the second.
FAINTEST_SENSOR, FAINTEST_SOURCE = 1e-250, 1e-100
# A steep pattern magnifies rounding without limit. Past this it is no ground to call an angle
# blind or two sources alike, and more digits decide.
LARGEST_SLACK = 1e-12
UNSEEN = "no sensor sees the source"
ANGLES = np.array(["azimuth", "elevation"], object)
MIXTURE = "the sensors that see the source give only one mixture of azimuth and elevation"


class Strongest(NamedTuple):
    """The sensor that sees each source best."""

    normal: Array  # (..., d, 3)
    offset: Array  # (..., d, 3)


class Survey(NamedTuple):
    """How the sensors together see each source. A last axis of 2 is azimuth and elevation."""

    normal: Array  # as in `Strongest`
    offset: Array
    peak: Array  # (..., d): the strongest sensor's f, or 0 if the source is not seen
    level: Array  # (..., d): the RMS of f/peak, or 1
    centre: Array  # (..., d, 2): the share of each derivative that lies along the steering vector
    width: Array  # (..., d, 2): the RMS of the rest, over that of f
    unseen: Array  # (..., d, 2): whether that is zero, to the rounding of the inputs
    parallel: Array  # (..., d): ±1 if the two derivatives are parallel, else 0
    witnesses: Array  # (..., d): the number of sensors that see the source
    alike: Array  # (..., d): whether all sensors see it, and face the same way
    rounding: Array  # (..., d, 2)


class PatternResponse(DirectionResponse):
    """A `Response` with each steering vector divided by its RMS amplitude, the `gain`.

    A derivative is the steering vector times ∂ ln a, taken relative to the strongest sensor.
    Sensors that face the same way then cancel exactly, however steep their pattern is there.
    """

    def __init__(self, scenario: DirectionScenario, pattern: Pattern) -> None:
        super().__init__(scenario)
        self.pattern, self.normals, sight = pattern, scenario.normals, self.sight
        self.rows_per_sensor = scenario.sensors // scenario.positions.shape[-2]
        geometry = [(self.normals, 2), (sight.offsets, 2), (sight.frame, 3)]
        slacks = [(sight.angle_slack, 1), (sight.position_slack, 1)]
        elements = 16 * scenario.positions.shape[-2] * scenario.sources
        self.survey = survey = Survey(
            *in_chunks(partial(_survey, pattern), geometry + slacks, elements)
        )
        self.gain = survey.peak * survey.level
        self.unseen = survey.unseen.copy()
        self.unseen[..., 0] |= sight.at_pole
        count = len(scenario.angles)
        scale = survey.width.copy()
        scale[..., 0] *= sight.cos_elevation
        scale = beside(np.where(self.unseen, 1, scale)[..., self.angles], self.scale[..., count:])
        self.scale = scale * np.where(self.gain > 0, self.gain, 1)[..., None]
        width = np.where(self.unseen, np.inf, survey.width)[..., self.angles]
        self.width = beside(width / np.pi, self.width[..., count:])
        own = np.where(self.unseen, 0, survey.rounding)[..., self.angles].max(axis=(-2, -1))
        self.rounding = self.phase_rounding + own
        level = np.where(survey.peak > 0, survey.level, np.inf)
        self.ingredients += [*geometry, (survey.normal, 2), (survey.offset, 2), (level, 1)]
        self.ingredients += [(survey.centre[..., self.angles], 2), (width, 2)]

    def columns(self, rows: slice, *ingredients: Array) -> Array:
        *isotropic, normals, offsets, frame, normal, offset, level, centre, width = ingredients
        d, count = width.shape[-2:]
        plain = super().columns(rows, *isotropic)
        sensors = np.arange(*rows.indices(self.scenario.sensors)) // self.rows_per_sensor
        block, within = slice(sensors[0], sensors[-1] + 1), sensors - sensors[0]
        view = _view(
            self.pattern,
            normals[..., block, :],
            offsets[..., block, :],
            frame,
            Strongest(normal, offset),
        )
        amplitude = (view.amplitude / level[..., None])[..., within].mT
        rates = (view.rates[..., self.angles, :] - centre[..., None]) / width[..., None]
        b = plain[..., :d] * amplitude
        further = plain[..., d:].reshape(*plain.shape[:-1], d, self.scenario.modes)[..., count:]
        slopes = beside(
            b[..., None] * np.moveaxis(rates[..., within], -1, -3), further * amplitude[..., None]
        )
        return beside(b, slopes.reshape(*slopes.shape[:-2], d * self.scenario.modes))

    def blind_spots(self) -> BlindSpots:
        dark = self.survey.peak == 0
        blind = super().blind_spots()
        return BlindSpots(
            np.where(dark[..., None], UNSEEN, blind.reasons),
            np.where(dark[..., None, None], np.eye(self.scenario.modes), blind.changes),
        )

    def blind_angles(self) -> BlindSpots:
        survey, unseen = self.survey, self.unseen[..., self.angles]
        names, count = ANGLES[self.angles], unseen.shape[-1]
        changes = unseen[..., None] * np.eye(count)
        reasons = np.where(
            survey.witnesses[..., None] == 1,
            "only one sensor sees the source, which gives no " + names,
            "the sensors that see the source respond alike to a small change of " + names,
        )
        reasons = np.where(unseen, reasons, "")
        if count == 2:
            parallel = np.where(unseen.any(axis=-1), 0, survey.parallel)
            changes[..., 0, 0] += np.abs(parallel)
            changes[..., 0, 1] -= parallel
            reasons = np.where(parallel[..., None] != 0, MIXTURE, reasons)
        if (reasons != "").any():
            # Where the pattern plays no part, the shape of the array says it better.
            plain = super().blind_angles().reasons
            geometric = survey.alike[..., None] | self.sight.at_pole[..., None] & (
                names == "azimuth"
            )
            reasons = np.where(geometric & (reasons != "") & (plain != ""), plain, reasons)
        return BlindSpots(reasons, changes)

    def exponent(self) -> Exponent:
        view = self._own_view()
        seen = (view.amplitude * (self.survey.peak > 0)[:, None]).T
        slack = np.minimum(view.amplitude_error * self.sight.angle_slack[:, None], LARGEST_SLACK).T
        amplitudes, slack, normals = (
            part.repeat(self.rows_per_sensor, axis=0) for part in (seen, slack, self.normals)
        )
        return (
            super()
            .exponent()
            ._replace(amplitudes=amplitudes, amplitude_slack=slack, normals=normals)
        )

    def exact_columns(self) -> Array:
        point, count = self.scenario, len(self.scenario.angles)
        d, frame = point.sources, self.exact_frames()
        normals = exact(self.normals)
        lengths = each(lambda x, y, z: np.sqrt(x * x + y * y + z * z), *normals.T, cost=4)
        normals = each(np.divide, normals, lengths[:, None])
        shares = product(normals, frame.reshape(-1, 3).T).reshape(-1, d, 3)
        seen = (self._own_view().amplitude.T > 0) & (self.gain > 0)
        if isinstance(self.pattern, Cosine):
            base, power = shares[..., 0], flint.acb(self.pattern.q)
            amplitude = each(np.power, np.where(seen, base, exact(1)), power, cost=16)
        else:
            base, power = each(np.add, shares[..., 0], 1), flint.acb(1)
            amplitude = scaled(base, 0.5)
        turning, divisor = shares[..., 1:][..., self.angles], np.where(seen, base, 1)[..., None]
        rates = each(np.divide, turning, divisor, cost=2)
        rates = scaled(rates, exact(1 / self.width[:, :count]) * power / flint.acb.pi())
        amplitude = scaled(amplitude, exact(seen / np.where(self.gain > 0, self.gain, 1)))
        # Rounding must not part coinciding sources.
        for source, twin in enumerate(coinciding(self.exponent()).argmax(axis=1)):
            if twin != source:
                best = np.abs(self._own_view().amplitude[twin]).argmax()
                ratio = amplitude[best, source] / amplitude[best, twin]
                amplitude[:, source] = scaled(amplitude[:, twin], ratio)
        amplitude, rates = (
            part.repeat(self.rows_per_sensor, axis=0) for part in (amplitude, rates)
        )
        plain = super().exact_columns()
        slopes = plain[:, d:].reshape(point.sensors, d, -1)
        angular = slopes[..., :count]
        angular[...] = each(lambda own, b, rate: own + b * rate, angular, plain[:, :d, None], rates)
        derivatives = scaled(slopes, amplitude[..., None]).reshape(point.sensors, -1)
        return np.hstack([scaled(plain[:, :d], amplitude), derivatives])

    def _own_view(self) -> "View":
        strongest = Strongest(self.survey.normal, self.survey.offset)
        return _view(self.pattern, self.normals, self.sight.offsets, self.sight.frame, strongest)


class View(NamedTuple):
    """Each sensor against the strongest. Errors are per unit of error in a cosine."""

    amplitude: Array  # (..., d, M): f over the strongest sensor's
    rates: Array  # (..., d, 2, M): ∂ ln a along each unit tangent, less the strongest sensor's
    amplitude_error: Array  # (..., d, M), relative
    rate_error: Array  # (..., d, M), of the real parts
    peak: Array  # (..., d): the strongest sensor's f
    peak_error: Array  # (..., d), relative


def _logarithmic(pattern: Pattern, shares: Array) -> tuple[Array, Array, Array, Array]:
    """From n·u and n·t (..., 3, M): f, ∂ ln f along each t, and the errors of ln f and of those."""
    cosines = shares[..., 0, :]
    edge = 0 if isinstance(pattern, Cosine) else -1
    amplitude = pattern.amplitude(cosines)
    seen = (cosines > edge + GRAZING) & (amplitude > FAINTEST_SENSOR)
    steepness = np.where(seen, pattern.slope(cosines), 0) / np.where(seen, amplitude, 1)
    curvature = steepness / np.where(seen, cosines - edge, 1)
    rates = steepness[..., None, :] * shares[..., 1:, :]
    return amplitude * seen, rates, steepness, steepness + curvature


def _view(
    pattern: Pattern, normals: Array, offsets: Array, frame: Array, strongest: Strongest
) -> View:
    normals, offsets = normals.mT[..., None, :, :], offsets.mT[..., None, :, :]
    amplitude, rates, error, rate_error = _logarithmic(pattern, frame @ normals)
    peak, own_rates, own_error, own_rate_error = _logarithmic(
        pattern, frame @ strongest.normal[..., None]
    )
    differs = (normals != strongest.normal[..., None]).any(axis=-2)
    delays = np.pi * frame[..., 1:, :] @ (offsets - strongest.offset[..., None])
    return View(
        np.where(differs, amplitude / np.where(peak > 0, peak, 1), peak > 0),
        differs[..., None, :] * (rates - own_rates) + 1j * delays,
        differs * (error + own_error),
        differs * (rate_error + own_rate_error),
        peak[..., 0],
        own_error[..., 0],
    )


def _survey(
    pattern: Pattern,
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
    view = _view(pattern, normals, offsets, frame, strongest)
    seen = view.peak > FAINTEST_SOURCE
    level = np.where(seen, _rms(view.amplitude), 1)
    amplitude = view.amplitude * (seen / level)[..., None]
    centre = (amplitude[..., None, :] ** 2 * view.rates).mean(axis=-1)
    slopes = amplitude[..., None, :] * (view.rates - centre[..., None])
    width = _rms(slopes)

    # The strongest sensor is the reference, so it has no error.
    others = amplitude * (np.arange(amplitude.shape[-1]) != best)
    cosine_error = angle_slack[..., None]
    reach = np.abs(offsets).max(axis=(-2, -1))[..., None, None]
    delay_error = 2 * np.pi * cosine_error * reach
    rate_error = cosine_error * view.rate_error
    slack = np.minimum(rate_error, LARGEST_SLACK) + delay_error + np.pi * position_slack[..., None]
    least_width = 2 * _rms(others * slack)[..., None]
    unseen = width <= least_width
    divisor = np.where(unseen, np.inf, width)
    first, second = np.moveaxis(slopes / divisor[..., None], -2, 0)
    overlap = (first.conj() * second).real.mean(axis=-1)
    apart = _rms(second - overlap[..., None] * first)
    parallel = np.sign(overlap) * (apart <= 4 * EPS + (least_width / divisor).sum(axis=-1))

    amplitude_error = cosine_error * view.amplitude_error
    rounding = (
        (_rms(amplitude * amplitude_error) + angle_slack * view.peak_error)[..., None]
        + _rms(others * (rate_error + delay_error))[..., None] / divisor
        + _rms(slopes * amplitude_error[..., None, :]) / divisor
    )
    alike = ((view.amplitude == 1) & (view.rates.real == 0).all(axis=-2)).all(axis=-1)
    witnesses = np.count_nonzero(amplitude, axis=-1)
    peak = view.peak * seen
    return *strongest, peak, level, centre, width, unseen, parallel, witnesses, alike, rounding


def _rms(values: Array) -> Array:
    return np.asarray(np.sqrt(np.vecdot(values, values).real / values.shape[-1]))
