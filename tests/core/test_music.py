import numpy as np
import pytest
from numpy.testing import assert_allclose

from nccrb_core import InputError, Scenario, esprit, maximum_likelihood, music, simulate
from nccrb_core.estimation.registry import ESTIMATORS
from nccrb_core.estimation.spectrum import trial_spectrum
from nccrb_core.estimation.trials import draw
from tests.core.test_direction_estimators import GRIDS, OTHERS
from tests.oracles import ula

RNG = np.random.default_rng(0)
LINE, PLANE = RNG.uniform(-3, 3, (5, 1)), RNG.uniform(-2, 2, (6, 2))
PAIR = Scenario(ula(8), [[-0.3], [0.4]], [0, 1], [[1, 0.5], [0.5, 1]], 50, 0.01)
FEW = {
    "close pair": (ula(8), [[0.3], [0.301]]),
    "cluster": (ula(8), [[-2], [0.3], [0.31], [0.32]]),
    "as many as can be": (ula(6), np.linspace(-2, 2, 5)[:, None]),
    "irregular line": (LINE, [[-3.1], [1]]),
    "irregular plane": (PLANE, [[-1, 2], [0.3, 0.2], [0.31, 0.21]]),
}
MANY = {
    "line of 4": (ula(4), np.linspace(-2, 2, 6)[:, None]),
    "irregular line": (LINE, np.linspace(-2, 2, 7)[:, None]),
    "irregular plane": (PLANE, np.c_[np.linspace(-2, 2, 7), RNG.uniform(-2, 2, 7)]),
}


def assert_exact(positions, mu, noncircular):
    rng, mu = np.random.default_rng(1), np.array(mu)
    columns = np.exp(1j * (positions @ mu.T + rng.uniform(0, np.pi, (2, 5, 1, len(mu)))))
    found = music(columns @ rng.normal(size=(2, 5, len(mu), 20)), positions, len(mu), noncircular)
    assert_allclose(found, np.broadcast_to(mu, (2, 5, *mu.shape)), atol=1e-9)


@pytest.mark.parametrize("noncircular", [False, True])
@pytest.mark.parametrize("name", FEW)
def test_exact_without_noise(name, noncircular):
    assert_exact(*FEW[name], noncircular)


@pytest.mark.parametrize("name", MANY)
def test_nc_music_is_exact_with_more_sources_than_sensors(name):
    assert_exact(*MANY[name], True)


@pytest.mark.parametrize("scenario", [PAIR, OTHERS["ring, elevations that differ"]])
def test_music_is_near_its_bound(scenario):
    for result in simulate(scenario, ["music", "nc_music"], 200).values():
        assert 0.9 < result.rmse / result.bound < 1.3


@pytest.mark.parametrize("name", ["music", "nc_music"])
@pytest.mark.parametrize("seed", range(4))
def test_the_estimates_are_the_spectrums_highest_peaks(name, seed):
    scenario, mu = PAIR.replace(noise_power=5), np.linspace(-np.pi, np.pi, 10_000, endpoint=False)
    levels = trial_spectrum(scenario, name == "nc_music", "bpsk", seed, mu[:, None], 20)
    peaks = np.flatnonzero((levels > np.roll(levels, 1)) & (levels > np.roll(levels, -1)))
    (trial,) = draw(scenario, range(1), "bpsk", seed, 20)
    found = ESTIMATORS[name].estimate(trial.data, trial.scenario, trial.grid, 0).ravel()
    assert levels.max() == 0
    assert_allclose(found, mu[peaks[np.argsort(-levels[peaks])[:2]]], atol=1e-3)


def test_the_spectrum_over_directions_and_a_further_mode():
    scenario = GRIDS["subcarriers"]
    probes = np.vstack([np.hstack([scenario.directions_deg, scenario.mu]), [20, 10, -1]])
    first, second, crossed = trial_spectrum(scenario, True, "gaussian", 0, probes)
    assert min(first, second) > crossed + 25


@pytest.mark.parametrize(
    ("changes", "noncircular", "words"),
    [
        ({"covariance": np.ones((2, 2))}, True, "coherent"),
        ({"snapshots": 1}, False, "too few snapshots"),
        ({"positions": ula(2)}, False, "resolves at most 1"),
        ({"mu": [[0.3], [0.3]]}, False, "dependent"),
        ({"positions": PLANE, "mu": np.eye(2)}, False, r"probes: expected shape \(n, 2\)"),
    ],
)
def test_a_spectrum_that_cannot_be_had_says_why(changes, noncircular, words):
    with pytest.raises(InputError, match=words):
        trial_spectrum(PAIR.replace(**changes), noncircular, "gaussian", 0, [[0.0]])


@pytest.mark.parametrize("estimator", [esprit, music, maximum_likelihood])
def test_real_samples_get_a_warning(estimator):
    x = np.cos(0.7 * ula(8) + np.arange(20))
    for samples in (x, x.astype(complex)):
        with pytest.warns(UserWarning, match="real-valued") as caught:
            assert_allclose(estimator(samples, ula(8), 2), [[-0.7], [0.7]])
        assert caught[0].filename == __file__


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("estimator", [esprit, music, maximum_likelihood])
def test_a_source_at_broadside_needs_no_warning(estimator):
    assert_allclose(estimator(np.ones((8, 3)), ula(8), 1), 0, atol=1e-9)
