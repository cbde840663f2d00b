"""The predicted threshold against simulations, exact values and its own equivalents."""

import json
import pickle
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import ndtr

from nccrb_core import (
    Cardioid,
    Cosine,
    DirectionScenario,
    InputError,
    NoThresholdError,
    Scenario,
    Tolerances,
    crb,
    nc_crb,
    predicted_error,
    simulate,
    threshold_snr,
)
from nccrb_core.bounds.pair import Pair
from nccrb_core.state import parameters
from nccrb_core.state.explorer import OPENING_PAIR
from nccrb_core.threshold.ceiling import is_surely_above
from nccrb_core.threshold.pairwise_error import pairwise_error
from nccrb_core.threshold.predictor import prediction_seconds
from nccrb_core.threshold.public import exact_prediction as predict
from tests.harness import ROOT

REFERENCE = json.loads((ROOT / "tests/data/thresholds.json").read_text("utf-8"))
LINE = np.arange(8) - 3.5
TURNS = np.arange(8) * np.pi / 4
RING = np.column_stack([np.cos(TURNS), np.sin(TURNS), 0 * TURNS])
PANEL = np.array([[x, y, 0.0] for x in range(4) for y in range(4)])
SLIDERS = ("sensors", "separation", "phase", "correlation", "snr", "snapshots", "power_ratio")
both_kinds = pytest.mark.parametrize("noncircular", [False, True])


def on_line(positions, mu, correlation=0.0, snapshots=10):
    d = len(mu)
    covariance = correlation + (1 - correlation) * np.eye(d)
    return Scenario(np.c_[positions], np.c_[mu], np.arange(d), covariance, snapshots, 1)


def in_space(positions, directions, estimate="both", **more):
    d = len(directions)
    return DirectionScenario(positions, directions, range(d), np.eye(d), 10, 1, estimate, **more)


def along_y(positions):
    return np.outer(positions, [0, 1, 0])


@both_kinds
@pytest.mark.parametrize("case", REFERENCE, ids=lambda case: case["name"])
def test_reference(case, noncircular):
    names = ("positions", "mu", "phases", "covariance", "snapshots")
    found = threshold_snr(Scenario(*(case[name] for name in names), 1), noncircular)
    assert found == pytest.approx(case["threshold_db"]["nc_ml" if noncircular else "ml"], abs=1)


def test_the_chance_of_a_sidelobe_meets_its_exact_value():
    gap = np.array([1 - 0.5**2])
    assert pairwise_error(gap, 30 * gap, np.array(10), False) == pytest.approx(8.20096e-4, 1e-3)


def noisy(clean, snr_db, trials):
    noise = np.random.default_rng(0).normal(size=(trials, *clean.shape, 2)).view(complex)[..., 0]
    return clean + noise * np.sqrt(10 ** (-snr_db / 10) / 2)


def best_on_grid(data, steering, noncircular):
    """The column of `steering` at which one source is most likely, in each trial."""

    def products(matrices, columns):
        outer = (columns.conj()[:, None] * steering.conj()).reshape(-1, steering.shape[1])
        return matrices.reshape(len(data), -1) @ outer

    likelihood = products(data.conj() @ data.mT, steering.conj()).real
    if noncircular:
        likelihood += np.abs(products(data @ data.mT, steering))
    return (likelihood / (np.abs(steering) ** 2).sum(axis=0)).argmax(axis=1)


@both_kinds
def test_a_grid_search_on_a_ring_of_cardioids_crosses_within_1_db(noncircular):
    scenario = in_space(0.7 * RING, [[20, 0]], "azimuth", pattern=Cardioid(), facing=RING)
    offsets = np.linspace(-np.pi, np.pi, 400, endpoint=False)
    cosines = np.cos(TURNS[:, None] - np.radians(20) - offsets)
    steering = (1 + cosines) / 2 * np.exp(0.7j * np.pi * cosines)
    threshold, excess = threshold_snr(scenario, noncircular), []
    for snr in (threshold - 1, threshold + 1):
        data = noisy(np.outer(steering[:, 200], np.ones(10)), snr, 8000)
        errors = offsets[best_on_grid(data, steering, noncircular)]
        excess.append(np.mean(errors**2) / crb(scenario).trace * 10 ** (snr / 10))
    assert excess[0] > 4 > excess[1]


