"""The general bounds against reference values, a brute-force Fisher matrix and Theorem 1."""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import nccrb_core
from nccrb_core import (
    PrecisionError,
    Scenario,
    crb,
    nc_crb,
    stochastic_crb,
    stochastic_nc_crb,
)
from tests.oracles import brute_force, gaussian_fisher, printed_bounds, random_scenario, ula

CASES = json.loads((Path(__file__).parents[1] / "data/bounds.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_reference_values(case):
    scenario = Scenario(*(case[name] for name in Scenario.ARRAYS))
    for name in case["variances"]:
        bound = getattr(nccrb_core, name)(scenario)
        expected = np.array(case["variances"][name], float)
        assert_allclose(bound.variances, expected, rtol=1e-6)
        assert ((bound.reasons != "") == np.isinf(expected)).all()


def awkward_problem(seed):
    """Clusters, dependent symbols, equal phases and lattices, in exactly representable numbers."""
    rng = np.random.default_rng(seed)
    sensors, d, modes = rng.integers(2, 7), rng.integers(1, 5), rng.integers(1, 3)
    positions = rng.uniform(-3, 3, (sensors, modes))
    if rng.random() < 0.5:
        positions = ula(sensors) * np.ones(modes)
        positions[:, 1:] = rng.integers(0, 2, (sensors, modes - 1))
    positions += rng.choice([0, 0, 2.5, 1000])
    mu = rng.choice([0, 1.5]) + rng.uniform(-1, 1, (d, modes)) * 10.0 ** -rng.integers(0, 8)
    phases = rng.uniform(-3, 3, d) * rng.choice([0, 1e-5, 1, 1])
    symbols = rng.choice([-3.0, -2, -1, 1, 2, 3], (d, rng.choice([1, 2, 4])))
    symbols[:, 1:] *= rng.choice([1, 1, 2.0**-16])
    return positions, mu, phases, symbols * 2.0 ** rng.integers(-8, 8, (d, 1))


@pytest.mark.parametrize("seed", range(60))
def test_against_the_whole_fisher_matrix(seed):
    positions, mu, phases, symbols = awkward_problem(seed)
    snapshots = symbols.shape[1]
    scenario = Scenario(positions, mu, phases, symbols @ symbols.T / snapshots, snapshots, 0.5)
    for bound, noncircular in ((crb, False), (nc_crb, True)):
        expected = brute_force(positions, mu, phases, symbols, 0.5, noncircular)
        assert_allclose(bound(scenario).variances, expected, rtol=1e-6)


@pytest.mark.parametrize("modes", [1, 2, 3])
def test_whole_matrix_equals_the_printed_formulas(modes):
    scenario = random_scenario(np.random.default_rng(modes), 9, 3, modes)
    printed = printed_bounds(*(getattr(scenario, name) for name in Scenario.ARRAYS))
    order = np.arange(3 * modes).reshape(modes, 3).T.ravel()
    for bound, expected in zip((crb, nc_crb), printed, strict=True):
        assert_allclose(bound(scenario).matrix, expected[np.ix_(order, order)], rtol=1e-7)


@pytest.mark.parametrize("modes", [1, 2, 3])
def test_stochastic_bounds_equal_the_gaussian_fisher_matrix(modes):
    scenario = random_scenario(np.random.default_rng(modes), 7, 3, modes, noise=1)
    arguments = [getattr(scenario, name) for name in Scenario.ARRAYS]
    for noncircular, bound in enumerate((stochastic_crb, stochastic_nc_crb)):
        assert_allclose(
            bound(scenario).variances, gaussian_fisher(*arguments, noncircular), rtol=1e-6
        )


def line(sensors, mu, phases=None, covariance=None):
    d = len(mu)
    phases = np.arange(d) * 0.7 if phases is None else phases
    covariance = np.eye(d) if covariance is None else covariance
    return Scenario(ula(sensors), np.reshape(mu, (d, 1)), phases, covariance, 10, 0.1)


@pytest.mark.parametrize(
    ("bound", "scenario", "reason"),
    [
        (crb, line(4, range(4)), "4 sensors separate at most 3 arbitrary sources"),
        (nc_crb, line(4, np.arange(7) / 2), "4 sensors separate at most 6 non-circular sources"),
        (nc_crb, line(4, range(4), covariance=np.ones((4, 4))), "at most 3 coherent sources"),
        (nc_crb, line(4, range(4), phases=[0, np.pi, 0, 0]), "at most 3 in-phase sources"),
        (crb, line(10_000, [0.3, 0.3]), "two sources coincide"),
        (nc_crb, line(10_000, [0.3, 0.3]), "two sources coincide"),
        (crb, line(8, [-np.pi, np.pi]), "two sources coincide"),
        (crb, line(1, [0.3]), "one sensor"),
        (crb, line(5, [0, 1], covariance=np.diag([1, 0])), "no power"),
        (nc_crb, line(5, [0, 1], covariance=np.zeros((2, 2))), "no power"),
        (crb, line(3, range(3)).replace(positions=[[0], [0], [1], [1]]), "2 distinct sensors"),
        (nc_crb, Scenario(ula(9000) * [0.8, 0.6], [[0, 1]], [0], [[1]], 1, 1), "lie on a line"),
    ],
)
def test_plain_singularities_need_no_extra_digits(bound, scenario, reason):
    result = bound(scenario, effort=0)
    assert reason in result.reason
    assert result.rmse == np.inf


@pytest.mark.parametrize("noncircular", [False, True])
def test_the_rest_keeps_its_value_beside_coinciding_or_silent_sources(noncircular):
    bound = nc_crb if noncircular else crb
    symbols = np.array([[1.0, 2, -1, 1], [2, -1, 1, 1], [1, 1, 3, -2]])
    for mu, amplitudes in (([0.2, 0.2, 1.0], [1, 1, 1]), ([0.2, 0.5, 1.0], [0, 1, 1])):
        used = symbols * np.c_[amplitudes]
        scenario = line(6, mu, covariance=used @ used.T / 4).replace(snapshots=4)
        expected = brute_force(ula(6), scenario.mu, scenario.phases, used, 0.1, noncircular)
        assert bound(scenario).variances[0] == np.inf
        assert_allclose(bound(scenario).variances[2], expected[2], rtol=1e-6)


def test_too_large_for_the_digits_is_refused():
    with pytest.raises(PrecisionError, match="too ill-conditioned"):
        crb(line(20_000, np.arange(24) * 1e-9))


def test_a_batch_equals_its_points():
    mu = np.array([[[0], [step]] for step in (0, 1e-7, 0.4)])
    covariance = np.array([[[1, rho], [rho, 1]] for rho in (0, 1)])[:, None]
    scenario = Scenario(ula(5), mu, [0, 0], covariance, 10, np.reshape([0.1, 2], (2, 1, 1)))
    for bound in (crb, nc_crb):
        whole = bound(scenario)
        assert whole.variances.shape == (2, 2, 3, 2, 1)
        for index in np.ndindex(2, 2, 3):
            assert_allclose(whole.matrix[index], bound(scenario.at(index)).matrix, rtol=1e-9)


def test_an_empty_batch_gives_empty_results():
    scenario = line(4, [0, 1]).replace(mu=np.zeros((0, 2, 1)))
    assert crb(scenario).rmse.shape == nc_crb(scenario).rmse.shape == (0,)
