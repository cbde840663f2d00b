"""Sources stay where they were put, and unlike quantities never stand side by side."""

import html
import json

import numpy as np
import pytest
from numpy.testing import assert_allclose

from layouts.numbers import measured
from nccrb_core.geometry.conventions import CONVENTIONS
from nccrb_core.state.document import OPENING, from_link, to_link
from tests.server import truth
from tests.server.browsing import dumped, lines_of, named, rows_of, widgets
from tests.server.documents import aimed, design, preset

GRID = OPENING.editor.design.points
IN_MU = design(mu=[list(row) for row in OPENING.editor.design.mu])


@pytest.mark.parametrize("start", [OPENING, IN_MU], ids=["directions", "mu"])
def test_a_typed_direction_stays_as_typed(act, see, start):
    state = act(start, "set_source", field="directions", source=0, column=1, value=-1)
    state = act(state, "set_source", field="directions", source=1, column=0, value=270)
    state = from_link(to_link(act(state, "rotate", axis=0, value=30)))
    theta, azimuth, *_ = see(state, "editor")["source_columns"]
    assert (theta["values"], azimuth["values"]) == ([-1, 35, 40], [30, 270, -120])


@pytest.mark.parametrize("start", [OPENING, IN_MU], ids=["directions", "mu"])
def test_sources_stay_when_the_array_or_the_convention_changes(act, start):
    steps = [
        ("rotate", {"axis": 1, "value": 40}),
        *(("set_convention", {"value": name}) for name in [*CONVENTIONS, "radar"]),
        ("generate", {"name": "tetrahedron", "settings": {"edge": "1"}}),
        ("generate", {"name": "ula", "settings": {"count": "5", "spacing": "1"}}),
        ("set_unit", {"value": "mm"}),
        ("set_medium", {"value": "air"}),
        ("set_dimensions", {"value": 3}),
    ]
    state, expected = start, truth.vectors(OPENING.editor.design)
    for name, args in steps:
        state = act(state, name, **args)
        found = state.editor.design
        assert_allclose(truth.vectors(found), expected, atol=1e-11)
        assert_allclose(found.mu, np.pi * expected[:, : found.dimensions], atol=1e-11)


@pytest.mark.parametrize("axis", range(3))
def test_a_rotation_is_counter_clockwise(act, axis):
    start = aimed([np.eye(3)[(axis + 1) % 3], [0, 0, 0]], [(0, 0)], reference=[0, 0, 0])
    rotated = act(start, "rotate", axis=axis, value=90).editor.design
    assert rotated.positions[0] == tuple(np.eye(3)[(axis + 2) % 3])


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"directions": [[0, 91]]}, "Elevation must be a number from −90 to 90"),
        ({"directions": [[400, 0]]}, "Bearing must be a number from −360 to 360"),
        ({"directions": [[0]]}, "two angles"),
        ({"mu": [[0, 0]]}, "not as both"),
        ({"frequency": 0}, "Carrier frequency must be"),
        ({"frequency": -433e6}, "Carrier frequency must be"),
        ({"speed": 0}, "Propagation speed must be"),
        ({"modes": [{"kind": "frequency", "grid": [0, 1], "measure": "delay", "step": 0}]}, "Subc"),
        ({"modes": [{"kind": "time", "grid": [0, 1], "measure": "delay"}]}, "not measure delay"),
    ],
)
def test_what_is_impossible_is_refused(ask, changes, words):
    state = dumped(preset("direction_finding"))
    state["editor"]["design"] |= changes
    assert words in ask(state, page="editor")["refusal"]


def test_an_impossible_spacing_or_delay_is_refused(act):
    settings = {"count": "4", "spacing": "0"}
    assert "Spacing must be" in act(OPENING, "generate", name="ula", settings=settings)
    cell = {"field": "directions", "source": 0, "column": 2, "value": 1e9}
    assert "unambiguous range" in act(preset("sounding"), "set_source", **cell)


def test_the_medium_shows_where_it_matters(see, act):
    in_mu = act(preset("sounding"), "set_measure", index=0, value="")
    states = (in_mu, preset("sounding"), preset("acoustics"))
    menus = [widgets(see(state, "editor")["medium"], "Choice") for state in states]
    assert [[menu["value"] for menu in each] for each in menus] == [[], ["radio"], ["air"]]


def test_a_pin_is_asked_the_pages_question(see, act):
    start = aimed(GRID, [(30, 40)])
    state = act(act(start, "pin", page="editor"), "set_convention", value="radar_x")
    state = act(state, "set_convention", value="bearing")
    asked = state.editor.design.changed(find="azimuth")
    view = see(state.with_editor(design=asked.changed(snapshots=200)), "editor")
    assert view["crb.detail"] == f"Pinned: {measured(truth.total(asked, False), 'deg')} (−50.0 %)"


