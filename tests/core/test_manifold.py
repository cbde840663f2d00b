"""A new model is one class: here spherical waves, written apart from the library's."""

from dataclasses import dataclass

import numpy as np
import pytest
from numpy.testing import assert_allclose

from nccrb_core import (
    Cosine,
    CustomPattern,
    DirectionScenario,
    InputError,
    Scenario,
    Tolerances,
    beam,
    crb,
    nc_crb,
    simulate,
    threshold_snr,
    uncalibrated_error,
)
from nccrb_core.batching import CHUNK_ELEMENTS, norms
from nccrb_core.bounds.double import SENSORS_PER_BLOCK
from nccrb_core.caching import cached_property
from nccrb_core.model.domain.directions import Sphere
from nccrb_core.model.manifold import Manifold
from nccrb_core.optimisation.goal import Goal
from tests.core.test_direction_estimators import scene
from tests.core.test_direction_optimiser import CLOUD, EXACT, SOURCES, angular_error
from tests.core.test_optimiser import numerical_gradient

RANGE = 12


@dataclass(frozen=True, eq=False)
class SphericalWaves(Manifold):
    """From sources at a known distance."""

    @cached_property
    def regions(self):
        return (Sphere(self.positions),)

    def _paths(self, points):
        paths = RANGE / np.pi * points[..., None, :] - self.positions[..., None, :, :]
        return paths, norms(paths)

    def sensor_response(self, points):
        lengths = self._paths(points)[1]
        return RANGE / lengths * np.exp(1j * np.pi * (RANGE - lengths))

    def position_derivatives(self, points):
        paths, lengths = self._paths(points)
        return paths * ((1 / lengths + 1j * np.pi) / lengths)[..., None]

    def sensor_derivatives(self, points):
        response = self.sensor_response(points)
        # The phase is measured from the reference, whose path grows with the point's length.
        rates = 1j * points[..., None] - self.position_derivatives(points).mT
        return response, RANGE / np.pi * rates * response[..., None, :]

    def main_lobe_shape(self, points):
        return np.cov(self.positions.T, bias=True)


class NearScenario(DirectionScenario):
    @cached_property
    def manifold(self):
        return SphericalWaves(self.positions)

    def replace(self, **changes):
        return near(super().replace(**changes))


def near(scenario):
    own = object.__new__(NearScenario)
    vars(own).update({k: v for k, v in vars(scenario).items() if k not in ("manifold", "points")})
    return own


def as_pattern(scenario):
    def f(u):
        lengths = np.linalg.norm(RANGE * u[:, None] - CLOUD, axis=-1)
        return RANGE / lengths * np.exp(1j * np.pi * (RANGE - lengths - u @ CLOUD.T))

    return scenario.replace(pattern=CustomPattern(f))


FAR = scene(CLOUD, SOURCES)


def test_its_bounds_beam_and_threshold_are_those_of_the_same_response_as_a_pattern():
    own, same = near(FAR), as_pattern(FAR)
    for bound in (crb, nc_crb):
        assert_allclose(bound(own).variances, bound(same).variances, rtol=1e-7)
        assert not np.allclose(bound(own).variances, bound(FAR).variances, rtol=1e-2, atol=0)
    assert beam(own).sidelobe_db == pytest.approx(beam(same).sidelobe_db, abs=1e-3)
    assert threshold_snr(own) == pytest.approx(threshold_snr(same), abs=0.3)


def test_its_estimators_meet_its_own_tolerances():
    scenario = near(FAR).replace(tolerances=Tolerances(position=0.01), noise_power=1e-6)
    for name, run in simulate(scenario, ["ml", "nc_ml"], 150, symbols="bpsk").items():
        assert run.rmse == pytest.approx(uncalibrated_error(scenario, name != "ml").rmse, rel=0.15)
    with pytest.raises(InputError, match="the waves are not plane"):
        simulate(scenario, ["esprit"], 1)


def test_the_optimiser_has_its_gradient():
    scenario = near(FAR)
    expected = numerical_gradient(
        lambda own: np.log(angular_error(scenario.replace(positions=own))), CLOUD
    )
    assert_allclose(Goal.of(scenario, True, EXACT).objective(CLOUD)[1], expected, atol=1e-6)


def long_batches():
    count = 2 * CHUNK_ELEMENTS // (2 * len(CLOUD) * 2 * 3)
    directions = np.array(SOURCES) + np.random.default_rng(0).uniform(-9, 9, (count, 2, 2))
    batch = FAR.replace(directions_deg=directions, noise_power=np.geomspace(0.01, 1, count))
    return {
        "in μ": Scenario(CLOUD[:, :2], directions / 30, [0, 1], np.eye(2), 9, batch.noise_power),
        "with a grid": batch.replace(grids=([0, 1],), mu=[[0.1], [0.2]]),
        "with a pattern": batch.replace(pattern=Cosine(1.5), facing=CLOUD + np.array([3, 0, 3])),
        "with tolerances": batch.at(slice(count // 8)).replace(tolerances=Tolerances(0.02, 0, 3)),
    }


@pytest.mark.parametrize("name", long_batches())
def test_a_batch_that_is_worked_in_pieces_equals_its_points(name):
    batch = long_batches()[name]
    for bound in (crb, nc_crb):
        whole = bound(batch).variances
        for index in np.linspace(0, len(whole) - 1, 9).astype(int):
            assert_allclose(whole[index], bound(batch.at(index)).variances, rtol=1e-7)


def test_rows_that_are_worked_in_blocks_may_part_a_sensors_samples():
    samples = np.arange(SENSORS_PER_BLOCK // 4 + 1) / 100
    facing = CLOUD + np.array([3, 0, 3])
    known = FAR.replace(pattern=Cosine(1.5), facing=facing, grids=(samples,), mu=[[0.1], [0.2]])
    reverse = known.replace(positions=CLOUD[::-1], facing=facing[::-1])
    own = known.replace(pattern=CustomPattern(lambda u: known.amplitudes(u).T))
    for other in (reverse, own):
        assert_allclose(nc_crb(other).variances, nc_crb(known).variances, rtol=1e-7)
