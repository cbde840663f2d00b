"""A smoke test in Firefox: the pages draw, and answer the hand."""

import json

import numpy as np
import pytest

from layouts.numbers import number
from nccrb_core import crb
from nccrb_core.state.document import from_link
from nccrb_core.state.editor import OPENING_DESIGN
from nccrb_core.state.explorer import OPENING_PAIR
from nccrb_core.state.parameters import PAIR_PARAMETERS
from nccrb_core.studies.two_sources import Case
from tests.browser.firefox import eventually, firefox
from tests.browser.hands import MARKS

READ_OUT = "document.querySelector('.crb-value').textContent"


@pytest.fixture(scope="session")
def running(tmp_path_factory):
    with firefox(tmp_path_factory.mktemp("profile")) as tab:
        yield tab


@pytest.fixture
def tab(running):
    running.start_afresh()
    yield running
    running.evaluate("0")  # reads the events that are still on their way
    assert running.errors == []


def linked(tab, condition):
    def attempt():
        link = tab.evaluate("location.hash.slice(1)")
        return link and condition(document := from_link(link)) and document

    return eventually(attempt, "the expected link")


@pytest.mark.parametrize("path", ["/", "/editor", "/lessons"])
def test_a_page_draws_its_plots(server, tab, path):
    tab.visit(server.url + path)
    layers = "[...document.querySelectorAll('.js-plotly-plot .cartesianlayer .scatterlayer')]"
    assert tab.until(f"{layers}.some(layer => layer.getBoundingClientRect().width > 100)")
    assert tab.evaluate("document.getElementById('too-old').hidden")
    assert tab.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_a_slider_changes_the_numbers_while_it_is_held(server, tab):
    tab.visit(server.url)
    area = tab.until("document.querySelector('.sliders [type=range]')?.getBoundingClientRect()")
    y, most = area["y"] + area["height"] / 2, PAIR_PARAMETERS["sensors"].high
    tab.hold((area["x"] + area["width"] / 3, y), (area["right"] + 10, y))
    expected = number(crb(Case.of(OPENING_PAIR.changed(sensors=most)).scenario()).rmse, "rad")
    assert tab.until(f"{READ_OUT}.includes({json.dumps(expected)})")
    tab.let_go()
    linked(tab, lambda document: document.explorer.pair.sensors == most)


def test_a_sensor_is_dragged(server, tab):
    tab.visit(f"{server.url}/editor")
    sensors = "[...document.querySelectorAll('[data-plot=array] .sensor')]"
    x, y = tab.until(f"({MARKS})({sensors})[0]")
    before = tab.evaluate(READ_OUT)
    tab.hold((x, y), (x - 20, y + 15), (x - 40, y + 30))
    tab.let_go()
    moved = linked(tab, lambda document: document.editor.design != OPENING_DESIGN).editor.design
    assert (~np.isclose(moved.points, OPENING_DESIGN.points)).any(axis=1).sum() == 1
    assert tab.until(f"{READ_OUT} !== {json.dumps(before)}")


def test_an_error_on_the_page_would_be_noticed(tab):
    tab.evaluate("void setTimeout(() => missing())")
    assert "missing" in eventually(lambda: tab.evaluate("0") or tab.errors, "the error").pop()
