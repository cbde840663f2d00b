"""The editor's design, as sweeps, targets and simulations see it."""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, Self

import numpy as np

from .. import costs
from ..bounds.general import affordable_bound
from ..bounds.kinds import DETERMINISTIC, Kind
from ..checks import Array
from ..correlation import least_common_correlation
from ..costs import Budget
from ..errors import InputError
from ..geometry.generators import grid_of, line
from ..scenario import Scenario
from ..state import parameters as p
from ..state.design import Design
from ..state.edits import with_array
from ..state.model import plain_errors
from ..state.parameters import DESIGN_AXES, Parameter
from ..state.plots import AngleUnit
from .accuracy import HORIZON, Accuracy, Study, point_seconds
from .results.curves import Guides, Setting
from .subject import Errors, Search

MOST_POINTS, SMOOTH_POINTS, LEAST_POINTS = 121, 41, 9
# For one sweep, and for each question about a target.
SWEEP_SECONDS, QUESTION_SECONDS = 2.0, 0.25
# The deterministic bounds only scale along these.
SCALING_AXES = ("snr", "snapshots")
BETWEEN_SOURCES = ("correlation", "phase_spread", "separation")


@dataclass(frozen=True)
class DesignSubject:
    study: Study
    wanted_unit: AngleUnit

    @property
    def source(self) -> Design:
        return self.study.design

    @property
    def budget(self) -> Budget:
        return self.study.budget

    @property
    def scenario(self) -> Scenario:
        return self.study.scenario

    @property
    def angular(self) -> int:
        return self.source.angular

    @cached_property
    def unit(self) -> AngleUnit:
        return self.study.usable_unit(self.wanted_unit)

    @cached_property
    def settings(self) -> tuple[Setting, ...]:
        design = self.source
        carrier = design.unit != "half_wavelength"
        return (
            Setting("sensors", len(design.positions), "M"),
            Setting("layout", design.sensors().round(9).tobytes(), words="positions"),
            *([Setting("frequency", design.frequency, "f", "Hz")] if carrier else []),
            Setting("modes", tuple(mode.grid for mode in design.modes), words="modes"),
            Setting("sources", len(design.mu), "d"),
            Setting("directions", design.mu, words="directions"),
            Setting("powers", design.powers, words="powers"),
            Setting("phases", design.phases, words="phases"),
            Setting("correlation", design.correlation, "ρ", words="correlations"),
            Setting("snr", design.snr, "SNR", "dB"),
            Setting("snapshots", design.snapshots, "N"),
        )

    def has_axis(self, axis: str) -> bool:
        if axis == "separation":
            return bool(1e-12 < self.source.separations.min() < np.inf)
        return len(self.source.mu) > 1 or axis not in BETWEEN_SOURCES

    def value(self, axis: str) -> float | None:
        return current_value(self.source, axis)

    def moved(self, axis: str, value: float) -> Self:
        return replace(self, study=Study(moved_to(self.source, axis, value), self.budget))

    def grid(self, axis: Parameter, count: int) -> Array:
        if axis.name != "correlation" or axis.log:
            return axis.grid(count)
        # Closer towards the ends, where the bounds rise steeply.
        low = max(axis.low, least_common_correlation(len(self.source.mu)))
        shares = (1 - np.cos(np.linspace(0, np.pi, count))) / 2
        return np.unique(np.minimum(low + max(axis.high - low, 0) * shares, 1))

    def samples(self, axis: Parameter, kinds: tuple[Kind, ...]) -> Array:
        count, _ = self._plan(axis.name, kinds)
        if count < LEAST_POINTS:
            cheaper = " without the stochastic bounds" if len(kinds) > 2 else ""
            raise InputError(
                f"this scenario is too large for that sweep: plot against SNR{cheaper}"
            )
        values, here = self.grid(axis, count), self.value(axis.name)
        return (
            np.union1d(values, here)
            if here is not None and axis.low <= here <= axis.high
            else values
        )

    def sweep_seconds(self, axis: str, kinds: tuple[Kind, ...]) -> float:
        return self._plan(axis, kinds)[1]

    def errors(self, axis: str, values: Array, kinds: tuple[Kind, ...]) -> dict[Kind, Errors]:
        design, bounds = self.source, dict[Kind, Accuracy]()
        if axis in SCALING_AXES:
            gained = (
                10 ** ((values - design.snr) / 10) if axis == "snr" else values / design.snapshots
            )
            bounds = {
                k: self.study.bounds[k].scaled(1 / gained) for k in kinds if k in DETERMINISTIC
            }
        if others := [kind for kind in kinds if kind not in bounds]:
            scenario = design.scenario(**varied(design, axis, values))
            bounds |= {kind: self.study.accuracy(scenario, kind) for kind in others}
        return {kind: self._errors(bound) for kind, bound in bounds.items()}

    def guides(self, axis: str, values: Array, closed_forms: bool) -> Guides:
        return Guides()

    def searches(self) -> dict[str, Search]:
        """Those that would take too long for a design of this size are left out."""
        design = self.source
        count = int(min(QUESTION_SECONDS / point_seconds(design), 240))
        if count < 30:
            return {}
        found = {
            axis: Search(self.grid(DESIGN_AXES[axis], count), partial(self._variance, axis))
            for axis in ("scale", "separation")
            if self.has_axis(axis)
        }
        if "separation" in found:
            found["resolution"] = Search(found["separation"].values, self._separation_variance)
        if design.dimensions < 3 and (regular := self._regular_arrays()):
            found["line" if design.dimensions == 1 else "square"] = Search(
                np.array([len(each.design.positions) for each in regular]),
                lambda _, kind: np.array([each.bounds[kind].total(self.unit) for each in regular]),
                whole=True,
            )
        return found

    def _plan(self, axis: str, kinds: tuple[Kind, ...]) -> tuple[int, float]:
        """How many points can be afforded, and what they cost."""
        design = self.source
        if axis in SCALING_AXES and not any(kind.stochastic for kind in kinds):
            return SMOOTH_POINTS, point_seconds(design)
        projected = axis in (*SCALING_AXES, "correlation")
        each = point_seconds(design, projected) * len(kinds) / 2
        count = int(min(SWEEP_SECONDS / each, SMOOTH_POINTS if projected else MOST_POINTS))
        return count, point_seconds(design) + count * each

    def _errors(self, bound: Accuracy) -> Errors:
        terms, reasons = bound.terms(self.unit), bound.reasons
        if self.unit == "deg":
            first = (reasons != "").argmax(axis=-1, keepdims=True)
            reasons = np.take_along_axis(reasons, first, axis=-1)
        reasons = np.where(np.isfinite(terms), "", np.where(reasons == "", HORIZON, reasons))
        return Errors(terms.reshape(len(terms), -1), reasons.reshape(len(terms), -1))

    def _variance(self, axis: str, values: Array, kind: Kind) -> Array:
        return np.asarray(self.errors(axis, values, (kind,))[kind].terms.sum(axis=1))

    def _separation_variance(self, values: Array, kind: Kind) -> Array:
        design = self.source
        scenario = design.scenario(**varied(design, "separation", values))
        matrix, step = affordable_bound(scenario, kind, self.budget).matrix, _closest_step(design)
        involved = np.flatnonzero(step)
        block = matrix[:, involved[:, None], involved]
        variance = np.where(np.isfinite(block), block, 0) @ step[involved] @ step[involved]
        return np.where(np.isfinite(block).all(axis=(1, 2)), variance, np.inf)

    def _regular_arrays(self) -> list[Study]:
        """Lines or square grids at half-wavelength spacing, in place of the array."""
        design, studies, budget = self.source, list[Study](), Budget(QUESTION_SECONDS)
        samples_a_sensor = design.samples // len(design.positions)
        for side in range(2, 129 if design.dimensions == 1 else 33):
            points = grid_of([line(side, 1)[:, 0]] * design.dimensions)
            if len(points) * samples_a_sensor > p.MAX_SAMPLES:
                break
            regular = with_array(design, points, unit="half_wavelength")
            if not budget.spend(costs.seconds(100) + point_seconds(regular)):
                break
            studies.append(Study(regular, self.budget))
        return studies


def varied(design: Design, axis: str, values: Array) -> dict[str, Any]:
    """The fields of the design that change along an axis, with the leading shape of `values`."""
    d, column = len(design.mu), values[..., None, None]
    if d == 1 and axis in BETWEEN_SOURCES:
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
    with plain_errors():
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


def _closest_step(design: Design) -> Array:
    """The weights on all μ that give the distance of the closest two sources."""
    mu, first = np.array(design.mu), int(design.separations.argmin())
    distances = np.linalg.norm(mu - mu[first], axis=1)
    distances[first] = np.inf
    second, weights = distances.argmin(), np.zeros(mu.shape)
    weights[second] = (mu[second] - mu[first]) / distances[second]
    weights[first] = -weights[second]
    return weights.ravel()
