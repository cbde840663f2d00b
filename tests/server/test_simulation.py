import csv
import json

import numpy as np
import pytest
from ziamath.tex import tex2mml

from layouts.lessons.figures import PRINTED_TABLE
from layouts.lessons.texts import CHAPTERS
from nccrb_core import simulate, stochastic_crb, stochastic_nc_crb
from nccrb_core.state.document import OPENING, read_document
from nccrb_core.state.lessons import PRESETS, Lessons
from nccrb_core.state.plots import SimulationSettings
from nccrb_core.studies import experiments
from nccrb_core.studies.lessons import table_quantiles
from nccrb_core.studies.two_sources import Case
from tests.server.documents import design


def named(figure):
    return {trace["name"]: trace for trace in figure["traces"]}


def lesson(name, value=None):
    return OPENING.changed(
        lessons=Lessons(lesson=name, values={} if value is None else {name: value})
    )


def test_a_run_in_steps_equals_the_api_and_can_be_extended(finish, monkeypatch):
    monkeypatch.setattr(experiments, "BATCH_SECONDS", 1e-3)
    settings, memory = SimulationSettings(symbols="bpsk", seed=5), {}
    for trials in (20, 50):
        state = OPENING.with_explorer(simulation=settings.changed(trials=trials))
        reply = finish(state, "explorer", "simulate", memory)
        memory = reply["memory"]
    expected = simulate(
        Case.of(state.explorer.pair).scenario(), ["nc_esprit"], 50, symbols="bpsk", seed=5
    )
    points = named(reply["view"])["NC Standard ESPRIT"]
    assert len(points["x"]) == 10
    assert points["y"][0] == pytest.approx(expected["nc_esprit"].rmse, rel=1e-6)
    rows = csv.reader(reply["view"]["csv"].splitlines())
    saved = next(row[2:5] for row in rows if row[:2] == ["0.1", "NC Standard ESPRIT"])
    assert list(map(float, saved)) == pytest.approx(
        [50, expected["nc_esprit"].outliers, expected["nc_esprit"].rmse]
    )
    assert points["intervals"][0] == pytest.approx(expected["nc_esprit"].interval)


def test_likelihood_reaches_its_bound_in_degrees_off_the_grid(finish, monkeypatch):
    monkeypatch.setattr(experiments, "POINTS", 2)
    positions = OPENING.editor.design.points + 0.2 * np.eye(12, 2)
    settings = SimulationSettings(estimators=("esprit", "nc_ml"), trials=200)
    state = design(positions=positions.tolist(), snr=30).with_editor(
        simulation=settings, axis="phase_spread"
    )
    table = finish(state, "editor", "simulate")["view"]["table"]["props"]["table"]
    ((_, rmse, bound, outliers),) = table["rows"]
    assert float(rmse.split()[0]) == pytest.approx(float(bound), rel=0.1)
    assert outliers == "0 %"
    assert "Standard ESPRIT. Does not apply" in table["notes"][0]
    assert "off the grid" in table["notes"][0]


def test_work_that_is_too_large_is_left_out_with_its_reason(finish):
    state = OPENING.with_explorer(
        pair=OPENING.explorer.pair.changed(sensors=128, snapshots=100_000)
    )
    view = finish(state, "explorer", "simulate")["view"]
    assert view["traces"] == []
    assert "too long" in json.dumps(view["table"])


@pytest.mark.parametrize("page", ["explorer", "editor"])
def test_both_pages_overlay_the_stochastic_bounds(see, page):
    state = OPENING.changed(
        **{page: OPENING.shown_on(page).changed(stochastic=True, axis="snr", unit="rad")}
    )
    scenario = (
        state.editor.design.scenario()
        if page == "editor"
        else Case.of(state.explorer.pair).scenario()
    )
    traces, noisy = named(see(state, page)["rmse"]), scenario.replace(noise_power=100)
    for name, bound in (
        ("Stochastic CRB", stochastic_crb),
        ("Stochastic NC CRB", stochastic_nc_crb),
    ):
        assert traces[name]["y"][0] == pytest.approx(bound(noisy).rmse, rel=1e-6)


def test_no_formula_has_a_command_that_would_be_printed_as_it_stands():
    assert "\\" in tex2mml(r"\unknown")
    formulas = [text.formula for texts in CHAPTERS.values() for text in texts.values()]
    assert [tex for tex in formulas if "\\" in tex2mml(tex)] == []


def test_every_lesson_has_its_text():
    assert [name for texts in CHAPTERS.values() for name in texts] == list(PRESETS)


@pytest.mark.parametrize("name", PRESETS)
def test_a_lesson_draws_along_its_slider_and_opens_on_a_page(ask, see, name):
    knob = PRESETS[name].knob
    pictures = [
        see(lesson(name, value), "lessons")
        for value in (knob.low, PRESETS[name].opening, knob.high)
    ]
    assert all(any(trace["y"]) for view in pictures for trace in view["rmse"]["traces"][:1])
    assert pictures[0]["rmse"] != pictures[2]["rmse"] or pictures[0]["rmse"] != pictures[1]["rmse"]
    opened = read_document(
        ask(lesson(name), page="lessons", action={"name": "open_lesson", "args": {}})["state"]
    )
    assert lesson(name).lessons.state in (opened.explorer, opened.editor)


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


def test_a_bound_that_was_not_computed_does_not_pass_for_infinite():
    result = experiments.Point(trials=4, sums={"ml": (4, 0, 1, 1, None)}).result("ml")
    assert result.rmse == 0.5
    assert np.isnan(result.bound)
