import numpy as np
import pytest

from nccrb_core import Scenario, maximum_likelihood
from nccrb_core.estimation.data import grid_in_mu
from nccrb_core.estimation.monte_carlo import draw
from nccrb_core.estimation.registry import ESTIMATORS
from nccrb_core.geometry.generators import separable
from nccrb_core.geometry.sphere import unit_vectors
from nccrb_core.model.directions import DirectionScenario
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


def failures(scenario, name, trials, symbols="gaussian"):
    """The trials in which the true parameters are more likely than those found."""
    (batch,) = draw(scenario, range(trials), symbols, 0)
    return more_likely_truths(batch, name, ESTIMATORS[name].search(scenario).sources(batch.data))


def more_likely_truths(batch, name, sources):
    scenario, noncircular = batch.scenario, ESTIMATORS[name].noncircular
    truth, mu = scenario, sources[..., : sources.shape[-1] - noncircular]
    if isinstance(scenario, DirectionScenario):
        truth, mu = scenario.in_mu(), mu if scenario.estimate == "both" else np.delete(mu, 3, -1)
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
    (batch,) = draw(scenario, range(100), "gaussian", 0)
    for name in ("ml", "nc_ml"):
        sources = ESTIMATORS[name].search(scenario).sources(batch.data)
        assert batch.scored(sources[..., : scenario.points.shape[1]])[1].mean() <= 0.02
        assert more_likely_truths(batch, name, sources) == 0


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


CLUSTERS = np.array([[0.0], [1], [2], [12], [13], [14]])
PATCHES = [(x + a, y + b) for x, y in [(0, 0), (7, 0), (0, 7)] for a, b in [(0, 0), (1, 0), (0, 1)]]
SPARSE, THREE = np.array([[0.0], [1], [7], [15], [16], [22]]), [[-0.7], [0.9], [2.2]]
LOBED = {
    "two clusters": (Scenario(CLUSTERS, THREE[:2], [0, 1], np.eye(2), 10, 10**-0.89), 400),
    "three sources": (Scenario(CLUSTERS, THREE, [0, 1, 2], np.eye(3), 10, 0.1), 40),
    "sparse line": (Scenario(SPARSE, THREE, [0, 1, 2], np.eye(3), 10, 0.3), 40),
    "azimuths": (
        DirectionScenario(
            CLUSTERS * [0, 1, 0], [[-13, 0], [17, 0]], [0, 1], np.eye(2), 10, 0.2, "azimuth"
        ),
        150,
    ),
    "patches": (Scenario(PATCHES, [[-0.7, 0.3], [0.9, -0.5]], [0, 1], np.eye(2), 10, 1), 40),
    "patches, directions": (
        DirectionScenario(
            np.pad(PATCHES, ((0, 0), (0, 1))), DIRECTIONS, PHASES, np.eye(3), 10, 0.3
        ),
        15,
    ),
}


@pytest.mark.parametrize("name", ["ml", "nc_ml"])
@pytest.mark.parametrize("case", LOBED)
def test_sources_jump_to_grating_lobes_together(case, name):
    scenario, trials = LOBED[case]
    assert failures(scenario, name, trials, "bpsk") == 0


@pytest.mark.parametrize("order", [1, -1], ids=["by modes", "as one table"])
def test_the_grids_beams_are_those_of_its_steering_vectors(order):
    grid = grid_in_mu(separable(ula(12), 0.7 * ula(11))[::order])
    x = np.random.default_rng(0).normal(size=(2, 132))
    expected = x @ grid.manifold.unit_response(grid.candidates).conj().T
    assert np.abs(grid.correlated(x) - expected).max() < 1e-5


def test_one_source_in_noise_is_the_highest_peak_of_all_the_data_in_the_region():
    positions = np.array([[0], [0.4], [1.3], [2.9], [3.3]])
    (batch,) = draw(Scenario(positions, [[3]], [0], [[1]], 10, 8), range(200), "gaussian", 0)
    found = maximum_likelihood(batch.data, positions, 1)
    assert np.abs(found).max() == np.pi
    everywhere = np.linspace(-np.pi, np.pi, 500)[:, None, None, None]
    least = misfit(batch.data, positions, everywhere).min(axis=0)
    assert (misfit(batch.data, positions, found) <= least * (1 + 1e-9)).all()
