"""Settings that the two-source page and the editor have in common."""

from typing import Annotated, Literal

from pydantic import Field, StrictBool

from ..bounds.kinds import DETERMINISTIC, STOCHASTIC, Kind
from ..estimation.registry import ESTIMATORS
from ..estimation.symbols import SYMBOLS
from . import parameters as p
from .model import Model, one_of

AngleUnit = Literal["rad", "deg"]


class SimulationSettings(Model):
    estimators: Annotated[
        tuple[Annotated[str, one_of(ESTIMATORS)], ...], Field(max_length=len(ESTIMATORS))
    ] = ("esprit", "nc_esprit")
    trials: Annotated[int, p.TRIALS] = 300
    symbols: Annotated[str, one_of(SYMBOLS)] = "gaussian"
    seed: Annotated[int, p.SEED] = 0


class Target(Model):
    """The page's unit says which of the two counts."""

    rad: Annotated[float, p.TARGETS["rad"]] = 0.005
    deg: Annotated[float, p.TARGETS["deg"]] = 0.1


class Plots(Model):
    view: str
    unit: AngleUnit
    target: Target = Target()
    stochastic: StrictBool = False
    simulation: SimulationSettings = SimulationSettings()

    @property
    def target_rmse(self) -> float:
        return self.target.rad if self.unit == "rad" else self.target.deg

    @property
    def kinds(self) -> tuple[Kind, ...]:
        return DETERMINISTIC + STOCHASTIC if self.stochastic else DETERMINISTIC
