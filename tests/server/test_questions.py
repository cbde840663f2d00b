"""Everything on the editor's page answers the chosen question, in the chosen convention."""

import json

import numpy as np
import pytest

from layouts.numbers import measured
from nccrb_core.bounds.kinds import Kind
from nccrb_core.costs import Budget
from nccrb_core.geometry.conventions import CONVENTIONS
from nccrb_core.state.editor import OPENING_DESIGN
from nccrb_core.state.plots import SimulationSettings
from nccrb_core.state.sky import Sky
from nccrb_core.studies import design_axes, lobes, maps, targets
from nccrb_core.studies.pages import study_of
from tests.server import truth
from tests.server.browsing import cautions, dumped, lines_of, named, rows_of, widgets
from tests.server.documents import aimed, at_two_points, preset

CLOUD = np.random.default_rng(3).uniform(-1.2, 1.2, (7, 3)).round(2)
FINDS = ("both", "azimuth", "elevation")
BOUNDS = {"CRB": False, "NC CRB": True}
QUESTIONS = [(convention, find) for convention in CONVENTIONS for find in FINDS]
# Each kind of convention, and each question twice.
SOME = [(c, FINDS[i % 3]) for i, c in enumerate(CONVENTIONS)]


def asked(convention, find, **settings):
    changes = {"find": find, "powers": [0, 3], "correlation": 0.3, "snr": 20}
    return aimed(CLOUD, [(25, 35), (50, 20)], convention, **changes).with_editor(**settings)


@pytest.mark.parametrize(("convention", "find"), QUESTIONS)
def test_tiles_table_and_results_file(ask, export, convention, find):
    state = asked(convention, find, axis="snr")
    design, view = state.editor.design, ask(state, page="editor")["view"]
    order = slice(None, None, -1 if convention == "normal" else 1)  # θ comes first
    rows = rows_of(export(state, "editor", "results_csv"))
    assert {row["unit"] for row in rows} == {"deg"}
    for column, (name, nc) in enumerate(BOUNDS.items(), 1):
        expected = [*truth.deviations(design, nc)[:, order].ravel(), truth.total(design, nc)]
        assert [float(row[f"{name} RMSE"]) for row in rows] == pytest.approx(expected, rel=1e-6)
        shown = [measured(value, "deg") for value in expected]
        assert [row[column] for row in view["table"]["rows"]] == shown
        assert view["nc_crb.value" if nc else "crb.value"] == shown[-1:]


