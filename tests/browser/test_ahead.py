"""Fetching ahead along a slider's track."""

from playwright.sync_api import expect

from nccrb_core.state.explorer import OPENING_PAIR
from nccrb_core.studies.two_sources import Case
from tests.browser.hands import box, expect_bounds, grasp, linked, press, settle


def expect_what_the_box_says(page, **others):
    snr = float(box(page, "SNR").input_value())
    expect_bounds(page, Case.of(OPENING_PAIR.changed(snr=snr, **others)).scenario())
    return snr


def test_a_drag_is_drawn_from_fetched_views_exact_for_the_value_shown(visit):
    page, held = visit(), []
    page.route("**/api/view", lambda route: held.append(route))
    with page.expect_response("**/api/track"):
        move = grasp(page, "SNR", 0.5)
    values = set()
    for share in (0.52, 0.55, 0.47):
        move(share)
        page.wait_for_timeout(500)
        values.add(expect_what_the_box_says(page))
    assert len(values) == 3
    page.mouse.up()
    last = float(box(page, "SNR").input_value())
    page.unroute("**/api/view")
    linked(page, lambda document: document.explorer.pair.snr == last)
    expect_what_the_box_says(page)


def test_views_of_an_older_scenario_are_never_drawn(visit):
    page, held = visit(), []
    page.route("**/api/track", lambda route: held.append(route), times=1)
    move = grasp(page, "SNR", 0.5)
    move(0.52)
    page.get_by_role("button", name="first sensor").dispatch_event("click")
    expect(box(page, "Phase reference")).to_have_value("3.5")
    with page.expect_response("**/api/track"):
        held[0].continue_()
    move(0.55)
    page.wait_for_timeout(500)
    expect_what_the_box_says(page, reference="first")
    page.mouse.up()


def test_a_heavy_view_is_dragged_one_request_at_a_time(visit):
    page, calls = visit(), []
    page.on("request", lambda request: request.url.endswith("/track") and calls.append(request))
    press(page, "Map")
    settle(page)
    move = grasp(page, "SNR", 0.5)
    for share in (0.6, 0.8, 1.1):
        move(share)
        page.wait_for_timeout(200)
    assert (expect_what_the_box_says(page), len(calls)) == (60, 1)
    page.mouse.up()
