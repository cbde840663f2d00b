"""The two-source case as a program."""

from layouts.snippets import Recipe
from nccrb_core.state.explorer import Explorer, PairSettings

BUILDER = """\
def build(
    sensors, separation, phase, correlation, reference, snr, snapshots, power_ratio, tolerances
):
    \"""Angles are in rad, the reference in half wavelengths, and the two ratios in dB.\"""
    delta = (sensors - 1) / 2 if reference == "first" else reference
    ratio = 10 ** (power_ratio / 10)
    p1, p2 = 2 * ratio / (1 + ratio), 2 / (1 + ratio)
    cross = correlation * np.sqrt(p1 * p2)
    positions = (np.arange(sensors) - (sensors - 1) / 2 + delta)[:, None]
    mu = np.array([[-separation / 2], [separation / 2]])
    signals = [0, phase], [[p1, cross], [cross, p2]], snapshots, 10 ** (-snr / 10)
    if not any(tolerances.values()):
        return nccrb.Scenario(positions, mu, *signals)
    directions = np.degrees(np.arcsin(mu / np.pi)) * [1, 0]
    errors = nccrb.Tolerances(**tolerances)
    along_y = positions * [0, 1, 0]
    return nccrb.DirectionScenario(along_y, directions, *signals, "azimuth", tolerances=errors)
"""
VARIANCES = """\
def variances(bound, scenario):
    \"""Of each source's {quantity}.\"""
    if isinstance(scenario, nccrb.Scenario):
        of_mu, slope = bound.variances, np.sqrt(np.pi**2 - scenario.mu**2)
    else:
        slope = np.pi * np.cos(np.radians(scenario.directions_deg[:, :1]))
        of_mu = bound.variances * slope**2
    return {result}
"""
IN_UNIT = {
    "rad": {"quantity": "μ, in rad²", "result": "of_mu"},
    "deg": {
        "quantity": "angle θ, in square degrees",
        "result": "of_mu * np.degrees(1 / slope) ** 2",
    },
}


def recipe(explorer: Explorer) -> Recipe:
    variances = VARIANCES.format(**IN_UNIT[explorer.unit])
    return Recipe(BUILDER, PairSettings.model_dump, explorer.pair, variances, explorer.unit)
