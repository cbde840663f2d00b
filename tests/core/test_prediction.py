"""The predicted error and the advice built on it, against simulations."""

import contextlib

import numpy as np
import pytest

from nccrb_core import (
    Cardioid,
    DirectionScenario,
    InputError,
    NoThresholdError,
    Scenario,
    Tolerances,
    crb,
    nc_crb,
    predicted_error,
    reach,
    simulate,
    threshold_snr,
    uncalibrated_error,
)
from nccrb_core.model.symbols import shaped
from nccrb_core.scoring import Scoring
from nccrb_core.threshold.blocks import likely_blocks
from nccrb_core.threshold.predictor import Predictor
from tests.core.test_mixtures import THREE
from tests.oracles import ula
from tests.scenarios import at_snr, followed, random_case

FIRST = Scenario(ula(8), [[-0.05], [0.05]], [0, np.pi / 3], [[1, 0.5], [0.5, 1]], 20, 0.01)
TURNS = np.arange(6) * np.pi / 3
RING = DirectionScenario(
    np.c_[np.cos(TURNS), np.sin(TURNS), 0 * TURNS], [[40, 0]], [0], [[1]], 50, 0.1, "azimuth"
).replace(tolerances=Tolerances(phase_deg=10))
WEAK = DirectionScenario(ula(8) * [0, 1, 0], [[20, 0]], [0], [[1]], 10, 10**0.5, "azimuth")
SPARSE = np.array([[0], [1], [4], [6], [10], [11], [15]])
JAMMED = DirectionScenario(
    np.vstack([[0, 0, 0], RING.positions]),
    [[0, 30], [40, 20]],
    [0, 1],
    np.diag([0.1, 1000]),
    200,
    1,
    circular=[False, True],
    interferers=[False, True],
)
# In a coherent block, this pair has a second peak within its own main lobes.
SCATTERED = DirectionScenario(
    np.c_[
        [-1.82, -1.98, 1.66, 0.65, 0.63, -1.18, -1.84],
        [-1.01, -1.07, -1.71, 1.47, -1.99, -1.81, -0.15],
        np.zeros(7),
    ],
    [[-64, 56], [69, 37]],
    [4.64, 2.37],
    [[1.41, 1.4], [1.4, 1.71]],
    20,
    1,
)


def simulated(scenario, noncircular, symbols, trials):
    return simulate(
        scenario, ["nc_ml" if noncircular else "ml"], trials, symbols=symbols
    ).popitem()[1]


