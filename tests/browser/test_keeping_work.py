"""Work that is replaced can be had back, and nothing on the page outlives its scenario."""

import json

import pytest
from playwright.sync_api import expect

from nccrb_core.state.document import OPENING, to_link
from nccrb_core.state.explorer import OPENING_PAIR
from nccrb_core.studies.two_sources import Case
from tests.browser.hands import (
    box,
    choose,
    expect_bounds,
    expect_finished,
    figure,
    grasp,
    linked,
    press,
    settle,
    type_into,
)
from tests.harness import ROOT
from tests.server.documents import on_page, preset

SAMPLE = json.loads((ROOT / "tests/data/stored/3-recent.json").read_text("utf-8"))


def follow(page, name):
    page.get_by_role("link", name=name).click()
    settle(page)


def reload(page):
    linked(page)
    page.reload()
    settle(page)


def from_the_pair(page):
    follow(page, "Two sources")
    press(page, "Open in the editor")


def from_a_lesson(page):
    follow(page, "Lessons")
    press(page, "Open in the editor")


def from_a_text(page):
    press(page, "Open or paste…")
    box(page, "paste a table").fill("x (half wavelengths)\n0\n1\n4")
    press(page, "Use it")


REPLACEMENTS = {
    "the pair": from_the_pair,
    "a lesson": from_a_lesson,
    "a text": from_a_text,
    "a job": lambda page: choose(page, "Start from a job", "acoustics"),
    "a standard array": lambda page: choose(page, "Standard array", "circle"),
    "reset": lambda page: press(page, "Reset"),
    "a link": lambda page: page.evaluate(f"location.hash = '{to_link(preset('radar'))}'"),
}


@pytest.mark.parametrize("way", REPLACEMENTS)
def test_a_replaced_design_can_be_reopened_after_a_reload(visit, way):
    page = visit("/editor")
    press(page, "Add")
    type_into(page, "SNR", 3)
    mine = linked(page, lambda document: document.editor.design.snr == 3).editor
    expect(page.get_by_role("button", name="Recent")).to_have_count(0)
    REPLACEMENTS[way](page)
    linked(page, lambda document: len(document.editor.design.positions) != 13)
    type_into(page, "Snapshots", 77)
    linked(page, lambda document: document.editor.design.snapshots == 77)
    reload(page)
    press(page, "Recent")
    press(page, "Open Your own array, 13 sensors, 3 sources, SNR 3 dB")
    linked(page, lambda document: document.editor == mine)
    press(page, "Recent")
    expect(page.locator(".entry")).to_have_count(2)


def test_a_lesson_leaves_the_way_back_to_the_two_source_page(visit):
    page = visit()
    type_into(page, "SNR", 3)
    follow(page, "Lessons")
    press(page, "What is a non-circular signal?")
    press(page, "Open on the two-source page")
    linked(page, lambda document: document.explorer.pair == OPENING_PAIR)
    reload(page)
    press(page, "Recent")
    press(page, "Open Two sources, M = 8, SNR = 3 dB")
    expect_bounds(page, Case.of(OPENING_PAIR.changed(snr=3)).scenario())


def test_a_named_design_is_neither_changed_nor_pushed_out(visit):
    page = visit("/editor")
    choose(page, "Start from a job", "radar")
    choose(page, "Start from a job", "blank")
    press(page, "Recent")
    type_into(page, "Name of the design", "<b>Mast</b>")
    press(page, "Close")
    named = linked(page).editor
    for index in range(32):
        type_into(page, "Snapshots", 100 + index)
        choose(page, "Standard array", ("ula", "circle")[index % 2])
    reload(page)
    press(page, "Recent")
    expect(page.locator(".entry")).to_have_count(31)
    press(page, "Open <b>Mast</b>")
    linked(page, lambda document: document.editor == named)


