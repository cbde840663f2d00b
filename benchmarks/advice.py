"""The answers of `reach` for seeded random scenarios, each checked by a simulation."""

import argparse
import time

import numpy as np
from threadpoolctl import threadpool_limits

from nccrb_core import InputError, reach, simulate
from tests.scenarios import followed, random_case

# An answer with more snapshots than this takes too long to simulate.
MOST_SNAPSHOTS = 1000


def checked(by: str, scenarios: int, trials: int) -> None:
    ratios, seconds = [], []
    for seed in range(scenarios):
        scenario, noncircular, symbols, target = random_case(seed)
        start = time.process_time()
        try:
            there = followed(scenario, by, reach(scenario, target, by, noncircular, symbols))
        except InputError:
            continue
        seconds.append(time.process_time() - start)
        if there.snapshots <= MOST_SNAPSHOTS:
            name = "nc_ml" if noncircular else "ml"
            ratios.append(simulate(there, [name], trials, symbols=symbols)[name].rmse / target)
    low, median, high, worst = np.percentile(ratios, [5, 50, 95, 100])
    print(
        f"{by:10} {len(seconds)} of {scenarios} answered, in a median of "
        f"{np.median(seconds):.2f} s, and {len(ratios)} simulated. "
        f"Error over the target: median {median:.2f}, "
        f"5 to 95 % {low:.2f} to {high:.2f}, worst {worst:.2f}",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scenarios", type=int, default=40, help="default: %(default)s")
    parser.add_argument("--trials", type=int, default=3000, help="default: %(default)s")
    options = parser.parse_args()
    threadpool_limits(1)
    for by in ("snr", "snapshots", "scale"):
        checked(by, options.scenarios, options.trials)


if __name__ == "__main__":
    main()
