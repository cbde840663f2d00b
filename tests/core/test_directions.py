"""The bounds with directions as the unknowns, against independent truth."""

import gc
import json
import weakref
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import nccrb_core
from nccrb_core import DirectionScenario, InputError, crb, nc_crb, nc_gain
from nccrb_core.bounds.general import TRUSTED_ERROR, affordable_bound
from nccrb_core.bounds.kinds import Kind
from nccrb_core.costs import Budget
from nccrb_core.geometry.sphere import directions_of, frames, unit_vectors
from tests.oracles import brute_force_directions, slepian_bangs

FILE = Path(__file__).parents[1] / "data/directions.json"
CASES = [case for case in json.loads(FILE.read_text(encoding="utf-8")) if case["group"] == "space"]
TETRAHEDRON = np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]])
RING = np.array([[np.cos(a), np.sin(a), 0] for a in 2 * np.pi * np.arange(5) / 5])
CLOUD = np.random.default_rng(0).uniform(-2, 2, (7, 3))


def grid(*sides):
    return np.argwhere(np.ones(sides)) - (np.array(sides) - 1) / 2


def scene(positions, directions, estimate="both", **more):
    """Uncorrelated sources with phases 0, 1, … at 10 dB and N = 50."""
    d = np.shape(directions)[-2]
    return DirectionScenario(
        positions, directions, np.arange(d), np.eye(d), 50, 0.1, estimate, **more
    )


def degrees(bound):
    return np.degrees(np.sqrt(bound.variances))


def in_doubles(scenario, kind=Kind.CRB):
    budget = Budget(0)
    bound = affordable_bound(scenario, kind, budget)
    assert budget.refusals == 0
    return bound


def rotation(seed):
    return np.linalg.qr(np.random.default_rng(seed).normal(size=(3, 3)))[0]


def turned(scenario, matrix):
    return scenario.replace(
        positions=scenario.positions @ matrix.T,
        directions_deg=directions_of(unit_vectors(scenario.directions_deg) @ matrix.T),
    )


def angular_variance(scenario, kind):
    azimuth, elevation = affordable_bound(scenario, kind, Budget(30)).variances.T
    return azimuth * np.cos(np.radians(scenario.directions_deg[:, 1])) ** 2 + elevation


def assert_like_brute_force(scenario, symbols):
    snapshots = symbols.shape[1]
    scenario = scenario.replace(covariance=symbols @ symbols.T / snapshots, snapshots=snapshots)
    for bound, noncircular in ((crb, False), (nc_crb, True)):
        expected = brute_force_directions(scenario, symbols, noncircular)
        assert_allclose(bound(scenario).variances, expected, rtol=1e-6)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_reference_values(case):
    arguments = {key: case[key] for key in case.keys() - {"name", "group", "variances"}}
    for name, values in case["variances"].items():
        bound = getattr(nccrb_core, name)(DirectionScenario(**arguments))
        expected = np.array(values, float)
        assert_allclose(bound.variances, expected, rtol=1e-6)
        assert ((bound.reasons != "") == np.isinf(expected)).all()


def awkward_problem(seed):
    """Lines, planes and clouds, with clusters, poles, horizons and dependent symbols."""
    rng = np.random.default_rng(seed)
    d = rng.integers(1, 4)
    positions = rng.uniform(-2, 2, (rng.integers(3, 7), 3)) + rng.choice([0, 0, 100])
    positions[:, rng.permutation(3)[: rng.choice([0, 0, 1, 2])]] = 0.5
    directions = rng.uniform(-80, 80, 2) + rng.uniform(-9, 9, (d, 2)) * 10.0 ** -rng.integers(0, 9)
    directions[0, 1] = rng.choice([directions[0, 1]] * 4 + [0, 90, -89.99999, 1e-7])
    further = {"grids": ([0, 1.5],), "mu": rng.uniform(-1, 1, (d, 1))} if seed % 4 == 0 else {}
    scenario = scene(positions, directions, ["both", "azimuth", "elevation"][seed % 3], **further)
    symbols = rng.choice([-3.0, -2, -1, 1, 2, 3], (d, rng.choice([1, 2, 3])))
    return scenario.replace(phases=rng.uniform(-3, 3, d) * rng.choice([0, 1, 1])), symbols


@pytest.mark.parametrize("seed", range(60))
def test_against_the_whole_fisher_matrix(seed):
    assert_like_brute_force(*awkward_problem(seed))


