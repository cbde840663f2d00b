import csv
import json

import numpy as np
import pytest

from nccrb_core import simulate, stochastic_crb, stochastic_nc_crb
from nccrb_core.state.document import OPENING
from nccrb_core.state.plots import SimulationSettings
from nccrb_core.studies import experiments
from nccrb_core.studies.two_sources import Case
from tests.server.browsing import dumped, named
from tests.server.documents import at_two_points, design, on_page


def test_a_run_in_steps_equals_the_api_and_can_be_extended(finish, export):
    settings, memory = SimulationSettings(symbols="bpsk", seed=5), {}
    for trials in (10, 11, 20, 50):
        state = OPENING.with_explorer(simulation=settings.changed(trials=trials))
        reply = finish(state, "explorer", "simulate", memory)
        memory = reply["memory"]
    expected = simulate(
        Case.of(state.explorer.pair).scenario(), ["nc_esprit"], 50, symbols="bpsk", seed=5
    )
    points = named(reply["view"]["points"]["light"])["NC Standard ESPRIT"]
    assert len(points["x"]) == 10
    assert points["y"][0] == pytest.approx(expected["nc_esprit"].rmse, rel=1e-6)
    jobs = {"simulate": {"state": dumped(state), "memory": memory}}
    rows = csv.reader(export(state, "explorer", "simulation_csv", jobs=jobs).splitlines())
    saved = next(row[2:7] for row in rows if row[:2] == ["0.1", "NC Standard ESPRIT"])
    assert list(map(float, saved)) == pytest.approx(
        [
            50,
            expected["nc_esprit"].outliers,
            expected["nc_esprit"].rmse,
            *expected["nc_esprit"].interval,
        ]
    )
    # BPSK blocks that lose rank are too rare for 50 trials, so the point has no bar.
    assert expected["nc_esprit"].too_few
    assert (points["error_y"]["array"][0], "too few" in points["text"][0]) == (None, True)


def test_a_run_that_has_passed_a_lower_count_of_trials_is_judged(finish):
    def asking(trials):
        return OPENING.with_explorer(simulation=SimulationSettings(trials=trials))

    whole = finish(asking(50), "explorer", "simulate")
    stopped = whole["memory"] | {"points": [p | {"too_few": {}} for p in whole["memory"]["points"]]}
    assert finish(asking(20), "explorer", "simulate", stopped)["memory"] == whole["memory"]


def test_a_bar_is_the_interval(finish):
    state = at_two_points(OPENING.with_explorer(simulation={"trials": 100}), "explorer")
    points = named(finish(state, "explorer", "simulate")["view"]["points"]["light"])
    expected = simulate(Case.of(state.explorer.pair).scenario(), ["nc_esprit"], 100)["nc_esprit"]
    middle, bars = (points["NC Standard ESPRIT"][key] for key in ("y", "error_y"))
    ends = middle[0] - bars["arrayminus"][0], middle[0] + bars["array"][0]
    assert ends == pytest.approx(expected.interval)


def test_likelihood_reaches_its_bound_in_degrees_off_the_grid(finish):
    positions = OPENING.editor.design.points + 0.2 * np.eye(12, 2)
    settings = SimulationSettings(estimators=("esprit", "nc_ml"), trials=200)
    state = design(positions=positions.tolist(), snr=30).with_editor(simulation=settings)
    state = at_two_points(state, "editor")
    table = finish(state, "editor", "simulate")["view"]["table"]["props"]["table"]
    ((_, rmse, bound, outliers),) = table["rows"]
    assert float(rmse.split()[0]) == pytest.approx(float(bound), rel=0.1)
    assert outliers == "0 %"
    assert "Standard ESPRIT. Does not apply" in table["notes"][0]
    assert "off the grid" in table["notes"][0]


def test_work_that_is_too_large_is_left_out_with_its_reason(finish):
    state = OPENING.with_explorer(
        pair=OPENING.explorer.pair.changed(sensors=128, snapshots=100_000)
    )
    view = finish(state, "explorer", "simulate")["view"]
    assert view["points"] == {"light": {"data": []}, "dark": {"data": []}}
    assert "too long" in json.dumps(view["table"])


@pytest.mark.parametrize("page", ["explorer", "editor"])
def test_both_pages_overlay_the_stochastic_bounds(see, page):
    state = on_page(page, stochastic=True, axis="snr", unit="rad")
    scenario = (
        state.editor.design.scenario()
        if page == "editor"
        else Case.of(state.explorer.pair).scenario()
    )
    traces, noisy = named(see(state, page)["rmse"]), scenario.replace(noise_power=100)
    for name, bound in (
        ("Stochastic CRB", stochastic_crb),
        ("Stochastic NC CRB", stochastic_nc_crb),
    ):
        assert traces[name]["y"][0] == pytest.approx(bound(noisy).rmse, rel=1e-6)


def test_a_bound_that_was_not_computed_does_not_pass_for_infinite():
    result = experiments.PointTally(trials=4, sums={"ml": (4, 0, 1, 1, None)}).result("ml")
    assert result.rmse == 0.5
    assert np.isnan(result.bound)