def test_a_grid_search_for_an_unequal_pair_crosses_within_1_db():
    positions, mu, powers = np.array([0, 1, 2, 4, 7, 8]), np.array([-1, 0.6]), np.array([1.5, 0.5])
    scenario = on_line(positions, mu, snapshots=4).replace(covariance=np.diag(powers))
    symbols = np.sqrt(powers)[:, None] * [[1, 1, 1, 1], [1, -1, 1, -1]]
    clean = np.exp(1j * (np.outer(positions, mu) + scenario.phases)) @ symbols
    grid = np.linspace(-np.pi, np.pi, 120, endpoint=False)
    pairs = grid[np.column_stack(np.triu_indices(len(grid), 1))]
    bases = np.linalg.qr(np.exp(1j * positions[:, None] * pairs[:, None]))[0]
    projectors = (bases @ bases.conj().mT).reshape(len(pairs), -1).view(float).astype(np.float32)
    threshold, excess = threshold_snr(scenario), []
    for snr in (threshold - 1, threshold + 1):
        data = noisy(clean, snr, 8000)
        covariances = (data @ data.conj().mT).reshape(16, 500, -1).view(float).astype(np.float32)
        found = pairs[np.concatenate([(part @ projectors.T).argmax(1) for part in covariances])]
        errors = np.angle(np.exp(1j * (np.array([found, found[:, ::-1]]) - mu)))
        error = (errors**2).sum(axis=2).min(axis=0).mean()
        excess.append(error / crb(scenario).trace * 10 ** (snr / 10))
    assert excess[0] > 4 > excess[1]


def test_near_endfire_the_threshold_is_where_mu_wraps_to_the_other_end():
    scenario = in_space(along_y(LINE), [[80, 0]], "azimuth")
    gap, in_mu = np.pi * (1 - np.sin(np.radians(80))), crb(on_line(LINE, [0])).trace

    def added(snr_db):
        snr = 10 ** (snr_db / 10)
        return ndtr(-gap / np.sqrt(in_mu / snr)) * np.radians(170) ** 2 * snr / crb(scenario).trace

    assert threshold_snr(scenario) == pytest.approx(brentq(lambda x: added(x) - 3, 0, 20), abs=0.3)


@both_kinds
@pytest.mark.parametrize("azimuths", [[5], [-2, 1], [-12, 15]])
def test_directions_near_broadside_agree_with_mu(azimuths, noncircular):
    directions = in_space(along_y(LINE), [[each, 0] for each in azimuths], "azimuth")
    in_mu = on_line(LINE, np.pi * np.sin(np.radians(azimuths)))
    found, expected = predict(directions, noncircular), predict(in_mu, noncircular)
    own, other = (each.exact.second_order / each.exact.first_order for each in (found, expected))
    assert own == pytest.approx(other, 0.01)
    # The same outliers are from 1 to π/2 times as large in angle.
    stretched = expected.peaks._replace(squared_errors=expected.peaks.squared_errors * np.pi**2 / 4)
    assert expected.threshold() < found.threshold() < replace(expected, peaks=stretched).threshold()


@both_kinds
def test_turning_an_array_with_its_sources_changes_nothing(noncircular):
    flat = in_space(1.3 * RING, [[0, 90], [0, 40]])
    upright = in_space(1.3 * RING[:, [2, 1, 0]], [[0, 0], [0, 50]])
    expected = threshold_snr(flat, noncircular)
    assert threshold_snr(upright, noncircular) == pytest.approx(expected, abs=0.2)


@both_kinds
def test_only_the_phases_at_the_centroid_matter(noncircular):
    centred = on_line(LINE, [0.4, 0.6], 0.3)
    moved = centred.replace(
        positions=centred.positions + 9,
        phases=centred.phases - 9 * centred.mu[:, 0],
        covariance=7 * centred.covariance,
        noise_power=1e-3,
    )
    assert threshold_snr(moved, noncircular) == pytest.approx(threshold_snr(centred, noncircular))


