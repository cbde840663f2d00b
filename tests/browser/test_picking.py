"""Picking the coordinates out of a text that nccrb cannot read by itself."""

import numpy as np
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.browser.hands import PHONE, box, choose, eventually, figure, linked, press
from tests.core.test_readers_samples import EXPECTED, SAMPLES


def start_picking(page, name):
    press(page, "Open or paste…")
    page.locator("dialog input[type=file]").set_input_files(SAMPLES / name)
    expect(page.get_by_role("dialog").get_by_role("alert")).to_contain_text("cannot be opened")
    press(page, "Pick the numbers by hand")


def mean(page, **places):
    for meaning, place in places.items():
        page.get_by_label(f"Number {place}", exact=True).select_option(meaning)


def expect_drawn(page, points):
    def is_drawn():
        marks = figure(page, "read")["data"][0]
        drawn = np.c_[marks["x"], marks["y"]]
        return drawn.shape == points.shape and np.allclose(drawn, points)

    eventually(page, is_drawn, f"the sensors {points}")


def test_the_array_is_drawn_as_it_is_picked(visit):
    page, points = visit("/editor"), np.array(EXPECTED["field.conf"])
    start_picking(page, "field.conf")
    box(page, "Lines").fill("5")
    mean(page, x=1, y=2)
    page.get_by_label("Line 6", exact=True).check()
    expect_drawn(page, points[:2, :2])
    page.get_by_label("Line 9", exact=True).click(modifiers=["Shift"])
    expect(box(page, "Lines")).to_have_value("5-9")
    mean(page, y=3)
    expect_drawn(page, points[:, ::2])
    mean(page, y=2, z=3)
    expect(page.locator("#preview")).to_contain_text("5 sensors from x, y, z")
    violations = Axe().run(page).response["violations"]
    assert [each["id"] for each in violations if each["impact"] in ("serious", "critical")] == []
    choose(page, "The file names no unit", "half_wavelength")
    press(page, "Use it")
    design = linked(page, lambda document: len(document.editor.design.positions) == 5).editor.design
    assert design.points.tolist() == points.tolist()
    press(page, "Open or paste…")
    expect(page.get_by_role("button", name="Choose a file, or drop it here")).to_be_visible()


def test_sensors_over_several_lines_on_a_phone(visit):
    page = visit("/editor", viewport=PHONE)
    start_picking(page, "indexed_keys.txt")
    choose(page, "A sensor is", "numbers")
    choose(page, "Numbers for each sensor", "6")
    mean(page, x=2, y=4)
    expect_drawn(page, np.array(EXPECTED["indexed_keys.txt"])[:, :2])
    assert page.get_by_role("dialog").evaluate("box => box.scrollWidth <= box.clientWidth")
