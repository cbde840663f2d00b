"""Own patterns, a band, a near source and a floor, each built from a blank editor."""

import re

import pytest
from playwright.sync_api import expect

from nccrb_core import load
from tests import pattern_files as made
from tests.browser.hands import box, choose, curve, linked, place, press, settle, tab, type_into
from tests.pattern_files import RING


@pytest.fixture
def page(visit):
    blank = visit("/editor")
    choose(blank, "Start from a job", "blank")
    return blank


def fill(page, fields):
    for name, text in fields.items():
        type_into(page, name, text)
        settle(page)


def generate(page, name, fields):
    choose(page, "Standard array", name)
    for label, text in fields.items():
        type_into(page, label, text)
    settle(page)


def open_files(page, paths):
    press(page, "Open or paste…")
    page.locator("dialog input[type=file]").set_input_files(paths)


def expect_results(page, *texts):
    for text in texts:
        expect(page.locator(".per-source")).to_contain_text(text)


def test_five_coupled_dipoles_from_their_files(page):
    open_files(page, sorted((RING / "ring").iterdir()))
    expect(page.get_by_role("dialog")).to_contain_text("5 element patterns")
    expect(page.get_by_role("img", name="The phase centres")).to_be_visible()
    press(page, "Use it")
    tab(page, "Sources")
    choose(page, "Directions as", "azel")
    fill(page, {"Source 1, az (°)": 40, "Source 1, el (°)": 17})
    cells = page.locator(".per-source td").all_inner_texts()
    errors = [float(each[:-1]) for each in cells if re.fullmatch(r"\d\.\d{3,4}°", each)]
    assert errors[:2] == pytest.approx([0.819, 3.44], rel=0.005)
    expect(page.locator("#ignoring")).to_contain_text("Ignoring the patterns")
    assert curve(page, "rmse", "Ignoring the patterns")["y"][-1] > 1


def test_a_smart_speaker(page):
    choose(page, "Lengths in", "mm")
    choose(page, "Medium", "air")
    generate(page, "circle", {"Sensors": 6, "Radius": 46})
    tab(page, "Sources")
    choose(page, "Directions as", "azel")
    press(page, "Add a source")
    angles = {"1, az": 30, "1, el": 20, "2, az": 90, "2, el": 20}
    fill(page, {f"Source {name} (°)": value for name, value in angles.items()})
    choose(page, "Signals have", label="A band of frequencies")
    expect(box(page, "Lowest frequency")).to_have_value("300 Hz")
    fill(page, {"Lowest frequency": "300", "Highest frequency": 3400})
    fill(page, {"Duration of the recording": "500 ms"})
    tab(page, "Question")
    choose(page, "Find", "azimuth")
    expect_results(page, "0.1553°")
    assert curve(page, "band_error", "CRB of one bin")
    assert curve(page, "band_lobe", "Lobe of one bin")
    tab(page, "Sources")
    choose(page, "Spectrum", "falling")
    expect_results(page, "0.2994°")


def test_the_optimisers_refusal_goes_once_its_advice_is_taken(page):
    choose(page, "Start from a job", "speaker")
    fill(page, {"Carrier frequency": "500 Hz"})
    press(page, "Optimise")
    press(page, "Move the sensors")
    expect(page.locator(".job .message")).to_contain_text("Fit to this array")
    press(page, "Fit to this array")
    expect(page.locator(".job .message")).to_have_count(0)


def test_a_line_with_a_source_ten_apertures_away(page):
    choose(page, "Lengths in", "mm")
    fill(page, {"Carrier frequency": "140 GHz"})
    generate(page, "ula", {"Sensors": 64, "Spacing": 1.070687})
    tab(page, "Sources")
    choose(page, "Sources are", "near")
    fill(page, {"Source 1, Distance": "0.6745 m"})
    expect_results(page, "0.004529°", "4.672\xa0mm", "Assuming the far field")
    assert curve(page, "places", "CRB")
    page.mouse.click(*place(page, "ranging", 2000, 40))
    moved = linked(page, lambda document: document.editor.design.distances[0] > 1000)
    assert moved.editor.design.distances[0] == pytest.approx(2000, rel=0.05)


def test_a_bluetooth_locator_on_a_ceiling(page):
    choose(page, "Lengths in", "m")
    fill(page, {"Carrier frequency": "2.44 GHz"})
    generate(page, "rectangle", {"Columns": 4, "Rows": 4, "x step": 0.04, "y step": 0.04})
    press(page, "Element pattern")
    choose(page, "Pattern", "cosine")
    tab(page, "Sources")
    choose(page, "Sources are", "floor")
    expect(box(page, "Height over the floor")).to_have_value("3")
    fill(page, {"Source 1, x (m)": 0})
    press(page, "Tolerances")
    page.get_by_role("textbox", name="Phase (°)", exact=True).fill("5")
    page.keyboard.press("Enter")
    expect(page.locator(".crb-value")).to_contain_text(re.compile(r"4(2\.[5-9]|3\.[0-4])\smm"))
    fill(page, {"Source 1, x (m)": 4})
    expect(page.locator(".crb-value")).to_contain_text(re.compile(r"16[45]\smm on the floor"))
    press(page, "Floor")
    page.mouse.click(*place(page, "floor", -2, 3))
    moved = linked(page, lambda document: document.editor.design.rows[0, 0] > 90)
    assert moved.editor.design.rows[0, :2] == pytest.approx([123.7, 50.2], abs=2)
    page.mouse.move(*place(page, "floor", 3, -3))
    expect(page.locator("[data-plot=floor] .hovered")).to_contain_text("CRB on the floor (m) 0.")


def test_questions_and_a_link_too_long_to_send(page, tmp_path):
    files = made.hfss(made.Dipoles(24, radius=4), frequencies=(2.4e9, 2.5e9))
    open_files(page, made.written(tmp_path, files))
    choose(page, "Which frequency?", label="2.5 GHz")
    choose(page, "Which polarisation", "theta")
    press(page, "Use it")
    settle(page)
    page.get_by_text("Export", exact=True).click()
    press(page, "Copy a link")
    with page.expect_download() as download:
        press(page, "Save the scenario file")
    assert len(load(download.value.path()).pattern.elements) == 24
    shown = page.locator(".crb-value").inner_text()
    page.reload()
    expect(page.locator(".crb-value")).to_have_text(shown, use_inner_text=True)


def test_a_file_too_large_for_a_request_is_pointed_to_the_library(page, tmp_path):
    open_files(page, made.written(tmp_path, {"large.ffd": "0 0 0 0\n" * 1_000_001}))
    expect(page.get_by_role("dialog")).to_contain_text("read_patterns in Python")
