"""Every file, state and action is taken, or refused with a reason if it is damaged."""

import contextlib
import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from callbacks import actions
from nccrb_core import InputError
from nccrb_core.geometry.symmetry import TOLERANCE
from nccrb_core.readers.positions import parse_positions
from nccrb_core.readers.table import Choices
from nccrb_core.state.document import OPENING, from_json, from_link, read_document, to_json, to_link
from nccrb_core.studies.experiments import Tally
from nccrb_core.studies.lessons.catalogue import checked
from nccrb_core.studies.optimising import Memory
from tests.core.test_readers import ORDINARY
from tests.harness import ROOT
from tests.server.browsing import dumped
from tests.server.documents import at_two_points, design, dipoles, preset
from tests.server.replies import assert_outcome, assert_refusal, assert_result, is_valid
from tests.server.strategies import (
    awkward_states,
    damaged_bytes,
    damaged_json,
    examples,
)

PAIR, DESIGN = dumped(OPENING.explorer.pair), dumped(OPENING.editor.design)
# Every action applies to this one.
READY = design(
    positions=[[0, 0], [1, 0], [0, 1], [3, 2]],
    modes=[{"kind": "time", "grid": [0, 1], "measure": "doppler"}],
    directions=[[0, 10, 0], [45, 25, 100], [180, 20, 200]],
    find="both",
    elements={"shape": "cardioid", "aim": "each", "facing": [[0.6, 0, 0.8]] * 3 + [[0, 0, 1]]},
    tolerances={"position": 0.01, "gain_db": 0.5, "phase_deg": 3},
).with_explorer(view="map")
READY = READY.with_editor(
    axis="snr", pinned=OPENING.editor.design, rivals=preset("radar").editor.compared
)
# Valid arguments; a change that spoils them; and words of that refusal.
ACTIONS = {
    "pin": ({"page": "editor"}, {"page": "lessons"}, "'explorer' or 'editor'"),
    "unpin": ({"page": "editor"}, {"page": None}, "'explorer' or 'editor'"),
    "reset": ({"page": "explorer"}, {"page": 1}, "'explorer' or 'editor'"),
    "open_link": ({"link": to_link(OPENING)}, {"link": to_link(OPENING)[:99]}, "end is missing"),
    "use_array": (
        {"positions": [[0, 0], [1, 2]], "unit": "m", "frequency": 2e3, "speed": 343},
        {"positions": [[0], [1, 2]]},
        "same number",
    ),
    "frame": (
        {"page": "editor", "axes": {"snr": {"low": 1, "high": 5, "scale": "log"}}},
        {"axes": {"snr": {"low": 5, "high": 1}}},
        "must end above",
    ),
    "set_family": (
        {"page": "editor", "parameter": "snr", "values": [1, 2.5]},
        {"values": [61]},
        "from −20 to 60",
    ),
    "set_target_degrees": ({"page": "explorer", "value": 2}, {"value": 91}, "to 90"),
    "fit_region": ({}, {"page": "editor"}, "extra inputs"),
    "edit_pair": ({}, {"page": "editor"}, "extra inputs"),
    "open_lesson": ({}, {"name": "limit"}, "extra inputs"),
    "set_unit": ({"value": "mm"}, {"value": "mile"}, "'cm' or 'mm'"),
    "move_along": ({"value": 3}, {"value": 61}, "from −20 to 60"),
    "generate": (
        {"name": "ula", "settings": {"count": "4", "spacing": "1"}},
        {"settings": {"count": "4.5"}},
        "whole number",
    ),
    "set_standard": (
        {"name": "circle", "setting": "radius", "value": 2},
        {"value": "wide"},
        "Radius must be",
    ),
    "open_recent": (
        {"page": "editor", "version": 3, "state": dumped(preset("locator").editor)},
        {"version": 99},
        "newer nccrb",
    ),
    "set_dimensions": ({"value": 1}, {"value": 4}, "1, 2 or 3"),
    "set_source": (
        {"field": "directions", "source": 0, "column": 1, "value": 11},
        {"source": 3},
        "no source 4",
    ),
    "set_source_snr": ({"row": 0, "value": 12}, {"row": 3}, "no source 4"),
    "mark_source": (
        {"field": "circular", "source": 0, "value": True},
        {"field": "phases"},
        "'circular' or 'interferers'",
    ),
    "apply_answer": (
        {"page": "editor", "setting": "snr", "value": 12},
        {"setting": "resolution"},
        "no answer for this page",
    ),
    "open_preset": ({"value": "acoustics"}, {"value": "sonar"}, "one of blank"),
    "keep_array": ({"name": "Mine"}, {"name": "a\nb"}, "on one line"),
    "edit_array": ({"index": 1}, {"index": 2}, "no array 3"),
    "drop_array": ({"index": 1}, {"index": -1}, "no array 0"),
    "rotate": ({"axis": 2, "value": 30}, {"axis": 3}, "no axis 4"),
    "set_aim": ({"value": "level"}, {"value": "inwards"}, "'level' or 'each'"),
    "set_facing": ({"row": 0, "column": 1, "value": 20}, {"row": 4}, "no sensor 5"),
    "set_medium": ({"value": "water"}, {"value": "steel"}, "one of radio"),
    "set_convention": ({"value": "radar"}, {"value": "polar"}, "one of normal"),
    "set_measure": ({"index": 0, "value": "speed"}, {"value": "delay"}, "not measure delay"),
    "set_correlations": ({"text": "1 2 0;0 1 0;0 0 1", "repair": True}, {"text": "1"}, "3 × 3"),
    "set_grid": ({"index": 0, "text": "0 1 5"}, {"text": "0 x"}, "not 'x'"),
    "set_uniform_grid": ({"index": 0, "samples": 3, "spacing": 1}, {"samples": 0}, "from 1 to"),
    "mirror_sensors": ({"indices": [0]}, {"indices": [4]}, "no sensor 5"),
    "remove_sensors": ({"indices": [0]}, {"indices": [0, 1, 2, 3]}, "at least one sensor"),
    "add_source": ({}, {"count": 2}, "extra inputs"),
    "remove_sources": ({"indices": [0]}, {"indices": [0, 1, 2]}, "at least one source"),
    "add_mode": ({"kind": "frequency"}, {"kind": "space"}, "one of frequency"),
    "remove_mode": ({"index": 0}, {"index": 1}, "no mode 2"),
    "place_sources": ({"value": "near"}, {"value": "roof"}, "'near' or 'floor'"),
    "use_patterns": (
        {"table": dumped(dipoles().editor.design.elements.table), "frequency": 3e8}
        | {"positions": np.eye(5, 3).tolist(), "names": []},
        {"table": {"elements": ["AAAA"]}},
        "pattern is damaged",
    ),
}
# These need a design of their own, which is that of a job.
OF_JOBS = {
    "set_band": ("locator", {"value": True}, {"value": 1}, "valid boolean"),
    "set_band_setting": (
        "speaker",
        {"name": "low", "value": 200},
        {"value": 4e3},
        "must lie above",
    ),
    "set_place": ("locator", {"row": 0, "axis": 1, "value": 2}, {"axis": 2}, "no coordinate 3"),
    "set_floor": ("locator", {"name": "height", "value": 2}, {"value": 0}, "Height over"),
    "set_distance": ("near", {"value": 300}, {"value": 0}, "Distance"),
}


