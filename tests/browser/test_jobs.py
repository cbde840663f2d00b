"""Five engineering jobs, each opened as a preset and built by hand, against their known values."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browser.hands import box, choose, curve, press, settle, tab, type_into

TETRAHEDRON = b"x (m),y (m),z (m)\n.03,.03,.03\n.03,-.03,-.03\n-.03,.03,-.03\n-.03,-.03,.03\n"


@pytest.fixture(params=["preset", "by hand"])
def start(request, visit):
    def begin(preset, build):
        page = visit("/editor")
        choose(page, "Start from a job", preset if request.param == "preset" else "blank")
        if request.param == "by hand":
            build(page)
        return page

    return begin


def generate(page, name, **settings):
    tab(page, "Array")
    choose(page, "Standard array", name)
    for label, value in settings.items():
        type_into(page.get_by_role("tabpanel"), label, value)
    settle(page)


def place_sources(page, convention, cells):
    tab(page, "Sources")
    choose(page, "Directions as", convention)
    for name, value in cells.items():
        type_into(page, f"Source {name}", value)
        settle(page)


def expect_row(page, name, *values):
    row = page.locator("[data-table=table]").get_by_role("row", name=re.compile(f"^1 +{name} "))
    for index, value in enumerate(values):
        expect(row.get_by_role("cell").nth(index)).to_have_text(value)


def test_direction_finding(start):
    def build(page):
        choose(page, "Lengths in", "m")
        type_into(page, "Carrier frequency", "433 MHz")
        generate(page, "circle", Sensors=5, Radius=0.2)
        place_sources(page, "bearing", {"1, el": 0})
        expect_row(page, "el", "∞")
        press(page, "Find bearing only")
        choose(page, "Layer under the sources", "around")
        press(page, "Reach a target")

    page = start("direction_finding", build)
    expect(page.locator(".crb-value")).to_have_text("0.6314°")
    expect(page.get_by_role("region", name="Answers")).to_contain_text("Bound alone: 26.01 dB")
    expect(page.locator(".nc_crb-value, .gain-value, [data-plot=gain]")).to_have_count(0)
    polar = curve(page, "directions", "CRB")
    assert {text.split(": ")[1] for text in polar["text"]} == {"0.6314°"}
    assert np.ptp(np.unwrap(np.arctan2(polar["y"], polar["x"]))) == pytest.approx(2 * np.pi)


def test_radar(start):
    def build(page):
        generate(page, "rectangle", Columns=4, Rows=3)
        tab(page, "Sources")
        press(page, "Add a source")
        cells = {"1, az": -1, "1, el": 0, "2, az": 1, "2, el": 0, "2, Phase": "1 rad"}
        place_sources(page, "radar", cells)
        press(page, "Compare")
        type_into(page, "Keep this array as", "Panel 4×3")
        generate(page, "ula", Sensors=8)
        type_into(page, "Keep this array as", "Line of 8")
        press(page, "Edit Panel 4×3")

    page = start("radar", build)
    expect_row(page, "az", "3.035°", "0.1769°")
    expect_row(page, "el", "0.2039°")
    table = page.get_by_role("region", name="RMSE: CRB / NC CRB")
    expect(table.get_by_role("columnheader")).to_have_text(["Source", "Panel 4×3", "Line of 8"])
    expect(table.get_by_role("row").nth(1).get_by_role("cell")).to_have_text(
        ["3.035° / 0.1769°", "0.8100° / 0.1055°"]
    )
    assert curve(page, "rmse", "NC CRB, Line of 8")["y"]


def test_a_satellite_beside_a_jammer(start):
    def build(page):
        press(page, "Open or paste…")
        turns = np.arange(6) * np.pi / 3
        rows = "".join(f"{np.cos(turn) / 2:.9f},{np.sin(turn) / 2:.9f}\n" for turn in turns)
        table = f"x (wavelengths),y (wavelengths)\n0,0\n{rows}".encode()
        file = {"name": "antenna.csv", "mimeType": "text/csv", "buffer": table}
        page.locator("input[type=file]").set_input_files(file)
        press(page, "Use it")
        expect(page.get_by_role("dialog")).to_be_hidden()
        type_into(page, "Snapshots", 20_000)
        tab(page, "Sources")
        press(page, "Add a source")
        cells = {"2, az": 15, "2, el": 20, "2, Phase": 90, "2, SNR": 30, "1, SNR": -20}
        place_sources(page, "azel", {"1, az": 0, "1, el": 30} | cells)
        choose(page, "Source 2, kind", "true")
        page.get_by_label("Source 2 is an interferer").check()

    page = start("satellite", build)
    tab(page, "Sources")
    expect(box(page, "Source 1, SNR")).to_have_value(re.compile("^[-−]20$"))
    expect_row(page, "az", "2.697°", "2.697°", "1.00×")
    expect(page.locator(".crb-detail")).to_contain_text("of source 1")
    expect(page.get_by_label("Source 1 is an interferer")).to_be_disabled()
    choose(page, "Source 2, kind", "false")
    expect_row(page, "az", "2.697°", "0.6079°", "19.7×")
    type_into(page, "Source 2, SNR", 50)
    settle(page)
    expect(box(page, "Source 1, SNR")).to_have_value(re.compile("^[-−]20$"))


def test_acoustics(start):
    def build(page):
        press(page, "Open or paste…")
        file = {"name": "microphones.csv", "mimeType": "text/csv", "buffer": TETRAHEDRON}
        page.locator("input[type=file]").set_input_files(file)
        choose(page, "What do these sensors receive", "air")
        press(page, "Use it")
        expect(page.get_by_role("dialog")).to_be_hidden()
        type_into(page, "Carrier frequency", "2 kHz")
        place_sources(page, "azel", {"1, az": 30})
        choose(page, "Layer under the sources", "crb")

    page = start("acoustics", build)
    expect(page.get_by_text("1.166° all over")).to_be_visible()  # 0.824° in each of two arcs
    tab(page, "Sources")
    for elevation, azimuth in ((60, r"1\.64[89]°"), (10, r"0\.837"), (0, r"0\.824")):
        type_into(page, "Source 1, el", elevation)
        expect_row(page, "az", re.compile(azimuth))
        expect_row(page, "el", re.compile(r"0\.824"))
    type_into(page, "Source 1, el", 100)
    expect(page.locator(".boxes .message")).to_contain_text("from −90 to 90")
    expect_row(page, "az", re.compile(r"0\.824"))


def test_channel_sounding(start):
    def build(page):
        generate(page, "rectangle", Columns=8, Rows=8)
        press(page, "Subcarriers and pulses")
        press(page, "Add subcarriers")
        expect(box(page, "Subcarriers")).to_have_value("64")
        type_into(page, "Subcarrier spacing", "-120 kHz")
        expect(page.locator(".group .message")).to_contain_text("from 0.001 Hz")
        type_into(page, "Subcarrier spacing", "120 kHz")

    page = start("sounding", build)
    expect_row(page, "delay", "35.48 ps")
    expect_row(page, "az", re.compile(r"^0\.0\d+°$"))


def test_a_job_fits_a_phone(visit):
    page = visit("/editor", viewport={"width": 390, "height": 844})
    choose(page, "Start from a job", "radar")
    assert page.evaluate("document.documentElement.scrollWidth") == 390
