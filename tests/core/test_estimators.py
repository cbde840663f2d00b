import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose

from nccrb_core import (
    InputError,
    Scenario,
    crb,
    esprit,
    esprit_gain,
    esprit_mse,
    maximum_likelihood,
    nc_crb,
    nc_gain,
    simulate,
)
from nccrb_core.estimation import monte_carlo
from nccrb_core.estimation.registry import ESTIMATORS
from nccrb_core.estimation.trials import draw
from nccrb_core.geometry.generators import outer_grid, separable
from nccrb_core.model.symbols import SYMBOLS, shaped
from tests.core.test_geometry import standard
from tests.oracles import ula

VARIANTS = [(unitary, noncircular) for unitary in (False, True) for noncircular in (False, True)]
GRID = separable(ula(4), ula(3))
ARRAYS = {
    "line": (ula(7), [[-2.9], [0.3], [0.31]]),
    "wide line": (1.7 * ula(6), [[-1.5], [0.2], [1.1]]),
    "dense line": (0.4 * ula(6), [[-5], [0.2], [6]]),
    "doublets": (np.array([[0.0], [1], [3], [4], [6], [7], [9], [10]]), [[-2.5], [0.3], [2]]),
    "shared coordinates": (GRID, [[0.5, -1], [0.5, 1], [-0.7, 1], [-0.7, -1]]),
    "hexagon": (standard("hexagon"), [[0.1, 3.1], [2.9, -1], [-1, 0]]),
    "three modes": (outer_grid(GRID, ula(3)), [[0, 1, 2], [0, 1, -1], [1, 1, 2]]),
}


def clean_data(positions, mu, snapshots=12, seed=0):
    rng, d = np.random.default_rng(seed), len(mu)
    columns = np.exp(1j * (positions @ np.transpose(mu) + 0.9 * np.arange(d)))
    return columns @ (rng.normal(size=(2, d, snapshots)) + 0.5 * rng.normal(size=snapshots))


def assert_same_sources(estimates, mu):
    distances = np.abs(estimates[:, :, None] - np.array(mu)).max(axis=-1)
    assert distances.min(axis=1).max() < 1e-8


def equal_sources(positions, mu, phases, rho=0.0, snapshots=20, noise=1e-3):
    return Scenario(positions, mu, phases, rho + (1 - rho) * np.eye(len(mu)), snapshots, noise)


@pytest.mark.parametrize(("unitary", "noncircular"), VARIANTS)
@pytest.mark.parametrize("name", ARRAYS)
def test_esprit_is_exact_in_any_order_and_from_any_reference(name, unitary, noncircular):
    positions, mu = ARRAYS[name]
    positions = np.random.default_rng(1).permutation(positions) + 3.3
    x = clean_data(positions, mu)
    assert_same_sources(esprit(x, positions, len(mu), unitary, noncircular), mu)


@pytest.mark.parametrize(("unitary", "noncircular"), VARIANTS)
def test_esprit_at_endfire(unitary, noncircular):
    estimates = esprit(clean_data(ula(6), [[1], [np.pi]]), ula(6), 2, unitary, noncircular)
    assert_same_sources(np.abs(estimates), [[1], [np.pi]])


@pytest.mark.parametrize("unitary", [False, True])
def test_nc_esprit_resolves_more_sources_than_sensors(unitary):
    mu = np.linspace(-2.5, 2.4, 6)[:, None]
    assert_same_sources(esprit(clean_data(ula(4), mu), ula(4), 6, unitary, True), mu)
    with pytest.raises(InputError, match="at most 3"):
        esprit(clean_data(ula(4), mu), ula(4), 6, unitary)


