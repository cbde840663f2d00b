"""The editor's design as a `Study`."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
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
from .rescaling import rescaled, reused
from .results.curves import Guides, Setting
from .study import Errors, Sampled, Study

MOST_POINTS, SMOOTH_POINTS, LEAST_POINTS = 121, 41, 9
SWEEP_SECONDS = 2.0
UNKNOWN = "phases unknown"
# Along these axes, the deterministic bounds of an ideal array only change by a factor.
SCALING_AXES = ("snr", "snapshots")
# Unknown phases get the most of these draws that a point can afford in so many seconds. Each
# count has a middle draw, and one at 10 % and at 90 %.
DRAW_COUNTS, DRAWS_SECONDS = (101, 31, 11), 0.04


@dataclass(frozen=True)
class DesignStudy(Study):
    """In "deg" the unknowns are the angles that the design asks for; in "rad", all its μ."""

    setup: Design

    @property
    def design(self) -> Design:
        return self.setup

    @property
    def wanted(self) -> Array:
        return self.design.wanted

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
            *_of_propagation(design),
            Setting(
                "phases", UNKNOWN if design.has_unknown_phases else design.phases, words="phases"
            ),
            Setting(
                "circular", design.circular if any(design.circular) else (), words="kinds of source"
            ),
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
            own = self.draws or self.bounds
            found = {kind: own[kind].scaled(1 / gain) for kind in kinds if kind in DETERMINISTIC}
        if others := [kind for kind in kinds if kind not in found]:
            drawn = design.has_unknown_phases
            fields = design_axes.varied(design, axis, values[:, None] if drawn else values)
            fields |= {"phases": self._phases} if drawn else {}
            found |= self._accuracies(others, lambda: self.varied(**fields), axis, values.tobytes())
        if not design.has_unknown_phases:
            return {kind: Errors(each.terms, each.term_reasons) for kind, each in found.items()}
        return {kind: self._median(each) for kind, each in found.items()}

    def _median(self, draws: Accuracy) -> Errors:
        """At each value, the draw whose total is the median."""
        terms = draws.terms
        order = terms.sum(axis=(2, 3), where=self.summed).argsort(axis=1)
        middle = np.arange(len(terms)), order[:, order.shape[1] // 2]
        return Errors(terms[middle], draws.term_reasons[middle], terms)

    def at_phases(self, kind: Kind, share: float = 0.5) -> Self:
        if not self.draws:
            return self
        phases = self._phases[self._draw(kind, share)].tolist()
        return replace(self, setup=self.design.changed(phases=phases, phases_unknown=False))

    @cached_property
    def counted(self) -> Array:
        """If the array gives only one of the two angles of every source, totals are of that."""
        terms = self._all_terms[Kind.NC_CRB].terms[..., self.design.wanted, :]
        finite = np.isfinite(terms).reshape(-1, *terms.shape[-2:]).any(axis=0).all(axis=0)
        return np.asarray(finite if self.unit == "deg" and finite.any() else np.ones_like(finite))

    @cached_property
    def bounds(self) -> dict[Kind, Accuracy]:
        """The deterministic bounds of the design itself, or those of each one's median draw."""
        if self.draws:
            return {kind: own.at(self._draw(kind, 0.5)) for kind, own in self.draws.items()}
        return {kind: replace(own, counted=self.counted) for kind, own in self._all_terms.items()}

    @cached_property
    def draws(self) -> dict[Kind, Accuracy]:
        """Those bounds for each draw of the phases; empty if the phases are known."""
        unknown = self._all_terms.items() if self.design.has_unknown_phases else ()
        return {kind: replace(own, counted=self.counted) for kind, own in unknown}

    def _draw(self, kind: Kind, share: float) -> int:
        order = self.draws[kind].total().argsort(kind="stable")
        return int(order[round(share * (len(order) - 1))])

    @cached_property
    def _phases(self) -> Array:
        """(K, d) in degrees. Each source's are spread evenly, and only differences matter."""
        count, rng = draw_count(self.design), np.random.default_rng(0)
        steps = rng.permuted(np.tile(np.arange(count), (self.design.source_count - 1, 1)), axis=1)
        return np.pad(360 / count * (steps.T + rng.random(len(steps))), ((0, 0), (1, 0)))

    @cached_property
    def _all_terms(self) -> dict[Kind, Accuracy]:
        if self.design.has_unknown_phases:
            return self._accuracies(DETERMINISTIC, lambda: self.varied(phases=self._phases))
        return self._accuracies(DETERMINISTIC, lambda: self.scenario)

    def _accuracies(
        self, kinds: Sequence[Kind], build: Callable[[], AnyScenario], *batch: Hashable
    ) -> dict[Kind, Accuracy]:
        """`batch` says how the scenario differs from the design."""
        scenario, found = cache(build), {}

        def work_out(kind: Kind) -> Accuracy:
            return self.metric.accuracy(scenario(), kind, self.budget)

        for kind in kinds:
            if kind in DETERMINISTIC:
                found[kind] = rescaled(
                    self.design, (kind, self.unit, *batch), partial(work_out, kind)
                )
            else:
                found[kind] = work_out(kind)
        return found

    def _scenario(self, fields: dict[str, Any], in_angles: bool) -> AnyScenario:
        """Where one set of phases must stand for unknown ones, it is the NC CRB's median draw."""
        if "phases" not in fields and self.draws:
            fields = fields | {"phases": self._phases[self._draw(Kind.NC_CRB, 0.5)]}
        if not in_angles:
            return self.design.scenario(**fields)
        return self.design.direction_scenario(**fields).off_the_poles()

    def _plan(self, axis: str, kinds: tuple[Kind, ...]) -> tuple[int, float]:
        """How many points of a sweep can be afforded, and what they cost."""
        design, stochastic = self.design, any(kind.stochastic for kind in kinds)
        if axis in SCALING_AXES and not stochastic and not design.tolerances:
            return SMOOTH_POINTS, own_seconds(design)
        same_geometry, draws = axis in (*SCALING_AXES, "correlation"), draw_count(design)
        each = point_seconds(design, same_geometry) * (1 + stochastic) * draws
        most = SMOOTH_POINTS if same_geometry or draws > 1 else MOST_POINTS
        count = int(min(SWEEP_SECONDS / each, most))
        return count, own_seconds(design) + count * each


