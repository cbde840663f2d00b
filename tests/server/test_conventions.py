"""A change of convention renames the directions, and moves or rotates nothing."""

import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose

from callbacks.actions import ACTIONS
from nccrb_core.geometry.conventions import CONVENTIONS
from nccrb_core.state.document import OPENING
from tests.server import truth
from tests.server.browsing import rows_of
from tests.server.documents import aimed, design

CLOUD = np.random.default_rng(3).uniform(-1.2, 1.2, (7, 3)).round(2)
PAIRS = list(itertools.product(CONVENTIONS, [*CONVENTIONS, "radar"]))


@pytest.mark.parametrize("shape", ["isotropic", "cosine"])
@pytest.mark.parametrize("aim", ["x", "y", "z", "outwards", "level", "each"])
def test_sensors_and_sources_stay_between_any_two_conventions(shape, aim):
    facing = [[0.6, 0, 0.8]] * len(CLOUD) * (aim == "each")
    elements = {"shape": shape, "aim": aim, "facing": facing}
    for old, new in PAIRS:
        start = aimed(CLOUD, [(25, 35), (50, 20)], old, elements=elements)
        before = start.editor.design
        after = ACTIONS["set_convention"](start, {"value": new}).editor.design
        assert after.convention.startswith(new)
        assert (after.positions, after.elements) == (before.positions, before.elements)
        assert_allclose(truth.vectors(after), truth.vectors(before), atol=1e-11)


@pytest.mark.parametrize("old", CONVENTIONS)
def test_the_curves_of_a_design_its_pin_and_its_compared_array_stay(act, export, old):
    def facing(aim):
        elements = {"shape": "cardioid", "aim": aim}
        return aimed(CLOUD, [(25, 35)], old, elements=elements).editor.design

    def curves(state):
        rows = rows_of(export(state, "editor", "curves_csv"))
        return {
            row["curve"].partition(",")[0]: float(row["CRB RMSE (deg)"])
            for row in rows
            if row["snapshots (1)"] == "50.0"
        }

    state = act(OPENING.with_editor(design=facing("y")), "keep_array", name="Kept")
    state = state.with_editor(design=facing("x"), pinned=facing("z"), axis="snapshots")
    before = curves(state)
    assert before.keys() == {"This design", "Kept", "pinned"}
    assert len(set(before.values())) == 3
    for new in [*CONVENTIONS, "radar"]:
        assert curves(act(state, "set_convention", value=new)) == pytest.approx(before, rel=1e-9)


def test_the_tiles_stay_on_the_way_to_a_radar_and_back(act, ask):
    state = aimed(
        OPENING.editor.design.points, [(20, 30)], elements={"shape": "cosine", "aim": "x"}
    )
    radar = act(state, "set_convention", value="radar")
    back = act(radar, "set_convention", value="azel")
    tiles = [ask(each, page="editor")["view"]["crb.value"] for each in (state, radar, back)]
    assert tiles[0] == tiles[1] == tiles[2] != "∞"


@pytest.mark.parametrize("new", CONVENTIONS)
def test_a_mu_that_fits_no_direction_stays(act, new):
    state = design(positions=CLOUD.tolist(), mu=[[1, 1, 0.5]], powers=[0], phases=[0])
    assert act(state, "set_convention", value=new).editor.design.mu == ((1, 1, 0.5),)


@pytest.mark.parametrize("elements", [{}, {"shape": "cosine", "aim": "x"}])
def test_a_line_takes_the_boresight_that_it_looks_along(act, elements):
    line = aimed([[0, y] for y in range(8)], [(10, 0)], find="azimuth", elements=elements)
    radar = act(line, "set_convention", value="radar").editor.design
    assert (radar.convention, abs(radar.directions[0][0])) == ("radar_x", pytest.approx(10))
