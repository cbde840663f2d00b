"""Where the pages say that a bound stops holding, and the numbers that could mislead."""

import json
import re
from functools import partial

import numpy as np
import pytest
from hypothesis import given

from nccrb_core import Tolerances, crb, nc_crb, predicted_error, simulate
from nccrb_core.state import edits
from nccrb_core.state.document import OPENING
from nccrb_core.studies.two_sources import Case
from tests.server.browsing import assumed, dumped, named, rows_of, widgets
from tests.server.documents import aimed, at_two_points, design, on_a_line, on_page, pair, preset
from tests.server.printing import figure_of
from tests.server.strategies import damaged_json, examples

MARKS = ("NC threshold", "Threshold")

PAIR, DESIGN = OPENING.explorer.pair, OPENING.editor.design
LINE = aimed([[0, y] for y in range(8)], [[-10, 0], [6, 0]], find="azimuth").editor.design
# The library's prediction for each, and the factor from its rad to the page's unit.
SCENARIOS = {
    ("explorer", "rad"): (Case.of(PAIR).scenario(), 1),
    ("explorer", "deg"): (Case.of(PAIR).direction_scenario(Tolerances()), 180 / np.pi),
    ("editor", "rad"): (DESIGN.scenario(), 1),
    ("editor", "deg"): (LINE.direction_scenario(), 180 / np.pi),
}
KINDS = {"crb": False, "nc_crb": True}


@pytest.fixture
def see(see):
    return partial(see, threshold=True)


def at_snr(page, snr, **changes):
    own = (
        {"pair": PAIR.changed(snr=snr)}
        if page == "explorer"
        else {"design": (DESIGN if changes.get("unit") == "rad" else LINE).changed(snr=snr)}
    )
    return on_page(page, **own, **changes)


def decibels(text):
    return [float(each) for each in re.findall(r"(-?[\d.]+)\sdB", text.replace("−", "-"))]


def excess(scenario, noncircular, snr, symbols="gaussian"):
    """The library's predicted RMSE over the bound."""
    there = scenario.replace(noise_power=10 ** (-snr / 10))
    bound = (nc_crb if noncircular else crb)(there).rmse
    return predicted_error(there, noncircular, symbols) / bound


def crosses(scenario, noncircular, snr):
    return excess(scenario, noncircular, snr - 0.4) > 2 > excess(scenario, noncircular, snr + 0.4)


@pytest.mark.parametrize(("page", "unit"), SCENARIOS)
def test_only_a_tile_below_its_threshold_says_so_and_what_to_expect(see, page, unit):
    (scenario, factor), low = SCENARIOS[page, unit], see(at_snr(page, -12, unit=unit), page)
    for kind, noncircular in KINDS.items():
        (threshold,) = decibels(low[f"{kind}.caution"])
        assert crosses(scenario, noncircular, threshold)
        below, above = (see(at_snr(page, threshold + by, unit=unit), page) for by in (-2, 0.2))
        assert above[f"{kind}.caution"] == ""
        shown = float(re.search(r"expect\s([\d.]+)", below[f"{kind}.caution"])[1])
        there = scenario.replace(noise_power=10 ** (0.2 - threshold / 10))
        expected = predicted_error(there, noncircular)
        if (page, unit) == ("explorer", "deg"):
            # This page searches μ, and the library azimuth, so their false peaks differ.
            name = "nc_ml" if noncircular else "ml"
            expected = simulate(there, [name], 10_000)[name].rmse
        assert shown == pytest.approx(factor * expected, rel=0.15)


def test_the_tiles_follow_the_kind_of_symbols(see):
    states = (at_snr("explorer", 4, simulation={"symbols": each}) for each in ("bpsk", "gaussian"))
    assert [bool(see(each, "explorer")["nc_crb.caution"]) for each in states] == [True, False]


