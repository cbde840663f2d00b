"""Directions in degrees from data."""

import re

import numpy as np
import pytest
from numpy.testing import assert_allclose

from nccrb_core import (
    Band,
    Cosine,
    DirectionScenario,
    InputError,
    Tolerances,
    estimate_directions,
    read_patterns,
)
from nccrb_core.estimation.trials import draw
from nccrb_core.geometry.generators import circle, rectangle
from tests.core.test_direction_optimiser import CLOUD
from tests.pattern_files import RING

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
LINE = np.arange(8)[:, None] * [0, 0.9, 0]
FLAT = np.pad(rectangle(4, 3, 0.8, 0.8), ((0, 0), (0, 1)))
MICS = np.pad(circle(6, 0.8), ((0, 0), (0, 1)))


def scene(positions, directions, estimate="both", noise_power=1e-3, **more):
    d = len(directions)
    signals = np.arange(d), more.pop("covariance", np.eye(d)), 200, noise_power
    return DirectionScenario(positions, directions, *signals, estimate, **more)


def data(scenario, seed=0):
    return next(draw(scenario, range(1), "gaussian", seed)).data[0].copy()


def vague(scenario, direction):
    """Only the array and the question, with one source somewhere else."""
    ranges = None if scenario.ranges is None else scenario.ranges[:1]
    further = {"mu": scenario.mu[:1]} if scenario.grids else {}
    signals = {"phases": [0], "covariance": [[1]], "snapshots": 1, "noise_power": 1}
    return scenario.replace(directions_deg=[direction], ranges=ranges, **signals, **further)


SCENES = {
    "a line": (scene(LINE, [[-40, 0], [25, 0]], "azimuth"), [0, 0]),
    "a line, from behind": (scene(LINE, [[-140, 0], [155, 0]], "azimuth"), [180, 0]),
    "an upright line": (scene(LINE[:, [0, 2, 1]], [[30, -20], [30, 35]], "elevation"), [30, 0]),
    "a flat array": (scene(FLAT, [[-100, 50], [30, 35]]), [0, 0]),
    "a flat array, from below": (scene(FLAT, [[-100, -50], [30, -35]]), [0, -90]),
    "patches": (scene(FLAT, [[-100, 50], [30, 35]], pattern=Cosine(1), facing=[0, 0, 1]), [0, -9]),
    "subcarriers": (
        scene(LINE, [[-40, 0], [25, 0]], "azimuth", grids=[range(4)], mu=[[1], [-1]]),
        [0, 0],
    ),
    "near": (
        scene(
            LINE - LINE.mean(0), [[-40, 0], [25, 0]], "azimuth", ranges=[9, 20], estimate_range=True
        ),
        [0, 0],
    ),
    "a band": (
        scene(MICS, [[30, 20], [90, 20]], "azimuth", band=Band(np.linspace(0.2, 1, 9))),
        [0, 20],
    ),
}


@pytest.mark.parametrize("method", ["ml", "music"])
@pytest.mark.parametrize("name", SCENES)
def test_it_counts_the_sources_and_finds_them(name, method):
    scenario, direction = SCENES[name]
    found = estimate_directions(data(scenario), vague(scenario, direction), method=method)
    assert_allclose(found, scenario.directions_deg, atol=0.3)


@pytest.mark.parametrize("noncircular", [False, True])
@pytest.mark.parametrize("method", ["ml", "music", "esprit", "unitary_esprit"])
@pytest.mark.parametrize("name", ["a line", "a flat array, from below"])
def test_every_method(name, method, noncircular):
    scenario, direction = SCENES[name]
    found = estimate_directions(data(scenario), vague(scenario, direction), 2, method, noncircular)
    assert_allclose(found, scenario.directions_deg, atol=0.3)


def test_patterns_from_files():
    read = read_patterns(RING / "ring")
    scenario = scene(read.positions, [[40, 35]], pattern=read.pattern)
    assert_allclose(estimate_directions(data(scenario), vague(scenario, [0, 9])), [[40, 35]], 0.02)


def test_sources_with_their_own_known_angles_keep_their_order():
    scenario = scene(0.4 * CLOUD, [[100, 40], [-20, 10]], "azimuth")
    like = scenario.replace(directions_deg=[[0, 40], [0, 10]])
    assert_allclose(estimate_directions(data(scenario), like), scenario.directions_deg, atol=0.3)
    with pytest.raises(InputError, match="sources: expected 2"):
        estimate_directions(data(scenario), like, 3)


@pytest.mark.parametrize("seed", range(20))
def test_clean_data_give_the_right_count_and_no_warning(seed):
    rng = np.random.default_rng(seed)
    angles = np.array([-50, -15, 20, 50])[: 1 + seed % 4] + rng.uniform(-5, 5)
    scenario = scene(LINE, np.c_[angles, 0 * angles], "azimuth", 10 ** rng.uniform(-4, 0))
    found = estimate_directions(data(scenario, seed), vague(scenario, [0, 0]))
    assert_allclose(found, scenario.directions_deg, atol=2)


def test_coherent_sources_are_counted_and_noise_is_none():
    echo = scene(LINE, [[-40, 0], [25, 0]], "azimuth", covariance=np.ones((2, 2)))
    like = vague(echo, [0, 0])
    assert_allclose(estimate_directions(data(echo), like), echo.directions_deg, atol=0.3)
    assert estimate_directions(data(echo.replace(noise_power=1e6)), like).shape == (0, 2)


