"""The editor's design as a `Study`."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from .. import costs
from ..bounds.kinds import DETERMINISTIC, Kind
from ..caching import cached_property
from ..checks import Array
from ..correlation import least_common_correlation
from ..errors import InputError
from ..model.scenario import AnyScenario
from ..state.design import Design
from ..state.parameters import Parameter
from . import design_axes
from .accuracy import Accuracy, ErrorMetric
from .results.curves import Guides, Setting
from .study import Errors, Sampled, Study

MOST_POINTS, SMOOTH_POINTS, LEAST_POINTS = 121, 41, 9
SWEEP_SECONDS = 2.0
# Along these axes, the deterministic bounds of an ideal array only change by a factor.
SCALING_AXES = ("snr", "snapshots")


@dataclass(frozen=True)
class DesignStudy(Study):
    """In "deg" the unknowns are the angles that the design asks for; in "rad", all its μ."""

    setup: Design

    @property
    def design(self) -> Design:
        return self.setup

    @cached_property
    def metric(self) -> ErrorMetric:
        design = self.design
        if self.unit == "rad":
            return ErrorMetric("rad", False, tuple(design.mode_names), design.angular)
        names = tuple(design.naming.nouns[angle] for angle in design.sought)
        return ErrorMetric("deg", True, names, len(names))

    @cached_property
    def settings(self) -> tuple[Setting, ...]:
        design = self.design
        has_carrier = design.unit != "half_wavelength"
        tolerances = design.tolerances.in_core(design.half_wavelength)
        return (
            Setting("sensors", len(design.positions), "M"),
            Setting("layout", design.sensors().round(9).tobytes(), words="positions"),
            *([Setting("frequency", design.frequency, "f", "Hz")] if has_carrier else []),
            Setting("modes", tuple((m.grid, m.step) for m in design.modes), words="modes"),
            Setting("elements", design.elements.digest(), words="elements"),
            Setting("tolerances", tolerances, words="tolerances"),
            Setting("sources", design.source_count, "d"),
            Setting("directions", design.directions or design.mu, words="directions"),
            Setting("powers", design.powers, words="powers"),
            Setting("phases", design.phases, words="phases"),
            Setting("correlation", design.correlation, "ρ", words="correlations"),
            Setting("snr", design.snr, "SNR", "dB"),
            Setting("snapshots", design.snapshots, "N"),
        )

    def build(self, axis: str, values: Array, in_angles: bool) -> AnyScenario:
        return self._scenario(design_axes.varied(self.design, axis, values), in_angles)

    def varied(self, **fields: Any) -> AnyScenario:
        """The scenario with some of the design's fields replaced by batches of values."""
        return self._scenario(fields, self.metric.in_angles)

    def has_axis(self, axis: str) -> bool:
        return design_axes.has_axis(self.design, axis)

    def value(self, axis: str) -> float | None:
        return design_axes.current_value(self.design, axis)

    def moved(self, axis: str, value: float) -> Self:
        return replace(self, setup=design_axes.moved_to(self.design, axis, value))

    def grid(self, axis: Parameter, count: int) -> Array:
        if axis.name != "correlation" or axis.log:
            return axis.grid(count)
        # The values are denser towards the ends, where the bounds rise steeply.
        low = max(axis.low, least_common_correlation(self.design.source_count))
        shares = (1 - np.cos(np.linspace(0, np.pi, count))) / 2
        return np.unique(np.minimum(low + max(axis.high - low, 0) * shares, 1))

    def sweep(self, axis: Parameter, kinds: tuple[Kind, ...], closed_forms: bool) -> Sampled:
        count, _ = self._plan(axis.name, kinds)
        if count < LEAST_POINTS:
            cheaper = " without the stochastic bounds" if len(kinds) > 2 else ""
            raise InputError(
                f"this scenario is too large for that sweep: plot against SNR{cheaper}"
            )
        values, own = self.grid(axis, count), self.value(axis.name)
        if own is not None and axis.low <= own <= axis.high:
            values = np.union1d(values, own)
        return Sampled(values, self.errors(axis.name, values, kinds), Guides())

    def sweep_seconds(self, axis: str, kinds: tuple[Kind, ...]) -> float:
        return self._plan(axis, kinds)[1]

    def errors(self, axis: str, values: Array, kinds: tuple[Kind, ...]) -> dict[Kind, Errors]:
        design, found = self.design, {}
        if axis in SCALING_AXES and not design.tolerances:
            gain = (
                10 ** ((values - design.snr) / 10) if axis == "snr" else values / design.snapshots
            )
            scaled = {k: self.bounds[k].scaled(1 / gain) for k in kinds if k in DETERMINISTIC}
            found = {kind: Errors(each.terms, each.term_reasons) for kind, each in scaled.items()}
        others = tuple(kind for kind in kinds if kind not in found)
        return found | (super().errors(axis, values, others) if others else {})

    @cached_property
    def counted(self) -> Array:
        """If the array gives only one of the two angles of every source, totals are of that."""
        finite = np.isfinite(self._all_terms[Kind.NC_CRB].terms).all(axis=0)
        return np.asarray(finite if self.unit == "deg" and finite.any() else np.ones_like(finite))

    @cached_property
    def bounds(self) -> dict[Kind, Accuracy]:
        """The deterministic bounds of the design itself."""
        return {kind: replace(own, counted=self.counted) for kind, own in self._all_terms.items()}

    @cached_property
    def _all_terms(self) -> dict[Kind, Accuracy]:
        return {k: self.metric.accuracy(self.scenario, k, self.budget) for k in DETERMINISTIC}

    def _scenario(self, fields: dict[str, Any], in_angles: bool) -> AnyScenario:
        if not in_angles:
            return self.design.scenario(**fields)
        return self.design.direction_scenario(**fields).off_the_poles()

    def _plan(self, axis: str, kinds: tuple[Kind, ...]) -> tuple[int, float]:
        """How many points of a sweep can be afforded, and what they cost."""
        design, stochastic = self.design, any(kind.stochastic for kind in kinds)
        if axis in SCALING_AXES and not stochastic and not design.tolerances:
            return SMOOTH_POINTS, point_seconds(design)
        same_geometry = axis in (*SCALING_AXES, "correlation")
        each = point_seconds(design, same_geometry) * (1 + stochastic)
        count = int(min(SWEEP_SECONDS / each, SMOOTH_POINTS if same_geometry else MOST_POINTS))
        return count, point_seconds(design) + count * each


def point_seconds(design: Design, same_geometry: bool = False) -> float:
    """The cost of both bounds at one point. Points of the same geometry share their first QR."""
    unknowns = max(design.mode_count, len(design.sought) + len(design.modes))
    d = design.source_count
    if design.tolerances:
        return costs.tolerances(len(design.positions), design.samples, d, unknowns)
    return costs.bounds(0 if same_geometry else design.samples, d, unknowns)
