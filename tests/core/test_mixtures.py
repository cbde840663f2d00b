"""Circular sources beside non-circular ones, and interferers: bounds, optimiser and trials."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose

from nccrb_core import (
    Cardioid,
    Cosine,
    DirectionScenario,
    InputError,
    Scenario,
    Tolerances,
    crb,
    esprit_gain,
    esprit_mse,
    nc_crb,
    nc_gain,
    optimize_positions,
    simulate,
    stochastic_crb,
    stochastic_nc_crb,
    uncalibrated_error,
)
from nccrb_core.bounds import general
from nccrb_core.bounds.kinds import Kind
from nccrb_core.costs import Budget
from nccrb_core.estimation.trials import draw
from nccrb_core.optimisation.goal import Goal
from tests.core.test_custom_pattern import RESULTS
from tests.core.test_direction_optimiser import CLOUD, EXACT
from tests.core.test_optimiser import numerical_gradient
from tests.harness import ROOT
from tests.oracles import brute_force_elements, ula

CASES = json.loads((ROOT / "tests/data/mixtures.json").read_text("utf-8"))
# Source 1 sends real symbols. Sources 2 and 3 send complex ones, and are correlated.
BASIS = np.linalg.qr(np.random.default_rng(0).normal(size=(5, 5)))[0] * 5**0.5
CIRCULAR = (BASIS[1:3] + 1j * BASIS[3:]) / 2**0.5
SYMBOLS = np.vstack([1.2 * BASIS[:1], [[1, 0], [0.6, 0.5]] @ CIRCULAR])
THREE = DirectionScenario(
    CLOUD[:5],
    [[20, 30], [35, 25], [-60, 10]],
    [0.3, 1.1, 2],
    (SYMBOLS @ SYMBOLS.conj().T / 5).real.round(12),
    5,
    0.1,
    "azimuth",
    circular=[False, True, True],
)
PAIR = Scenario(ula(8), [[0], [0.2]], [0, 1], np.eye(2), 20, 0.01)


def scenario_of(case):
    names = ("positions", "directions_deg", "phases", "covariance", "snapshots", "noise_power")
    return DirectionScenario(
        *map(case.get, names),
        case.get("estimate", "both"),
        Cardioid() if "pattern" in case else None,
        case.get("facing"),
        Tolerances(**case.get("tolerances", {})),
        circular=case["circular"],
    )


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_reference_values(case):
    for name, expected in case["variances"].items():
        found = RESULTS[name](scenario_of(case))
        assert_allclose(found.variances, np.array(expected, float), rtol=1e-7)
        assert bool(found.reason) == np.isinf(found.trace)


VARIANTS = {
    "ordinary": THREE,
    "tolerances": THREE.replace(tolerances=Tolerances(0.02, 0.5, 3)),
    "very close": THREE.replace(directions_deg=[[20, 30], [20 + 1e-7, 30], [20 + 3e-7, 30]]),
    "one real dimension left": THREE.replace(positions=CLOUD[:3]),
    "too few sensors": THREE.replace(positions=CLOUD[:2]),
    "one unseen": THREE.replace(pattern=Cosine(1), facing=[1, 1, 0]),
}


@pytest.mark.parametrize("in_doubles", [True, False])
@pytest.mark.parametrize("name", VARIANTS)
def test_the_whole_fisher_matrix(name, in_doubles):
    scenario, trusted = VARIANTS[name], general.TRUSTED_ERROR * in_doubles
    expected = brute_force_elements(scenario, SYMBOLS, noncircular=True, digits=240)
    for kind, truth in zip((Kind.NC_CRB, Kind.NC_UNCALIBRATED), expected, strict=True):
        found = general.affordable_bound(scenario, kind, Budget(30), trusted)
        assert_allclose(found.variances, truth, rtol=1e-6)


def test_a_batch_gives_what_its_points_give():
    phases = np.random.default_rng(0).uniform(0, 6, (60, 3))
    batch = THREE.replace(phases=phases)
    assert_allclose(nc_crb(batch).trace[::9], [nc_crb(batch.at(i)).trace for i in range(0, 60, 9)])


def test_the_gain_comes_from_the_neighbours():
    plain, both = crb(PAIR).variances, nc_crb(PAIR).variances
    mixed = PAIR.replace(circular=[False, True])
    assert_allclose(crb(mixed).variances, plain)
    (first,), (second,) = nc_crb(mixed).variances
    assert first == pytest.approx(plain[0, 0])
    assert both[1, 0] < second < plain[1, 0] / 5


def test_circular_sources_gain_nothing():
    circular = PAIR.replace(covariance=[[1, 0.5], [0.5, 2]], circular=[True, True])
    assert nc_gain(circular) == 1
    assert stochastic_nc_crb(circular).trace == stochastic_crb(circular).trace


def test_what_takes_only_non_circular_sources_says_so():
    mixed = PAIR.replace(circular=[False, True])
    for refused in (stochastic_nc_crb, esprit_gain, lambda each: esprit_mse(each, True)):
        with pytest.raises(InputError, match="every source to be non-circular"):
            refused(mixed)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"circular": [True]}, "circular: expected True or False for each of d = 2"),
        ({"circular": [0, 1]}, "circular: expected"),
        ({"circular": [[True], [True, False]]}, "circular: expected"),
        ({"interferers": "no"}, "interferers: expected"),
        ({"interferers": [True, True]}, "at least one source that is wanted"),
        ({"circular": [False, True], "covariance": [[1, 0.1], [0.1, 1]]}, "no correlation between"),
    ],
)
def test_refusals(changes, words):
    with pytest.raises(InputError, match=words):
        PAIR.replace(**changes)


def test_the_flags_go_with_every_copy():
    scenario = THREE.replace(interferers=[False, False, True], noise_power=[1, 2])
    for copy in (scenario.at(1), scenario.in_mu(), scenario.in_mu().at(0).replace(snapshots=9)):
        assert (copy.circular.tolist(), copy.interferers.sum()) == ([False, True, True], 1)
    assert PAIR.replace(mu=[[0]], phases=[0], covariance=[[1]]).circular.tolist() == [False]


def test_an_interferer_stays_unknown_but_leaves_the_totals():
    marked = THREE.replace(interferers=[False, True, False], tolerances=Tolerances(phase_deg=2))
    for bound in (crb, nc_crb, uncalibrated_error):
        variances = bound(marked.replace(interferers=None)).variances
        assert_allclose(bound(marked).variances, variances)
        assert bound(marked).rmse == pytest.approx(variances[[0, 2]].sum() ** 0.5)
    jammed = PAIR.replace(circular=[False, True], interferers=[False, True])
    assert nc_gain(jammed) == pytest.approx(1)
    silent = PAIR.replace(covariance=np.diag([1, 0]), interferers=[False, True])
    assert np.isfinite(crb(silent).rmse)


@pytest.mark.parametrize("bound", [crb, nc_crb])
def test_the_optimisers_gradient_is_that_of_the_wanted_sources(bound):
    scenario = THREE.replace(interferers=[False, False, True])
    _, gradient = Goal.of(scenario, bound is nc_crb, EXACT).objective(scenario.positions)
    expected = numerical_gradient(
        lambda positions: np.log(bound(scenario.replace(positions=positions)).trace),
        scenario.positions,
    )
    assert_allclose(gradient, expected, atol=1e-5)


def test_the_optimiser_serves_the_wanted_source():
    unequal = PAIR.replace(mu=[[0], [1]], covariance=np.diag([1, 1e-3]))
    marked = unequal.replace(interferers=[False, True])
    ours, theirs = (optimize_positions(each, 7, effort=0.3) for each in (marked, unequal))
    assert ours.rmse == pytest.approx(nc_crb(marked.replace(positions=ours.positions)).rmse)
    assert ours.rmse <= nc_crb(marked.replace(positions=theirs.positions)).rmse * (1 + 1e-6)


@pytest.mark.parametrize(("symbols", "count"), [("bpsk", 4), ("pam", 16)])
def test_a_circular_source_sends_a_square_constellation(symbols, count):
    (batch,) = draw(THREE.replace(snapshots=4000), range(1), symbols, 0)
    real, first, second = sent = batch.sent[0]
    assert (len(np.unique(first.round(9))), real.imag.any()) == (count, False)
    assert_allclose(sent @ sent.conj().T / 4000, THREE.covariance, atol=0.06)
    assert abs(np.mean(first * first)) + abs(np.mean(first * second)) < 0.1


MIXTURES = {
    "a close pair": PAIR.replace(mu=[[0], [0.1]], noise_power=1e-3, circular=[False, True]),
    "a jammer": scenario_of(CASES[1]).replace(snapshots=100, covariance=np.diag([30, 1e6])),
    "three on a line": scenario_of(CASES[3]).replace(noise_power=1e-3),
    "five on four sensors": scenario_of(CASES[4]).replace(noise_power=1e-3),
    "on different circles": THREE.replace(snapshots=50, noise_power=1e-3),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", MIXTURES)
def test_nc_maximum_likelihood_reaches_the_mixtures_bound(name):
    run = simulate(MIXTURES[name], ["nc_ml"], 200, symbols="bpsk")["nc_ml"]
    assert run.rmse == pytest.approx(nc_crb(MIXTURES[name]).rmse, rel=0.17)


def test_with_only_circular_sources_nc_maximum_likelihood_is_the_plain_one():
    runs = simulate(PAIR.replace(circular=[True, True]), ["ml", "nc_ml"], 20)
    assert runs["ml"] == runs["nc_ml"]


@pytest.mark.parametrize("name", ["nc_esprit", "nc_unitary_esprit", "nc_music"])
def test_the_other_nc_estimators_refuse_a_mixture(name):
    with pytest.raises(InputError, match="takes every source to be non-circular"):
        simulate(PAIR.replace(circular=[False, True]), [name], 1)


def test_a_simulation_leaves_an_interferers_error_out():
    marked = PAIR.replace(mu=[[-1], [1]], covariance=np.diag([1, 0.01]), interferers=[False, True])
    for run in simulate(marked.replace(noise_power=1e-4), ["ml", "esprit"], 200).values():
        assert 0.85 < run.rmse / run.bound < 1.6
        assert run.bound == pytest.approx(crb(marked).rmse / 10, rel=0.1)
