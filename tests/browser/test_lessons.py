"""What a student and a lecturer do on the lessons page."""

import itertools
import math
import re

import numpy as np
import pytest
from playwright.sync_api import expect

from nccrb_core.state.document import to_link
from nccrb_core.studies.lessons.catalogue import LESSONS
from tests.browser.hands import LAPTOP, PHONE, box, figure, linked, place, press, settle
from tests.server.documents import lesson

SIDES = (("x", "width"), ("y", "height"))


def open_lesson(visit, name, query="", **options):
    return visit(f"/lessons{query}#{to_link(lesson(name))}", **options)


@pytest.mark.parametrize(
    ("name", "to", "value"),
    [
        ("wave", (-2.05, 3.55), -30),
        ("histogram", (20.24, 153), 9),
        ("signals", (0, -1.85), -math.pi / 2),
        ("projection", (0, 1), math.pi / 2),
    ],
)
def test_the_picture_itself_can_be_dragged(visit, name, to, value):
    page = open_lesson(visit, name)
    target = place(page, "rmse", *to)
    page.locator(".handle").hover()
    page.mouse.down()
    page.mouse.move(*target, steps=10)
    page.mouse.up()
    linked(page, lambda d: d.lessons.values.get(name) == pytest.approx(value))
    settle(page)
    ring = page.locator(".handle .halo").bounding_box()
    centre = np.array([ring["x"] + ring["width"] / 2, ring["y"] + ring["height"] / 2])
    assert centre == pytest.approx(target, abs=4)


def test_estimates_pile_up(visit):
    page = open_lesson(visit, "histogram")
    press(page, "Watch them pile up")
    title = page.locator("[data-plot=rmse] .title")
    for count in (r"^\d\d? estimates?", r"^\d\d\d estimates", "^1,000 estimates"):
        expect(title).to_have_text(re.compile(count))
    linked(page, lambda document: document.lessons.values.get("histogram_trials") == 1000)


def test_a_lesson_that_is_turned_in_mid_drag_still_follows_the_window(visit):
    page = open_lesson(visit, "histogram", "?lecture", viewport=LAPTOP)
    press(page, "Watch them pile up")
    page.keyboard.press("PageDown")
    page.keyboard.press("Escape")
    expect(page.locator(".words h2")).to_have_text(LESSONS["signals"].title)
    expect(page.locator(".figure")).to_be_in_viewport(ratio=1)


def test_the_answer_waits_for_a_prediction_and_its_values_move_the_slider(visit):
    page = open_lesson(visit, "no_gain")
    expect(box(page, "Δφ")).to_have_value("π/4")
    expect(page.get_by_text("both signals lie on one line")).to_have_count(0)
    press(page, "At none")
    expect(page.locator(".prediction")).to_contain_text("Not quite. The answer is “At 0 rad”.")
    press(page, "At 0 rad")
    expect(page.locator(".prediction")).to_contain_text("That is right.")
    press(page, "Δφ = 0 rad")
    expect(box(page, "Δφ")).to_have_value("0")
    assert max(figure(page, "rmse")["data"][0]["y"]) == pytest.approx(1)


def test_terms_are_explained_by_pointer_finger_and_key(visit):
    page = visit()
    tip = page.get_by_role("tooltip")
    page.get_by_text("unbiased", exact=True).hover()
    expect(tip).to_contain_text("right on average")
    for entry, words in (("Each source alone", "switched off"), ("Closed form", "short formula")):
        page.locator(".legend .traces", has_text=entry).first.hover()
        expect(tip).to_contain_text(words)
    press(page, "Simulate")
    page.locator(".estimators").get_by_text("Unitary ESPRIT", exact=True).hover()
    expect(tip).to_contain_text("mirror image")
    page.keyboard.press("Tab")
    page.get_by_text("unbiased", exact=True).focus()
    expect(tip).to_contain_text("right on average")
    phone = open_lesson(visit, "wave", viewport=PHONE, has_touch=True)
    phone.locator("dfn", has_text="phasor").first.tap()
    expect(phone.get_by_role("tooltip")).to_contain_text("drawn as an arrow")
    expect(phone.get_by_role("tooltip")).to_be_in_viewport(ratio=1)


def test_a_lecture_is_turned_by_keys_and_labels_its_curves(visit):
    page = open_lesson(visit, "projection", viewport=LAPTOP)
    press(page, "Lecture view")
    page.get_by_role("slider").first.click()
    heading = page.locator(".words h2")
    for key, name in (("PageDown", "neighbour"), ("ArrowLeft", "projection")):
        page.keyboard.press(key)
        expect(heading).to_have_text(LESSONS[name].title)
    page.keyboard.press("ArrowRight")
    linked(page, lambda document: document.lessons.lesson == "neighbour")
    page.reload()
    drawn = figure(page, "rmse")
    assert drawn["layout"]["font"]["size"] >= 20
    labels = page.locator(".curve-labels text")
    expect(labels).to_have_text([trace["name"] for trace in drawn["data"]])
    for a, b in itertools.combinations([each.bounding_box() for each in labels.all()], 2):
        apart = [abs(2 * (a[p] - b[p]) + a[s] - b[s]) > 0.9 * (a[s] + b[s]) for p, s in SIDES]
        assert any(apart)
    expect(page.locator(".legend")).to_have_count(0)
    expect(page.get_by_role("slider")).to_be_in_viewport(ratio=1)
    expect(page.locator(".story")).to_be_hidden()
    page.keyboard.press("Escape")
    expect(page.locator(".story")).to_be_visible()
    expect(page).not_to_have_url(re.compile("lecture"))
