import base64
import json
import zlib

import numpy as np
import pytest
from numpy.testing import assert_allclose

from layouts.editor import directions
from layouts.numbers import number
from nccrb_core import Scenario, crb, nc_crb, read_positions
from nccrb_core.costs import Budget
from nccrb_core.state.document import OPENING, VERSION, from_link
from nccrb_core.studies.design_reading import reading
from nccrb_core.studies.design_study import DesignStudy
from nccrb_core.studies.two_sources import Case
from tests.oracles import ula
from tests.server.browsing import call_back, cautions, dumped, named, rows_of, widgets
from tests.server.documents import design, on_a_line, to_mu


def test_the_pair_opens_with_the_same_bounds(act):
    pair = OPENING.explorer.pair.changed(reference="first", power_ratio=5, phase=-1)
    scenario = act(OPENING.with_explorer(pair=pair), "edit_pair").editor.design.scenario()
    for bound in (crb, nc_crb):
        assert_allclose(bound(scenario).variances, bound(Case.of(pair).scenario()).variances)


def test_millimetres_and_further_modes(see):
    state = design(
        positions=[[0], [50], [150]], unit="mm", frequency=3e9, speed=3e8, reference=[50],
        modes=[{"kind": "time", "grid": [0, 2]}], mu=[[0, 1], [0.4, 0], [1, 2]], correlation=0,
    )  # fmt: skip
    positions = [[x, t] for x in (-1, 0, 2) for t in (0, 2)]
    expected = Scenario(
        positions, state.editor.design.mu, np.radians([0, 70, 30]), np.eye(3), 50, 0.1
    )
    assert see(state, "editor")["nc_crb.beside"] == number(nc_crb(expected).rmse, "rad")


def test_a_change_of_unit_keeps_the_bounds(act):
    state = design(reference=[1, 2])
    converted = act(state, "set_unit", value="mm").editor.design
    assert converted.positions[0][1] == pytest.approx(-62.4567621)
    assert nc_crb(converted.scenario()).rmse == pytest.approx(
        nc_crb(state.editor.design.scenario()).rmse
    )


@pytest.mark.parametrize("axis", OPENING.editor.changed(unit="rad").axes)
def test_a_curve_holds_what_a_click_on_it_gives(export, act, axis):
    state = OPENING.with_editor(axis=axis, unit="rad")
    row = rows_of(export(state, "editor", "curves_csv"))[29]
    value, *rmse = map(float, list(row.values())[:3])
    scenario = act(state, "move_along", value=value).editor.design.scenario()
    assert rmse == pytest.approx([crb(scenario).rmse, nc_crb(scenario).rmse], rel=1e-6)


def test_what_is_identifiable_keeps_its_value(see):
    view = see(
        design(
            positions=np.pad(ula(6), ((0, 0), (0, 1))).tolist(), mu=[[0, 1], [1, 1], [2, 0]]
        ).with_editor(unit="rad"),
        "editor",
    )
    assert [row[1] == "∞" for row in view["table"]["rows"]] == [0, 1, 0, 1, 0, 1, 1]
    assert view["table"]["notes"] == ["The sensors lie on a line."]
    assert None not in named(view["rmse"])["NC CRB"]["y"]


def test_more_sources_than_sensors(see):
    view = see(on_a_line(ula(3), [[-1], [0], [1]]), "editor")
    assert (view["crb.value"], view["gain.value"]) == ("∞", ["∞"])
    assert "3 sensors separate at most 2 arbitrary sources" in view["crb.detail"]


def test_warnings(see):
    source = to_mu(np.array([[40.0]]))
    assert "grating lobe (0.00 dB) at θ = −21°" in cautions(
        see(on_a_line(2 * ula(8), source), "editor"), "lobes"
    )
    assert cautions(see(on_a_line(ula(8), source), "editor"), "lobes") == ""
    assert "exceeds its separation" in cautions(see(on_a_line(ula(8), [[0], [0.01]]), "editor"))
    assert "fewer than 3 snapshots" in cautions(see(design(snapshots=2), "editor"))


def test_ellipses_are_the_bounds_own(see):
    matrix = crb(OPENING.editor.design.scenario()).matrix[:2, :2]
    exact = directions.ellipses(
        reading(DesignStudy(OPENING.editor.design, Budget(1))), True
    ).traces[1]
    outline = np.array([exact.x[0], exact.y[0]])
    assert_allclose(2 * np.cov(outline[:, :-1], bias=True), matrix)
    sent = named(see(OPENING.with_editor(unit="rad"), "editor")["ellipses"])["CRB"]
    assert (np.float32([sent["x"][0], sent["y"][0]]) == np.float32(outline)).all()


def test_the_table_gives_the_change_from_the_pinned_design(see):
    view = see(design(snapshots=200).with_editor(pinned=OPENING.editor.design), "editor")
    assert all(row[2].endswith("\n−50.0 %") for row in view["table"]["rows"])


