"""The tables and the program hold what is on show."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from nccrb_core import crb, nc_crb, stochastic_crb
from nccrb_core.state import edits, mode_edits
from nccrb_core.state.design import Design
from nccrb_core.state.document import OPENING
from nccrb_core.state.parameters import DESIGN_AXES, PAIR_PARAMETERS
from nccrb_core.studies.design_axes import moved_to
from nccrb_core.studies.lessons.catalogue import LESSONS
from nccrb_core.studies.two_sources import Case
from tests.server import truth
from tests.server.browsing import dumped, lines_of, named, rows_of, unpacked
from tests.server.documents import at_two_points, design, lesson, on_a_line, on_page

PAIR, DESIGN = OPENING.explorer.pair, OPENING.editor.design
BUSY = on_page(
    "explorer",
    family={"parameter": "sensors", "values": [4, 16]},
    pinned=PAIR.changed(snr=5),
    stochastic=True,
    framing={"axes": {"separation": {"low": 0.01, "high": 1}}},
)
LINE = on_a_line([[0], [1], [2], [4]], [[0], [1]]).editor.design
FLAT = design(positions=[[x, 0] for x in range(6)], mu=[[0, 1], [1, 1], [2, 0]])


def assert_same_curves(figure, view, plots):
    for index, plot in enumerate(plots):
        traces, knees = lines_of(figure, index), view.get("knees")
        marked = knees and knees["keys"] == view[plot]["layout"]["meta"]["keys"]
        data = view[plot]["data"] + (knees["traces"]["data"] if marked else [])
        # A curve's full name is in its `meta` if the legend has a shorter one.
        shown = named({"data": [each | each.get("meta", {}) for each in data]})
        assert {name for name in traces if not name.startswith("_")} == shown.keys()
        # Guides share their names, and the screen thins their marks out.
        for name in shown.keys() - {"Closed form", "Each source alone", "Printed in the paper"}:
            for axis in "xy":
                ours = np.array(getattr(traces[name], axis), float)
                ours[np.isinf(ours)] = np.nan
                assert_allclose(ours, np.array(shown[name][axis], float), 1e-6, err_msg=name)


def test_the_csv_holds_a_family_and_a_pin(export):
    rows = rows_of(export(BUSY, "explorer", "curves_csv"))
    settings = {
        "M = 4": PAIR.changed(sensors=4),
        "M = 16": PAIR.changed(sensors=16),
        "pinned, M = 8, SNR = 5 dB": PAIR.changed(snr=5),
    }
    assert {row["curve"] for row in rows} == settings.keys()
    for curve, pair in settings.items():
        own = [row for row in rows if row["curve"] == curve]
        assert [float(row["separation (rad)"]) for row in (own[0], own[-1])] == [0.01, 1]
        for row in own[::40]:
            scenario = Case.of(pair, separation=float(row["separation (rad)"])).scenario()
            bounds = {"CRB": crb, "NC CRB": nc_crb}
            bounds |= {} if "pinned" in curve else {"Stochastic CRB": stochastic_crb}
            for name, bound in bounds.items():
                assert float(row[f"{name} RMSE (rad)"]) == pytest.approx(bound(scenario).rmse, 1e-8)
            ratio = crb(scenario).trace / nc_crb(scenario).trace
            assert float(row["NC gain (ratio)"]) == pytest.approx(ratio, 1e-8)
            assert (float(row["sensors (1)"]), float(row["snr (dB)"])) == (pair.sensors, pair.snr)
    assert float(rows[0]["closed form CRB RMSE (rad)"]) == pytest.approx(
        float(rows[0]["CRB RMSE (rad)"]), 0.01
    )
    assert float(rows[0]["each source alone RMSE (rad)"]) == pytest.approx(0.01)


def test_a_designs_csv_holds_a_family_and_a_pin(export):
    family = {"parameter": "scale", "values": [1, 2]}
    state = on_page("editor", family=family, pinned=LINE, unit="rad", axis="snr")
    assert "pinned" not in export(state, "editor", "curves_csv")  # other sources do not compare
    corner = edits.remove_sensors(DESIGN, [2, *range(5, 12)])
    state = state.with_editor(pinned=corner)
    text = export(state, "editor", "curves_csv")
    bounds = [row for row in rows_of(text) if row["CRB RMSE (rad)"]]
    firsts = [row for row in bounds if float(row["snr (dB)"]) == -20]
    designs = [DESIGN, moved_to(DESIGN, "scale", 2), corner]
    expected = [nc_crb(each.changed(snr=-20).scenario()).rmse for each in designs]
    assert [float(row["NC CRB RMSE (rad)"]) for row in firsts] == pytest.approx(expected, 1e-9)
    assert [row["scale (1)"] for row in firsts] == ["1.0", "2.0", ""]
    assert firsts[2]["curve"].startswith("pinned, M = 4")
    assert text.isascii()


def test_the_snippet_draws_a_family_and_a_pin(run_snippet, export, see, tmp_path):
    figure, view = run_snippet(BUSY, "explorer"), see(BUSY, "explorer")
    assert_same_curves(figure, view, ["rmse", "gain"])
    axes = figure.axes[0]
    assert sum(line.get_label() == "Each source alone" for line in axes.lines) == 2
    assert (axes.get_xscale(), axes.get_xlim()) == ("log", (0.01, 1))
    assert (tmp_path / "nccrb-figure.pdf").read_bytes().startswith(b"%PDF")
    assert "pip install" in export(BUSY, "explorer", "python").splitlines()[0]


@pytest.mark.parametrize("axis", PAIR_PARAMETERS)
def test_the_pairs_snippet_along_each_axis(run_snippet, see, axis):
    state = on_page("explorer", axis=axis, unit="deg", pair=PAIR.changed(reference="first"))
    view = see(state, "explorer", threshold=axis == "snr")
    assert_same_curves(run_snippet(state, "explorer"), view, ["rmse", "gain"])


@pytest.mark.parametrize(
    "state",
    [
        *(on_page("editor", axis=axis) for axis in DESIGN_AXES),
        on_page("editor", family={"parameter": "separation", "values": [0.1, 1]}, pinned=LINE),
        on_page(
            "editor",
            design=edits.in_unit(mode_edits.add_mode(LINE, "other"), "mm"),
            pinned=DESIGN,
        ),
        FLAT,
    ],
)
def test_a_designs_snippet(run_snippet, see, state):
    view = see(state, "editor", threshold=state.editor.shown_axis == "snr")
    assert_same_curves(run_snippet(state, "editor"), view, ["rmse", "gain"])


def test_the_snippet_leaves_hidden_curves_out(run_snippet):
    state = on_page("editor", framing={"hidden": ["crb"]})
    figure = run_snippet(state, "editor")
    assert [*lines_of(figure), *lines_of(figure, 1)] == ["NC CRB", "NC gain"]


@pytest.mark.parametrize("name", LESSONS)
def test_a_lessons_files(run_snippet, export, see, name):
    view = see(lesson(name), "lessons")
    figure = run_snippet(lesson(name), "lessons")
    assert_same_curves(figure, view, ["rmse"])
    rows = rows_of(export(lesson(name), "lessons", "curves_csv"))
    saved = [float(list(row.values())[1] or "nan") for row in rows]
    assert_allclose(saved, np.concatenate([line.get_ydata() for line in figure.axes[0].lines]), 0)
    texts = [text for trace in view["rmse"]["data"] for text in trace.get("text", [])]
    assert [each.get_text() for each in figure.axes[0].texts] == texts


def test_a_maps_files(run_snippet, export, see):
    state = on_page("explorer", view="map", map={"x": "snr", "y": "phase", "quantity": "nc_crb"})
    *cells, _ = rows_of(export(state, "explorer", "curves_csv"))[777].values()
    snr, phase, rmse = map(float, cells)
    assert rmse == pytest.approx(nc_crb(Case.of(PAIR, snr=snr, phase=phase).scenario()).rmse, 1e-9)
    shown = unpacked(see(state, "explorer")["map"]["data"][0]["z"])
    (mesh,) = run_snippet(state, "explorer").axes[0].collections
    assert_allclose(np.log10(mesh.get_array()), shown, 1e-6)


def test_simulated_points_are_in_both_files(finish, export, run_snippet):
    state = at_two_points(on_page("editor", view="simulate", simulation={"trials": 10}), "editor")
    reply = finish(state, "editor", "simulate")
    jobs = {"simulate": {"state": dumped(state), "memory": reply["memory"]}}
    name = "NC Standard ESPRIT"
    shown = named(reply["view"]["points"]["light"])[name]["y"]
    rows = rows_of(export(state, "editor", "curves_csv", jobs=jobs))
    assert_allclose([float(row["RMSE (deg)"]) for row in rows if row["curve"] == name], shown, 1e-6)
    assert_allclose(lines_of(run_snippet(state, "editor", jobs=jobs))[name].y, shown, 1e-6)


def test_the_targets_answers(export):
    rows = rows_of(export(on_page("explorer", view="target"), "explorer", "target_csv"))
    least = {(row["setting"], row["bound"]): float(row["by the bound alone"]) for row in rows}
    assert {row["target RMSE (rad)"] for row in rows} == {"0.005"}
    assert (least["sensors", "NC CRB"], least["sensors", "CRB"]) == (8, 18)
    for name, bound in (("CRB", crb), ("NC CRB", nc_crb)):
        assert bound(Case.of(PAIR, snr=least["snr", name]).scenario()).rmse == pytest.approx(0.005)


def test_the_optimisers_table(optimise, export):
    reply = optimise(OPENING)
    after = Design(**reply["result"])
    jobs = {"optimise": {"state": dumped(OPENING), "memory": reply["memory"]}}
    text = export(OPENING.with_editor(design=after), "editor", "optimiser_csv", jobs=jobs)
    rows = {row["quantity"]: row for row in rows_of(text)}
    for name, bound in (("CRB", crb), ("NC CRB", nc_crb)):
        row = rows[f"{name} RMSE, these sources (deg)"]
        expected = [truth.total(each, bound is nc_crb) for each in (DESIGN, after)]
        assert [float(row["before"]), float(row["after"])] == pytest.approx(expected)
