"""Sampling in frequency or time beside space, and what it measures of a source."""

import math
from typing import Annotated, NamedTuple, Self

from pydantic import Field, model_validator

from . import parameters as p
from .model import Model, at_most, one_of

MODE_KINDS = ("frequency", "time", "other")
# A plain constraint, not a parameter: thousands of these are checked on every move of a drag.
Coordinate = Annotated[float, Field(strict=True, ge=p.COORDINATE.low, le=p.COORDINATE.high)]


class Measure(NamedTuple):
    kind: str
    noun: str
    unit: str
    title: str
    legs: int = 0  # for a range or a speed: 1 for a one-way path, 2 for an echo


MEASURES = {
    "delay": Measure("frequency", "delay", "ns", "Delay in ns"),
    "path": Measure("frequency", "range", "m", "Range in m, one way", 1),
    "range": Measure("frequency", "range", "m", "Range in m, of an echo", 2),
    "doppler": Measure("time", "Doppler", "Hz", "Doppler in Hz"),
    "approach": Measure("time", "speed", "m/s", "Speed in m/s, one way", 1),
    "speed": Measure("time", "speed", "m/s", "Speed in m/s, of an echo", 2),
}
# Between grid points 0 and 1: in Hz for subcarriers, and in ms for pulses.
STEPS = {"frequency": p.SUBCARRIER_SPACING, "time": p.PULSE_INTERVAL}


class Mode(Model):
    """A further sampling grid, which every sensor has. With no `measure`, its unknown is μ."""

    kind: Annotated[str, one_of(MODE_KINDS)]
    grid: Annotated[tuple[Coordinate, ...], at_most(p.MAX_SAMPLES, "samples")]
    measure: Annotated[str, one_of(MEASURES)] | None = None
    step: Annotated[float, Field(strict=True)] = 1

    @model_validator(mode="after")
    def _physical(self) -> Self:
        if self.measure:
            if MEASURES[self.measure].kind != self.kind:
                raise ValueError(f"a {self.kind} mode does not measure {self.measure}")
            STEPS[self.kind].check(self.step)
        return self

    def rate(self, carrier: float, speed: float) -> float:
        """μ for one unit of the measure: μ = −2π Δf τ, and μ = 2π T f_D."""
        if not self.measure:
            return 1
        legs = MEASURES[self.measure].legs
        if self.kind == "frequency":
            return -2 * math.pi * self.step * (legs / speed or 1e-9)
        return 2 * math.pi * self.step * 1e-3 * (legs * carrier / speed or 1)
