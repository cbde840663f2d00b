"""What a user does on a page, and reads from it."""

import math
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from playwright.sync_api import expect

from layouts.numbers import measured, number
from nccrb_core import crb, nc_crb
from nccrb_core.state.document import from_link

DESK, PHONE = {"width": 1440, "height": 900}, {"width": 390, "height": 844}
LAPTOP = {"width": 1280, "height": 720}
# The page coordinates of every mark in some SVG paths.
MARKS = """paths => paths.flatMap(path => {
  const {left, top} = path.closest(".surface").getBoundingClientRect();
  const starts = [...path.getAttribute("d").matchAll(/M([-\\d.]+)[ ,]([-\\d.]+)/g)];
  return starts.map(([, x, y]) => [left + Number(x), top + Number(y)]);
})"""
# One step of the page's work can start the next a frame later, so it must stay settled for several.
SETTLE = """async () => {
  const deadline = performance.now() + 90_000;
  for (let frames = 0; frames < 4; ) {
    if (performance.now() > deadline) throw new Error("the page never settled");
    await new Promise(done => requestAnimationFrame(() => setTimeout(done)));
    frames = document.body?.dataset.settled === "true" ? frames + 1 : 0;
  }
}"""
POLL_MS = 30
# A job takes seconds on an idle machine, and many times as long on a busy one.
JOB_TIMEOUT_MS = 300_000


def eventually(page, attempt, what):
    """The first true result of `attempt`. Between the attempts, the page's events are handled."""
    deadline = time.monotonic() + 30
    while not (result := attempt()):
        assert time.monotonic() < deadline, f"the page never got to: {what}"
        page.wait_for_timeout(POLL_MS)
    return result


def settle(page):
    """Until everything has been fetched and Plotly has drawn it."""
    page.evaluate(SETTLE)


def figure(page, slot):
    """What Plotly has drawn."""
    settle(page)
    graph = page.locator(f"[data-plot={slot}] .js-plotly-plot")
    return graph.evaluate("({data, layout}) => JSON.parse(JSON.stringify({data, layout}))")


def curve(page, slot, name):
    return next(trace for trace in figure(page, slot)["data"] if trace.get("name") == name)


def place(page, slot, x, y):
    """The page coordinates of a point of a plot."""
    layout = figure(page, slot)["layout"]
    area = page.locator(f"[data-plot={slot}] .nsewdrag").first.bounding_box()
    shares = []
    for value, axis in ((x, layout["xaxis"]), (y, layout["yaxis"])):
        low, high = axis["range"]
        shares.append(((np.log10(value) if axis["type"] == "log" else value) - low) / (high - low))
    size = np.array([area["width"], area["height"]])
    return np.array([area["x"], area["y"]]) + size * [shares[0], 1 - shares[1]]


def grasp(page, name, share):
    """Holds a slider down at a share of its track, and gives a function that moves it."""
    slider = page.get_by_role("slider", name=name)
    slider.evaluate("input => { input.oninput = () => { input.dataset.pointer = input.value; }; }")
    area = slider.bounding_box()

    def move(to, steps=8):
        page.mouse.move(area["x"] + to * area["width"], area["y"] + area["height"] / 2, steps=steps)

    move(share, 1)
    page.mouse.down()
    return move


def caught_up(page, parameter):
    """The value under the pointer, once the held slider shows it and not a stop nearby."""
    pointer = page.get_by_role("slider", name=parameter.label).get_attribute("data-pointer")
    value = round(math.floor(float(pointer) / parameter.step + 0.5) * parameter.step, 12)
    expect(box(page, parameter.label)).to_have_value(f"{value:g}")
    return value


def picture(page, kind, plot=None, size=None):
    if not page.get_by_role("dialog", name="Save a picture").count():
        page.get_by_text("Export", exact=True).click()
        press(page, "Picture (SVG, PDF, PNG)…")
    for label, value in (("Plot", plot), ("Size", size)):
        if value:
            page.get_by_role("dialog").get_by_label(label, exact=True).select_option(value)
    with page.expect_download(timeout=JOB_TIMEOUT_MS) as download:
        press(page, f"Save as {kind}")
    return Path(download.value.path()).read_bytes()


def marks(page, selector):
    settle(page)
    return np.array(page.locator(selector).evaluate_all(MARKS))


def drag(page, start, by):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*(start + np.array(by)), steps=8)
    page.mouse.up()


def tab(page, name):
    page.get_by_role("tab", name=name).click()


def box(page, name):
    return page.get_by_role("textbox", name=name).first


def type_into(page, name, text):
    box(page, name).fill(str(text))
    box(page, name).press("Enter")


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def export(page, label):
    page.get_by_text("Export", exact=True).click()
    with page.expect_download(timeout=JOB_TIMEOUT_MS) as download:
        press(page, label)
    return Path(download.value.path()).read_bytes()


def linked(page, condition=lambda document: True):
    """The document in the address bar, once it meets `condition`."""

    def attempt():
        link = page.evaluate("location.hash.slice(1)")
        return link and condition(document := from_link(link)) and document

    return eventually(page, attempt, "the expected state in the address bar")


@contextmanager
def view_held_back(page):
    """A slow connection: the next view is answered only once the block has ended."""
    held = []
    page.route("**/api/view", lambda route: held.append(route), times=1)
    yield
    eventually(page, lambda: held, "a request for a view")[0].continue_()


def expect_finished(page):
    expect(page.locator(".job")).to_contain_text("Finished", timeout=JOB_TIMEOUT_MS)


def expect_bounds(page, scenario):
    expect(page.locator(".crb-value")).to_contain_text(number(crb(scenario).rmse, "rad"))
    expect(page.locator(".nc_crb-value")).to_contain_text(number(nc_crb(scenario).rmse, "rad"))


def expect_degrees(page, design):
    """The editor's tiles, against the public bounds with each azimuth counted as its arc."""
    scenario = design.direction_scenario()
    cos = np.cos(np.radians(scenario.directions_deg[:, 1]))
    weights = np.c_[cos**2, np.ones_like(cos)] if scenario.estimate == "both" else np.ones((1, 1))
    for name, bound in (("crb", crb), ("nc_crb", nc_crb))[: 1 + design.can_gain]:
        total = np.sum(bound(scenario).variances[:, : weights.shape[1]] * weights)
        expect(page.locator(f".{name}-value")).to_contain_text(
            measured(np.degrees(total**0.5), "deg")
        )


def choose(page, name, value=None, label=None):
    page.get_by_label(name).first.select_option(value, label=label)
    settle(page)
