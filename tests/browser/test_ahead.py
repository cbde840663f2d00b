"""Fetching ahead along a slider's track."""

import numpy as np
from playwright.sync_api import expect

from layouts.numbers import number
from nccrb_core import nc_crb
from nccrb_core.state.explorer import OPENING_PAIR
from nccrb_core.state.parameters import PAIR_PARAMETERS
from nccrb_core.studies.two_sources import Case
from tests.browser.hands import (
    box,
    caught_up,
    eventually,
    expect_bounds,
    grasp,
    linked,
    press,
    settle,
)

SNR = PAIR_PARAMETERS["snr"]
RECORD_TEXTS = """element => {
  window.texts = [];
  const changes = {subtree: true, childList: true, characterData: true};
  new MutationObserver(() => texts.push(element.textContent)).observe(element, changes);
}"""


def scenario(**changes):
    return Case.of(OPENING_PAIR.changed(**changes)).scenario()


def expect_the_value_under_the_pointer(page, **others):
    snr = caught_up(page, SNR)
    expect_bounds(page, scenario(snr=snr, **others))
    return snr


def test_a_drag_is_drawn_from_fetched_views_exact_for_the_value_shown(visit):
    page, held = visit(), []
    page.route("**/api/view", lambda route: held.append(route))
    with page.expect_response("**/api/track"):
        move = grasp(page, "SNR", 0.5)
    values = set()
    for share in (0.52, 0.55, 0.47):
        move(share)
        values.add(expect_the_value_under_the_pointer(page))
    assert len(values) == 3
    page.mouse.up()
    last = float(box(page, "SNR").input_value())
    page.unroute("**/api/view")
    linked(page, lambda document: document.explorer.pair.snr == last)
    expect_bounds(page, scenario(snr=last))


def test_views_of_an_older_scenario_are_never_drawn(visit):
    page, held = visit(), []
    page.route("**/api/track", lambda route: held.append(route), times=1)
    move = grasp(page, "SNR", 0.5)
    move(0.52)
    eventually(page, lambda: held, "a request for a track")
    page.get_by_role("button", name="first sensor").dispatch_event("click")
    expect(box(page, "Phase reference")).to_have_value("3.5")
    expect_the_value_under_the_pointer(page, reference="first")
    page.locator(".nc_crb-value").evaluate(RECORD_TEXTS)
    with page.expect_response("**/api/track") as stale:
        held[0].continue_()
    stale.value.finished()
    move(0.55)
    expect_the_value_under_the_pointer(page, reference="first")
    passed = np.arange(15, 30, SNR.step).tolist()
    right = {number(nc_crb(scenario(snr=snr, reference="first")).rmse, "rad") for snr in passed}
    drawn = page.evaluate("texts")
    assert drawn
    assert [text for text in drawn if not text.startswith(tuple(right))] == []
    page.mouse.up()


def test_a_heavy_view_is_dragged_one_request_at_a_time(visit):
    page, calls = visit(), []
    page.on("request", lambda request: request.url.endswith("/track") and calls.append(request))
    press(page, "Map")
    settle(page)
    with page.expect_response("**/api/track"):
        move = grasp(page, "SNR", 0.5)
    for share in (0.6, 0.8, 1.1):
        move(share)
        snr = expect_the_value_under_the_pointer(page)
    assert (snr, len(calls)) == (60, 1)
    page.mouse.up()
