"""The bound of 64 sensors and 4 sources over a band, whose cost should be linear in the bins."""

import time
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.timing import best_seconds
from benchmarks.tolerances import ALL, panel
from nccrb_core import Band, DirectionScenario, Tolerances, crb


def bound(point: DirectionScenario, bins: int) -> None:
    crb(point.replace(band=Band(np.linspace(0.2, 1, bins))))  # nothing of it is cached


if __name__ == "__main__":
    threadpool_limits(1)
    counts = (16, 64, 256, 1024)
    for title, tolerances in (("ideal", Tolerances()), ("with tolerances", ALL)):
        point = panel(8, 8, 4).replace(tolerances=tolerances)
        tasks = [partial(bound, point, bins) for bins in counts]
        for bins, seconds in zip(
            counts, best_seconds(*tasks, clock=time.process_time), strict=True
        ):
            print(
                f"{title}, {bins} bins: {seconds * 1e3:.1f} ms, {seconds / bins * 1e6:.0f} µs a bin"
            )
