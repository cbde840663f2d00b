import re

import numpy as np
import pytest
from playwright.sync_api import expect

from nccrb_core.state.document import OPENING, from_json, to_link
from nccrb_core.state.editor import OPENING_DESIGN
from nccrb_core.state.explorer import OPENING_PAIR
from nccrb_core.studies.two_sources import Case
from tests.browser.hands import (
    box,
    drag,
    expect_bounds,
    expect_degrees,
    export,
    linked,
    marks,
    press,
    tab,
    type_into,
    view_held_back,
)
from tests.server.documents import design

SENSORS = "[data-plot=array] .sensor"


def shown(page, condition):
    """The design once it meets `condition`, having checked the page's numbers against it."""
    found = linked(page, lambda document: condition(document.editor.design)).editor.design
    expect_degrees(page, found)
    return found


def test_the_pair_opens_with_one_click(visit):
    page = visit()
    press(page, "Open in the editor")
    expect(page.get_by_role("heading", name="8 sensors")).to_be_visible()
    expect_bounds(page, Case.of(OPENING_PAIR).scenario())


def test_the_tools_can_be_pressed_before_the_canvas_is_drawn(visit):
    page = visit()
    page.evaluate("""() => new MutationObserver((_, observer) => {
      const tools = document.querySelectorAll(".tools button");
      if (tools.length) observer.disconnect();
      tools.forEach((tool) => tool.click());
    }).observe(document.body, { childList: true, subtree: true })""")
    page.get_by_role("link", name="Array editor").click()
    expect(page.get_by_role("button", name="Pan")).to_have_attribute("aria-pressed", "true")
    expect(page.locator(SENSORS)).to_be_visible()


def test_drag_add_delete_undo_and_redo(visit):
    page = visit("/editor")
    shown(page, lambda d: d == OPENING_DESIGN)
    first, second, *_ = marks(page, SENSORS)
    unit = first[1] - second[1]
    assert marks(page, SENSORS)[3][0] - first[0] == pytest.approx(unit, abs=0.2)
    drag(page, first, (-0.4 * unit, -0.5 * unit))
    dragged = shown(page, lambda d: d != OPENING_DESIGN)
    assert dragged.positions[0] == pytest.approx((-1.9, -0.5), abs=0.02)
    page.mouse.click(*(first + np.array([0.5, -1.5]) * unit))
    added = shown(page, lambda d: len(d.positions) == 13)
    assert added.positions[12] == pytest.approx((-1, 0.5), abs=0.02)
    page.mouse.click(*second)
    page.keyboard.press("Delete")
    shown(page, lambda d: d.positions == added.positions[:1] + added.positions[2:])
    for earlier in (added, dragged, OPENING_DESIGN):
        page.keyboard.press("Control+z")
        shown(page, earlier.__eq__)
    press(page, "Redo")
    shown(page, dragged.__eq__)


@pytest.mark.parametrize("hand", ["key", "drag"])
def test_a_move_in_the_old_unit_is_not_read_in_the_new_one(visit, hand):
    page = visit("/editor")
    shown(page, lambda d: d == OPENING_DESIGN)
    first = marks(page, SENSORS)[0]
    with view_held_back(page):
        page.get_by_label("Lengths in").select_option("mm")
        page.mouse.move(*first)
        page.mouse.down()
        if hand == "key":
            page.keyboard.press("ArrowUp")
    expect(page.locator("[data-plot=array]")).to_contain_text("x (mm)")
    if hand == "drag":
        page.mouse.move(*(first + 30), steps=3)
    page.mouse.up()
    expect(page.get_by_text("Please make it again")).to_have_count(1 if hand == "key" else 0)
    tab(page, "Sources")
    type_into(page, "Snapshots", 77)
    converted = shown(page, lambda d: d.snapshots == 77)
    assert converted.sensors() == pytest.approx(OPENING_DESIGN.sensors())


def test_a_box_selects_several_and_snapping_moves_them_together(visit):
    page = visit("/editor")
    press(page, "Sensors one by one")
    page.get_by_label("Snap to a grid").check()
    points = marks(page, SENSORS)
    drag(page, points[2] - 20, points[0] - points[2] + 40)
    expect(page.get_by_text("3 sensors selected")).to_be_visible()
    drag(page, points[1], 0.6 * (points[1] - points[4]))
    moved = shown(page, lambda d: d != OPENING_DESIGN)
    assert moved.points[:4, 0].tolist() == [-2, -2, -2, -0.5]
    expect(box(page, "Sensor 2, x")).to_have_value("-2")


def test_keyboard_table_and_reference(visit):
    page = visit("/editor")
    page.get_by_role("application", name="Sensor positions").focus()
    for key in ("n", "n", "ArrowUp", "ArrowUp", "ArrowLeft"):
        page.keyboard.press(key)
    shown(page, lambda d: d.positions[1] == (-1.6, 0.2))
    press(page, "Sensors one by one")
    type_into(page, "Sensor 3, y", "2,5")
    shown(page, lambda d: d.positions[2] == (-1.5, 2.5))
    (reference,) = marks(page, "[data-plot=array] .reference")
    drag(page, reference + np.array([0, 14]), (60, 0))
    assert shown(page, lambda d: d.reference != "centroid").reference[0] > 0.5
    press(page, "Centre the reference")
    shown(page, lambda d: d.reference == "centroid")