def test_a_shared_pattern_costs_its_gain_and_tolerances_nothing():
    plain = in_space(PANEL, [[10, 50]])
    shaded = plain.replace(pattern=Cosine(2), facing=[0, 0, 1])
    loss = -40 * np.log10(np.sin(np.radians(50)))
    assert threshold_snr(shaded) == pytest.approx(threshold_snr(plain) + loss, abs=0.2)
    assert threshold_snr(plain.replace(tolerances=Tolerances(0.1, 1, 3))) == threshold_snr(plain)


def test_a_mirror_that_the_patterns_barely_tell_apart_is_a_rival():
    level = in_space(1.3 * RING, [[10, 30]], pattern=Cardioid(), facing=RING)
    leaning = level.replace(facing=RING + np.array([0, 0, 0.3]))
    assert threshold_snr(leaning) > threshold_snr(level) + 10


@both_kinds
@pytest.mark.parametrize(
    "scenario",
    [
        on_line(LINE, [-1, 0.3, 0.7], 0.4),
        on_line(np.arange(128), [0, 1e-4], 0.5),
        in_space(1.3 * RING, [[10, 0], [70, 20]], "azimuth"),
        in_space(1.3 * RING, [[10, 40], [70, 60]], "elevation", pattern=Cardioid(), facing=RING),
        in_space(PANEL, [[10, 50], [12, 50]], grids=(np.arange(6),), mu=[[0.3], [1.5]]),
    ],
)
def test_the_curve_runs_from_a_guess_to_the_bound(scenario, noncircular):
    prediction = predict(scenario, noncircular)
    variances = (nc_crb if noncircular else crb)(scenario).variances
    if isinstance(scenario, DirectionScenario):
        variances = variances[:, : scenario.modes - len(scenario.grids)].copy()
        if scenario.estimate == "both":
            variances[:, 0] *= np.cos(np.radians(scenario.directions_deg[:, 1])) ** 2
    assert prediction.bound(0) == pytest.approx(variances.sum(), 1e-5)
    threshold = prediction.threshold()
    levels = [threshold, threshold + 1, 300]
    at, above, far_above = prediction.mse(levels) / prediction.bound(levels)
    assert at == pytest.approx(4, 0.01)
    assert 1 < above < 4
    assert far_above == pytest.approx(1)
    assert 0.2 * prediction.blind < prediction.mse(-200) < 2 * prediction.blind


def test_a_batch():
    counts = [1, 30, 1000]
    each = [threshold_snr(on_line(LINE, [0.5], snapshots=count), True) for count in counts]
    assert threshold_snr(on_line(LINE, [0.5], snapshots=counts), True).tolist() == each
    assert each == sorted(each, reverse=True)


def test_a_near_tie_on_a_ring_is_not_taken_for_a_peak_at_the_edge():
    turns = np.arange(6) * np.pi / 3
    ring = in_space(1.87 * np.c_[np.cos(turns), np.sin(turns), 0 * turns], [[40, 0]], "azimuth")
    snr = threshold_snr(ring)
    below, above = (
        simulate(ring.replace(noise_power=10 ** (-at / 10)), ["ml"], 6000, symbols="bpsk")["ml"]
        for at in (snr - 2.5, snr + 1.5)
    )
    assert below.rmse / below.bound > 2 > above.rmse / above.bound


def test_two_sources_that_jump_together_are_a_rival():
    positions, mu = np.array([0, 1, 2, 12, 13, 14]), np.array([-0.7, 0.9])
    data = np.exp(1j * np.outer(positions, mu))
    basis = np.linalg.qr(np.exp(1j * np.outer(positions, [-0.1664, 0.3665])))[0]
    left = np.linalg.norm(data - basis @ basis.conj().T @ data) ** 2
    peaks = predict(on_line(positions, mu), False).peaks
    losses = peaks.losses.sum(axis=-1)[peaks.counts > 0]
    assert losses.min() == pytest.approx(left, 0.01)


