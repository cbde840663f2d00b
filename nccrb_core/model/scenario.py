"""The signal model X = A Ψ S₀ + noise, as one immutable, validated value."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from ..batching import diagonal, spread_over
from ..caching import cached_property
from ..checks import Array, common_shape, count_array, finite_array, positive_array
from ..correlation import check_covariance, rank_of
from ..errors import unexpected
from ..geometry.angles import to_angles
from .band import Band
from .far_field import FarField
from .jacobians.jacobian import Jacobian
from .manifold import Manifold
from .plane_waves import PlaneWaves
from .streams import Streams, checked_roles
from .tolerances import NO_TOLERANCES, Tolerances

SIGNAL_AXES = {"phases": 1, "covariance": 2, "snapshots": 0, "noise_power": 0}


class AnyScenario(ABC):
    """An array manifold, sources on it, and their signals. All mathematics takes just this."""

    # The constructor's array arguments, each with the number of its axes that are not batch axes.
    ARRAYS: ClassVar[dict[str, int]]

    positions: Array
    phases: Array
    covariance: Array
    snapshots: Array
    noise_power: Array
    circular: Array
    interferers: Array
    batch_shape: tuple[int, ...]
    tolerances: Tolerances = NO_TOLERANCES
    band: Band | None = None

    @property
    @abstractmethod
    def manifold(self) -> Manifold: ...

    @property
    @abstractmethod
    def parameters(self) -> Array:
        """(..., d, P): where the sources are, in the terms of the manifold's domain."""

    @abstractmethod
    def with_parameters(self, parameters: Array) -> "AnyScenario":
        """The scenario with its sources moved."""

    @property
    def sensors(self) -> int:
        """The number of rows of the data."""
        return self.manifold.rows

    @property
    def sources(self) -> int:
        """The number d of sources."""
        return int(self.phases.shape[-1])

    @property
    def modes(self) -> int:
        """The number of unknowns of one source."""
        return self.manifold.domain.unknowns

    @property
    def powers(self) -> Array:
        """(..., d): the diagonal of `covariance`."""
        return diagonal(self.covariance)

    @property
    def snr_db(self) -> Array:
        """(...): the mean source power over σ²."""
        with np.errstate(divide="ignore"):
            return np.asarray(10 * np.log10(self.powers.mean(axis=-1) / self.noise_power))

    @property
    def least_snapshots(self) -> int:
        """The fewest in which symbols can have the covariance, for a scenario that is no batch."""
        mixed = self.is_mixture
        return rank_of(self.streams.covariance(self.covariance) if mixed else self.covariance)

    @property
    def is_mixture(self) -> bool:
        """Whether some sources are circular, and some are not."""
        return bool(self.circular.any() and not self.circular.all())

    @cached_property
    def streams(self) -> Streams:
        return Streams(self.circular)

    @cached_property
    def points(self) -> Array:
        """(..., d, K): the sources as points of the manifold."""
        return self.manifold.domain.points(self.parameters)

    def steering_matrix(self, manifold: Manifold | None = None) -> Array:
        """(..., rows, d): A Ψ, of the scenario's own array or of another."""
        response = (manifold or self.manifold).response(self.points)
        return np.asarray((response * np.exp(1j * self.phases)[..., None]).mT)

    @property
    def centred_phases(self) -> Array:
        """(..., d): the rotation phases that go with the manifold's `unit_response`."""
        return np.asarray(self.phases + self.manifold.centre_phases(self.points))

    def jacobian(self) -> Jacobian:
        return self.manifold.jacobian(self.parameters, self.phases)

    def in_angles(self, source: int | slice) -> tuple[Manifold, Array]:
        """The manifold with only angles as unknowns, and these sources' parameters (n, P) on it."""
        manifold = self.manifold.in_angles()
        return manifold, np.atleast_2d(self.parameters[source, : manifold.domain.parameter_count])

    @property
    def in_totals(self) -> Array:
        """(U,): the unknowns that a total counts. A distance is no angle, so it is left out."""
        return np.ones(self.modes, bool)

    def at_frequencies(self, frequencies: Array) -> "AnyScenario":
        """Without its band, at these multiples (...) of the carrier's frequency."""
        return self.replace(positions=self.positions * frequencies[..., None, None])

    def off_the_poles(self) -> "AnyScenario":
        """The scenario with no source exactly where one of its unknowns has no meaning."""
        return self

    @abstractmethod
    def replace(self, **changes: Any) -> "AnyScenario":
        """A copy with some of the constructor's arguments changed."""

    @abstractmethod
    def at(self, index: int | tuple[int, ...]) -> "AnyScenario":
        """The scenario at one index of the batch."""

    def _arrays_at(self, index: int | tuple[int, ...]) -> dict[str, Any]:
        return {
            name: spread_over(self.batch_shape, array, core)[index]
            for name, core in self.ARRAYS.items()
            if (array := getattr(self, name)) is not None
        }

    @property
    def _roles(self) -> dict[str, Any]:
        """As arguments. A flag that no source has must not hold their number fixed."""
        roles = {"circular": self.circular, "interferers": self.interferers}
        return {name: flags for name, flags in roles.items() if flags.any()}

    def _store(
        self,
        arrays: dict[str, Array],
        circular: ArrayLike | None,
        interferers: ArrayLike | None,
        **batch_shapes: tuple[int, ...],
    ) -> None:
        check_covariance(arrays["covariance"])
        vars(self).update(checked_roles(circular, interferers, arrays["covariance"]))
        leading = {name: a.shape[: a.ndim - self.ARRAYS[name]] for name, a in arrays.items()}
        vars(self).update(arrays, batch_shape=common_shape(leading | batch_shapes))