@pytest.mark.parametrize("seed", range(10))
def test_errors_of_calibration_are_no_further_sources(seed):
    scenario = scene(LINE, [[25, 0]], "azimuth", 0.01, tolerances=Tolerances(0, 0.5, 3))
    found = estimate_directions(data(scenario, seed), scene(LINE, [[0, 0]], "azimuth"))
    assert_allclose(found, [[25, 0]], atol=0.7)


@pytest.mark.parametrize("distance", [40, 100])
def test_a_slope_in_the_gains_is_no_second_source(distance):
    line = np.arange(-31.5, 32)[:, None] * [0, 1, 0]
    near = scene(line, [[30, 0]], "azimuth", 0.01, ranges=[distance], estimate_range=True)
    x = data(near) / np.abs(near.steering_matrix())  # the phases alone, as in many textbooks
    assert_allclose(estimate_directions(x, near), [[30, 0]], atol=0.05)


def test_units_that_make_the_array_far_too_wide_are_named():
    true = scene(LINE, [[20, 0]], "azimuth")
    with pytest.warns(UserWarning, match="grating lobe. The sensors are 18 half wavelengths apart"):
        estimate_directions(data(true), true.replace(positions=20 * LINE), 1)
    wide = scene(MICS, [[20, 30]], band=Band([0.5, 1]))
    with pytest.raises(InputError, match="not in Hz"):
        estimate_directions(data(wide), wide.replace(band=Band([1500, 3000])), 1)


def test_data_that_the_array_does_not_explain():
    x = data(scene(LINE, [[25, 0]], "azimuth"))[[0, 5, 2, 7, 4, 1, 6, 3]]
    with pytest.warns(UserWarning, match="unexplained|seems dead"):
        estimate_directions(x, scene(LINE, [[0, 0]], "azimuth"), 1)
    with pytest.warns(UserWarning) as caught:  # in metres at 433 MHz
        estimate_directions(
            data(scene(LINE, [[45, 0]], "azimuth")), scene(0.346 * LINE, [[0, 0]], "azimuth"), 1
        )
    assert any("in half wavelengths" in str(each.message) for each in caught)


def test_a_source_in_part_of_the_band_counts_and_a_faint_echo_there_does_not():
    both = SCENES["a band"][0].replace(noise_power=1, snapshots=1000)
    talker = data(both.replace(covariance=np.diag([10, 1e-9])))
    other = data(both.replace(covariance=np.diag([1e-9, 1]), noise_power=1e-9), seed=1)
    other[:6] = 0
    counts = [len(estimate_directions(talker + gain * other, both)) for gain in (0.35, 2)]
    assert counts == [1, 2]


def test_a_grating_lobe_is_named():
    spacing = 0.03 / (299_792_458 / 5.745e9 / 2)
    scenario = scene(np.arange(4)[:, None] * [0, spacing, 0], [[70, 0]], "azimuth", 1e-8)
    with pytest.warns(UserWarning, match="ambiguous") as caught:
        estimate_directions(data(scenario), vague(scenario, [0, 0]), 1)
    assert all(f"({angle}°, 0°)" in str(caught[0].message) for angle in ("70", "−53.1"))


@pytest.mark.parametrize("noise", [0, 1])
@pytest.mark.parametrize("name", ["a line", "a flat array", "a band"])
def test_a_dead_channel_is_named(name, noise):
    scenario = SCENES[name][0].replace(noise_power=0.1)
    x = data(scenario)
    x[..., 2, :] = noise * data(scenario.replace(covariance=1e-12 * np.eye(2)))[..., 2, :]
    with pytest.warns(UserWarning, match="seems dead: almost none of the signal is in row 2 of"):
        estimate_directions(x, scenario, 2)


@pytest.mark.parametrize(
    ("spoil", "scale", "words"),
    [
        (lambda x: x + 2, 1, "DC offset .* every row"),
        (lambda x: x + 3 * np.eye(8, 1), 1, "DC offset .* row 0 "),
        (lambda x: x + 0.5, 1, "DC offset"),
        (lambda x: x, 0.0625, "in metres"),
        (lambda x: x.real, 1, "real-valued"),
    ],
)
def test_other_faults_are_named(spoil, scale, words):
    scenario = SCENES["a line"][0]
    with pytest.warns(UserWarning) as caught:
        estimate_directions(spoil(data(scenario)), scenario.replace(positions=scale * LINE), 2)
    caught_words = [str(each.message) for each in caught]
    assert re.search(words, caught_words[0])
    assert not any("dead" in each for each in caught_words)


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"x": np.ones((7, 9))}, "x"),
        ({"x": np.ones((3, 8, 9))}, "x"),
        ({"x": np.zeros((8, 9))}, "x"),
        ({"x": np.full((8, 9), np.nan)}, "x"),
        ({"like": LINE}, "like"),
        ({"like": SCENES["a line"][0].replace(estimate="both")}, "estimate"),
        ({"sources": 0}, "sources"),
        ({"sources": 8}, "sources"),
        ({"sources": 10**9}, "sources"),
        ({"method": "capon"}, "method"),
        ({"noncircular": "yes"}, "noncircular"),
    ],
)
def test_a_wrong_argument_is_named(changes, field):
    scenario = SCENES["a line"][0]
    with pytest.raises(InputError) as refusal:
        estimate_directions(**{"x": data(scenario), "like": scenario} | changes)
    assert refusal.value.field == field