def test_tolerances_that_lift_a_lobe_put_the_bound_out_of_reach(see):
    phasors = 1.87 * np.exp(2j * np.pi * np.arange(6) / 6)
    state = aimed(np.c_[phasors.real, phasors.imag], [[40, 0]], find="azimuth")
    own = state.editor.design.changed(tolerances={"phase_deg": 10})
    view = see(state.with_editor(design=own), "editor")
    truth = np.degrees(simulate(own.direction_scenario(), ["ml"], 500)["ml"].rmse)
    assert view["crb.caution"].startswith("Out of reach")
    assert truth < float(view["predicted.value"].rstrip("°")) < 1.4 * truth


@pytest.mark.parametrize(("page", "unit"), SCENARIOS)
def test_plots_pictures_and_tables_against_snr_mark_it(see, export, page, unit):
    state = at_snr(page, 10, axis="snr", unit=unit)
    view = see(state, page)
    chart, _ = figure_of(state, page, curves={f"kind {name}": True for name in MARKS})
    picture = {"data": [vars(trace) for trace in chart.traces]}
    rows = [r for r in rows_of(export(state, page, "curves_csv")) if r["curve"] in MARKS]
    assert view["knees"]["keys"] == view["rmse"]["layout"]["meta"]["keys"]
    levels = [float(row["snr (dB)"]) for row in rows]
    for noncircular, level in zip((True, False), levels, strict=True):
        assert crosses(SCENARIOS[page, unit][0], noncircular, level)
    for figure in (view["knees"]["traces"], picture):
        marks = [each for each in figure["data"] if each.get("name") in MARKS]
        assert [each["x"][0] for each in marks] == pytest.approx(levels, abs=1e-4)
        for mark, name in zip(marks, ("NC CRB", "CRB"), strict=True):
            bound = named(view["rmse"])[name]
            level = np.exp(np.interp(mark["x"][0], bound["x"], np.log(bound["y"])))
            assert mark["y"][0] == pytest.approx(2 * level, rel=0.1)


FAMILY = pair(sensors=64, separation=0.5).with_explorer(
    axis="snr", family={"parameter": "sensors", "values": [4.0, 8.0, 16.0]}
)


def test_each_curve_of_a_family_has_its_own_threshold(see):
    view = see(FAMILY, "explorer")
    marks, bounds = named(view["knees"]["traces"]), named(view["rmse"])
    assert not any("64" in name for name in marks)
    assert "No threshold is known for M = 4, as" in view["knees"]["notes"][0]
    for sensors in (8, 16):
        scenario = Case.of(FAMILY.explorer.pair, sensors=sensors).scenario()
        assert excess(
            scenario, True, marks[f"NC threshold, M = {sensors}"]["x"][0]
        ) == pytest.approx(2, 0.02)
    curves = [each for each in view["knees"]["traces"]["data"] if each["mode"] == "lines"]
    assert len(curves) == 4
    for curve in curves:
        name = (
            re.sub(r", thr.*", "", curve["meta"]["name"])
            .replace("predicted", "CRB")
            .replace("Predicted", "CRB")
        )
        bound = np.exp(np.interp(curve["x"], bounds[name]["x"], np.log(bounds[name]["y"])))
        assert (np.array(curve["y"]) > 0.999 * bound).all()


def test_each_curve_of_a_family_has_its_own_simulated_points(finish, export):
    settings = {"estimators": ["nc_unitary_esprit"], "trials": 30}
    state = FAMILY.with_explorer(
        simulation=settings, framing={"axes": {"snr": {"low": 10, "high": 26}}}
    )
    reply = finish(state, "explorer", "simulate")
    drawn = [each for each in reply["view"]["points"]["light"]["data"] if "meta" in each]
    assert [each["showlegend"] for each in drawn] == [True, False, False]
    for sensors, points in zip((4, 8, 16), drawn, strict=True):
        scenario = Case.of(state.explorer.pair, sensors=sensors, snr=points["x"][2]).scenario()
        expected = simulate(scenario, settings["estimators"], 30).popitem()[1].rmse
        assert points["meta"]["name"] == f"NC Unitary ESPRIT, M = {sensors}"
        assert points["y"][2] == pytest.approx(expected, rel=1e-5)
    jobs = {"simulate": {"state": dumped(state), "memory": reply["memory"]}}
    rows = rows_of(export(state, "explorer", "simulation_csv", jobs=jobs))
    assert {row["curve"] for row in rows} == {"", "M = 4", "M = 8", "M = 16"}


