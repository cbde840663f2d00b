"""Each test provokes a message, does what it says, and gets a result."""

import json
import math
import re

import numpy as np
import pytest

from nccrb_core import nc_crb, optimize_positions, simulate
from nccrb_core.state import parameters, typed
from nccrb_core.state.arrays import GENERATORS
from nccrb_core.state.document import OPENING, Document
from nccrb_core.state.parameters import Parameter
from tests.oracles import ula
from tests.server.browsing import cautions, dumped, named
from tests.server.documents import at_two_points, design, on_a_line, on_page

PARAMETERS = [each for each in vars(parameters).values() if isinstance(each, Parameter)]
PARAMETERS += parameters.TARGETS.values()
PARAMETERS += [s.parameter for each in GENERATORS.values() for s in each.arguments]


def crowd(sensors, sources):
    rng = np.random.default_rng(0)
    positions, mu = rng.normal(size=(sensors, 2)), rng.uniform(-2, 2, (sources, 2))
    return on_a_line(positions, mu, phases=[0] * sources)


def test_the_limits_that_a_message_names_are_accepted():
    for parameter in PARAMETERS:
        for end in re.search(r"from (\S+) to (\S+)", parameter.expectation).groups():
            value = typed.read_number(end.replace("π", repr(math.pi)), parameter)
            assert parameter.low <= value <= parameter.high


def test_the_least_common_correlation_is_accepted(ask, act):
    for sources in range(3, 33):
        state = crowd(4, sources).with_editor(axis="correlation")
        least = re.search(r"below (\S+)\.$", act(state, "move_along", value=-0.9))[1]
        assert isinstance(act(state, "move_along", value=float(least.replace("−", "-"))), Document)


@pytest.mark.parametrize(
    ("name", "wrong", "words", "right"),
    [
        ("separable", {"x": "0,5 1,5", "y": "0"}, "decimals with a point", {"x": "0.5 1.5"}),
        (
            "mimo",
            {"transmit": "0 0 4 0", "receive": "0 0"},
            "with semicolons",
            {"transmit": "0 0; 4 0"},
        ),
        ("mimo", {"transmit": "0 1 4", "receive": "0 0"}, "as x or", {"transmit": "0; 4"}),
    ],
)
def test_typed_arrays(act, name, wrong, words, right):
    assert words in act(OPENING, "generate", name=name, settings=wrong)
    assert (
        len(act(OPENING, "generate", name=name, settings=wrong | right).editor.design.points) == 2
    )


@pytest.mark.parametrize(
    ("wrong", "words", "right"),
    [
        ("x (mm),y (cm)\n0,0\n1,2", "use one", "x (mm),y (mm)\n0,0\n1,2"),
    ],
)
def test_files(upload, open_file, wrong, words, right):
    assert words in json.dumps(upload(OPENING, wrong)["preview"])
    assert open_file(OPENING, right, {"unit": "m", "medium": "radio"}).editor.design.positions == (
        (0, 0),
        (1, 2),
    )


def test_an_azimuth_typed_at_the_normal_is_kept(act):
    state = OPENING
    for column, value in ((1, 0), (0, 40), (1, 10)):
        state = act(state, "set_source", field="directions", source=0, column=column, value=value)
    assert state.editor.design.directions[0] == (40, 10)


@pytest.mark.parametrize(("noun", "field"), [("sensor", "positions"), ("source", "mu")])
def test_selecting_first(act, noun, field):
    assert f"Select a {noun} first" in act(OPENING, f"remove_{noun}s", indices=[])
    left = getattr(act(OPENING, f"remove_{noun}s", indices=[0]).editor.design, field)
    assert left == getattr(OPENING.editor.design, field)[1:]


def test_two_different_sliders(see):
    state = on_page("explorer", view="map", map={"x": "snr", "y": "snr"})
    assert "two different sliders" in see(state, "explorer")["map"]["message"]
    assert see(state.with_explorer(map={"x": "snr", "y": "phase"}), "explorer")["map"]["data"]