def test_a_bad_matrix_gets_an_offer(ask, act):
    text = "1 1 0\n1 1 1\n0 1 1"
    reply = ask(OPENING, page="editor", action={"name": "set_correlations", "args": {"text": text}})
    assert "no correlation matrix" in reply["refusal"]
    assert "nearest" in reply["offer"]
    repaired = act(OPENING, "set_correlations", text=text, repair=True).editor.design
    assert repaired.correlation[0][1] == pytest.approx(0.7607, abs=1e-4)


def test_mirroring_adds_the_missing_images(act):
    mirrored = act(on_a_line([[0], [1], [5]], [[0]]), "mirror_sensors", indices=[])
    assert mirrored.editor.design.points.ravel().tolist() == [0, 1, 5, 4, 3, -1]


def test_exports_agree_for_sources_on_x_and_y(export, act, run_snippet, tmp_path, capsys):
    state = act(OPENING, "set_unit", value="mm")
    for source, azimuth in enumerate((0, 90)):
        state = act(state, "set_source", field="directions", source=source, column=0, value=azimuth)
    state = state.with_editor(unit="rad")
    rows = rows_of(export(state, "editor", "results_csv"))
    cells = {(row["source"], row["parameter"]): row for row in rows}
    assert [
        float(cells[key]["value"]) for key in (("1", "mu y"), ("2", "mu x"), ("2", "azimuth"))
    ] == [0, 0, 90]
    assert float(cells["1", "mu x"]["value"]) == pytest.approx(np.pi * np.sin(np.radians(20)))
    run_snippet(state, "editor")
    assert cells["all", "mu"]["NC CRB RMSE"] in capsys.readouterr().out
    (tmp_path / "a.csv").write_text(export(state, "editor", "positions_csv"), newline="")
    found = read_positions(tmp_path / "a.csv")
    assert (found.coordinates.tolist(), found.unit) == (state.editor.design.points.tolist(), "mm")


@pytest.mark.parametrize(
    ("text", "answers", "second"),
    [
        ("0 0\n3 0\n9 0\n4 0", {"unit": "wavelength"}, (6,)),
        ("x,y,z (cm)\n0,0,0\n1,2,3", {"medium": "air"}, (1, 2, 3)),
        ("x,y,z (in)\n0,0,0\n1,2,4", {"medium": "water"}, (25.4, 50.8, 101.6)),
        ("x,y,z (m)\n0,5,0\n1,5,3", {"medium": "radio"}, (1, 5, 3)),
        ("X,Y,Z\n6378137,-5,-2\n6378137,5,2", {"frame": "local", "medium": "radio"}, (5, 2)),
    ],
)
def test_the_preview_asks_before_anything_is_replaced(upload, open_file, text, answers, second):
    assert [each["option"] for each in upload(OPENING, text)["questions"]] == list(answers)[:1]
    assert open_file(OPENING, text) is None
    opened = open_file(OPENING, text, answers)
    assert opened.editor.design.positions[1] == pytest.approx(second)
    assert opened.editor.design.medium == answers.get("medium", "radio")


def test_the_largest_array_goes_through_link_and_file(ask, act, export, open_file):
    state = design(
        positions=np.random.default_rng(0).normal(size=(4096, 2)).tolist(),
        modes=[{"kind": "time", "grid": [*range(16)]}],
        mu=[[0, 1, 2], [1, 0, 2], [1, 1, 1]],
    )
    reply = ask(state, page="editor", dragging=True)
    assert "results" in reply["view"]["pending"]
    assert from_link(ask(state, page="editor")["link"]) == state
    assert open_file(OPENING, export(state, "editor", "scenario_json")) == state
    assert "65,536" in act(state, "set_uniform_grid", index=0, samples=17, spacing=1)
    assert "4,096" in act(state, "mirror_sensors", indices=[0])


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (f'"version":{VERSION}', f'"version":{VERSION + 1}', "newer nccrb"),
        ('"snr":10.0', '"snr":"loud"', "editor.design.snr"),
        ('"editor":{', '"editor":', "the JSON breaks at line 1"),
        ('"nccrb"', '"other"', "not an nccrb scenario"),
    ],
)
def test_a_damaged_file_names_the_cause(upload, old, new, words):
    shown = upload(OPENING, OPENING.model_dump_json().replace(old, new))
    assert words in json.dumps(shown["preview"])
    assert shown["opening"] == []


def test_pasted_text_takes_the_place_of_a_file(client):
    others = {"upload.contents": "data:;base64,anVuaw==", "document.data": dumped(OPENING)}
    found = call_back(client, {"pasted.value": "x (λ),y (λ)\n0,0\n62.5,3"}, others)
    (button,) = widgets(found["opening"], "UseButton")
    assert button["args"]["positions"] == [[0, 0], [125, 6]]
    assert button["args"]["unit"] == "half_wavelength"
    assert found["upload"] == {"contents": None}


def test_a_link_that_expands_is_refused(act):
    link = base64.urlsafe_b64encode(zlib.compress(b" " * 100_000_000, 1)).decode()
    assert "more than 4 MB" in act(OPENING, "open_link", link=link)
