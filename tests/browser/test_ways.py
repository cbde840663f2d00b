"""Back and Forward, undo, failing browser services, prefixes, and a developer's own plot."""

import os
import re
import sys

import pytest
from playwright.sync_api import expect

from nccrb_core import nc_crb
from nccrb_core.state.document import OPENING, from_link, to_link
from nccrb_core.state.explorer import OPENING_PAIR
from nccrb_core.studies.lessons.catalogue import LESSONS
from nccrb_core.studies.two_sources import Case
from tests.browser.hands import (
    box,
    curve,
    expect_bounds,
    export,
    figure,
    grasp,
    linked,
    press,
    settle,
    tab,
    type_into,
    view_held_back,
)
from tests.harness import ROOT, Server
from tests.server.documents import lesson

BROKEN_SERVICES = """
const fail = () => { throw new DOMException("refused", "SecurityError"); };
history.replaceState = history.pushState = navigator.clipboard.writeText = fail;
for (const name of ["getItem", "setItem", "removeItem"]) Storage.prototype[name] = fail;
"""


def expect_pair(page, **changes):
    expect_bounds(page, Case.of(OPENING_PAIR.changed(**changes)).scenario())


def follow(page, name):
    page.get_by_role("link", name=name).click()
    settle(page)


def test_no_failing_service_stops_the_page(visit):
    page = visit(script=BROKEN_SERVICES)
    for snr in (3, 7):
        type_into(page, "SNR", snr)
        expect_pair(page, snr=snr)
    press(page, "Switch to the dark theme")
    page.get_by_text("Export", exact=True).click()
    press(page, "Copy a link")
    assert from_link(box(page, "Link").input_value().partition("#")[2]).explorer.pair.snr == 7
    follow(page, "Array editor")
    expect(page.get_by_role("heading", name="12 sensors")).to_be_visible()


def test_back_and_forward_keep_the_work_also_after_a_reload(visit):
    page = visit()
    follow(page, "Array editor")
    press(page, "Add")
    linked(page, lambda document: len(document.editor.design.positions) == 13)
    page.reload()
    settle(page)
    page.go_back()
    type_into(page, "SNR", 3)
    linked(page, lambda d: (len(d.editor.design.positions), d.explorer.pair.snr) == (13, 3))
    page.go_forward()
    expect(page.get_by_role("heading", name="13 sensors")).to_be_visible()
    linked(page, lambda document: document.explorer.pair.snr == 3)


def test_back_from_another_link_returns_to_the_work(visit):
    page = visit()
    type_into(page, "SNR", 3)
    linked(page, lambda document: document.explorer.pair.snr == 3)
    other = OPENING.with_explorer(pair=OPENING_PAIR.changed(snr=40))
    page.goto(f"{page.url.partition('#')[0]}#{to_link(other)}")
    expect_pair(page, snr=40)
    type_into(page, "SNR", 41)
    linked(page, lambda document: document.explorer.pair.snr == 41)
    page.go_back()
    expect_pair(page, snr=3)
    page.go_forward()
    expect_pair(page, snr=41)


def test_lessons_are_stepped_through_and_their_open_is_undone(visit):
    page = visit()
    type_into(page, "SNR", 3)
    follow(page, "Lessons")
    for name in ("What non-circularity gives", "A circular neighbour", "Next", "Next", "Previous"):
        press(page, name)
    page.go_back()
    expect(page.locator(".words h2")).to_have_text("A quarter turn decouples two sources")
    before = figure(page, "rmse")["layout"]["yaxis"]["range"]
    grasp(page, "Δφ", 0.75)(0.5)
    page.mouse.up()
    assert figure(page, "rmse")["layout"]["yaxis"]["range"] == before
    press(page, "Open on the two-source page")
    press(page, "Undo")
    expect_pair(page, snr=3)


def test_one_reply_may_change_a_plot_and_leave_its_page(visit):
    page = visit("/lessons#" + to_link(lesson("threshold", 20)))
    with view_held_back(page):  # so that the second edit and the action share a request
        for snapshots in (40, 50):
            type_into(page, "Snapshots", snapshots)
        press(page, "Open on the two-source page")
    expect_bounds(page, Case.of(LESSONS["threshold"].state(50).pair).scenario())
    settle(page)


def test_on_a_phone_a_lesson_shows_its_plot_with_its_slider(visit):
    page = visit("/lessons", viewport={"width": 390, "height": 844})
    slider, plot = (page.locator(name).bounding_box() for name in (".slider", ".plot"))
    assert 0 < slider["y"] + slider["height"] - plot["y"] < 600


def test_the_generator_form_keeps_what_was_typed(visit):
    page = visit("/editor")
    page.get_by_label("Standard array").select_option("circle")
    page.get_by_label("Lengths in").select_option("mm")
    type_into(page, "Radius (mm)", 75)
    tab(page, "Sources")
    follow(page, "Lessons")
    follow(page, "Array editor")
    tab(page, "Array")
    expect(box(page, "Radius (mm)")).to_have_value("75")


def test_a_request_that_keeps_failing_ends_in_a_message(server, new_tab):
    page = new_tab()
    page.goto(server.url)
    settle(page)
    page.route("**/api/view", lambda route: route.fulfill(status=502), times=3)
    type_into(page, "SNR", 3)
    expect(page.locator(".message")).to_contain_text("keeps failing")
    expect_pair(page)
    box(page, "SNR").press("Enter")
    expect_pair(page, snr=3)


def test_every_page_works_under_a_prefix(visit):
    with Server(environment=os.environ | {"DASH_URL_BASE_PATHNAME": "/lab/"}) as server:
        page = visit("/lab/editor", at=server)
        assert b"x (half wavelengths)" in export(page, "Positions (CSV)")
        follow(page, "Two sources")
        expect(page).to_have_url(re.compile("/lab/#."))
        assert curve(page, "rmse", "CRB")
        with page.expect_popup() as opened:
            follow(page, "Manual")
        expect(opened.value.get_by_role("heading", level=1)).to_be_visible()


def test_the_example_of_a_plot_of_ones_own(visit, tmp_path):
    manual = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    (example,) = re.findall(r"```py\n(.*?)```", manual, re.DOTALL)
    (tmp_path / "mine.py").write_text(example, encoding="utf-8")
    command = [sys.executable, str(tmp_path / "mine.py"), "--port", "{port}"]
    with Server(command, environment=os.environ | {"PYTHONPATH": str(ROOT)}) as server:
        page = visit("/editor", at=server)
        press(page, "Add")
        design = linked(page, lambda d: len(d.editor.design.positions) == 13).editor.design
        graph = page.locator("#mine .js-plotly-plot")
        expect(graph).to_contain_text("13 sensors")
        heights = graph.evaluate("graph => graph.data[0].y")
    assert heights == pytest.approx(nc_crb(design.scenario()).variances.sum(axis=1) ** 0.5)
