"""The editor's design, as sweeps, targets and simulations see it."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np

from .. import costs
from ..batching import wrap
from ..bounds.general import affordable_bound
from ..bounds.kinds import DETERMINISTIC, Kind
from ..caching import cached_property
from ..checks import Array
from ..correlation import least_common_correlation
from ..costs import Budget
from ..errors import InputError
from ..geometry.conventions import arcs_towards
from ..geometry.generators import grid_of, line
from ..geometry.sphere import unit_vectors
from ..model.directions import DirectionScenario
from ..model.scenario import AnyScenario
from ..state import parameters as p
from ..state.design import Design
from ..state.edits import with_shape
from ..state.parameters import DESIGN_AXES, Parameter
from ..state.plots import AngleUnit
from . import design_axes
from .accuracy import SQUARE_DEGREES, Accuracy, Study, point_seconds
from .design_axes import varied
from .results.curves import Guides, Setting
from .subject import Errors, Search

MOST_POINTS, SMOOTH_POINTS, LEAST_POINTS = 121, 41, 9
# For one sweep, and for each question about a target.
SWEEP_SECONDS, QUESTION_SECONDS = 2.0, 0.25
# The deterministic bounds only scale along these.
SCALING_AXES = ("snr", "snapshots")


@dataclass(frozen=True)
class DesignSubject:
    study: Study

    @property
    def source(self) -> Design:
        return self.study.design

    @property
    def budget(self) -> Budget:
        return self.study.budget

    @property
    def scenario(self) -> AnyScenario:
        return self.study.scenario

    @property
    def angular(self) -> int:
        return self.study.angular

    @property
    def unit(self) -> AngleUnit:
        return self.study.unit

    @property
    def counted(self) -> Array:
        return np.tile(self.study.counted, len(self.source.mu))

    @property
    def shape(self) -> tuple[object, ...]:
        design = self.source
        terms = design.mode_names if self.unit == "rad" else (design.convention, design.question)
        return self.unit, len(design.mu), *terms

    @property
    def searched_scenario(self) -> AnyScenario:
        return self.scenario

    def is_surely_above_threshold(self) -> bool:
        return False

    def noun(self, kept: Array) -> str:
        table = kept.reshape(len(self.source.mu), -1)
        if self.unit == "deg" and (table == table[0]).all():
            return self.study.noun(table[0])
        whole = self.study.noun(np.ones(table.shape[1], bool))
        return whole if kept.all() else f"{whole}, finite parts"

    @cached_property
    def settings(self) -> tuple[Setting, ...]:
        design = self.source
        carrier = design.unit != "half_wavelength"
        return (
            Setting("sensors", len(design.positions), "M"),
            Setting("layout", design.sensors().round(9).tobytes(), words="positions"),
            *([Setting("frequency", design.frequency, "f", "Hz")] if carrier else []),
            Setting("modes", tuple((m.grid, m.step) for m in design.modes), words="modes"),
            Setting("elements", design.elements.digest(), words="elements"),
            Setting(
                "tolerances", design.tolerances.in_core(design.half_wavelength), words="tolerances"
            ),
            Setting("sources", len(design.mu), "d"),
            Setting("directions", design.directions or design.mu, words="directions"),
            Setting("powers", design.powers, words="powers"),
            Setting("phases", design.phases, words="phases"),
            Setting("correlation", design.correlation, "ρ", words="correlations"),
            Setting("snr", design.snr, "SNR", "dB"),
            Setting("snapshots", design.snapshots, "N"),
        )

    def has_axis(self, axis: str) -> bool:
        return design_axes.has_axis(self.source, axis)

    def value(self, axis: str) -> float | None:
        return design_axes.current_value(self.source, axis)

    def moved(self, axis: str, value: float) -> Self:
        design = design_axes.moved_to(self.source, axis, value)
        return replace(self, study=replace(self.study, design=design))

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
        if axis in SCALING_AXES and not design.tolerances:
            gained = (
                10 ** ((values - design.snr) / 10) if axis == "snr" else values / design.snapshots
            )
            bounds = {
                k: self.study.bounds[k].scaled(1 / gained) for k in kinds if k in DETERMINISTIC
            }
        if others := [kind for kind in kinds if kind not in bounds]:
            scenario = self.study.varied(**varied(design, axis, values))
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
        apart = "angle" if self.unit == "deg" else "separation"
        found = {
            axis: Search(
                self.grid(DESIGN_AXES[axis], count),
                partial(self._variance, axis),
                scenario_at=partial(self._scenario_at, axis),
            )
            for axis in ("scale", apart)
            if self.has_axis(axis)
        }
        if apart in found:
            name = "angle_resolution" if self.unit == "deg" else "resolution"
            found[name] = Search(found[apart].values, partial(self._separation_variance, apart))
        if design.dimensions < 3 and (regular := self._regular_arrays()):
            by_count = {len(each.design.positions): each.scenario for each in regular}
            found["line" if design.dimensions == 1 else "square"] = Search(
                np.array([len(each.design.positions) for each in regular]),
                lambda _, kind: np.array([self._total(each, kind) for each in regular]),
                whole=True,
                scenario_at=lambda count: by_count[int(count)],
            )
        return found

    def offsets(self, scenario: AnyScenario, errors: Array) -> Array:
        if not isinstance(scenario, DirectionScenario):
            return errors[..., : self.angular]
        if scenario.estimate != "both":
            return wrap(errors[..., :1])
        true = scenario.directions_deg
        return arcs_towards(true, unit_vectors(true + np.degrees(errors[..., :2])))

    def squared_errors(self, scenario: AnyScenario, errors: Array) -> Array:
        if self.unit == "rad":
            return np.asarray((errors**2).sum(axis=(1, 2)))
        return np.asarray((self.offsets(scenario, errors) ** 2).sum(axis=(1, 2)) * SQUARE_DEGREES)

    def squared_bound(self, scenario: AnyScenario, kind: Kind, budget: Budget) -> tuple[Array, str]:
        bound = Accuracy.of(scenario, kind, budget)
        return bound.total(), bound.reason

    def _plan(self, axis: str, kinds: tuple[Kind, ...]) -> tuple[int, float]:
        """How many points can be afforded, and what they cost."""
        design = self.source
        if axis in SCALING_AXES and not any(k.stochastic for k in kinds) and not design.tolerances:
            return SMOOTH_POINTS, point_seconds(design)
        projected = axis in (*SCALING_AXES, "correlation")
        each = point_seconds(design, projected) * (1 + any(kind.stochastic for kind in kinds))
        count = int(min(SWEEP_SECONDS / each, SMOOTH_POINTS if projected else MOST_POINTS))
        return count, point_seconds(design) + count * each

    def _errors(self, bound: Accuracy) -> Errors:
        terms = bound.terms
        return Errors(terms.reshape(len(terms), -1), bound.term_reasons.reshape(len(terms), -1))

    def _scenario_at(self, axis: str, value: float) -> AnyScenario:
        return self.study.varied(**varied(self.source, axis, np.asarray(value)))

    def _total(self, other: Study, kind: Kind) -> Array:
        return replace(other.bounds[kind], counted=self.study.counted).total()

    def _variance(self, axis: str, values: Array, kind: Kind) -> Array:
        terms = self.errors(axis, values, (kind,))[kind].terms
        return np.asarray(terms.sum(axis=1, where=self.counted))

    def _separation_variance(self, axis: str, values: Array, kind: Kind) -> Array:
        scenario = self.study.varied(**varied(self.source, axis, values))
        matrix = affordable_bound(scenario, kind, self.budget).matrix
        step = design_axes.separation_gradient(self.source, axis, values)
        weights = step[:, :, None] * step[:, None, :]
        variance = (np.where(weights == 0, 0, matrix) * weights).sum(axis=(1, 2))
        variance *= SQUARE_DEGREES if self.unit == "deg" else 1
        # A coherent pair in phase can have a sharp distance while neither has a place.
        pair = step.reshape(len(values), len(self.source.mu), -1).any(axis=(0, 2))
        terms = self.study.accuracy(scenario, kind).terms[:, pair]
        own = terms.sum(axis=-1, where=self.study.counted).max(axis=-1)
        return np.where(np.isnan(variance), np.inf, np.maximum(variance, own))

    def _regular_arrays(self) -> list[Study]:
        """Lines or square grids at half-wavelength spacing, in place of the array."""
        design, studies, budget = self.source, list[Study](), Budget(QUESTION_SECONDS)
        samples_a_sensor = design.samples // len(design.positions)
        for side in range(2, 129 if design.dimensions == 1 else 33):
            points = grid_of([line(side, 1)[:, 0]] * design.dimensions)
            if len(points) * samples_a_sensor > p.MAX_SAMPLES:
                break
            regular = with_shape(design, points * design.half_wavelength)
            if not budget.spend(costs.seconds(100) + point_seconds(regular)):
                break
            studies.append(replace(self.study, design=regular))
        return studies
