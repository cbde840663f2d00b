"""A pattern of the user's own, through every part of the mathematics."""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from nccrb_core import (
    Cardioid,
    Cosine,
    CustomPattern,
    DirectionScenario,
    InputError,
    PrecisionError,
    Tolerances,
    beam,
    crb,
    nc_crb,
    optimize_positions,
    simulate,
    stochastic_crb,
    stochastic_nc_crb,
    threshold_snr,
    uncalibrated_error,
)
from nccrb_core.geometry.sphere import unit_vectors
from nccrb_core.optimisation.goal import Goal
from tests.core.test_direction_estimators import PANEL, RING, TILT, block, scene
from tests.core.test_direction_optimiser import CLOUD, ESTIMATES, EXACT, SOURCES, angular_error
from tests.core.test_optimiser import numerical_gradient

CASES = json.loads((Path(__file__).parents[1] / "data" / "custom_patterns.json").read_text())
RESULTS = {
    "crb": crb,
    "nc_crb": nc_crb,
    "uncalibrated": uncalibrated_error,
    "nc_uncalibrated": lambda scenario: uncalibrated_error(scenario, True),
}
BOUNDS = (crb, nc_crb, stochastic_crb, stochastic_nc_crb)
NORMALS = CLOUD[::-1] / np.linalg.norm(CLOUD[::-1], axis=1, keepdims=True)


def linear(coefficients):
    return CustomPattern(lambda u: coefficients[:, 0] + u @ coefficients[:, 1:].T)


def random_linear(sensors, seed=0):
    real, imaginary = 0.3 * np.random.default_rng(seed).normal(size=(2, sensors, 4))
    return linear(np.eye(1, 4) + real + 1j * imaginary)


def in_the_pattern(scenario, share=1):
    """The same array, with a share of each sensor's position moved into its pattern's phase."""
    pattern = CustomPattern(lambda u: np.exp(1j * np.pi * share * u @ scenario.positions.T))
    return scenario.replace(positions=(1 - share) * scenario.positions, pattern=pattern)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_reference_values(case):
    names = ("positions", "directions_deg", "phases", "covariance", "snapshots", "noise_power")
    scenario = DirectionScenario(
        *map(case.get, names),
        case["estimate"],
        linear(np.array(case["pattern"]["coefficients"]) @ [1, 1j]),
        tolerances=Tolerances(**case.get("tolerances", {})),
    )
    for name, expected in case["variances"].items():
        assert_allclose(RESULTS[name](scenario).variances, expected, rtol=1e-7)


@pytest.mark.parametrize("estimate", ESTIMATES)
@pytest.mark.parametrize("built_in", [Cardioid(), Cosine(2.5)])
def test_a_built_in_pattern_written_out_has_the_same_bounds(built_in, estimate):
    further = {"grids": [[0, 1.5]], "mu": [[0.3], [0.5]], "pattern": built_in, "facing": NORMALS}
    known = scene(CLOUD + 5, SOURCES, estimate, **further).replace(covariance=[[1, 0.5], [0.5, 2]])
    own = known.replace(pattern=CustomPattern(lambda u: built_in.amplitude(u @ NORMALS.T)))
    for bound in BOUNDS:
        assert_allclose(bound(own).matrix, bound(known).matrix, rtol=1e-6, atol=1e-15)
    known, own = (each.replace(tolerances=Tolerances(0.01, 0.5, 3)) for each in (known, own))
    for result in RESULTS.values():
        assert_allclose(result(own).variances, result(known).variances, rtol=1e-6)


@pytest.mark.parametrize("step", [10, 1, 0.1, 1e-2, 1e-3, 1e-4, 1e-6, 1e-9])
@pytest.mark.parametrize("rho", [0, 1])
def test_a_close_pair_is_right_or_refused(step, rho):
    known = scene(3 * CLOUD, [[30, 20], [30 + step, 20 - step]])
    known = known.replace(covariance=[[1, rho], [rho, 1]], phases=[0, 0])
    for bound in BOUNDS:
        try:
            assert_allclose(bound(in_the_pattern(known)).variances, bound(known).variances, 1e-4)
        except PrecisionError as error:
            assert step < 0.1 and "pattern of your own" in str(error)


def test_a_null_still_carries_the_slope_of_its_pattern():
    dipoles = scene(
        np.zeros((2, 3)), [[0, 0]], "azimuth", pattern=CustomPattern(lambda u: u[:, :2])
    )
    assert crb(dipoles).trace == pytest.approx(1e-3 / (2 * 20))


