import itertools
import json

import pytest

from nccrb_core import crb, nc_crb
from nccrb_core.bounds.kinds import DETERMINISTIC
from nccrb_core.state.document import OPENING
from nccrb_core.state.explorer import OPENING_PAIR
from nccrb_core.state.parameters import PAIR_PARAMETERS
from nccrb_core.studies.two_sources import Case
from tests.server.browsing import rows_of


def document(axis="separation", **changes):
    return OPENING.with_explorer(pair=OPENING_PAIR.changed(**changes), axis=axis)


@pytest.mark.parametrize("axis", PAIR_PARAMETERS)
def test_every_corner_draws_a_curve_or_explains_why_not(ask, axis):
    for sensors, separation, phase, rho in itertools.product(
        [2, 3, 128], [1e-4, 3], [0, 1], [0, 1]
    ):
        state = document(axis, sensors=sensors, separation=separation, phase=phase, correlation=rho)
        view = ask(state, page="explorer")["view"]
        assert "nan" not in json.dumps(view).lower()
        for figure, curves in ((view["rmse"], 2), (view["gain"], 1)):
            gaps = any(None in trace["y"] for trace in figure["data"][:curves])
            gaps |= axis == "snapshots" and rho < 1  # one snapshot is always coherent
            assert gaps == any(shape["type"] == "rect" for shape in figure["layout"]["shapes"])
            assert gaps == any("Shaded" in note for note in figure["layout"]["meta"]["notes"])


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"correlation": -1}, "No gain: the sources are coherent"),
        ({"phase": 0}, "phases are equal"),
        ({"phase": -0.35, "reference": 3.5}, "phases are equal"),
        ({"phase": 0, "reference": "first"}, "phase reference alone"),
        ({"separation": 2}, "without their lines"),
        ({"correlation": 0.9999}, "strongly correlated"),
        ({"phase": 0.01}, "lines are only"),
        ({"phase": 1.5707963267948966, "correlation": 0}, "do not disturb"),
        ({"sensors": 2}, "2 sensors separate at most 1 arbitrary source"),
        ({"sensors": 3, "phase": 0, "correlation": 1}, "Neither bound is finite"),
    ],
)
def test_the_sentence_names_the_cause(ask, changes, words):
    assert words in ask(document(**changes), page="explorer")["view"]["why"]


def test_the_csv_holds_the_bounds_in_full(export):
    state = document("sensors", reference="first", power_ratio=6)
    rows = rows_of(export(state, "explorer", "curves_csv"))
    assert rows[0]["CRB RMSE (rad)"] == "inf"
    scenario = Case.of(state.explorer.pair.changed(sensors=20)).scenario()
    assert float(rows[18]["sensors (1)"]) == 20
    assert float(rows[18]["CRB RMSE (rad)"]) == pytest.approx(crb(scenario).rmse, rel=1e-12)
    assert float(rows[18]["NC CRB RMSE (rad)"]) == pytest.approx(nc_crb(scenario).rmse, rel=1e-12)


def test_the_snippet_prints_the_same_numbers(run_snippet, capsys):
    state = document(reference="first", power_ratio=-3, correlation=-0.4)
    run_snippet(state, "explorer")
    printed = [float(line.split(":")[1]) for line in capsys.readouterr().out.splitlines()[:3]]
    case = Case.of(state.explorer.pair)
    assert printed == pytest.approx(
        [*(float(case.rmse(kind)) for kind in DETERMINISTIC), case.gain]
    )
