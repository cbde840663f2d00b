"""From the page to a figure for a journal, and to a report for a colleague."""

import re
from xml.etree import ElementTree

import pytest
from playwright.sync_api import expect

from nccrb_core.state.document import OPENING, to_link
from tests.browser.hands import (
    choose,
    expect_finished,
    export,
    linked,
    picture,
    press,
    settle,
    type_into,
)
from tests.server.browsing import words_of
from tests.server.documents import crowded, preset
from tests.server.test_printing import with_names


def test_rmse_against_snr_for_three_arrays_in_one_column(visit):
    page = visit()
    page.get_by_label("Plot against", exact=True).select_option("snr")
    press(page, "Curves and axes")
    choose(page, "A curve for each", "sensors")
    type_into(page, "Values of the family", "4, 8, 16")
    press(page, "Simulate")
    page.get_by_label("NC Unitary ESPRIT").check()
    for name in ("Standard ESPRIT", "NC Standard ESPRIT"):
        page.get_by_label(name, exact=True).uncheck()
    linked(page, lambda document: document.explorer.simulation.estimators == ("nc_unitary_esprit",))
    settle(page)
    expect_finished(page)
    svg = picture(page, "SVG").decode()
    root = ElementTree.fromstring(svg)
    assert (root.get("width"), root.get("height")) == ("88mm", "66mm")  # the legend is inside
    family = [f"$M$ = {count}" for count in (4, 8, 16)]
    labels = [text for text in words_of(svg) if re.search("[A-Z]", text)]
    axes = ["SNR (dB)", r"RMSE of $\mu$ (rad)"]
    assert sorted(labels) == sorted([*axes, "NC CRB", "CRB", "NC Unitary ESPRIT", *family])
    lines = [each for each in root.iter() if each.get("id", "").startswith("line2d")]
    series = [marks for each in lines if len(marks := each.findall(".//{*}use")) == 9]
    assert len({marks[0].get("{http://www.w3.org/1999/xlink}href") for marks in series}) == 3

    dialog = page.get_by_role("dialog")
    dialog.get_by_label("CRB", exact=True).uncheck()
    dialog.get_by_label("M = 4").uncheck()
    dialog.get_by_label("Each source alone").check()
    words = words_of(picture(page, "SVG").decode())
    assert ("Each source alone" in words, "CRB" in words, family[0] in words) == (
        True,
        False,
        False,
    )
    with page.expect_download() as download:
        press(page, "Save as Python")
    program = download.value.path().read_text("utf-8")
    assert (program.count("simulated('nc_unitary_esprit'"), "label='CRB" in program) == (2, False)


def test_names_are_shown_as_typed_or_warned_of(visit):
    page = visit("/editor#" + to_link(with_names("%{y}", "天线")))
    expect(page.locator("[data-plot=rmse] .legend")).to_contain_text("NC CRB, %{y}")
    assert "%{y}" in words_of(picture(page, "SVG").decode())
    expect(page.get_by_role("dialog").get_by_role("status")).to_contain_text("cannot show “天线”")


@pytest.mark.parametrize(
    "state",
    [OPENING, preset("radar").with_editor(view="target"), crowded(), crowded("target")],
    ids=["opening", "radar", "crowded", "crowded, with a target"],
)
def test_a_report_prints_on_two_pages_at_most(visit, state):
    page = visit("/editor#" + to_link(state))
    total = page.locator(".nc_crb-value").inner_text().split()[0]
    page.set_content(export(page, "Report (HTML, to print)").decode())
    expect(page.locator(".tile").nth(1)).to_contain_text(total)
    assert page.evaluate("[...document.images].every(image => image.naturalWidth)")
    assert page.get_by_role("link").get_attribute("href") == page.url
    for paper in ("A4", "Letter"):
        assert len(re.findall(rb"/Type /Page\b", page.pdf(format=paper))) <= 2
