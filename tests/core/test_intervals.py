"""A run's interval covers the truth, or the run is flagged. An easy run is not flagged."""

import copy
import pickle

import numpy as np
import pytest

from nccrb_core import CustomPattern, DirectionScenario, Scenario, Simulation, simulate
from nccrb_core.threshold.blocks import chance_of_low_rank
from nccrb_core.threshold.predictor import Predictor
from tests.core.test_prediction import FIRST
from tests.oracles import ula
from tests.scenarios import at_snr

ONE = Scenario(ula(8), [[0.5]], [0], [[1]], 10, 0.1)


def runs_of(scenario, name, symbols, count):
    """They share one prediction, to save time."""
    runs = [simulate(scenario, [name], 200, symbols=symbols, seed=s)[name] for s in range(count)]
    return [run.knowing(runs[0].rare_errors) for run in runs]


HARD = {
    "fading": (ONE.replace(snapshots=5), "ml", "gaussian"),
    "fading, ESPRIT": (ONE.replace(snapshots=5), "esprit", "gaussian"),
    "4-PAM that loses rank": (FIRST.replace(snapshots=10), "nc_esprit", "pam"),
    "BPSK that loses rank": (at_snr(FIRST, 60), "esprit", "bpsk"),
    "coherent BPSK blocks": (FIRST, "nc_ml", "bpsk"),
    "near the threshold": (at_snr(ONE, -4.5), "ml", "bpsk"),
    "MUSIC's nulls merge": (at_snr(FIRST, 36), "music", "gaussian"),
}


@pytest.mark.parametrize("case", HARD)
def test_a_run_that_may_miss_the_truth_is_flagged(case):
    runs = runs_of(*HARD[case], 60)
    truth = sum(runs, Simulation()).rmse
    covered = np.array([run.interval[0] < truth < run.interval[1] for run in runs])
    assert covered.mean() < 0.9
    assert (covered | [run.too_few for run in runs]).mean() >= 0.9


EASY = {
    "one source": (ONE, "ml", "gaussian"),
    "BPSK": (ONE, "esprit", "bpsk"),
    "four sensors": (ONE.replace(positions=ula(4), snapshots=20), "ml", "gaussian"),
    "the first page": (FIRST, "nc_esprit", "gaussian"),
    "its many small outliers": (FIRST, "esprit", "gaussian"),
    "MUSIC": (FIRST, "nc_music", "gaussian"),
    "far below the threshold": (at_snr(ONE, -12), "ml", "gaussian"),
}


@pytest.mark.parametrize("case", EASY)
def test_an_easy_run_is_covered_and_not_flagged(case):
    runs = runs_of(*EASY[case], 50)
    truth = sum(runs, Simulation()).rmse
    assert sum(run.interval[0] < truth < run.interval[1] for run in runs) >= 45
    # A run that does meet an outlier has a wide interval, and is rightly flagged.
    assert sum(run.too_few for run in runs) <= 1
    assert np.median([run.interval[1] / run.interval[0] for run in runs]) < 1.3


def test_a_few_trials_are_too_few():
    assert simulate(ONE, ["ml"], 10)["ml"].too_few


def test_the_chance_that_symbols_lose_rank():
    assert chance_of_low_rank(FIRST, "bpsk") == pytest.approx(0.75**20 + 0.25**20, rel=0.02)
    assert chance_of_low_rank(FIRST, "gaussian") == chance_of_low_rank(ONE, "bpsk") == 0
    qpsk = FIRST.replace(covariance=np.eye(2), circular=[True, True], snapshots=5)
    assert chance_of_low_rank(qpsk, "bpsk") == pytest.approx(4 * 0.25**5, rel=0.05)


def test_the_prediction_is_made_only_when_the_flag_is_read(monkeypatch):
    made, make = [], Predictor.of
    monkeypatch.setattr(Predictor, "of", lambda *a, **k: made.append(1) or make(*a, **k))
    runs = simulate(ONE, ["ml", "esprit"], 50)
    assert runs["ml"].interval[0] < (runs["ml"] + runs["ml"]).rmse
    assert not made
    assert not any(run.too_few for run in runs.values())
    assert len(made) == 1


def test_a_run_keeps_its_flag_through_a_pickle_even_with_a_pattern_of_ones_own():
    pattern = CustomPattern(lambda u: np.ones((*u.shape[:-1], 1)))
    scenario = DirectionScenario(
        ula(8) * [0, 1, 0], [[9, 0]], [0], [[1]], 6, 0.1, "azimuth", pattern
    )
    run = simulate(scenario, ["ml"], 50)["ml"]
    for same in (pickle.loads(pickle.dumps(run)), copy.deepcopy(run)):
        assert same == run
        assert run.interval[1] < 2 * run.interval[0]
        assert same.too_few
