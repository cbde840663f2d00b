"""The paper's claims as seeded properties, and its closed forms against the exact bounds."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from nccrb_core import Scenario, closed_forms, crb, nc_crb, nc_gain
from tests.oracles import random_scenario, ula


@pytest.fixture(params=range(8))
def rng(request):
    return np.random.default_rng(request.param)


def assert_no_gain(scenario):
    assert_allclose(nc_crb(scenario).matrix, crb(scenario).matrix, rtol=1e-6, atol=1e-12)


def test_the_nc_crb_is_never_larger(rng):
    scenario = random_scenario(rng)
    assert np.linalg.eigvalsh(crb(scenario).matrix - nc_crb(scenario).matrix).min() > -1e-12
    assert nc_gain(scenario) > 1


def test_no_gain_for_one_source(rng):
    assert_no_gain(random_scenario(rng, sources=1))


def test_no_gain_for_coherent_sources(rng):
    amplitudes = rng.normal(size=3)
    assert_no_gain(random_scenario(rng, 9).replace(covariance=np.outer(amplitudes, amplitudes)))


def test_no_gain_for_equal_phases_on_a_symmetric_array(rng):
    half = rng.normal(size=(4, 2))
    phases = rng.normal() + np.pi * rng.integers(-1, 2, 3)
    assert_no_gain(random_scenario(rng).replace(positions=np.vstack([half, -half]), phases=phases))


def test_groups_a_quarter_turn_apart_decouple(rng):
    mu = rng.uniform(-2, 2, (5, 1))

    def variances(mu, phases):
        return nc_crb(Scenario(ula(7), mu, phases, np.eye(len(mu)), 10, 0.1)).variances

    together = variances(mu, [0, np.pi, 0, np.pi / 2, np.pi / 2])
    apart = np.vstack([variances(mu[:3], np.zeros(3)), variances(mu[3:], np.zeros(2))])
    assert_allclose(together, apart, rtol=1e-6)


@pytest.mark.parametrize("sensors", [2, 3, 5])
def test_the_largest_numbers_of_sources(rng, sensors):
    for d in range(1, 2 * sensors + 1):
        mu, phases = rng.uniform(-3, 3, (d, 1)), rng.uniform(0, 3, d)
        scenario = Scenario(ula(sensors), mu, phases, np.eye(d), 20, 0.1)
        assert np.isfinite(crb(scenario).rmse) == (d <= sensors - 1)
        assert np.isfinite(nc_crb(scenario).rmse) == (d <= 2 * (sensors - 1))


@pytest.mark.parametrize("bound", [crb, nc_crb])
def test_sensor_order_and_phase_reference_do_not_matter(rng, bound):
    scenario, shift = random_scenario(rng), rng.normal(size=2) * 50
    moved = scenario.replace(
        positions=rng.permutation(scenario.positions) + shift,
        phases=scenario.phases - scenario.mu @ shift,
    )
    assert_allclose(bound(moved).variances, bound(scenario).variances, rtol=1e-8)


def test_one_source_forms():
    for grids in ([[-3, -1, 1, 3], [-2.5, 0, 2.5]], [range(4), range(3)]):
        positions = np.stack(np.meshgrid(*grids), axis=-1).reshape(-1, 2)
        exact = nc_crb(Scenario(positions, [[0.3, 1]], [0.2], [[2]], 10, 0.5)).variances[0]
        assert_allclose(closed_forms.single_source(grids, 40), exact)
    assert_allclose(closed_forms.single_source_uniform([4, 3], 40), exact)


@pytest.mark.parametrize("rho", [0, -0.8, 1])
@pytest.mark.parametrize(("phase", "reference"), [(0, 0), (1, 0), (-1, 3.5), (0, 3.5)])
def test_close_pair_forms(rho, phase, reference):
    step, cross, snr = 1e-3, rho * np.sqrt(0.75), [150, 50]
    scenario = Scenario(
        ula(8, reference), [[0], [step]], [0, phase], [[1.5, cross], [cross, 0.5]], 10, 0.1
    )
    pair = (8, step, phase + reference * step, rho)
    assert_allclose(closed_forms.close_pair_crb(*pair, snr), crb(scenario).trace, rtol=1e-4)
    assert_allclose(closed_forms.close_pair_nc_crb(*pair, snr), nc_crb(scenario).trace, rtol=1e-4)
    assert_allclose(closed_forms.close_pair_gain(*pair), nc_gain(scenario), rtol=1e-4)


def test_the_limit_of_vanishing_separation():
    scenario = Scenario(ula(8), [[0], [1e-9]], [0, 1], [[1, 0.5], [0.5, 1]], 10, 0.1)
    assert_allclose(closed_forms.coincident_nc_crb(8, 1, 0.5, [100, 100]), nc_crb(scenario).trace)
    assert closed_forms.coincident_nc_crb(8, 0, 0.5, [100, 100]) == np.inf