@pytest.mark.parametrize(
    "pinned",
    [
        OPENING,  # more sources
        aimed(GRID, [(30, 0)]),  # on the horizon, where its total is of the azimuth alone
        design(mu=[[3, 3]], powers=[0], phases=[0]),  # no real direction
    ],
)
def test_a_pin_of_other_quantities_is_not_set_beside(see, pinned):
    view = see(aimed(GRID, [(30, 40)]).with_editor(pinned=pinned.editor.design), "editor")
    assert view["crb.detail"] == "Pinned: other sources or unknowns"
    assert "%" not in json.dumps(view["table"]["rows"])


def test_compared_arrays_share_sources_question_and_total(see, export):
    state = preset("radar").with_editor(axis="snr")
    rows = rows_of(export(state, "editor", "comparison_csv"))
    cells = {(row["design"], row["source"], row["parameter"]): row for row in rows}
    curves = rows_of(export(state, "editor", "curves_csv"))
    for name, expected in {"Panel 4×3": (3.035, 0.1769), "Line of 8": (0.810, 0.1055)}.items():
        found = [float(cells[name, "1", "az"][f"{k} RMSE"]) for k in ("CRB", "NC CRB")]
        assert found == pytest.approx(expected, rel=1e-3)
        (here,) = (r for r in curves if r["curve"] == name and float(r["snr (dB)"]) == 10)
        totals = here["CRB RMSE (deg)"], cells[name, "all", "azimuth"]["CRB RMSE"]
        assert list(map(float, totals)) == pytest.approx([np.sqrt(2) * found[0]] * 2)
    assert cells["Line of 8", "1", "el"]["CRB RMSE"] == "inf"
    assert "azimuth" in json.dumps(see(state, "editor")["rmse"]["layout"])


def test_four_arrays_can_be_kept_edited_and_dropped(act):
    state = OPENING
    for count in "4567":
        state = act(state, "generate", name="circle", settings={"count": count, "radius": "1"})
        state = act(state, "keep_array", name=f" Ring {count}")
    assert "4 arrays can be kept" in act(state, "keep_array", name="Fifth")
    assert len(act(state, "edit_array", index=1).editor.design.positions) == 5
    left = act(act(state, "keep_array", name="Ring 4"), "drop_array", index=1).editor.compared
    assert [(each.name[-1], len(each.positions)) for each in left] == [("4", 7), ("6", 6), ("7", 7)]


@pytest.mark.parametrize(
    ("find", "questions"), [(None, ["azimuth", "both"]), ("both", ["both"] * 2)]
)
def test_only_a_chosen_question_outlasts_its_array(act, find, questions):
    state = preset("radar")
    line = act(
        state.with_editor(design=state.editor.design.changed(find=find)), "edit_array", index=1
    )
    panel = act(line, "edit_array", index=0)
    assert [each.editor.design.question for each in (line, panel)] == questions


@pytest.mark.parametrize("names", [["A", "A"], ["This design"]])
def test_a_file_cannot_hide_one_array_behind_anothers_name(ask, names):
    state = dumped(preset("radar"))
    rivals = state["editor"]["rivals"][::-1]
    state["editor"]["rivals"] = [r | {"name": n} for r, n in zip(rivals, names, strict=False)]
    assert "name" in ask(state, page="editor")["refusal"]


@pytest.mark.parametrize("name", ["<b>x</b>", "=1+2", "'\"\\ {0} %{y}", "$x^2$"])
def test_a_name_stays_text(act, see, export, run_snippet, name):
    state = act(
        aimed(GRID, [(30, 40), (90, 50)]).with_editor(view="compare"), "keep_array", name=name
    )
    state = act(state, "remove_sensors", indices=[0])
    view = see(state, "editor")
    assert widgets(view["compared"], "Table")[0]["table"]["head"][1] == name
    assert "<b>x" not in json.dumps(view["rmse"])
    assert "%{y}" not in " ".join(named(view["rmse"]))
    assert f"CRB, {name}" in {html.unescape(each) for each in named(view["rmse"])}
    assert f"CRB, {name}".replace("$", "\\$") in lines_of(run_snippet(state, "editor"))
    assert len(named(view["rmse"])) >= 4
    for file, column in (("comparison_csv", "design"), ("curves_csv", "curve")):
        found = {row[column] for row in rows_of(export(state, "editor", file))}
        assert "'" * name.startswith("=") + name in found
        assert not any(cell.startswith("=") for cell in found)