@pytest.mark.parametrize("step", [1e-2, 1e-4, 1e-7, 1e-11])
@pytest.mark.parametrize("symbols", [[[1.0, 2], [2, -1]], [[1.0], [2]]])
def test_close_pairs(step, symbols):
    assert_like_brute_force(scene(CLOUD, [[30, 20], [30 + step, 20 - step]]), np.array(symbols))


@pytest.mark.parametrize("trusted_error", [TRUSTED_ERROR, 0], ids=["double", "extended"])
@pytest.mark.parametrize("kind", [Kind.STOCHASTIC_CRB, Kind.STOCHASTIC_NC_CRB])
def test_stochastic_bounds_against_slepian_bangs(kind, trusted_error):
    scenario = scene(CLOUD, [[30, 20], [55, -10]]).replace(covariance=[[1, 0.4], [0.4, 2]])

    def steering(step):
        az, el = (np.radians(scenario.directions_deg) + step).T
        u = np.array([np.cos(el) * np.cos(az), np.cos(el) * np.sin(az), np.sin(el)])
        return np.exp(1j * (np.pi * CLOUD @ u + scenario.phases))

    slopes = np.stack([steering(h) - steering(-h) for h in 1e-6 * np.eye(2)], axis=-1) / 2e-6
    noncircular = kind is Kind.STOCHASTIC_NC_CRB
    expected = slepian_bangs(steering(0), slopes, scenario.covariance, 50, 0.1, noncircular)
    assert_allclose(
        affordable_bound(scenario, kind, Budget(30), trusted_error).variances, expected, rtol=1e-6
    )


def test_a_direction_finder_all_round_the_horizon():
    ring = RING * 0.2 * 2 * 433e6 / 299_792_458
    scenario = scene(ring, [[[azimuth, 0]] for azimuth in range(0, 360, 7)], "azimuth")
    assert_allclose(degrees(crb(scenario)), 0.6314, atol=5e-5)
    assert_allclose(degrees(crb(scenario.replace(noise_power=10**-2.6))), 0.1, atol=5e-4)


def test_a_tetrahedron_of_microphones():
    scenario = scene(TETRAHEDRON * 0.03 * 2 * 2000 / 343, [[[30, 60]], [[30, 10]], [[30, 0]]])
    expected = [[1.649, 0.824], [0.837, 0.824], [0.824, 0.824]]
    assert_allclose(degrees(crb(scenario))[:, 0], expected, atol=1e-3)


def test_a_radar_panel_and_a_line():
    panel = scene(grid(1, 4, 3), [[-1, 0], [1, 0]])
    line = scene(grid(1, 8, 1), [[-1, 0], [1, 0]], "azimuth")
    assert_allclose(degrees(crb(panel)), [[3.035, 0.2039]] * 2, rtol=3e-4)
    assert_allclose(degrees(nc_crb(panel))[:, 0], 0.1769, atol=5e-5)
    assert_allclose(degrees(crb(line)), 0.810, atol=5e-4)
    assert_allclose(degrees(nc_crb(line)), 0.1055, atol=5e-5)
    assert nc_gain(line) == pytest.approx((0.810 / 0.1055) ** 2, rel=2e-3)


def test_the_delay_of_a_channel_sounder():
    scenario = scene(grid(1, 8, 8), [[20, 10]], grids=(np.arange(64),), mu=[[-0.3]])
    assert (scenario.sensors, scenario.modes) == (4096, 3)
    delay = np.sqrt(in_doubles(scenario).variances[0, 2]) / (2 * np.pi * 120e3)
    assert delay == pytest.approx(35.5e-12, abs=0.05e-12)


@pytest.mark.parametrize("kind", Kind)
def test_a_tilted_grid_is_a_flat_one_with_the_source_turned(kind):
    positions = grid(4, 3, 1)
    positions[:, 2] = 0.1 * positions[:, 0]
    tilted, slant = scene(positions, [[30, 50], [-70, 35]]), np.hypot(1, 0.1)
    back = np.array([[1, 0, 0.1], [0, slant, 0], [-0.1, 0, 1]]) / slant
    flat = turned(tilted, back).replace(positions=grid(4, 3, 1) * [slant, 1, 1])
    assert np.isfinite(angular_variance(tilted, kind)).all()
    assert_allclose(angular_variance(tilted, kind), angular_variance(flat, kind), rtol=1e-9)