@both_kinds
@pytest.mark.parametrize(
    ("scenario", "words"),
    [
        (on_line(range(4), [0.5]), "four sensors or fewer"),
        (on_line(LINE, [0.4, 0.6], 1), "close and coherent"),
        (on_line(2 * LINE, [0.5]), "ambiguity"),
        (in_space(along_y(2 * LINE), [[10, 0]], "azimuth"), "ambiguity"),
        (on_line(LINE, [0.5, 0.5]).replace(phases=[0, 0]), "infinite"),
        (on_line(LINE, [-1, 1]).replace(covariance=np.diag([1, 0])), "infinite"),
        (on_line(range(5), np.linspace(-3, 3, 12)), "infinite"),
        (in_space(PANEL, [[30, 0]]), "infinite"),
        (in_space(along_y(LINE), [[10, 0]]), "infinite"),
        (in_space(PANEL, [[10, -50]], pattern=Cosine(1), facing=[0, 0, 1]), "infinite"),
        (
            in_space(0 * RING, [[10, 0]], "azimuth", pattern=Cardioid(), facing=[1, 0, 0]),
            "infinite",
        ),
        (in_space(0.05 * RING, [[10, 0]], "azimuth"), "error of a blind guess"),
        (on_line(np.sqrt(np.arange(8)), [4]), "outside the range"),
        (in_space(3000 * RING, [[10, 40]]), "too large for"),
    ],
)
def test_refusals(scenario, words, noncircular):
    with pytest.raises(NoThresholdError, match="simulate") as caught:
        threshold_snr(scenario, noncircular)
    assert words in caught.value.reason
    assert pickle.loads(pickle.dumps(caught.value)).reason == caught.value.reason


def test_bad_arguments_are_named():
    with pytest.raises(InputError, match="scenario: expected"):
        threshold_snr(LINE)
    with pytest.raises(InputError, match="noncircular: expected"):
        threshold_snr(on_line(LINE, [0.5]), "yes")


def test_the_estimated_time_grows_with_the_work_and_a_refusal_takes_none():
    few, small, large = (prediction_seconds(on_line(range(m), [0, 1])) for m in (4, 8, 512))
    assert 0 == few < small < large


def pair_and_scenario(sensors, separation, phase, correlation, snr, snapshots, power_ratio):
    ratio = 10 ** (power_ratio / 10)
    powers = np.array([2 * ratio, 2]) / (1 + ratio) * 10 ** (snr / 10)
    geometry = map(np.array, (float(sensors), separation, phase, correlation))
    covariance = np.sqrt(np.outer(powers, powers)) * [[1, correlation], [correlation, 1]]
    line = on_line(np.arange(sensors) - (sensors - 1) / 2, [-separation / 2, separation / 2])
    return (
        Pair(*geometry, tuple(powers), np.array(snapshots)),
        line.replace(phases=[0, phase], covariance=covariance, snapshots=snapshots),
    )


@both_kinds
def test_the_opening_pair_is_surely_above_its_threshold(noncircular):
    pair, _ = pair_and_scenario(**OPENING_PAIR.model_dump(include=set(SLIDERS)))
    assert is_surely_above(pair, noncircular)


@pytest.mark.slow
@both_kinds
def test_the_ceiling_never_claims_too_much(noncircular):
    rng, compared = np.random.default_rng(int(noncircular)), 0
    sliders = {name: parameters.PAIR_PARAMETERS[name].spread(201) for name in SLIDERS}
    for trial in range(300):
        # The ends and the middle of a slider are its special values.
        values = {
            name: rng.choice(spread if rng.random() < 0.7 else spread[::100])
            for name, spread in sliders.items()
        }
        if trial % 2:  # few sensors, and a separation near the beamwidth
            values["sensors"] = rng.integers(5, 13)
            values["separation"] = rng.uniform(0.1, 2.4) * 2 * np.pi / values["sensors"]
        pair, scenario = pair_and_scenario(**values)
        if is_surely_above(pair, noncircular):
            compared += 1
            bound = (nc_crb if noncircular else crb)(scenario).rmse
            assert predicted_error(scenario, noncircular) < 2 * bound, values
    assert compared > 40


def test_sensors_at_one_point_have_the_threshold_of_their_patterns():
    scenario = in_space(0 * RING, [[10, 0]], "azimuth", pattern=Cosine(2), facing=RING)
    snr = threshold_snr(scenario)
    below, above = (
        simulate(scenario.replace(noise_power=10 ** (-at / 10)), ["ml"], 1000, symbols="bpsk")["ml"]
        for at in (snr - 1.5, snr + 1.5)
    )
    assert below.rmse / below.bound > 2 > above.rmse / above.bound
