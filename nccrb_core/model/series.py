"""One element's pattern as a Fourier series in θ and φ, with θ continued over the poles.

This is the effective aperture distribution function. It is compact, and its slopes are exact.
The point (−θ, φ + π) is the point (θ, φ) again, so each harmonic of φ has only the cosines or only
the sines of θ.
"""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from ..checks import Array

# How a pattern goes on over the poles. Eθ and Eφ change their sign there, and are "odd". A
# pressure is a "scalar". Ludwig's x and y components are scalars but for a double turn about −z.
Symmetry = Literal["odd", "scalar", "ludwig"]
SYMMETRIES: tuple[Symmetry, ...] = ("odd", "scalar", "ludwig")
# The one harmonic of φ that need not vanish at +z, and at −z.
_AT_POLES = {"odd": (1, 1), "scalar": (0, 0), "ludwig": (0, 2)}
# Angles that differ by less than this many degrees are the same.
SAME_ANGLE = 0.01


class Coverage(NamedTuple):
    """The directions that were measured, in degrees. A cut has a single θ.

    For a cut through the poles, `plane` is its azimuth. θ and φ are then about other axes, in
    which that cut is the equator: φ is the angle from +z.
    """

    theta_low: float = 0
    theta_high: float = 180
    phi_low: float = 0
    phi_width: float = 360
    plane: float | None = None

    @property
    def is_cut(self) -> bool:
        return self.theta_high - self.theta_low < SAME_ANGLE

    @property
    def is_whole(self) -> bool:
        return self == Coverage()

    @property
    def axes(self) -> Array:
        """Rows: those about which θ and φ are taken."""
        if self.plane is None:
            return np.eye(3)
        cos, sin = np.cos(np.radians(self.plane)), np.sin(np.radians(self.plane))
        return np.array([[0, 0, 1], [cos, sin, 0], [-sin, cos, 0]])

    def holds(self, theta: Array, phi: Array) -> Array:
        """For angles in rad."""
        theta, past = np.degrees(theta), (np.degrees(phi) - self.phi_low + SAME_ANGLE) % 360
        around = (past <= self.phi_width + 2 * SAME_ANGLE) | (np.abs(theta - 90) > 90 - SAME_ANGLE)
        up = (theta >= self.theta_low - SAME_ANGLE) & (theta <= self.theta_high + SAME_ANGLE)
        return np.asarray(around & up)

    @property
    def words(self) -> str:
        ends = _range(self.phi_low, self.phi_low + self.phi_width)
        if self.plane is not None:
            return f"a cut at φ = {_angle(self.plane)}" + f", θ {ends}" * (self.phi_width < 360)
        theta = f"θ {_range(self.theta_low, self.theta_high)}"
        if self.is_cut:
            theta = f"a cut at θ = {_angle(self.theta_low)}"
        return theta + f", φ {ends}" * (self.phi_width < 360)


def _angle(degrees: float) -> str:
    return f"{degrees + 0.0:.4g}°".replace("-", "−")


def _range(low: float, high: float) -> str:
    return f"from {_angle(low)} to {_angle(high)}"


@dataclass(frozen=True, eq=False)
class Series:
    """f(u) = exp(jπ centre·u) Σ coefficients[n, i] · `theta_terms`[n] · `phi_terms`[i]."""

    coefficients: Array  # (orders in θ + 1, 2 · orders in φ + 1), complex
    symmetry: Symmetry
    centre: Array  # (3,): the phase centre, in half wavelengths along the coverage's axes

    def regular(self, coverage: Coverage) -> "Series":
        """With the least change that leaves a measured pole the same from every side.

        Otherwise the smallest error there would pass for a steep slope around the pole.
        """
        coefficients = self.coefficients.copy()
        count, width = coefficients.shape
        reached = coverage.theta_low < SAME_ANGLE, coverage.theta_high > 180 - SAME_ANGLE
        for column in np.flatnonzero(~has_sines(width, self.symmetry)):
            poles = zip((1.0, -1.0), _AT_POLES[self.symmetry], reached, strict=True)
            signs = [sign for sign, free, has in poles if has and (column + 1) // 2 != free]
            if signs:
                rows = np.array(signs)[:, None] ** np.arange(count)
                coefficients[:, column] -= np.linalg.pinv(rows) @ (rows @ coefficients[:, column])
        return Series(coefficients, self.symmetry, self.centre)


def has_sines(width: int, symmetry: Symmetry) -> Array:
    """(width,): which of the `phi_terms` go with the sines of θ."""
    return np.asarray((np.arange(1, width + 1) // 2 + (symmetry == "odd")) % 2 == 1)


def theta_terms(theta: Array, count: int, slopes: bool = False) -> Array:
    """(2, count, n): cos kθ from k = 0, and sin kθ from k = 1; or their `slopes`."""
    phasors, orders = _powers(theta, count + 1), np.arange(count + 1)[:, None]
    phasors = 1j * orders * phasors if slopes else phasors
    return np.stack([phasors[:-1].real, phasors[1:].imag])


def phi_terms(phi: Array, width: int, slopes: bool = False) -> Array:
    """(width, n): 1, cos φ, sin φ, cos 2φ, and so on; or their `slopes`."""
    phasors = _powers(phi, width // 2 + 1)
    phasors = 1j * np.arange(len(phasors))[:, None] * phasors if slopes else phasors
    terms = np.stack([phasors.real, phasors.imag], axis=1).reshape(width + 1, len(phi))
    return np.delete(terms, 1, axis=0)


def _powers(angles: Array, count: int) -> Array:
    powers = np.ones((count, len(angles)), complex)
    powers[1:] = np.exp(1j * angles)
    return np.cumprod(powers, axis=0, out=powers)