@pytest.mark.parametrize(
    "rough",
    [
        lambda azimuth, f: f(azimuth).astype(np.complex64),
        lambda azimuth, f: np.stack(
            [np.interp(azimuth, TABLE, each) for each in f(TABLE).T], axis=-1
        ),
    ],
    ids=["single precision", "a table with straight pieces"],
)
def test_a_pattern_with_few_digits_or_with_kinks(rough):
    def f(azimuth):
        return 1 + 0.5j * np.cos(azimuth[:, None] + np.arange(5))

    def bound(function):
        pattern = CustomPattern(lambda u: function(np.arctan2(u[:, 1], u[:, 0])))
        return crb(scene(RING, [[40.005, 0]], "azimuth", pattern=pattern)).trace

    assert bound(lambda azimuth: rough(azimuth, f)) == pytest.approx(bound(f), rel=1e-4)


TABLE = np.radians(np.arange(-180, 180.001, 0.01))


@pytest.mark.parametrize(
    ("positions", "directions", "f", "infinite", "words"),
    [
        (RING, [[40, 0]], lambda u: 2 + u @ RING.T, [[0, 1]], "change of elevation"),
        (RING, [[40, 90]], lambda u: 2 + u @ RING.T, [[1, 0]], "has no azimuth"),
        (block(1, 4, 1), [[40, 20]], lambda u: 2 + u[:, :1], [[1, 1]], "one mixture"),
        (PANEL, [[9, 9], [170, 9]], lambda u: u[:, :1].clip(0), [[0, 0], [1, 1]], "no sensor sees"),
        (RING, [[40, 20]] * 2, lambda u: 2j + u @ RING.T, [[1, 1]] * 2, "coincide"),
        (2 * block(1, 3, 3), [[30, 0], [-30, 0]], lambda u: u[:, :1], [[1, 1]] * 2, "coincide"),
        (RING[:2], [[0, 9], [50, 9]], lambda u: 2 + u @ RING[:2].T, [[1, 1]] * 2, "at most 1"),
    ],
)
def test_an_infinite_bound_has_its_reason(positions, directions, f, infinite, words):
    bound = crb(scene(positions, directions, pattern=CustomPattern(f)))
    assert np.isinf(bound.variances).tolist() == infinite
    assert words in bound.reason


def test_a_batch_equals_its_points():
    directions = np.random.default_rng(0).uniform(-60, 60, (4, 2, 2))
    batch = scene(CLOUD, SOURCES, pattern=random_linear(9), tolerances=Tolerances([[0], [0.01]]))
    batch = batch.replace(directions_deg=directions, positions=[[CLOUD], [2 * CLOUD]])
    for index in np.ndindex(2, 4):
        assert_allclose(
            nc_crb(batch).variances[index], nc_crb(batch.at(index)).variances, rtol=1e-7
        )
    assert crb(batch.replace(directions_deg=np.zeros((2, 0, 2, 2)))).rmse.shape == (2, 0)


SEARCHED = {
    "in space": scene(CLOUD, SOURCES, pattern=random_linear(9)),
    "flat, from below": scene(2 * RING, [[40, -35]], pattern=random_linear(5)),
    "a line, from behind": scene(block(1, 6, 1), [[150, 0]], "azimuth", pattern=random_linear(6)),
    "a line, both angles": scene(block(1, 6, 1), [[20, 30]], pattern=random_linear(6)),
    "no positions at all": in_the_pattern(scene(1.5 * CLOUD, SOURCES, "azimuth")),
    "with tolerances": scene(
        CLOUD, SOURCES[:1], pattern=random_linear(9), tolerances=Tolerances(0.01, 0.2, 2)
    ),
}


@pytest.mark.parametrize("name", SEARCHED)
def test_likelihood_and_music_reach_their_bounds(name):
    runs = simulate(SEARCHED[name], ["ml", "nc_ml", "music", "nc_music"], 120, symbols="bpsk")
    for run in runs.values():
        assert run.rmse == pytest.approx(run.bound, rel=0.2)
        assert run.outliers == 0


def test_a_mirror_image_that_the_pattern_leaves_open_is_forgiven():
    scenario = scene(2 * RING, [[40, -35]], pattern=CustomPattern(lambda u: 2 + 1j * u @ RING.T))
    run = simulate(scenario, ["ml"], 100)["ml"]
    assert (run.outliers, run.rmse) == (0, pytest.approx(run.bound, rel=0.2))
    assert beam(scenario).sidelobe_db < -1


