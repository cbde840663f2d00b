"""What users stored with a release opens whole, and means the same."""

import json

import pytest

from nccrb_core import nc_crb
from nccrb_core.state.document import VERSION, from_json, from_link
from nccrb_core.state.framing import Framing
from nccrb_core.studies.lessons.catalogue import checked
from nccrb_core.studies.pair_subject import PairSubject
from nccrb_core.studies.sweeps import curves
from nccrb_core.studies.two_sources import Case
from tests.harness import ROOT

STORED = ROOT / "tests/data/stored"


def holds(whole, part):
    if isinstance(part, dict):
        return all(holds(whole[key], value) for key, value in part.items())
    return whole == part


def opened(version):
    data = (STORED / f"{version}.json").read_bytes()
    document, content = checked(from_json(data)), json.loads(data)
    assert from_link((STORED / f"{version}.link").read_text().strip()) == document
    assert content["version"] == version
    assert holds(document.model_dump(mode="json"), content | {"version": VERSION})
    return document


@pytest.mark.parametrize("version", range(1, VERSION + 1))
def test_each_version_opens_with_the_same_bounds(version):
    document = opened(version)
    scenarios = (Case.of(document.explorer.pair).scenario(), document.editor.design.scenario())
    assert [nc_crb(each).rmse for each in scenarios] == pytest.approx([0.00245448929, 0.0158905413])


def test_version_1_has_no_family_and_no_zoom():
    document = opened(1)
    for page in (document.explorer, document.editor):
        assert (page.family, page.framing) == (None, Framing())
    assert document.lessons.framings == {}


def test_version_2_keeps_its_families_and_framings():
    document = opened(2)
    found = curves(document.explorer, PairSubject(document.explorer.pair))
    assert [member.label[0].value for member in found.members] == [4, 8, 16]
    assert (found.axis.low, found.axis.high, found.axis.log) == (0.01, 0.5, False)
    assert document.explorer.framing.hidden == ("crb 1", "floor")
    assert document.editor.family.values == (1, 2.5)
    assert document.lessons.framings["limit"].view("rmse_rad").high == 1
