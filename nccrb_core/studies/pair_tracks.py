"""The values at which the two-source case is sampled along a slider, and the sliders' sparklines.

Every step of a slider comes through here. So each result is cached, with only those settings in
its key on which it depends.
"""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np

from ..bounds.kinds import DETERMINISTIC
from ..bounds.pair import Moments, moments
from ..checks import Array
from ..state.explorer import PairSettings
from ..state.parameters import PAIR_PARAMETERS, Parameter
from .results.curves import Sparklines
from .two_sources import Case

SPARKLINE_POINTS = 40
# The other sliders scale both bounds alike, which does not change a sparkline's shape.
SHAPING = ("sensors", "separation", "phase", "correlation", "reference")
_NEUTRAL = {"snr": 0.0, "snapshots": 1.0, "power_ratio": 0.0}


def sweep_values(here: Case, parameter: Parameter, points: int) -> Array:
    """One parameter over its range: about `points` values, more where needed, and its own."""
    values, own = _track(here, parameter, points), float(getattr(here, parameter.name))
    at = int(values.searchsorted(own))
    if not parameter.low <= own <= parameter.high or (at < len(values) and values[at] == own):
        return values
    return np.concatenate([values[:at], [own], values[at:]])


def swept_case(settings: PairSettings, axis: str, values: Array) -> Case:
    """The case at the values of `sweep_values`.

    A step of the Δμ slider changes only one value of a sweep along Δμ: the slider's own. Asking
    for that value's moments separately lets all the others come from the cache of `moments`.
    """
    case = Case.of(settings, **{axis: values})
    if axis != "separation" or len(values) < 2:
        return case
    at = int(values.searchsorted(settings.separation))
    if at == len(values) or values[at] != settings.separation:
        return case
    others = np.array(moments(case.sensors, np.concatenate([values[:at], values[at + 1 :]])))
    own = np.array(moments(case.sensors, values[at]))[:, None]
    known = Moments(*np.concatenate([others[:, :at], own, others[:, at:]], axis=1))
    return replace(case, known_moments=known)


def _track(here: Case, parameter: Parameter, points: int) -> Array:
    """Settings that do not matter along this parameter are passed as 0, to share the cache."""
    name = parameter.name
    m, step, phase, delta = map(float, (here.sensors, here.separation, here.phase, here.reference))
    if name == "separation":
        return _values(parameter, points, m, 0, phase if delta else 0, delta)
    if name == "phase":
        return _values(parameter, points, m, step, delta * step, 1)
    if name == "reference":
        return _values(parameter, points, m, step, phase, step)
    return _values(parameter, points, 0, 0, 0, 0)


@lru_cache(maxsize=1024)
def _values(
    parameter: Parameter, points: int, sensors: float, separation: float, start: float, slope: float
) -> Array:
    """The effective phase along this parameter is start + slope·x."""
    name = parameter.name
    parts = [parameter.grid(128 if name == "sensors" else points)]
    if name == "correlation":
        nearly_one = 1 - 0.1 * 1e-10 ** np.linspace(0, 1, points // 5)
        parts += [nearly_one, -nearly_one]
    elif name == "separation":
        # The sidelobes make the bounds ripple with a period of 2π/M.
        count = int(sensors) * points // 50
        parts.append(np.arange(1, count) * np.pi / count)
    if abs(slope) >= 1e-9:
        parts.append(_around_alignments(parameter, points, sensors, separation, start, slope))
    values = np.concatenate(parts)
    values.sort()
    values = values[
        values.searchsorted(parameter.low) : values.searchsorted(parameter.high, "right")
    ]
    values = np.concatenate([values[:1], values[1:][values[1:] != values[:-1]]])
    values.flags.writeable = False
    return values


def _around_alignments(
    parameter: Parameter, points: int, sensors: float, separation: float, start: float, slope: float
) -> Array:
    """Values that lie densely wherever the effective phase is a multiple of π.

    The bounds peak there, over a width of about M·Δμ/10. `separation` is 0 if Δμ is the axis.
    """
    low, high = sorted((start + slope * end) / math.pi for end in (parameter.low, parameter.high))
    peaks = (np.arange(math.floor(low), math.ceil(high) + 1)[:, None] * math.pi - start) / slope
    fewest = points // (25 if separation else 40)  # along Δμ, many peaks share a few pixels
    count = int(min(max(1.5 * points / len(peaks), fewest), points / 6))
    width = sensors / 50 * (separation or np.maximum(peaks, parameter.low))
    nearest = np.minimum(width / (math.pi / 2), 1 / count)
    offsets = nearest ** _shares(count) * (math.pi / 2 / slope)
    return np.concatenate([peaks, peaks + offsets, peaks - offsets[..., 1:]], axis=None)


@lru_cache(maxsize=128)
def _shares(count: int) -> Array:
    return np.linspace(0, 1, count)


def along_every_slider(settings: PairSettings) -> Sparklines:
    return _sparklines(*(getattr(settings, name) for name in SHAPING))


@lru_cache(maxsize=256)
def _sparklines(*shaping: float | str) -> Sparklines:
    """All the sliders' curves are computed as one batch, whose last point is the case itself.

    The batch is a table with a row for each of the five SHAPING settings, then one for each moment.
    """
    first = shaping[-1] == "first"
    numbers = dict(zip(SHAPING, shaping, strict=True)) | _NEUTRAL
    if first:
        numbers["reference"] = (float(shaping[0]) - 1) / 2
    here = Case(**{name: np.float64(value) for name, value in numbers.items()})  # type: ignore[arg-type]
    tracks = [_track(here, PAIR_PARAMETERS[name], SPARKLINE_POINTS) for name in SHAPING]
    ends = np.cumsum([0, *map(len, tracks)]).tolist()
    own = [*(numbers[name] for name in SHAPING), *moments(here.sensors, here.separation)]
    table = np.array(own, float)[:, None].repeat(ends[-1] + 1, axis=1)
    for row, values in enumerate(tracks):
        table[row, ends[row] : ends[row + 1]] = values
    table[5:, : ends[1]] = moments(tracks[0], here.separation)
    table[5:, ends[1] : ends[2]] = moments(here.sensors, tracks[1])
    if first:
        table[4, : ends[1]] = (tracks[0] - 1) / 2
    sliders = dict(zip(SHAPING, table, strict=False))
    pair = replace(here, **sliders, known_moments=Moments(*table[5:])).pair
    traces = np.array([pair.trace(kind) for kind in DETERMINISTIC])
    scaled, factors = _scalings()
    along = dict(zip(SHAPING, tracks, strict=True)) | scaled
    return Sparklines(along, np.concatenate([traces[:, :-1], traces[:, -1:] * factors], axis=1))


@lru_cache(maxsize=1)
def _scalings() -> tuple[dict[str, Array], Array]:
    """Values of the sliders that only scale, and what they scale a variance by."""
    snr, snapshots = (PAIR_PARAMETERS[name].grid(2) for name in ("snr", "snapshots"))
    ratios = PAIR_PARAMETERS["power_ratio"].grid(25)
    imbalance = (2 + 10 ** (ratios / 10) + 10 ** (-ratios / 10)) / 4
    values = dict(zip(_NEUTRAL, (snr, snapshots, ratios), strict=True))
    return values, np.concatenate([10 ** (-snr / 10), 1 / snapshots, imbalance])
