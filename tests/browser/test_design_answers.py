import re

import pytest
from playwright.sync_api import expect

from nccrb_core import nc_crb
from nccrb_core.state.editor import OPENING_DESIGN
from tests.browser.hands import (
    box,
    choose,
    expect_degrees,
    expect_finished,
    linked,
    marks,
    picture,
    place,
    press,
    settle,
    tab,
    type_into,
)

# Filtered in the page, as axe's whole report takes longer to transfer than to make.


def test_a_click_on_the_map_moves_both_sliders(visit):
    page = visit()
    press(page, "Map")
    page.mouse.click(*place(page, "map", 0.01, -2))
    pair = linked(page, lambda document: document.explorer.pair.phase < 0).explorer.pair
    assert (pair.separation, pair.phase) == pytest.approx((0.01, -2), rel=0.03)
    assert picture(page, "PDF").startswith(b"%PDF")


def test_a_target_in_degrees(visit):
    page = visit()
    press(page, "Reach a target")
    type_into(page, "Target RMSE", "0.05°")
    expect(page.get_by_label("Unit of the target")).to_have_value("deg")
    answers = page.get_by_role("region", name="Answers")
    expect(answers).to_contain_text("For a total RMSE of 0.05°")
    expect(answers).to_contain_text("Bound alone: 56 snapshots")


def test_an_answer_is_applied_in_one_click_and_checked_in_another(visit):
    page = visit()
    press(page, "Reach a target")
    type_into(page, "Target RMSE", 0.01)
    settle(page)
    apply = page.get_by_role("button", name=re.compile(r"Apply SNR.*non-circularity"))
    advised = re.search(r"[\d.]+", apply.get_attribute("aria-label"))[0]
    apply.click()
    expect(box(page, "SNR")).to_have_value(advised)
    press(page, "Check by simulation")
    expect_finished(page)
    answers = page.get_by_role("region", name="Answers")
    expect(answers.get_by_role("row", name="NC maximum")).to_contain_text(re.compile(r"met$"))
    expect(answers.get_by_role("row", name=re.compile("^Maximum"))).to_contain_text("missed")
    type_into(page, "SNR", 3)
    expect(answers.get_by_role("row", name="NC maximum")).to_have_count(0)


def test_the_assumptions_are_one_line_until_one_is_violated(visit):
    page = visit("/editor")
    choose(page, "Start from a job", "acoustics")
    listed = page.locator(".assumptions")
    band = listed.locator("p", has_text="band")
    expect(listed.locator("p.help")).to_have_count(0)
    press(page, "Subcarriers and pulses")
    press(page, "Add subcarriers")
    settle(page)
    expect(band).to_have_count(0)
    type_into(page, "Subcarrier spacing", "120 kHz")
    expect(band).to_contain_text("a narrow band ends at 200 Hz")
    listed.get_by_role("button").click()
    expect(listed).to_contain_text("far field, which starts at 84 mm")


def test_unknown_phases_and_too_few_snapshots(visit):
    page = visit("/editor")
    tab(page, "Sources")
    page.get_by_label("Phases unknown").check()
    expect(page.locator(".gain-value")).to_contain_text(" to ")
    expect(box(page, "Source 1, Phase")).to_have_count(0)
    type_into(page, "Snapshots", 1)
    expect(page.locator(".gain-value")).not_to_contain_text("×")
    press(page, "Use 3 snapshots")
    expect(box(page, "Snapshots")).to_have_value("3")
    expect(page.locator(".gain-value")).to_contain_text("×")


def test_layers_arrive_after_the_rest(visit):
    page = visit("/editor")
    page.get_by_label("Layer under the sensors").select_option("nc_crb")
    page.get_by_label("Layer under the sources").select_option("crb")
    expect(page.locator("[data-plot=array] .label.small.outlined")).to_have_count(12)
    expect(page.locator("[data-plot=directions]")).to_contain_text("CRB of source 1 (°)")
    expect(page.locator(".pending")).to_have_count(0)


def test_the_optimiser_can_be_cancelled_keeps_locks_and_is_undone_in_one_step(visit):
    page = visit("/editor")
    press(page, "Optimise")
    expect(page.get_by_role("region", name="Optimiser", exact=True)).to_contain_text(
        "all phases of the sources"
    )
    page.mouse.click(*marks(page, "[data-plot=array] .sensor")[4])
    press(page, "Lock")
    press(page, "Move the sensors")
    expect(page.get_by_role("button", name="Use this array")).to_be_visible()
    press(page, "Cancel")
    before = linked(page, lambda document: document.editor.design.locked == (4,)).editor.design
    assert before.positions == OPENING_DESIGN.positions
    press(page, "Move the sensors")
    expect_finished(page)
    after = linked(page, lambda document: document.editor.design != before).editor.design
    assert after.positions[4] == before.positions[4]
    assert nc_crb(after.scenario()).rmse < nc_crb(before.scenario()).rmse / 1.5
    expect_degrees(page, after)
    press(page, "Undo")
    linked(page, lambda document: document.editor.design == before)
