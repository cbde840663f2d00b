"""`load` along an axis, and what it and the exports say when they leave something out."""

import ast
import doctest

import numpy as np
import pytest
from numpy.testing import assert_allclose

import nccrb_core
from nccrb_core import InputError, crb, load, nc_crb
from nccrb_core.state.document import OPENING, to_link
from nccrb_core.state.editor import ComparedArray
from tests.oracles import ula
from tests.server import truth
from tests.server.browsing import cautions, lines_of, rows_of, words_of
from tests.server.documents import aimed, on_a_line, pair

HARDWARE = [{"tolerances": {"phase_deg": 5}}, {"elements": {"shape": "cardioid"}}]
BEYOND, WITHIN = [[0], [3.5]], [[0], [1]]
LEFT_OUT = "tolerances are left out"


def link(state, page="editor"):
    return f"http://localhost:8050/{page}#{to_link(state)}"


def test_the_example_in_the_help_runs():
    (example,) = doctest.DocTestFinder().find(load, globs={})
    failed, attempted = doctest.DocTestRunner().run(example)
    assert (failed, attempted) == (0, 5)


@pytest.mark.parametrize("hardware", HARDWARE)
@pytest.mark.parametrize("along", [None, ("snr", 10)])
def test_load_warns_of_what_it_leaves_out(recwarn, hardware, along):
    keywords = {"along": along} if along else {}
    ideal = load(link(on_a_line(ula(6), BEYOND)), **keywords)
    real = load(link(on_a_line(ula(6), WITHIN, **hardware).with_editor(unit="rad")), **keywords)
    assert real.tolerances or real.pattern
    assert not recwarn
    with pytest.warns(UserWarning, match=LEFT_OUT):
        found = load(link(on_a_line(ula(6), BEYOND, **hardware)), **keywords)
    assert crb(found).rmse == crb(ideal).rmse


@pytest.mark.parametrize("hardware", HARDWARE)
def test_every_export_says_what_it_leaves_out(export, at_rest, run_snippet, hardware):
    state, ideal = on_a_line(ula(6), BEYOND, **hardware), on_a_line(ula(6), BEYOND)
    for name in ("curves_csv", "results_csv", "comparison_csv", "target_csv"):
        rows = rows_of(export(state, "editor", name))
        assert all(LEFT_OUT in row.pop("note") for row in rows)
        for row, expected in zip(rows, rows_of(export(ideal, "editor", name)), strict=True):
            assert row | {"assumptions": "", "note": ""} == expected | {
                "assumptions": "",
                "note": "",
            }
    assert LEFT_OUT in export(state, "editor", "python")
    assert LEFT_OUT not in export(ideal, "editor", "python")
    assert_allclose(*(lines_of(run_snippet(each, "editor"))["CRB"].y for each in (state, ideal)))
    picture = at_rest(state, "picture", page="editor", plot="rmse", size="page")
    assert LEFT_OUT in " ".join(words_of(picture["svg"]))


def test_a_pin_or_a_compared_array_that_loses_its_pattern_is_noted(see, export):
    ideal = on_a_line(ula(6), BEYOND)
    patterned = ideal.editor.design.changed(**HARDWARE[1])
    for others in ({"pinned": patterned}, {"rivals": [ComparedArray.of("Patches", patterned)]}):
        state = ideal.with_editor(**others)
        assert LEFT_OUT in cautions(see(state, "editor"))
        assert LEFT_OUT in export(state, "editor", "curves_csv")


@pytest.mark.parametrize("hardware", HARDWARE)
def test_the_results_of_a_real_array_have_no_rows_of_an_ideal_one(export, hardware):
    rows = rows_of(export(on_a_line(ula(6), WITHIN, **hardware), "editor", "results_csv"))
    assert {row["unit"] for row in rows} == {"deg"}


def test_a_map_says_that_it_is_of_a_perfect_array(export, at_rest):
    state = pair(**HARDWARE[0]).with_explorer(view="map")
    assert LEFT_OUT in rows_of(export(state, "explorer", "curves_csv"))[0]["note"]
    assert LEFT_OUT in export(state, "explorer", "python")
    picture = at_rest(state, "picture", page="explorer", plot="map", size="page")
    assert LEFT_OUT in " ".join(words_of(picture["svg"]))


def test_along_moves_the_first_source_in_the_pages_convention():
    state = aimed(ula(6), [(20, 0), (50, 0)], "bearing", find="azimuth")
    found = np.degrees(nc_crb(load(link(state), along=("azimuth", [10, 35]))).rmse)
    moved = [state.editor.design.changed(directions=[(b, 0), (b + 30, 0)]) for b in (10, 35)]
    assert_allclose(found, [truth.total(each, True) for each in moved], 1e-6)


def test_along_takes_the_sliders_of_the_two_source_page():
    found = load(link(pair(reference="first"), ""), along=("sensors", 5))
    assert found.positions.ravel().tolist() == [0, 1, 2, 3, 4]


@pytest.mark.parametrize(
    ("page", "along", "words"),
    [
        ("editor", "snr", "axis out of snr"),
        ("editor", (["snr"], 1), "axis out of snr"),
        ("editor", ("sensors", 4), "axis out of snr"),
        ("editor", ("snr", [0, 61]), "from −20 to 60"),
        ("editor", ("snr", np.nan), "finite"),
        ("editor", ("correlation", -0.9), "semidefinite"),
        ("", ("sensors", 4.5), "whole number"),
        ("", ("sensors", [4, 5]), "one number of sensors"),
    ],
)
def test_along_says_what_is_wrong(page, along, words):
    with pytest.raises(InputError, match=f"along: .*{words}"):
        load(link(OPENING, page), along=along)


@pytest.mark.parametrize("page", ["explorer", "editor"])
def test_a_snippet_gets_its_scenarios_from_the_public_api(export, page):
    nodes = ast.walk(ast.parse(export(OPENING, page, "python")))
    used = {
        node.attr
        for node in nodes
        if isinstance(node, ast.Attribute) and getattr(node.value, "id", "") == "nccrb"
    }
    assert "load" in used
    assert used <= set(nccrb_core.__all__) - {"Scenario", "DirectionScenario"}


def test_a_snippet_in_mu_draws_a_toleranced_pair_beside_an_ideal_pin(export, run_snippet):
    state = pair(**HARDWARE[0]).with_explorer(axis="phase", pinned=OPENING.explorer.pair)
    rows = rows_of(export(state, "explorer", "curves_csv"))
    traces = {
        name.partition(",")[0]: line
        for name, line in lines_of(run_snippet(state, "explorer")).items()
    }
    for name, curve in (("CRB", "current"), ("Pinned CRB", "pinned")):
        saved = [float(row["CRB RMSE (rad)"]) for row in rows if row["curve"].startswith(curve)]
        assert_allclose(traces[name].y, saved, 1e-6)