@pytest.mark.parametrize(
    ("page", "state", "reason"),
    [
        ("explorer", pair(sensors=4), "four sensors or fewer"),
        ("editor", on_a_line([[0], [1], [2]], [[0.3]]), "four sensors or fewer"),
    ],
)
def test_where_there_is_none_every_axis_gives_the_reason_and_the_offer(see, page, state, reason):
    view = see(state.with_page(page, axis="snr"), page)
    assert view["knees"]["traces"]["data"] == []
    assert view["crb.caution"] == view["nc_crb.caution"] == ""
    for (note,) in (view["knees"]["notes"], view["knees"]["elsewhere"]):
        assert reason in note
        assert "Simulate" in note
    assert "It is not known whether the bound can be reached" in assumed(view, "threshold")


def test_an_infinite_bound_has_no_threshold_to_simulate(see):
    assert see(design(positions=[[0, 0]]), "editor")["knees"]["elsewhere"] == []


@pytest.mark.parametrize("page", ["explorer", "editor"])
def test_a_memo_saves_work_and_a_stale_or_damaged_one_does_no_harm(ask, see, at_rest, page):
    memo, state = see(at_snr(page, 5, axis="snr"), page)["memo"], at_snr(page, -15, axis="snr")
    fresh, quick = see(state, page), ask(state, page=page, memo=memo, dragging=True)["view"]
    assert "threshold" not in quick["pending"]
    assert (quick["knees"], quick["crb.caution"]) == (fresh["knees"], fresh["crb.caution"])
    other = at_snr(page, -15, axis="snr", unit="deg" if page == "explorer" else "rad")
    assert at_rest(other, "part", page=page, name="threshold", memo=memo)["view"].items() <= (
        see(other, page).items()
    )

    @examples(25)
    @given(damaged_json(memo))
    def damaged(content):
        view = ask(state, page=page, memo=content, dragging=True)["view"]
        assert "threshold" in view["pending"] or view["knees"] == fresh["knees"]

    damaged()


def test_compared_designs_show_what_a_sparse_aperture_costs(see, act, export):
    lines = {"Full": range(6), "Sparse": [0, 1, 4, 10, 12, 17], "Short": range(4)}
    state, expected = on_a_line([[0], [1]], [[0.3]]).with_editor(view="compare"), []
    for name, positions in lines.items():
        own = edits.with_array(state.editor.design, np.array(positions, float)[:, None])
        state = act(state.with_editor(design=own), "keep_array", name=name)
        expected.append(own.direction_scenario())
    table = widgets(see(state, "editor")["compared"], "Table")[0]["table"]
    rows = {row[0]: dict(zip(table["head"], row, strict=True)) for row in table["rows"]}
    (full,), (sparse,), short = (decibels(rows["Threshold"][name]) for name in lines)
    assert (full < sparse, short) == (True, [])
    assert excess(expected[1], False, sparse) == pytest.approx(2, rel=0.05)
    predicted = np.degrees(predicted_error(expected[1]))
    assert float(rows["Maximum likelihood"]["Sparse"].rstrip("°")) == pytest.approx(predicted, 0.05)
    saved = {r["design"]: r for r in rows_of(export(state, "editor", "comparison_csv"))}
    assert float(saved["Sparse"]["CRB threshold (dB)"]) == pytest.approx(sparse, abs=0.05)
    assert float(saved["Sparse"]["Predicted RMSE"]) == pytest.approx(predicted, rel=1e-3)
    assert saved["Short"]["CRB threshold (dB)"] == ""


