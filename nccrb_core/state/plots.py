"""Settings that the two-source page and the editor have in common."""

from collections.abc import Mapping
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, StrictBool, StrictFloat, model_validator

from ..bounds.kinds import DETERMINISTIC, STOCHASTIC, Kind
from ..estimation.registry import ESTIMATORS
from ..model.symbols import SYMBOLS
from . import parameters as p
from .framing import Framing
from .model import Model, at_most, one_of

AngleUnit = Literal["rad", "deg"]
MAX_MEMBERS = 6


class SimulationSettings(Model):
    estimators: Annotated[
        tuple[Annotated[str, one_of(ESTIMATORS)], ...], Field(max_length=len(ESTIMATORS))
    ] = ("esprit", "nc_esprit")
    trials: Annotated[int, p.TRIALS] = 300
    symbols: Annotated[str, one_of(SYMBOLS)] = "gaussian"
    seed: Annotated[int, p.SEED] = 0
    drift: Annotated[float, p.DRIFT] = 0

    @property
    def spectra(self) -> list[Kind]:
        """The kinds of MUSIC that are chosen."""
        chosen = (each for name, each in ESTIMATORS.items() if name in self.estimators)
        return [each.kind for each in chosen if each.method == "music"]


class Target(Model):
    """The page's unit says which of the two counts."""

    rad: Annotated[float, p.TARGETS["rad"]] = 0.005
    deg: Annotated[float, p.TARGETS["deg"]] = 0.1


class Family(Model):
    """One curve for each value of a second parameter."""

    parameter: str
    values: Annotated[tuple[StrictFloat, ...], at_most(MAX_MEMBERS, "values")]


class Plots(Model):
    AXES: ClassVar[Mapping[str, p.Parameter]]

    view: str
    axis: str
    unit: AngleUnit
    target: Target = Target()
    stochastic: StrictBool = False
    simulation: SimulationSettings = SimulationSettings()
    family: Family | None = None
    framing: Framing = Framing()

    @model_validator(mode="after")
    def _family_in_range(self) -> Self:
        if self.family:
            if self.family.parameter not in self.AXES:
                raise ValueError(f"a family varies one of {', '.join(self.AXES)}")
            for value in self.family.values:
                self.AXES[self.family.parameter].check(value)
        return self

    @property
    def axes(self) -> Mapping[str, p.Parameter]:
        """Those of `AXES` that apply to this state, named in its terms."""
        return self.AXES

    @property
    def shown_axis(self) -> str:
        return self.axis

    def target_in(self, unit: AngleUnit) -> float:
        return self.target.rad if unit == "rad" else self.target.deg

    @property
    def shows_closed_forms(self) -> bool:
        return False

    @property
    def kinds(self) -> tuple[Kind, ...]:
        return DETERMINISTIC + STOCHASTIC if self.stochastic else DETERMINISTIC
