"""A design's bounds along one of the editor's axes."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..bounds.general import gain_of
from ..bounds.kinds import Kind
from ..checks import Array
from ..correlation import least_common_correlation
from ..errors import InputError
from ..state.design import Design
from ..state.parameters import DESIGN_AXES
from ..state.plots import AngleUnit
from .accuracy import HORIZON, Accuracy, Study, point_seconds

MOST_POINTS, SCALING_POINTS, LEAST_POINTS = 121, 41, 9
SWEEP_SECONDS = 2.0
# The deterministic bounds only scale along these.
SCALING_AXES = ("snr", "snapshots")


def varied(design: Design, axis: str, values: Array) -> dict[str, Any]:
    """The fields of the design that change along an axis, with the leading shape of `values`."""
    d, column = len(design.mu), values[..., None, None]
    if d == 1 and axis in ("correlation", "phase_spread", "separation"):
        raise InputError(f"{DESIGN_AXES[axis].title.lower()} takes at least two sources")
    if axis == "phase_spread":
        return {"phases": values[..., None] * np.arange(d) / (d - 1)}
    if axis == "scale":
        return {"positions": design.origin + (design.points - design.origin) * column}
    if axis == "separation":
        mu, nearest = np.array(design.mu), design.separations.min()
        if nearest < 1e-12:
            raise InputError("two sources coincide, so there is no separation to scale")
        return {"mu": mu.mean(axis=0) + (mu - mu.mean(axis=0)) * column / nearest}
    return {axis: values}


def moved_to(design: Design, axis: str, value: float) -> Design:
    fields = varied(design, axis, np.asarray(value))
    return design.changed(**{name: values.tolist() for name, values in fields.items()})


def current_value(design: Design, axis: str) -> float | None:
    """Where the design lies on an axis; None if it is off that axis."""
    if axis == "phase_spread":
        steps = np.diff(design.phases)
        value = (
            float(steps.sum()) if design.phases[0] == 0 and np.allclose(steps, steps[:1]) else None
        )
    elif axis == "separation":
        value = float(design.separations.min())
    else:
        value = 1.0 if axis == "scale" else getattr(design, axis)
    parameter = DESIGN_AXES[axis]
    on_axis = isinstance(value, float | int) and parameter.low <= value <= parameter.high
    return value if on_axis else None


def axis_values(design: Design, axis: str, count: int) -> Array:
    if axis == "correlation":  # closer towards the ends, where the bounds rise steeply
        least = least_common_correlation(len(design.mu))
        return np.asarray(least + (1 - least) * (1 - np.cos(np.linspace(0, np.pi, count))) / 2)
    return DESIGN_AXES[axis].grid(count)


def sweep_plan(design: Design, axis: str, kinds: tuple[Kind, ...]) -> tuple[int, float]:
    """How many points can be afforded, and what they cost."""
    if axis in SCALING_AXES and not any(kind.stochastic for kind in kinds):
        return SCALING_POINTS, point_seconds(design)
    each = point_seconds(design, axis in (*SCALING_AXES, "correlation")) * len(kinds) / 2
    count = int(min(SWEEP_SECONDS / each, MOST_POINTS))
    return count, point_seconds(design) + count * each


@dataclass(frozen=True)
class DesignSweep:
    values: Array
    bounds: dict[Kind, Accuracy]
    unit: AngleUnit

    @classmethod
    def of(cls, study: Study, axis: str, kinds: tuple[Kind, ...], unit: AngleUnit) -> "DesignSweep":
        design = study.design
        count, _ = sweep_plan(design, axis, kinds)
        if count < LEAST_POINTS:
            raise InputError("this scenario is too large for that sweep: try SNR or snapshots")
        values, here = axis_values(design, axis, count), current_value(design, axis)
        values = values if here is None else np.union1d(values, here)
        bounds = {}
        if axis in SCALING_AXES:
            gained = (
                10 ** ((values - design.snr) / 10) if axis == "snr" else values / design.snapshots
            )
            bounds = {kind: bound.scaled(1 / gained) for kind, bound in study.bounds.items()}
        if others := [kind for kind in kinds if kind not in bounds]:
            scenario = design.scenario(**varied(design, axis, values))
            bounds |= {kind: study.accuracy(scenario, kind) for kind in others}
        return cls(values, bounds, unit)

    @property
    def kinds(self) -> tuple[Kind, ...]:
        return tuple(self.bounds)

    @cached_property
    def kept(self) -> Array:
        """Terms that are infinite all along the axis are left out, so that the rest shows."""
        finite = np.isfinite(self.bounds[Kind.NC_CRB].terms(self.unit)).any(axis=0)
        return np.asarray(finite if finite.any() else ~finite)

    def rmse(self, kind: Kind) -> Array:
        return np.sqrt(self.bounds[kind].total(self.unit, self.kept))

    @property
    def gain(self) -> Array:
        return gain_of(self.rmse(Kind.CRB) ** 2, self.rmse(Kind.NC_CRB) ** 2)

    def reasons(self, kind: Kind) -> Array:
        named = np.where(self.kept, self.bounds[kind].reasons, "").reshape(len(self.values), -1)
        first = named[np.arange(len(named)), (named != "").argmax(axis=1)]
        return np.where(np.isfinite(self.rmse(kind)), "", np.where(first == "", HORIZON, first))
