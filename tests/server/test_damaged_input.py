"""Whatever comes in, a result or a clear refusal goes out. The examples are the same every run."""

import base64
import contextlib
import copy
import json
import os
import re

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from callbacks.exports import EXPORTS
from nccrb_core import InputError
from nccrb_core.readers.positions import parse_positions
from nccrb_core.readers.table import Choices
from nccrb_core.state.document import OPENING, from_json, from_link, to_json, to_link
from nccrb_core.state.parameters import DESIGN_AXES, PAIR_PARAMETERS
from tests.core.test_readers import ORDINARY


def examples(count):
    count *= int(os.environ.get("FUZZ_FACTOR", "1"))
    return settings(
        max_examples=count,
        derandomize=True,
        deadline=None,
        database=None,
        suppress_health_check=list(HealthCheck),
    )


ODD = st.sampled_from(
    [
        None,
        True,
        "",
        "x",
        "<b>",
        "1",
        -1,
        0,
        1,
        2,
        31,
        0.5,
        1e-300,
        1e9,
        1e308,
        2**63,
        [],
        [[]],
        [0],
        [[1], []],
        {},
        {"a": 1},
    ]
)
ACTIONS = {
    "pin": {"page": "editor"},
    "unpin": {"page": "editor"},
    "reset": {"page": "explorer"},
    "open_link": {"link": to_link(OPENING)},
    "open_file": {"data": base64.b64encode(b"x,y\n0,0\n1,2").decode(), "answers": {"unit": "m"}},
    "edit_pair": {},
    "open_lesson": {},
    "set_unit": {"value": "mm"},
    "move_along": {"value": 3},
    "generate": {"name": "ula", "settings": {"count": "4", "spacing": "1"}},
    "set_dimensions": {"value": 1},
    "set_angle": {"source": 0, "which": 0, "value": 10},
    "set_correlations": {"text": "1 2 0;0 1 0;0 0 1", "repair": True},
    "set_grid": {"index": 0, "text": "0 1 5"},
    "set_uniform_grid": {"index": 0, "samples": 3, "spacing": 1},
    "mirror_sensors": {"indices": [0]},
    "remove_sensors": {"indices": [0]},
    "add_source": {},
    "remove_sources": {"indices": [0]},
    "add_mode": {},
    "remove_mode": {"index": 0},
}


@st.composite
def damaged_bytes(draw, data):
    for _ in range(draw(st.integers(1, 3))):
        start = draw(st.integers(0, len(data)))
        filler = st.binary(max_size=3) | st.sampled_from(
            [b",", b";", b'"', b"\n", b"e999", b"-", b"9"]
        )
        data = data[:start] + draw(filler) + data[start + draw(st.sampled_from([0, 1, 4, 10**6])) :]
    return data


@st.composite
def damaged_json(draw, content):
    """With one value, at any depth, replaced or taken out."""
    if not isinstance(content, dict | list) or not content or draw(st.integers(0, 11)) == 7:
        return draw(ODD)
    content = copy.copy(content)
    key = draw(st.sampled_from(list(content) if isinstance(content, dict) else range(len(content))))
    if draw(st.integers(0, 11)) == 7:
        del content[key]
    else:
        content[key] = draw(damaged_json(content[key]))
    return content


def within(parameter):
    if parameter.integer:
        return st.sampled_from([parameter.low, parameter.low + 1, 20, parameter.high])
    return st.sampled_from([parameter.low, parameter.high]) | st.floats(
        parameter.low, parameter.high
    )


@st.composite
def awkward_states(draw):
    """Valid documents at the edges of what is valid."""

    def pick(*options):
        return draw(st.sampled_from(options))

    def rows(count, width, *values):
        return [[pick(*values) for _ in range(width)] for _ in range(count)]

    state, d, dimensions = OPENING.model_dump(mode="json"), pick(2, 1, 3), pick(2, 1, 3)
    modes = pick([], [], [{"kind": "time", "grid": pick([0, 1], [0], [2, 2, 900])}])
    design = state["editor"]["design"] | {
        "positions": rows(pick(5, 1, 2, 3), dimensions, 0, 1, 2, -1.5, 1e-7, 3e5),
        "mu": rows(d, dimensions + len(modes), 0, 1, 1.0001, -np.pi, 100),
        "powers": rows(1, d, 0, 0, -100, 100)[0],
        "phases": rows(1, d, 0, 90, 180)[0],
        "correlation": pick(0, 1, -0.5),
        "modes": modes,
        "snr": pick(10, -20, 60),
        "snapshots": pick(20, 1, 100_000),
    }
    shared = {
        "unit": pick("rad", "deg"),
        "stochastic": pick(False, True),
        "target": pick({}, {"rad": 1e-12, "deg": 1e-10}, {"rad": 10, "deg": 90}),
        "simulation": {
            "estimators": pick(
                ["esprit", "nc_ml"], ["unitary_esprit", "ml", "nc_unitary_esprit"], []
            ),
            "symbols": pick("bpsk", "gaussian"),
        },
    }
    state["editor"] |= shared | {
        "design": design,
        "pinned": pick(None, design, state["editor"]["design"]),
        "axis": pick(*DESIGN_AXES),
        "view": pick("curves", "curves", "target"),
        "layer": pick("none", "none", "crb", "nc_crb"),
        "backdrop": pick("beam", "beam", "crb", "nc_crb"),
    }
    state["explorer"] |= shared | {
        "pair": {name: draw(within(parameter)) for name, parameter in PAIR_PARAMETERS.items()},
        "axis": pick(*PAIR_PARAMETERS),
        "view": pick("curves", "map", "target"),
        "map": {
            "quantity": pick("gain", "crb"),
            "x": pick(*PAIR_PARAMETERS),
            "y": pick(*PAIR_PARAMETERS),
        },
    }
    return state


def assert_answered(reply):
    assert reply.get("refusal", "fine")
    shown = re.sub(r'base64,[^"]*', "", json.dumps(reply.get("view")))
    assert not re.search(r"\b(nan|inf|None)\b", shown)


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
    damaged_json(OPENING.model_dump(mode="json")),
    st.sampled_from(["explorer", "editor", "lessons"]),
)
def test_damaged_states(client, state, page):
    response = client.post("/api/view", json={"state": state, "page": page})
    assert response.status_code == 200
    assert_answered(response.json)


def test_every_action_is_tried():
    from callbacks.actions import ACTIONS as registered

    assert set(ACTIONS) == set(registered)


@examples(250)
@given(st.data())
def test_damaged_actions(ask, data):
    name = data.draw(st.sampled_from(list(ACTIONS)))
    args = data.draw(st.just(ACTIONS[name]) | damaged_json(ACTIONS[name]))
    state = data.draw(st.just(OPENING) | awkward_states())
    assert_answered(ask(state, page="lessons", action={"name": name, "args": args}))


@pytest.mark.parametrize("name", ["simulate", "optimise"])
def test_damaged_memories(ask, name):
    memory = ask(OPENING, "job", page="editor", name=name, memory={})["memory"]

    @examples(25)
    @given(damaged_json(memory))
    def go_on(damaged):
        assert_answered(ask(OPENING, "job", page="editor", name=name, memory=damaged))

    go_on()


@examples(40)
@given(awkward_states(), st.sampled_from(list(EXPORTS)))
def test_awkward_states(ask, see, state, export):
    for page in ("explorer", "editor"):
        assert_answered({"view": see(state, page)})
        assert_answered(ask(state, "job", page=page, name="simulate", memory={}))
    assert_answered(ask(state, "job", page="editor", name="optimise", memory={}))
    assert "nan" not in ask(state, "export", name=export).get("text", "")
