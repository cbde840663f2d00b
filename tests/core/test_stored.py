"""What users stored with a release opens whole, and means the same."""

import json

import pytest

from nccrb_core import nc_crb
from nccrb_core.state.document import from_json, from_link
from nccrb_core.studies.two_sources import Case
from tests.harness import ROOT

STORED = ROOT / "tests/data/stored"


def holds(whole, part):
    if isinstance(part, dict):
        return all(holds(whole[key], value) for key, value in part.items())
    return whole == part


def test_version_1():
    data = (STORED / "1.json").read_bytes()
    document = from_json(data)
    assert from_link((STORED / "1.link").read_text().strip()) == document
    assert holds(document.model_dump(mode="json"), json.loads(data))
    scenarios = (Case.of(document.explorer.pair).scenario(), document.editor.design.scenario())
    assert [nc_crb(each).rmse for each in scenarios] == pytest.approx([0.00245448929, 0.0158905413])
