"""Timing that is fair on a busy machine."""

import time
from collections.abc import Callable


def best_seconds(
    *tasks: Callable[[], object], rounds: int = 15, clock: Callable[[], float] = time.perf_counter
) -> list[float]:
    """Each task's quickest run. They take turns, so that a slow spell hits them alike."""
    best = [float("inf")] * len(tasks)
    for _ in range(rounds):
        for index, task in enumerate(tasks):
            start = clock()
            task()
            best[index] = min(best[index], clock() - start)
    return best
