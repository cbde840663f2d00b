"""A sensor dragged in Chromium against gunicorn, and the wait for a large array's result."""

import asyncio
import time

import numpy as np
from playwright.async_api import Page

from benchmarks.dragging import drag, probed_page
from nccrb_core.geometry.generators import line, separable
from nccrb_core.state.document import OPENING, to_link
from tests.browser.hands import MARKS
from tests.harness import Server

RESULT = ".nc_crb-value"


async def open_grid(page: Page, server: Server, side: int, sources: int) -> None:
    design = OPENING.editor.design.changed(
        positions=separable(line(side, 1), line(side, 1)).tolist(),
        mu=np.random.default_rng(0).uniform(-2, 2, (sources, 2)).tolist(),
        powers=[0] * sources,
        phases=[40 * source % 180 for source in range(sources)],
    )
    await page.goto("about:blank")
    await page.goto(f"{server.url}/editor#{to_link(OPENING.with_editor(design=design))}")
    await page.wait_for_selector("[data-plot=rmse] svg")
    await asyncio.sleep(1)


async def main() -> None:
    async with probed_page() as page:
        with Server() as server:
            for side, sources in ((4, 2), (8, 4)):
                await open_grid(page, server, side, sources)
                corner = (await page.locator("[data-plot=array] .sensor").evaluate_all(MARKS))[0]
                result = await drag(page, corner, 100, "[data-table=table]")
                print(f"{side**2} sensors, {sources} sources: {result}")
            for side, sources in ((32, 8), (64, 32)):
                await open_grid(page, server, side, sources)
                before = await page.inner_text(RESULT)
                await page.get_by_role("slider", name="SNR").focus()
                start = time.perf_counter()
                await page.keyboard.press("ArrowRight")
                while await page.inner_text(RESULT) == before:
                    await asyncio.sleep(0.005)
                print(f"{side**2} sensors, {sources} sources: {time.perf_counter() - start:.2f} s")


if __name__ == "__main__":
    asyncio.run(main())