def test_touch(visit):
    page = visit("/editor", viewport={"width": 390, "height": 844}, has_touch=True)
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    expect(page.locator(SENSORS)).to_be_visible()
    x, y = marks(page, SENSORS)[2]
    finger = page.context.new_cdp_session(page)
    for kind, points in (("Start", [y]), ("Move", [y - 15]), ("Move", [y - 30]), ("End", [])):
        touches = [{"x": x + 12, "y": top} for top in points]
        finger.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": touches})
    shown(page, lambda d: d.positions[2][1] > 1.2)


def test_drawing_and_table_agree_on_x_and_y(visit):
    page = visit("/editor")
    tab(page, "Sources")
    for name, value in (("1, az", 0), ("2, az", 90), ("3, θ", 1)):
        type_into(page, f"Source {name}", value)
    shown(page, lambda d: d.directions[2] == (-120, 1))
    type_into(page, "Source 3, θ", 0)
    linked(page, lambda document: document.editor.design.mu[2] == (0, 0))
    on_x, on_y, centre = marks(page, "[data-plot=directions] .sensor")
    assert np.sign(np.round([on_x - centre, centre - on_y])).tolist() == [[1, 0], [0, 1]]
    drag(page, on_x, 2 * (centre - on_x))
    expect(box(page, "Source 1, az")).to_have_value("180")
    expect(page.locator("[data-plot=directions]")).to_contain_text(re.compile(r"magnified \d+×"))


def test_a_generator_and_a_matrix_that_needs_repair(visit):
    page = visit("/editor")
    page.get_by_label("Standard array").select_option("ula")
    type_into(page, "Spacing", 2)
    shown(page, lambda d: d.dimensions == 1)
    expect(page.locator("#cautions")).to_contain_text("grating lobe")
    press(page, "Sensors one by one")
    expect(page.locator(".badge:not(.lacking)")).to_have_count(4)
    tab(page, "Sources")
    press(page, "A correlation for each pair")
    box(page, "full correlation matrix").fill("1 1 0\n1 1 1\n0 1 1")
    press(page, "Apply")
    press(page, "Use the nearest valid matrix")
    shown(page, lambda d: isinstance(d.correlation, tuple))


def test_paste_preview_and_import(visit):
    page = visit("/editor")
    press(page, "Open or paste…")
    box(page, "paste a table").fill("name;x;y\n<b>a</b>;0;0\nb;62,5;0\nc;0;70\nd;60;60\ne;130;20")
    expect(page.get_by_role("dialog")).to_contain_text("5 sensors from x, y, with no unit")
    expect(page.get_by_role("button", name="Use it")).to_have_count(0)
    page.get_by_label("names no unit").select_option("mm")
    page.get_by_label("What do these sensors receive").select_option("radio")
    press(page, "Use it")
    expect(page.get_by_role("dialog")).to_be_hidden()
    type_into(page, "Carrier frequency", "5.8")
    expect(page.locator(".message")).to_contain_text("with its unit")
    for text, hertz in {
        "500 mhz": 5e8,
        "500 mHz": 0.5,
        "2.4 ghz": 2.4e9,
        "433 MHZ": 4.33e8,
    }.items():
        type_into(page, "Carrier frequency", text)
        shown(page, lambda d, hertz=hertz: d.frequency == hertz)
    type_into(page, "Carrier frequency", "500 m")
    expect(page.locator(".message")).to_contain_text("with its unit")
    type_into(page, "Carrier frequency", "5800 MHz")
    found = shown(page, lambda d: d.frequency == 5.8e9)
    assert (found.unit, found.positions[1]) == ("mm", (62.5, 0))


def test_a_large_array_survives_link_and_file(visit):
    state = design(positions=(9 * np.random.default_rng(0).normal(size=(4096, 2))).tolist())
    page = visit(f"/editor#{to_link(state)}")
    expect_degrees(page, state.editor.design)
    expect(page.locator(".pending")).to_have_count(0)
    saved = export(page, "Scenario (JSON)")
    assert from_json(saved) == state
    other = visit("/editor")
    press(other, "Open or paste…")
    for content in (saved[:-99], saved):
        assert linked(other) == OPENING
        other.locator("input[type=file]").set_input_files(
            {"name": "a.json", "mimeType": "text/plain", "buffer": content}
        )
        expect(other.get_by_role("dialog")).to_contain_text(
            "4,096 sensors" if content == saved else "damaged"
        )
    press(other, "Use it")
    linked(other, state.__eq__)
    other.reload()
    expect_degrees(other, state.editor.design)