@pytest.mark.parametrize("noncircular", [False, True])
def test_unitary_esprit_is_the_real_valued_method_of_the_textbook(noncircular):
    """Haardt and Nossek's form on a uniform line, with their unitary matrices written out."""
    (batch,) = draw(equal_sources(ula(6), [[-0.5], [0.4]], [0, 1], noise=0.5), range(1), "bpsk", 0)
    x, shift = batch.data[0], np.eye(5, 6, 1)

    def to_real(size):
        eye, middle = np.eye(size // 2), np.sqrt(2) * np.eye(size)[:, [size // 2] * (size % 2)]
        gap = np.zeros((size % 2, size // 2))
        halves = np.vstack([eye, gap, eye[::-1]]), 1j * np.vstack([eye, gap, -eye[::-1]])
        return np.hstack([halves[0], middle, halves[1]]) / np.sqrt(2)

    if noncircular:
        x, shift = np.vstack([x, x[::-1].conj()]), np.kron(np.eye(2), shift)
    rotated = to_real(len(x)).conj().T @ x
    basis = np.linalg.svd(np.hstack([rotated.real, rotated.imag]))[0][:, :2]
    selection = to_real(len(shift)).conj().T @ shift @ to_real(len(x))
    tangents = np.linalg.eigvals(np.linalg.lstsq(selection.real @ basis, selection.imag @ basis)[0])
    found = esprit(batch.data[0], ula(6), 2, True, noncircular)
    assert found.ravel() == pytest.approx(np.sort(2 * np.arctan(tangents)), abs=1e-10)


@pytest.mark.parametrize("noncircular", [False, True])
@pytest.mark.parametrize("seed", range(6))
def test_likelihood_is_exact_on_irregular_arrays(seed, noncircular):
    rng = np.random.default_rng(seed)
    modes = 1 + seed % 2
    positions, mu = rng.uniform(0, 6, (9, modes)), rng.uniform(-2, 2, (3, modes))
    assert_same_sources(
        maximum_likelihood(clean_data(positions, mu), positions, 3, noncircular), mu
    )


HIGH_SNR = {
    "close pair": equal_sources(ula(8), [[0], [0.1]], [0, 1], 0.5, noise=1e-4),
    "coherent": equal_sources(ula(8), [[0], [0.5]], [0, 1], 1),
    "ring": equal_sources(standard("circle"), [[0.2, 0.1], [0.9, 0.6], [-1, 2]], [0, 0.9, 2], 0.5),
    "nested": equal_sources(standard("nested"), [[-2], [0.4], [0.9]], [0, 2, 1], 0.3),
}


@pytest.mark.parametrize("name", HIGH_SNR)
def test_likelihood_reaches_its_bound(name):
    for result in simulate(HIGH_SNR[name], ["ml", "nc_ml"], 400).values():
        assert result.rmse == pytest.approx(result.bound, rel=0.1)
        assert result.outliers == 0


def test_the_papers_two_dimensional_experiment():
    scenario = equal_sources(
        GRID, np.outer([1, 2, 3], [0.25, 0.25]), np.pi / 4 * np.arange(3), 0.9, noise=1e-4
    )
    results = simulate(scenario, ["esprit", "unitary_esprit", "nc_esprit", "nc_unitary_esprit"])
    ratios = [result.rmse / result.bound for result in results.values()]
    assert ratios == pytest.approx([1.45, 1.17, 1.28, 1.28], rel=0.1)


def test_first_order_errors():
    known = equal_sources(ula(15), [[0], [0.01]], [0, np.pi / 2])
    assert (esprit_gain(known), nc_gain(known)) == pytest.approx((1846.5, 2714.6), abs=0.05)
    scenario = Scenario(
        1.3 * ula(6, 2), [[0.1], [0.7]], [0, 1], [[1.5, 0.5], [0.5, 0.5]], 200, 1e-3
    )
    for noncircular, result in enumerate(
        simulate(scenario, ["esprit", "nc_esprit"], 2000).values()
    ):
        assert result.rmse**2 == pytest.approx(esprit_mse(scenario, noncircular).sum(), rel=0.08)
    assert np.isinf(esprit_mse(scenario.replace(covariance=np.ones((2, 2))))).all()


@pytest.mark.parametrize("symbols", SYMBOLS)
def test_symbols_have_the_asked_covariance(symbols):
    covariance = np.array([[4, 1.4, -0.3], [1.4, 1, 0], [-0.3, 0, 0.25]])
    sent = shaped(np.random.default_rng(0).normal(size=(3, 400_000)), covariance, symbols)
    assert_allclose(sent @ sent.T / 400_000, covariance, rtol=0.008, atol=0.003)
    assert len(set(sent[0])) == {"gaussian": 400_000, "bpsk": 2, "pam": 4}[symbols]


def test_the_noise_power_and_the_bound_of_the_drawn_symbols():
    scenario = equal_sources(ula(5), [[0], [1]], [0, 1], 0.5, snapshots=6, noise=1e-20)
    (batch,) = monte_carlo.draw(scenario, range(300), "gaussian", 3)
    (noisy,) = monte_carlo.draw(scenario.replace(noise_power=0.3), range(300), "gaussian", 3)
    noise = noisy.data - batch.data
    assert (np.mean(np.abs(noise) ** 2), np.mean(noise**2)) == pytest.approx((0.3, 0), abs=0.01)
    sent = (np.linalg.pinv(np.exp(1j * (ula(5) * [0, 1] + [0, 1]))) @ batch.data).real
    used = scenario.replace(covariance=sent @ sent.mT / 6)
    results = simulate(scenario, ["esprit", "nc_esprit"], 300, seed=3)
    for result, bound in zip(results.values(), (crb, nc_crb), strict=True):
        assert result.bound == pytest.approx(np.sqrt(bound(used).trace.mean()), rel=1e-6, abs=0)


def test_a_run_does_not_depend_on_its_chunks():
    scenario = HIGH_SNR["close pair"].replace(noise_power=100, snapshots=1500)
    assert len(list(draw(scenario, range(30), "pam", 7))) > 2
    whole = simulate(scenario, list(ESTIMATORS), 30, symbols="pam", seed=7)
    first, rest = (
        simulate(scenario, list(ESTIMATORS), n, symbols="pam", seed=7, first_trial=t)
        for t, n in ((0, 11), (11, 19))
    )
    for name, result in whole.items():
        assert vars(first[name] + rest[name]) == pytest.approx(vars(result), rel=1e-9)
    assert 0 < whole["esprit"].outlier_share <= 1


@pytest.mark.parametrize("name", [name for name in ESTIMATORS if not name.endswith("ml")])
def test_a_silent_source_is_not_called_coherent(name):
    with pytest.raises(InputError, match="source 2 has no power"):
        simulate(HIGH_SNR["close pair"].replace(covariance=np.diag([1, 0])), [name], 1)


def test_a_silent_source_is_not_priced_as_coherent():
    silent, sounding, coherent = (
        ESTIMATORS["ml"].trial_seconds(HIGH_SNR["close pair"].replace(covariance=each))
        for each in (np.diag([1, 0]), np.eye(2), np.ones((2, 2)))
    )
    assert silent == sounding < coherent


def test_the_wider_searches_count_in_the_cost_but_refuse_nothing():
    estimator, mu = ESTIMATORS["nc_ml"], [[-1, -1], [1, 1]]
    large, huge = (
        equal_sources(separable(ula(side), ula(side)), mu, [0, 1], 1, snapshots=400)
        for side in (16, 32)
    )
    assert estimator.trial_seconds(large) > 0.25
    assert (estimator.fits(large, 0.25), estimator.fits(huge, 0.25)) == (True, False)


def test_errors_wrap_around():
    result = simulate(equal_sources(ula(6), [[np.pi], [1]], [0, 1]), ["esprit", "ml"], 200)
    assert [each.rmse < 1.5 * each.bound for each in result.values()] == [True, True]


def test_the_interval_covers_the_truth():
    scenario = equal_sources(ula(4), [[0.3]], [0])
    truth = simulate(scenario, ["esprit"], 20_000, seed=999)["esprit"].rmse
    intervals = [simulate(scenario, ["esprit"], 100, seed=s)["esprit"].interval for s in range(100)]
    assert 88 <= sum(low < truth < high for low, high in intervals) < 100


def test_memory_does_not_grow_with_the_trials():
    peaks = []
    for trials in (1, 250, 1000):
        tracemalloc.start()
        simulate(HIGH_SNR["close pair"].replace(snapshots=200), ["esprit"], trials)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.1 * peaks[1]


@pytest.mark.parametrize(
    ("changes", "name", "words"),
    [
        ({"positions": ula(8) + 0.1 * np.eye(8, 1)}, "esprit", "off the grid"),
        ({"positions": [[0], [1], [2], [5], [6]]}, "unitary_esprit", "not centro-symmetric"),
        ({"positions": ula(2)}, "ml", "too many sources"),
        ({"covariance": np.ones((2, 2))}, "nc_esprit", "coherent"),
        ({"snapshots": 1}, "esprit", "too few snapshots"),
        ({}, "capon", "estimators: expected"),
    ],
)
def test_an_estimator_that_does_not_apply_says_why(changes, name, words):
    with pytest.raises(InputError, match=words):
        simulate(HIGH_SNR["close pair"].replace(**changes), [name], 1)
