"""Measures a drag from outside the page: repaints, and the time from input to paint."""

import asyncio
import math
import statistics
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from playwright.async_api import Page, async_playwright

from tests.harness import chromium_options

# A paint shows every input that came before the request whose answer it draws.
PROBE = """
window.probe = {inputs: [], paints: [], answered: 0};
const plainFetch = window.fetch;
window.fetch = async (...request) => {
  const asked = performance.now();
  const response = await plainFetch(...request);
  probe.answered = Math.max(probe.answered, asked);
  return response;
};
addEventListener("pointermove", (e) => e.buttons && probe.inputs.push(e.timeStamp), true);
window.watch = (selector) => {
  Object.assign(probe, {inputs: [], paints: []});
  probe.observer?.disconnect();
  let waiting = false;
  probe.observer = new MutationObserver(() => {
    if (waiting) return;
    waiting = true;
    requestAnimationFrame(() => {
      const shows = probe.answered;
      waiting = false;
      setTimeout(() => probe.paints.push([performance.now(), shows]));
    });
  });
  const changes = {subtree: true, attributes: true, childList: true, characterData: true};
  probe.observer.observe(document.querySelector(selector), changes);
};
"""
SECONDS = 2.0


@asynccontextmanager
async def probed_page() -> AsyncIterator[Page]:
    async with async_playwright() as playwright:
        browser = await playwright.chromium.launch(**chromium_options())
        page = await browser.new_page(viewport={"width": 1440, "height": 900})
        await page.add_init_script(PROBE)
        yield page
        await browser.close()


async def drag(page: Page, start: tuple[float, float], reach: float, watched: str) -> str:
    """Swing the pointer `reach` pixels either side of `start`, at a mouse's 60 moves a second."""
    await page.mouse.move(*start)
    await page.mouse.down()
    await asyncio.sleep(0.5)
    await page.evaluate("(selector) => watch(selector)", watched)
    device = await page.context.new_cdp_session(page)
    begin, moves = time.perf_counter(), []
    for step in range(1, int(60 * SECONDS)):
        await asyncio.sleep(begin + step / 60 - time.perf_counter())
        swing = math.asin(math.sin(2 * math.pi * step / 60 / SECONDS)) * 2 / math.pi
        move = {"type": "mouseMoved", "x": start[0] + reach * swing, "y": start[1]}
        # Like a real mouse, do not wait for the page to take each move.
        sent = device.send("Input.dispatchMouseEvent", move | {"button": "left", "buttons": 1})
        moves.append(asyncio.create_task(sent))
    await asyncio.gather(*moves, asyncio.sleep(0.5))
    inputs, paints = await page.evaluate("[probe.inputs, probe.paints]")
    await page.mouse.up()
    waits = [
        min((painted for painted, shows in paints if shows >= moved), default=math.inf) - moved
        for moved in inputs
    ]
    repaints = len({shows for painted, shows in paints if painted <= inputs[-1]})
    rate = 1000 * repaints / (inputs[-1] - inputs[0])
    return f"{rate:3.0f} repaints/s, median {statistics.median(waits):3.0f} ms"