@pytest.mark.parametrize("stochastic", [False, True])
def test_a_sweep_that_is_too_large(at_rest, stochastic):
    def curves(state):
        return at_rest(state, "part", page="editor", name="curves")["view"]["rmse"]

    state = design(
        positions=np.random.default_rng(0).normal(scale=30, size=(4096, 2)).tolist(),
        modes=[{"kind": "time", "grid": [*range(16)]}],
        mu=np.random.default_rng(1).uniform(-2, 2, (32, 3)).tolist(),
        powers=[0] * 32,
        phases=[0] * 32,
    ).with_editor(axis="scale", stochastic=stochastic)
    message = curves(state)["message"]
    assert "plot against SNR" in message
    assert ("without the stochastic bounds" in message) == stochastic
    followed = state.with_editor(axis="snr", stochastic=False)
    assert None not in named(curves(followed))["NC CRB"]["y"]


def test_the_unit_for_a_source_beyond_the_horizon(see):
    state = on_a_line(ula(6), [[0], [3.5]])
    in_degrees, in_mu = (see(state.with_editor(unit=unit), "editor") for unit in ("deg", "rad"))
    assert "so the results are in μ" in cautions(in_degrees)
    assert (in_degrees["table"], cautions(in_mu)) == (table := in_mu["table"], "")
    assert table["notes"] == []
    assert all(row[2].endswith("rad") for row in table["rows"])


def test_estimators(finish):
    def run(*estimators):
        state = on_a_line([[0], [1], [2.3], [4.9]], [[0], [1]])
        state = state.with_editor(simulation={"estimators": estimators, "trials": 10})
        return finish(at_two_points(state, "editor"), "editor", "simulate")

    assert "at least one estimator" in run()["refusal"]
    assert "Try NC maximum likelihood" in json.dumps(run("esprit")["view"]["table"])
    assert len(run("esprit", "nc_ml")["view"]["table"]["props"]["table"]["rows"]) == 1


def test_a_run_comes_before_its_table(at_rest, export):
    request = {"page": "explorer", "name": "simulation_csv"}
    jobs = {"simulate": {"state": dumped(OPENING), "memory": {}}}
    assert "Run the simulation first" in at_rest(OPENING, "export", jobs=jobs, **request)["refusal"]
    reply = at_rest(OPENING, "job", page="explorer", name="simulate", memory={})
    jobs["simulate"]["memory"] = reply["memory"]
    assert "NC Standard ESPRIT" in export(OPENING, jobs=jobs, **request)


def test_python_simulates_what_is_too_large_for_the_page(finish):
    modes = [{"kind": "time", "grid": [*range(17)]}, {"kind": "frequency", "grid": [*range(16)]}]
    state = on_a_line(ula(16), [[0.3, 0.2, 0.1]], modes=modes, snapshots=2)
    assert "use the Python API" in finish(state, "editor", "simulate")["refusal"]
    found = simulate(state.editor.design.scenario(), ["esprit"], 1)["esprit"]
    assert (found.trials, found.outliers) == (1, 0)


def test_python_optimises_what_is_too_large_for_the_page(at_rest):
    state = crowd(64, 32).with_editor(optimiser={"radius": 8})
    reply = at_rest(state, "job", page="editor", name="optimise", memory={})
    assert "use optimize_positions" in reply["refusal"]
    scenario = state.editor.design.scenario()
    assert optimize_positions(scenario, radius=8, effort=0).rmse < nc_crb(scenario).rmse


def test_the_optimiser_runs_without_a_long_mode(at_rest, act):
    def step(state):
        return at_rest(state, "job", page="editor", name="optimise", memory={})

    state = act(
        act(OPENING, "add_mode", kind="other"), "set_uniform_grid", index=0, samples=4096, spacing=1
    )
    assert "remove a further mode" in step(state)["refusal"]
    assert step(act(state, "remove_mode", index=0))["memory"]["key"]
