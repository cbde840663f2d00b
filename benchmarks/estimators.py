"""Batched ESPRIT against a bare `eigh` and against doa_py, and the 4×3 experiment in Chromium.

doa_py is left out unless it is installed (`pip install doa_py`).
"""

import asyncio
import time
from importlib.util import find_spec

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.dragging import SETTLED, probed_page
from benchmarks.timing import best_seconds
from nccrb_core import Scenario, esprit
from nccrb_core.estimation.monte_carlo import draw
from tests.harness import Server
from tests.oracles import ula

SIGNS = {"first points": "[data-plot] .errorbar", "finished": "text=Finished"}


def doa_py_loop(x: np.ndarray) -> np.ndarray:
    from doa_py.algorithm import esprit as their_esprit
    from doa_py.arrays import UniformLinearArray

    array = UniformLinearArray(m=x.shape[1], dd=0.5)
    return np.array([their_esprit(trial, 2, array, 3e8, "rad") for trial in x])


def against_baselines() -> None:
    scenario = Scenario(ula(8), [[-0.4], [0.5]], [0, 1], np.eye(2), 20, 0.01)
    x = np.concatenate([batch.data for batch in draw(scenario, range(2000), "gaussian", 0)])
    covariances = x @ x.conj().mT / x.shape[-1]
    tasks = [lambda: esprit(x, scenario.positions, 2)[..., 0], lambda: np.linalg.eigh(covariances)]
    estimates = [tasks[0]()]
    if find_spec("doa_py"):
        tasks.append(lambda: doa_py_loop(x))
        estimates.append(np.sort(-np.pi * np.sin(doa_py_loop(x))))
    for each in estimates:
        np.testing.assert_allclose(each.mean(axis=0), scenario.mu[:, 0], atol=1e-3)
    ours, floor, *theirs = best_seconds(*tasks, rounds=9, clock=time.process_time)
    print(f"2,000 trials: {ours * 1e3:.0f} ms")
    print(f"a bare eigh: {floor * 1e3:.0f} ms, so ESPRIT takes {ours / floor:.2f}× as long")
    for loop in theirs:
        print(f"doa_py: {loop * 1e3:.0f} ms, so ESPRIT is {loop / ours:.1f}× as fast")


async def experiment() -> None:
    async with probed_page() as page:
        with Server() as server:
            await page.goto(f"{server.url}/lessons")
            await page.wait_for_selector(SETTLED, state="attached")
            await page.get_by_role("button", name="The paper’s experiments").click()
            start = time.perf_counter()
            await page.get_by_role("button", name="Estimators against SNR").click()
            for event, sign in SIGNS.items():
                async with asyncio.timeout(120):
                    while not await page.locator(sign).count():
                        await asyncio.sleep(0.05)
                print(f"4×3 experiment, {event}: {time.perf_counter() - start:.2f} s")


if __name__ == "__main__":
    threadpool_limits(1)
    against_baselines()
    asyncio.run(experiment())
