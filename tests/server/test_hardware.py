"""Tolerances and element patterns on the pages, against the public API and hand formulas."""

import re

import numpy as np
import pytest
from numpy.testing import assert_allclose

import nccrb_core as nccrb
from nccrb_core.bounds.kinds import Kind
from nccrb_core.state.document import OPENING, to_link
from nccrb_core.state.parameters import PAIR_PARAMETERS
from nccrb_core.state.presets import PRESETS
from nccrb_core.state.sky import Sky
from nccrb_core.studies import maps
from nccrb_core.studies.design_axes import moved_to
from nccrb_core.studies.lobes import beam_of
from tests.server.browsing import (
    cautions,
    dumped,
    lines_of,
    named,
    rows_of,
    unpacked,
    widgets,
    words,
)
from tests.server.documents import aimed, at_two_points, pair, ring

ERRORS = {"position": 0.01, "gain_db": 0.5, "phase_deg": 3}
OUTWARDS = {"shape": "cardioid", "aim": "outwards"}
BOUNDS = {
    "CRB": nccrb.crb,
    "NC CRB": nccrb.nc_crb,
    "Uncalibrated": nccrb.uncalibrated_error,
    "Uncalibrated NC": lambda scenario: nccrb.uncalibrated_error(scenario, noncircular=True),
}
REAL = {
    "explorer": pair(tolerances=ERRORS).with_explorer(unit="deg"),
    "editor": ring(tolerances=ERRORS, elements=OUTWARDS, snr=20),
}


def by_hand(own):
    """The scenario of a pair, or of a design like `ring`, from its fields alone."""
    if hasattr(own, "separation"):
        theta, ratio = (
            np.degrees(np.arcsin(own.separation / 2 / np.pi)),
            10 ** (own.power_ratio / 10),
        )
        points = (np.arange(own.sensors) - (own.sensors - 1) / 2 + own.reference)[:, None] * [0, 1]
        directions, phases, more = [[-theta, 0], [theta, 0]], [0, own.phase], {}
        amplitudes = np.sqrt(2 * np.array([ratio, 1]) / (1 + ratio))
    else:
        points, directions = own.points - own.points.mean(axis=0), own.directions
        phases, amplitudes = np.radians(own.phases), np.ones(2)
        facing = np.array(own.elements.facing) if own.elements.facing else points @ np.eye(2, 3)
        more = {"pattern": nccrb.Cardioid(), "facing": facing} if own.elements.axial_pattern else {}
    covariance = np.where(np.eye(2), 1, own.correlation) * np.outer(amplitudes, amplitudes)
    signals = phases, covariance, own.snapshots, 10 ** (-own.snr / 10)
    more["tolerances"] = nccrb.Tolerances(**dict(own.tolerances))
    return nccrb.DirectionScenario(points @ np.eye(2, 3), directions, *signals, "azimuth", **more)


def degrees(name, own):
    return np.degrees(BOUNDS[name](by_hand(own)).rmse)


def source(state, page):
    return state.explorer.pair if page == "explorer" else state.editor.design


def shown(page, own=None, **changes):
    changes |= {"pair" if page == "explorer" else "design": own} if own else {}
    return REAL[page].with_page(page, **changes)


def value(text):
    return float(re.search(r"-?[\d.]+", text.replace("−", "-"))[0])


def normals(state):
    return state.editor.design.elements.normals(state.editor.design.points)


@pytest.mark.parametrize("page", REAL)
def test_the_panel_gives_the_best_the_uncalibrated_and_the_costliest(see, page):
    own, view = source(REAL[page], page), see(shown(page, view="tolerances"), page)
    ideal, rows = (
        own.changed(tolerances={}),
        widgets(view["tolerances"], "Table")[0]["table"]["rows"],
    )
    names = [("CRB", "NC CRB")] * 2 + [("Uncalibrated", "Uncalibrated NC")] * 2
    for row, kinds, each in zip(rows, names, (ideal, own, own, own.changed(snr=60)), strict=True):
        assert_allclose([*map(value, row[1:])], [degrees(kind, each) for kind in kinds], 1e-3)
    assert value(view["crb.value"][0]) == pytest.approx(degrees("CRB", own), rel=1e-3)
    assert value(view["crb.detail"]) == pytest.approx(degrees("Uncalibrated", own), rel=1e-3)
    costs = {
        name: degrees("Uncalibrated NC", own.changed(tolerances={name: size})) ** 2
        - degrees("NC CRB", ideal) ** 2
        for name, size in ERRORS.items()
    }
    most, text = max(costs, key=costs.get), words(view["tolerances"])
    assert text.lower().startswith(most.partition("_")[0])
    assert value(text) == round(100 * costs[most] / sum(costs.values()))
    off = see(OPENING.with_page(page, view="tolerances"), page)
    assert widgets(off["tolerances"], "Table") == []
    assert "Uncalibrated" not in named(off["rmse"])


