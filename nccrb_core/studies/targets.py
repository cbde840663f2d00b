"""What it takes to reach a target RMSE, with one setting changed and the others held."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..bounds.kinds import DETERMINISTIC, Kind
from ..checks import Array
from .results.answers import Answer, Answers, Least
from .subject import Search, Subject

Test = Callable[[Array], Array]


def answers(subject: Subject, target: float) -> Answers:
    scaled = {kind: _by_scaling(subject, kind, target) for kind in DETERMINISTIC}
    found = [
        Answer(name, {kind: scaled[kind][name] for kind in DETERMINISTIC})
        for name in ("snr", "snapshots")
    ]
    for name, search in subject.searches().items():
        goal = None if name.endswith("resolution") else target
        found.append(Answer(name, {k: _searched(subject, search, k, goal) for k in DETERMINISTIC}))
    return Answers(target, subject.unit, subject.noun(subject.counted), tuple(found))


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
    return replace(found, complete=subject.budget.refusals == refusals)


def _by_scaling(subject: Subject, kind: Kind, target: float) -> dict[str, Least]:
    """Both bounds fall as 1/(N · SNR)."""
    snr, snapshots = subject.source.snr, subject.source.snapshots
    terms = subject.errors("snr", np.array([snr]), (kind,))[kind].terms
    excess = terms.sum(where=subject.counted) / target**2
    if not math.isfinite(excess):
        return {"snr": Least(), "snapshots": Least()}
    needed = {
        "snr": snr + 10 * math.log10(excess),
        "snapshots": math.ceil(snapshots * excess * (1 - 1e-12)),
    }
    return {name: Least(value, value) for name, value in needed.items()}