@pytest.mark.parametrize("seed", range(25))
def test_rotating_array_and_sources_together_keeps_the_angular_error(seed):
    rng = np.random.default_rng(seed)
    positions = rng.uniform(-3, 3, (rng.integers(6, 12), 3)) * [1, 1, seed % 2]
    scenario = scene(positions, rng.uniform([-400, -89], [400, 89], (rng.integers(1, 4), 2)))
    for kind in Kind:
        expected = angular_variance(scenario, kind)
        assert np.isfinite(expected).all()
        assert_allclose(angular_variance(turned(scenario, rotation(seed)), kind), expected, 1e-6)


@pytest.mark.parametrize(
    ("positions", "direction", "azimuth", "elevation"),
    [
        (RING, [40, 0], "", "in the plane of the sensors, where a small change of elevation"),
        (RING, [40, 0.1 + 0.2 - 0.3], "", "in the plane"),
        (grid(1, 4, 3), [90, 20], "in the plane of the sensors, where a small change of az", ""),
        (grid(8, 1, 1), [20, 10], "not azimuth and elevation apart", "on a line"),
        (grid(8, 1, 1), [20, 0], "", "on a line, and a small change of elevation"),
        (grid(1, 1, 8), [20, 10], "on a line, and a small change of azimuth", ""),
        (grid(8, 1, 1), [180, 0], "end-fire", "end-fire"),
        (TETRAHEDRON, [30, 90], "has no azimuth", ""),
        (RING, [30, -90], "has no azimuth", ""),
        (np.ones((3, 3)), [30, 10], "at one place", "no elevation"),
        (np.ones((1, 3)), [30, 10], "one sensor gives no azimuth", "no elevation"),
    ],
)
def test_a_question_too_wide_keeps_its_finite_parts(positions, direction, azimuth, elevation):
    scenario = scene(positions, [direction])
    for kind in Kind:
        bound = in_doubles(scenario, kind)
        for index, (name, words) in enumerate({"azimuth": azimuth, "elevation": elevation}.items()):
            assert words in bound.reasons[0, index]
            assert np.isinf(bound.variances[0, index]) == bool(words)
            if not words:
                alone = in_doubles(scenario.replace(estimate=name), kind)
                assert_allclose(bound.variances[0, index], alone.variances[0, 0], rtol=1e-9)


def test_further_modes_outlast_the_angles_and_the_reverse():
    scenario = scene(grid(4, 1, 1), [[20, 10]], grids=([0, 1, 2], [5]), mu=[[0.3, 0.1]])
    bound = in_doubles(scenario)
    assert_allclose(bound.variances, [[np.inf, np.inf, 0.1 / (100 * 4 * 2), np.inf]])
    assert "one point" in bound.reasons[0, 3]


@pytest.mark.parametrize("seed", range(20))
def test_flatness_and_horizons_that_hold_only_to_rounding(seed):
    azimuths = np.random.default_rng(seed).uniform(-180, 180, (100, 1))
    horizon = np.stack([azimuths, 0 * azimuths], axis=-1)
    for positions, directions in [
        (grid(4, 3, 1) + 10 * (seed % 3), horizon),
        (grid(64, 64, 1), horizon[:2]),
        (grid(8, 1, 1) + 10 * (seed % 3), horizon + np.array([0, 25])),
    ]:
        oblique = turned(scene(positions, directions), rotation(seed))
        assert np.isinf(in_doubles(oblique).variances).all()
    end_fire = turned(scene(grid(8, 1, 1), [[0, 0]], "azimuth"), rotation(seed))
    assert "end-fire" in in_doubles(end_fire).reason


def test_the_azimuth_beside_the_zenith_needs_no_extra_digits():
    scenario = scene(CLOUD, [[30, 89.99999]]).replace(snapshots=1)
    expected = brute_force_directions(scenario, np.ones((1, 1)), noncircular=False)
    assert_allclose(in_doubles(scenario).variances, expected, rtol=1e-12)


