"""Text for print: symbols in italics, round numbers for ticks, and what the fonts cannot show."""

import math
import re

from nccrb_core.state.parameters import SNR

_GREEK = {"μ": r"\mu", "φ": r"\varphi", "ρ": r"\rho", "δ": r"\delta", "θ": r"\theta"}
_GREEK |= {"λ": r"\lambda", "σ": r"\sigma"}
# A Latin letter is a symbol only where it has a value, a unit, an index or a noun before it.
_SYMBOL = re.compile(
    rf"(?<!\w)(Δ?[{''.join(_GREEK)}]|[MNdfq](?=\s=)|P[₁₂]|[xyz](?= \(|$)"
    r"|(?<=[a-z] )[MNd](?![\w ]))(?!\w)"
)
_RAISED = re.compile("[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_LOWERED = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")


def literal(text: str) -> str:
    """Text that matplotlib shows as it is, and never takes for a formula."""
    return text.replace("$", r"\$")


def typeset(text: str) -> str:
    """With its symbols and powers in matplotlib's notation for formulas."""
    if "$" in text or "\\" in text:
        return literal(text)
    text = _SYMBOL.sub(lambda match: f"${_formula(match[0])}$", text)
    return _RAISED.sub(lambda match: f"$^{{{match[0].translate(_LOWERED)}}}$", text)


def _formula(symbol: str) -> str:
    parts = _GREEK | {"Δ": r"\Delta", "₁": "_1", "₂": "_2"}
    return "".join(parts.get(letter, letter) for letter in symbol)


def axis_label(text: str) -> str:
    """A reader of a paper needs no words for the SNR."""
    return typeset(text.removeprefix(f"{SNR.title} "))


def member_label(text: str) -> str:
    """A name that the user gave an array stays upright, whatever letters it has."""
    return typeset(text) if " = " in text else literal(text)


def log_ticks(low: float, high: float, most: int = 8) -> dict[float, str]:
    """Values and their labels, all in one style, for an axis from 10^low to 10^high."""
    decades = range(math.ceil(low - 1e-9), math.floor(high + 1e-9) + 1)
    if len(decades) > 2:
        step = math.ceil(len(decades) / most)
        return {10.0**n: f"$10^{{{n}}}$" for n in decades if n % step == 0}
    for factors in ((1, 2, 5), (1, 2, 3, 4, 5, 7), (1, 1.5, 2, 3, 4, 5, 6, 8)):
        values = [
            f * 10.0**n for n in range(math.floor(low), math.floor(high) + 1) for f in factors
        ]
        values = [each for each in values if low - 1e-9 <= math.log10(each) <= high + 1e-9]
        if len(values) > 3:
            break
    else:
        least, greatest = 10**low, 10**high
        unit = 10.0 ** math.floor(math.log10(greatest - least))
        unit *= next(f for f in (0.2, 0.5, 1, 2) if (greatest - least) / (f * unit) <= 6)
        values = [n * unit for n in range(math.ceil(least / unit), int(greatest / unit) + 1)]
    if low > -3.5 and high < 5:
        return {value: f"{value:.12g}" for value in values}
    powers = (f"{value:.11e}".split("e") for value in values)
    labels = (rf"${float(factor):.12g}{{\times}}10^{{{int(n)}}}$" for factor, n in powers)
    return dict(zip(values, labels, strict=True))
