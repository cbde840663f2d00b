"""Pattern files through the page: the wait for the preview, and a slider's drag afterwards."""

import asyncio
import tempfile
import time
from pathlib import Path

from playwright.async_api import Page

from benchmarks.dragging import PACE, SETTLED, drag, probed_page
from tests.harness import Server
from tests.pattern_files import Dipoles, hfss, written

# How many elements, the radius of their ring in half wavelengths, and the grid's step in degrees.
CASES = ((16, 2.6, 5), (64, 10, 2))
DRAGS = 3  # the first finds the server's workers and the browser's compiler cold


async def measure(page: Page, url: str, count: int, radius: float, step: int) -> None:
    files = hfss(
        Dipoles(count, radius=radius), (0, 180, 180 // step + 1), (0, 360, 360 // step + 1)
    )
    await page.goto(f"{url}/editor")
    await page.wait_for_selector(SETTLED)
    await page.get_by_role("button", name="Open or paste…").click()
    with tempfile.TemporaryDirectory() as folder:
        await page.locator("dialog input[type=file]").set_input_files(written(Path(folder), files))
        await page.get_by_label("Which polarisation").select_option("theta")
        start = time.perf_counter()
        await page.get_by_role("button", name="Use it").click(timeout=600_000)
    seconds, size = time.perf_counter() - start, sum(map(len, files.values())) / 1e6
    await page.wait_for_selector("#ignoring")
    await page.wait_for_selector(SETTLED)
    link = await page.evaluate("location.hash.length")
    print(f"{count} elements at {step}°: {size:.0f} MB in {seconds:.1f} s, a link of {link:,}")
    for name in ("SNR", "Snapshots"):
        area = await page.get_by_role("slider", name=name).bounding_box()
        assert area
        middle = area["x"] + area["width"] / 2, area["y"] + area["height"] / 2
        paces = []
        for _ in range(DRAGS):
            paces.append(PACE.format(*await drag(page, middle, 80, ".crb-value")))
            await page.wait_for_selector(SETTLED)
        print(f"  {name}:", "; ".join(paces))


async def main(url: str) -> None:
    for case in CASES:
        async with probed_page() as page:
            await measure(page, url, *case)


if __name__ == "__main__":
    with Server() as server:
        asyncio.run(main(server.url))
