"""The hybrid bound and the uncalibrated error, against independent truth."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from nccrb_core import (
    Cardioid,
    Cosine,
    InputError,
    PrecisionError,
    Tolerances,
    crb,
    nc_crb,
    stochastic_crb,
    stochastic_nc_crb,
    uncalibrated_error,
)
from nccrb_core.bounds.general import TRUSTED_ERROR, affordable_bound
from nccrb_core.bounds.kinds import DETERMINISTIC, UNCALIBRATED, Kind
from nccrb_core.costs import Budget
from tests.core.test_directions import CLOUD, RING, grid, in_doubles
from tests.core.test_elements import cases, scenario_of, scene, with_symbols
from tests.oracles import brute_force_elements, random_scenario

KINDS = DETERMINISTIC + UNCALIBRATED
ALL = Tolerances(0.02, 0.5, 3)
GAIN_AND_PHASE = Tolerances(0, 0.5, 3)
LINE = grid(1, 5, 1)


def assert_like_brute_force(scenario, symbols):
    scenario = with_symbols(scenario, np.asarray(symbols, float))
    for bound, noncircular in ((crb, False), (nc_crb, True)):
        hybrid, uncalibrated = brute_force_elements(scenario, symbols, noncircular)
        assert_allclose(bound(scenario).variances, hybrid, rtol=1e-6)
        assert_allclose(uncalibrated_error(scenario, noncircular).variances, uncalibrated, 1e-6)


@pytest.mark.parametrize("extended", [False, True])
@pytest.mark.parametrize("case", cases("tolerances"), ids=lambda case: case["name"])
def test_reference_values(case, extended):
    scenario = scenario_of(case)
    for name, expected in case["variances"].items():
        bound = affordable_bound(
            scenario, Kind(name), Budget(30 * extended), 0 if extended else TRUSTED_ERROR
        )
        assert_allclose(bound.variances, expected, rtol=1e-6)


@pytest.mark.parametrize("seed", range(8))
def test_random_problems_match_the_whole_fisher_matrix(seed):
    rng = np.random.default_rng(seed)
    d = rng.integers(1, 3)
    further = {"grids": ([0, 1, 3],), "mu": rng.normal(size=(d, 1))} if seed % 2 else {}
    scenario = scene(
        rng.uniform(-2, 2, (4, 3)),
        rng.uniform([-180, -80], [180, 80], (d, 2)),
        ["both", "azimuth"][seed // 4],
        pattern=[None, Cardioid(), Cosine(0.7)][seed % 3],
        facing=rng.normal(size=(4, 3)),
        tolerances=Tolerances(*np.array([0.02, 0.5, 3]) * [(seed % 7 + 1) & b for b in (1, 2, 4)]),
        **further,
    ).replace(noise_power=10 ** -rng.uniform(0, 10))
    assert_like_brute_force(scenario, rng.normal(size=(d, 2)))


@pytest.mark.parametrize("noise", [0.1, 1e-10])
@pytest.mark.parametrize("separation", [2, 1e-5])
@pytest.mark.parametrize("symbols", [[[1, 0], [1, 1]], [[1], [2]]], ids=["regular", "coherent"])
def test_close_pairs(noise, separation, symbols):
    pair = scene(LINE, [[10, 0], [10 + separation, 0]], "azimuth", tolerances=GAIN_AND_PHASE)
    assert_like_brute_force(pair.replace(noise_power=noise), symbols)


@pytest.mark.parametrize(
    ("scenario", "symbols"),
    [
        (scene(RING[:4], [[40, 0], [100, 30]]), np.eye(2)),
        (scene(LINE, [[40, 10], [-20, 0]]), np.eye(2)),
        (scene(LINE, [[40, 0], [-20, 0]], "azimuth"), [[1], [0]]),
        (scene(LINE, [[40, 0], [170, 0]], "azimuth", Cosine(1), [1, 0, 0]), [[1, 0], [1, 1]]),
        (scene(LINE[:3], [[40, 0], [-20, 0], [5, 0]], "azimuth"), np.eye(3)),
    ],
    ids=["in the plane", "line", "silent", "unseen", "too many"],
)
def test_what_is_infinite_stays_so_and_the_rest_stays_right(scenario, symbols):
    ideal = with_symbols(scenario, np.asarray(symbols, float))
    imperfect = ideal.replace(tolerances=GAIN_AND_PHASE)
    assert crb(ideal).reason
    assert_array_equal(uncalibrated_error(imperfect).reasons, crb(ideal).reasons)
    assert_array_equal(nc_crb(imperfect).reasons, nc_crb(ideal).reasons)
    assert_like_brute_force(imperfect, symbols)


def test_a_source_beside_two_that_coincide_stays_right():
    scenario = scene(LINE, [[10, 0], [10, 0], [50, 0]], "azimuth", tolerances=GAIN_AND_PHASE)
    scenario = with_symbols(scenario, np.eye(3))
    for bound, expected in zip(
        (crb, uncalibrated_error), brute_force_elements(scenario, np.eye(3), False), strict=True
    ):
        assert_allclose(bound(scenario).variances, [[np.inf], [np.inf], expected[2]], rtol=1e-6)


@pytest.mark.parametrize("kind", KINDS)
def test_a_large_array_at_100_db_needs_no_more_digits(kind):
    panel = scene(grid(1, 16, 16), [[10, 5], [14, 8], [-40, 20]], tolerances=ALL)
    assert np.isfinite(in_doubles(panel.replace(noise_power=1e-10), kind).variances).all()


def test_without_tolerances_the_uncalibrated_error_is_the_bound():
    for scenario in (random_scenario(np.random.default_rng(0)), scene(CLOUD, [[30, 20]])):
        assert_array_equal(uncalibrated_error(scenario).matrix, crb(scenario).matrix)
        assert_array_equal(uncalibrated_error(scenario, True).matrix, nc_crb(scenario).matrix)


def test_a_batch_equals_its_points():
    directions = [[[30, 20], other] for other in ([170, 0], [30, 20], [30, 20.00001], [0, 40])]
    tolerances = Tolerances([[0], [0.02]], 0, [[0], [3]])
    batch = scene(CLOUD, directions, "both", Cosine(1), [1, 0, 0], tolerances)
    for kind in KINDS:
        whole = affordable_bound(batch, kind, Budget(30))
        for index in np.ndindex(2, 4):
            point = affordable_bound(batch.at(index), kind, Budget(30))
            assert_allclose(whole.variances[index], point.variances, rtol=1e-7)
            assert_array_equal(whole.reasons[index], point.reasons)


def test_digits_that_cannot_be_afforded_give_no_number():
    pair = scene(LINE, [[10, 0], [10 + 1e-9, 0]], "azimuth", tolerances=ALL)
    assert np.isnan(affordable_bound(pair, Kind.UNCALIBRATED, Budget(0)).variances).all()
    with pytest.raises(PrecisionError):
        crb(pair, effort=0)


@pytest.mark.parametrize("bound", [stochastic_crb, stochastic_nc_crb])
def test_stochastic_bounds_refuse_tolerances(bound):
    with pytest.raises(InputError, match=r"^tolerances: expected none"):
        bound(scene(CLOUD, [[30, 20]], tolerances=ALL))


@pytest.mark.parametrize("value", [-1, np.inf, "3", [1, -1], None])
def test_a_bad_tolerance_is_named(value):
    with pytest.raises(InputError, match=r"^gain_db: expected"):
        Tolerances(gain_db=value)


def test_tolerances_are_values():
    assert not Tolerances(position=[0, 0])
    assert Tolerances(phase_deg=[0, 1])
    assert len({Tolerances(1, [2, 3]), Tolerances(1.0, (2, 3)), Tolerances()}) == 2
