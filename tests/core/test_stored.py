"""What users stored with a release opens whole, and means the same."""

import json

import numpy as np
import pytest

from nccrb_core import (
    Cardioid,
    Cosine,
    DirectionScenario,
    InputError,
    Scenario,
    Tolerances,
    crb,
    load,
    nc_crb,
)
from nccrb_core.costs import Budget
from nccrb_core.state.document import OPENING, VERSION, from_json, from_link, to_link
from nccrb_core.state.edits import rotated
from nccrb_core.state.framing import Framing
from nccrb_core.studies.lessons.catalogue import checked, chosen
from nccrb_core.studies.pair_study import PairStudy
from nccrb_core.studies.sweeps import curves
from nccrb_core.studies.two_sources import Case
from tests.harness import ROOT
from tests.server import truth

STORED = ROOT / "tests/data/stored"


def holds(whole, part):
    if isinstance(part, dict):
        return all(holds(whole[key], value) for key, value in part.items())
    if isinstance(part, list):
        return len(whole) == len(part) and all(map(holds, whole, part))
    return whole == part


def opened(version, suffix=""):
    data = (STORED / f"{version}{suffix}.json").read_bytes()
    document, content = checked(from_json(data)), json.loads(data)
    assert from_link((STORED / f"{version}{suffix}.link").read_text().strip()) == document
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
    found = curves(document.explorer, PairStudy(document.explorer.pair, Budget(0)))
    assert [member.label[0].value for member in found.members] == [4, 8, 16]
    assert (found.axis.low, found.axis.high, found.axis.log) == (0.01, 0.5, False)
    assert document.explorer.framing.hidden == ("crb 1", "floor")
    assert document.editor.family.values == (1, 2.5)
    assert document.lessons.framings["limit"].view("rmse_rad").high == 1


def test_version_2_keeps_directions_compared_arrays_and_physical_modes():
    editor = opened(2, "-directions").editor
    assert editor.design.directions == ((-90, -1, 30), (20.5, 10, 75))
    assert [array.name for array in editor.compared] == ["Panel 4×3", "Line of 8"]
    found = np.sqrt(nc_crb(load(STORED / "2-directions.json")).variances[:, 0])
    assert np.degrees(found) == pytest.approx(truth.deviations(editor.design, True)[:, 0])


def test_version_2_keeps_tolerances_patterns_and_drift():
    document = opened(2, "-hardware")
    assert document.explorer.pair.tolerances.in_core() == Tolerances(0.02, 0.3, 2)
    assert document.explorer.simulation.drift == 30
    assert document.editor.compared[0].elements.axial_pattern == Cosine(1.5)
    azimuths = np.radians(45 * np.arange(8))
    facing = np.c_[np.cos(azimuths), np.sin(azimuths), 0 * azimuths]
    signals = np.radians([0, 50]), np.eye(2), 50, 0.1
    errors = Tolerances(2 / (299.792458 / 2.4 / 2), 0.5, 3)  # 2 mm at 2.4 GHz
    expected = DirectionScenario(
        1.2 * facing, [[20, 0], [75, 0]], *signals, "azimuth", Cardioid(), facing, errors
    )
    found = nc_crb(load(STORED / "2-hardware.json"))
    assert found.variances == pytest.approx(nc_crb(expected).variances, rel=1e-6, abs=0)


def test_version_3_keeps_the_kinds_of_source_interferers_and_unknown_phases():
    design = opened(3, "-mixture").editor.design
    assert (design.circular, design.interferers) == ((False, True), (False, True))
    assert design.source_snrs == pytest.approx([-20, 30])
    with pytest.warns(UserWarning, match="phases are unknown"):
        scenario = load(STORED / "3-mixture.json")
    assert np.degrees(nc_crb(scenario).variances[0, 0] ** 0.5) == pytest.approx(2.697, abs=1e-3)


def test_version_3_keeps_patterns_distances_a_band_and_a_floor():
    design = opened(3, "-patterns").editor.design
    found = crb(load(STORED / "3-patterns.json")).variances[0]
    assert np.degrees(found**0.5) == pytest.approx([0.819, 3.44], rel=0.005)
    assert len(design.elements.table.elements) == 5
    editor = opened(3, "-propagation").editor
    assert (editor.design.distances, editor.design.band.spectrum) == ((500, 900), "falling")
    assert (editor.pinned.floor.mount, editor.pinned.floor.height) == ("wall", 3)
    scenario = load(STORED / "3-propagation.json")
    assert scenario.ranges == pytest.approx(np.array([0.5, 0.9]) / (343 / 3000 / 2))
    assert scenario.band.frequencies == pytest.approx(np.linspace(300, 3400, 32) / 3000)


