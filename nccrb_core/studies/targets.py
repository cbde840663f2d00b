"""What it takes to reach a target RMSE, with one setting changed and the others held."""

import bisect
import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial

import numpy as np

from ..bounds.kinds import DETERMINISTIC, Kind
from ..checks import Array
from ..correlation import rank_of
from ..threshold.prediction import FEWEST_SENSORS, NoThresholdError, Prediction, prediction_seconds
from .results.answers import Answer, Answers, Least
from .results.readings import Tolerancing
from .subject import Search, Subject
from .sweeps import is_toleranced
from .thresholds import prediction
from .tolerancing import tolerancing, totals

Test = Callable[[Array], Array]
# The prediction is good to about 1 dB, so an excess below this does not overrule the bound.
SLACK = 1.26
MOST_SNR, MOST_SNAPSHOTS = 100, 1e9


def answers(subject: Subject, target: float) -> Answers:
    found: dict[str, dict[Kind, Least]] = {"snr": {}, "snapshots": {}}
    costs = tolerancing(subject) if is_toleranced(subject) else None
    searches, no_threshold = subject.searches(), ""
    uncalibrated: dict[str, dict[Kind, Least]] = {"snr": {}, "calibration": {}}
    for kind in DETERMINISTIC:
        plain = _by_search(subject, kind, target) if costs else _by_scaling(subject, kind, target)
        own = _uncalibrated(subject, costs, kind, target) if costs else {}
        try:
            predicted = prediction(subject.searched_scenario, kind)
            ideal = costs.perfect[kind] if costs else totals(subject, (kind,))[kind]
            for table, name in ((plain, "snr"), (plain, "snapshots"), (own, "snr")):
                if name in table:
                    table[name] = _held(subject, predicted, ideal / target**2, name, table[name])
            if own and subject.source.snr < predicted.threshold():
                own["calibration"] = Least(by_bound=own["calibration"].first)
        except NoThresholdError as error:
            no_threshold = error.reason
        for name, search in searches.items():
            goal = None if name.endswith("resolution") else target
            plain[name] = _searched(subject, search, kind, goal)
        for into, table in ((found, plain), (uncalibrated, own)):
            for name, each in table.items():
                into.setdefault(name, {})[kind] = each
    listed = [
        tuple(Answer(*item) for item in each.items() if item[1]) for each in (found, uncalibrated)
    ]
    noun = subject.noun(subject.counted)
    return Answers(target, subject.unit, noun, listed[0], no_threshold, costs, listed[1])


def least(values: Array, succeeds: Test, whole: bool = False) -> Least:
    good, tried = succeeds(values), (float(values[0]), float(values[-1]))
    if not good.any():
        return Least(tried=tried)

    def edge(index: int) -> float:
        if whole or index == 0:
            return float(values[index])
        low, high = values[index - 1 : index + 1]
        for _ in range(5):
            inner = np.linspace(low, high, 9)
            step = int(np.append(succeeds(inner[1:-1]), True).argmax())
            low, high = inner[step : step + 2]
        return float(high)

    start, settled = int(good.argmax()), len(good) - int(np.append(good[::-1], False).argmin())
    first = edge(start)
    return Least(first, first if settled == start else edge(settled) if good[-1] else None, tried)


def _searched(subject: Subject, search: Search, kind: Kind, target: float | None) -> Least:
    """With no target, each value is its own: a separation must exceed its deviation."""
    refusals = subject.budget.refusals
    found = least(
        search.values,
        lambda values: search.variance(values, kind) <= (target or values) ** 2,
        search.whole,
    )
    found = replace(found, complete=subject.budget.refusals == refusals)
    if not (target and search.scenario_at) or found.first is None:
        return found
    scenario_at = search.scenario_at

    @cache
    def holds(value: float) -> bool | None:
        """None where no threshold can be given."""
        scenario = scenario_at(value)
        if prediction_seconds(scenario) > subject.budget.seconds / 2:
            return None
        subject.budget.spend(prediction_seconds(scenario))
        try:
            predicted = prediction(scenario, kind)
            snr = subject.source.snr
            variance = search.variance(np.array([value]), kind)[0] if not search.whole else None
            room = SLACK * target**2 / (variance or variances[value])
            return snr >= predicted.threshold() and bool(predicted.excess(snr) <= room)
        except NoThresholdError:
            return None

    variances = dict(zip(search.values.tolist(), search.variance(search.values, kind), strict=True))
    larger = [v for v, variance in variances.items() if v > found.first and variance <= target**2]
    # An array too small for a prediction does no better than the first one that has one.
    nearest = [found.first, *(larger[: FEWEST_SENSORS - 2] if search.whole else [])]
    failed = next((value for value in nearest if holds(value) is not None), None)
    if failed is None or holds(failed):
        return replace(found, checked=bool(holds(found.first)))
    first = _first_of([v for v in larger if v > failed], lambda value: holds(value) is not False)
    checked = first is None or bool(holds(first))
    return replace(found, first=first, steady=first, by_bound=found.first, checked=checked)