@examples(300)
@given(st.data())
def test_position_files(data):
    content, _ = ORDINARY[data.draw(st.sampled_from(list(ORDINARY)))]
    damaged = data.draw(damaged_bytes(content.encode() if isinstance(content, str) else content))
    with contextlib.suppress(InputError):
        coordinates = parse_positions(damaged, Choices()).coordinates
        assert np.isfinite(coordinates).all()
        assert 1 <= coordinates.shape[1] <= 3


@examples(200)
@given(damaged_bytes(to_link(OPENING).encode()), damaged_bytes(to_json(OPENING).encode()))
def test_links_and_scenario_files(link, file):
    with contextlib.suppress(InputError):
        assert from_link(link.decode("latin-1")) == OPENING  # a link has a checksum
    with contextlib.suppress(InputError):
        document = from_json(file)
        assert from_link(to_link(document)) == document


@examples(250)
@given(
    damaged_json(dumped(OPENING))
    | damaged_json(dumped(READY.editor.changed(view="compare"))).map(
        lambda editor: dumped(OPENING) | {"editor": editor}
    ),
    st.sampled_from(["explorer", "editor", "lessons"]),
)
def test_damaged_states(client, state, page):
    reply = client.post("/api/view", json={"state": state, "page": page}).json
    valid = is_valid(lambda content: checked(read_document(content)), state)
    (assert_result if valid else assert_refusal)(reply)


