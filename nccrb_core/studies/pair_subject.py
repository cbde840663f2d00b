"""The two-source page's scenario, as its read-outs, sweeps, targets and simulations see it."""

import itertools
import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from ..batching import wrap
from ..bounds.general import affordable_bound, gain_of
from ..bounds.kinds import DETERMINISTIC, Kind
from ..checks import Array
from ..costs import Budget
from ..directions import AnyScenario
from ..elements import NO_TOLERANCES
from ..geometry.angles import squared_angle_between
from ..scenario import Scenario
from ..state.explorer import PairSettings
from ..state.model import plain_errors
from ..state.parameters import PAIR_PARAMETERS, SEPARATION, Parameter
from ..state.plots import AngleUnit
from ..threshold.ceiling import pair_ceiling
from .results.curves import Guides, Setting, Sparkline
from .results.readings import PairReading
from .subject import Errors, Search
from .two_sources import Case

SWEEP_POINTS = 200
# How far the search for a target goes past the sliders.
MOST_SENSORS, LEAST_SEPARATION = 1024, 1e-8


@dataclass(frozen=True)
class PairSubject:
    source: PairSettings
    unit: AngleUnit = "rad"
    budget: Budget = field(default_factory=lambda: Budget(0))
    angular = 1
    counted = np.ones(1, bool)
    shape = ()

    @cached_property
    def here(self) -> Case:
        return Case.of(self.source)

    @cached_property
    def scenario(self) -> AnyScenario:
        return self.here.scenario()

    @cached_property
    def settings(self) -> tuple[Setting, ...]:
        sliders = (
            Setting(name, self.value(name), each.symbol, each.unit)
            for name, each in PAIR_PARAMETERS.items()
        )
        return *sliders, Setting("tolerances", self.source.tolerances, words="tolerances")

    @property
    def searched_scenario(self) -> AnyScenario:
        return self._searched(self.here)

    def _searched(self, case: Case) -> AnyScenario:
        return case.scenario() if self.unit == "rad" else case.direction_scenario(NO_TOLERANCES)

    def is_surely_above_threshold(self) -> bool:
        return all(pair_ceiling(self.here.pair, nc) > 0 for nc in (False, True))

    def reading(self) -> PairReading:
        here = self.here
        variances, reasons = self._at_the_point()
        return PairReading(
            self.settings,
            {kind: math.sqrt(a + b) for kind, (a, b) in variances.items()},
            {kind: (math.sqrt(a), math.sqrt(b)) for kind, (a, b) in variances.items()},
            float(here.scale("deg")),
            float(gain_of(*(np.add(*variances[kind]) for kind in DETERMINISTIC))),
            reasons,
            float(here.effective_phase),
            float(here.reference),
        )

    def _at_the_point(self) -> tuple[dict[Kind, tuple[Array, Array]], dict[Kind, str]]:
        """Each source's variance in μ, and the reasons."""
        here = self.here
        variances = {kind: here.pair.variances(kind) for kind in DETERMINISTIC}
        return variances, {kind: here.reasons(kind).item() for kind in DETERMINISTIC}

    def noun(self, kept: Array) -> str:
        return "μ" if self.unit == "rad" else "direction"

    def has_axis(self, axis: str) -> bool:
        return True

    def value(self, axis: str) -> float:
        return float(getattr(self.here, axis))

    def moved(self, axis: str, value: float) -> Self:
        with plain_errors():
            return replace(self, source=self.source.changed(**{axis: value}))

    def grid(self, axis: Parameter, count: int) -> Array:
        return axis.grid(count)

    def samples(self, axis: Parameter, kinds: tuple[Kind, ...]) -> Array:
        return sweep_values(self.here, axis, SWEEP_POINTS)

    def sweep_seconds(self, axis: str, kinds: tuple[Kind, ...]) -> float:
        return 0

    def errors(self, axis: str, values: Array, kinds: tuple[Kind, ...]) -> dict[Kind, Errors]:
        case = self._along(axis, values)
        scale = case.scale(self.unit) ** 2
        return {
            kind: Errors((case.pair.trace(kind) * scale)[:, None], case.reasons(kind)[:, None])
            for kind in kinds
        }

    def guides(self, axis: str, values: Array, closed_forms: bool) -> Guides:
        case = self._along(axis, values)
        alone = np.broadcast_to(case.floor(self.unit), values.shape)
        if not closed_forms:
            return Guides(alone)
        series = {kind: case.series_rmse(kind, self.unit) for kind in DETERMINISTIC}
        return Guides(alone, series, case.series_gain())

    def searches(self) -> dict[str, Search]:
        def search(axis: str, values: Array, whole: bool = False) -> Search:
            return Search(
                values,
                lambda x, kind: self.errors(axis, x, (kind,))[kind].terms[:, 0],
                whole,
                lambda value: self._searched(Case.of(self.source, **{axis: value})),
            )

        def of_separation(values: Array, kind: Kind) -> Array:
            # A coherent pair in phase can have a sharp distance while neither has a place.
            pair = self._along("separation", values).pair
            return np.maximum(pair.separation_variance(kind), pair.trace(kind))

        separations = sweep_values(self.here, SEPARATION, 400)
        separations = np.union1d(np.geomspace(LEAST_SEPARATION, separations[0], 40), separations)
        return {
            "sensors": search("sensors", np.arange(2.0, MOST_SENSORS + 1), whole=True),
            "separation": search("separation", separations),
            "resolution": Search(separations, of_separation),
        }

    def offsets(self, scenario: AnyScenario, errors: Array) -> Array:
        return errors

    def squared_errors(self, scenario: AnyScenario, errors: Array) -> Array:
        assert isinstance(scenario, Scenario)
        if self.unit == "rad":
            return np.asarray((errors**2).sum(axis=(1, 2)))
        # The estimator's own answer lies within ±π, whatever alias of it is nearest the truth.
        estimates = wrap(scenario.mu + errors)
        return np.asarray(squared_angle_between(scenario.mu, estimates).sum(axis=1))

    def squared_bound(self, scenario: AnyScenario, kind: Kind, budget: Budget) -> tuple[Array, str]:
        bound = affordable_bound(scenario, kind, budget)
        return bound.trace * self.here.scale(self.unit) ** 2, bound.reason

    def _along(self, axis: str, values: Array) -> Case:
        """The last one is kept, since a sweep's guides share most of its work."""
        last: tuple[Array, Case] | None = vars(self).get("_last")
        if last is None or last[0] is not values:
            last = vars(self)["_last"] = values, Case.of(self.source, **{axis: values})
        return last[1]


