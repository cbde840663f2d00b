"""A sensor dragged, and the wait for a large array's result, in the release and at present."""

import asyncio
import time
from functools import partial

import numpy as np
from playwright.async_api import Page

from benchmarks.dragging import PACE, Pace, drag, probed_page
from benchmarks.release import Comparison, Side, side_by_side
from nccrb_core.geometry.generators import line, separable

RESULT = ".nc_crb-value"
# One sensor among many moves the curves by less than a pixel, but it changes these digits.
READ_OUTS = f".crb-value, {RESULT}, [data-table=table]"
FIRST_MARK = """path => {
  const {x, y} = path.getPointAtLength(0).matrixTransform(path.getScreenCTM());
  return [x, y];
}"""


def grid(both: Comparison, width: int, sources: int) -> str:
    link = both.link(
        "editor",
        "design",
        positions=separable(line(width, 1), line(width, 1)).tolist(),
        mu=np.random.default_rng(0).uniform(-2, 2, (sources, 2)).tolist(),
        powers=[0] * sources,
        phases=[40 * source % 180 for source in range(sources)],
    )
    return f"/editor#{link}"


async def drag_a_corner(page: Page, path: str, side: Side) -> Pace:
    await side.open(page, path)
    corner = await page.locator("[data-plot=array] .sensor").first.evaluate(FIRST_MARK)
    return await drag(page, corner, 100, READ_OUTS)


async def press_a_key(page: Page, path: str, side: Side) -> tuple[float]:
    await side.open(page, path)
    before = await page.inner_text(RESULT)
    await page.get_by_role("slider", name="SNR").focus()
    start = time.perf_counter()
    await page.keyboard.press("ArrowRight")
    async with asyncio.timeout(30):
        while await page.inner_text(RESULT) == before:
            await asyncio.sleep(0.005)
    return (time.perf_counter() - start,)


async def main(both: Comparison) -> None:
    async with probed_page() as page:
        for measure, form, sizes in (
            (drag_a_corner, PACE, ((4, 2), (8, 4))),
            (press_a_key, "{:.2f} s from a key", ((32, 8), (64, 32))),
        ):
            for width, sources in sizes:
                title, path = f"{width**2} sensors, {sources} sources", grid(both, width, sources)
                await both.report(title, form, partial(measure, page, path))


if __name__ == "__main__":
    with side_by_side(__doc__) as comparison:
        asyncio.run(main(comparison))
