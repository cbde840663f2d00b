"""Simulations of what practice adds: patterns, tolerances and phase drift."""

import numpy as np
import pytest

from nccrb_core import (
    Cardioid,
    Cosine,
    InputError,
    Scenario,
    Tolerances,
    crb,
    esprit,
    maximum_likelihood,
    music,
    simulate,
    uncalibrated_error,
)
from nccrb_core.estimation.trials import draw
from tests.core.test_direction_estimators import PANEL, RING, SUBCARRIERS, block, scene
from tests.oracles import ula

LEANING = RING + np.array([0, 0, 0.4])
PATTERNS = {
    "ring facing outwards": scene(RING, [[100, 0]], "azimuth", pattern=Cosine(2), facing=RING),
    "leaning cardioids": scene(RING, [[40, -50], [170, 30]], pattern=Cardioid(), facing=LEANING),
    "panel": scene(PANEL, [[40, 10], [-20, -30]], pattern=Cosine(1.5), facing=[1, 0, 0.3]),
    "subcarriers": scene(
        RING, [[40, 20], [170, 30]], "azimuth", pattern=Cardioid(), facing=RING, **SUBCARRIERS
    ),
}
OPENING = Scenario(ula(8), [[-0.05], [0.05]], [0, np.pi / 3], [[1, 0.5], [0.5, 1]], 20, 0.01)


@pytest.mark.parametrize("name", PATTERNS)
def test_searches_follow_the_pattern(name):
    (batch,) = draw(PATTERNS[name].replace(noise_power=1e-24), range(3), "gaussian", 0)
    for estimator in ("ml", "nc_ml", "music", "nc_music"):
        assert np.abs(batch.errors(estimator)[0]).max() < 1e-7, estimator
    for result in simulate(PATTERNS[name], ["ml", "nc_ml"], 200).values():
        assert result.rmse == pytest.approx(result.bound, rel=0.15)


def test_a_mirror_counts_only_where_the_pattern_tells_it_apart():
    level = scene(RING, [[40, 50]], noise=0.03, pattern=Cardioid(), facing=RING)
    leaning = level.replace(facing=RING + np.outer(np.arange(5) % 2, [0, 0, 0.003]))
    alike, apart = (simulate(each, ["ml"], 100)["ml"] for each in (level, leaning))
    assert (alike.outliers, alike.rmse) == (0, pytest.approx(alike.bound, rel=0.2))
    assert apart.outlier_share > 0.2
    assert apart.rmse > 0.7


def test_esprit_needs_sensors_that_face_alike():
    result = simulate(PATTERNS["panel"], ["esprit"], 100)["esprit"]
    assert 0.9 < result.rmse / result.bound < 2.5
    with pytest.raises(InputError, match="face different ways"):
        simulate(PATTERNS["panel"].replace(facing=PANEL + 1), ["esprit"], 1)
    with pytest.raises(InputError, match="no sensor sees source 1"):
        simulate(PATTERNS["panel"].replace(facing=[-1, 0, 0]), ["ml"], 1)


WIDER = PATTERNS["leaning cardioids"].replace(positions=1.5 * RING)
ROUGH = {
    "position": WIDER.replace(tolerances=Tolerances(position=0.01)),
    "gain": WIDER.replace(tolerances=Tolerances(gain_db=0.3)),
    "phase": WIDER.replace(tolerances=Tolerances(phase_deg=2)),
    "all, shared by subcarriers": scene(
        RING, [[40, 20]], "azimuth", grids=[[0, 1, 2]], mu=[[1]], tolerances=Tolerances(0.01, 1, 2)
    ),
}


@pytest.mark.parametrize("name", ROUGH)
def test_likelihood_meets_the_predicted_floor(name):
    scenario = ROUGH[name].replace(noise_power=1e-6)
    for estimator, result in simulate(scenario, ["ml", "nc_ml"], 300, symbols="bpsk").items():
        floor = uncalibrated_error(scenario, estimator == "nc_ml").rmse
        assert floor > 5 * crb(scenario.replace(tolerances=Tolerances())).rmse
        assert result.bound == pytest.approx(floor, rel=0.1)
        assert result.rmse == pytest.approx(result.bound, rel=0.1)


def test_tolerances_leave_a_seeds_symbols_and_noise_alone():
    ideal = PATTERNS["panel"]
    rough = ideal.replace(tolerances=Tolerances(phase_deg=1e-7))
    (first,), (second,) = (draw(each, range(3), "pam", 5) for each in (ideal, rough))
    assert 0 < np.abs(first.data - second.data).max() < 1e-7


@pytest.mark.parametrize(("drift", "expected"), [(0, 0.0049), (30, 0.013), (90, 0.054)])
def test_phase_drift_takes_the_nc_gain_away(drift, expected):
    results = simulate(OPENING, ["ml", "nc_ml"], 200, phase_drift_deg=drift)
    assert results["nc_ml"].rmse == pytest.approx(expected, rel=0.1)
    assert results["ml"].rmse == pytest.approx(0.04, rel=0.1)


@pytest.mark.parametrize("drift", [np.nan, [1, 2], "30"])
def test_a_drift_is_one_number(drift):
    with pytest.raises(InputError, match="phase_drift_deg"):
        simulate(OPENING, ["ml"], 1, phase_drift_deg=drift)


@pytest.mark.parametrize(
    ("name", "estimator"), [("esprit", esprit), ("music", music), ("ml", maximum_likelihood)]
)
def test_errors_in_degrees_are_those_of_the_estimates(name, estimator):
    scenario = scene(block(1, 8, 1), [[80, 0]], "azimuth", noise=1).replace(snapshots=10)
    (batch,) = draw(scenario, range(200), "gaussian", 0)
    errors = np.degrees(np.arcsin(estimator(batch.data, ula(8), 1) / np.pi)) - 80
    rmse = np.degrees(simulate(scenario, [name], 200)[name].rmse)
    assert rmse == pytest.approx(np.sqrt((errors**2).mean()), rel=1e-3)
    assert rmse > 40