def along_every_slider(settings: PairSettings, points: int) -> dict[str, Sparkline]:
    here, curves = Case.of(settings), dict[str, Sparkline]()
    # The sweeps that keep M and Δμ share their costly part, and go in one batch.
    for names in (["sensors"], ["separation"], list(PAIR_PARAMETERS)[2:]):
        values = [sweep_values(here, PAIR_PARAMETERS[name], points) for name in names]
        ends = np.cumsum([0, *map(len, values)]).tolist()
        spans = [slice(start, end) for start, end in itertools.pairwise(ends)]
        varied = {name: np.full(ends[-1], getattr(here, name)) for name in names}
        for name, span, own in zip(names, spans, values, strict=True):
            varied[name][span] = own
        pair = Case.of(settings, **varied).pair
        traces = np.array([pair.trace(kind) for kind in DETERMINISTIC])
        curves |= {
            name: Sparkline(own, traces[:, span])
            for name, span, own in zip(names, spans, values, strict=True)
        }
    return curves


def sweep_values(here: Case, parameter: Parameter, points: int) -> Array:
    """One parameter over its range: about `points` values, and more where it is needed."""
    name = parameter.name
    parts = [parameter.grid(128 if name == "sensors" else points), getattr(here, name)[None]]
    if name == "correlation":
        nearly_one = 1 - 0.1 * 1e-10 ** np.linspace(0, 1, points // 5)
        parts += [nearly_one, -nearly_one]
    elif name == "separation":
        # The sidelobes make the bounds ripple with a period of 2π/M.
        count = int(here.sensors) * points // 50
        parts.append(np.arange(1, count) * np.pi / count)
        parts.append(_around_alignments(here, parameter, here.phase, here.reference, points))
    elif name == "phase":
        shift = here.reference * here.separation
        parts.append(_around_alignments(here, parameter, shift, np.ones(()), points))
    elif name == "reference":
        parts.append(_around_alignments(here, parameter, here.phase, here.separation, points))
    values = np.unique(np.concatenate(parts))
    return np.asarray(values[(values >= parameter.low) & (values <= parameter.high)])


def _around_alignments(
    here: Case, parameter: Parameter, start: Array, slope: Array, points: int
) -> Array:
    """Values x that crowd wherever the effective phase, start + slope·x, is a multiple of π.

    The bounds peak there, over a width of about M·Δμ/10.
    """
    if abs(slope) < 1e-9:
        return np.empty(0)
    low, high = sorted((start + slope * end) / np.pi for end in (parameter.low, parameter.high))
    peaks = (np.arange(math.floor(low), math.ceil(high) + 1)[:, None] * np.pi - start) / slope
    separation = (
        np.maximum(peaks, parameter.low) if parameter.name == "separation" else here.separation
    )
    count = int(np.clip(1.5 * points / len(peaks), points // 25, points / 6))
    nearest = np.minimum(here.sensors * separation / 50, np.pi / 2 / count)
    offsets = np.pi / 2 * (nearest / (np.pi / 2)) ** np.linspace(0, 1, count) / slope
    return np.concatenate([peaks, peaks + offsets, peaks - offsets[..., 1:]], axis=None)
