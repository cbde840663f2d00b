"""Measures a drag from outside the page: repaints, and the time from input to paint."""

import math
import statistics
import time

from playwright.sync_api import Page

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


def drag(page: Page, start: tuple[float, float], reach: float, watched: str) -> str:
    """Swing the pointer `reach` pixels either side of `start`, at a mouse's 60 moves a second."""
    page.mouse.move(*start)
    page.mouse.down()
    page.evaluate("(s) => watch(s)", watched)
    begin = time.perf_counter()
    for step in range(1, 1000):
        time.sleep(max(0, begin + step / 60 - time.perf_counter()))
        if (elapsed := time.perf_counter() - begin) > SECONDS:
            break
        swing = math.asin(math.sin(2 * math.pi * elapsed / SECONDS)) * 2 / math.pi
        page.mouse.move(start[0] + reach * swing, start[1])
    page.wait_for_timeout(500)
    inputs, paints = page.evaluate("[probe.inputs, probe.paints]")
    page.mouse.up()
    page.wait_for_timeout(500)
    waits = [
        min((painted for painted, shows in paints if shows >= moved), default=math.inf) - moved
        for moved in inputs
    ]
    repaints = len({shows for painted, shows in paints if painted <= inputs[-1]})
    rate = 1000 * repaints / (inputs[-1] - inputs[0])
    return f"{rate:3.0f} repaints/s, median {statistics.median(waits):3.0f} ms"