@pytest.mark.parametrize("name", ["esprit", "nc_esprit", "unitary_esprit", "nc_unitary_esprit"])
def test_esprit_says_why_it_does_not_apply(name):
    with pytest.raises(
        InputError, match="ESPRIT needs identical sensors, which a pattern of your own"
    ):
        simulate(scene(PANEL, [[10, 5]], pattern=random_linear(12)), [name], 1)


@pytest.mark.parametrize("share", [0.3, 1])
@pytest.mark.parametrize("estimate", ["azimuth", "both"])
def test_phases_in_the_pattern_give_the_threshold_and_the_beam_of_the_positions(estimate, share):
    known = scene(CLOUD, SOURCES[:1], estimate)
    own = in_the_pattern(known, share)
    assert threshold_snr(own) == pytest.approx(threshold_snr(known), abs=0.3)
    assert beam(own).sidelobe_db == pytest.approx(beam(known).sidelobe_db, abs=1e-3)
    assert_allclose(beam(own).width_deg, beam(known).width_deg, rtol=1e-3)


def test_the_threshold_is_where_the_simulated_error_leaves_the_bound():
    scenario = scene(2 * RING, [[40, 10]], "azimuth", pattern=random_linear(5, seed=1))
    snr = threshold_snr(scenario)
    below, above = (
        simulate(scenario.replace(noise_power=10 ** (-at / 10)), ["ml"], 1000, symbols="bpsk")["ml"]
        for at in (snr - 1.5, snr + 1.5)
    )
    assert below.rmse / below.bound > 2 > above.rmse / above.bound


@pytest.mark.parametrize("bound", [crb, nc_crb])
def test_the_optimisers_gradient_follows_the_pattern(bound):
    scenario = scene(CLOUD, SOURCES, pattern=random_linear(9))
    gradient = Goal.of(scenario, bound is nc_crb, EXACT).objective(CLOUD)[1]
    expected = numerical_gradient(
        lambda own: np.log(angular_error(scenario.replace(positions=own), bound)), CLOUD
    )
    assert_allclose(gradient, expected, atol=1e-6)


def test_the_optimiser_keeps_its_limit_on_sidelobes():
    scenario = scene(1.5 * RING, [[40, 10]], "azimuth", pattern=random_linear(5))
    best = optimize_positions(scenario, 2, 0.5, max_sidelobe_db=-4, effort=0.3)
    built = scenario.replace(positions=best.positions)
    assert best.rmse == nc_crb(built).rmse < 0.6 * nc_crb(scenario).rmse
    assert best.sidelobe_db == pytest.approx(beam(built).sidelobe_db, abs=0.01)
    assert best.sidelobe_db <= -4


@pytest.mark.parametrize(
    ("f", "words"),
    [
        (lambda u: u, r"pattern: expected shape \(\.\.\., 5\)"),
        (lambda u: np.ones(5), "pattern: expected shape"),
        (lambda u: np.full((len(u), 5), np.nan), "pattern: expected finite numbers"),
        (lambda u: None, "pattern: expected numbers"),
    ],
)
def test_a_function_with_a_wrong_result_is_named(f, words):
    for use in (crb, beam, lambda scenario: simulate(scenario, ["ml"], 1), threshold_snr):
        with pytest.raises(InputError, match=words):
            use(scene(RING, [[40, 10]], pattern=CustomPattern(f)))


def test_it_takes_a_function_and_no_facing():
    with pytest.raises(InputError, match="f: expected a function"):
        CustomPattern(np.ones(5))
    with pytest.raises(InputError, match="facing: expected None"):
        scene(RING, [[40, 10]], pattern=random_linear(5), facing=[1, 0, 0])


class Supercardioid(Cardioid):
    def amplitude(self, cosines):
        return 0.37 + 0.63 * np.asarray(cosines)


class Squared(Cosine):
    def amplitude(self, cosines):
        return super().amplitude(cosines) ** 2

    def slope(self, cosines):
        return 2 * super().amplitude(cosines) * super().slope(cosines)