def _of_propagation(design: Design) -> list[Setting]:
    distances, band = design.distances, design.band
    alone = distances[0] if len(distances) == 1 else distances
    return [
        Setting("distance", alone, "r", design.unit_symbol, "distances"),
        Setting("seeks_distance", (design.seeks_distance,), words="unknowns"),
        Setting("band", band and tuple(band.changed(duration=1)), words="band"),
    ]


def draw_count(design: Design) -> int:
    if not design.has_unknown_phases:
        return 1
    affordable = DRAWS_SECONDS / point_seconds(design)
    return next((count for count in DRAW_COUNTS if count <= affordable), DRAW_COUNTS[-1])


def work_of(design: Design) -> int:
    """For the cost model: how many isotropic sensors have as costly a response."""
    is_plain = design.has_plane_waves and not design.elements.used_table
    if is_plain or not design.has_directions:
        return len(design.positions)
    return reused(design, "work", lambda: design.manifold_work)


def own_seconds(design: Design) -> float:
    """The cost of the design's own bounds."""
    return point_seconds(design) * draw_count(design)


def point_seconds(design: Design, same_geometry: bool = False) -> float:
    """The cost of both bounds at one point. Points of the same geometry share their first QR."""
    unknowns = max(design.mode_count, design.unknowns)
    d, sensors, bins = design.source_count, len(design.positions), design.bins
    responses = 0 if same_geometry else costs.responses(work_of(design) - sensors * bins, d)
    if design.tolerances:
        return responses + costs.tolerances(sensors, design.samples, d, unknowns, bins)
    return responses + bins * costs.bounds(0 if same_geometry else design.samples, d, unknowns)
