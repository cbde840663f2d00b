"""Near sources, a floor, a band and patterns from files in every view of the editor."""

import re

import numpy as np
import pytest
from numpy.testing import assert_allclose

import nccrb_core as nccrb
from callbacks.exports import EXPORTS
from nccrb_core.state.document import OPENING, to_link
from nccrb_core.state.editor import ComparedArray
from tests.server.browsing import lines_of, named, rows_of, unpacked, widgets, words
from tests.server.documents import at_two_points, dipoles, edited, preset

JOBS = {"dipoles": dipoles()} | {name: preset(name) for name in ("speaker", "near", "locator")}
each_job = pytest.mark.parametrize("name", JOBS)


def loaded(state):
    return nccrb.load(f"#{to_link(state)}")


def total(scenario):
    """In degrees, with an azimuth counted as its arc, and without the distance."""
    variances = nccrb.crb(scenario).variances
    if scenario.estimate != "both":
        return np.degrees(variances[:, 0].sum() ** 0.5)
    arcs = np.cos(np.radians(scenario.directions_deg[:, 1:] * [1, 0])) ** 2
    return np.degrees((variances[:, :2] * arcs).sum() ** 0.5)


def numbers(text):
    return [float(each) for each in re.findall(r"\d+\.?\d*", text)]


def test_none_of_it_shows_until_it_is_asked_for(see):
    view = see(OPENING, "editor")
    assert not view["ignoring"]
    assert not view.keys() & {"places", "ranging", "floor", "band_error"}
    assert "distance" not in OPENING.editor.axes


@each_job
def test_the_curve_is_the_librarys_bound(see, name):
    state = JOBS[name].with_editor(view="curves", axis="snr")
    curve, scenario = named(see(state, "editor")["rmse"])["CRB"], loaded(state)
    for index in (0, -1):
        noise = 10 ** (-curve["x"][index] / 10)
        assert curve["y"][index] == pytest.approx(total(scenario.replace(noise_power=noise)), 1e-4)


@each_job
@pytest.mark.parametrize("backdrop", ["beam", "crb", "around", "music"])
def test_the_backdrops_and_the_worth_of_each_sensor(see, name, backdrop):
    layer = "crb" if backdrop == "beam" else "none"
    view = see(JOBS[name].with_editor(backdrop=backdrop, layer=layer), "editor")
    assert view["directions"]["data"]
    if backdrop == "beam":
        assert len(view["layer"]["losses"]) == len(JOBS[name].editor.design.positions)


@each_job
def test_a_compared_array_gets_the_same_sources(export, act, name):
    state = JOBS[name]
    fewer = act(state, "remove_sensors", indices=[0])
    rivals = [ComparedArray.of("Fewer", fewer.editor.design)]
    rows = rows_of(export(state.with_editor(rivals=rivals), "editor", "comparison_csv"))
    shown = [float(row["CRB RMSE"]) for row in rows if row["source"] == "all"]
    assert shown == pytest.approx([total(loaded(own)) for own in (fewer, state)], rel=1e-5)


@each_job
def test_simulated_estimators_meet_the_bound(finish, name):
    state = edited(JOBS[name], tolerances={}, snr=20)
    settings = {"estimators": ["ml", "music"], "trials": 60}
    state = at_two_points(state.with_editor(view="simulate", simulation=settings), "editor")
    table = finish(state, "editor", "simulate")["view"]["table"]["props"]["table"]
    found = [numbers(row[1])[0] for row in table["rows"]]
    assert found[0] == pytest.approx(total(loaded(state)), rel=0.25)
    assert found[1] < 3 * found[0]


@each_job
def test_every_export_and_picture(export, preview, run_snippet, name):
    state = JOBS[name]
    for kind in set(EXPORTS) - {"simulation_csv", "optimiser_csv", "comparison_csv", "report"}:
        assert export(state, "editor", kind)
    own = {"near": ["places", "ranging"], "locator": ["floor", "floor_line"]}
    for plot in (own | {"speaker": ["band_error", "band_lobe"]}).get(name, ["rmse"]):
        assert "</svg>" in preview(state, "editor", plot)["svg"]
    assert run_snippet(state, "editor", as_saved=True).axes
    curves = state.with_editor(view="curves", axis="snr")
    line = lines_of(run_snippet(curves, "editor"))["CRB"]
    scenario = loaded(state).replace(noise_power=10 ** (-line.x[0] / 10))
    assert line.y[0] == pytest.approx(total(scenario), rel=1e-4)


@pytest.mark.parametrize("name", ["speaker", "near"])
def test_with_no_threshold_a_target_gets_the_bounds_answer(see, act, name):
    target = float(f"{total(loaded(JOBS[name])) / 3:.2g}")
    state = JOBS[name].with_editor(view="target", target={"deg": target})
    view, notes = map(see(state, "editor").get, ("target", "target_notes"))
    assert "the bound alone asks for" in words(view)
    assert "No threshold is known, as the prediction needs" in notes
    buttons = [each for each in widgets(view, "ActionButton") if each["name"] == "apply_answer"]
    assert len(buttons) >= 2
    for button in buttons:
        assert "Bound alone" in button["spoken"]
        assert total(loaded(act(state, button["name"], **button["args"]))) <= target


