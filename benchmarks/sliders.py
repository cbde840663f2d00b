"""Every slider dragged in Chromium against gunicorn, beside a plain Dash callback."""

from playwright.sync_api import Locator, Page

from benchmarks.dragging import PROBE, drag
from nccrb_core.state.document import OPENING, to_link
from nccrb_core.state.explorer import OPENING_PAIR
from nccrb_core.state.parameters import PAIR_PARAMETERS
from tests.harness import GUNICORN, Server, chromium


def swing(page: Page, track: Locator, watched: str) -> str:
    area = track.bounding_box()
    centre = area["x"] + area["width"] / 2, area["y"] + area["height"] / 2
    return drag(page, centre, 0.45 * area["width"], watched)


if __name__ == "__main__":
    with chromium() as browser:
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        page.add_init_script(PROBE)
        with Server() as server:
            for sensors in (8, 128):
                link = to_link(OPENING.with_explorer(pair=OPENING_PAIR.changed(sensors=sensors)))
                for parameter in PAIR_PARAMETERS.values():
                    page.goto("about:blank")
                    page.goto(f"{server.url}/#{link}")
                    track = page.get_by_role("slider", name=parameter.label)
                    result = swing(page, track, "[data-plot=rmse]")
                    print(f"M = {sensors:3}, {parameter.symbol:5} {result}")
        with Server([p.replace("app:", "benchmarks.plain_dash:") for p in GUNICORN]) as server:
            page.goto(server.url)
            page.wait_for_selector("#rmse .scatterlayer path")
            print("plain Dash    ", swing(page, page.locator(".dash-slider-track"), "#rmse"))