CASES = {
    "nearly coherent BPSK blocks": (at_snr(FIRST, 0.2), True, "bpsk"),
    "fading Gaussian blocks": (at_snr(FIRST, -1), True, "gaussian"),
    "4-PAM": (at_snr(FIRST, 9), False, "pam"),
    "one fading source": (WEAK, False, "gaussian"),
    "one snapshot": (at_snr(WEAK, 10).replace(snapshots=1), True, "gaussian"),
    "an exact grating lobe": (followed(WEAK, "scale", 1.52), False, "gaussian"),
    "tolerances alone": (RING, False, "bpsk"),
    "tolerances that lift a lobe": (followed(RING, "scale", 1.87), False, "bpsk"),
    "close and coherent": (at_snr(FIRST, 8).replace(covariance=np.ones((2, 2))), False, "bpsk"),
    "a sparse line with three symbols": (
        Scenario(SPARSE, [[-1], [0.9]], [0, 2], np.eye(2), 3, 0.3),
        True,
        "bpsk",
    ),
    "a second peak in the main lobes": (at_snr(SCATTERED, 6.3), False, "bpsk"),
    "beside a jammer": (JAMMED, True, "bpsk"),
    "a jammer that leaks through tolerances": (
        at_snr(JAMMED, 45).replace(tolerances=Tolerances(phase_deg=1)),
        False,
        "bpsk",
    ),
    "patterns": (
        at_snr(RING, -3).replace(
            pattern=Cardioid(), facing=RING.positions, tolerances=Tolerances()
        ),
        False,
        "gaussian",
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_the_prediction_is_what_a_simulation_gets(name):
    scenario, noncircular, symbols = CASES[name]
    truth = simulated(scenario, noncircular, symbols, 1500).rmse
    assert 1 / 1.4 < predicted_error(scenario, noncircular, symbols) / truth < 1.4


def test_peaks_of_the_noise_win_more_often_with_more_unknowns():
    cube = np.indices((3, 3, 3)).reshape(3, -1).T - 1
    faint = Scenario(cube, [[0.5, -0.3, 0.8]], [0], [[1]], 200, 10**1.78)
    truth = simulated(faint, False, "bpsk", 4000).rmse
    assert predicted_error(faint, symbols="bpsk") == pytest.approx(truth, rel=0.12)


@pytest.mark.parametrize("noncircular", [False, True])
@pytest.mark.parametrize("symbols", ["gaussian", "bpsk", "pam"])
def test_with_many_snapshots_and_little_noise_it_is_the_bound(noncircular, symbols):
    further = {"grids": [[0, 1, 2]], "mu": [[0.3], [-1], [2]], "estimate": "both"}
    quiet = THREE.replace(snapshots=10**5, noise_power=1e-3, interferers=[False, True, False])
    for scenario in (quiet, quiet.replace(tolerances=Tolerances(1e-4, 1e-3, 1e-2), **further)):
        bound = uncalibrated_error(scenario, noncircular).rmse
        assert predicted_error(scenario, noncircular, symbols) == pytest.approx(bound, rel=0.01)


def test_gaussian_symbols_cost_the_mean_of_an_inverse_chi_square():
    quiet = at_snr(WEAK, 80).replace(snapshots=6)
    assert (predicted_error(quiet) / crb(quiet).rmse) ** 2 == pytest.approx(6 / 4, rel=0.04)


def test_the_blocks_of_two_bpsk_sources_are_binomial_far_into_the_tail():
    difference = np.array([[[1, -1], [-1, 1]]])
    roots, chances = likely_blocks(
        FIRST.covariance, "bpsk", 40, difference, lambda each: np.vecdot(*each.swapaxes(0, 1))
    )
    differing = np.rint(20 * (1 - np.vecdot(*roots.swapaxes(0, 1))))
    assert chances[differing == 0].sum() == pytest.approx(0.75**40, rel=0.4)
    assert chances @ differing == pytest.approx(10, rel=0.05)


def test_the_tail_of_faded_pam_blocks_is_that_of_drawn_ones():
    powers = (
        shaped(np.random.default_rng(0).normal(size=(200_000, 1, 8)), np.eye(1), "pam") ** 2
    ).mean(-1)
    roots, chances = likely_blocks(
        np.eye(1), "pam", 8, np.ones((1, 1, 1)), lambda r: -abs(r[:, 0, 0])
    )
    assert chances @ roots[:, 0, 0] ** -8 == pytest.approx((powers**-4.0).mean(), rel=0.25)


def test_an_alias_in_mu_is_an_ambiguity():
    wide = Scenario(2 * ula(8), [[0.5]], [0], [[1]], 50, 1e-4)
    assert predicted_error(wide) == pytest.approx(np.pi / 2**0.5, rel=1e-3)
    with pytest.raises(InputError, match="grating lobe"):
        reach(wide, 0.01)


def test_batches():
    for name, values in (("noise_power", [[1], [0.1]]), ("snapshots", [[5], [50]])):
        each = [[predicted_error(FIRST.replace(**{name: value}))] for (value,) in values]
        np.testing.assert_allclose(predicted_error(FIRST.replace(**{name: values})), each)


def test_the_threshold_leaves_an_interferers_error_out():
    unequal = Scenario(ula(8), [[-1], [1]], [0, 1], np.diag([1, 1e-2]), 20, 1)
    marked = unequal.replace(interferers=[True, False])
    first_order = Predictor.of(marked, False, Scoring()).prediction(None).bound(marked.snr_db)
    assert first_order == pytest.approx(crb(unequal).variances[1, 0])
    assert threshold_snr(marked) == pytest.approx(threshold_snr(unequal), abs=1)


@pytest.mark.parametrize(
    ("scenario", "target", "by", "noncircular", "symbols"),
    [
        (FIRST, 0.04, "snr", True, "bpsk"),
        (FIRST, 0.04, "snr", True, "gaussian"),
        (FIRST, 0.02, "snapshots", True, "gaussian"),
        (RING, np.radians(2), "snr", False, "gaussian"),
        (RING, np.radians(1.5), "scale", False, "gaussian"),
        (JAMMED.replace(snapshots=40), 0.08, "snr", True, "bpsk"),
    ],
)
def test_answers_come_true(scenario, target, by, noncircular, symbols):
    there = followed(scenario, by, reach(scenario, target, by, noncircular, symbols))
    assert simulated(there, noncircular, symbols, 3000).rmse < 1.5 * target
    assert 0.7 * target < predicted_error(there, noncircular, symbols) <= target


@pytest.mark.parametrize("by", ["snr", "snapshots", "scale"])
def test_answers_for_random_scenarios_come_true_and_are_not_needlessly_cautious(by):
    ratios = []
    for seed in range(12):
        scenario, noncircular, symbols, target = random_case(seed)
        try:
            value = reach(scenario, target, by, noncircular, symbols)
        except InputError as error:
            assert "no value can be vouched for: " in str(error)
            continue
        there = followed(scenario, by, value)
        predicted = predicted_error(there, noncircular, symbols)
        if by == "snapshots" and value > there.least_snapshots:
            fewer = followed(scenario, by, min(value - 1, int(0.95 * value)))
            with contextlib.suppress(NoThresholdError):  # nothing vouches for fewer, then
                assert predicted_error(fewer, noncircular, symbols) > 0.97 * target, seed
        assert predicted <= target, seed
        assert by == "snapshots" or predicted > 0.8 * target, seed
        # A few outliers carry such a run, so it is its interval that must reach down to the target.
        run = simulated(there, noncircular, symbols, min(800, 60_000 // int(there.snapshots)))
        assert run.interval[0] < 1.25 * target, seed
        # A small whole number of snapshots can beat the target by far.
        ratios.append(run.rmse / (predicted if by == "snapshots" else target))
    assert len(ratios) >= 8
    assert 0.6 < np.mean(np.square(ratios)) < 1.4


@pytest.mark.parametrize(
    ("scenario", "target", "by", "words"),
    [
        (RING, np.radians(1), "scale", "the tolerances lift false peaks"),
        (RING, np.radians(1), "snr", "the tolerances alone"),
        (RING, np.radians(1), "snapshots", "the tolerances alone"),
        (WEAK, np.radians(2), "scale", "false peaks win too often"),
        (WEAK, 2, "snr", "little better than guesses"),
        (WEAK, 1e-9, "scale", "the bound is above the target at any scale"),
        (WEAK.replace(positions=WEAK.positions[:4]), 0.01, "snr", "four sensors or fewer"),
        (FIRST.replace(mu=[[0], [0]]), 0.01, "snapshots", "infinite"),
        (THREE, 0.01, "snr", "so many sources on so few sensors"),
    ],
)
def test_no_number_where_none_can_be_vouched_for(scenario, target, by, words):
    with pytest.raises(InputError, match=f"no value can be vouched for: .*{words}"):
        reach(scenario, target, by)


def test_an_easy_answer_is_the_bounds():
    easy = at_snr(WEAK, 10).replace(snapshots=50)
    target = nc_crb(easy).rmse / 2
    assert reach(easy, target, "snr", True, "bpsk") == pytest.approx(16.02, abs=0.03)
    assert reach(easy, target, "snapshots", True, "bpsk") in range(200, 208)
    assert reach(easy.replace(snapshots=2000), target, "scale", True, "bpsk") == pytest.approx(
        0.317, 0.02
    )


@pytest.mark.parametrize(
    ("call", "field"),
    [
        (lambda: predicted_error(FIRST, "yes"), "noncircular"),
        (lambda: predicted_error(FIRST, symbols="qam"), "symbols"),
        (lambda: predicted_error(ula(8)), "scenario"),
        (lambda: reach(FIRST, 0), "target"),
        (lambda: reach(FIRST, [1, 2]), "target"),
        (lambda: reach(FIRST, np.nan), "target"),
        (lambda: reach(FIRST, 0.1, "sensors"), "by"),
        (lambda: reach(FIRST, 0.1, symbols=None), "symbols"),
        (lambda: reach(FIRST.replace(snapshots=[1, 2]), 0.1), "scenario"),
    ],
)
def test_bad_arguments_are_named(call, field):
    with pytest.raises(InputError, match=f"{field}: expected"):
        call()


def test_few_sensors_get_no_prediction():
    with pytest.raises(NoThresholdError, match=r"no prediction: .* four sensors or fewer"):
        predicted_error(WEAK.replace(positions=WEAK.positions[:4]))


def test_three_sources_whose_symbols_come_out_alike_need_sensors_to_spare():
    crowded = Scenario(SPARSE, [[-2], [0], [1.5]], [0, 1, 2], 0.6 + 0.4 * np.eye(3), 5, 0.1)
    for ask in (predicted_error, lambda *arguments, **more: reach(*arguments, 0.05, **more)):
        with pytest.raises(InputError, match="symbols happen to be alike"):
            ask(crowded, symbols="bpsk")
    enough = crowded.replace(snapshots=reach(crowded, 0.05, "snapshots", symbols="bpsk"))
    assert predicted_error(enough, symbols="bpsk") <= 0.05
    assert threshold_snr(crowded) < 20
