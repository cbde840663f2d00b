from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.distance import pdist

from nccrb_core import InputError, Scenario, crb, nc_crb, optimize_positions
from nccrb_core.geometry.generators import grid_of, outer_grid, separable
from nccrb_core.model.plane_waves import PlaneWaves
from nccrb_core.optimisation.objective import LogTrace
from nccrb_core.optimisation.sidelobes import Sidelobes
from tests.oracles import random_scenario, ula

NINE = Scenario(
    separable(ula(3), ula(3)),
    [[0.2, 0.1], [0.5, 0.3], [-1, 0.8]],
    [0, 0.9, 2],
    0.5 + 0.5 * np.eye(3),
    50,
    0.1,
)


briefly = partial(optimize_positions, effort=0.6)


def numerical_gradient(function, positions):
    steps = 1e-6 * np.eye(positions.size).reshape(-1, *positions.shape)
    return (
        np.reshape(
            [function(positions + h) - function(positions - h) for h in steps], positions.shape
        )
        / 2e-6
    )


@pytest.mark.parametrize("bound", [crb, nc_crb])
def test_the_objectives_gradient_is_that_of_the_real_bound(bound):
    scenario, further = random_scenario(np.random.default_rng(0), modes=3), np.array([[0.0], [1.5]])
    positions = scenario.positions[:, :2]
    objective = LogTrace(
        PlaneWaves(positions, grids=(further[:, 0],)),
        scenario.mu[None],
        scenario.phases[None],
        scenario.covariance,
        bound is nc_crb,
        scenario.circular,
        ~scenario.interferers,
    )
    expected = numerical_gradient(
        lambda p: np.log(bound(scenario.replace(positions=outer_grid(p, further))).trace), positions
    )
    assert_allclose(objective(positions)[1], expected, atol=1e-7)


@pytest.mark.parametrize("modes", [1, 2])
def test_the_penaltys_gradient(modes):
    positions = np.random.default_rng(1).uniform(-3, 3, (6, modes))
    penalty = Sidelobes(PlaneWaves(positions), np.zeros((1, modes)), 0, np.eye(modes), 6).penalty(
        positions, 0.1
    )
    assert penalty(positions)[0] > 0
    assert_allclose(
        penalty(positions)[1], numerical_gradient(lambda p: penalty(p)[0], positions), rtol=1e-5
    )


@pytest.mark.parametrize(("sensors", "radius"), [(5, 3), (12, 2.5)])
def test_one_source_reaches_the_ring(sensors, radius):
    start = np.random.default_rng(0).normal(size=(sensors, 2))
    optimum = briefly(Scenario(start, [[0.3, 0.1]], [0], [[2]], 10, 0.1), radius)
    assert optimum.rmse**2 == pytest.approx(2 * 0.1 / (10 * 2 * sensors * radius**2), rel=1e-3)


def test_nine_sensors_and_three_sources():
    positions = optimize_positions(NINE, radius=3, min_spacing=1, seed=0).positions
    assert nc_crb(NINE.replace(positions=positions)).rmse <= 0.01420
    assert np.linalg.norm(positions, axis=1).max() <= 3 + 1e-9
    assert pdist(positions).min() >= 1 - 1e-9


def test_a_rectangle_with_locked_sensors_is_seeded():
    first, again = (
        briefly(NINE, rectangle=[6, 3], locked=[4, 0], bound="crb", seed=3) for _ in range(2)
    )
    assert (first.positions == again.positions).all()
    assert (first.positions[[0, 4]] == NINE.positions[[0, 4]]).all()
    assert (np.abs(first.positions) <= [3 + 1e-9, 1.5 + 1e-9]).all()
    assert pdist(first.positions).min() >= 1 - 1e-9
    assert first.rmse < crb(NINE).rmse / 2


def test_a_line_puts_its_sensors_at_both_ends():
    optimum = briefly(Scenario(ula(4), [[0.3]], [0], [[1]], 10, 0.1), radius=5)
    assert_allclose(np.sort(optimum.positions[:, 0]), [-5, -4, 4, 5], atol=1e-6)


def test_the_sidelobe_limit_holds_on_a_fine_grid():
    positions = briefly(NINE, robust_phases=True, sector=0.5, max_sidelobe_db=-4).positions
    directions = grid_of([np.linspace(-np.pi, np.pi, 301)] * 2)
    for mu in NINE.mu:
        offsets = directions[np.linalg.norm(directions, axis=1) <= np.pi] - mu
        offsets = offsets[np.linalg.norm(offsets, axis=1) > 1.2]
        assert np.abs(np.exp(1j * offsets @ positions.T).mean(axis=1)).max() ** 2 <= 10**-0.4


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"radius": 0.9}, "do not fit"),
        ({"radius": 1.25}, "no array was found that fits"),
        ({"max_sidelobe_db": -40}, "sidelobes that low"),
        ({"locked": range(9)}, "unlocked"),
        ({"locked": [9]}, "indices below 9"),
        ({"radius": -1}, "radius: expected"),
        ({"rectangle": [1, 2, 3]}, "rectangle: expected"),
    ],
)
def test_what_cannot_be_met_gets_a_message(options, words):
    with pytest.raises(InputError, match=words):
        optimize_positions(NINE, effort=0, **options)


def test_an_infinite_bound_gets_its_reason():
    with pytest.raises(InputError, match="coincide"):
        briefly(NINE.replace(mu=np.zeros((3, 2))))
