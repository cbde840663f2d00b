"""Where the pages say that a bound stops holding, and the numbers that could mislead."""

import json
import re
from functools import partial

import numpy as np
import pytest
from hypothesis import given

from nccrb_core import Tolerances, crb, maximum_likelihood, nc_crb, threshold_snr
from nccrb_core.state import edits
from nccrb_core.state.document import OPENING
from nccrb_core.studies.design_axes import moved_to
from nccrb_core.studies.two_sources import Case
from tests.server.browsing import dumped, named, rows_of, widgets, words
from tests.server.documents import aimed, at_two_points, design, on_a_line, on_page, pair, ring
from tests.server.strategies import damaged_json, examples

PAIR, DESIGN = OPENING.explorer.pair, OPENING.editor.design
SCENARIOS = {
    ("explorer", "rad"): Case.of(PAIR).scenario(),
    ("explorer", "deg"): Case.of(PAIR).direction_scenario(Tolerances()),
    ("editor", "rad"): DESIGN.scenario(),
    ("editor", "deg"): DESIGN.direction_scenario(),
}
KINDS = {"crb": False, "nc_crb": True}


@pytest.fixture
def see(see):
    return partial(see, threshold=True)


def at_snr(page, snr, **changes):
    own = (
        {"pair": PAIR.changed(snr=snr)}
        if page == "explorer"
        else {"design": DESIGN.changed(snr=snr)}
    )
    return on_page(page, **own, **changes)


def decibels(text):
    return [float(each) for each in re.findall(r"(-?[\d.]+)\sdB", text.replace("−", "-"))]


def answers(export, state, page, bound="NC CRB"):
    rows = rows_of(export(state, page, "target_csv"))
    return {row["setting"]: row for row in rows if row["bound"] == bound}


@pytest.mark.parametrize(("page", "unit"), SCENARIOS)
def test_only_a_tile_below_its_threshold_says_so(see, page, unit):
    thresholds = {kind: threshold_snr(SCENARIOS[page, unit], nc) for kind, nc in KINDS.items()}
    for snr in (
        min(thresholds.values()) - 0.2,
        np.mean([*thresholds.values()]),
        max(thresholds.values()) + 0.2,
    ):
        view = see(at_snr(page, float(snr), unit=unit), page)
        for kind, threshold in thresholds.items():
            assert decibels(view[f"{kind}.caution"]) == [round(threshold, 1)] * int(snr < threshold)


@pytest.mark.parametrize(("page", "unit"), SCENARIOS)
def test_plots_pictures_and_tables_against_snr_mark_it(see, at_rest, export, page, unit):
    state = on_page(page, axis="snr", unit=unit)
    view = see(state, page)
    picture = at_rest(state, "picture", page=page, plot="rmse", size="column")["figure"]
    rows = [r for r in rows_of(export(state, page, "curves_csv")) if r["curve"] == "Threshold"]
    assert view["knees"]["keys"] == view["rmse"]["layout"]["meta"]["keys"]
    expected = [threshold_snr(SCENARIOS[page, unit], nc) for nc in (True, False)]
    assert [float(row["snr (dB)"]) for row in rows] == pytest.approx(expected)
    for figure in (view["knees"]["traces"], picture):
        marks = [each for each in figure["data"] if each.get("name") == "Threshold"]
        assert [each["x"][0] for each in marks] == pytest.approx(expected, abs=1e-4)
        for mark, name in zip(marks, ("NC CRB", "CRB"), strict=True):
            bound = named(view["rmse"])[name]
            level = np.exp(np.interp(mark["x"][0], bound["x"], np.log(bound["y"])))
            assert mark["y"][0] == pytest.approx(2 * level, rel=0.03)


