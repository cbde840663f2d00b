"""Deterministic maximum likelihood for any geometry, started from a search of the data."""

from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from .. import costs
from ..checks import Array
from ..correlation import rank_of
from ..errors import InputError
from ..model.scenario import AnyScenario
from ..model.search_grid import SearchGrid
from .band_search import BandSearch
from .data import check_grid, checked, grid_in_mu, presented
from .estimator import Estimator
from .likelihood_search import LikelihoodSearch


def maximum_likelihood(
    x: ArrayLike, positions: ArrayLike, d: int, noncircular: bool = False
) -> Array:
    """Minimises ‖X − A(μ) S‖² over μ and S, or ‖X − A(μ) Ψ S₀‖² over μ, Ψ and a real S₀.

    It takes any geometry, and coherent sources too. The search is a heuristic one.

    Args:
        x: (..., M, N), the complex snapshots of any number of trials.
        positions: (M, R), in half wavelengths.
        d: the number of sources.
        noncircular: use that the symbols are real.

    Returns:
        μ (..., d, R) in rad, from −π to π, with the sources sorted by their first mode.

    Example:
        >>> import numpy as np
        >>> from nccrb_core import maximum_likelihood
        >>> sparse = np.array([[0], [1], [4], [6]])
        >>> x = np.exp(1j * sparse * [0.3, 1.5]) @ np.ones((2, 1))  # one snapshot
        >>> maximum_likelihood(x, sparse, 2).round(4).tolist()
        [[0.3], [1.5]]
    """
    data, points, d = checked(x, positions, d)
    search = LikelihoodSearch(grid_in_mu(points), d, bool(noncircular), data.shape[-1])
    _check(search)
    return presented(search.points(data.reshape(-1, *data.shape[-2:])), points, data.shape[:-2])


class MaximumLikelihood(Estimator):
    method: ClassVar[str] = "likelihood"
    uses_subspace: ClassVar[bool] = False

    def check(self, scenario: AnyScenario) -> None:
        scenario.manifold.check_searchable(scenario.parameters)
        _check(self.search(scenario))

    def estimate(
        self, x: Array, scenario: AnyScenario, grid: SearchGrid, drift_deg: float
    ) -> Array:
        return self.search(scenario, grid, drift_deg).points(x)

    def search(
        self, scenario: AnyScenario, grid: SearchGrid | None = None, drift_deg: float = 0
    ) -> LikelihoodSearch:
        """A misfit that tolerances or drift explain is no reason to search more widely."""
        noncircular = self.noncircular and not scenario.circular.all()
        drift = noncircular * min(np.radians(drift_deg) ** 2 / 12, 0.5)
        return (BandSearch if scenario.band else LikelihoodSearch)(
            grid or SearchGrid(scenario.manifold),
            scenario.sources,
            noncircular,
            int(scenario.snapshots),
            scenario.tolerances.mismatch + drift,
            int(scenario.circular.sum()) * noncircular,
        )

    def _own_seconds(self, scenario: AnyScenario) -> float:
        return self.search(scenario).seconds(_is_coherent(scenario))

    def _slowdown(self, scenario: AnyScenario) -> float:
        weakest = min(filter(None, scenario.powers.tolist()), default=0)
        noise = float(scenario.noise_power)
        return self.search(scenario).slowdown(
            scenario.sensors * weakest / noise, _is_coherent(scenario)
        )

    def fits(self, scenario: AnyScenario, seconds: float) -> bool:
        """It is enough that the plainest search fits, so that a wider one refuses no scenario."""
        rows, unknowns = (
            scenario.sensors * (1 + self.noncircular),
            scenario.modes + self.noncircular,
        )
        sizes = rows, int(scenario.snapshots), scenario.sources, unknowns
        plainest = costs.plain_likelihood(*sizes, scenario.manifold.domain.size)
        return (plainest <= seconds and not scenario.band) or super().fits(scenario, seconds)


def _is_coherent(scenario: AnyScenario) -> bool:
    return rank_of(scenario.covariance) < int(np.count_nonzero(scenario.powers))


def _check(search: LikelihoodSearch) -> None:
    if search.d > (most := (search.rows - 1) * (1 + search.noncircular) - search.circular):
        message = f"d = {search.d} is too many sources: these sensors resolve at most {most}"
        raise InputError(message, "d")
    check_grid(search.grid)
