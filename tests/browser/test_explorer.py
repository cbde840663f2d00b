import math
import re

from playwright.sync_api import expect

from nccrb_core.state.explorer import OPENING_PAIR
from nccrb_core.state.parameters import PAIR_PARAMETERS
from nccrb_core.studies.two_sources import Case
from tests.browser.hands import (
    box,
    expect_bounds,
    figure,
    grasp,
    linked,
    place,
    press,
    settle,
    type_into,
)
from tests.harness import Server


def expect_pair(page, **changes):
    expect_bounds(page, Case.of(OPENING_PAIR.changed(**changes)).scenario())


def test_it_opens_on_one_screen_with_nothing_cut_off(visit):
    page = visit()
    expect_pair(page)
    parts = page.locator(".sliders input, [data-plot=rmse], [data-plot=gain]").all()
    assert len(parts) == 18
    assert max(part.bounding_box()["y"] + part.bounding_box()["height"] for part in parts) <= 900
    names = page.locator(".slider .name")
    assert names.evaluate_all("all => all.filter(e => e.scrollWidth > e.clientWidth).length") == 0


def test_a_phone_needs_no_sideways_scrolling(visit):
    page = visit(viewport={"width": 390, "height": 844})
    assert page.evaluate("document.documentElement.scrollWidth") == 390


def test_a_drag_of_each_slider_ends_on_the_last_value(visit):
    page = visit()
    for name, parameter in PAIR_PARAMETERS.items():
        grasp(page, parameter.label, 1 / 3)(1.08, steps=25)
        expect_pair(page, **{name: parameter.high})
        page.mouse.up()
        linked(page, lambda d, n=name, v=parameter.high: getattr(d.explorer.pair, n) == v)
        press(page, "Reset")
        linked(page, lambda document: document.explorer.pair == OPENING_PAIR)
        settle(page)


def test_keys_boxes_and_shortcuts(visit):
    page = visit()
    page.get_by_role("slider", name="Sensors M").press("ArrowRight")
    page.get_by_role("slider", name="ρ").press("Home")
    type_into(page, "Δφ", "45°")
    type_into(page, "Δμ", "0,25")
    type_into(page, "Snapshots", "1,000")
    press(page, "first sensor")
    expect_pair(
        page,
        sensors=9,
        correlation=-1,
        phase=0.7853981633974483,
        separation=0.25,
        reference=4,
        snapshots=1000,
    )
    expect(box(page, "Phase reference")).to_have_value("4")
    expect(page.locator("#why")).to_contain_text("coherent")


def test_a_bad_box_gets_a_message_and_the_state_stays(visit):
    page, sensors = visit(), OPENING_PAIR.sensors
    message = "M must be a whole number from 2 to 128"
    for text in ("", "1", "8.5", "many", "1e999"):
        type_into(page, "Sensors M", text)
        expect(page.locator(".slider").first).to_contain_text(message)
        expect_pair(page, sensors=sensors)
        sensors += 1
        type_into(page, "Sensors M", sensors)
        expect_pair(page, sensors=sensors)
        expect(page.locator(".message")).to_have_count(0)


def test_small_curves_choose_the_axis_and_a_click_moves_the_slider(visit):
    page = visit()
    press(page, "Plot against Signal to noise SNR")
    plot = page.locator("[data-plot=rmse]")
    expect(plot).to_contain_text("RMSE against SNR")
    page.mouse.click(*place(page, "rmse", 40, 0.1))
    expect_pair(page, snr=40)


def test_an_infinite_stretch_is_shaded_and_explained(visit):
    page = visit()
    type_into(page, "Sensors M", 2)
    expect(page.locator(".crb-value")).to_have_text("∞")
    assert [shape["type"] for shape in figure(page, "rmse")["layout"]["shapes"]].count("rect") == 1
    expect(page.locator("[data-plot=rmse] .note")).to_contain_text("2 sensors separate at most 1")


def test_a_link_restores_state_and_pin_and_reset_returns(visit):
    page = visit()
    press(page, "Pin")
    type_into(page, "SNR", 3)
    linked(page, lambda document: document.explorer.pair.snr == 3)
    other = visit(page.url)
    expect_pair(other, snr=3)
    expect(other.locator("[data-plot=rmse]")).to_contain_text("Pinned CRB")
    press(other, "Reset")
    expect_pair(other)


def test_a_damaged_link_gets_a_message(visit):
    page = visit()
    type_into(page, "SNR", 3)
    linked(page, lambda document: document.explorer.pair.snr == 3)
    damaged = page.url[:-9]
    page.goto(damaged)
    for shown, snr in ((page, 3), (visit(damaged), OPENING_PAIR.snr)):
        expect(shown.locator(".notices")).to_contain_text("its end is missing")
        expect_pair(shown, snr=snr)


def test_degrees_and_units_can_be_typed_and_advice_works(visit):
    page = visit()
    type_into(page, "Δμ", "70°")
    advice = re.search(r"such as (.+?), up to (.+?)\.", page.locator(".message").inner_text())
    for text, degrees in zip(advice.groups(), (2, 60), strict=True):
        type_into(page, "Δμ", text)
        expect_pair(page, separation=min(math.pi, 2 * math.pi * math.sin(degrees * math.pi / 360)))
    for name, parameter in PAIR_PARAMETERS.items():
        type_into(page, parameter.label, "x")
        ends = re.search(r"from (\S+) to (.+)\.$", page.locator(".message").inner_text()).groups()
        for text, value in zip(ends, (parameter.low, parameter.high), strict=True):
            type_into(page, parameter.label, text)
            linked(page, lambda d, n=name, v=value: getattr(d.explorer.pair, n) == v)


def test_the_page_recovers_when_the_server_is_back(visit):
    with Server() as server:
        page = visit(at=server)
        server.stop()
        type_into(page, "SNR", 33)
        expect(page.locator(".notices")).to_contain_text("connection to the server is lost")
        server.start()
        expect_pair(page, snr=33)
        expect(page.locator(".notices")).to_be_empty()