@pytest.mark.parametrize("pattern", [Supercardioid(), Squared(1)], ids=repr)
def test_a_subclass_gets_its_own_bound_or_none(pattern):
    scenario = scene(CLOUD, SOURCES, pattern=pattern, facing=NORMALS)
    own = scenario.replace(pattern=CustomPattern(lambda u: pattern.amplitude(u @ NORMALS.T)))
    assert_allclose(nc_crb(scenario).variances, nc_crb(own).variances, rtol=1e-8)
    run = simulate(scenario, ["ml"], 60)["ml"]
    assert run.rmse == pytest.approx(run.bound, rel=0.25)
    with pytest.raises(PrecisionError):
        crb(scenario.replace(directions_deg=[[30, 20], [30 + 1e-9, 20]]))


def test_a_subclass_that_keeps_the_formula_keeps_extended_precision():
    class Named(Cardioid):
        label = "a microphone"

    close = scene(CLOUD, [[30, 20], [30 + 1e-9, 20]], pattern=Cardioid(), facing=NORMALS)
    assert_allclose(crb(close.replace(pattern=Named())).variances, crb(close).variances)


OUTWARDS = RING / np.linalg.norm(RING, axis=1, keepdims=True)


def cardioids(u):
    return (1 + u @ OUTWARDS.T) / 2


def nearest_in_table(step_deg):
    def f(u):
        azimuth = np.round(np.degrees(np.arctan2(u[:, 1], u[:, 0])) / step_deg) * step_deg
        return cardioids(unit_vectors(azimuth[:, None] * [1, 0]))

    return f


@pytest.mark.parametrize(
    "f",
    [
        *(lambda u, digits=digits: cardioids(u).round(digits) for digits in range(2, 12)),
        lambda u: cardioids(u).astype(np.float32),
        *map(nearest_in_table, (1, 0.1, 1e-3)),
    ],
)
def test_a_staircase_is_right_or_refused(f):
    for azimuth in (20.5, 21, *np.random.default_rng(0).uniform(0, 360, 20)):
        smooth = scene(0.2 * OUTWARDS, [[azimuth, 0]], "azimuth", pattern=CustomPattern(cardioids))
        try:
            found = crb(smooth.replace(pattern=CustomPattern(f))).trace
        except PrecisionError as error:
            assert "smooth" in str(error)
        else:
            assert found == pytest.approx(crb(smooth).trace, rel=1e-4)


def test_a_flat_pattern_has_no_slope_beside_its_edge():
    plain = scene(RING, [[89.5, 0]], "azimuth")
    sector = plain.replace(pattern=CustomPattern(lambda u: 1.0 * (u[:, :1] > 0)))
    assert crb(sector).trace == pytest.approx(crb(plain).trace, rel=1e-9)


def test_a_function_that_mixes_its_vectors_up_is_refused():
    pattern = CustomPattern(lambda u: cardioids(u) / np.linalg.norm(cardioids(u)))
    with pytest.raises(InputError, match="axis=-1"):
        crb(scene(RING, [[21, 0]], "azimuth", pattern=pattern))


def test_a_subclass_that_gives_its_slope_is_exact_at_the_edge_of_its_pattern():
    class Halved(Cosine):
        def amplitude(self, cosines):
            return super().amplitude(cosines) / 2

        def slope(self, cosines):
            return super().slope(cosines) / 2

    plain = scene(RING, [[90, 0]], "azimuth", pattern=Cosine(1), facing=OUTWARDS)
    assert (OUTWARDS[0] == [1, 0, 0]).all()
    assert crb(plain.replace(pattern=Halved(1))).trace == pytest.approx(4 * crb(plain).trace)


@pytest.mark.parametrize(
    "sensors",
    [
        {"pattern": CustomPattern(cardioids)},
        {"pattern": Cardioid(), "facing": OUTWARDS},
        {"pattern": Cardioid(), "facing": OUTWARDS @ TILT},
    ],
)
def test_patterns_alone_do_not_search_where_they_have_a_mirror_image(sensors):
    coincident = scene(0 * RING, [[10, 50]], **sensors)
    assert np.isfinite(crb(coincident).trace)
    with pytest.raises(InputError, match="mirror image"):
        simulate(coincident, ["ml"], 2)
    with pytest.raises(InputError, match="no threshold"):
        threshold_snr(coincident)


def test_a_known_azimuth_just_below_zero_is_zero():
    def scenario(azimuth):
        return scene(CLOUD, [[azimuth, 20], [360, 50]], "elevation")

    assert threshold_snr(scenario(-1e-15)) == pytest.approx(threshold_snr(scenario(0)), abs=0.01)
    rounded, exact = (simulate(scenario(each), ["ml"], 10)["ml"].rmse for each in (-1e-15, 0))
    assert rounded == pytest.approx(exact, rel=1e-3)