def test_earlier_versions_have_only_wanted_non_circular_sources_with_known_phases():
    for version in (1, 2):
        design = opened(version).editor.design
        assert (design.circular, design.interferers, design.phases_unknown) == ((), (), False)


def test_version_1_has_the_degrees_of_its_mu():
    design = opened(1).editor.design
    assert design.rows[:, :2] == pytest.approx(np.array([(30, 20), (60, 35), (-120, 40)]))
    by_mu = crb(design.scenario()).matrix[:2, :2]
    outwards = np.array([np.cos(np.pi / 6), np.sin(np.pi / 6)]) / (np.pi * np.cos(np.radians(20)))
    assert crb(load(STORED / "1.json")).variances[0, 1] == pytest.approx(
        outwards @ by_mu @ outwards
    )


def test_mu_in_degrees_has_the_gains_that_the_manual_gives():
    in_mu = OPENING.editor.design.scenario()
    assert (crb(in_mu).rmse / nc_crb(in_mu).rmse) ** 2 == pytest.approx(4.840, abs=5e-4)
    design = OPENING.editor.design.changed(mu=in_mu.mu.tolist())
    in_degrees = load("#" + to_link(OPENING.with_editor(design=design)))
    arcs = np.cos(np.radians(in_degrees.directions_deg[:, 1:] * [1, 0])) ** 2
    totals = [(bound(in_degrees).variances * arcs).sum() for bound in (crb, nc_crb)]
    assert totals[0] / totals[1] == pytest.approx(4.684, abs=5e-4)


def test_a_version_1_tetrahedron_with_a_stale_height():
    """It has μ z = 0 for a source at an elevation of 10°, as the release could leave it."""
    design = opened(1, "-tetrahedron").editor.design
    assert crb(design.scenario()).rmse == pytest.approx(0.0782786822)  # as the release gives it
    for each in (load(STORED / "1-tetrahedron.json"), rotated(design, 2, 90).direction_scenario()):
        assert each.directions_deg == pytest.approx(np.array([[30, 10]]))
        assert np.degrees(crb(each).variances[0] ** 0.5) == pytest.approx([0.837, 0.824], abs=5e-4)


LINK = (STORED / "1.link").read_text().strip()


@pytest.mark.parametrize(
    "given",
    [
        *(LINK, f"#{LINK}", f" http://localhost:8050/editor#{LINK}\n", STORED / "1.json"),
        *(f"https://example.org/lab/editor/?a=b#{LINK}", str(STORED / "1.json")),
    ],
    ids=["bare", "fragment", "link", "path", "prefix", "path as text"],
)
def test_load_gives_the_editors_design(given):
    scenario = load(given)
    assert isinstance(scenario, DirectionScenario)
    assert scenario.directions_deg == pytest.approx(np.array([(30, 70), (60, 55), (-120, 50)]))


def test_load_follows_the_page_and_its_unit():
    in_mu = to_link(opened(1).with_editor(unit="rad"))
    found = [load(f"http://localhost:8050/{page}#{in_mu}") for page in ("", "editor")]
    assert [type(each) for each in found] == [Scenario] * 2
    assert [nc_crb(each).rmse for each in found] == pytest.approx([0.00245448929, 0.0158905413])


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (LINK[:200], "its end is missing"),
        ("http://localhost:8050/editor", "before the #"),
        ("http://localhost:8050/editor#", "damaged"),
        ("missing.json", "No such file"),
        ("a\0b", "no path"),
        (STORED, "directory|denied"),
        (STORED / "1.link", "JSON breaks"),
        (None, "a link or a path"),
        (LINK.encode(), "a link or a path"),
    ],
    ids=lambda value: str(value)[-16:],
)
def test_load_says_what_is_wrong(given, words):
    with pytest.raises(InputError, match=words):
        load(given)


def test_version_3_keeps_a_standard_array_and_a_lessons_second_slider():
    document = opened(3, "-standard")
    assert document.editor.standard_array.settings == {"count": "9", "radius": "1.5", "seed": "7"}
    assert chosen(document.lessons)[1] == [6, 40]
