"""What it takes to reach a target RMSE, with one setting changed and the others held.

Each answer is first found from the bound. It is then raised if maximum likelihood would be below
its threshold there, since the bound is out of reach below the threshold.
"""

import bisect
import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np

from ..bounds.kinds import DETERMINISTIC, Kind
from ..checks import Array
from ..correlation import rank_of
from ..threshold.prediction import FEWEST_SENSORS, NoThresholdError, Prediction, prediction_seconds
from .results.answers import Answer, Answers, Least
from .results.readings import Tolerancing
from .searches import Candidates, candidates
from .study import Study
from .thresholds import prediction
from .tolerancing import tolerancing

# The prediction is good to about 1 dB, so it overrules the bound only past this ratio of variances.
SLACK = 1.26
MOST_SNR, MOST_SNAPSHOTS = 100, 1e9


def answers(study: Study, target: float) -> Answers:
    """`best` is what the best method needs, and `uncalibrated` one that ignores the tolerances."""
    costs = tolerancing(study) if study.has_tolerances else None
    searched, scenario, no_threshold = candidates(study), study.threshold_scenario(), ""
    best, uncalibrated = dict[Kind, dict[str, Least]](), dict[Kind, dict[str, Least]]()
    for kind in DETERMINISTIC:
        perfect = costs.perfect[kind] if costs else study.totals((kind,))[kind]
        excess = perfect / target**2
        best[kind] = _by_search(study, kind, target) if costs else _by_scaling(study, excess)
        uncalibrated[kind] = _uncalibrated(study, costs, kind, target) if costs else {}
        try:
            predicted = prediction(scenario, kind)
            for found in (best[kind], uncalibrated[kind]):
                for name in ("snr", "snapshots"):
                    if name in found:
                        found[name] = _raised_signal(study, predicted, excess, name, found[name])
            if costs and study.setup.snr < predicted.threshold():
                by_bound = uncalibrated[kind]["calibration"].first
                uncalibrated[kind]["calibration"] = Least(by_bound=by_bound)
        except NoThresholdError as error:
            no_threshold = error.reason
        best[kind] |= {n: _searched(study, each, kind, target) for n, each in searched.items()}
    noun = study.metric.noun(study.counted)
    return Answers(
        target, study.unit, noun, _by_setting(best), no_threshold, costs, _by_setting(uncalibrated)
    )


def least(values: Array, good: Array, succeeds: Callable[[Array], Array] | None) -> Least:
    """From whether each of the rising `values` is `good`. `succeeds` tests values between them."""
    tried = float(values[0]), float(values[-1])
    if not good.any():
        return Least(tried=tried)

    def edge(index: int) -> float:
        """Where success begins, between a good value and the failing one before it."""
        if succeeds is None or index == 0:
            return float(values[index])
        low, high = values[index - 1 : index + 1]
        for _ in range(5):
            inner = np.linspace(low, high, 9)
            step = int(np.append(succeeds(inner[1:-1]), True).argmax())
            low, high = inner[step : step + 2]
        return float(high)

    start = int(good.argmax())
    past_last_failure = len(good) - int(np.append(good[::-1], False).argmin())
    first = edge(start)
    if past_last_failure == start:
        return Least(first, first, tried)
    return Least(first, edge(past_last_failure) if good[-1] else None, tried)


def _by_setting(found: dict[Kind, dict[str, Least]]) -> tuple[Answer, ...]:
    return tuple(Answer(name, {k: found[k][name] for k in found}) for name in found[Kind.CRB])


def _by_scaling(study: Study, excess: float) -> dict[str, Least]:
    """Ideal bounds fall as 1/(N · SNR). `excess` is the bound over the squared target."""
    if not math.isfinite(excess):
        return {"snr": Least(), "snapshots": Least()}
    snr = study.setup.snr + 10 * math.log10(excess)
    snapshots = math.ceil(study.setup.snapshots * excess * (1 - 1e-12))
    # Symbols with a given covariance need at least as many snapshots as its rank.
    snapshots = max(snapshots, rank_of(study.scenario.covariance))
    return {"snr": Least(snr, snr), "snapshots": Least(snapshots, snapshots)}


