"""The array manifold: the one place that knows how an array responds to a source."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from typing import ClassVar, Self

import numpy as np

from ..batching import unit_scale, wrap
from ..caching import cached_property
from ..checks import Array
from ..errors import InputError
from ..geometry.generators import grid_of
from .domain.box import Box
from .domain.domain import Domain
from .domain.region import Region
from .jacobians.general import GeneralJacobian
from .jacobians.jacobian import Jacobian

# The main lobe ends where νᵀ S ν reaches this, for an offset ν and the `main_lobe_shape` S.
# A pair of sensors has its first null at 2.5, and a long uniform line at 3.3.
MAIN_LOBE = 2.4


@dataclass(frozen=True, eq=False)
class Manifold(ABC):
    """a(p): the response of M sensors to a source at the point p of the manifold's domain.

    Points are arrays (..., n, K), whose leading axes broadcast with those of the positions. Each
    sensor may take several samples, on the `grids` of further modes such as subcarriers. The last
    coordinates of a point are then its μ on those grids, and the data have M · samples `rows`,
    with the last grid running fastest.

    A new model gives the abstract members, which leave the grids out. All others have a general
    form, which a model may replace by a quicker or a more exact one.
    """

    positions: Array  # (..., M, C), in half wavelengths
    grids: tuple[Array, ...] = field(default=(), kw_only=True)

    # Whether the grids' μ are part of a source's error, as its direction is.
    grids_count: ClassVar[bool] = False

    # What a model must give

    @property
    @abstractmethod
    def regions(self) -> tuple[Region, ...]:
        """Where a source may be. The first region is that of its direction."""

    @abstractmethod
    def sensor_response(self, points: Array) -> Array:
        """(..., n, M)."""

    @abstractmethod
    def sensor_derivatives(self, points: Array) -> tuple[Array, Array]:
        """The response, and its derivatives (..., n, K, M) along the coordinates of the points."""

    @abstractmethod
    def position_derivatives(self, points: Array) -> Array:
        """(..., n, M or 1, C): ∂ ln a / ∂ position. A sensor's pattern moves with it."""

    @abstractmethod
    def main_lobe_shape(self, points: Array) -> Array:
        """(..., n, K, K): the S for which a beam falls as 1 − νᵀ S ν at a small offset ν."""

    # The response

    @cached_property
    def domain(self) -> Domain:
        regions = (*self.regions, *(Box(grid[:, None]) for grid in self.grids))
        return Domain(regions, len(regions) if self.grids_count else 1)

    @property
    def sensors(self) -> int:
        return int(self.positions.shape[-2])

    @property
    def samples(self) -> int:
        """How many rows of the data each sensor has."""
        return math.prod(map(len, self.grids))

    @property
    def rows(self) -> int:
        return self.sensors * self.samples

    def moved(self, positions: Array) -> Self:
        """The same sensors at other positions."""
        return replace(self, positions=positions)

    def without_grids(self) -> Self:
        return replace(self, grids=()) if self.grids else self

    def in_angles(self) -> Self:
        """With a direction as the only unknown. A point keeps its distance, if it has one."""
        return self.without_grids()

    def at_frequencies(self, frequencies: Array) -> Self:
        """At these multiples (...) of the carrier's frequency, with the same points."""
        return self.moved(self.positions * frequencies[..., None, None])

    @property
    def bins(self) -> int:
        """How many frequencies there are. A band's responses have a first axis for them."""
        return 1

    @property
    def shares(self) -> Array:
        """(bins,): of the power, with a mean of 1."""
        return np.ones(1)

    @property
    def highest_frequency(self) -> float:
        """Over the carrier's."""
        return 1

    def by_bin(self, values: Array) -> Array:
        """What is made of responses, with that first axis even if there is no band."""
        return values[None]

    def over_bins(self, values: Array) -> Array:
        """Its mean over the bins, weighted by their powers."""
        return values

    @property
    def work(self) -> int:
        """For the cost model: how many isotropic sensors have as costly a response."""
        return self.sensors

    def response(self, points: Array) -> Array:
        """(..., n, rows): the steering vector of each point."""
        if not self.grids:
            return self.sensor_response(points)
        own, mu = np.split(points, [-len(self.grids)], axis=-1)
        return _kronecker(self.sensor_response(own), np.exp(1j * mu @ self._grid_points.T))

    def derivatives(self, points: Array) -> tuple[Array, Array]:
        """The response, and its derivatives (..., n, K, rows) along the points' coordinates."""
        own = points[..., : points.shape[-1] - len(self.grids)]
        return self._on_grids(points, *self.sensor_derivatives(own))

    def _on_grids(self, points: Array, response: Array, slopes: Array) -> tuple[Array, Array]:
        """From the sensors' response and derivatives to those of all rows."""
        if not self.grids:
            return response, slopes
        mu, samples = points[..., -len(self.grids) :], self._grid_points.T
        phasors = np.exp(1j * mu @ samples)[..., None, :]
        along_grids = _kronecker(response[..., None, :], 1j * samples * phasors)
        slopes = np.concatenate([_kronecker(slopes, phasors), along_grids], axis=-2)
        return _kronecker(response, phasors[..., 0, :]), slopes

    @cached_property
    def _grid_points(self) -> Array:
        return grid_of(list(self.grids))

    # The response for searches and beams. A source's amplitude and phase are unknown, so these
    # may scale it to a mean square of 1, and measure its phase from the array's centre.

    @property
    def isotropic(self) -> bool:
        """Whether every entry of the response has the magnitude 1."""
        return False

    @property
    def centred(self) -> Self:
        """The manifold with its phase reference at the centroid, if that only changes phases."""
        return self

    def centre_phases(self, points: Array) -> Array:
        """(..., n): the phase of `response` less that of `centred.response`."""
        return np.zeros(points.shape[:-1])

    def unit_response(self, points: Array) -> Array:
        """Centred, and with a mean square of 1. It is 0 where no sensor sees the point."""
        response = self.centred.response(points)
        return response if self.isotropic else response * unit_scale(response)

    def unit_derivatives(self, points: Array) -> tuple[Array, Array]:
        """`unit_response` and its derivatives, up to a real multiple of that response."""
        response, slopes = self.centred.derivatives(points)
        if self.isotropic:
            return response, slopes
        scale = unit_scale(response)
        return response * scale, slopes * scale[..., None]

    def coarse_response(self, points: Array) -> Array:
        """`unit_response` in single precision, which is ample for a picture or a first search."""
        return self.unit_response(points).astype(np.complex64)

    def search_tables(self) -> list[Array]:
        """Tables whose Kronecker product has the `coarse_response` of each candidate as a row."""
        tables = self.without_grids().sensor_tables()
        for grid, box in zip(self.grids, self.domain.regions[len(self.regions) :], strict=True):
            tables.append(coarse_phasors(box.candidates, grid[:, None] - grid.mean()))
        return tables

    def sensor_tables(self) -> list[Array]:
        """`search_tables` of a manifold without grids."""
        candidates = self.domain.candidates()
        entries = len(candidates) * self.sensors * self.bins
        pieces = np.array_split(candidates, 1 + entries // (1 << 15))
        return [np.concatenate([self.coarse_response(piece) for piece in pieces], axis=-2)]

    @property
    def shift_invariant(self) -> bool:
        """Whether a beam depends on the offset alone, and may point anywhere in a ball of μ."""
        return False

    def outside_main_lobe(self, sources: Array, offsets: Array) -> Array:
        """(..., n): whether offsets (..., n, K) lead out of the main lobes of these sources."""
        sizes = np.vecdot(offsets, np.matvec(self.main_lobe_shape(sources), offsets))
        return np.asarray(sizes >= MAIN_LOBE)

    def check_searchable(self, parameters: Array) -> None:
        """Raises `InputError` if the data leave an unknown of a source (d, P) open."""
        if any(np.ptp(grid) == 0 for grid in self.grids):
            raise InputError("a further mode has only one sample", "grids")
        self._check_measured(parameters)

    def _check_measured(self, parameters: Array) -> None:
        reasons = self.unmeasured(self.domain.points(parameters), self.domain.tangents(parameters))
        if reasons is not None and any(reasons):
            raise InputError(next(filter(None, reasons)), "directions_deg")

    def unmeasured(self, points: Array, tangents: Array) -> Array | None:
        """(..., d): why a response or its slope along a tangent is not known, or else "".

        None stands for a response that is known everywhere.
        """
        return None

    @property
    def no_prediction(self) -> str:
        """Why the error of maximum likelihood cannot be predicted, or "" if it can."""
        return ""

    # For the optimiser and for ESPRIT

    @property
    def own_axes(self) -> Array:
        """Orthonormal rows along which the optimiser may move the sensors."""
        return np.eye(self.positions.shape[-1])

    def position_gradient(self, points: Array, weights: Array) -> Array:
        """(M, C): the gradient of Re Σ weights · ln a, for weights (..., n, rows)."""
        rates = self.position_derivatives(points)
        rates = rates.reshape(-1, *rates.shape[-2:])
        by_sensor = weights.reshape(len(rates), self.sensors, self.samples).sum(axis=-1)
        if rates.shape[1] == 1:
            return np.asarray((by_sensor.T @ rates[:, 0]).real)
        return np.asarray((by_sensor[..., None] * rates).sum(axis=0).real)

    def plane_wave_form(self) -> tuple[Array, Array]:
        """Positions k (rows, R) and axes (R, K), such that a(p) ∝ exp(j k · axes @ p)."""
        raise InputError(
            "the waves are not plane, and ESPRIT needs two shifted parts of the array that "
            "respond alike"
        )

    # For the bounds

    @property
    def has_extended_precision(self) -> bool:
        """Whether `jacobian` also has the formula with any number of digits."""
        return False

    def jacobian(self, parameters: Array, phases: Array) -> Jacobian:
        """[AΨ, D] for sources with these parameters (..., d, P) and rotation phases (..., d)."""
        points, domain = self.domain.points(parameters), self.domain
        response, slopes, slope_error = self.centred.checked_derivatives(points)
        tangents = domain.tangents(parameters)
        return GeneralJacobian(
            response,
            tangents @ slopes,
            slope_error,
            phases + self.centre_phases(points),
            domain.arc_lengths(parameters),
            self.unknown_names,
            self.positions,
            points,
            self.unmeasured(points, tangents),
        )

    def checked_derivatives(self, points: Array) -> tuple[Array, Array, Array]:
        """`derivatives`, and their RMS error (..., n) if it is more than that of rounding."""
        response, slopes = self.derivatives(points)
        return response, slopes, np.zeros(response.shape[:-1])

    @property
    def unknown_names(self) -> list[str]:
        """For the reasons why a bound is infinite."""
        return ["μ"] * self.domain.unknowns


def coarse_phasors(points: Array, positions: Array) -> Array:
    """exp(j k·p) (n, M) in single precision, which takes a tenth of the time."""
    angles = points @ positions.mT.astype(points.dtype)
    if angles.dtype != np.float32:
        angles = wrap(angles).astype(np.float32)  # whole cycles would use up the digits
    phasors = np.empty(angles.shape, np.complex64)
    phasors.real, phasors.imag = np.cos(angles), np.sin(angles)
    return phasors


def _kronecker(slow: Array, fast: Array) -> Array:
    product = slow[..., :, None] * fast[..., None, :]
    return np.asarray(product.reshape(*product.shape[:-2], slow.shape[-1] * fast.shape[-1]))
