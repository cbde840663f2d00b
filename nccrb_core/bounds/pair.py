"""The exact bounds of two sources on a uniform linear array, at O(1) a point.

With the sources at ±h about the array's centroid, cos(kh) is even and sin(kh) odd, so the
Fisher matrix splits into a sum and a difference channel. Each is a sum of terms that are never
negative, hence no digits cancel. docs/mathematics.md has the formulas.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..batching import wrap
from ..caching import cached_property
from ..checks import EPS, Array
from .kinds import Kind

MOST_CACHED_POINTS = 2000
SLIDER_SENSORS = range(2, 129)


class Moments(NamedTuple):
    """Inner products of c = cos(kh) and s = sin(kh) over the sensors."""

    even: Array  # ‖c‖²
    odd: Array  # ‖s‖²
    cross: Array  # ⟨kc, s⟩
    odd_rest: Array  # ‖kc‖² once s is projected out
    even_rest: Array  # ‖ks‖² once c is projected out


def moments(sensors: Array, separation: Array) -> Moments:
    if sensors.ndim == separation.ndim == 0:
        return _at_one_point(float(sensors), float(separation))
    if sensors.ndim + separation.ndim == 1 and sensors.size + separation.size <= MOST_CACHED_POINTS:
        return _along_a_sweep(sensors.astype(float).tobytes(), separation.astype(float).tobytes())
    return _anywhere(sensors, separation)


@lru_cache(maxsize=512)  # most sliders leave a sweep's M and Δμ as they are
def _along_a_sweep(sensors: bytes, separation: bytes) -> Moments:
    return _anywhere(np.frombuffer(sensors), np.frombuffer(separation))


def _anywhere(sensors: Array, separation: Array) -> Moments:
    close = (sensors * separation < 2) | (sensors < 4)
    values = np.array(_by_dirichlet_kernel(sensors, separation))
    if close.any():
        zeros = np.zeros(close.shape)
        sensors, separation = sensors + zeros, separation + zeros
        values[:, close] = _by_summing(sensors[close], separation[close])
    return Moments(*values)


@lru_cache(maxsize=512)  # most sweeps of one view share their M and Δμ
def _at_one_point(sensors: float, separation: float) -> Moments:
    if sensors in SLIDER_SENSORS:  # the slider's sparkline needs every one of these anyway
        row = moments(np.array(SLIDER_SENSORS, float), np.asarray(separation))
        return Moments(*(each[int(sensors) - SLIDER_SENSORS.start] for each in row))
    return _by_summing(np.asarray(sensors), np.asarray(separation))


def _by_dirichlet_kernel(m: Array, step: Array) -> Moments:
    """From α = Σ cos(kΔμ) and its derivatives. The differences cancel when M·Δμ is small."""
    sin, cos = np.sin(step / 2), np.cos(step / 2)
    alpha = np.sin(m * step / 2) / sin
    beta = (alpha * cos - m * np.cos(m * step / 2)) / (2 * sin)
    gamma = alpha * (m * m - 1) / 4 - beta * cos / sin
    even, odd, squares = (m + alpha) / 2, (m - alpha) / 2, m * (m * m - 1) / 12
    with np.errstate(divide="ignore", invalid="ignore"):
        odd_rest = (squares + gamma) / 2 - beta**2 / (4 * odd)
        even_rest = (squares - gamma) / 2 - beta**2 / (4 * even)
    return Moments(even, odd, beta / 2, odd_rest, even_rest)


def _by_summing(sensors: Array, separation: Array) -> Moments:
    # One half of the array, outermost sensor first; the other half mirrors it.
    k = (sensors[..., None] - 1) / 2 - np.arange((sensors.max() + 1) // 2)
    weight = np.sign(k) + 1
    h = separation[..., None] / 2
    x = k * h
    c, s = np.cos(x), np.sin(x)

    def inner(a: Array, b: Array) -> Array:
        return np.asarray(np.vecdot(weight * a, b))

    def rest(a: Array, direction: Array, length: Array) -> Array:
        residual = a - (inner(a, direction) / length)[..., None] * direction
        return inner(residual, residual)

    # kc is nearly s/h, so projecting s out of it would cancel digits. Subtracting s/h first leaves
    # the same projection. The difference (x cos x − sin x)/h is taken from its series for small x.
    square = x * x
    series = -x * square / 3 * (1 - square / 10 * (1 - square / 28 * (1 - square / 54)))
    remainder = np.where(square < 0.01, series, x * c - s) / h
    even, odd, slope = inner(c, c), inner(s, s), k * s
    # With two sensors c and s span the whole space, so both residuals are exactly 0. With three,
    # only an even vector is orthogonal to both, so the odd residual is exactly 0.
    return Moments(
        even,
        odd,
        inner(slope, c),
        rest(remainder, s, odd) * (sensors > 3),
        rest(slope, c, even) * (sensors > 2),
    )


@dataclass(frozen=True)
class Pair:
    """Two sources on a half-wavelength ULA. All fields broadcast; none is checked here."""

    sensors: Array
    separation: Array
    phase: Array  # the effective phase Δφ + δΔμ
    correlation: Array
    snr: tuple[Array, Array]  # each source's power over σ²
    snapshots: Array
    known_moments: Moments | None = None

    @cached_property
    def moments(self) -> Moments:
        return self.known_moments or moments(self.sensors, self.separation)

    @cached_property
    def half_phase(self) -> tuple[Array, Array]:
        """cos² and sin² of half the phase, taking a rounded multiple of π as exact."""
        exact = np.abs(wrap(self.phase, np.pi)) <= 2 * EPS * np.abs(self.phase)
        cos, sin = np.cos(self.phase / 2) ** 2, np.sin(self.phase / 2) ** 2
        if not exact.any():
            return cos, sin
        return np.where(exact, np.rint(cos), cos), np.where(exact, np.rint(sin), sin)

    @cached_property
    def _channels(self) -> dict[Kind, tuple[Array, Array]]:
        """The variances of the sum and of the difference channel, at 2N·P/σ² = 1."""
        m, rho = self.moments, self.correlation
        cos, sin = self.half_phase
        plus = (1 + rho) * cos + (1 - rho) * sin  # 1 + ρ cos γ
        minus = (1 - rho) * cos + (1 + rho) * sin
        # The information that non-circularity adds. It vanishes for ρ = ±1 and for equal phases.
        nc_term = (2 * m.cross * self.sensors) ** 2 / (m.even * m.odd) * (1 - rho) * (1 + rho)
        nc_term = nc_term * cos * sin
        sums = m.odd_rest * plus + m.even_rest * minus
        differences = m.odd_rest * minus + m.even_rest * plus
        with np.errstate(divide="ignore"):
            return {
                Kind.CRB: (1 / sums, 1 / differences),
                Kind.NC_CRB: (
                    1 / (sums + nc_term / (m.even * plus + m.odd * minus)),
                    1 / (differences + nc_term / (m.even * minus + m.odd * plus)),
                ),
            }

    def _stochastic_variances(self, noncircular: bool) -> tuple[Array, Array]:
        """From U = (R G R + det R det G · R) / det(I + R G), with G = EᴴE and R in units of σ²."""
        m, rho = self.moments, self.correlation
        (first, second), (cos, sin) = self.snr, self.half_phase
        cross, det_r = rho * np.sqrt(first * second), first * second * (1 - rho) * (1 + rho)
        cos_phase, sin_phase = cos - sin, 2 * np.sqrt(cos * sin)
        # Re G = a·(1, 1)(1, 1)ᵀ + b·(1, −1)(1, −1)ᵀ
        a = (m.even * cos + m.odd * sin) * (1 + noncircular)
        b = (m.even * sin + m.odd * cos) * (1 + noncircular)
        both = det_r * 4 * (a * b if noncircular else m.even * m.odd)
        total = 1 + both + a * (first + second + 2 * cross) + b * (first + second - 2 * cross)
        u1, u2 = (a * (p + cross) ** 2 + b * (p - cross) ** 2 + both * p for p in self.snr)
        real = a * (first + cross) * (second + cross) - b * (first - cross) * (second - cross)
        imaginary = 0 if noncircular else det_r * (m.even - m.odd) * sin_phase
        quadrature = (real + both * cross) * sin_phase - imaginary * cos_phase
        determinant = 4 * m.odd_rest * m.even_rest * u1 * u2
        determinant = determinant + (m.odd_rest - m.even_rest) ** 2 * (
            det_r * both * total + quadrature**2
        )
        with np.errstate(divide="ignore", invalid="ignore"):
            common = (m.odd_rest + m.even_rest) * total / (2 * self.snapshots * determinant)
            common = np.where(determinant > 0, common, np.inf)
        return common * u2, common * u1

    def variances(self, kind: Kind) -> tuple[Array, Array]:
        """Each source's variance in rad²."""
        if kind.stochastic:
            return self._stochastic_variances(kind is Kind.STOCHASTIC_NC_CRB)
        common = np.add(*self._channels[kind.ideal]) / (4 * self.snapshots)
        return common / self.snr[0], common / self.snr[1]

    def separation_variance(self, kind: Kind) -> Array:
        """Of μ₂ − μ₁, for a deterministic bound."""
        sums, differences = self._channels[kind.ideal]
        first, second = (snr**-0.5 for snr in self.snr)
        shared = np.where(first == second, 0, sums) * (first - second) ** 2
        return np.asarray((shared + differences * (first + second) ** 2) / (4 * self.snapshots))

    def trace(self, kind: Kind) -> Array:
        return np.add(*self.variances(kind)) if kind.stochastic else self._traces[kind.ideal]

    @cached_property
    def _traces(self) -> dict[Kind, Array]:
        scale = (1 / self.snr[0] + 1 / self.snr[1]) / (4 * self.snapshots)
        return {kind: np.add(*each) * scale for kind, each in self._channels.items()}