def _by_search(study: Study, kind: Kind, target: float) -> dict[str, Least]:
    """Tolerances leave an error floor, so the bounds no longer scale with N and the SNR."""

    def along(axis: str, values: Array) -> Least:
        def succeeds(tried: Array) -> Array:
            whole = np.ceil(tried) if axis == "snapshots" else tried
            return study.variances(axis, whole, kind) <= target**2

        return least(values, succeeds(values), succeeds)

    fewest = rank_of(study.scenario.covariance)
    snr = along("snr", np.linspace(-60, MOST_SNR, 17))
    snapshots = along("snapshots", np.geomspace(fewest, MOST_SNAPSHOTS, 19).round())
    if snapshots.first is not None:
        snapshots = Least(math.ceil(snapshots.first), math.ceil(snapshots.first))
    return {"snr": snr, "snapshots": snapshots}


def _uncalibrated(study: Study, costs: Tolerancing, kind: Kind, target: float) -> dict[str, Least]:
    """The SNR, and the share of the tolerances that may remain.

    The variance is the ideal bound plus a floor, which grows as the square of the tolerances.
    """
    perfect, floor = costs.perfect[kind], costs.floor(kind)
    snr = share = None
    if floor < target**2:
        snr = study.setup.snr + 10 * math.log10(perfect / (target**2 - floor))
    if perfect < target**2:
        share = math.sqrt((target**2 - perfect) / floor) if floor else math.inf
    return {"snr": Least(snr, snr), "calibration": Least(share, share)}


def _raised_signal(
    study: Study, predicted: Prediction, excess: float, name: str, found: Least
) -> Least:
    """An SNR or a number of snapshots, raised until maximum likelihood really reaches the target.

    `excess` is the ideal bound at the page's own settings over the squared target.
    """
    if found.first is None:
        return found
    snr, snapshots = study.setup.snr, study.setup.snapshots
    threshold = cache(predicted.threshold)

    def holds(value: float, slack: float = 1) -> bool:
        level, count = (value, snapshots) if name == "snr" else (snr, value)
        bound = excess * 10 ** ((snr - level) / 10) * snapshots / count
        return level >= threshold(count) and bound * float(predicted.excess(level, count)) <= slack

    if holds(found.first, SLACK):
        return found
    if name == "snr":
        start = max(found.first, threshold(snapshots))
        values = (math.ceil(10 * start) + np.arange(400)) / 10
    else:
        values = np.unique(np.ceil(found.first * np.geomspace(1, 1e6, 700)))
    first = _first_of(values.tolist(), holds)
    return Least(first, first, by_bound=found.first)


def _searched(study: Study, tried: Candidates, kind: Kind, target: float) -> Least:
    """The least of the candidates that reaches the target, and is above its own threshold."""
    scenario_at, budget = tried.scenario_at, study.budget

    def allowed(values: Array) -> Array | float:
        return target**2 if scenario_at else values**2

    def succeeds(values: Array) -> Array:
        return tried.variances(values, kind) <= allowed(values)

    refusals = budget.refusals
    good = succeeds(tried.values)
    found = least(tried.values, good, None if tried.discrete else succeeds)
    found = replace(found, complete=budget.refusals == refusals)
    if not scenario_at or found.first is None:
        return found

    @cache
    def holds(value: float) -> bool | None:
        """Whether maximum likelihood reaches the target; None if that cannot be predicted."""
        scenario = scenario_at(value)
        if prediction_seconds(scenario) > budget.seconds / 2:
            return None
        budget.spend(prediction_seconds(scenario))
        try:
            predicted, snr = prediction(scenario, kind), study.setup.snr
            room = SLACK * target**2 / tried.variances(np.array([value]), kind)[0]
            return snr >= predicted.threshold() and bool(predicted.excess(snr) <= room)
        except NoThresholdError:
            return None

    larger = tried.values[good & (tried.values > found.first)].tolist()
    # An array too small for a prediction does no better than the first one that has a prediction.
    nearest = [found.first, *(larger[: FEWEST_SENSORS - 2] if tried.discrete else [])]
    judged = next((value for value in nearest if holds(value) is not None), None)
    if judged is None or holds(judged):
        return replace(found, checked=bool(holds(found.first)))
    first = _first_of([v for v in larger if v > judged], lambda value: holds(value) is not False)
    checked = first is None or bool(holds(first))
    return replace(found, first=first, steady=first, by_bound=found.first, checked=checked)


def _first_of(values: list[float], holds: Callable[[float], bool]) -> float | None:
    """Each test is costly, so the steps grow until one holds, and bisection finds the first."""
    failed, index, last = -1, 0, len(values) - 1
    while index <= last:
        if holds(values[index]):
            return values[bisect.bisect_left(values, True, failed + 1, index, key=holds)]
        failed, index = index, max(min(3 * index + 2, last), index + 1)
    return None
