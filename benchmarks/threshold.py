"""The predicted threshold against simulated ones, and the time that it takes."""

import json
import time
from functools import partial
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.timing import best_seconds
from nccrb_core import NoThresholdError, Scenario, threshold_snr
from nccrb_core.bounds.pair import Pair
from nccrb_core.checks import Array
from nccrb_core.threshold.ceiling import pair_ceiling
from nccrb_core.threshold.prediction import predict

REFERENCE = Path(__file__).parents[1] / "tests/data/thresholds.json"
milliseconds = partial(best_seconds, rounds=5, clock=lambda: 1e3 * time.process_time())


def pair_of(sensors: int, separation: float | Array, correlation: float, snapshots: int) -> Pair:
    """Equal powers at 20 dB, 60° apart in phase."""
    m, step, phase, rho, snr, n = (
        np.asarray(value, float)
        for value in (sensors, separation, np.pi / 3, correlation, 100, snapshots)
    )
    return Pair(m, step, phase, rho, (snr, snr), n)


def scenario_of(pair: Pair) -> Scenario:
    positions = np.arange(pair.sensors)[:, None] - (pair.sensors - 1) / 2
    mu, rho = pair.separation * np.array([[-0.5], [0.5]]), pair.correlation
    return Scenario(positions, mu, [0, pair.phase], [[1, rho], [rho, 1]], pair.snapshots, 0.01)


def reference() -> None:
    print(f"{'':32} simulated, dB  error, dB  time, ms")
    for case in json.loads(REFERENCE.read_text("utf-8")):
        name, simulated = case.pop("name"), case.pop("threshold_db")
        for estimator, level in simulated.items():
            work = partial(threshold_snr, Scenario(**case, noise_power=1), estimator == "nc_ml")
            label = f"{name}, {estimator}"
            print(f"{label:32} {level:13.1f} {work() - level:+10.2f} {milliseconds(work)[0]:9.1f}")


def pairs() -> None:
    print(f"\n{'NC pair':32} predict, ms  60 levels, ms")
    for sensors, separation in ((8, 0.1), (8, 1e-4), (128, 0.1), (128, 1e-4)):
        work = partial(predict, scenario_of(pair_of(sensors, separation, 0.5, 20)), True)
        once, curve = milliseconds(work, partial(work().excess, np.linspace(-20, 60, 60)))
        print(f"{f'M = {sensors}, Δμ = {separation}':32} {once:11.1f} {curve:14.1f}")


def ceiling() -> None:
    one, hundred = milliseconds(
        lambda: pair_ceiling(pair_of(8, 0.1, 0.5, 20), True),
        lambda: pair_ceiling(pair_of(8, np.geomspace(1e-4, np.pi, 100), 0.5, 20), True),
    )
    print(f"\nThe ceiling and its bound: {one:.2f} ms at one point, {hundred:.2f} ms at 100")
    rng, spare = np.random.default_rng(0), []
    for _ in range(200):
        sensors, snapshots = rng.integers(5, 129), int(10 ** rng.uniform(0, 5))
        pair = pair_of(sensors, 10 ** rng.uniform(-4, 0.49), rng.uniform(-1, 1), snapshots)
        for noncircular in (False, True):
            try:
                above = 20 - threshold_snr(scenario_of(pair), noncircular)
            except NoThresholdError:
                continue
            spare.append(above - pair_ceiling(pair, noncircular))
    least, median, most = np.percentile(spare, [0, 50, 100])
    print(f"It understates the margin by {least:.1f} to {most:.1f} dB, median {median:.1f}")


def main() -> None:
    threadpool_limits(1)
    reference()
    pairs()
    ceiling()


if __name__ == "__main__":
    main()
