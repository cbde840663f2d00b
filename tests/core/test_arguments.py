"""The public functions take numpy's scalars and any iterable, as they take Python's own."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import nccrb_core as nccrb
from tests.oracles import ula

PAIR = nccrb.Scenario(ula(6), [[0], [1]], [0, 1], np.eye(2), 10, 0.01)
X = np.exp(1j * (ula(6) * [0, 1] + [0, 1])) @ np.random.default_rng(0).normal(size=(2, 10))
WITH_A_FLAG = {
    "esprit": lambda flag: nccrb.esprit(X, ula(6), np.int8(2), flag, flag),
    "music": lambda flag: nccrb.music(X, ula(6), np.int8(2), flag),
    "maximum_likelihood": lambda flag: nccrb.maximum_likelihood(X, ula(6), np.int8(2), flag),
    "esprit_mse": lambda flag: nccrb.esprit_mse(PAIR, flag),
    "threshold_snr": lambda flag: nccrb.threshold_snr(PAIR, flag),
    "uncalibrated_error": lambda flag: nccrb.uncalibrated_error(PAIR, flag).matrix,
    "optimize_positions": lambda flag: (
        nccrb.optimize_positions(PAIR, 4, robust_phases=flag, effort=0).positions
    ),
}


@pytest.mark.parametrize("flag", [False, True])
@pytest.mark.parametrize("name", WITH_A_FLAG)
def test_numpys_booleans(name, flag):
    assert_array_equal(WITH_A_FLAG[name](np.bool_(flag)), WITH_A_FLAG[name](flag))


@pytest.mark.parametrize("form", [iter, tuple, set, np.array, dict.fromkeys])
def test_any_iterable_of_estimators(form):
    names = ["esprit", "nc_music"]
    assert nccrb.simulate(PAIR, form(names), np.uint8(5)) == nccrb.simulate(PAIR, names, 5)


def test_any_iterable_of_locked_sensors_and_of_grids():
    best = nccrb.optimize_positions(PAIR, 4, locked=iter([0, 2]), effort=0)
    assert_array_equal(best.positions[[0, 2]], PAIR.positions[[0, 2]])
    grids = [np.arange(3), np.arange(4)]
    single_source = nccrb.closed_forms.single_source
    assert_array_equal(single_source(iter(grids), 10), single_source(grids, 10))


@pytest.mark.parametrize(
    "arguments",
    [
        {"estimators": "ml"},
        {"estimators": None},
        {"estimators": [["ml"]]},
        {"estimators": iter(["ml", "capon"])},
        {"symbols": ["bpsk"]},
        {"trials": [1, 2]},
        {"seed": [1, 2]},
        {"error": "angle"},
        {"error": "direction"},  # a scenario in μ has none
    ],
)
def test_a_wrong_argument_of_a_simulation_is_named(arguments):
    with pytest.raises(nccrb.InputError, match=f"{next(iter(arguments))}: expected"):
        nccrb.simulate(PAIR, **{"estimators": ["ml"], "trials": 1} | arguments)
