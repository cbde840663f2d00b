"""Every slider dragged in Chromium against gunicorn, beside a plain Dash callback."""

import asyncio

from playwright.async_api import Locator, Page

from benchmarks.dragging import drag, probed_page
from nccrb_core.state.document import OPENING, to_link
from nccrb_core.state.explorer import OPENING_PAIR
from nccrb_core.state.parameters import PAIR_PARAMETERS
from tests.harness import GUNICORN, Server


async def swing(page: Page, track: Locator, watched: str) -> str:
    area = await track.bounding_box()
    centre = area["x"] + area["width"] / 2, area["y"] + area["height"] / 2
    return await drag(page, centre, 0.45 * area["width"], watched)


async def main() -> None:
    async with probed_page() as page:
        with Server() as server:
            for sensors in (8, 128):
                link = to_link(OPENING.with_explorer(pair=OPENING_PAIR.changed(sensors=sensors)))
                for parameter in PAIR_PARAMETERS.values():
                    await page.goto("about:blank")
                    await page.goto(f"{server.url}/#{link}")
                    track = page.get_by_role("slider", name=parameter.label)
                    result = await swing(page, track, "[data-plot=rmse]")
                    print(f"M = {sensors:3}, {parameter.symbol:5} {result}")
        with Server([p.replace("app:", "benchmarks.plain_dash:") for p in GUNICORN]) as server:
            await page.goto(server.url)
            await page.wait_for_selector("#rmse .scatterlayer path")
            print("plain Dash    ", await swing(page, page.locator(".dash-slider-track"), "#rmse"))


if __name__ == "__main__":
    asyncio.run(main())
