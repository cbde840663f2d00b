import io
import struct
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from nccrb_core import crb
from nccrb_core.state.explorer import OPENING_PAIR
from nccrb_core.state.parameters import PAIR_PARAMETERS
from nccrb_core.studies.pair_study import SWEEP_POINTS
from nccrb_core.studies.two_sources import Case
from tests.browser.hands import (
    caught_up,
    curve,
    drag,
    eventually,
    expect_bounds,
    export,
    figure,
    grasp,
    linked,
    picture,
    place,
    press,
    settle,
    type_into,
)


def open_drawer(page):
    page.get_by_role("button", name="Curves and axes").click()


def test_a_zoom_is_swept_again_survives_a_drag_and_is_undone_by_a_double_click(visit):
    page = visit()
    start = place(page, "rmse", 0.01, 1)
    drag(page, start, place(page, "rmse", 0.02, 0.01) - start)
    linked(page, lambda document: document.explorer.framing.axes)
    grasp(page, "SNR", 0.5)(0.6)
    page.mouse.up()
    for slot in ("rmse", "gain"):
        ends = 10 ** np.array(figure(page, slot)["layout"]["xaxis"]["range"])
        assert ends == pytest.approx([0.01, 0.02], rel=0.05)
    line, pair = curve(page, "rmse", "CRB"), linked(page).explorer.pair
    assert len(line["x"]) >= SWEEP_POINTS
    assert [line["x"][0], line["x"][-1]] == pytest.approx(ends)
    there = Case.of(pair, separation=line["x"][7]).scenario()
    assert line["y"][7] == pytest.approx(crb(there).rmse, rel=1e-6)
    page.mouse.dblclick(*place(page, "rmse", 0.015, 0.1))
    assert linked(page, lambda d: not d.explorer.framing.axes).explorer.pair == pair
    assert figure(page, "rmse")["layout"]["xaxis"]["range"][0] == -4


def test_family_ranges_scales_and_hidden_curves_are_in_the_link(visit):
    page = visit()
    open_drawer(page)
    page.get_by_label("A curve for each").select_option("sensors")
    type_into(page, "Values of the family", "4, 8, 1000")
    expect(page.locator(".family")).to_contain_text("from 2 to 128")
    type_into(page, "Values of the family", "4 8 32")
    type_into(page, "RMSE of μ (rad), from", -1)
    expect(page.locator(".axes")).to_contain_text("log scale needs a range above 0")
    type_into(page, "RMSE of μ (rad), from", "1e-4")
    page.get_by_label("Source separation Δμ (rad), scale").select_option("linear")
    settle(page)
    page.locator("[data-plot=rmse] .traces", has_text="Closed form").click()
    linked(page, lambda document: document.explorer.framing.hidden == ("closed",))
    other = visit(page.url)
    layout = figure(other, "rmse")["layout"]
    assert (layout["xaxis"]["type"], layout["yaxis"]["range"][0]) == ("linear", -4)
    assert curve(other, "rmse", "Closed form")["visible"] == "legendonly"
    assert b"M = 32" in export(other, "Curves (CSV)")


def held_picture(page, plot):
    """The plot, once it has caught up with the held slider of ρ and has stopped changing."""
    correlation = caught_up(page, PAIR_PARAMETERS["correlation"])
    expect_bounds(page, Case.of(OPENING_PAIR.changed(correlation=correlation)).scenario())
    return eventually(
        page, lambda: (shot := plot.screenshot()) == plot.screenshot() and shot, "rest"
    )


@pytest.mark.parametrize(("view", "slot"), [("Curves", "rmse"), ("Map", "map")])
def test_a_drag_ends_without_a_jump(visit, view, slot):
    page = visit()
    press(page, view)
    settle(page)
    plot = page.locator(f"[data-plot={slot}]")
    move = grasp(page, "ρ", 0.75)
    move(0.9)
    held_picture(page, plot)
    move(0.85, 1)
    shots = [held_picture(page, plot)]
    expect(plot.locator(".overlaid")).to_have_count(1)
    page.mouse.up()
    settle(page)
    expect(plot.locator(".overlay")).to_have_count(0)
    shots.append(plot.screenshot())
    during, after = (np.asarray(Image.open(io.BytesIO(shot)).convert("L"), int) for shot in shots)
    assert (abs(during - after) > 90).mean() < 0.005


def test_numbers_and_sliders_do_not_wait_for_plotly(server, browser):
    with browser.new_context() as context:
        page, held = context.new_page(), []
        page.route("**/plotly*.js", lambda route: held.append(route))
        page.goto(server.url, wait_until="commit")
        type_into(page, "SNR", 3)
        expect_bounds(page, Case.of(OPENING_PAIR.changed(snr=3)).scenario())
        expect(page.locator(".js-plotly-plot")).to_have_count(0)
        held[0].continue_()
        assert curve(page, "rmse", "CRB")


def test_pictures_are_light_sized_and_free_of_interface_text(visit):
    page = visit(color_scheme="dark")
    assert curve(page, "rmse", "NC CRB")["line"]["color"] == "#56b4e9"
    svg = picture(page, "SVG")
    assert ElementTree.fromstring(svg).get("width") == "88mm"
    assert b"#0072b2" in svg
    width, _ = struct.unpack(">II", picture(page, "PNG", "gain", "page")[16:24])
    assert width == pytest.approx(181 / 25.4 * 600, abs=4)
    pdf = picture(page, "PDF", "rmse", "slide")
    assert pdf.startswith(b"%PDF")
    assert b"/Subtype /Image" not in pdf
    press(page, "Close")
    press(page, "Map")
    expect(page.locator("[data-plot=map]")).to_contain_text("Click to move there")
    settle(page)
    assert b"Click" not in picture(page, "SVG")
