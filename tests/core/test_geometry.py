import numpy as np
import pytest
from numpy.testing import assert_allclose

from nccrb_core import DirectionScenario, InputError, crb
from nccrb_core.correlation import correlation_fault, nearest_correlation
from nccrb_core.geometry import angles, symmetry
from nccrb_core.geometry.earth import east_north_up, is_earth_centred
from nccrb_core.state.arrays import GENERATORS
from nccrb_core.state.standard import StandardArray
from nccrb_core.state.typed import write_numbers
from tests.oracles import random_scenario, ula
from tests.server.documents import to_mu


def in_space(points):
    return np.pad(points, ((0, 0), (0, 3 - points.shape[1])))


def standard(name, **settings):
    defaults = {s.parameter.name: write_numbers(s.default) for s in GENERATORS[name].arguments}
    texts = defaults | {key: str(value) for key, value in settings.items()}
    return StandardArray(name=name, settings=texts).points()


@pytest.mark.parametrize(
    ("name", "count", "traits"),
    [
        ("ula", 8, "centro separable shift collinear"),
        ("rectangle", 12, "centro separable shift"),
        ("separable", 12, "separable shift"),
        ("circle", 9, ""),
        ("l", 9, "shift"),
        ("cross", 9, "centro shift"),
        ("hexagon", 19, "centro shift"),
        ("nested", 6, "separable collinear"),
        ("coprime", 7, "separable collinear"),
        ("random", 9, ""),
        ("mimo", 12, "shift"),
    ],
)
def test_generators_and_their_badges_in_any_order(name, count, traits):
    points = np.random.default_rng(0).permutation(standard(name)) * 0.37 + 11
    found = {
        "centro": symmetry.mirror_order(points) is not None,
        "separable": symmetry.is_separable(points),
        "shift": symmetry.shift_invariances(points) is not None,
        "collinear": symmetry.is_collinear(points),
    }
    assert len(points) == count
    assert {trait for trait, holds in found.items() if holds} == set(traits.split())


def test_sparse_lines_and_virtual_arrays():
    assert standard("nested").ravel().tolist() == [0, 1, 2, 3, 7, 11]
    assert standard("coprime").ravel().tolist() == [0, 3, 5, 6, 9, 10, 12]
    assert standard("mimo", transmit="0; 3", receive="0; 1; 2").ravel().tolist() == [*range(6)]


@pytest.mark.parametrize(
    ("name", "settings", "words"),
    [
        ("rectangle", {"columns": 4096, "rows": 4096}, "limit is 4,096"),
        ("coprime", {"p": 4, "q": 6}, "coprime"),
        ("ula", {"count": "many"}, "whole number"),
        ("separable", {"x": "0 0,5 1"}, "decimals with a point"),
    ],
)
def test_bad_settings(name, settings, words):
    with pytest.raises(InputError, match=words):
        standard(name, **settings)


@pytest.mark.parametrize(
    ("sensors", "theta", "noise", "snapshots", "variances"),
    [
        (8, [0, 20], 0.1, 10, [1.21653059e-5, 1.37768967e-5]),
        (8, [10, 10.001], 0.1, 10, [4265.4218, 4265.4481]),
        (12, [10, 20], 1, 1, [5.2235e-4, 5.7371e-4]),
        (5, [45], 0.01, 1, [0.33261783 * (np.pi / 180) ** 2]),
    ],
)
def test_known_angle_variances(sensors, theta, noise, snapshots, variances):
    directions, d = [(0, 90 - each) for each in theta], len(theta)
    signals = np.zeros(d), np.eye(d), snapshots, noise
    found = crb(
        DirectionScenario(in_space(ula(sensors)), directions, *signals, "elevation")
    ).variances
    assert_allclose(found.ravel(), variances, rtol=1e-5 if sensors == 12 else 1e-7)


def test_planar_angles_follow_a_numerical_jacobian():
    scenario = random_scenario(np.random.default_rng(1), sources=1)
    (mu,), matrix = scenario.mu, crb(scenario).matrix
    jacobian = (
        np.array([angles.to_angles(mu + h) - angles.to_angles(mu - h) for h in 1e-6 * np.eye(2)]).T
        / 2e-6
    )
    theta, azimuth = angles.to_angles(mu)
    signals = scenario.phases, scenario.covariance, scenario.snapshots, scenario.noise_power
    found = crb(DirectionScenario(in_space(scenario.positions), [(azimuth, 90 - theta)], *signals))
    expected = np.diag(jacobian @ matrix @ jacobian.T)
    assert_allclose(found.variances[0, ::-1] * np.degrees(1) ** 2, expected, rtol=1e-7)


def test_where_angles_fail():
    typed = np.array([[90.0, 10], [0, 0], [30, 0], [30, 90]])
    assert_allclose(angles.to_angles(to_mu(typed)), typed)
    directions = np.column_stack([typed[:, 1], 90 - typed[:, 0]])[:, None]
    bound = crb(DirectionScenario(in_space(standard("rectangle")), directions, [0], [[1]], 10, 0.1))
    assert np.isinf(bound.variances[:, 0, ::-1]).tolist() == [[1, 0], [0, 1], [0, 0], [0, 0]]
    assert np.isnan(angles.to_angles(np.array([3.0, 3]))[0])


def test_the_nearest_correlation_matrix_is_highams():
    nearest = nearest_correlation(np.array([[1.0, 1, 0], [1, 1, 1], [0, 1, 1]]))
    assert_allclose(nearest[0], [1, 0.7607, 0.1573], atol=1e-4)
    assert correlation_fault(nearest) == ""


def test_a_site_on_the_equator_at_90_degrees_east():
    points = np.array([[-5.0, 6378137, 0], [5, 6378137, 0], [0, 6378137, 7], [0, 6378137, -7]])
    assert is_earth_centred(points)
    assert_allclose(
        east_north_up(points), [[5, 0, 0], [-5, 0, 0], [0, 7, 0], [0, -7, 0]], atol=1e-9
    )