def test_the_ellipse_and_the_plot_against_distance(see):
    view, scenario = see(JOBS["near"], "editor"), loaded(JOBS["near"])
    assert "distance 4.67" in view["crb.detail"].replace("\xa0", " ")
    outline = named(view["places"])["CRB"]
    points = np.array([outline["x"], outline["y"]], float).T
    radii = np.linalg.norm(points[np.isfinite(points[:, 0])], axis=1)
    factor = numbers(view["places"]["layout"]["meta"]["hint"])[0]
    assert (radii.mean(), np.ptp(radii) / 2 / factor) == pytest.approx((674.5, 4.672), rel=0.01)
    curve, half = named(view["ranging"])["CRB"], JOBS["near"].editor.design.half_wavelength
    for distance, shown in list(zip(curve["x"], curve["y"], strict=True))[::20]:
        variance = nccrb.crb(scenario.replace(ranges=[distance / half])).variances[0, 1]
        assert shown == pytest.approx(distance * variance**0.5, rel=1e-4)
    limit = numbers(view["ranging"]["layout"]["meta"]["hint"])[1]
    variance = nccrb.crb(scenario.replace(ranges=[limit / half])).variances[0, 1]
    assert variance**0.5 == pytest.approx(0.1, rel=0.01)


@pytest.mark.parametrize(("name", "left_out"), [("near", "ranges"), ("dipoles", "pattern")])
def test_the_estimator_that_ignores_it_gets_what_the_page_says(see, recwarn, name, left_out):
    state, rng = JOBS[name], np.random.default_rng(0)
    true, errors = loaded(state), []
    like = true.replace(**{left_out: None})
    for _ in range(60):
        noise = rng.normal(size=(true.sensors, 50, 2)) @ [1, 1j] * (0.1 / 2) ** 0.5
        x = true.steering_matrix() @ rng.choice([-1, 1], (1, 50)) + noise
        errors.append(nccrb.estimate_directions(x, like, 1) - true.directions_deg)
    arcs = np.cos(np.radians(true.directions_deg[:, 1:] * [1, 0])) ** (true.estimate == "both")
    simulated = np.sqrt(((errors * arcs) ** 2).sum() / 60)
    assert numbers(see(state, "editor")["ignoring"])[0] == pytest.approx(simulated, rel=0.15)


@pytest.mark.parametrize("mount", ["ceiling", "wall", "upright"])
def test_the_floors_error_is_that_of_the_place(see, act, mount):
    state = edited(JOBS["locator"], elements={}, floor={"mount": mount, "height": 3})
    for axis, value in enumerate([1.5, 4]):
        state = act(state, "set_place", row=0, axis=axis, value=value)
    scenario = loaded(state)
    normal, down = {"ceiling": (2, 1), "wall": (1, -1), "upright": (2, -1)}[mount]

    def place(angles):
        (ca, ce), (sa, se) = np.cos(angles), np.sin(angles)
        u = np.array([ce * ca, ce * sa, se])
        return np.delete(3 * down * u / u[normal], normal)

    angles = np.radians(scenario.directions_deg[0])
    assert_allclose(place(angles), [1.5, 4])
    steps = np.array([place(angles + step) - place(angles - step) for step in 1e-6 * np.eye(2)])
    expected = np.trace(steps.T @ nccrb.crb(scenario).matrix @ steps) ** 0.5 / 2e-6
    view = see(state, "editor")
    text = view["crb.value"][1]
    assert numbers(text)[0] / (1000 if "mm" in text else 1) == pytest.approx(expected, rel=5e-3)
    line = named(view["floor_line"])["CRB"]
    along = np.interp(np.hypot(1.5, 4), line["x"], np.array(line["y"], float))
    assert along == pytest.approx(expected, rel=0.02)
    heat = view["floor"]["data"][0]
    row, column = (
        np.abs(np.array(heat["y"]) - 4).argmin(),
        np.abs(np.array(heat["x"]) - 1.5).argmin(),
    )
    assert 10 ** unpacked(heat["z"])[row, column] == pytest.approx(expected, rel=0.1)


def test_sources_keep_their_places_when_the_floor_changes(act):
    def places(state):
        own = state.editor.design
        return own.floor.places(own.naming.vectors(own.rows[:, :2]))

    assert_allclose(
        places(act(JOBS["locator"], "set_floor", name="height", value=2)), [[4, 0]], 0, 1e-8
    )
    assert_allclose(places(act(JOBS["locator"], "set_floor", name="mount", value="wall")), [[4, 3]])


def test_the_simpler_estimator_claims_nothing_in_strong_noise_or_of_tolerances(see):
    noisy = see(edited(JOBS["dipoles"], snr=-10), "editor")
    assert "gets" not in noisy["ignoring"]
    assert noisy["ignoring_curves"]["traces"]["data"][0]["y"][0] is None
    built = see(edited(JOBS["dipoles"], tolerances={"phase_deg": 5}), "editor")
    assert "without tolerances" in built["ignoring"]


