"""The estimators that a simulation can run, by name."""

import math
from dataclasses import dataclass

import numpy as np

from .. import costs
from ..bounds.kinds import Kind
from ..checks import Array
from ..errors import InputError
from ..scenario import Scenario, rank_of
from .esprit import esprit, structure_of
from .likelihood import check_problem, grid_shape, maximum_likelihood


@dataclass(frozen=True)
class Estimator:
    title: str
    method: str  # "standard" or "unitary" ESPRIT, or "likelihood"
    noncircular: bool

    @property
    def kind(self) -> Kind:
        return Kind.NC_CRB if self.noncircular else Kind.CRB

    def estimate(self, x: Array, positions: Array, d: int) -> Array:
        if self.method == "likelihood":
            return maximum_likelihood(x, positions, d, self.noncircular)
        return esprit(x, positions, d, self.method == "unitary", self.noncircular)

    def check(self, scenario: Scenario) -> None:
        """Raises `InputError` with the reason if this estimator does not apply."""
        positions, d, covariance = scenario.positions, scenario.sources, scenario.covariance
        if self.method == "likelihood":
            check_problem(positions, d, self.noncircular)
            return
        unitary = self.method == "unitary"
        structure_of(positions, d, int(scenario.snapshots), unitary, self.noncircular)
        if unitary and not self.noncircular:  # averaging both ways decorrelates unequal phases
            phases = scenario.phases + scenario.mu @ positions.mean(axis=0)
            covariance = covariance * np.cos(phases[:, None] - phases)
        if rank_of(covariance) < d:
            raise InputError("the sources are coherent, so their subspace is too small", "scenario")

    def trial_seconds(self, scenario: Scenario) -> float:
        rows, d = scenario.sensors * (1 + self.noncircular), scenario.sources
        common = costs.subspace(rows, int(scenario.snapshots))
        if self.method != "likelihood":
            return common + costs.shift_fit(d, scenario.modes)
        grid = math.prod(grid_shape(scenario.positions))
        return common + costs.likelihood_search(rows, d, scenario.modes + self.noncircular, grid)


ESTIMATORS = {
    "esprit": Estimator("Standard ESPRIT", "standard", False),
    "unitary_esprit": Estimator("Unitary ESPRIT", "unitary", False),
    "ml": Estimator("Maximum likelihood", "likelihood", False),
    "nc_esprit": Estimator("NC Standard ESPRIT", "standard", True),
    "nc_unitary_esprit": Estimator("NC Unitary ESPRIT", "unitary", True),
    "nc_ml": Estimator("NC maximum likelihood", "likelihood", True),
}
