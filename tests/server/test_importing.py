"""From a file through the preview into the design, and out again."""

import ast
import csv
import io
import json

import numpy as np
import pytest

from nccrb_core import read_positions
from nccrb_core.state.document import OPENING
from nccrb_core.state.edits import with_array
from tests.core.test_readers_samples import EXPECTED, PICKED, SAMPLES

EXPORTS = ("positions_csv", "positions_m", "positions_py")
NAMES = ("=SUM(A1)", "007", 'it\'s "B", left; 5% # m²', "'quoted'", " np.x – \\n", "", "tx", "rx")


def with_sensors(points, **fields):
    return OPENING.with_editor(design=with_array(OPENING.editor.design, np.array(points), **fields))


@pytest.mark.parametrize("name", EXPORTS)
@pytest.mark.parametrize("width", [1, 2, 3])
@pytest.mark.parametrize("count", [1, 2, 3, 4, 8])
def test_exports_read_back(export, open_file, tmp_path, name, width, count):
    counting = np.arange(count * 1.0)[:, None] * [1, -1 / 3, 0][:width]
    random = np.random.default_rng(count).normal(size=(count, width)) * [1, 1e-7, 1e3][:width]
    for points, unit, names in ((counting, "half_wavelength", ()), (random, "mm", NAMES[:count])):
        text = export(with_sensors(points, unit=unit, names=names), "editor", name)
        (tmp_path / "file").write_bytes(text.encode())
        found = read_positions(tmp_path / "file")
        assert (found.coordinates.tolist(), found.unit, found.names) == (
            points.tolist(),
            unit,
            names,
        )
        design = open_file(OPENING, text, {"medium": "air"} if unit == "mm" else None).editor.design
        assert (design.points.tolist(), design.unit, design.names) == (points.tolist(), unit, names)


def test_names_are_text_in_every_export(export):
    state = with_sensors(np.arange(8.0)[:, None], names=NAMES)
    rows = list(csv.DictReader(io.StringIO(export(state, "editor", "positions_csv"))))
    assert rows[0]["name"] == "'=SUM(A1)"
    *_, names = ast.parse(export(state, "editor", "positions_py")).body
    assert ast.literal_eval(names.value) == list(NAMES)
    assert "'it''s \"B\"" in export(state, "editor", "positions_m")


def test_the_preview_says_what_was_converted_and_left_out(upload, open_file):
    text = f"Station,Latitude (°N),Longitude (°E),Gain\nRoof,48,11,3\n{'A' * 99},48.001,11.001,4"
    shown = json.dumps(upload(OPENING, text)["preview"], ensure_ascii=False)
    for words in ("Converted: Latitude (°N)", "Left out: Gain", "Roof", "cut to 80"):
        assert words in shown
    assert open_file(OPENING, text, {"medium": "radio"}).editor.design.names == ("Roof", "A" * 80)


def test_json_that_is_no_scenario_holds_positions(open_file):
    text = '{"format": "rig", "unit": "half wavelengths", "mics": [[0, 0], [1, 2.5]]}'
    assert open_file(OPENING, text).editor.design.positions == ((0, 0), (1, 2.5))


def test_a_scenario_that_was_cut_is_called_damaged(upload):
    assert "damaged" in json.dumps(upload(OPENING, OPENING.model_dump_json()[:200])["preview"])


def test_answered_questions_stay_on_show(upload, open_file):
    text, answers = "tx = [0 2]\nrx = [0 1 2 3]", {"array": "virtual", "unit": "half_wavelength"}
    questions = upload(OPENING, text, answers)["questions"]
    assert {question["option"]: question["answer"] for question in questions} == answers
    points = open_file(OPENING, text, answers).editor.design.points
    assert points.ravel().tolist() == [0, 1, 2, 3, 2, 3, 4, 5]


def test_typed_lists_make_a_virtual_array_in_space(act):
    settings = {"transmit": "0 0 0; 0 0 1", "receive": "0 1 1; 0 1 2"}
    design = act(OPENING, "generate", name="mimo", settings=settings).editor.design
    assert design.points[:, 2].tolist() == [1, 2, 2, 3]


@pytest.mark.parametrize("name", [*PICKED, "antenna.s2p"])
def test_every_refusal_of_a_text_leads_to_the_grid(upload, name):
    text = (SAMPLES / name).read_text()
    assert upload(OPENING, text)["picker"]["offer"] == "needed"
    shown = upload(OPENING, text, picks={})
    assert "alert" not in json.dumps(shown["preview"])
    assert [row["text"] for row in shown["picker"]["grid"]["rows"]] == [
        " ".join(line.split()) for line in text.splitlines() if line.strip()
    ]


def test_picks_become_the_design(open_file):
    picks = {"sensor": "line_end", "numbers": {"zenith": -2, "azimuth": -1}, "radius": "3.5"}
    text = (SAMPLES / "sphere_one_radius.m").read_text()
    answers = {"unit": "cm", "medium": "air"}
    design = open_file(OPENING, text, answers, picks | {"lines": "3-6"}).editor.design
    np.testing.assert_allclose(design.points, EXPECTED["sphere_one_radius.m"], atol=1e-5)


def test_a_long_text_is_shown_a_page_at_a_time(upload):
    text = "words\n" * 500 + "1.5 2\n" * 3000
    grid = upload(OPENING, text, picks={})["picker"]["grid"]
    assert (grid["lines"], grid["rows"][0]["line"], len(grid["rows"])) == ("501-3501", 498, 100)
    later = upload(OPENING, text, picks={"top": grid["later"]})["picker"]["grid"]
    assert later["rows"][0]["line"] == grid["rows"][-1]["line"] + 1


def test_a_refused_answer_can_be_changed(upload):
    shown = upload(OPENING, "a = [0 0; d 0]\nb = [0 0; 1 0; 0 1; 2 2]", {"table": "a"})
    assert "never runs code" in json.dumps(shown["preview"])
    assert list(shown["questions"][0]["choices"]) == ["a", "b"]


def test_the_page_asks_what_the_library_assumes(upload):
    questions = upload(OPENING, "name,x,y\nTX1,0,0\nTX2,2,0\nRX1,0,1\nRX2,1,1")["questions"]
    assert [question["option"] for question in questions] == ["array"]
