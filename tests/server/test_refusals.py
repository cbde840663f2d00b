"""Too much input is refused after little work. benchmarks/refusals.py measures the time."""

import base64
import json
import sys
import tracemalloc
import zlib

import pytest
from pydantic import ValidationError

from nccrb_core import InputError
from nccrb_core.geometry.generators import MAX_SENSORS
from nccrb_core.state.document import OPENING, from_json, from_link
from nccrb_core.state.editor import MOST_COMPARED, ComparedArray
from nccrb_core.state.parameters import MAX_SAMPLES
from nccrb_core.state.screening import parse_json
from nccrb_core.studies.predictions import Memo
from tests.server.floods import floods, models

COUNT = MAX_SAMPLES + 1  # more than any list may hold


def with_calls_counted(function, *arguments):
    """What a function raises or returns, and how many Python functions it calls."""
    calls = []
    sys.setprofile(lambda frame, event, _: event == "call" and calls.append(None))
    try:
        return function(*arguments), len(calls)
    except ValueError as error:
        return error, len(calls)
    finally:
        sys.setprofile(None)


@pytest.mark.parametrize("model", models(), ids=lambda model: model.__name__)
def test_every_list_and_dict_has_a_limit_and_stops_at_its_first_fault(model):
    for name, is_checked_later, content in floods(model, COUNT):
        outcome, calls = with_calls_counted(model.model_validate, content)
        assert calls < 2000, name
        if model is Memo:  # a damaged memo counts as none
            assert outcome == Memo()
            continue
        assert is_checked_later or isinstance(outcome, ValidationError), name
        errors = outcome.errors() if isinstance(outcome, ValidationError) else []
        assert len(errors) <= len(model.model_fields) + 10, name
        if name and not is_checked_later:
            assert any(each["loc"][:1] == (name,) for each in errors), name


def test_a_list_within_its_limit_reports_one_fault():
    design = OPENING.editor.design
    with pytest.raises(ValidationError) as refusal:
        design.changed(
            positions=[["x"] * 3] * MAX_SENSORS, modes=[{"kind": "time", "grid": ["x"] * 9999}]
        )
    assert refusal.value.error_count() == 3  # the bad point also counts as too short


def test_a_small_link_that_unpacks_to_many_values_is_not_parsed():
    packed = zlib.compress(
        b'{"format":"nccrb","version":3,"editor":[' + b"[]," * 1_300_000 + b"0]}"
    )
    tracemalloc.start()
    with pytest.raises(InputError, match="more than 400,000 values"):
        from_link(base64.urlsafe_b64encode(packed).decode())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 40e6


def test_signs_within_strings_are_no_values():
    content = ['\\"' + "[,{" * 100, "\\", ",,,,,,,,"]
    assert parse_json(json.dumps(content).encode(), 5) == content
    with pytest.raises(InputError, match="more than 5 values"):
        parse_json(json.dumps([*content, 1, 2, 3]).encode(), 5)


def test_the_largest_documents_still_open():
    points = [[i, i % 7, i % 3] for i in range(MAX_SENSORS)]
    design = OPENING.editor.design.changed(
        positions=points,
        names=["a"] * MAX_SENSORS,
        locked=list(range(MAX_SENSORS)),
        elements={"aim": "each", "facing": [[0, 0, 1]] * MAX_SENSORS},
    )
    compared = [ComparedArray.of(str(i), design) for i in range(MOST_COMPARED)]
    long = OPENING.editor.design.changed(
        positions=[[0, 0]],
        directions=[[0, 9, 0]] * 3,
        modes=[{"kind": "other", "grid": [0] * MAX_SAMPLES}],
    )
    for each in (design, long):
        document = OPENING.with_editor(design=each, pinned=each, rivals=compared)
        assert from_json(document.model_dump_json().encode()) == document


@pytest.mark.parametrize("text", ["1 " * 900_000, ";" * 3_000_000, "1;" * 70_000], ids=len)
def test_a_long_typed_matrix_is_refused_unread(act, text):
    act(OPENING, "set_correlations", text="1")  # the first request sets the server up
    refusal, calls = with_calls_counted(lambda: act(OPENING, "set_correlations", text=text))
    assert ("at most 65,536 numbers" in refusal, calls < 20_000) == (True, True)


def test_a_request_with_too_many_values(client):
    body = {"data": b"[" + b"{}," * 2_000_000 + b"0]", "content_type": "application/json"}
    assert "more than 1,000,000 values" in client.post("/api/view", **body).json["refusal"]
    assert client.post("/_dash-update-component", **body).status_code == 400
