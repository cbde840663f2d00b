"""The exact bounds of two sources on a uniform linear array, at O(1) a point.

With the sources at ±h about the array's centroid, cos(kh) is even and sin(kh) odd, so the
Fisher matrix splits into a sum and a difference channel. Each is a sum of terms that are never
negative, hence no digits cancel. docs/mathematics.md has the formulas.
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..batching import wrap
from ..checks import EPS, Array
from .kinds import Kind


class Moments(NamedTuple):
    """Inner products of c = cos(kh) and s = sin(kh) over the sensors."""

    even: Array  # ‖c‖²
    odd: Array  # ‖s‖²
    cross: Array  # ⟨kc, s⟩
    odd_rest: Array  # ‖kc‖² once s is projected out
    even_rest: Array  # ‖ks‖² once c is projected out


def moments(sensors: Array, separation: Array) -> Moments:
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

    # kc is nearly s/h, so subtract that first: by its series where x cos x − sin x cancels.
    square = x * x
    series = -x * square / 3 * (1 - square / 10 * (1 - square / 28 * (1 - square / 54)))
    bend = np.where(square < 0.01, series, x * c - s) / h
    even, odd, slope = inner(c, c), inner(s, s), k * s
    # Two sensors have no room beside c and s, and three have room for an even vector only.
    return Moments(
        even,
        odd,
        inner(slope, c),
        rest(bend, s, odd) * (sensors > 3),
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
    _traces: dict[Kind, Array] = field(default_factory=dict, init=False, repr=False)

    @cached_property
    def moments(self) -> Moments:
        return moments(self.sensors, self.separation)

    @cached_property
    def half_turn(self) -> tuple[Array, Array]:
        """cos² and sin² of half the phase, taking a rounded multiple of π as exact."""
        exact = np.abs(wrap(self.phase, np.pi)) <= 2 * EPS * np.abs(self.phase)
        cos, sin = np.cos(self.phase / 2) ** 2, np.sin(self.phase / 2) ** 2
        return np.where(exact, np.round(cos), cos), np.where(exact, np.round(sin), sin)

    def variances(self, kind: Kind) -> tuple[Array, Array]:
        """Each source's variance in rad²."""
        m, rho = self.moments, self.correlation
        cos, sin = self.half_turn
        plus = (1 + rho) * cos + (1 - rho) * sin  # 1 + ρ cos Δϕ
        minus = (1 - rho) * cos + (1 + rho) * sin
        inverse = np.zeros(())
        for a, b in ((plus, minus), (minus, plus)):
            information = m.odd_rest * a + m.even_rest * b
            if kind is Kind.NC_CRB:
                bonus = (m.cross * self.sensors) ** 2 / (m.even * m.odd) * 4 * cos * sin
                information = information + bonus * (1 - rho) * (1 + rho) / (m.even * a + m.odd * b)
            with np.errstate(divide="ignore"):
                inverse = inverse + 1 / information
        common = inverse / (4 * self.snapshots)
        return common / self.snr[0], common / self.snr[1]

    def trace(self, kind: Kind) -> Array:
        if kind not in self._traces:
            first, second = self.variances(kind)
            self._traces[kind] = first + second
        return self._traces[kind]
