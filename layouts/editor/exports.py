"""A design as tables and as a program."""

import math
from typing import Any

import numpy as np

from layouts.charts import NAMES
from layouts.exports import csv_text, plain
from layouts.snippets import Recipe
from nccrb_core.bounds.kinds import DETERMINISTIC
from nccrb_core.state.design import UNIT_NAMES, Design
from nccrb_core.studies.results.readings import DesignReading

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


def positions_csv(design: Design) -> str:
    axes = zip("xyz", design.points.T, strict=False)
    columns = {f"{axis} ({UNIT_NAMES[design.unit]})": values for axis, values in axes}
    return csv_text({"sensor": np.arange(len(design.points)) + 1} | columns)


def results_csv(reading: DesignReading) -> str:
    """A row for each source and each of its μ and angles, then the totals."""
    angles = [row for row in reading.rows["deg"] if row.unit == "deg"]
    rows = [
        *sorted([*reading.rows["rad"], *angles], key=lambda row: row.source or 0),
        *reading.totals.values(),
    ]
    columns: dict[str, list[Any]] = {
        "source": ["all" if row.source is None else row.source + 1 for row in rows],
        "parameter": ["azimuth" if row.name == "az" else plain(row.name) for row in rows],
        "unit": [row.unit for row in rows],
        "value": [row.value for row in rows],
    }
    for kind in DETERMINISTIC:
        columns[f"{NAMES[kind]} RMSE"] = [math.sqrt(row.variances[kind]) for row in rows]
    return csv_text(columns | {"NC gain (ratio)": [row.gain for row in rows]})


def recipe(design: Design, unit: str) -> Recipe:
    # A pinned design may have another number of dimensions.
    angular = 'min(len(case["positions"][0]), 2)'
    return Recipe(BUILDER, _keywords, design, angular if unit == "deg" else None)


def _keywords(design: Design) -> dict[str, Any]:
    shapes = {"positions": design.sensors().tolist(), "grids": [mode.grid for mode in design.modes]}
    names = ("mu", "powers", "phases", "correlation", "snr", "snapshots")
    return shapes | {name: getattr(design, name) for name in names}