@pytest.mark.parametrize("page", REAL)
def test_following_the_answers_reaches_the_target(see, act, export, page):
    own = source(REAL[page], page)
    target = 1.5 * degrees("NC CRB", own.changed(tolerances={}))
    state = shown(page, view="target", target={"deg": target})
    view = see(state, page)["target"]
    assert "SNRNo answer: the tolerances alone cause a larger error" in words(view)
    button = next(each for each in widgets(view, "ActionButton") if "Tolerances" in each["spoken"])
    followed = source(act(state, button["name"], **button["args"]), page)
    written = r"([\d.]+) λ/2 in position, ([\d.]+) dB in gain, ([\d.]+)° in phase"
    sizes = re.search(written, button["spoken"]).groups()
    assert dict(followed.tolerances) == dict(zip(ERRORS, map(float, sizes), strict=True))
    assert 0.9 * target < degrees("Uncalibrated NC", followed) <= target
    target = 0.999 * degrees("NC CRB", own)
    rows = rows_of(export(shown(page, target={"deg": target}), page, "target_csv"))
    found = {row["setting"]: row["by the bound alone"] for row in rows if row["bound"] == "NC CRB"}
    assert degrees("NC CRB", own.changed(snr=float(found["snr"]))) == pytest.approx(target, 1e-4)
    assert degrees("NC CRB", own.changed(snapshots=int(found["snapshots"]))) <= target


def test_no_calibration_helps_below_the_threshold_or_with_too_few_sensors(see):
    own = REAL["explorer"].explorer.pair
    for changes, reason in (
        ({"snr": -3}, "not even a perfect"),
        ({"sensors": 2}, "the prediction"),
    ):
        state = shown("explorer", own.changed(**changes), view="target", target={"deg": 2})
        text = words(see(state, "explorer")["target"])
        assert f"TolerancesNo answer: {reason}" in text
        assert "∞" not in text


def test_a_position_tolerance_keeps_its_length(act, open_file):
    def kept(state):
        return state.editor.design.direction_scenario().tolerances.position

    in_mm = act(REAL["editor"], "set_unit", value="mm")
    assert in_mm.editor.design.tolerances.position == pytest.approx(0.01 * 299.792458 / 2.4 / 2)
    kept_array = act(act(in_mm, "keep_array", name="A"), "set_unit", value="m")
    states = [
        in_mm,
        kept_array,
        act(kept_array, "edit_array", index=0),
        act(REAL["explorer"], "edit_pair"),
    ]
    states.append(open_file(in_mm, "x (cm),y (cm)\n0,0\n5,0\n0,5\n", {"medium": "radio"}))
    states.append(act(in_mm, "generate", name="ula", settings={"count": "4", "spacing": "60"}))
    assert [*map(kept, states)] == pytest.approx([0.01] * 6)
    for name, (_, job) in PRESETS.items():
        assert act(in_mm, "open_preset", value=name).editor.design == job.design
    for page, path in (("explorer", ""), ("editor", "editor")):
        loaded = nccrb.load(f"http://localhost/{path}#{to_link(REAL[page])}")
        expected = degrees("CRB", source(REAL[page], page))
        assert np.degrees(nccrb.crb(loaded).rmse) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("page", "axis"),
    [("explorer", axis) for axis in PAIR_PARAMETERS]
    + [("editor", axis) for axis in REAL["editor"].editor.axes],
)
def test_every_axis_with_a_family_and_a_pin(export, run_snippet, page, axis):
    own, varied = source(REAL[page], page), "snapshots" if axis == "snr" else "snr"
    pinned = own.changed(tolerances={"gain_db": 1})
    state = shown(page, axis=axis, family={"parameter": varied, "values": [7]}, pinned=pinned)
    rows = [r for r in rows_of(export(state, page, "curves_csv")) if r["CRB RMSE (deg)"]]
    traces, column = lines_of(run_snippet(state, page)), next(iter(rows[0]))
    for is_pin, base in ((False, own.changed(**{varied: 7})), (True, pinned)):
        block = [row for row in rows if row["curve"].startswith("pinned") == is_pin]
        index = 2 * len(block) // 3
        x = float(block[index][column])
        there = base.changed(**{axis: x}) if page == "explorer" else moved_to(base, axis, x)
        for name in [*BOUNDS][: 2 if is_pin else 4]:
            expected = pytest.approx(degrees(name, there), rel=1e-6)
            assert float(block[index][f"{name} RMSE (deg)"]) == expected
            (trace,) = (
                t for n, t in traces.items() if n.startswith("Pinned " * is_pin + f"{name},")
            )
            assert trace.y[index] == expected


