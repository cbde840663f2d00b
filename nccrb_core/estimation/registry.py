"""The estimators that a simulation can run, by name."""

from dataclasses import dataclass, replace

import numpy as np

from .. import costs
from ..batching import real_rows
from ..bounds.kinds import Kind
from ..checks import Array
from ..errors import InputError
from ..model.directions import AnyScenario, DirectionScenario
from ..model.scenario import rank_of
from .data import unit_columns
from .esprit import esprit, structure_of
from .likelihood import check_search
from .music import Peaks
from .search import Search
from .sums import COINCIDE_EVERY, STRESS_EVERY, STRESS_POWER
from .symbols import coincidence
from .unknowns import Unknowns, unknowns_of


@dataclass(frozen=True)
class Estimator:
    title: str
    method: str  # "standard" or "unitary" ESPRIT, "music" or "likelihood"
    noncircular: bool

    @property
    def kind(self) -> Kind:
        return Kind.NC_CRB if self.noncircular else Kind.CRB

    def kind_in(self, scenario: AnyScenario) -> Kind:
        """What its errors are held against. No estimator knows the sensors' errors."""
        if isinstance(scenario, DirectionScenario) and scenario.tolerances:
            return Kind.NC_UNCALIBRATED if self.noncircular else Kind.UNCALIBRATED
        return self.kind

    def estimate(self, x: Array, unknowns: Unknowns, drift_deg: float = 0) -> Array:
        """Wave vectors (trials, d, R). Of the sources it uses only their number and known angle."""
        if self.method == "likelihood":
            return unknowns.wave_vectors(self.search(unknowns, drift_deg).points(x))
        if self.method == "music":
            return unknowns.wave_vectors(self._peaks(unknowns).points(x))
        own, d = unknowns.in_mu.positions @ unknowns.axes.T, unknowns.in_mu.sources
        return esprit(x, own, d, self.method == "unitary", self.noncircular) @ unknowns.axes

    def check(self, scenario: AnyScenario) -> None:
        """Raises `InputError` with the reason if this estimator does not apply."""
        unknowns = unknowns_of(scenario)
        unknowns.check()
        in_mu, d, covariance = unknowns.in_mu, scenario.sources, scenario.covariance
        if self.method == "likelihood":
            check_search(unknowns.manifold, d, self.noncircular)
            return
        unitary, own = self.method == "unitary", in_mu.positions @ unknowns.axes.T
        if self.method == "music":
            self._peaks(unknowns).check()
        elif unknowns.face_alike:
            structure_of(own, d, int(scenario.snapshots), unitary, self.noncircular)
        else:
            raise InputError("the sensors face different ways, so no shift repeats them", "facing")
        if len(silent := np.flatnonzero(scenario.powers == 0)):
            message = f"source {silent[0] + 1} has no power, so the data hold no trace of it"
            raise InputError(message, "scenario")
        if unitary and not self.noncircular:  # averaging both ways decorrelates unequal phases
            phases = scenario.phases + in_mu.mu @ in_mu.positions.mean(axis=0)
            covariance = covariance * np.cos(phases[:, None] - phases)
        if rank_of(covariance) < d:
            raise InputError("the sources are coherent, so their subspace is too small", "scenario")
        if self.method == "music":
            columns = real_rows(unknowns.columns) if self.noncircular else unknowns.columns
            if np.linalg.matrix_rank(unit_columns(columns), tol=1e-12) < d:
                message = "the sources' responses are dependent, so their subspace is too small"
                raise InputError(message, "scenario")

    def trial_seconds(self, scenario: AnyScenario, symbols: str = "gaussian") -> float:
        """Of a simulation's trial, with its share of the estimates that serve the interval."""
        chance = coincidence(scenario.covariance, symbols, int(scenario.snapshots))[0]
        plain = stressed = 1.0
        if self.method == "likelihood":
            search = self.search(unknowns_of(scenario))
            weakest = min(filter(None, scenario.powers.tolist()), default=0)
            snr = scenario.sensors * weakest / max(float(scenario.noise_power), 1e-300)
            plain, stressed = search.slowdown(snr), search.slowdown(snr / STRESS_POWER)
        estimates = plain * (1 + (chance > 0) / COINCIDE_EVERY) + stressed / STRESS_EVERY
        return estimates * self.estimate_seconds(scenario)

    def estimate_seconds(self, scenario: AnyScenario) -> float:
        """Of one estimate on average, rivals aside, for a scenario that passes `check`."""
        rows, d = scenario.sensors * (1 + self.noncircular), scenario.sources
        common, unknowns = costs.subspace(rows, int(scenario.snapshots)), unknowns_of(scenario)
        if self.method == "music":
            return common + self._peaks(unknowns).seconds()
        if self.method != "likelihood":
            return common + costs.shift_fit(d, len(unknowns.axes))
        coherent = rank_of(scenario.covariance) < int(np.count_nonzero(scenario.powers))
        return common + self.search(unknowns).seconds(coherent)

    def fits(self, scenario: AnyScenario, seconds: float) -> bool:
        """Whether one estimate fits this time; for maximum likelihood, in its plainest form."""
        if self.estimate_seconds(scenario) <= seconds:
            return True
        if self.method != "likelihood":
            return False
        manifold, rows = unknowns_of(scenario).manifold, scenario.sensors * (1 + self.noncircular)
        shape = (rows, int(scenario.snapshots), scenario.sources)
        unknowns = manifold.unknowns + self.noncircular
        return costs.plain_likelihood(*shape, unknowns, manifold.size) <= seconds

    def search(self, unknowns: Unknowns, drift_deg: float = 0) -> Search:
        """A misfit that tolerances or drift explain is no reason to search more widely."""
        in_mu = unknowns.in_mu
        shape = (in_mu.sensors, int(in_mu.snapshots))
        mismatch = unknowns.mismatch + self.noncircular * min(np.radians(drift_deg) ** 2 / 12, 0.5)
        return Search(unknowns.manifold, in_mu.sources, self.noncircular, *shape, mismatch)

    def _peaks(self, unknowns: Unknowns) -> Peaks:
        manifold, in_mu = unknowns.manifold, unknowns.in_mu
        if np.linalg.matrix_rank(unknowns.axes[:, :3]) == 1 and manifold.quotas:
            # A line's null is a cone, which says nothing of the circle that its source is on.
            manifold = replace(manifold, quotas=())
        return Peaks(manifold, in_mu.sources, self.noncircular, in_mu.sensors, int(in_mu.snapshots))


ESTIMATORS = {
    "esprit": Estimator("Standard ESPRIT", "standard", False),
    "unitary_esprit": Estimator("Unitary ESPRIT", "unitary", False),
    "music": Estimator("MUSIC", "music", False),
    "ml": Estimator("Maximum likelihood", "likelihood", False),
    "nc_esprit": Estimator("NC Standard ESPRIT", "standard", True),
    "nc_unitary_esprit": Estimator("NC Unitary ESPRIT", "unitary", True),
    "nc_music": Estimator("NC MUSIC", "music", True),
    "nc_ml": Estimator("NC maximum likelihood", "likelihood", True),
}
