import numpy as np
import pytest

from nccrb_core import Scenario, maximum_likelihood, simulate
from nccrb_core.directions import DirectionScenario
from nccrb_core.estimation.monte_carlo import draw
from nccrb_core.estimation.registry import ESTIMATORS
from nccrb_core.geometry.sphere import unit_vectors
from tests.oracles import ula

SENSORS = [
    (-2, -1), (-1.3, 1.8), (-0.6, -2.2), (0, 0.4), (0.7, 2.1), (1.1, -0.9), (2.2, 0.8), (2.4, -1.9),
]  # fmt: skip
DIRECTIONS, PHASES = [[30, 70], [60, 55], [-120, 50]], np.radians([0, 70, 30])
MU = np.pi * unit_vectors(DIRECTIONS)[:, :2]
COHERENT = Scenario(SENSORS, MU, PHASES, np.ones((3, 3)), 20, 0.01)


def misfit(x, positions, mu, phases=None):
    """Of complex symbols, or with `phases` of real ones."""
    columns = np.exp(1j * positions @ mu.mT)
    if phases is not None:
        columns = columns * np.exp(1j * phases)[..., None, :]
        x, columns = (np.concatenate([m.real, m.imag], axis=-2) for m in (x, columns))
    return (np.abs(x - columns @ np.linalg.pinv(columns) @ x) ** 2).sum(axis=(-2, -1))


def failures(scenario, name, trials):
    """The trials in which the true parameters are more likely than those found."""
    (batch,) = draw(scenario, range(trials), "gaussian", 0)
    search, truth = ESTIMATORS[name].search(batch.unknowns), batch.unknowns.in_mu
    sources, noncircular = search.sources(batch.data), ESTIMATORS[name].noncircular
    mu = batch.unknowns.wave_vectors(sources[..., : sources.shape[-1] - noncircular])
    # The search takes its phases at the centroid.
    centred = truth.positions - truth.positions.mean(axis=0)
    found = misfit(batch.data, centred, mu, sources[..., -1] if noncircular else None)
    true = misfit(batch.data, truth.positions, truth.mu, truth.phases if noncircular else None)
    return int((found > true).sum())


def coherent_scene(seed):
    rng = np.random.default_rng(seed)
    positions, phases = rng.uniform(-2.5, 2.5, (8, 2)), rng.uniform(0, np.pi, 3)
    noise = 10 ** rng.uniform(-3, -2)
    return COHERENT.replace(positions=positions, phases=phases, noise_power=noise)


@pytest.mark.parametrize("in_angles", [False, True])
def test_three_coherent_sources_on_an_irregular_array(in_angles):
    flat = np.pad(SENSORS, ((0, 0), (0, 1)))
    angles = DirectionScenario(flat, DIRECTIONS, PHASES, np.ones((3, 3)), 20, 0.01)
    scenario = angles if in_angles else COHERENT
    for name, result in simulate(scenario, ["ml", "nc_ml"], 100).items():
        assert result.outlier_share <= 0.02
        assert failures(scenario, name, 100) == 0


@pytest.mark.parametrize("name", ["ml", "nc_ml"])
def test_the_truth_is_never_more_likely_in_coherent_scenes(name):
    assert [failures(coherent_scene(seed), name, 4) for seed in range(20)] == [0] * 20


HARD = {
    "below the threshold": Scenario(ula(8), [[0], [0.1]], [0, 1], np.eye(2), 20, 5),
    "one snapshot": Scenario(ula(8), [[-1], [0.5]], [0, 1], np.ones((2, 2)), 1, 0.1),
    "a weak source": COHERENT.replace(covariance=np.diag([1, 1, 1e-3])),
    "at the region's edge": Scenario(SENSORS, [[np.pi, -3.1]], [0], [[1]], 10, 1),
    "near endfire": DirectionScenario(
        np.pad(ula(8), ((0, 0), (0, 2))), [[10, 0]], [0], [[1]], 10, 1, "azimuth"
    ),
    "on the horizon": DirectionScenario(
        np.pad(SENSORS, ((0, 0), (0, 1))), [[10, 0], [90, 3]], [0, 1], np.eye(2), 10, 0.1
    ),
    "all but flat": DirectionScenario(
        np.c_[SENSORS, 0.03 * np.cos(np.arange(8))], DIRECTIONS, PHASES, np.eye(3), 10, 0.01
    ),
}


@pytest.mark.parametrize("name", ["ml", "nc_ml"])
@pytest.mark.parametrize("case", HARD)
def test_the_truth_is_never_more_likely(case, name):
    assert failures(HARD[case], name, 60) == 0


def test_one_source_in_noise_is_the_highest_peak_of_all_the_data_in_the_region():
    positions = np.array([[0], [0.4], [1.3], [2.9], [3.3]])
    (batch,) = draw(Scenario(positions, [[3]], [0], [[1]], 10, 8), range(200), "gaussian", 0)
    found = maximum_likelihood(batch.data, positions, 1)
    assert np.abs(found).max() == np.pi
    everywhere = np.linspace(-np.pi, np.pi, 500)[:, None, None, None]
    least = misfit(batch.data, positions, everywhere).min(axis=0)
    assert (misfit(batch.data, positions, found) <= least * (1 + 1e-9)).all()
