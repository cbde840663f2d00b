"""A 200-point sweep of both bounds through the public API, against the printed formulas."""

import time
import tracemalloc
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.timing import best_seconds
from nccrb_core import Scenario, crb, nc_crb
from tests.oracles import printed_bounds, ula

MU = np.geomspace(0.01, 3, 200)[:, None, None] * [[0], [1]]
SIGNALS = (np.array([0, 1.0]), np.array([[1.5, 0.5], [0.5, 0.5]]), 10, 0.032)


def batched(sensors: int) -> np.ndarray:
    scenario = Scenario(ula(sensors), MU, *SIGNALS)
    return np.array([crb(scenario).trace, nc_crb(scenario).trace])


def loop(sensors: int) -> np.ndarray:
    positions = ula(sensors)
    return np.array([[c.trace() for c in printed_bounds(positions, mu, *SIGNALS)] for mu in MU]).T


if __name__ == "__main__":
    threadpool_limits(1)
    np.testing.assert_allclose(batched(16), loop(16), rtol=1e-5)
    tasks = partial(batched, 16), partial(loop, 16)
    ours, baseline = best_seconds(*tasks, rounds=40, clock=time.process_time)
    print(f"M = 16: {ours * 1e3:.2f} ms, loop {baseline * 1e3:.2f} ms: {baseline / ours:.1f}×")
    for sensors in (100, 1000, 10_000):
        (seconds,) = best_seconds(partial(batched, sensors), rounds=3, clock=time.process_time)
        tracemalloc.start()
        batched(sensors)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        print(f"M = {sensors}: {seconds * 1e3:.0f} ms, peak {peak / 1e6:.1f} MB")
