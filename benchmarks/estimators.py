"""Batched ESPRIT against a loop over doa_py's, and the paper's 4×3 experiment in Chromium.

Needs `pip install doa_py`, which nothing else uses.
"""

import asyncio
import time

import numpy as np
from doa_py.algorithm import esprit as their_esprit
from doa_py.arrays import UniformLinearArray
from threadpoolctl import threadpool_limits

from benchmarks.dragging import SETTLED, probed_page
from benchmarks.timing import best_seconds
from nccrb_core import Scenario, esprit
from nccrb_core.estimation.monte_carlo import draw
from tests.harness import Server
from tests.oracles import ula

SIGNS = {"first points": "[data-plot] .errorbar", "finished": "text=Finished"}


def against_a_loop() -> None:
    scenario = Scenario(ula(8), [[-0.4], [0.5]], [0, 1], np.eye(2), 20, 0.01)
    x = np.concatenate([batch.data for batch in draw(scenario, range(2000), "gaussian", 0)])
    array = UniformLinearArray(m=8, dd=0.5)

    def batched() -> np.ndarray:
        return esprit(x, scenario.positions, 2)[..., 0]

    def loop() -> np.ndarray:
        return np.array([their_esprit(trial, 2, array, 3e8, "rad") for trial in x])

    for estimates in (batched(), np.sort(-np.pi * np.sin(loop()))):
        np.testing.assert_allclose(estimates.mean(axis=0), scenario.mu[:, 0], atol=1e-3)
    ours, theirs = best_seconds(batched, loop, rounds=7)
    print(f"2,000 trials: {ours * 1e3:.0f} ms, doa_py {theirs * 1e3:.0f} ms: {theirs / ours:.1f}×")


async def experiment() -> None:
    async with probed_page() as page:
        with Server() as server:
            await page.goto(f"{server.url}/lessons")
            await page.wait_for_selector(SETTLED, state="attached")
            start = time.perf_counter()
            await page.get_by_role("button", name="Estimators against SNR").click()
            for event, sign in SIGNS.items():
                async with asyncio.timeout(120):
                    while not await page.locator(sign).count():
                        await asyncio.sleep(0.05)
                print(f"4×3 experiment, {event}: {time.perf_counter() - start:.2f} s")


if __name__ == "__main__":
    threadpool_limits(1)
    against_a_loop()
    asyncio.run(experiment())