def _first_of(values: list[float], holds: Callable[[float], bool]) -> float | None:
    """By doubling and halving, as each try is costly."""
    low, high = -1, 0
    while high < len(values) and not holds(values[high]):
        low, high = (
            high,
            len(values) if high == len(values) - 1 else min(3 * high + 2, len(values) - 1),
        )
    if high >= len(values):
        return None
    return values[bisect.bisect_left(values, True, low + 1, high, key=holds)]


def _held(subject: Subject, predicted: Prediction, share: float, name: str, found: Least) -> Least:
    """An SNR or a number of snapshots, raised until maximum likelihood really gets there.

    `share` is the ideal bound at the page's own settings over the squared target.
    """
    if found.first is None:
        return found
    snr, snapshots = subject.source.snr, subject.source.snapshots
    threshold = cache(predicted.threshold)

    def holds(value: float, slack: float = 1) -> bool:
        level, count = (value, snapshots) if name == "snr" else (snr, value)
        bound = share * 10 ** ((snr - level) / 10) * snapshots / count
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


def _by_search(subject: Subject, kind: Kind, target: float) -> dict[str, Least]:
    """Tolerances leave a floor, so the bounds no longer scale."""
    fewest = rank_of(subject.scenario.covariance)
    grids = {
        "snr": np.linspace(-60, MOST_SNR, 17),
        "snapshots": np.geomspace(fewest, MOST_SNAPSHOTS, 19).round(),
    }

    def succeeds(name: str, values: Array) -> Array:
        tried = np.ceil(values) if name == "snapshots" else values
        terms = subject.errors(name, tried, (kind,))[kind].terms
        return np.asarray(terms.sum(axis=1, where=subject.counted) <= target**2)

    found = {name: least(grid, partial(succeeds, name)) for name, grid in grids.items()}
    if (count := found["snapshots"].first) is not None:
        found["snapshots"] = Least(math.ceil(count), math.ceil(count))
    return found


def _uncalibrated(
    subject: Subject, costs: Tolerancing, kind: Kind, target: float
) -> dict[str, Least]:
    """Its variance is the ideal bound, plus a floor that grows as the tolerances' square."""
    perfect, floor = costs.perfect[kind], costs.floor(kind)
    snr = share = None
    if floor < target**2:
        snr = subject.source.snr + 10 * math.log10(perfect / (target**2 - floor))
    if perfect < target**2:
        share = math.sqrt((target**2 - perfect) / floor) if floor else math.inf
    return {"snr": Least(snr, snr), "calibration": Least(share, share)}


def _by_scaling(subject: Subject, kind: Kind, target: float) -> dict[str, Least]:
    """Both bounds fall as 1/(N · SNR)."""
    snr, snapshots = subject.source.snr, subject.source.snapshots
    terms = subject.errors("snr", np.array([snr]), (kind,))[kind].terms
    excess = terms.sum(where=subject.counted) / target**2
    if not math.isfinite(excess):
        return {"snr": Least(), "snapshots": Least()}
    needed = {
        "snr": snr + 10 * math.log10(excess),
        # Fewer symbols than the rank of their covariance do not exist.
        "snapshots": max(
            math.ceil(snapshots * excess * (1 - 1e-12)), rank_of(subject.scenario.covariance)
        ),
    }
    return {name: Least(value, value) for name, value in needed.items()}
