"""A band of frequencies, and the manifold of an array that receives it."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from ..caching import cached_property
from ..checks import Array, finite_array, positive_array, require
from ..errors import InputError, unexpected
from .domain.region import Region
from .manifold import Manifold


@dataclass(frozen=True, eq=False, init=False)
class Band:
    """The bins of a broadband signal. Pass it as the `band` of a `DirectionScenario`.

    Bin b has the phases of the carrier times `frequencies[b]`. Each bin has the scenario's
    snapshots and noise power, and complex symbols of its own, so the bins' information adds and
    `nc_crb` equals `crb`. Bins Δf apart have Δf·T snapshots in a recording of T seconds.
    One element pattern serves every bin, and all bins share the sensors' errors.

    Args:
        frequencies: (B,), each over the carrier's, at which the positions are half wavelengths.
        powers: (B,), the sources' spectrum in any unit; flat by default. It is scaled to a mean
            of 1, so that the SNR is the mean over the bins.

    Example:
        Two bins at the carrier and at twice that hold 1 + 4 times the carrier's information:

        >>> import numpy as np
        >>> from nccrb_core import Band, DirectionScenario, crb
        >>> line = np.arange(4)[:, None] * [0, 1, 0]
        >>> narrow = DirectionScenario(line, [[20, 0]], [0], [[1]], 50, 0.1, "azimuth")
        >>> print(f"{crb(narrow).trace / crb(narrow.replace(band=Band([1, 2]))).trace:.1f}")
        5.0
    """

    frequencies: Array
    powers: Array

    def __init__(self, frequencies: ArrayLike, powers: ArrayLike | None = None) -> None:
        ratios = positive_array("frequencies", frequencies)
        if ratios.ndim != 1 or not ratios.size:
            raise unexpected("frequencies", "shape (B,), with B ≥ 1", f"shape {ratios.shape}")
        given = finite_array("powers", np.ones(len(ratios)) if powers is None else powers)
        if given.shape != ratios.shape:
            raise unexpected("powers", f"shape {ratios.shape}", f"shape {given.shape}")
        require("powers", "numbers of 0 or more", given, given >= 0)
        if not given.any():
            raise unexpected("powers", "some power in at least one bin", "only zeros")
        given = given / given.max()
        vars(self).update(frequencies=ratios, powers=finite_array("powers", given / given.mean()))

    def __len__(self) -> int:
        return len(self.frequencies)

    @property
    def highest(self) -> float:
        """Of the frequencies that have any power."""
        return float(self.frequencies[self.powers > 0].max())


@dataclass(frozen=True, eq=False)
class Broadband(Manifold):
    """One manifold for each bin, all with the same points.

    Every response and derivative has one more axis in front, for the bins. The domain is that of
    the highest frequency, whose lobes are the narrowest.
    """

    narrow: Manifold  # at the carrier; its positions are not read
    band: Band

    @cached_property
    def carrier(self) -> Manifold:
        return self.narrow.moved(self.positions)

    @property
    def bins(self) -> int:
        return len(self.band)

    def over_bins(self, values: Array) -> Array:
        return np.tensordot((self.band.powers / self.bins).astype(values.dtype), values, 1)

    def by_bin(self, values: Array) -> Array:
        return values

    @property
    def shares(self) -> Array:
        return self.band.powers

    @property
    def highest_frequency(self) -> float:
        return self.band.highest

    def _frequencies(self, points: Array) -> Array:
        return self.band.frequencies.reshape(-1, *[1] * (max(points.ndim, self.positions.ndim) - 2))

    def _in_bins(self, points: Array) -> Manifold:
        if points.ndim not in self._made:
            self._made[points.ndim] = self.carrier.at_frequencies(self._frequencies(points))
        return self._made[points.ndim]

    @cached_property
    def _made(self) -> dict[int, Manifold]:
        return {}

    @cached_property
    def regions(self) -> tuple[Region, ...]:
        return self.carrier.at_frequencies(np.array(self.band.highest)).regions

    def in_angles(self) -> Self:
        return replace(self, narrow=self.narrow.in_angles())

    def sensor_response(self, points: Array) -> Array:
        return self._in_bins(points).sensor_response(points)

    def sensor_derivatives(self, points: Array) -> tuple[Array, Array]:
        return self._in_bins(points).sensor_derivatives(points)

    def position_derivatives(self, points: Array) -> Array:
        rates = self._in_bins(points).position_derivatives(points)
        return np.asarray(rates * self._frequencies(points)[..., None, None, None])

    def main_lobe_shape(self, points: Array) -> Array:
        """The curvature of the mean beam is that at the RMS frequency."""
        rms = np.sqrt(self.over_bins(self.band.frequencies**2))
        return self.carrier.at_frequencies(np.asarray(rms)).main_lobe_shape(points)

    @property
    def isotropic(self) -> bool:
        return self.narrow.isotropic

    @property
    def work(self) -> int:
        return self.bins * self.carrier.work

    def coarse_response(self, points: Array) -> Array:
        return self._in_bins(points).coarse_response(points)

    def check_searchable(self, parameters: Array) -> None:
        self.carrier.check_searchable(parameters)

    @property
    def own_axes(self) -> Array:
        return self.carrier.own_axes

    def plane_wave_form(self) -> tuple[Array, Array]:
        raise InputError("ESPRIT takes one frequency, and not a band", "band")

    @property
    def has_extended_precision(self) -> bool:
        return self.narrow.has_extended_precision

    @property
    def no_prediction(self) -> str:
        return "the prediction needs a single frequency"
