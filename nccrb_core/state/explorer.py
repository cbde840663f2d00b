"""The state of the two-source page."""

import math
from typing import Annotated, Literal, Self

from pydantic import StrictBool, model_validator

from . import parameters as p
from .hardware import ToleranceSettings
from .model import Model, either, one_of
from .plots import AngleUnit, Plots

PairParameter = Annotated[str, one_of(p.PAIR_PARAMETERS)]


class PairSettings(Model):
    """Two sources at μ = ∓Δμ/2 on a half-wavelength ULA."""

    sensors: Annotated[int, p.SENSORS]
    separation: Annotated[float, p.SEPARATION]
    phase: Annotated[float, p.PHASE]
    correlation: Annotated[float, p.CORRELATION]
    # "first" keeps the reference on the first sensor, whatever M is.
    reference: Annotated[
        float | Literal["first"], either(str, Literal["first"], Annotated[float, p.REFERENCE])
    ]
    snr: Annotated[float, p.SNR]
    snapshots: Annotated[int, p.SNAPSHOTS]
    power_ratio: Annotated[float, p.POWER_RATIO]
    tolerances: ToleranceSettings = ToleranceSettings()

    @model_validator(mode="after")
    def _small_errors(self) -> Self:
        self.tolerances.checked(1)
        return self

    @property
    def source_count(self) -> int:
        return 2

    @property
    def can_gain(self) -> bool:
        return True

    @property
    def has_unknown_phases(self) -> bool:
        return False

    @property
    def unit_symbol(self) -> str:
        """Of its lengths."""
        return "λ/2"


OPENING_PAIR = PairSettings(
    sensors=8,
    separation=0.1,
    phase=math.pi / 3,
    correlation=0.5,
    reference=0,
    snr=20,
    snapshots=20,
    power_ratio=0,
)


class MapSettings(Model):
    quantity: Literal["crb", "nc_crb", "gain"] = "gain"
    x: PairParameter = "separation"
    y: PairParameter = "phase"


class Explorer(Plots):
    AXES = p.PAIR_PARAMETERS

    pair: PairSettings
    pinned: PairSettings | None = None
    axis: PairParameter = "separation"
    unit: AngleUnit = "rad"
    closed_forms: StrictBool = True
    view: Literal["curves", "simulate", "map", "target", "tolerances"] = "curves"
    map: MapSettings = MapSettings()

    @property
    def setup(self) -> PairSettings:
        return self.pair

    @property
    def shows_closed_forms(self) -> bool:
        return self.closed_forms
