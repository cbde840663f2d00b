"""What a simulation asks of every estimator."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from .. import costs
from ..bounds.kinds import Kind
from ..checks import Array
from ..correlation import rank_of
from ..errors import InputError
from ..model.scenario import AnyScenario
from ..model.search_grid import SearchGrid
from ..model.streams import NO_MIXTURE


@dataclass(frozen=True)
class Estimator(ABC):
    """Of a scenario's sources it may use only their number and any known angle."""

    title: str
    noncircular: bool

    method: ClassVar[str]  # shared by the plain and the NC form; the plots pick a marker by it
    uses_subspace: ClassVar[bool] = True

    @abstractmethod
    def check(self, scenario: AnyScenario) -> None:
        """Raises `InputError` with the reason if this estimator does not apply."""

    @abstractmethod
    def estimate(
        self, x: Array, scenario: AnyScenario, grid: SearchGrid, drift_deg: float
    ) -> Array:
        """Points (trials, d, K) of the manifold, from data (trials, rows, N).

        In a band the data are (trials, bins, rows, N).

        All estimators of a run share the `grid`. `drift_deg` is the drift of the rotation phases.
        """

    @abstractmethod
    def _own_seconds(self, scenario: AnyScenario) -> float:
        """By the cost model: one estimate, once the data's singular vectors are known."""

    def chance_of_merging(self, scenario: AnyScenario) -> float:
        """That it takes two close sources for one where maximum likelihood would not."""
        return 0

    def _slowdown(self, scenario: AnyScenario) -> float:
        """How many times longer an estimate takes for the scenario's lobes and noise."""
        return 1

    @property
    def kind(self) -> Kind:
        return Kind.NC_CRB if self.noncircular else Kind.CRB

    def kind_in(self, scenario: AnyScenario) -> Kind:
        """What its errors are held against. No estimator knows the sensors' errors."""
        if scenario.tolerances:
            return Kind.NC_UNCALIBRATED if self.noncircular else Kind.UNCALIBRATED
        return self.kind

    def estimate_seconds(self, scenario: AnyScenario) -> float:
        """Of one estimate on average, without `_slowdown`, for a scenario that passes `check`."""
        rows = scenario.sensors * (1 + self.noncircular)
        subspaces = scenario.manifold.bins * costs.subspace(rows, int(scenario.snapshots))
        return subspaces + self._own_seconds(scenario)

    def trial_seconds(self, scenario: AnyScenario) -> float:
        return self._slowdown(scenario) * self.estimate_seconds(scenario)

    def fits(self, scenario: AnyScenario, seconds: float) -> bool:
        """Whether one estimate takes no more than this time."""
        return self.estimate_seconds(scenario) <= seconds


def check_signal_subspace(covariance: Array) -> None:
    """ESPRIT and MUSIC need each source to add a dimension to the data."""
    if len(silent := np.flatnonzero(np.diag(covariance) == 0)):
        message = f"source {silent[0] + 1} has no power, so the data hold no trace of it"
        raise InputError(message, "scenario")
    if rank_of(covariance) < len(covariance):
        raise InputError("the sources are coherent, so their subspace is too small", "scenario")


def check_non_circular(scenario: AnyScenario, method: str) -> None:
    if scenario.circular.any():
        raise InputError(NO_MIXTURE.format(method), "circular")


def check_snapshots(snapshots: int, columns: int, d: int) -> None:
    """`columns` is how many the estimator makes of the snapshots."""
    if d > columns:
        raise InputError(
            f"the data matrix x has too few snapshots ({snapshots}) for {d} sources", "x"
        )