@pytest.mark.parametrize(
    ("page", "state", "reason"),
    [
        ("explorer", pair(sensors=4), "four sensors or fewer"),
        ("explorer", pair(correlation=1), "close and coherent"),
        ("editor", on_a_line([[0], [1], [2]], [[0.3]]), "four sensors or fewer"),
    ],
)
def test_where_there_is_none_every_axis_gives_the_reason_and_the_offer(see, page, state, reason):
    view = see(state.with_page(page, view="target"), page)
    assert view["knees"]["traces"]["data"] == []
    assert view["crb.caution"] == view["nc_crb.caution"] == ""
    for (note,) in (view["knees"]["notes"], view["knees"]["elsewhere"]):
        assert reason in note
        assert "Simulate" in note
    assert reason in words(view["target"])
    assert [each["view"] for each in widgets(view["target"], "ViewButton")] == ["simulate"]


def test_an_infinite_bound_has_no_threshold_to_simulate(see):
    assert see(design(positions=[[0, 0]]), "editor")["knees"]["notes"] == []


@pytest.mark.parametrize("page", ["explorer", "editor"])
def test_a_memo_saves_work_and_a_stale_or_damaged_one_does_no_harm(ask, see, at_rest, page):
    memo, state = see(on_page(page, axis="snr"), page)["memo"], at_snr(page, -15, axis="snr")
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


def test_the_snr_for_a_target_is_one_that_likelihood_really_gets_there_with(see):
    state = OPENING.with_explorer(view="target", target={"rad": 0.05})
    line = words(see(state, "explorer")["target"]).splitlines()[1]
    snr, alone = decibels(line)[:2]
    assert "set by the threshold" in line
    assert nc_crb(Case.of(PAIR, snr=alone).scenario()).rmse == pytest.approx(0.05, rel=2e-3)
    assert snr > max(threshold_snr(SCENARIOS["explorer", "rad"], True), alone)
    own, rng = Case.of(PAIR, snr=snr).scenario(), np.random.default_rng(0)
    symbols = np.where([np.ones(20), np.arange(20) >= 5], 1, -1)  # with ρ = 0.5 exactly
    clean = np.exp(1j * (own.positions @ own.mu.T + own.phases)) @ symbols
    data = clean + rng.normal(size=(400, 8, 20, 2)) @ [1, 1j] * np.sqrt(own.noise_power / 2)
    errors = np.sort(maximum_likelihood(data, own.positions, 2, noncircular=True), 1) - own.mu
    assert np.sqrt((errors**2).sum() / 400) == pytest.approx(0.05, rel=0.1)


@pytest.mark.parametrize(("bound", "name", "nc"), [(crb, "CRB", False), (nc_crb, "NC CRB", True)])
def test_every_answer_on_the_first_page_is_above_its_threshold(export, bound, name, nc):
    own = PAIR.changed(snr=-5, separation=0.4)
    state = OPENING.with_explorer(pair=own, target={"rad": 0.3})
    found = answers(export, state, "explorer", name)
    for setting in ("snr", "snapshots", "sensors", "separation"):
        value = float(found[setting]["least value"])
        followed = Case.of(own, **{setting: value}).scenario()
        assert bound(followed).rmse <= 0.3 * (1 + 1e-9)
        assert threshold_snr(followed, nc) <= (value if setting == "snr" else -5)
        raised = value > float(found[setting]["by the bound alone"].lstrip("'"))
        assert raised == ("set by the threshold" in found[setting]["in words"])
    assert any("set by the threshold" in row["in words"] for row in found.values())


def test_an_answer_that_has_no_threshold_says_so(see):
    state = pair(separation=1).with_explorer(view="target", target={"rad": 0.05})
    text = words(see(state, "explorer")["target"])
    assert re.search("Sensors: [234] sensors", text)
    assert re.search("Sensors.*: no threshold is known there", text)


