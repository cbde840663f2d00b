"""The predicted threshold against simulated ones, and the time that predictions take."""

import itertools
import json
import time
from functools import partial
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.timing import best_seconds
from nccrb_core import Scenario, predicted_error, threshold_snr
from tests.oracles import ula

REFERENCE = Path(__file__).parents[1] / "tests/data/thresholds.json"
milliseconds = partial(best_seconds, rounds=5, clock=lambda: 1e3 * time.process_time())


def reference() -> None:
    print(f"{'':32} simulated, dB  error, dB  time, ms")
    for case in json.loads(REFERENCE.read_text("utf-8")):
        name, simulated = case.pop("name"), case.pop("threshold_db")
        for estimator, level in simulated.items():
            work = partial(threshold_snr, Scenario(**case, noise_power=1), estimator == "nc_ml")
            label = f"{name}, {estimator}"
            print(f"{label:32} {level:13.1f} {work() - level:+10.2f} {milliseconds(work)[0]:9.1f}")


def pairs() -> None:
    print(f"\n{'NC pair, ρ = 0.5, N = 20':36} one SNR, ms  60 SNRs, ms")
    for sensors, symbols in itertools.product((8, 128), ("gaussian", "bpsk", "pam")):
        pair = Scenario(ula(sensors), [[-0.05], [0.05]], [0, 1], [[1, 0.5], [0.5, 1]], 20, 0.01)
        both = pair, pair.replace(noise_power=np.geomspace(1e-6, 100, 60))
        one, curve = milliseconds(*(partial(predicted_error, each, True, symbols) for each in both))
        print(f"{f'M = {sensors}, {symbols}':36} {one:11.1f} {curve:12.1f}")


def main() -> None:
    threadpool_limits(1)
    reference()
    pairs()


if __name__ == "__main__":
    main()
