"""The threshold, tolerances, patterns and MUSIC, by hand."""

import numpy as np
import pytest
from playwright.sync_api import expect

from layouts.numbers import number
from nccrb_core import nc_crb, predicted_error
from nccrb_core.state.document import OPENING, to_link
from nccrb_core.studies.two_sources import Case
from tests.browser.hands import PHONE, curve, figure, linked, press, settle, type_into
from tests.server.documents import lesson, ring


def test_the_threshold_is_on_the_tiles_and_the_plot_or_else_its_reason(visit):
    page = visit("/#" + to_link(OPENING.with_explorer(axis="snr")))
    (knee,) = curve(page, "rmse", "NC threshold")["x"]
    there = Case.of(OPENING.explorer.pair.changed(snr=knee)).scenario()
    assert predicted_error(there, True) == pytest.approx(2 * nc_crb(there).rmse, rel=0.01)
    for snr, count in ((knee - 1, 2), (knee + 1, 1), (30, 0)):
        type_into(page, "SNR", round(snr, 1))
        expect(page.get_by_text("Below threshold")).to_have_count(count)
    type_into(page, "Sensors", 4)
    expect(page.locator("[data-plot=rmse]")).to_contain_text("Simulate shows where it lies")
    page.get_by_label("Plot against", exact=True).select_option("phase")
    expect(page.locator("[data-plot=rmse]")).to_contain_text("Simulate against SNR")


def test_tolerances_and_a_spectrum_fit_a_phone(visit):
    page = visit(viewport=PHONE)
    press(page, "Tolerances")
    type_into(page, "Phase (°)", 3)
    pair = linked(page, lambda document: document.explorer.pair.tolerances).explorer.pair
    best = nc_crb(Case.of(pair).direction_scenario(pair.tolerances.in_core())).rmse
    in_mu = best * np.sqrt(np.pi**2 - pair.separation**2 / 4)
    expect(page.locator(".nc_crb-value")).to_contain_text(number(in_mu, "rad"))
    expect(page.get_by_text("Phase costs most")).to_be_visible()
    press(page, "Simulate")
    page.get_by_label("NC MUSIC").check()
    expect(page.locator("[data-plot=spectrum]")).to_contain_text("True directions")
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]


def test_patterns_are_drawn_and_a_new_sensor_gets_a_facing(visit):
    page = visit("/editor#" + to_link(ring()))
    press(page, "Element pattern")
    page.get_by_label("Pattern", exact=True).select_option("cardioid")
    for aim in ("outwards", "each"):
        page.get_by_label("Facing").select_option(aim)
        settle(page)
    assert page.locator("path.pattern").get_attribute("d").count("M") == 8
    page.locator("[data-plot=array] .surface").press("a")
    design = linked(page, lambda document: len(document.editor.design.positions) == 9).editor.design
    facing = np.array(design.elements.facing)
    assert facing[:, :2] == pytest.approx(design.points[[*range(8), 7]] / 1.2)


def test_the_drift_lesson_keeps_its_zoom_and_follows_its_slider(visit):
    page = visit("/lessons#" + to_link(lesson("drift", 5)))
    before = curve(page, "rmse", "NC predicted, with drift")["y"][-1]
    type_into(page, "Phase drift", 60)
    linked(page, lambda document: document.lessons.values["drift"] == 60)
    assert curve(page, "rmse", "NC predicted, with drift")["y"][-1] > 10 * before
    assert figure(page, "rmse")["layout"]["xaxis"]["range"] == [10, 60]
