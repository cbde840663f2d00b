"""From the click to a map on the screen, beside the same cells by the general bounds."""

import asyncio
import time

from benchmarks.dragging import SETTLED, probed_page
from nccrb_core import nc_gain
from nccrb_core.state.document import OPENING, to_link
from nccrb_core.studies.maps import slider_map
from nccrb_core.studies.two_sources import Case
from tests.harness import Server

STATE = OPENING.with_explorer(pair=OPENING.explorer.pair.changed(sensors=16))
PAINTED = "new Promise(done => requestAnimationFrame(() => setTimeout(done)))"


async def on_the_page() -> None:
    async with probed_page() as page:
        with Server() as server:
            await page.goto(f"{server.url}/#{to_link(STATE)}")
            await page.wait_for_selector(SETTLED, state="attached")
            start = time.perf_counter()
            await page.get_by_role("button", name="Map", exact=True).click()
            await page.wait_for_selector("[data-plot=map] image")
            await page.evaluate(PAINTED)
            print(f"on the screen: {time.perf_counter() - start:.2f} s")


def by_the_general_bounds() -> None:
    separations, phases = slider_map(STATE.explorer).axes
    scenario = Case.of(STATE.explorer.pair).scenario()
    start = time.perf_counter()
    mu = separations[:, None, None, None] * [[-0.5], [0.5]]
    nc_gain(scenario.replace(mu=mu, phases=phases[:, None] * [0, 1]))
    print(f"the general bounds, numbers only: {time.perf_counter() - start:.2f} s")


if __name__ == "__main__":
    asyncio.run(on_the_page())
    by_the_general_bounds()
