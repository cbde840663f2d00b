"""A design as tables and as a program."""

import math
from dataclasses import astuple
from typing import Any

from layouts.charts import NAMES
from layouts.exports import csv_text, plain
from layouts.snippets import Recipe
from nccrb_core.bounds.kinds import DETERMINISTIC
from nccrb_core.state.design import Design
from nccrb_core.studies.results.readings import DesignReading

LONG_NAMES = {"az": "azimuth", "el": "elevation"}
BUILDER = """\
def build(positions, grids, mu, powers, phases, correlation, snr, snapshots, **axes):
    \"""Positions are in half wavelengths from the phase reference, phases in degrees.\"""
    positions, mu, d = axes.get("scale", 1) * np.array(positions), np.array(mu), len(mu)
    for grid in grids:
        positions = np.array([[*sensor, sample] for sensor in positions for sample in grid])
    if "separation" in axes:
        nearest = min(np.linalg.norm(mu[i] - mu[j]) for i in range(d) for j in range(i))
        mu = mu.mean(axis=0) + (mu - mu.mean(axis=0)) * axes["separation"] / nearest
    if "phase_spread" in axes:
        phases = np.linspace(0, axes["phase_spread"], d)
    powers = 10 ** (np.array(powers) / 10)
    amplitudes = np.sqrt(powers / powers.mean())
    covariance = np.where(np.eye(d), 1, correlation) * np.outer(amplitudes, amplitudes)
    noise_power = 10 ** (-snr / 10)
    return nccrb.Scenario(positions, mu, np.radians(phases), covariance, snapshots, noise_power)
"""


DIRECTION_BUILDER = """\
def build(positions, frame, directions, zero, sense, estimate, grids, mu, **case):
    \"""Positions are in half wavelengths from the phase reference, and all angles in degrees.

    `frame` turns the array into the convention's axes, where a source's azimuth and elevation are
    zero + sense * its direction.
    \"""
    positions, pairs = case.get("scale", 1) * np.array(positions), np.array(directions, float)
    for which, name in enumerate(["azimuth", "elevation"]):
        pairs[:, which] += case.get(name, pairs[0, which]) - pairs[0, which]
    angles, d = zero + sense * pairs, len(pairs)
    if "angle" in case:
        angles = spread(angles, case["angle"], estimate)
    past = np.cos(np.radians(angles[:, 1])) < -1e-15
    angles[past] = [180, 180] + angles[past] * [1, -1]
    angles[:, 1] -= 360 * np.rint(angles[:, 1] / 360)
    if estimate == "both":  # a pole has no azimuth, but the error beside it is the same
        angles[:, 1] = angles[:, 1].clip(-89.99999, 89.99999)
    phases = np.linspace(0, case["phase_spread"], d) if "phase_spread" in case else case["phases"]
    powers = 10 ** (np.array(case["powers"]) / 10)
    amplitudes = np.sqrt(powers / powers.mean())
    covariance = np.where(np.eye(d), 1, case["correlation"]) * np.outer(amplitudes, amplitudes)
    signals = np.radians(phases), covariance, case["snapshots"], 10 ** (-case["snr"] / 10)
    turned = positions @ np.transpose(frame)[: positions.shape[1]]
    pattern = case["pattern"] and getattr(nccrb, case["pattern"][0])(*case["pattern"][1:])
    hardware = pattern, case["facing"], nccrb.Tolerances(*case["tolerances"])
    further = {"grids": grids, "mu": mu}
    return nccrb.DirectionScenario(turned, angles, *signals, estimate, *hardware, **further)


def spread(angles, separation, estimate):
    \"""Scaled about the middle of the closest two sources, until these are so far apart.\"""
    az, el = np.radians(angles).T
    u = np.column_stack([np.cos(el) * np.cos(az), np.cos(el) * np.sin(az), np.sin(el)])
    chords = np.linalg.norm(u[:, None] - u, axis=2) + 9 * np.eye(len(u))
    i, j = np.unravel_index(chords.argmin(), chords.shape)
    if estimate != "both":
        own = angles[:, int(estimate == "elevation")]
        step = (own[j] - own[i] + 180) % 360 - 180
        middle = own[i] + step / 2
        own[:] = middle + ((own - middle + 180) % 360 - 180) * separation / abs(step)
        return angles
    middle = (u[i] + u[j]) / np.linalg.norm(u[i] + u[j])
    arcs = 2 * np.arcsin(np.linalg.norm(u - middle, axis=1, keepdims=True) / 2)
    ways = (u - np.cos(arcs) * middle) / np.sin(arcs)
    arcs *= np.radians(separation) / (2 * arcs[i, 0])
    x, y, z = (np.cos(arcs) * middle + np.sin(arcs) * ways).T
    return np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]).T.round(12)
"""
OF_DIRECTIONS = """\
def variances(bound, scenario):
    \"""In square degrees. Of two angles, the azimuth counts as the arc that it covers.\"""
    if scenario.estimate != "both":
        return bound.variances[:, :1] * np.degrees(1) ** 2
    cos = np.cos(np.radians(scenario.directions_deg[:, 1]))
    return bound.variances[:, :2] * np.degrees([cos, np.ones_like(cos)]).T ** 2
"""


def results_csv(readings: list[DesignReading]) -> str:
    """A row for each unknown of each source, in the unit of each reading; then the totals."""
    each = sorted(
        (row for found in readings for row in found.rows), key=lambda row: row.source or 0
    )
    rows = [*each, *(found.total for found in readings)]
    columns: dict[str, list[Any]] = {
        "source": ["all" if row.source is None else row.source + 1 for row in rows],
        "parameter": [plain(LONG_NAMES.get(row.name, row.name)) for row in rows],
        "unit": [row.unit for row in rows],
        "value": [row.value for row in rows],
    }
    for kind in DETERMINISTIC:
        columns[f"{NAMES[kind]} RMSE"] = [math.sqrt(row.variances[kind]) for row in rows]
    return csv_text(columns | {"NC gain (ratio)": [row.gain for row in rows]})


def recipe(design: Design, unit: str) -> Recipe:
    if unit == "deg":
        return Recipe(DIRECTION_BUILDER, _direction_keywords, design, OF_DIRECTIONS, "deg")
    return Recipe(BUILDER, _keywords, design)


def _direction_keywords(design: Design) -> dict[str, Any]:
    naming, rows, pattern = design.naming, design.rows, design.elements.pattern
    return _keywords(design) | {
        "frame": design.frame.tolist(),
        "directions": rows[:, :2].tolist(),
        "zero": naming.zero,
        "sense": naming.sense,
        "estimate": design.question,
        "pattern": pattern and (type(pattern).__name__, *astuple(pattern)),
        "facing": pattern and (design.elements.normals(design.points) @ design.frame.T).tolist(),
        "tolerances": astuple(design.tolerances.in_core(design.half_wavelength)),
        "mu": (rows[:, 2:] * design.rates).tolist() if design.modes else None,
    }


def _keywords(design: Design) -> dict[str, Any]:
    shapes = {"positions": design.sensors().tolist(), "grids": [mode.grid for mode in design.modes]}
    names = ("mu", "powers", "phases", "correlation", "snr", "snapshots")
    return shapes | {name: getattr(design, name) for name in names}