@pytest.mark.parametrize(("convention", "find"), SOME)
@pytest.mark.parametrize("axis", asked("azel", "both").editor.axes)
def test_every_axis(export, act, convention, find, axis):
    state = asked(convention, find, axis=axis)
    rows = [r for r in rows_of(export(state, "editor", "curves_csv")) if r["curve"] == "current"]
    for row in (rows[len(rows) // 4], rows[-len(rows) // 5]):
        value = float(next(iter(row.values())))
        moved = act(state, "move_along", value=value).editor.design
        reached = design_axes.current_value(moved, axis)
        assert (
            np.ptp(moved.points[:, 0]) / np.ptp(CLOUD[:, 0]) if axis == "scale" else reached
        ) == (pytest.approx(value))
        found = [float(row[f"{name} RMSE (deg)"]) for name in BOUNDS]
        assert found == pytest.approx([truth.total(moved, nc) for nc in (0, 1)], rel=1e-5)


@pytest.mark.parametrize(("convention", "find"), SOME)
@pytest.mark.parametrize("axis", ["azimuth", "elevation", "angle"])
def test_the_program_draws_the_same_curves(export, run_snippet, capsys, convention, find, axis):
    state = asked(convention, find, axis=axis)
    rows = rows_of(export(state, "editor", "curves_csv"))
    drawn = lines_of(run_snippet(state, "editor"))
    printed = dict(line.split(": ") for line in capsys.readouterr().out.splitlines()[:2])
    for name, nc in BOUNDS.items():
        column = f"{name} RMSE (deg)"
        assert float(printed[column]) == pytest.approx(truth.total(state.editor.design, nc))
        assert drawn[name].y == pytest.approx([float(row[column]) for row in rows], rel=1e-5)


@pytest.mark.parametrize(("convention", "find"), [*SOME, ("bearing", "azimuth"), ("azel", "both")])
def test_the_accuracy_map_and_the_sensors_worth(convention, find):
    editor = asked(convention, find, side="front").editor
    design, sky = editor.design, Sky.of(editor)
    probe = maps.probe_maps(sky, 1, (Kind.CRB,))[Kind.CRB]
    cell = (16, 27)[: len(probe.axes)]
    place, row = [axis[i] for axis, i in zip(probe.axes, cell, strict=True)], [50, 20]
    if sky.kind == "disc":
        row = [np.degrees(np.arctan2(*place[::-1])), np.hypot(*place)]
    else:
        row[sky.column : sky.column + len(place)] = place
    moved = design.changed(directions=[(25, 35), np.array(row).tolist()])
    assert probe.values[cell] == pytest.approx(truth.arcs(moved, False)[1], rel=1e-6)
    worth = maps.sensor_worth(editor, Kind.NC_CRB)
    new = [worth.axes[0][3], CLOUD[:, 1].mean(), worth.axes[1][30]]
    now, more, fewer = (
        truth.total(design.changed(positions=points.tolist()), True)
        for points in (CLOUD, np.vstack([CLOUD, new]), np.delete(CLOUD, 2, axis=0))
    )
    assert (worth.values[3, 30], worth.losses[2]) == pytest.approx(
        (100 - 100 * more / now, 100 * fewer / now - 100), rel=1e-5
    )


@pytest.mark.parametrize(("convention", "find"), SOME[1:])
def test_the_beam_is_the_plain_sum(convention, find):
    sky = Sky.of(asked(convention, find).editor)
    for source, own in enumerate(sky.design.directions):
        beam, row = lobes.beam_of(sky, source), list(own)
        cell = (16, 27)[: len(beam.axes)]
        row[sky.column : sky.column + len(cell)] = map(np.take, beam.axes, cell)
        step = truth.vector(convention, *row) - truth.vector(convention, *own)
        expected = abs(np.exp(1j * np.pi * CLOUD @ step).mean()) ** 2
        assert beam.values[cell] == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(("convention", "find"), SOME)
def test_targets(convention, find):
    editor = asked(convention, find).editor
    design, goal = editor.design, 0.7 * truth.total(editor.design, True)
    found = targets.answers(study_of(editor, Budget(9)), goal)
    least = {name: each[Kind.NC_CRB].by_bound.first for name, each in found.found.items()}
    for axis in ("snr", "scale"):
        reached = design_axes.moved_to(design, axis, least[axis])
        assert truth.total(reached, True) == pytest.approx(goal, rel=1e-4)
    assert least["snapshots"] == np.ceil(50 / 0.7**2)
    if find != "both":  # the sources differ in the known angle, which resolves them by itself
        rows = np.array(design.directions)
        rows[1, FINDS.index(find) % 2] = rows[0, FINDS.index(find) % 2]
        editor = editor.changed(design=(design := design.changed(directions=rows.tolist())))
        found = targets.answers(study_of(editor, Budget(9)), goal)
    limit = found.limits["angle_resolution"][Kind.CRB].first
    close = design_axes.moved_to(design, "angle", limit)
    rows, columns = np.array(close.directions), truth.unknowns(close)

    def apart(step):
        moved = rows.copy()
        moved[:, columns] += step.reshape(2, -1)
        if find != "both":
            return np.ptp(moved[:, columns])
        first, second = (truth.vector(convention, *row) for row in moved)
        return np.degrees(2 * np.arcsin(np.linalg.norm(first - second) / 2))

    slope = np.array([(apart(h) - apart(-h)) / 2e-5 for h in 1e-5 * np.eye(2 * len(columns))])
    deviation = np.sqrt(slope @ truth.covariance(close, False) @ slope)
    assert (apart(0 * slope), deviation) == pytest.approx((limit, limit), rel=1e-4)


@pytest.mark.parametrize(("convention", "find"), SOME[:4])
def test_likelihood_reaches_the_questions_bound(finish, export, convention, find):
    settings = SimulationSettings(estimators=("ml",), trials=150, symbols="bpsk")
    state = aimed(CLOUD, [(25, 60)], convention, find=find, snr=20)
    state = at_two_points(state.with_editor(simulation=settings), "editor")
    reply = finish(state, "editor", "simulate")
    ((_, rmse, bound, _),) = reply["view"]["table"]["props"]["table"]["rows"]
    expected = truth.total(state.editor.design, False)
    assert float(bound) == pytest.approx(expected, rel=5e-3)
    assert float(rmse.split()[0]) == pytest.approx(expected, rel=0.15)
    jobs = {"simulate": {"state": dumped(state), "memory": reply["memory"]}}
    assert "RMSE (deg)" in export(state, "editor", "simulation_csv", jobs=jobs)


@pytest.mark.parametrize(
    ("kind", "measure", "unit"),
    [
        *(("frequency", "delay", "ns"), ("frequency", "path", "m"), ("frequency", "range", "m")),
        *(("time", "doppler", "Hz"), ("time", "approach", "m/s"), ("time", "speed", "m/s")),
    ],
)
def test_further_modes_have_physical_units(act, export, run_snippet, capsys, kind, measure, unit):
    before = act(asked("azel", "both", axis="snr"), "add_mode", kind=kind)
    state = act(before, "set_measure", index=0, value=measure)
    design = state.editor.design
    np.testing.assert_allclose(design.mu, before.editor.design.mu, rtol=1e-11)
    rows = rows_of(export(state, "editor", "results_csv"))[2:6:3]
    assert [row["unit"] for row in rows] == [unit] * 2
    for name, nc in BOUNDS.items():
        found = [float(row[f"{name} RMSE"]) for row in rows]
        assert found == pytest.approx(truth.deviations(design, nc)[:, 2], rel=1e-6)
    run_snippet(state, "editor")
    assert float(capsys.readouterr().out.split()[3]) == pytest.approx(truth.total(design, False))


def test_a_tilted_grid_is_a_flat_one_with_the_source_rotated(see):
    flat = OPENING_DESIGN.points
    tilted = aimed(np.c_[flat, 0.1 * flat[:, 0]], [(0, 20)], "normal")
    level = aimed(flat * [np.sqrt(1.01), 1], [(0, 20 + np.degrees(np.arctan(0.1)))], "normal")
    expected = [measured(truth.total(level.editor.design, False), "deg")]
    assert see(tilted, "editor")["crb.value"] == see(level, "editor")["crb.value"] == expected


def test_the_zenith_has_a_finite_error_and_no_azimuth(see):
    view = see(aimed(OPENING_DESIGN.points, [(0, 0)], "normal"), "editor")
    beside = aimed(OPENING_DESIGN.points, [(0, 0.01)], "normal").editor.design
    assert view["crb.value"] == [measured(truth.total(beside, False), "deg")]
    assert [row[1] == "∞" for row in view["table"]["rows"]] == [False, True, False]
    assert "no azimuth" in view["table"]["notes"][0]


@pytest.mark.parametrize(
    ("convention", "pair"),
    [
        ("azel", [(30, 20), (-330, 20)]),
        ("bearing", [(0, 20), (360, 20)]),
        ("normal", [(30.1, 20.7), (-149.9, -20.7)]),
        ("normal", [(10, 0), (70, 0)]),
        ("radar_z", [(30.3, 20), (-329.7, 20)]),
    ],
)
def test_one_direction_under_two_names_is_coincident(see, convention, pair):
    view = see(aimed(CLOUD, pair, convention), "editor")
    assert view["crb.value"] == "∞"
    assert "coincide" in view["crb.detail"]


@pytest.mark.parametrize(
    ("state", "label"),
    [
        (preset("direction_finding"), "Find bearing only"),
        (aimed(np.arange(8.0)[:, None], [(60, 20)], find="azimuth"), "Find azimuth only"),
    ],
    ids=["ring", "line"],
)
def test_a_question_that_is_too_wide_is_narrowed_in_one_click(see, state, label):
    narrow = state.editor.design
    view = see(state.with_editor(design=narrow.changed(find="both")), "editor")
    buttons = {each["label"]: each["value"] for each in widgets(view["narrower"], "SetButton")}
    assert buttons[label] == "azimuth"
    expected = [measured(truth.total(narrow, False), "deg")]
    if narrow.dimensions == 2:
        assert (view["crb.value"], view["crb.detail"]) == (expected, "In bearing alone")
        assert view["table"]["rows"][1][1] == "∞"
        assert None not in named(view["rmse"])["CRB"]["y"]
    after = see(state, "editor")
    assert (after["crb.value"], after["narrower"]) == (expected, [])


def test_lobes_in_space(see):
    cube = np.array([[x, y, z] for x in (0, 1) for y in (0, 1) for z in (0, 1)])
    assert cautions(see(aimed(0.6 * cube, [(30, 20)]), "editor"), "lobes") == ""
    # A spacing of 2/√3 half wavelengths confuses the diagonal with its mirror images.
    wide = aimed(cube * np.sqrt(3), [(45, np.degrees(np.arcsin(3**-0.5)))])
    warning = cautions(see(wide, "editor"), "lobes")
    assert "A grating lobe (0.00 dB) at az = " in warning
    assert "35°" in warning


@pytest.mark.parametrize(
    ("convention", "find", "source", "place"),
    [
        ("normal", "elevation", (0, 40), "θ = −21°"),
        ("normal", "elevation", (0, -40), "θ = 21°"),
        ("azel", "azimuth", (50, 0), "az = 111°"),
        ("azel", "azimuth", (-50, 0), "az = −111°"),
        ("bearing", "azimuth", (40, 0), "bearing = 339°"),
        ("radar_z", "azimuth", (40, 0), "az = −21°"),
    ],
)
def test_a_lobe_is_named_on_its_sources_side(see, convention, find, source, place):
    state = aimed(2 * np.arange(8)[:, None], [source], convention, find=find)
    assert f"at {place} can" in cautions(see(state, "editor"), "lobes")


def test_the_jobs(see, export):
    finding = see(preset("direction_finding"), "editor")
    assert finding["crb.value"] == ["0.6314°"]
    assert "0.6314° all over" in finding["directions"]["layout"]["meta"]["hint"]
    assert "26.0" in json.dumps(finding["target"])
    assert "delay 35.48 ps" in see(preset("sounding"), "editor")["crb.detail"]
    rows = rows_of(export(preset("acoustics"), "editor", "results_csv"))
    assert [float(row["CRB RMSE"]) for row in rows[:2]] == pytest.approx([0.837, 0.824], abs=5e-4)
