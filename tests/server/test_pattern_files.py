"""Pattern files on their way into a design, and what the editor's edits then do to them."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose

from nccrb_core import crb, load
from nccrb_core.state.document import to_json, to_link
from tests import pattern_files as made
from tests.pattern_files import RING, Dipoles, grid
from tests.server.browsing import cautions, dumped, named, widgets, words
from tests.server.documents import dipoles, edited, preset

BLANK = preset("blank")


@pytest.fixture
def dialog(client):
    """The last reply, as the page sends one file a request and then asks for the preview."""

    def show(files, document=BLANK, **answers):
        fitted = []
        own = {key: answers[key] for key in answers.keys() & {"frequency", "polarisation"}}
        for name, text in files.items():
            query = {"name": name, "alone": len(files) == 1} | own
            reply = client.post("/api/patterns/file", query_string=query, data=text).json
            if "file" not in reply:
                return reply
            own |= reply["answers"]
            fitted.append(reply["file"])
        request = {"state": dumped(document), "files": fitted, "answers": answers}
        return client.post("/api/patterns/preview", json=request).json

    return show


@pytest.fixture
def used(dialog, act):
    def use(files, document=BLANK, **answers):
        (button,) = widgets(dialog(files, document, **answers)["opening"], "UseButton")
        return act(document, button["name"], **button["args"])

    return use


def deviations(scenario):
    return np.degrees(crb(scenario).variances[0] ** 0.5)


def responses(state):
    return state.editor.design.direction_scenario().steering_matrix()[:, 0]


@pytest.mark.parametrize("case", json.loads((RING / "expected.json").read_text()))
def test_a_zip_gives_the_solvers_bounds_in_a_link_and_in_a_file(used, case, tmp_path):
    state = used({"ring.zip": (RING / "ring_nec.zip").read_bytes()})
    state = edited(state, convention="azel", directions=[case["direction_deg"]])
    (tmp_path / "saved.json").write_text(to_json(state), encoding="utf-8")
    for stored in (f"#{to_link(state)}", tmp_path / "saved.json"):
        assert_allclose(deviations(load(stored)), case["deviation_deg"], rtol=0.02)


def test_the_frequency_and_the_polarisation_are_asked_for(dialog, used):
    files = made.hfss(Dipoles(), frequencies=(2.4e9, 2.5e9))
    (question, *_) = dialog(files)["questions"]
    assert (question["option"], question["answer"]) == ("frequency", None)
    answers = {"frequency": list(question["choices"])[1]}
    asked = {each["option"]: each["answer"] for each in dialog(files, **answers)["questions"]}
    assert asked["polarisation"] is None
    design = used(files, **answers, polarisation="rhcp").editor.design
    assert (design.frequency, design.elements.table.polarisation) == (2.5e9, "rhcp")


def test_the_preview_shows_the_centres_the_smoothing_and_the_origin(dialog):
    array, rng = Dipoles(), np.random.default_rng(0)
    reply = dialog(made.hfss(array, local=False), polarisation="theta")
    assert "need no smoothing" in words(reply["summary"])
    assert [each["answer"] for each in reply["questions"]] == ["common"]
    assert "takes its pattern along unchanged" in words(reply["opening"][:1])
    levels, centres = (each["light"] for each in reply["figures"].values())
    assert len(levels["data"]) == 4
    assert_allclose(
        named(centres)["Phase centre"]["x"], 1e3 * made.METRES * array.positions[:, 0], atol=9
    )
    values = array.component(*grid(), "theta")
    values *= 1 + 0.03 * (rng.normal(size=(*values.shape, 2)) @ [1, 1j]) / 2**0.5
    summary = words(dialog(made.long_table(*grid(), values))["summary"])
    assert 2.5 < float(summary.partition("smoothed by up to ")[2].split()[0]) < 3.2


def test_one_file_serves_the_designs_own_sensors(used):
    file = {"port.ffd": made.hfss(Dipoles(1))["port_1.ffd"]}
    design = used(file, polarisation="theta").editor.design
    assert design.positions == BLANK.editor.design.positions
    assert np.ptp(np.abs(design.direction_scenario().steering_matrix())) < 1e-12


def test_a_cut_asks_for_its_own_angle_and_gives_a_reason_elsewhere(used, see):
    angles = grid((90, 90, 1))
    state = used(made.long_table(*angles, Dipoles().component(*angles, "theta")))
    assert (state.editor.design.find, state.editor.design.rows[0, 1]) == ("azimuth", 90)
    assert "∞" not in see(state, "editor")["crb.value"][0]
    off = see(edited(state, directions=[[0, 60]]), "editor")
    assert off["crb.value"][0] == "∞"
    assert "outside" in json.dumps([off["crb.detail"], cautions(off)])


@pytest.mark.parametrize(
    ("files", "reason"),
    [
        ({"a.ffd": "0 180 19\n0 360 37\n1 0 0 0\n"}, "a.ffd"),
        ({"a.zip": b"PK\3\4 and nothing more"}, "a.zip"),
        ({"a.csv": "azimuth,magnitude,phase\n" + "0,1,0\n" * 320_000}, "320,000 lines"),
        ({"list.txt": made.hfss(Dipoles(65))["list.txt"]}, "the page takes 64"),
        (dict(list(made.hfss(Dipoles()).items())[:-1]), "1 of them is missing: port_4"),
    ],
)
def test_a_refusal_gives_its_cause(dialog, files, reason):
    assert reason in dialog(files, polarisation="theta")["refusal"]


def test_sensors_keep_their_patterns_when_others_go_or_they_move(act):
    state, before = edited(dipoles(), reference=[0, 0]), responses(dipoles())
    assert_allclose(
        responses(act(state, "remove_sensors", indices=[1])), np.delete(before, 1), 1e-6
    )
    moved = edited(state, positions=(1.3 * state.editor.design.points).tolist())
    assert_allclose(np.abs(responses(moved)), np.abs(before))
    mirrored = act(dipoles(), "mirror_sensors", indices=[2])
    assert_allclose(np.abs(responses(mirrored)), np.abs(before)[[0, 1, 2, 3, 4, 2]])
    assert_allclose(responses(act(dipoles(), "set_unit", value="cm")), before)


@pytest.mark.parametrize("convention", ["normal", "bearing", "radar"])
def test_the_convention_does_not_turn_the_patterns(act, convention):
    state = act(dipoles(), "set_convention", value=convention)
    assert_allclose(responses(state), responses(dipoles()), atol=1e-6)


def test_the_patterns_turn_with_their_array(act):
    turned = edited(act(dipoles(), "rotate", axis=2, value=25), directions=[[65, 17]])
    assert_allclose(responses(turned), responses(dipoles()), atol=1e-6)


def test_another_carrier_or_a_band_brings_a_caution(see, act):
    assert not cautions(see(dipoles(), "editor"))
    assert "The patterns are for" in cautions(see(edited(dipoles(), frequency=2e8), "editor"))
    wide = act(dipoles(), "set_band", value=True)
    assert "One pattern serves every frequency" in cautions(see(wide, "editor"))


def test_a_table_of_gains_is_told_what_it_lacks(upload):
    text = "azimuth (deg),elevation (deg),gain (dBi)\n" + "".join(f"{a},0,1\n" for a in range(9))
    assert "a gain alone finds no direction" in words(upload(BLANK, text)["preview"])