def test_compared_arrays_and_pins_keep_their_own_patterns(act, export):
    patterned, plain = ring(elements=OUTWARDS), ring().editor.design
    state = act(patterned, "keep_array", name="Patches").with_editor(design=plain, unit="rad")
    rows = rows_of(export(state, "editor", "comparison_csv"))
    assert [float(row["CRB RMSE"]) for row in rows if row["source"] == "all"] == pytest.approx(
        [degrees("CRB", patterned.editor.design), degrees("CRB", plain)]
    )
    sideways = act(
        ring(elements={"shape": "cardioid", "aim": "x"}, find="both"), "pin", page="editor"
    )
    sideways = sideways.with_editor(axis="snr")
    tables = [
        rows_of(export(each, "editor", "curves_csv"))
        for each in (sideways, act(sideways, "set_convention", value="radar_y"))
    ]
    first, second = (next(r for r in t if r["curve"].startswith("pinned")) for t in tables)
    assert float(first["CRB RMSE (deg)"]) == pytest.approx(float(second["CRB RMSE (deg)"]))


@pytest.mark.parametrize("aim", ["outwards", "each"])
def test_a_sensors_cost_of_failing_is_what_deleting_it_does(act, see, aim):
    state = act(shown("editor", layer="nc_crb", backdrop="around"), "set_aim", value=aim)
    view, own = see(state, "editor"), state.editor.design
    after = [act(state, "remove_sensors", indices=[i]).editor.design for i in range(8)]
    expected = [100 * (degrees("NC CRB", each) / degrees("NC CRB", own) - 1) for each in after]
    assert [*map(value, view["layer"]["losses"])] == pytest.approx(expected, rel=0.05)


def test_the_accuracy_map_follows():
    editor = shown("editor", backdrop="around").editor
    found = maps.probe_maps(Sky.of(editor), 0, (Kind.CRB,))[Kind.CRB]
    there = editor.design.changed(directions=[[found.axes[0][99].item(), 0], [75, 0]])
    assert found.values[99] == pytest.approx(
        np.degrees(nccrb.crb(by_hand(there)).variances[0, 0] ** 0.5)
    )


@pytest.mark.parametrize("page", REAL)
def test_simulated_points_meet_the_predicted_floor(finish, export, page):
    own = source(REAL[page], page).changed(snr=50, tolerances={"gain_db": 0.1, "phase_deg": 0.5})
    settings = {"estimators": ["ml", "nc_ml"], "trials": 150, "symbols": "bpsk"}
    state = at_two_points(shown(page, own, simulation=settings), page)
    reply = finish(state, page, "simulate")
    table = reply["view"]["table"]["props"]["table"]
    for row, name in zip(table["rows"], ("Uncalibrated", "Uncalibrated NC"), strict=True):
        assert [value(row[1]), value(row[2])] == pytest.approx([degrees(name, own)] * 2, rel=0.15)
    assert table["head"][2] == "To first order"
    assert "Uncalibrated error of the drawn symbols" in named(reply["view"]["points"]["light"])
    jobs = {"simulate": {"state": dumped(state), "memory": reply["memory"]}}
    assert "uncalibrated error (deg)" in export(state, page, "simulation_csv", jobs=jobs)


def test_facings_follow_each_edit(act):
    outwards = normals(REAL["editor"])
    assert_allclose(outwards[:, :2], REAL["editor"].editor.design.points / 1.2, atol=1e-12)
    each = act(REAL["editor"], "set_aim", value="each")
    fewer = act(each, "remove_sensors", indices=[1, 5])
    assert_allclose(normals(fewer), np.delete(outwards, [1, 5], axis=0))
    assert_allclose(
        normals(act(each, "rotate", axis=2, value=45)), np.roll(outwards, -1, 0), 0, 1e-9
    )
    assert_allclose(normals(act(each, "set_dimensions", value=3)), outwards)
    assert act(REAL["editor"], "rotate", axis=2, value=30).editor.design.elements.aim == "outwards"
    other = act(each, "generate", name="ula", settings={"count": "2", "spacing": "1"})
    assert_allclose(normals(other), [[-1, 0, 0], [1, 0, 0]])
    assert_allclose(normals(act(each, "set_facing", row=0, column=0, value=90))[0], [0, 1, 0])
    tilted = {"shape": "cosine", "aim": "each", "facing": [[0.6, 0.8, 0], [0, 1, 0], [0, 1, 0]]}
    line = aimed([[0], [1], [5]], [[80, 0]], elements=tilted)
    assert_allclose(normals(act(line, "mirror_sensors", indices=[0]))[3], [-0.6, 0.8, 0])
    panel = aimed([[0, 0], [1, 0], [0, 1]], [[0, 40]], elements={"shape": "cosine"})
    assert_allclose(normals(act(panel, "rotate", axis=0, value=90)), [[0, -1, 0]] * 3, atol=1e-12)


