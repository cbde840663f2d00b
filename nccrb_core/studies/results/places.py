"""What near sources, a floor and a band add to a design's results."""

from dataclasses import dataclass

from ...bounds.kinds import Kind
from ...checks import Array
from ...state.parameters import Parameter
from .maps import Map


@dataclass(frozen=True)
class Places:
    """Near sources beside the array. Lengths are in the design's unit and axes."""

    points: Array  # (d, 3)
    covariances: dict[Kind, Array]  # (d, 3, 3); not finite for a source whose bound is not


@dataclass(frozen=True)
class Ranging:
    """The error in one source's distance, as all sources move in and out together."""

    axis: Parameter
    values: Array  # of source 1's distance
    rmse: dict[Kind, Array]
    current: float
    share: float  # ranging counts as working while the error is below this share of the distance
    limits: dict[Kind, float]  # where it stops; inf or 0 if that is beyond the values


@dataclass(frozen=True)
class FloorErrors:
    """The CRB of one source as a length, were it moved over the floor while the others stay."""

    map: Map
    line: Map  # from under the array, through the source's place
    offset: float  # of that place along the line


@dataclass(frozen=True)
class OverFrequency:
    """The array at each single frequency, with the design's own SNR and snapshots."""

    frequencies: Array  # in Hz
    rmse: Array  # of the CRB, in degrees
    reasons: Array
    whole: float  # that of the whole band
    noun: str
    lobe_frequencies: Array
    lobes: Array  # the highest one's level; 0 if there is none
    is_complete: bool


@dataclass(frozen=True)
class Ignoring:
    """What maximum likelihood gets if it ignores one part of the model, in degrees."""

    topic: str  # "patterns" or "distance"
    rmse: float = float("nan")  # NaN also if the noise is too strong for a first-order result
    bias: float = float("nan")
    bound: float = float("nan")  # the CRB that it is held against
    reason: str = ""  # why there are no numbers
    curve: tuple[str, Array, Array] | None = None  # an axis, its values, and the RMSE there
