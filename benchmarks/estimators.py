"""ESPRIT and MUSIC against a bare `eigh` and against doa_py, and the 4×3 experiment in Chromium.

doa_py is left out unless it is installed (`pip install doa_py`).
"""

import asyncio
import time
from functools import partial
from importlib.util import find_spec

import numpy as np
from scipy.signal import find_peaks
from threadpoolctl import threadpool_limits

from benchmarks.dragging import SETTLED, probed_page
from benchmarks.timing import best_seconds
from nccrb_core import Scenario, esprit, music
from nccrb_core.checks import Array
from nccrb_core.estimation.monte_carlo import draw
from tests.harness import Server
from tests.oracles import ula

SIGNS = {"first points": "[data-plot] .errorbar", "finished": "text=Finished"}


def doa_py_esprit(x: Array) -> Array:
    from doa_py import algorithm, arrays

    line = arrays.UniformLinearArray(m=x.shape[1], dd=0.5)
    return to_mu([algorithm.esprit(trial, 2, line, 3e8, "rad") for trial in x])


def doa_py_music(x: Array, step_deg: float) -> Array:
    """doa_py gives a spectrum on a grid, so its two highest peaks are taken."""
    from doa_py import algorithm, arrays

    line = arrays.UniformLinearArray(m=x.shape[1], dd=0.5)
    grid, found = np.radians(np.arange(-90, 90, step_deg)), []
    for trial in x:
        spectrum = algorithm.music(trial, 2, line, 3e8, grid, "rad")
        peaks = find_peaks(spectrum)[0]
        found.append(grid[peaks[np.argsort(spectrum[peaks])[-2:]]])
    return to_mu(found)


def to_mu(angles: list[Array]) -> Array:
    return np.sort(-np.pi * np.sin(angles))


def against_baselines() -> None:
    scenario = Scenario(ula(8), [[-0.4], [0.5]], [0, 1], np.eye(2), 20, 0.01)
    x = np.concatenate([batch.data for batch in draw(scenario, range(2000), "gaussian", 0)])
    methods = {
        "ESPRIT": lambda: esprit(x, scenario.positions, 2)[..., 0],
        "MUSIC": lambda: music(x, scenario.positions, 2)[..., 0],
    }
    if find_spec("doa_py"):
        methods["doa_py's ESPRIT"] = partial(doa_py_esprit, x)
        for step in (1, 0.1):
            methods[f"doa_py's MUSIC, {step}° grid"] = partial(doa_py_music, x, step)
    eigh = partial(np.linalg.eigh, x @ x.conj().mT / x.shape[-1])
    floor, *times = best_seconds(eigh, *methods.values(), rounds=5, clock=time.process_time)
    print(f"{'2,000 trials':28} time, ms  RMSE, rad\n{'a bare eigh':28} {1e3 * floor:8.0f}")
    for (name, method), seconds in zip(methods.items(), times, strict=True):
        rmse = np.sqrt(np.mean(np.sum((method() - scenario.mu[:, 0]) ** 2, axis=1)))
        print(f"{name:28} {1e3 * seconds:8.0f} {rmse:10.4f}")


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