@pytest.mark.parametrize(
    "pair",
    [
        [[30, 10], [390, 10]],
        [[30.1, 10], [390.1, 10]],
        [[0, 90], [77, 90]],
        [[0.1 + 0.2, 5], [0.3, 5]],
        [[180, 0.3], [-180, 0.1 + 0.2]],
    ],
)
@pytest.mark.parametrize("kind", Kind)
def test_sources_within_rounding_coincide(pair, kind):
    bound = in_doubles(scene(CLOUD, pair), kind)
    assert np.isinf(bound.variances).all()
    assert set(bound.reasons[:, 1]) == {"two sources coincide (1 and 2)"}


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("kind", Kind)
def test_mirror_images_coincide_and_rounding_does_not_reach_a_third_source(seed, kind):
    flat = scene(CLOUD * [1, 1, 0], [[30, 20], [30, -20], [100, 50]])
    flat = flat.replace(phases=[0, seed % 2, 2])
    tilted = turned(flat, rotation(seed))
    assert "cannot tell their directions apart" in affordable_bound(tilted, kind, Budget(9)).reason
    expected = angular_variance(flat, kind)
    assert_array_equal(np.isinf(expected), [True, True, False])
    assert_allclose(angular_variance(tilted, kind), expected, rtol=1e-6)


@pytest.mark.parametrize("further", [{}, {"grids": ([0, 1],), "mu": [[[[[0.1], [0.1]]]]] * 2}])
def test_a_batch_equals_its_points(further):
    arrays = np.array([CLOUD, CLOUD * [1, 1, 0], CLOUD * [1, 0, 0]])[:, None]
    directions = [[[30, 20], other] for other in ([70, 0], [30, 20], [30, 20.00001], [0, 90])]
    batch = scene(arrays, directions, **further)
    assert batch.batch_shape[-2:] == (3, 4)
    for kind in Kind:
        whole = affordable_bound(batch, kind, Budget(30))
        for index in np.ndindex(batch.batch_shape):
            point = affordable_bound(batch.at(index), kind, Budget(30))
            assert_allclose(whole.variances[index], point.variances, rtol=1e-7)
            assert_array_equal(whole.reasons[index], point.reasons)


@pytest.mark.parametrize("kind", Kind)
def test_a_sweep_with_too_many_sources_has_the_reasons_of_its_points(kind):
    batch = scene(RING[:2], [[[0, 0], [50, 0], [last, 0]] for last in (0, 20, 50, 70)], "azimuth")
    whole = affordable_bound(batch, kind, Budget(30))
    assert np.isinf(whole.variances[1]).all()
    assert "coincide (2 and 3)" in whole.reasons[2, 2, 0]
    for index in range(4):
        point = affordable_bound(batch.at(index), kind, Budget(30))
        assert_array_equal(whole.reasons[index], point.reasons)


def test_in_mu_has_the_same_data():
    scenario = scene([[1, 2, 3], [4, 5, 6]], [[90, 30]], grids=([0, 1], [7, 8]), mu=[[0.1, 0.2]])
    plain = scenario.in_mu()
    assert_array_equal(plain.positions[:3], [[1, 2, 3, 0, 7], [1, 2, 3, 0, 8], [1, 2, 3, 1, 7]])
    assert_allclose(plain.mu, [[0, np.pi * 0.75**0.5, np.pi / 2, 0.1, 0.2]])


def test_unit_vectors_are_exact_on_the_axes_and_tangents_are_their_derivatives():
    axes = unit_vectors([[90, 0], [-180, 0], [630, 0], [12, 90]])
    assert_array_equal(axes, [[0, 1, 0], [-1, 0, 0], [0, -1, 0], [0, 0, 1]])
    at, steps = np.array([130, -50]), np.degrees(1e-6) * np.eye(2)
    tangents = frames(at)[1:] * [[np.cos(np.radians(at[1]))], [1]]
    assert_allclose(tangents, (unit_vectors(at + steps) - unit_vectors(at - steps)) / 2e-6)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"positions": np.ones((4, 2))}, r"positions: .*M, 3.*got shape \(4, 2\)"),
        ({"directions_deg": [[0, 91]]}, "directions_deg: .*−90 to 90, got 91"),
        ({"directions_deg": [[0]]}, "directions_deg: .*azimuth and elevation"),
        ({"phases": [0, 1]}, "phases: .*d = 1"),
        ({"estimate": "range"}, "estimate: .*got 'range'"),
        ({"grids": [0, 1]}, "grids: .*1-D"),
        ({"grids": ([0, 1],)}, "mu: .*got None"),
        ({"mu": [[1]]}, r"mu: .*got shape \(1, 1\)"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(InputError, match=message):
        scene(CLOUD, [[0, 0]]).replace(**change)


def test_a_bound_does_not_keep_its_scenario_alive():
    scenario = scene(CLOUD, [[0, 0]])
    crb(scenario)
    reference = weakref.ref(scenario)
    del scenario
    gc.collect()
    assert reference() is None
