"""Both hybrid bounds and both uncalibrated errors, for large arrays and for a live sweep."""

import time
from functools import partial
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.timing import best_seconds
from nccrb_core import DirectionScenario, Tolerances, crb, nc_crb, uncalibrated_error

ALL = Tolerances(position=0.02, gain_db=0.5, phase_deg=3)


def panel(width: int, height: int, sources: int) -> DirectionScenario:
    """An upright panel, or a line if it is one sensor high, with sources that are spread out."""
    rng = np.random.default_rng(0)
    spread = 60 * (2 * np.arange(sources) + 1 - sources) / sources
    return DirectionScenario(
        np.argwhere(np.ones((1, width, height))),
        np.column_stack([spread, rng.permutation(spread) * (height > 1)]),
        rng.uniform(0, np.pi, sources),
        np.eye(sources),
        50,
        0.1,
        "both" if height > 1 else "azimuth",
        tolerances=ALL,
    )


def all_four(point: DirectionScenario, **varied: Any) -> None:
    batch = point.replace(**varied)  # a new scenario, of which nothing is cached
    crb(batch), nc_crb(batch), uncalibrated_error(batch), uncalibrated_error(batch, True)


if __name__ == "__main__":
    threadpool_limits(1)
    for side in (16, 32, 64):
        work = partial(all_four, panel(side, side, 8))
        (seconds,) = best_seconds(work, rounds=3, clock=time.process_time)
        print(f"M = {side**2}, d = 8: {seconds:.2f} s")
    line = panel(8, 1, 2)
    sweeps: dict[str, dict[str, Any]] = {
        "SNR": {"noise_power": np.geomspace(10, 1e-6, 60)},
        "separation": {
            "directions_deg": np.geomspace(0.5, 40, 60)[:, None, None] * [[0, 0], [1, 0]]
        },
        "phase tolerance": {"tolerances": Tolerances(0.02, 0.5, np.linspace(0, 10, 60))},
    }
    for name, varied in sweeps.items():
        (seconds,) = best_seconds(partial(all_four, line, **varied), clock=time.process_time)
        print(f"M = 8, d = 2, 60 points of {name}: {seconds * 1e3:.1f} ms")
