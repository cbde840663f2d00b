"""What it takes to reach a target RMSE, with one setting changed and the others held.

Advice comes from the predicted error of maximum likelihood. What the bound alone says is found
first, since no lower value can do, and is given beside it.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..bounds.kinds import Kind
from ..caching import cached_property
from ..checks import Array
from ..costs import Budget
from ..errors import InputError
from ..threshold import reaching
from ..threshold.prediction import NoThresholdError, Prediction
from ..threshold.predictor import Predictor, prediction_seconds
from .predictions import predictor_of
from .results.answers import Advice, Answers, Least
from .searches import Candidates, candidates, changed_to
from .study import Study

MOST_SNR = 100
# With unknown phases, advice is for a draw whose bound is worse than this share of them.
CAUTIOUS_SHARE = 0.9
# By the cost model: for the predictions along one setting, for one kind of source.
SEARCH_SECONDS = 2.0


def answers(study: Study, target: float) -> Answers:
    found, limits = dict[str, dict[Kind, Advice]](), dict[str, dict[Kind, Least]]()
    unpredicted = study.scenario.manifold.no_prediction
    for kind in study.kinds:
        adviser = _Adviser(study, kind, target)
        each = adviser.of_signals()
        for name, tried in candidates(adviser.fixed).items():
            if tried.is_resolution:
                limits.setdefault(name, {})[kind] = adviser.by_bound(tried)[0]
            else:
                each[name] = adviser.along(name, tried)
        for name, advice in each.items():
            if unpredicted and not advice.by_bound:
                continue
            value = _written(name, advice.by_bound) if unpredicted else advice.value
            found.setdefault(name, {})[kind] = replace(
                advice,
                applicable=_applies(study, name, value),
                of_bound=value if unpredicted else None,
            )
    noun = study.metric.noun(study.counted)
    return Answers(target, study.unit, noun, study.setup, found, limits, unpredicted)


def _written(name: str, least: Least | None) -> float | None:
    """A bound's answer, rounded up as the page writes it."""
    if least is None or least.first is None:
        return None
    if name == "snr":
        return math.ceil(100 * least.first - 1e-9) / 100
    return (
        least.first if name in ("snapshots", "line", "square") else reaching.rounded_up(least.first)
    )


def least(values: Array, good: Array, succeeds: Callable[[Array], Array] | None) -> Least:
    """From whether each of the rising `values` is `good`. `succeeds` tests values between them."""
    tried, index = (float(values[0]), float(values[-1])), int(good.argmax())
    if not good.any():
        return Least(tried=tried)
    low, high = values[max(index - 1, 0)], values[index]
    while succeeds and high - low > 1e-5 * max(abs(low), abs(high), 1e-9):
        inner = np.linspace(low, high, 9)
        step = int(np.append(succeeds(inner[1:-1]), True).argmax())
        low, high = inner[step : step + 2]
    return Least(float(high), tried)


