"""Long batches of small matrices go their own way, which must be as accurate as LAPACK's."""

import numpy as np
import pytest

from nccrb_core import Scenario, small_matrices
from nccrb_core.batching import adjoint
from nccrb_core.bounds.general import affordable_bound
from nccrb_core.bounds.kinds import DETERMINISTIC, STOCHASTIC
from nccrb_core.costs import Budget


@pytest.mark.parametrize("imaginary", [0, 1j])
def test_the_triangle_keeps_the_gram_matrix_of_dependent_and_vanishing_columns(imaginary):
    real, other = np.random.default_rng(0).normal(size=(2, 5, 12, 9, 4))
    matrix = real + imaginary * other
    matrix[0, ..., 1] = matrix[0, ..., 0]
    matrix[1:4, ..., 1] *= np.array([0, 1e-161, 1e-12])[:, None, None]
    assert small_matrices.is_long_and_small((5, 12), 9, 4)
    triangle = small_matrices.triangle_of(matrix[..., :3, :], matrix[..., 3:, :])
    assert not np.tril(triangle, -1).any()
    gram = adjoint(matrix) @ matrix
    np.testing.assert_allclose(adjoint(triangle) @ triangle, gram, rtol=0, atol=1e-13)


@pytest.mark.parametrize("kind", [*DETERMINISTIC, *STOCHASTIC])
@pytest.mark.parametrize(
    ("sensors", "sources", "modes"), [(3, 2, 1), (16, 2, 1), (7, 3, 1), (9, 2, 2)]
)
def test_what_it_trusts_is_right_and_it_trusts_as_much(kind, sensors, sources, modes):
    rng, count = np.random.default_rng(sensors), small_matrices.FEWEST_POINTS
    mu = 0.4 + np.geomspace(1e-9, 1, count)[:, None, None] * rng.normal(size=(sources, modes))
    phases = rng.normal(size=(count, sources)) * 10.0 ** rng.integers(-6, 1, (count, 1))
    rho = rng.choice([0, 0.5, 1 - 1e-6, 1], (count, 1, 1))
    covariance = rho + (1 - rho) * np.eye(sources)
    scenario = Scenario(2 * rng.normal(size=(sensors, modes)), mu, phases, covariance, 10, 0.1)

    found = affordable_bound(scenario, kind, Budget(0)).variances
    # One point at a time is no long batch, so it goes to LAPACK.
    by_lapack = [affordable_bound(scenario.at(i), kind, Budget(0)).variances for i in range(count)]
    extended = affordable_bound(scenario, kind, Budget(30), trusted_error=0).variances
    trusted = ~np.isnan(found)
    assert trusted.any()
    np.testing.assert_array_equal(trusted, ~np.isnan(by_lapack))
    np.testing.assert_allclose(found[trusted], extended[trusted], rtol=1e-7)