def test_a_cosine_costs_its_amplitude_and_hides_what_is_behind(see):
    def line(azimuth, **elements):
        state = aimed([[0, y] for y in range(6)], [[azimuth, 0]], "radar_x", find="azimuth")
        return see(
            state.with_editor(design=state.editor.design.changed(elements=elements)), "editor"
        )

    patch = {"shape": "cosine", "exponent": 2, "aim": "x"}
    plain, patched, behind = line(60), line(60, **patch), line(150, **patch)
    assert value(patched["crb.value"][0]) == pytest.approx(4 * value(plain["crb.value"][0]), 1e-3)
    assert "∞" in behind["crb.value"]
    assert "no sensor sees" in behind["crb.detail"].lower()
    assert patched["facing"] == [[1, 0, 0]] * 6


def test_the_beam_and_its_lobes_follow_the_pattern(see):
    state = ring([[20, 0]], elements=OUTWARDS)
    found, points = beam_of(Sky.of(state.editor), 0), state.editor.design.points @ [1, 1j]
    along = (points * np.exp(-1j * np.radians([*found.axes[0], 20]))[:, None]).real
    steering = (1 + along / 1.2) / 2 * np.exp(1j * np.pi * along)
    steering /= np.linalg.norm(steering, axis=1, keepdims=True)
    assert_allclose(found.values, abs(steering[:-1] @ steering[-1].conj()) ** 2, atol=1e-4)
    wide = (3 * state.editor.design.points).tolist()
    warnings = [
        cautions(see(aimed(wide, [[0, 0]], find="azimuth", elements=each), "editor"), "lobes")
        for each in ({}, {"shape": "cosine", "aim": "outwards"})
    ]
    assert warnings[0]
    assert warnings[0] != warnings[1]


def test_music_is_simulated_and_its_spectrum_peaks_at_the_sources(see, finish):
    settings = {"estimators": ["music", "nc_music"], "trials": 30}
    state = pair(snr=40, separation=0.4).with_explorer(view="simulate", simulation=settings)
    state = at_two_points(state, "explorer")
    rows = finish(state, "explorer", "simulate")["view"]["table"]["props"]["table"]["rows"]
    assert [row[0] for row in rows] == ["MUSIC", "NC MUSIC"]
    assert all(value(row[1]) < 2 * value(row[2]) for row in rows)
    curves = named(see(state, "explorer")["spectrum"])
    assert set(curves.pop("True directions")["x"]) == {-0.2, 0.2, None}
    for curve in curves.values():
        x, y = np.array([curve["x"], curve["y"]])
        peaks = [x[side][y[side].argmax()] for side in (x < 0, x > 0)]
        assert peaks == pytest.approx([-0.2, 0.2], abs=0.005)
    for backdrop in ("music", "nc_music"):
        one = aimed(OPENING.editor.design.points, [[30, 40]], "normal", snr=30)
        view = see(one.with_editor(backdrop=backdrop, simulation=settings), "editor")
        heat = view["directions"]["data"][0]
        row, column = np.unravel_index(np.nanargmax(z := unpacked(heat["z"])), z.shape)
        place = heat["x"][column] + 1j * heat["y"][row]
        assert place == pytest.approx(40 * np.exp(1j * np.radians(30)), abs=1.5)


def test_drift_reaches_the_simulation_and_outdates_a_run(finish):
    settings = OPENING.explorer.simulation.changed(estimators=["nc_ml"], trials=20)
    start = at_two_points(OPENING, "explorer")
    before = finish(start.with_explorer(simulation=settings), "explorer", "simulate")
    state = start.with_explorer(simulation=settings.changed(drift=60))
    after = finish(state, "explorer", "simulate", before["memory"])
    scenario = nccrb.load(f"http://localhost/#{to_link(state)}")
    expected = nccrb.simulate(scenario, ["nc_ml"], 20, phase_drift_deg=60)["nc_ml"].rmse
    first, second = (r["view"]["points"]["light"]["data"][-1]["y"][0] for r in (before, after))
    assert second == pytest.approx(expected, rel=1e-4)
    assert second > 3 * first