def test_simulated_degrees_show_wrong_peaks(finish):
    state = aimed([[x] for x in range(8)], [[0, 80]], "normal", snr=0, snapshots=10)
    state = state.with_editor(simulation={"estimators": ["ml"], "trials": 400, "symbols": "bpsk"})
    table = finish(at_two_points(state, "editor"), "editor", "simulate")["view"]["table"]["props"][
        "table"
    ]
    rng, grid = np.random.default_rng(3), np.linspace(-90, 90, 721)
    steering = np.exp(1j * np.pi * np.outer(np.sin(np.radians([*grid, 80])), range(8)))
    data = steering[-1, :, None] + rng.normal(size=(1000, 8, 10, 2)) @ [1, 1j] / 2**0.5
    estimates = grid[np.linalg.norm(steering[:-1].conj() @ data, axis=2).argmax(axis=1)]
    expected = np.sqrt(np.mean((estimates - 80) ** 2))
    assert float(re.match(r"[\d.]+", table["rows"][0][1])[0]) == pytest.approx(expected, rel=0.2)


def test_the_table_gives_the_longer_side_of_the_bar_or_too_few_trials(finish, export):
    said = []
    for snr, trials in ((20, 100), (2, 60), (20, 10)):
        settings = {"estimators": ["nc_ml"], "trials": trials}
        state = at_two_points(pair(snr=snr).with_explorer(simulation=settings), "explorer")
        reply = finish(state, "explorer", "simulate")
        jobs = {"simulate": {"state": dumped(state), "memory": reply["memory"]}}
        row = rows_of(export(state, "explorer", "simulation_csv", jobs=jobs))[0]
        low, rmse, high = (float(row[f"{n} (rad)"]) for n in ("95 % low", "RMSE", "95 % high"))
        cell = reply["view"]["table"]["props"]["table"]["rows"][0][1]
        said.append("too few" in cell)
        library = simulate(Case.of(PAIR, snr=snr).scenario(), ["nc_ml"], trials)["nc_ml"]
        assert said[-1] == library.too_few == (row["too few trials"] == "yes")
        if not said[-1]:
            reach = 100 * max(high / rmse - 1, 1 - low / rmse)
            assert float(cell.split()[-2]) == pytest.approx(reach, rel=0.05)
    assert said == [False, True, True]


def test_the_resolution_limit_of_an_echo_agrees_with_the_caution(see, export):
    echo = {"correlation": 1, "phase": 0}
    rows = rows_of(export(pair(**echo), "explorer", "target_csv"))
    limit = float(next(row for row in rows if row["setting"] == "resolution")["by the bound alone"])
    for share in (0.98, 1.02):
        cautions = see(pair(**echo, separation=share * limit), "explorer")["cautions"]
        assert ("cannot be told apart" in cautions) == (share < 1)


def test_a_source_of_next_to_no_power_is_not_called_coherent(see):
    assert "coherent" not in json.dumps(see(design(powers=[100, -100, 0]), "editor")["table"])


def test_beside_a_line_a_panel_is_predicted_and_simulated_in_the_angle_that_both_find(see, finish):
    radar = preset("radar")
    quiet = radar.editor.design.changed(snr=40)
    settings = {"estimators": ["nc_ml"], "trials": 100, "symbols": "bpsk"}
    radar = radar.with_editor(design=quiet, simulation=settings)
    radar = at_two_points(radar, "editor")
    (table,) = widgets(see(radar, "editor")["compared"], "Table")
    rows = {row[0]: row[1] for row in table["table"]["rows"]}
    bound, expected = (
        float(rows[name].split(" / ")[1].rstrip("°"))
        for name in ("All, in azimuth", "Maximum likelihood")
    )
    assert expected == pytest.approx(bound, rel=0.06)
    table = finish(radar, "editor", "simulate")["view"]["table"]["props"]["table"]
    assert "in azimuth" in table["label"]
    _, rmse, drawn, _ = table["rows"][0]
    assert [float(rmse.split()[0].rstrip(",")), float(drawn)] == pytest.approx(
        [bound] * 2, rel=0.15
    )
