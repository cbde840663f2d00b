"""Values over one or two dimensions."""

from dataclasses import dataclass

from ...checks import Array
from ...state.parameters import Parameter


@dataclass(frozen=True)
class Map:
    axes: list[Array]
    values: Array  # at the i-th value of the first axis and the j-th of the second


@dataclass(frozen=True)
class SliderMap(Map):
    x: Parameter
    y: Parameter
    current: tuple[float, float]


@dataclass(frozen=True)
class Probe(Map):
    """The RMSE of one source, if it were moved to each direction."""

    noun: str  # what the RMSE is of


@dataclass(frozen=True)
class BeamPattern(Map):
    """Powers relative to the main lobe."""

    resolved: bool


@dataclass(frozen=True)
class SensorWorth(Map):
    """In per cent of the RMSE: what a new sensor saves at each point, and what each loss costs."""

    losses: Array
