import re

import numpy as np
from playwright.sync_api import expect

from layouts.numbers import number
from nccrb_core import simulate
from nccrb_core.state.editor import OPENING_DESIGN
from nccrb_core.state.explorer import OPENING_PAIR
from nccrb_core.studies.lessons.catalogue import CHAPTERS, LESSONS
from nccrb_core.studies.two_sources import Case
from tests.browser.hands import (
    eventually,
    expect_bounds,
    expect_finished,
    figure,
    linked,
    press,
    type_into,
    view_held_back,
)
from tests.harness import Server

SCENARIO = Case.of(OPENING_PAIR).scenario()


def expect_result(page, trials):
    expected = simulate(SCENARIO, ["nc_esprit"], trials)["nc_esprit"]
    expect_finished(page)
    expect(page.get_by_role("row", name="NC Standard")).to_contain_text(
        number(expected.rmse, digits=3)
    )


def test_points_appear_and_become_outdated(visit):
    page = visit()
    press(page, "Simulate")
    expect_result(page, 300)
    expect(page.locator("[data-plot=rmse] .errorbars:has(path)")).to_have_count(2)
    type_into(page, "SNR", 5)
    expect(page.locator("[data-plot=rmse]")).to_contain_text("The faded points are outdated")
    expect(page.locator(".job")).to_contain_text("Outdated")


def test_points_wait_for_a_plot_with_their_own_axis(visit):
    page = visit()
    press(page, "Map")
    press(page, "Plot against Signal to noise SNR")
    linked(page, lambda document: document.explorer.axis == "snr")
    with view_held_back(page):
        press(page, "Simulate")
        expect_finished(page)
        expect(page.locator("[data-plot=rmse] .errorbars:has(path)")).to_have_count(0)
    expect(page.locator("[data-plot=rmse] .errorbars:has(path)")).to_have_count(2)


def test_a_long_run_leaves_the_sliders_live_and_can_be_cancelled(visit):
    page = visit()
    press(page, "Simulate")
    expect_result(page, 300)
    type_into(page, "Trials", 1_000_000)
    expect(page.locator("caption")).not_to_contain_text(" 300 trials")
    type_into(page, "SNR", 5)
    expect_bounds(page, SCENARIO.replace(noise_power=10**-0.5))
    expect(page.get_by_role("progressbar")).to_be_visible()
    press(page, "Cancel")
    type_into(page, "SNR", 20)
    expect(page.locator(".job")).to_contain_text("Cancelled: partial results")


def test_a_run_survives_a_restart_of_the_server(visit):
    with Server() as server:
        page = visit(at=server)
        press(page, "Simulate")
        expect_result(page, 300)
        steps = []

        def hold_the_second_step(route):
            if is_step := "job-request" in route.request.post_data:
                steps.append(route)
            if not (is_step and len(steps) == 2):
                route.continue_()

        page.route("**/_dash-update-component*", hold_the_second_step)
        type_into(page, "Trials", 3000)
        expect(page.locator("caption")).not_to_contain_text(" 300 trials")
        eventually(page, lambda: len(steps) == 2, "the run's second step")
        server.stop()
        steps[1].continue_()
        expect(page.locator(".notices")).to_contain_text("connection to the server is lost")
        server.start()
        expect_result(page, 3000)


def test_the_editor_shows_a_cloud_around_each_source(visit):
    page = visit("/editor")
    press(page, "Simulate")
    expect_finished(page)
    expect(page.locator("[data-plot=rmse] .errorbars:has(path)")).to_have_count(2)
    cloud = [t for t in figure(page, "directions")["data"] if t.get("name") == "Estimates"][-1]
    points = np.array([cloud["x"], cloud["y"]], float).T.reshape(3, -1, 2)[:, :-1]
    azimuth, theta = np.array(OPENING_DESIGN.directions).T
    places = theta * [np.cos(np.radians(azimuth)), np.sin(np.radians(azimuth))]
    per_mu = np.degrees(1 / np.pi)  # on the disc, near its middle
    assert abs(points.mean(axis=1) - places.T).max() < 0.12 * per_mu
    assert points.std(axis=1).min() > 0.03 * per_mu


def test_lessons_load_nothing_late(visit):
    """A script that comes late finds its lesson left, or never comes on a lost connection."""
    page = visit()
    late = []
    page.on("request", lambda request: late.append((request.resource_type, request.url)))
    page.get_by_role("link", name="Lessons").click()
    press(page, "Next")
    press(page, "Next")
    expect(page.locator(".formula svg")).to_be_visible()
    assert [url for kind, url in late if kind in ("script", "font", "stylesheet")] == []


def test_every_lesson_has_a_formula_and_a_plot(visit):
    page = visit("/lessons")
    firsts = {own[0].name: chapter for chapter, own in list(CHAPTERS.items())[1:]}
    for text in LESSONS.values():
        if text.name in firsts:
            press(page, firsts[text.name])
        press(page, text.title)
        expect(page.get_by_role("img", name=text.spoken).locator("svg").first).to_be_visible()
        assert figure(page, "rmse")["layout"]["meta"]["title"]
        if page.locator(".job").count():
            expect(page.locator(".errorbars path").first).to_be_attached()
    press(page, LESSONS["threshold"].title)
    type_into(page, "Snapshots", 50)
    press(page, "Open on the two-source page")
    expect(page).to_have_url(re.compile(r"\d/#"))
    expect_bounds(page, Case.of(LESSONS["threshold"].state(50).pair).scenario())
