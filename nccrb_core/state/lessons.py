"""Each lesson's one slider, and the state of the explorer or editor that the lesson stands for."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Annotated, Any

import numpy as np
from pydantic import Field, field_validator

from ..geometry.generators import line
from . import parameters as p
from .editor import OPENING_DESIGN, Editor
from .explorer import OPENING_PAIR, Explorer
from .model import Model, one_of
from .plots import SimulationSettings

QUARTER_TURN = math.pi / 2
TABLE_SOURCES = np.linspace(-2, 2, 8)


@dataclass(frozen=True)
class Preset:
    knob: p.Parameter
    opening: float
    state: Callable[[float], Explorer | Editor]


def _pair(
    knob: p.Parameter, opening: float, axis: str, plots: dict[str, Any] | None = None, **fixed: Any
) -> Preset:
    def state(value: float) -> Explorer:
        pair = OPENING_PAIR.changed(**fixed, **{knob.name: value})
        return Explorer(pair=pair, axis=axis, closed_forms=False).changed(**plots or {})

    return Preset(knob, opening, state)


def _line(sensors: float, mu: list[float], phases: list[float], **fields: Any) -> Editor:
    design = OPENING_DESIGN.changed(
        positions=line(int(sensors), 1).tolist(),
        mu=[[value] for value in mu],
        phases=phases,
        powers=[0] * len(mu),
        **{"correlation": 0, "snapshots": 20} | fields,
    )
    return Editor(design=design, unit="rad")


def _groups(offset: float) -> Editor:
    within = np.kron(np.eye(2), [[1, 0.5], [0.5, 1]]).tolist()
    return _line(8, [-0.6, 0.4, -0.6 + offset, 0.4 + offset], [0, 0, 90, 90], correlation=within)


def crowded_line(sensors: float, sources: int) -> Editor:
    """Sources all round the circle of μ, with phases from the golden ratio."""
    mu = (2 * np.pi * ((np.arange(sources) + 0.5) / sources - 0.5)).tolist()
    return _line(sensors, mu, [round(68.75 * source % 180, 2) for source in range(sources)])


def _table(draw: float) -> Editor:
    phases = np.random.default_rng(int(draw)).integers(0, 180, 6).tolist()
    return _line(4, TABLE_SOURCES[:6].tolist(), phases)


def _grid(correlation: float) -> Editor:
    design = OPENING_DESIGN.changed(
        mu=[[0.25, 0.25], [0.5, 0.5], [0.75, 0.75]],
        phases=[0, 45, 90],
        correlation=correlation,
        snapshots=20,
        snr=30,
    )
    names = ("esprit", "unitary_esprit", "nc_esprit", "nc_unitary_esprit")
    settings = SimulationSettings(estimators=names, trials=1000)
    return Editor(design=design, unit="rad", stochastic=True, view="simulate", simulation=settings)


def _knob(parameter: p.Parameter, low: float, high: float) -> p.Parameter:
    return replace(parameter, low=low, high=high)


_LIKELIHOOD = {
    "view": "simulate",
    "simulation": SimulationSettings(estimators=("ml", "nc_ml"), trials=200),
}
_OFFSET = p.Parameter("offset", "", "Offset of the second group", "rad", 0.01, 0.5, log=True)
_DRAW = p.Parameter("draw", "", "Random draw", "", 1, 50, 1, integer=True)
PRESETS = {
    "signals": _pair(p.PHASE, math.pi / 3, "phase"),
    "no_gain": _pair(p.PHASE, math.pi / 4, "correlation"),
    "decoupling": _pair(p.PHASE, QUARTER_TURN, "separation", correlation=0),
    "groups": Preset(_OFFSET, 0.1, _groups),
    "limit": _pair(p.CORRELATION, 0.8, "separation"),
    "reference": _pair(_knob(p.SEPARATION, 0.01, 1), 0.1, "reference", phase=0, reference="first"),
    "coherent": _pair(
        _knob(p.SEPARATION, 0.01, 1), 0.1, "phase", correlation=1, phase=QUARTER_TURN
    ),
    "capacity": Preset(_knob(p.SENSORS, 2, 8), 4, lambda m: crowded_line(m, 2 * int(m) - 2)),
    "snr_experiment": Preset(_knob(p.CORRELATION, 0, 0.99), 0.9, _grid),
    "sensors_experiment": _pair(
        _knob(p.SEPARATION, 0.01, 0.3),
        0.1,
        "sensors",
        {"closed_forms": True},
        correlation=0.8,
        reference="first",
        snapshots=10,
        power_ratio=10 * math.log10(3),
        snr=-10 * math.log10(0.032),
    ),
    "gain_experiment": _pair(
        _knob(p.SENSORS, 3, 64),
        15,
        "separation",
        {"closed_forms": True},
        correlation=0,
        phase=QUARTER_TURN,
        separation=0.01,
    ),
    "table": Preset(_DRAW, 1, _table),
    "threshold": _pair(_knob(p.SNAPSHOTS, 5, 200), 20, "snr", _LIKELIHOOD, separation=0.5, snr=-5),
}


class Lessons(Model):
    lesson: Annotated[str, one_of(PRESETS)] = "signals"
    values: dict[Annotated[str, one_of(PRESETS)], Any] = Field(default={}, validate_default=True)

    @field_validator("values")
    @classmethod
    def _completed(cls, values: dict[str, Any]) -> dict[str, float]:
        return {
            name: each.knob.check(values.get(name, each.opening)) for name, each in PRESETS.items()
        }

    @property
    def value(self) -> float:
        return float(self.values[self.lesson])

    @property
    def state(self) -> Explorer | Editor:
        return PRESETS[self.lesson].state(self.value)
