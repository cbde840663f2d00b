import re
from dataclasses import replace

import numpy as np
import pytest
from ziamath.tex import tex2mml

from layouts import simulation
from layouts.lessons import figures
from layouts.lessons.prose import pieces
from nccrb_core.state.document import read_document
from nccrb_core.studies.experiments import Experiment, Tally
from nccrb_core.studies.lessons.catalogue import CHAPTERS, LESSONS, stands_for
from nccrb_core.studies.lessons.experiments import PRINTED_TABLE, table_quantiles
from tests.harness import ROOT
from tests.server.browsing import named
from tests.server.documents import lesson
from tests.server.replies import assert_result


def test_no_formula_has_a_command_that_would_be_printed_as_it_stands():
    assert "\\" in tex2mml(r"\unknown")
    formulas = [each.formula for each in LESSONS.values()]
    assert [tex for tex in formulas if "\\" in tex2mml(tex)] == []


def test_every_lesson_has_its_text_and_a_name_of_its_own():
    listed = [each for chapter in CHAPTERS.values() for each in chapter]
    assert [each.name for each in listed] == list(LESSONS)
    assert all(each.title and each.story and each.question and each.spoken for each in listed)


@pytest.mark.parametrize("name", LESSONS)
def test_a_lessons_values_fit_its_sliders_and_its_question_has_an_answer(ask, name):
    own = LESSONS[name]
    question = own.question
    texts = (own.story, question.text, question.explanation)
    parts = [part for text in texts for part in pieces(own, text)]
    values = [part for part in parts if not isinstance(part, str)]
    assert values
    assert not any("{" in part for part in parts if isinstance(part, str))
    for text, path, value in values:
        key = path.removeprefix("lessons.values.")
        unit = own.sliders[key].parameter.unit
        assert text.endswith(unit)
        assert_result(ask(lesson(name).with_page("lessons", values={key: value}), page="lessons"))
    assert 0 <= question.answer < len(set(question.choices)) == len(question.choices)


def test_the_two_phases_have_names_that_cannot_be_confused():
    pages = [
        *ROOT.glob("docs/*.md"),
        *ROOT.glob("layouts/**/*.py"),
        *ROOT.glob("nccrb_core/**/*.py"),
    ]
    assert [page.name for page in pages if re.search(r"Δϕ|\\phi", page.read_text("utf-8"))] == []


@pytest.mark.parametrize("name", LESSONS)
def test_a_lesson_draws_along_its_slider_and_opens_on_a_page(ask, see, name):
    slider = LESSONS[name].slider
    pictures = [
        see(lesson(name, value), "lessons")
        for value in (slider.low, LESSONS[name].opening, slider.high)
    ]
    assert all(any(any(trace["y"]) for trace in view["rmse"]["data"]) for view in pictures)
    assert pictures[0]["rmse"] != pictures[2]["rmse"] or pictures[0]["rmse"] != pictures[1]["rmse"]
    axes = [[view["rmse"]["layout"][f"{name}axis"] for name in "xy"] for view in pictures]
    assert axes[0] == axes[1] == axes[2]
    opened = read_document(
        ask(lesson(name), page="lessons", action={"name": "open_lesson", "args": {}})["state"]
    )
    assert stands_for(lesson(name).lessons) in (opened.explorer, opened.editor)


@pytest.mark.parametrize("name", LESSONS)
def test_a_lessons_axis_holds_its_curves_closely_over_the_whole_slider(name):
    own, heights = LESSONS[name], []
    for value in [*own.slider.grid(50).tolist(), own.opening]:
        state = own.state(value)
        for trace in figures.view(own, state, own.picture(state, value))["rmse"].traces:
            heights += [trace.y, [] if trace.intervals is None else trace.intervals.ravel()]
    heights = np.concatenate(heights)
    heights = heights[np.isfinite(heights)]
    warp = np.asarray if own.shows in ("plane", "drawing", "count") else np.log
    low, least, most, high = warp([own.y_range[0], heights.min(), heights.max(), own.y_range[1]])
    assert low < least
    assert most < high
    assert most - least > 0.75 * (high - low)


@pytest.mark.parametrize(
    "name", [n for n, each in LESSONS.items() if each.opening_state.view == "simulate"]
)
def test_a_lessons_axis_holds_its_simulation(name):
    """The errors fall along the axis, so its two ends and the lesson's own point are enough."""
    own = LESSONS[name]
    for value in (own.slider.low, own.slider.high):
        whole = Experiment.of(stands_for(lesson(name, value).lessons))
        points = whole.points[0], whole.points[1], whole.points[-1]
        fewer = whole.settings.changed(trials=whole.settings.trials // 4)
        ends = replace(whole, points=points, settings=fewer)
        tally = ends.advanced(Tally())
        while ends.progress(tally.points) < 1:
            tally = ends.advanced(tally)
        heights = np.concatenate([trace.y for trace in simulation.points(ends.results(tally))])
        assert own.y_range[0] < min(heights) < max(heights) < own.y_range[1]


@pytest.mark.parametrize(
    ("name", "curve", "level", "pick"),
    [
        ("no_gain", "NC gain", "A single source", min),
        ("decoupling", "NC CRB", "Each source alone", max),
        ("groups", "NC CRB", "Each group alone", min),
        ("limit", "NC CRB", "The limit", max),
        ("coherent", "CRB", "CRB of uncorrelated sources", min),
    ],
)
def test_the_curves_do_what_the_lessons_say(see, name, curve, level, pick):
    traces = named(see(lesson(name), "lessons")["rmse"])
    assert pick(traces[curve]["y"]) == pytest.approx(traces[level]["y"][0], rel=1e-5)


def test_twice_as_many_sources(see):
    traces = named(see(lesson("capacity", 5), "lessons")["rmse"])
    assert [traces[name]["y"].index(None) for name in ("CRB", "NC CRB")] == [4, 8]


def test_table_one_agrees_with_the_paper():
    crb, nc_crb = table_quantiles(1).values()
    assert crb[:, 1] == pytest.approx([0.023, 0.127, 0.836, *[np.inf] * 4], rel=0.06)
    printed = np.array([*PRINTED_TABLE.values()][1])
    assert ((nc_crb[:, 0] <= printed) & (printed <= nc_crb[:, 2])).all()