def test_stored_designs_open_and_damaged_ones_are_refused_or_passed_over(visit):
    (entry,) = SAMPLE.values()
    damaged = {"cut": json.dumps(entry)[:99], "odd": "[]", "none": "null"}
    damaged["spoilt"] = json.dumps(entry | {"name": "Spoilt", "state": {"design": 1}})
    stored = {f"nccrb-recent-{key}": text for key, text in damaged.items()}
    stored |= {key: json.dumps(value) for key, value in SAMPLE.items()}
    page = visit(script=f"Object.assign(localStorage, {json.dumps(stored)})")
    press(page, "Recent")
    expect(page.locator(".entry")).to_have_count(2)
    press(page, "Open Spoilt")
    expect(page.locator(".entry .message")).to_contain_text("This design cannot be opened")
    press(page, f"Open {entry['name']}")
    opened = linked(page, lambda document: document.editor != OPENING.editor).editor
    assert (
        opened.model_dump(mode="json")["design"]["positions"]
        == (entry["state"]["design"]["positions"])
    )
    expect(box(page, "Seed")).to_have_value("7")


def test_the_page_says_so_if_replaced_work_cannot_be_stored(visit):
    full = "Storage.prototype.setItem = () => { throw new DOMException('', 'QuotaExceededError'); }"
    page = visit("/editor", script=full)
    press(page, "Add")
    choose(page, "Start from a job", "blank")
    expect(page.locator(".notices")).to_contain_text("could not store the design")
    press(page, "Undo")
    expect(page.get_by_role("heading", name="13 sensors")).to_be_visible()


def test_undo_in_a_box_takes_back_the_results_too(visit):
    page = visit()
    box(page, "Sensors M").select_text()
    page.keyboard.type("20")
    page.keyboard.press("Enter")
    for key, sensors in ((None, 20), ("Control+z", 8), ("Control+z", 8), ("Control+y", 20)):
        if key:
            page.keyboard.press(key)
        expect_bounds(page, Case.of(OPENING_PAIR.changed(sensors=sensors)).scenario())
        expect(box(page, "Sensors M")).to_have_value(str(sensors))
    page.keyboard.type("0")
    page.evaluate("document.execCommand('undo'); document.execCommand('undo')")
    expect(box(page, "Sensors M")).to_have_value("20")


def test_a_message_and_its_refused_text_go_with_their_design(visit):
    page = visit("/editor")
    press(page, "Mirror")
    expect(page.locator(".message")).to_contain_text("already there")
    type_into(page, "Snapshots", "many")
    expect(page.locator(".message")).to_have_count(2)
    page.get_by_label("Start from a job").focus()
    choose(page, "Start from a job", "blank")
    expect(page.locator(".message")).to_have_count(0)
    expect(box(page, "Snapshots")).to_have_value("50")


def test_a_simulation_follows_a_new_range_of_its_axis(visit):
    page = visit("/#" + to_link(on_page("explorer", view="simulate", simulation={"trials": 20})))
    expect_finished(page)
    press(page, "Curves and axes")
    for end, value in (("from", 0.5), ("to", 0.6)):
        type_into(page, f"Source separation Δμ (rad), {end}", value)
    linked(page, lambda document: document.explorer.framing.view("separation").high == 0.6)
    settle(page)
    expect_finished(page)
    points = next(t for t in figure(page, "rmse")["data"] if t.get("name") == "Standard ESPRIT")
    assert sum(0.499 < x < 0.601 for x in points["x"]) == 9


def test_no_old_threshold_is_shown_during_a_drag(visit):
    page = visit("/#" + to_link(on_page("explorer", axis="snr")))
    plot = page.locator("[data-plot=rmse]")
    expect(plot).to_contain_text("dB for the NC CRB")
    grasp(page, "Sensors M", 0.05)(0.5)
    expect(plot).not_to_contain_text("dB for the")
    expect(plot.locator(".legend")).not_to_contain_text("dB")
    page.mouse.up()
    expect(plot).to_contain_text("dB for the NC CRB")