class _Adviser:
    """For one kind of source."""

    def __init__(self, study: Study, kind: Kind, target: float) -> None:
        self.study, self.kind, self.target = study, kind, target
        self.fixed = study.at_phases(kind, CAUTIOUS_SHARE)

    def of_signals(self) -> dict[str, Advice]:
        """The settings that leave the array and the sources in place, and so share one search."""
        snr, symbols, target = self.study.setup.snr, self.study.symbols, self.target
        by_bound = self._by_search() if self.fixed.has_tolerances else self._by_scaling()
        searches: dict[str, Callable[[], float]] = {
            "snr": lambda: reaching.least_snr(self._prediction, target),
            "snapshots": lambda: reaching.least_snapshots(self._predictor, symbols, snr, target),
        }
        if self.fixed.has_tolerances:
            searches["calibration"] = lambda: reaching.least_share(self._prediction, snr, target)
        return {name: _advice(by_bound.get(name), search) for name, search in searches.items()}

    def along(self, name: str, tried: Candidates) -> Advice:
        by_bound, good = self.by_bound(tried)
        if by_bound.first is None:
            return Advice(by_bound, reason="the bound is above the target at every value tried")
        values, budget = np.append(by_bound.first, tried.values[good]), Budget(SEARCH_SECONDS)
        written = np.unique(values).tolist() if tried.discrete else reaching.rounded_values(values)
        written = [value for value in written if value <= tried.values[-1]] or [by_bound.first]

        def predict(value: float) -> Prediction:
            if self.study.setup.has_unknown_phases:  # other phases may be the bad ones there
                scenario = (
                    changed_to(self.study, name, value)
                    .at_phases(self.kind, CAUTIOUS_SHARE)
                    .scenario
                )
            else:
                scenario = tried.scenario_at(value)
            if not budget.spend(prediction_seconds(scenario)):
                raise NoThresholdError("the scenario is too large to try further values")
            return self._checked(predictor_of(self.fixed, self.kind, scenario)).prediction(
                self.study.symbols
            )

        snr = self.study.setup.snr
        advice = _advice(
            by_bound, lambda: reaching.least_of(written, predict, snr, self.target, tried.discrete)
        )
        return replace(advice, is_lowest=advice.value == written[0] and bool(good[0]))

    def by_bound(self, tried: Candidates) -> tuple[Least, Array]:
        """The least of the candidates at which the bound reaches the target, and all that do."""

        def succeeds(values: Array) -> Array:
            allowed = values if tried.is_resolution else self.target
            return np.asarray(tried.variances(values, self.kind) <= allowed**2)

        budget = self.study.budget
        refusals, good = budget.refusals, succeeds(tried.values)
        found = least(tried.values, good, None if tried.discrete else succeeds)
        return replace(found, complete=budget.refusals == refusals), good

    @cached_property
    def _predictor(self) -> Predictor:
        return self._checked(predictor_of(self.fixed, self.kind))

    @cached_property
    def _prediction(self) -> Prediction:
        return self._predictor.prediction(self.study.symbols)

    def _checked(self, predictor: Predictor) -> Predictor:
        reaching.check_target(predictor, self.target)
        return predictor

    def _by_scaling(self) -> dict[str, Least]:
        """Ideal bounds fall as 1/(N · SNR)."""
        study = self.fixed
        if not math.isfinite(excess := study.totals((self.kind,))[self.kind] / self.target**2):
            return {"snr": Least(), "snapshots": Least()}
        snapshots = max(
            math.ceil(study.setup.snapshots * excess * (1 - 1e-12)), study.least_snapshots
        )
        return {
            "snr": Least(study.setup.snr + 10 * math.log10(excess)),
            "snapshots": Least(snapshots),
        }

    def _by_search(self) -> dict[str, Least]:
        """Tolerances leave an error floor, so the bounds no longer scale with N and the SNR."""

        def along(axis: str, values: Array) -> Least:
            def succeeds(tried: Array) -> Array:
                whole = np.ceil(tried) if axis == "snapshots" else tried
                return self.fixed.variances(axis, whole, self.kind) <= self.target**2

            return least(values, succeeds(values), succeeds)

        counts = np.geomspace(self.fixed.least_snapshots, reaching.MOST_SNAPSHOTS, 19).round()
        snapshots = along("snapshots", counts)
        if snapshots.first is not None:
            snapshots = Least(math.ceil(snapshots.first))
        return {"snr": along("snr", np.linspace(-60, MOST_SNR, 17)), "snapshots": snapshots}


def _advice(by_bound: Least | None, search: Callable[[], float]) -> Advice:
    try:
        return Advice(by_bound, search())
    except (NoThresholdError, reaching.UnreachableError) as error:
        return Advice(by_bound, reason=error.reason)
    except InputError as error:  # the symbols cannot be drawn
        return Advice(by_bound, reason=str(error))


def _applies(study: Study, name: str, value: float | None) -> bool:
    try:
        return value is not None and bool(changed_to(study, name, value))
    except InputError:
        return False