def test_a_scale_that_only_the_bound_allows_is_not_offered(export):
    state = ring(snr=-9, snapshots=20).with_editor(target={"deg": 10})
    row = answers(export, state, "editor")["scale"]
    alone = moved_to(state.editor.design, "scale", float(row["by the bound alone"]))
    assert threshold_snr(alone.direction_scenario(), True) > -9
    assert "threshold" in row["in words"]
    if row["least value"]:
        followed = moved_to(state.editor.design, "scale", float(row["least value"]))
        assert threshold_snr(followed.direction_scenario(), True) <= -9


def test_compared_designs_show_what_a_sparse_aperture_costs(see, act, export):
    lines = {"Full": range(6), "Sparse": [0, 1, 4, 10, 12, 17], "Short": range(4)}
    state, expected = on_a_line([[0], [1]], [[0.3]]).with_editor(view="compare"), []
    for name, positions in lines.items():
        own = edits.with_array(state.editor.design, np.array(positions, float)[:, None])
        state = act(state.with_editor(design=own), "keep_array", name=name)
        scenario = own.direction_scenario()
        expected.append([threshold_snr(scenario, nc) for nc in (False, True) if len(positions) > 4])
    table = widgets(see(state, "editor")["compared"], "Table")[0]["table"]
    row = dict(
        zip(table["head"], next(r for r in table["rows"] if r[0] == "Threshold"), strict=True)
    )
    assert [decibels(row[name]) for name in lines] == [np.round(e, 1).tolist() for e in expected]
    assert expected[1][0] > expected[0][0]
    saved = {r["design"]: r for r in rows_of(export(state, "editor", "comparison_csv"))}
    assert float(saved["Sparse"]["CRB threshold (dB)"]) == pytest.approx(expected[1][0])
    assert saved["Short"]["CRB threshold (dB)"] == ""


@pytest.mark.parametrize("tolerances", [{}, {"phase_deg": 0.1}])
def test_no_answer_has_fewer_snapshots_than_the_symbols_take(export, tolerances):
    loose = {"target": {"rad": 1, "deg": 20}}
    cases = [
        ("explorer", pair(snr=60, correlation=0, tolerances=tolerances).with_explorer(**loose), 2),
        ("explorer", pair(snr=60, correlation=1, tolerances=tolerances).with_explorer(**loose), 1),
        ("editor", ring(snr=60, tolerances=tolerances).with_editor(**loose), 2),
    ]
    for page, state, rank in cases:
        assert float(answers(export, state, page)["snapshots"]["least value"]) == rank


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
    for snr, trials in ((20, 100), (1, 60), (20, 10)):
        settings = {"estimators": ["nc_ml"], "trials": trials, "symbols": "bpsk"}
        state = at_two_points(pair(snr=snr).with_explorer(simulation=settings), "explorer")
        reply = finish(state, "explorer", "simulate")
        jobs = {"simulate": {"state": dumped(state), "memory": reply["memory"]}}
        row = rows_of(export(state, "explorer", "simulation_csv", jobs=jobs))[0]
        low, rmse, high = (float(row[f"{n} (rad)"]) for n in ("95 % low", "RMSE", "95 % high"))
        cell = reply["view"]["table"]["props"]["table"]["rows"][0][1]
        said.append("too few" in cell)
        assert said[-1] == (trials < 20 or high > 2 * low)
        if not said[-1]:
            reach = 100 * max(high / rmse - 1, 1 - low / rmse)
            assert float(cell.split()[-2]) == pytest.approx(reach, rel=0.05)
    assert said == [False, True, True]


def test_the_resolution_limit_of_an_echo_agrees_with_the_caution(see, export):
    echo = {"correlation": 1, "phase": 0}
    limit = float(answers(export, pair(**echo), "explorer")["resolution"]["least value"])
    for share in (0.98, 1.02):
        cautions = see(pair(**echo, separation=share * limit), "explorer")["cautions"]
        assert ("does not resolve" in cautions) == (share < 1)


def test_a_source_of_next_to_no_power_is_not_called_coherent(see):
    assert "coherent" not in json.dumps(see(design(powers=[100, -100, 0]), "editor")["table"])