def checked_signals(
    phases: ArrayLike, covariance: ArrayLike, snapshots: ArrayLike, noise_power: ArrayLike
) -> dict[str, Array]:
    return {
        "phases": finite_array("phases", phases, "d"),
        "covariance": finite_array("covariance", covariance, "d d"),
        "snapshots": count_array("snapshots", snapshots),
        "noise_power": positive_array("noise_power", noise_power),
    }


def check_scenario(scenario: object, batch: bool = True) -> None:
    """For the public functions, of which some take no `batch`."""
    if not isinstance(scenario, AnyScenario):
        raise unexpected("scenario", "a Scenario or a DirectionScenario", type(scenario).__name__)
    if scenario.batch_shape and not batch:
        raise unexpected("scenario", "no batch axes", f"batch shape {scenario.batch_shape}")


@dataclass(frozen=True, eq=False, init=False)
class Scenario(AnyScenario):
    """An array and its sources, with spatial frequencies as the unknowns.

    The data are X = A Ψ S₀ + noise, with A[m, i] = exp(j Σᵣ positions[m, r] mu[i, r]),
    Ψ = diag(exp(j phases)) and real symbols S₀. A scenario is immutable: `replace` gives a changed
    copy. Leading axes broadcast, so one scenario can hold a whole sweep, and `at` picks a point.

    Args:
        positions: (..., M, R), in half wavelengths from the phase reference.
        mu: (..., d, R), spatial frequencies in rad. On a line, μ = π sin θ.
        phases: (..., d), rotation phases in rad.
        covariance: (..., d, d), S₀S₀ᵀ/N of the real symbols; it may be singular.
        snapshots: (...), the number N of snapshots.
        noise_power: (...), the variance σ² of one complex noise sample.
        circular: (d,), True for a source with complex symbols, such as QPSK or noise. It cannot
            be correlated with a non-circular one. By default no source is circular.
        interferers: (d,), True for a source that is unknown, but whose error counts in no total.

    Example:
        >>> import numpy as np
        >>> from nccrb_core import Scenario
        >>> line = np.arange(8)[:, None] - 3.5
        >>> pair = Scenario(line, [[0], [0.1]], [0, np.pi / 3], np.eye(2), 20, 0.01)
        >>> pair.sensors, pair.sources, pair.replace(snapshots=[10, 100, 1000]).batch_shape
        (8, 2, (3,))
    """

    ARRAYS: ClassVar[dict[str, int]] = {"positions": 2, "mu": 2} | SIGNAL_AXES

    positions: Array
    mu: Array
    phases: Array
    covariance: Array
    snapshots: Array
    noise_power: Array
    circular: Array
    interferers: Array
    batch_shape: tuple[int, ...]

    def __init__(
        self,
        positions: ArrayLike,
        mu: ArrayLike,
        phases: ArrayLike,
        covariance: ArrayLike,
        snapshots: ArrayLike,
        noise_power: ArrayLike,
        *,
        circular: ArrayLike | None = None,
        interferers: ArrayLike | None = None,
    ) -> None:
        arrays = {
            "positions": finite_array("positions", positions, "M R"),
            "mu": finite_array("mu", mu, "d R"),
        } | checked_signals(phases, covariance, snapshots, noise_power)
        d, modes = arrays["mu"].shape[-2], arrays["positions"].shape[-1]
        for name, ending in {"mu": (d, modes), "phases": (d,), "covariance": (d, d)}.items():
            if arrays[name].shape[-len(ending) :] != ending:
                sizes = ", ".join(map(str, ending))
                expected = f"shape (..., {sizes}) for d = {d} and R = {modes}"
                raise unexpected(name, expected, f"shape {arrays[name].shape}")
        self._store(arrays, circular, interferers)

    @cached_property
    def manifold(self) -> Manifold:
        return PlaneWaves(self.positions)

    @property
    def modes(self) -> int:
        """The number R of modes."""
        return int(self.mu.shape[-1])

    @property
    def parameters(self) -> Array:
        return self.mu

    def with_parameters(self, parameters: Array) -> "Scenario":
        return self.replace(mu=parameters)

    def in_angles(self, source: int | slice) -> tuple[Manifold, Array]:
        """A line lies along y, so that its azimuth is θ. A plane is that of x and y."""
        if self.modes > 2:
            expected = "one or two modes, or a DirectionScenario"
            raise unexpected("scenario", expected, f"{self.modes} modes")
        if np.isnan(angles := to_angles(self.mu[source])).any():
            raise unexpected("source", "a real direction, with ‖μ‖ ≤ π", f"μ = {self.mu[source]}")
        if self.modes == 1:
            direction = np.array([[angles[0], 0]])
            return FarField(self.positions * [0, 1, 0], "azimuth", direction), direction
        direction = np.array([[angles[1], 90 - angles[0]]])
        return FarField(self.positions @ np.eye(2, 3), "both", direction), direction

    def replace(self, **changes: Any) -> "Scenario":
        """A copy with some of the constructor's arguments changed."""
        arrays = {name: getattr(self, name) for name in self.ARRAYS}
        return Scenario(**(arrays | self._roles | changes))

    def at(self, index: int | tuple[int, ...]) -> "Scenario":
        """The scenario at one index of the batch."""
        return Scenario(**self._arrays_at(index), **self._roles)