@pytest.mark.parametrize(
    ("page", "changes", "words"),
    [
        ("explorer", {"axis": "x"}, "one of sensors"),
        ("explorer", {"family": {"parameter": "scale", "values": [1]}}, "family varies one of"),
        ("explorer", {"family": {"parameter": "sensors", "values": [4.5]}}, "whole number"),
        ("editor", {"family": {"parameter": "snr", "values": [*range(7)]}}, "1 to 6"),
        ("editor", {"framing": {"axes": {"snr": {"low": 0, "scale": "log"}}}}, "above 0"),
        ("editor", {"design": None}, "design"),
        ("explorer", {"pair": PAIR | {"tolerances": {"position": 0.6}}}, "quarter of a wavelength"),
        ("explorer", {"pair": PAIR | {"tolerances": {"gain_db": -1}}}, "from 0 to 6"),
        ("explorer", {"simulation": {"drift": 361}}, "from 0 to 360"),
        ("editor", {"design": DESIGN | {"elements": {"aim": "each"}}}, "in which it faces"),
        ("editor", {"design": DESIGN | {"elements": {"exponent": 51}}}, "from 0 to 50"),
        ("lessons", {"lesson": "nothing"}, "no lesson 'nothing'"),
        ("lessons", {"values": {"limit": 2}}, "from −1 to 1"),
    ],
)
def test_an_invalid_state_names_its_fault(ask, page, changes, words):
    state = dumped(OPENING)
    assert_refusal(ask(state | {page: state[page] | changes}, page=page), words)


def test_every_action_is_tried():
    assert {*ACTIONS, *OF_JOBS} == set(actions.ACTIONS) > actions.REPLACING


@pytest.mark.parametrize("name", OF_JOBS)
def test_the_actions_of_jobs(ask, act, name):
    job, valid, spoilt, words = OF_JOBS[name]
    assert act(preset(job), name, **valid).editor.design != preset(job).editor.design
    assert words in act(preset(job), name, **valid | spoilt)

    @examples(20)
    @given(damaged_json(valid), st.sampled_from([preset(job), READY]))
    def damaged(args, state):
        reply = ask(state, page="lessons", action={"name": name, "args": args})
        (assert_result if "state" in reply else assert_refusal)(reply)

    damaged()


@pytest.mark.parametrize("name", ["speaker", "near", "locator", "dipoles"])
def test_damage_to_the_fields_of_a_job(ask, name):
    state = dumped(dipoles() if name == "dipoles" else preset(name))
    field = {"speaker": "band", "near": "distances", "locator": "floor"}.get(name, "elements")

    @examples(60)
    @given(damaged_json(state["editor"]["design"][field]))
    def damaged(value):
        state["editor"]["design"][field] = value
        reply = ask(state, page="editor")
        (assert_result if is_valid(read_document, state) else assert_refusal)(reply)

    damaged()


@pytest.mark.parametrize("page", ["editor", "lessons"])
def test_damage_to_a_standard_array_and_to_a_lessons_sliders(ask, page):
    state = json.loads((ROOT / "tests/data/stored/3-standard.json").read_text("utf-8"))
    field = "standard" if page == "editor" else "values"

    @examples(80)
    @given(damaged_json(state[page][field]))
    def damaged(value):
        state[page][field] = value
        valid = is_valid(lambda content: checked(read_document(content)), state)
        (assert_result if valid else assert_refusal)(ask(state, page=page))

    damaged()


