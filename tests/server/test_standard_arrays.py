"""The form for standard arrays describes the sensors on the canvas, or says that it cannot."""

import numpy as np
import pytest

from layouts.editor.standard import EDITED
from nccrb_core.state.arrays import GENERATORS
from nccrb_core.state.document import OPENING, from_link, to_link
from nccrb_core.state.presets import PRESETS
from tests.server.browsing import widgets
from tests.server.documents import dipoles, edited, preset


@pytest.fixture
def form(see):
    """The kind of array that it shows, and the value of each of its fields."""

    def read(document):
        shown = see(document, "editor")["standard"]
        (kind,) = widgets(shown, "Choice")
        fields = widgets(shown, "Field") + widgets(shown, "TextField")
        title = dict(kind["options"])[kind["value"]]
        return title, {each["args"]["setting"]: each["value"] for each in fields}

    return read


@pytest.mark.parametrize("start", ["blank", "radar", "speaker"])
@pytest.mark.parametrize("name", GENERATORS)
def test_each_kind_is_described_after_a_reload_and_in_another_unit(act, start, name):
    made = from_link(to_link(act(preset(start), "generate", name=name)))
    for document in (made, act(made, "set_unit", value="cm")):
        found = document.editor.standard_array
        assert found.name == name
        again = act(document, "generate", name=name, settings=found.settings)
        assert again.editor.design.points == pytest.approx(document.editor.design.points)


def test_the_jobs_are_described(form):
    found = {name: form(preset(name)) for name in PRESETS}
    assert found["direction_finding"] == ("Ring", {"count": 5, "radius": 0.2})
    assert found["acoustics"] == ("Tetrahedron", {"edge": pytest.approx(0.06 * 2**0.5)})
    grid = {"columns": 4, "rows": 4, "x_spacing": 0.04, "y_spacing": 0.04}
    assert found["locator"] == ("Rectangular grid", pytest.approx(grid))
    assert [name for name, (title, _) in found.items() if title == EDITED] == ["satellite"]


def test_any_edit_of_the_sensors_is_admitted(act, form):
    ring = act(OPENING, "generate", name="circle")
    moved = ring.editor.design.points + 1e-6 * np.eye(9, 2)
    changed = [
        edited(ring, positions=moved.tolist()),
        act(ring, "remove_sensors", indices=[3]),
        act(ring, "rotate", axis=2, value=10),
    ]
    assert [form(each) for each in changed] == [(EDITED, {})] * 3


def test_a_field_applies_at_once_and_leaves_the_others(act, form):
    more = act(preset("direction_finding"), "set_standard", name="circle", setting="count", value=7)
    assert form(more) == ("Ring", {"count": 7, "radius": 0.2})
    assert np.linalg.norm(more.editor.design.points, axis=1) == pytest.approx([0.2] * 7)
    listed = act(OPENING, "set_standard", name="separable", setting="x", value="0, 2, 5")
    assert form(listed) == ("Separable non-uniform grid", {"x": "0 2 5", "y": "0 1 2.5"})


def test_another_kind_keeps_the_sensors_own_patterns(act):
    design = act(dipoles(), "generate", name="ula").editor.design
    assert (len(design.positions), design.elements) == (5, dipoles().editor.design.elements)


def test_compared_arrays_keep_their_markers_whichever_is_edited(act, see):
    def markers(document):
        traces = see(document, "editor")["rmse"]["data"]
        return {t["name"]: t["marker"]["symbol"] for t in traces if t["mode"] == "lines+markers"}

    first, second = (act(preset("radar"), "edit_array", index=index) for index in range(2))
    assert len(markers(first)) == 4
    assert markers(first) == markers(second)
    assert markers(act(second, "remove_sensors", indices=[0])).items() > markers(first).items()


def test_a_job_states_its_question_until_its_design_is_changed(act, see):
    for name, (title, _) in PRESETS.items():
        shown = see(edited(preset(name), snr=7), "editor")["job"]
        assert shown.startswith(title) if name != "blank" else not shown
    assert not see(act(preset("radar"), "remove_sensors", indices=[0]), "editor")["job"]
