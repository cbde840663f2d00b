"""The errors of 1-D least-squares ESPRIT at high SNR."""

import numpy as np

from ..batching import adjoint, diagonal, spread_over
from ..checks import Array
from ..correlation import correlation_of, rank_tolerance
from ..errors import unexpected
from ..model.scenario import Scenario, check_scenario
from .esprit import structure_of
from .estimator import check_non_circular


def esprit_mse(scenario: Scenario, noncircular: bool = False) -> Array:
    """σ²/2 · [(S₀S₀ᵀ)⁻¹]ᵢᵢ · ‖w‖², with wᵀ = eᵢᵀ (J₁B)⁺ (J₂ e^{−jμᵢ} − J₁).

    This is the MSE of least-squares ESPRIT on a line at high SNR, to first order in the noise.

    Args:
        scenario: a `Scenario` with positions (M, 1), and any batch axes (...) in the rest.
        noncircular: for NC Standard ESPRIT in place of Standard ESPRIT.

    Returns:
        (..., d, 1) in rad². It is inf where a source is silent, the symbols are linearly dependent
        or two sources coincide.

    Example:
        >>> import numpy as np
        >>> from nccrb_core import Scenario, crb, esprit_mse
        >>> one = Scenario(np.arange(8)[:, None], [[0.5]], [0], [[1]], 100, 0.01)
        >>> print(f"{esprit_mse(one).sum() / crb(one).trace:.3f}")  # M (M + 1) / (6 (M − 1))
        1.714
    """
    check_scenario(scenario)
    positions, d = scenario.positions, scenario.sources
    if positions.shape != (scenario.sensors, 1):
        raise unexpected("scenario", "positions of shape (M, 1)", f"shape {positions.shape}")
    if noncircular:
        check_non_circular(scenario, "NC ESPRIT")
    (shift,) = structure_of(positions, d, d, False, noncircular).shifts
    b = scenario.steering_matrix()
    b = np.concatenate([b, b.conj()], axis=-2) if noncircular else b
    left, strengths, right = np.linalg.svd(b[..., shift.first, :], full_matrices=False)
    values, vectors = np.linalg.eigh(correlation_of(scenario.covariance))
    singular = (values[..., :1] <= rank_tolerance(d)) | (
        strengths[..., -1:] < 1e-9 * strengths[..., :1]
    )
    with np.errstate(all="ignore"):
        inverse = (adjoint(right) / strengths[..., None, :]) @ adjoint(left)
        w = np.zeros(b.mT.shape, complex)
        w[..., shift.second] = inverse * np.exp(-1j * scenario.mu * shift.vector)
        w[..., shift.first] -= inverse
        if noncircular:
            w = w[..., : scenario.sensors] - w[..., scenario.sensors :].conj()
        weakness = diagonal((vectors / values[..., None, :]) @ vectors.mT) / scenario.powers
        noise = (scenario.noise_power / (2 * scenario.snapshots))[..., None]
        mse = noise * weakness * (np.abs(w) ** 2).sum(axis=-1) / shift.vector**2
    return spread_over(scenario.batch_shape, np.where(singular, np.inf, mse)[..., None], 2).copy()


def esprit_gain(scenario: Scenario) -> Array:
    """Standard ESPRIT's total first-order MSE over NC Standard ESPRIT's.

    Args:
        scenario: as in `esprit_mse`.

    Returns:
        (...), a ratio of variances. It is NaN where both are inf.

    Example:
        >>> import numpy as np
        >>> from nccrb_core import Scenario, esprit_gain
        >>> line = np.arange(15)[:, None] - 7
        >>> pair = Scenario(line, [[0], [0.01]], [0, np.pi / 2], np.eye(2), 10, 0.01)
        >>> print(f"{esprit_gain(pair):.1f}")
        1846.5
    """
    each = (esprit_mse(scenario, noncircular) for noncircular in (False, True))
    plain, noncircular = (mse[..., ~scenario.interferers, 0].sum(axis=-1) for mse in each)
    with np.errstate(invalid="ignore"):
        return np.asarray(plain / noncircular)