@examples(80)
@given(damaged_json(ACTIONS["open_recent"][0]))
def test_damage_to_a_recent_design(ask, args):
    reply = ask(OPENING, page="editor", action={"name": "open_recent", "args": args})
    (assert_result if "state" in reply else assert_refusal)(reply)


@examples(60)
@given(damaged_json(["backdrop", "curves"]))
def test_damage_to_the_parts_that_a_drag_spares(ask, spared):
    reply = ask(OPENING, page="editor", dragging=True, spared=spared)
    valid = isinstance(spared, list) and len(spared) <= 8 and {*map(type, spared)} <= {str}
    (assert_result if valid else assert_refusal)(reply)
    assert not valid or ("rmse" in reply["view"]) == ("curves" not in spared)


@pytest.mark.parametrize("name", ACTIONS)
def test_an_action_takes_valid_arguments_and_refuses_others(ask, name):
    valid, spoilt, words = ACTIONS[name]
    reply = ask(READY, page="editor", action={"name": name, "args": valid})
    assert_result(reply)
    assert from_link(reply["link"]) == read_document(reply["state"]) != READY
    assert_refusal(ask(READY, page="editor", action={"name": name, "args": valid | spoilt}), words)


@examples(150)
@given(st.data())
def test_damaged_actions(ask, data):
    name = data.draw(st.sampled_from(list(ACTIONS)))
    valid = ACTIONS[name][0]
    args = data.draw(damaged_json(valid))
    reply = ask(READY, page="lessons", action={"name": name, "args": args})
    if "state" not in reply:
        assert json.dumps(args) != json.dumps(valid)
        assert_refusal(reply)
        return
    # Some damage leaves valid arguments, but none leaves a name out or adds one.
    assert valid.keys() - {"repair", "settings"} <= args.keys() <= valid.keys()
    assert_result(reply)
    assert from_link(reply["link"]) == read_document(reply["state"])


def obstacle_to_action(name, editor):
    """Why the valid arguments in ACTIONS do not suit this editor."""
    design, d = editor.design, len(editor.design.mu)
    images = np.abs(design.points + design.points[0] - 2 * design.points.mean(axis=0)).max(axis=1)
    mirrored = images.min() <= TOLERANCE * np.ptp(design.points, axis=0).max()
    obstacles = {
        "set_correlations": d != 3 and "need a matrix of",
        "mirror_sensors": mirrored and "already there",
        "remove_sensors": len(design.points) == 1 and "at least one sensor",
        "remove_sources": d == 1 and "at least one source",
        "set_source_snr": np.ptp([12, *design.source_snrs[1:]]) > 200 and "200 dB apart",
        "add_mode": design.mode_count == 4 and "limit is 4",
    }
    if name in ("edit_array", "drop_array"):
        return len(editor.compared) < 2 and "no array 2"
    if name in ("set_grid", "set_uniform_grid", "remove_mode", "set_measure"):
        return not design.modes and "no mode 1"
    return obstacles.get(name)


@examples(150)
@given(awkward_states(), st.sampled_from(list(ACTIONS)))
def test_actions_on_awkward_states(ask, state, name):
    if name == "move_along":  # only on these does its value always lie
        state["editor"]["axis"] = "snapshots" if state["editor"]["stochastic"] else "snr"
    reply = ask(state, page="lessons", action={"name": name, "args": ACTIONS[name][0]})
    assert_outcome(reply, obstacle_to_action(name, read_document(state).editor))


@pytest.mark.parametrize(("name", "model"), [("simulate", Tally), ("optimise", Memory)])
def test_damaged_memories(at_rest, name, model):
    state = at_two_points(OPENING.with_editor(simulation={"trials": 20}), "editor")
    memory = at_rest(state, "job", page="editor", name=name, memory={})["memory"]

    @examples(25)
    @given(damaged_json(memory))
    def go_on(damaged):
        reply = at_rest(state, "job", page="editor", name=name, memory=damaged)
        if not is_valid(model.model_validate, damaged):
            return assert_refusal(reply)
        arrays = [damaged.get(key) for key in ("current", "best")]
        foreign = any(a is not None and [*map(len, a)] != [2] * 12 for a in arrays)
        return assert_outcome(reply, foreign and "another array")

    go_on()
