"""Near sources and a band, through every part of the mathematics."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from nccrb_core import (
    Band,
    Cardioid,
    Cosine,
    CustomPattern,
    DirectionScenario,
    InputError,
    NoThresholdError,
    Tolerances,
    beam,
    crb,
    nc_crb,
    optimize_positions,
    predicted_error,
    simulate,
    stochastic_crb,
    stochastic_nc_crb,
    uncalibrated_error,
)
from nccrb_core.bounds.kinds import Kind
from nccrb_core.estimation.likelihood import MaximumLikelihood
from nccrb_core.estimation.mismatch import mismatched_errors
from nccrb_core.estimation.trials import draw
from nccrb_core.geometry.sphere import unit_vectors
from nccrb_core.model.search_grid import SearchGrid
from nccrb_core.optimisation.goal import Goal
from nccrb_core.optimisation.sidelobes import Sidelobes
from nccrb_core.scoring import DirectionScoring
from tests.core.test_direction_optimiser import CLOUD, EXACT, angular_error
from tests.core.test_optimiser import numerical_gradient
from tests.truth_in_space import reference_cases, response, scenario_of, variances

CASES = reference_cases("near") + reference_cases("band")
BAND = Band([0.4, 0.7, 1, 1.3], [3, 2, 0.5, 1])
FAR = DirectionScenario(CLOUD, [[20, 10], [80, 40]], [0, 1], [[1, 0.3], [0.3, 2]], 40, 0.01)
LINE = DirectionScenario(
    (np.arange(8) - 3.5)[:, None] * [0, 1, 0], [[20, 0]], [0], [[1]], 50, 0.01, "azimuth"
)
OWN = CustomPattern(lambda u: 1 + 0.3 * (u @ CLOUD.T) * (1 + 0.5j) / 3)
MODELS = {
    "known distances": FAR.replace(ranges=[9, 14]),
    "unknown distances": FAR.replace(ranges=[9, 14], estimate_range=True),
    "known distances and elevations": FAR.replace(ranges=[9, 14], estimate="azimuth"),
    "near, with cardioids": FAR.replace(
        ranges=[9, 14], estimate_range=True, pattern=Cardioid(), facing=CLOUD + 2
    ),
    "near, with a pattern of one's own": FAR.replace(ranges=[9, 14], pattern=OWN),
    "a band": FAR.replace(band=BAND),
    "a band, with patches": FAR.replace(band=BAND, pattern=Cosine(1), facing=[1, 1, 1]),
    "near, in a band": FAR.replace(band=BAND, ranges=[9, 14], estimate_range=True),
}
each_model = pytest.mark.parametrize("scenario", MODELS.values(), ids=MODELS)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_reference_values(case):
    for bound in (crb, nc_crb):
        assert_allclose(bound(scenario_of(case)).variances, case["variances"][bound.__name__], 1e-9)


@each_model
def test_bounds_with_tolerances_equal_the_whole_fisher_matrix(scenario):
    built = scenario.replace(tolerances=Tolerances(0.02, 0.5, 4))
    for noncircular in (False, True)[: 1 + (not scenario.band)]:
        hybrid, plain = variances(built, noncircular)
        assert_allclose((nc_crb if noncircular else crb)(built).variances, hybrid, rtol=1e-5)
        assert_allclose(uncalibrated_error(built, noncircular).variances, plain, rtol=1e-5)


@each_model
@pytest.mark.parametrize("tolerances", [Tolerances(), Tolerances(0.02, 0, 4)])
def test_a_batch_equals_its_points(scenario, tolerances):
    batch = scenario.replace(
        positions=CLOUD * np.array([0.5, 1, 1.5])[:, None, None],
        noise_power=[[0.1], [0.001]],
        tolerances=tolerances,
    )
    whole = nc_crb(batch).variances
    for index in np.ndindex(2, 3):
        assert_allclose(whole[index], nc_crb(batch.at(index)).variances, rtol=1e-8)


@pytest.mark.slow
@each_model
def test_estimators_meet_their_bounds(scenario):
    scenario = scenario.replace(noise_power=1e-3)
    for name, run in simulate(scenario, ["ml", "nc_ml", "music"], 150).items():
        assert run.outliers == 0
        assert 0.88 < run.rmse / run.bound < (1.3 if name == "music" else 1.12)
    built = scenario.replace(tolerances=Tolerances(0.003, 0.05, 0.5), noise_power=1e-6)
    run = simulate(built, ["ml"], 150)["ml"]
    assert run.rmse == pytest.approx(uncalibrated_error(built).rmse, rel=0.15)
    with pytest.raises(InputError):
        simulate(scenario, ["esprit"], 1)


@each_model
def test_the_optimiser_has_the_gradient_of_the_bound(scenario):
    def error(positions):
        found = nc_crb(scenario.replace(positions=positions)).variances[:, :2]
        arcs = np.cos(np.radians(scenario.directions_deg[:, 1:] * [1, 0])) ** 2
        return np.log((found * arcs if scenario.estimate == "both" else found[:, :1]).sum())

    gradient = Goal.of(scenario, True, EXACT).objective(CLOUD)[1]
    assert_allclose(gradient, numerical_gradient(error, CLOUD), atol=2e-6)


def test_the_penalty_on_a_bands_sidelobes_has_its_gradient():
    manifold, parameters = MODELS["a band"].replace(estimate="azimuth").in_angles(slice(None))
    penalty = Sidelobes(manifold, parameters, 0, np.eye(3), 6).penalty(CLOUD, 0.05)
    value, gradient = penalty(CLOUD)
    assert value > 0
    assert_allclose(gradient, numerical_gradient(lambda own: penalty(own)[0], CLOUD), 1e-4, 1e-6)


@pytest.mark.slow
def test_the_optimiser_works_over_the_band():
    wide = LINE.replace(band=Band(np.linspace(0.3, 1.2, 8)))
    best = optimize_positions(wide, 12, max_sidelobe_db=-8, effort=1)
    moved = wide.replace(positions=best.positions)
    assert angular_error(moved) < angular_error(wide) / 6
    assert beam(moved).sidelobe_db == pytest.approx(best.sidelobe_db, abs=0.05)
    assert best.sidelobe_db <= -8 < beam(moved.replace(band=None)).sidelobe_db


@pytest.mark.parametrize(
    "changes", [{"band": BAND}, {"ranges": [12]}, {"band": BAND, "ranges": [9]}]
)
def test_the_beam_is_the_weighted_mean_of_the_bins(changes):
    scenario = LINE.replace(positions=2 * LINE.positions, **changes)
    band, distance = scenario.band or Band([1]), changes.get("ranges", [None])[0]
    angles, levels = np.linspace(-90, 90, 3601), 0
    for frequency, power in zip(band.frequencies, band.powers, strict=True):
        each = np.array(
            [
                response(scenario, scenario.positions, np.radians(a), 0, distance, frequency)
                for a in (20, *angles)
            ]
        )
        each /= np.linalg.norm(each, axis=1, keepdims=True)
        levels = levels + power / len(band) * np.abs(each[1:] @ each[0].conj()) ** 2
    found, main = beam(scenario), np.abs(angles - 20) < 10
    assert found.width_deg[0] == pytest.approx(np.ptp(angles[main & (levels >= 0.5)]), abs=0.1)
    padded = np.pad(levels, 1)
    peaks = levels[(levels >= padded[:-2]) & (levels >= padded[2:]) & (np.abs(angles - 20) > 1)]
    assert found.sidelobe_db == pytest.approx(10 * np.log10(peaks.max()), abs=0.01)


def test_a_distant_source_has_the_far_fields_bound_and_a_distance_counts_in_no_total():
    distant = FAR.replace(ranges=[1e9, 1e10])
    assert_allclose(nc_crb(distant).variances, nc_crb(FAR).variances, rtol=1e-7)
    bound = crb(MODELS["unknown distances"])
    assert bound.trace == pytest.approx(bound.variances[:, :2].sum())


def test_a_distance_comes_between_the_angles_and_further_modes():
    near = LINE.replace(ranges=[15], estimate_range=True)
    sampled = near.replace(grids=[np.arange(4)], mu=[[0.3]])
    assert_allclose(4 * crb(sampled).variances[:, :2], crb(near).variances, rtol=1e-9)
    run = simulate(sampled, ["ml"], 100)["ml"]
    assert run.rmse == pytest.approx(run.bound, rel=0.2)


def test_a_line_cannot_find_both_angles_of_a_near_source():
    bound = crb(LINE.replace(ranges=[15], directions_deg=[[20, 30]], estimate="both"))
    assert np.isinf(bound.variances).all()


@pytest.mark.parametrize("bound", [crb, stochastic_crb, stochastic_nc_crb])
def test_the_bins_information_adds(bound):
    plain = stochastic_crb if bound is stochastic_nc_crb else bound
    weak = FAR.replace(noise_power=3)
    each = [
        np.linalg.inv(plain(weak.replace(positions=CLOUD * nu, noise_power=3 / share)).matrix)
        for nu, share in zip(BAND.frequencies, BAND.powers, strict=True)
    ]
    assert_allclose(bound(weak.replace(band=BAND)).matrix, np.linalg.inv(sum(each)), rtol=1e-9)


@pytest.mark.parametrize("angles", [(-30, 30), (20, 20 + 1e-7)], ids=["aliased", "close"])
def test_a_band_takes_more_digits_where_it_needs_them(angles):
    """Sources at ±30° coincide at twice the carrier, and that bin alone has no finite bound."""
    pair = LINE.replace(directions_deg=np.c_[angles, [0, 0]], phases=[0, 1], covariance=np.eye(2))
    each = [crb(pair.replace(positions=pair.positions * nu)).matrix for nu in (1, 1.5)]
    found = crb(pair.replace(band=Band([1, 1.5, 2]))).variances.ravel()
    assert (found > 0).all() and (found < np.diag(each[1])).all()
    same = crb(pair.replace(band=Band([1.5, 1.5, 1], [1.5, 1.5, 0]))).variances.ravel()
    assert_allclose(same, np.diag(each[1]) / 3, rtol=1e-6)


def test_a_band_has_the_reasons_of_its_array():
    both = LINE.replace(band=BAND, estimate="both")
    assert crb(both).reason == crb(both.replace(band=None)).reason != ""
    same = FAR.replace(band=BAND, directions_deg=[[20, 10]] * 2)
    assert crb(same).reason == "two sources coincide (1 and 2)"


def test_sources_are_circular_only_for_as_long_as_there_is_a_band():
    wide = FAR.replace(band=BAND)
    assert wide.circular.all()
    assert nc_crb(wide).trace == crb(wide).trace
    assert nc_crb(wide.replace(band=None)).trace == nc_crb(FAR).trace


@pytest.mark.slow
def test_the_prediction_holds_at_known_distances_and_says_where_it_does_not():
    near = LINE.replace(ranges=[8], snapshots=10, noise_power=4)
    simulated = simulate(near, ["ml"], 6000, symbols="bpsk")["ml"].rmse
    assert simulated > 2 * crb(near).rmse
    assert predicted_error(near, symbols="bpsk") == pytest.approx(simulated, rel=0.3)
    for name in ("a band", "unknown distances"):
        with pytest.raises(NoThresholdError, match="the prediction needs"):
            predicted_error(MODELS[name])


@pytest.mark.slow
@pytest.mark.parametrize("noise_power", [1e-5, 0.1])
@pytest.mark.parametrize(
    ("name", "ignored"),
    [
        ("known distances", "ranges"),
        ("near, in a band", "ranges"),
        ("near, with a pattern of one's own", "pattern"),
    ],
)
def test_an_estimator_that_ignores_part_of_the_model(name, ignored, noise_power):
    true = MODELS[name].replace(noise_power=noise_power, snapshots=400)
    assumed, estimator = true.replace(**{ignored: None}), MaximumLikelihood("", False)
    found = np.vstack(
        [
            estimator.estimate(batch.data, assumed, SearchGrid(assumed.manifold), 0)
            for batch in draw(true, range(100), "bpsk", 0)
        ]
    )
    simulated = DirectionScoring().of_estimates(assumed, found).mean()
    assert np.sum(mismatched_errors(true, assumed)) == pytest.approx(simulated, rel=0.1)


def test_with_the_right_model_that_estimator_has_the_crb():
    bias, variance = mismatched_errors(FAR, FAR)
    assert bias.max() < 1e-12
    assert variance.sum() == pytest.approx(DirectionScoring().bound(FAR, Kind.CRB), rel=1e-4)


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"ranges": [5]}, "ranges"),
        ({"ranges": [5, 0]}, "ranges"),
        ({"estimate_range": True}, "ranges"),
        ({"ranges": [5, 6], "estimate_range": 1}, "estimate_range"),
        ({"positions": 3 * unit_vectors(FAR.directions_deg), "ranges": [3, 9]}, "ranges"),
        ({"band": [1, 2]}, "band"),
        ({"band": BAND, "grids": [[0, 1]], "mu": [[0], [1]]}, "grids"),
    ],
)
def test_a_wrong_argument_is_named(changes, field):
    with pytest.raises(InputError, match=f"{field}: expected"):
        FAR.replace(**changes)


@pytest.mark.parametrize(
    "arguments", [([],), ([0],), ([[1]],), ([1], [1, 2]), ([1], [0]), ([1], [-1])]
)
def test_a_wrong_band_is_refused(arguments):
    with pytest.raises(InputError, match="expected"):
        Band(*arguments)
