"""Every slider dragged in Chromium against gunicorn, in the release and in the present code."""

import asyncio
from functools import partial

from playwright.async_api import Page

from benchmarks.dragging import PACE, drag, probed_page
from benchmarks.release import Comparison, Side, side_by_side
from nccrb_core.state.document import OPENING
from nccrb_core.state.parameters import PAIR_PARAMETERS, Parameter


async def swing(
    page: Page, link: str, parameter: Parameter, delay: int, side: Side
) -> tuple[float, ...]:
    await side.open(page, f"/#{link}")
    slider = page.get_by_role("slider", name=parameter.label)
    await slider.scroll_into_view_if_needed()
    area = await slider.bounding_box()
    assert area
    centre = area["x"] + area["width"] / 2, area["y"] + area["height"] / 2
    # The slider that is the plot's own axis leaves the curves as they are.
    swept = parameter.name == OPENING.explorer.axis
    watched = ".crb-value" if swept else "[data-plot=rmse] path"
    network = await page.context.new_cdp_session(page)
    conditions = {"offline": False, "downloadThroughput": -1, "uploadThroughput": -1}
    await network.send("Network.enable")
    await network.send("Network.emulateNetworkConditions", conditions | {"latency": delay})
    before = side.processor_seconds()
    pace = await drag(page, centre, 0.45 * area["width"], watched)
    await asyncio.sleep(1)  # what follows the release belongs to the drag too
    await network.detach()
    return *pace, 1000 * (side.processor_seconds() - before)


async def main(both: Comparison) -> None:
    async with probed_page() as page:
        for sensors, delay in ((8, 0), (128, 0), (8, 60)):
            link = both.link("explorer", "pair", sensors=sensors)
            for parameter in PAIR_PARAMETERS.values():
                title = f"M = {sensors:3}, {delay:2} ms, {parameter.symbol}"
                measure = partial(swing, page, link, parameter, delay)
                await both.report(title, PACE + ", {:3.0f} ms of CPU", measure)


if __name__ == "__main__":
    with side_by_side(__doc__) as comparison:
        asyncio.run(main(comparison))
