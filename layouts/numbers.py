"""Numbers as people read them."""

import math
from fractions import Fraction
from typing import SupportsFloat

UNIT_SIGNS = {"rad": "rad", "deg": "°"}
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def number(value: SupportsFloat, unit: str = "", digits: int = 4) -> str:
    """∞ for an infinite value, and a dash for one that does not exist."""
    value = float(value)
    if not math.isfinite(value):
        return "–" if math.isnan(value) else "∞"
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    if -4 <= int(exponent) < 6:
        text = f"{value + 0:.{max(digits - 1 - int(exponent), 0)}f}" if value else "0"
    else:
        text = f"{mantissa}×10{str(int(exponent)).translate(_RAISED)}"
    return _with_unit(text.replace("-", "−"), unit)


def power_of_ten(exponent: int) -> str:
    return {0: "1", 1: "10"}.get(exponent, f"10{str(exponent).translate(_RAISED)}")


def short(value: SupportsFloat, unit: str = "", digits: int = 3) -> str:
    """`number` without trailing zeros, for running text."""
    if unit == "Hz" and (thousands := min(int(math.log10(value)) // 3, 4)) > 0:
        value, unit = float(value) / 1000**thousands, " kMGT"[thousands] + unit
    text = number(value, digits=digits)
    if "." in text and "×" not in text:
        text = text.rstrip("0").rstrip(".")
    return _with_unit(text, unit)


def in_pi(phase: float) -> str:
    """As a fraction of π, which it must be: π/2, −2π/3 or 0."""
    share = Fraction(phase / math.pi).limit_denominator(12)
    count = {0: "0", 1: "π"}.get(abs(share.numerator), f"{abs(share.numerator)}π")
    return "−" * (share < 0) + count + f"/{share.denominator}" * (share.denominator > 1)


def measured(value: float, unit: str, digits: int = 4) -> str:
    """`number`, with a delay, a length or a speed in the multiple of its unit that suits it."""
    base, scale = {"ns": ("s", 1e-9), "m": ("m", 1), "m/s": ("m/s", 1)}.get(unit, ("", 1))
    if not base or not 0 < value < math.inf:
        return number(value, UNIT_SIGNS.get(unit, unit), digits)
    thousands = min(max(math.floor(math.log10(value * scale) / 3), -5), 0)
    return number(value * scale / 1000.0**thousands, " mµnpf"[-thousands].strip() + base, digits)


def round_factor(most: float) -> float:
    """The largest of 1, 2, 5, 10, 20 and so on that does not exceed `most`; at least 1."""
    decade = 10.0 ** math.floor(math.log10(most := max(most, 1)))
    return decade * next(step for step in (5, 2, 1) if step * decade <= most * 1.001)


def _with_unit(text: str, unit: str) -> str:
    if unit == "°" and "×" in text:  # 10⁻⁷° would read as 10⁻⁷⁰
        unit = "deg"
    return text + (unit if unit in ("", "°", "×") else f" {unit}")


def decibels(ratio: SupportsFloat) -> str:
    level = 10 * math.log10(ratio)
    return f"{level:z.2f} dB".replace("-", "−") if math.isfinite(level) else number(level)


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:] + ("" if text.endswith(".") or not text else ".")
