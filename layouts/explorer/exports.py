"""The two-source case as a program."""

from layouts.snippets import Recipe
from nccrb_core.state.explorer import Explorer

BUILDER = """\
def build(sensors, separation, phase, correlation, reference, snr, snapshots, power_ratio):
    \"""Angles are in rad, the reference in half wavelengths, and the two ratios in dB.\"""
    delta = (sensors - 1) / 2 if reference == "first" else reference
    ratio = 10 ** (power_ratio / 10)
    p1, p2 = 2 * ratio / (1 + ratio), 2 / (1 + ratio)
    cross = correlation * np.sqrt(p1 * p2)
    return nccrb.Scenario(
        positions=(np.arange(sensors) - (sensors - 1) / 2 + delta)[:, None],
        mu=[[-separation / 2], [separation / 2]],
        phases=[0, phase],
        covariance=[[p1, cross], [cross, p2]],
        snapshots=snapshots,
        noise_power=10 ** (-snr / 10),
    )
"""
IN_DEGREES = """\
def variances(bound, scenario):
    \"""Of each source's angle from broadside, in square degrees.\"""
    return bound.variances * np.degrees(1) ** 2 / (np.pi**2 - scenario.mu**2)
"""


def recipe(explorer: Explorer) -> Recipe:
    if explorer.unit == "deg":
        return Recipe(BUILDER, dict, explorer.pair, IN_DEGREES, "deg")
    return Recipe(BUILDER, dict, explorer.pair)