def spread_line(offsets, **changes):
    """Eight sensors a wavelength apart but for the offsets, with a source at a known distance."""
    half = JOBS["near"].editor.design.half_wavelength
    positions = [[half * (2 * m + offset)] for m, offset in enumerate(offsets)]
    near = {"distances": [2000 * half], "find_distance": False}
    return edited(JOBS["near"], positions=positions, **near, **changes)


def test_the_simpler_estimator_has_no_number_beside_a_grating_lobe(see):
    assert "cannot be worked out" in see(spread_line([0] * 8, snr=40), "editor")["ignoring"]


@pytest.mark.parametrize(("snr", "has_outliers"), [(-3, True), (20, False)])
def test_the_simpler_estimator_ends_where_outliers_begin(see, snr, has_outliers):
    state = spread_line([0, 0.1, -0.1, 0, 0.1, 0, -0.1, 0], snr=snr)
    run = nccrb.simulate(loaded(state).replace(ranges=None), ["ml"], 500)["ml"]
    assert (run.rmse > 2 * run.bound) == has_outliers
    assert ("gets" not in see(state, "editor")["ignoring"]) == has_outliers


def test_a_csv_keeps_the_exponent_of_the_speed(export):
    assert "2.99792x10^8 m/s" in export(JOBS["locator"], "editor", "results_csv")


def test_estimators_that_apply_take_the_place_of_esprit(act):
    assert "ml" in act(preset("blank"), "set_band", value=True).editor.simulation.estimators


def test_lengths_keep_their_size_in_another_unit(act):
    for name in ("near", "locator"):
        for unit in ("cm", "half_wavelength"):
            before, after = JOBS[name].editor.design, act(JOBS[name], "set_unit", value=unit)
            lengths = [
                (own.floor.height if own.floor else own.distances[0]) / own.half_wavelength
                for own in (before, after.editor.design)
            ]
            assert lengths[0] == pytest.approx(lengths[1])


def test_the_duration_gives_the_snapshots(act):
    state = act(JOBS["speaker"], "set_band_setting", name="duration", value=2)
    assert state.editor.design.snapshots == 200  # the bins are 100 Hz apart
    assert act(state, "set_band_setting", name="bins", value=63).editor.design.snapshots == 100
    assert "0.01 to" in act(state, "set_band_setting", name="duration", value=1e-3)


@pytest.mark.parametrize(
    ("duration", "name", "away", "back", "words_then"),
    [(0.02, "bins", 256, 32, "less than one"), (500, "high", 3e5, 3400, "too many")],
)
def test_a_duration_that_did_not_fit_comes_back(see, act, duration, name, away, back, words_then):
    first = act(JOBS["speaker"], "set_band_setting", name="duration", value=duration)
    between = act(first, "set_band_setting", name=name, value=away)
    assert words_then in words(see(between, "editor")["duration"])
    assert act(between, "set_band_setting", name=name, value=back) == first


def test_the_snapshots_that_were_set_last_give_the_duration(act):
    state = edited(JOBS["speaker"], snapshots=400)
    assert act(state, "set_band_setting", name="bins", value=63).editor.design.snapshots == 200


def test_each_frequency_has_the_narrow_bands_error_and_lobe(see):
    view, wide = see(JOBS["speaker"], "editor"), loaded(JOBS["speaker"])

    def at(kilohertz):
        return wide.replace(band=None, positions=wide.positions * kilohertz / 3)

    error, lobe = named(view["band_error"])["CRB of one bin"], named(view["band_lobe"])
    assert_allclose(error["y"][::20], [total(at(each)) for each in error["x"][::20]], rtol=1e-4)
    kilohertz, level = (lobe["Lobe of one bin"][axis][-8] for axis in "xy")
    assert level == pytest.approx(
        max(nccrb.beam(at(kilohertz), i).sidelobe_db for i in (0, 1)), abs=0.1
    )


@each_job
def test_the_optimiser_improves_the_design(optimise, name):
    state = edited(JOBS[name], tolerances={}).with_editor(optimiser={"sidelobe": -2})
    if name == "near":  # the page's region holds no more
        state = edited(state, positions=state.editor.design.positions[:5])
    before, after = loaded(state), loaded(edited(state, **optimise(state)["result"]))
    assert total(after) < 0.8 * total(before)


def test_a_region_that_is_refused_is_mended_as_advised(at_rest, act, optimise):
    state = edited(JOBS["speaker"], frequency=500)  # the region is in its half wavelengths
    refusal = at_rest(state, "job", page="editor", name="optimise", memory={})["refusal"]
    assert "Fit to this array" in refusal
    fitted = act(state, "fit_region").with_editor(view="optimise")
    assert fitted.editor.optimiser.radius * state.editor.design.half_wavelength == pytest.approx(46)
    after = edited(state, **optimise(fitted)["result"])
    assert total(loaded(after)) < total(loaded(state))
