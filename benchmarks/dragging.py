"""Measures a drag from outside the page: repaints, and the time from input to paint."""

import asyncio
import math
import statistics
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import NamedTuple

from playwright.async_api import Page, async_playwright

from tests.harness import chromium_options

# A paint is a frame in which the watched paths or texts differ from the last. It shows every
# input that came before the request whose answer it draws; or, if it needed none, all so far.
PROBE = """
window.probe = {inputs: [], paints: [], answered: 0, asking: 0};
const plainFetch = window.fetch;
window.fetch = async (...request) => {
  const asked = performance.now();
  const isView = String(request[0]).endsWith("/api/view");
  probe.asking += isView;
  const response = await plainFetch(...request).finally(() => (probe.asking -= isView));
  if (isView) probe.answered = Math.max(probe.answered, asked);
  return response;
};
addEventListener("pointermove", (e) => e.buttons && probe.inputs.push(e.timeStamp), true);
window.watch = (selector) => {
  Object.assign(probe, {inputs: [], paints: []});
  const content = () => [...document.querySelectorAll(selector)]
    .map((each) => each.getAttribute("d") ?? each.textContent).join();
  let [last, shows, width] = [content(), 0, 1];
  // A resize is reported just before the paint, whether the page drew in a task or in an
  // animation frame. A frame requested from here would come one late for the second kind.
  const gauge = document.documentElement.appendChild(document.createElement("div"));
  gauge.style.cssText = "position: fixed; top: 0; height: 1px; visibility: hidden; contain: strict";
  new ResizeObserver(() => {
    const [now, shown] = [content(), shows];
    if (now !== last) setTimeout(() => probe.paints.push([performance.now(), shown]));
    last = now;
  }).observe(gauge);
  new MutationObserver(() => {
    shows = probe.asking || probe.answered > shows ? probe.answered : performance.now();
    gauge.style.width = `${(width = (width % 500) + 1)}px`;
  }).observe(document.body, {
    subtree: true, childList: true, characterData: true, attributeFilter: ["d"],
  });
};
"""
SETTLED = "body[data-settled=true]"
PACE = "{:3.0f} repaints/s, {:3.0f} ms"
HOLD_SECONDS, SECONDS = 0.2, 2.0


class Pace(NamedTuple):
    repaints_a_second: float
    median_wait_ms: float


@asynccontextmanager
async def probed_page() -> AsyncIterator[Page]:
    async with async_playwright() as playwright:
        browser = await playwright.chromium.launch(**chromium_options())
        page = await browser.new_page(viewport={"width": 1440, "height": 900})
        await page.add_init_script(PROBE)
        yield page
        await browser.close()


async def drag(page: Page, start: tuple[float, float], reach: float, watched: str) -> Pace:
    """Swing the pointer `reach` pixels either side of `start`, at a mouse's 60 moves a second."""
    await page.mouse.move(*start)
    await page.mouse.down()
    await asyncio.sleep(HOLD_SECONDS)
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
    # However many frames an answer takes to draw, it counts once.
    repaints = len({shows for painted, shows in paints if painted <= inputs[-1]})
    rate = 1000 * repaints / (inputs[-1] - inputs[0])
    return Pace(rate, statistics.median(waits))
