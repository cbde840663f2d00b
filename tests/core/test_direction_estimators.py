import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from nccrb_core import InputError, crb, simulate
from nccrb_core.estimation.monte_carlo import draw
from nccrb_core.estimation.registry import ESTIMATORS
from nccrb_core.geometry.generators import grid_of
from nccrb_core.geometry.sphere import unit_vectors
from nccrb_core.model.directions import DirectionScenario
from nccrb_core.model.far_field import ESTIMATED_ANGLES


def block(*sides):
    return grid_of([np.arange(side) - (side - 1) / 2 for side in sides])


def scene(positions, directions, estimate="both", noise=1e-3, **further):
    d = len(directions)
    return DirectionScenario(
        positions, directions, np.arange(d), np.eye(d), 20, noise, estimate, **further
    )


AROUND = 2 * np.pi * np.arange(5) / 5
RING = 0.5777 * np.column_stack([np.cos(AROUND), np.sin(AROUND), 0 * AROUND])
TETRAHEDRON = 0.35 * np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]])
PANEL, TILT = block(1, 4, 3), Rotation.from_rotvec([0.3, -0.5, 0.2]).as_matrix()
SUBCARRIERS = {"grids": [np.arange(8.0)], "mu": [[3.14], [-1]]}
GRIDS = {
    "panel, one source behind it": scene(PANEL, [[20, 10], [-150, -30]]),
    "tilted panel": scene(PANEL @ TILT, [[20, 10], [-30, 25]]),
    "tilted panel, azimuths": scene(PANEL @ TILT, [[20, 10], [-30, 25]], "azimuth"),
    "block": scene(0.9 * block(3, 2, 2) @ TILT, [[180, 10], [60, -70]]),
    "line, azimuths": scene(block(1, 6, 1), [[170, 0], [40, 30], [-50, -30]], "azimuth"),
    "tilted line": scene(block(6, 1, 1) @ TILT, [[30, 40], [170, 50]], "elevation"),
    "mast": scene(block(1, 1, 6), [[0, 40], [100, -10]], "elevation"),
    "over the zenith": scene(block(3, 3, 1), [[30, 90]], "elevation"),
    "subcarriers": scene(block(1, 3, 3), [[20, 10], [25, -5]], **SUBCARRIERS),
}
OTHERS = {
    "ring": scene(RING, [[180, 0]], "azimuth"),
    "ring, elevations that differ": scene(2 * RING, [[40, 0], [100, 50]], "azimuth"),
    "tetrahedron": scene(TETRAHEDRON, [[30, 10]]),
    "tetrahedron, from below": scene(TETRAHEDRON, [[30, -60], [-100, 0]]),
    "close targets": scene(PANEL, [[-1, 0], [1, 0]], noise=1e-5),
}


@pytest.mark.parametrize("name", GRIDS | OTHERS)
def test_likelihood_reaches_its_bound(name):
    for result in simulate((GRIDS | OTHERS)[name], ["ml", "nc_ml"], 200).values():
        assert result.rmse == pytest.approx(result.bound, rel=0.15)
        assert result.outliers == 0


@pytest.mark.parametrize("name", GRIDS)
def test_every_estimator_is_exact_without_noise(name):
    scenario = GRIDS[name].replace(noise_power=1e-24)
    (batch,) = draw(scenario, range(3), "gaussian", 0)
    for estimator in ESTIMATORS:
        ESTIMATORS[estimator].check(scenario)
        errors, outlying = batch.errors(estimator)
        assert errors.shape == (3, scenario.sources, scenario.modes)
        assert np.abs(errors).max() < 1e-7, estimator
        assert not outlying.any()


@pytest.mark.parametrize("name", GRIDS)
def test_esprit_stays_near_the_bound(name):
    for result in simulate(GRIDS[name], ["esprit", "nc_unitary_esprit"], 200).values():
        assert 0.9 < result.rmse / result.bound < 2.5


@pytest.mark.parametrize("estimate", ["both", "azimuth", "elevation"])
def test_truth_plus_error_is_the_estimated_direction(estimate):
    scenario = scene(TETRAHEDRON, [[179, 80]], estimate, noise=3)
    (batch,) = draw(scenario, range(40), "gaussian", 0)
    directions = np.tile(scenario.directions_deg, (40, 1, 1))
    directions[..., ESTIMATED_ANGLES[scenario.estimate]] += np.degrees(batch.errors("ml")[0])
    found = ESTIMATORS["ml"].estimate(batch.data, scenario, batch.grid, 0)
    assert_allclose(np.pi * unit_vectors(directions), found[..., :3], atol=1e-9)


def test_a_grating_lobe_is_no_mirror():
    result = simulate(scene(block(1, 8, 1), [[80, 0]], "azimuth", noise=4), ["ml"], 200)["ml"]
    assert np.degrees(result.rmse) > 30
    assert result.outlier_share > 0.05


@pytest.mark.parametrize(
    ("scenario", "name", "words"),
    [
        (OTHERS["ring"], "esprit", "not shift-invariant"),
        (OTHERS["tetrahedron, from below"], "esprit", "resolve at most 1"),
        (scene(block(6, 1, 1) @ TILT, [[20, 10]]), "ml", "one angle, not two"),
        (scene(block(1, 1, 6), [[20, 10]], "azimuth"), "esprit", "does not change with the az"),
        (scene(RING, [[0, 0], [20, 90]], "azimuth"), "ml", "azimuth of source 2"),
        (scene(PANEL, [[0, 0]], grids=[[1.0]], mu=[[0]]), "ml", "only one sample"),
        (scene(1e4 * TETRAHEDRON, [[0, 0]]), "ml", "too far apart"),
        (scene(PANEL, [[0, 0]], noise=[1, 2]), "ml", "no batch axes"),
    ],
)
def test_an_estimator_that_does_not_apply_says_why(scenario, name, words):
    with pytest.raises(InputError, match=words):
        simulate(scenario, [name], 1)


def test_the_error_of_direction_weights_the_azimuth_and_leaves_further_modes_out():
    grid = [[x, y, 0] for x in range(4) for y in range(4)]
    one = DirectionScenario(grid, [[30, 60]], [0], [[1]], 20, 0.01, grids=[range(3)], mu=[[0.5]])
    run = simulate(one, ["ml"], 400, symbols="bpsk", error="direction")["ml"]
    azimuth, elevation, _ = crb(one).variances[0]
    assert run.bound == pytest.approx(np.sqrt(azimuth / 4 + elevation), rel=1e-9)
    assert run.rmse == pytest.approx(run.bound, rel=0.1)
    assert not run.too_few
