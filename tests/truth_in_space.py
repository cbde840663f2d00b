"""Near sources and bands from their definitions alone, with derivatives by differences."""

import json
from pathlib import Path

import numpy as np

from nccrb_core import Band, Cardioid, Cosine, DirectionScenario


def reference_cases(group):
    return json.loads((Path(__file__).parent / "data" / f"{group}.json").read_text())


def scenario_of(case):
    arguments = {k: v for k, v in case.items() if k not in ("name", "group", "variances")}
    if pattern := arguments.get("pattern"):
        arguments["pattern"] = Cardioid() if pattern["kind"] == "cardioid" else Cosine(pattern["q"])
    if band := arguments.get("band"):
        arguments["band"] = Band(**band)
    return DirectionScenario(**arguments)


def response(scenario, positions, azimuth, elevation, distance, frequency=1):
    """(M,), with the angles in rad. A distance of None is the far field."""
    cos = np.cos(elevation)
    u = np.array([cos * np.cos(azimuth), cos * np.sin(azimuth), np.sin(elevation)])
    if distance is None:
        return scenario.amplitudes(u[None])[:, 0] * np.exp(1j * np.pi * frequency * positions @ u)
    paths = distance * u - positions
    lengths = np.linalg.norm(paths, axis=1)
    f = np.diag(scenario.amplitudes(paths / lengths[:, None]))
    return distance / lengths * f * np.exp(1j * np.pi * frequency * (distance - lengths))


def variances(scenario, noncircular=False):
    """The hybrid bound and the uncalibrated error (d, U), from the whole Fisher matrix."""
    d, m, band = scenario.sources, len(scenario.positions), scenario.band or Band([1])
    angles = {"both": [0, 1], "azimuth": [0], "elevation": [1]}[scenario.estimate]
    unknown = angles + [2] * scenario.estimate_range
    symbols = np.linalg.cholesky(scenario.covariance) * scenario.snapshots**0.5
    sizes = scenario.tolerances.deviations()[[0, 0, 0, 1, 2]]

    def steering(steps, errors):
        places = np.c_[np.radians(scenario.directions_deg), np.zeros(d)]
        places[:, unknown] += steps.reshape(d, -1)
        errors = errors.reshape(m, 5) * sizes
        moved, gains = scenario.positions + errors[:, :3], np.exp(errors[:, 3:] @ [1, 1j])
        ranges = [None] * d if scenario.ranges is None else scenario.ranges * np.exp(places[:, 2])
        columns = [
            [response(scenario, moved, *places[i, :2], ranges[i], nu) for i in range(d)]
            for nu in band.frequencies
        ]
        rotation = np.exp(1j * scenario.phases) * band.powers[:, None, None] ** 0.5
        return np.array(columns).mT * gains[:, None] * rotation

    count = d * len(unknown)
    slopes = [
        (steering(*np.split(step, [count])) - steering(*np.split(-step, [count]))) @ symbols / 2e-5
        for step in 1e-5 * np.eye(count + 5 * m)
    ]
    b, nuisance = steering(np.zeros(count), np.zeros(5 * m)), []
    for index, i in np.ndindex(len(band), d):
        turned = [1j * symbols[i]] if noncircular else 1j * np.eye(d)
        for waveform in (*np.eye(d), *turned):
            nuisance.append(np.zeros_like(slopes[0]))
            nuisance[-1][index] = np.outer(b[index, :, i], waveform)
    columns = np.array([each.ravel() for each in (*slopes[:count], *nuisance, *slopes[count:])])
    fisher = 2 / scenario.noise_power * (columns.conj() @ columns.T).real
    n = count + len(nuisance)
    ideal = np.linalg.inv(fisher[:n, :n])
    hybrid = np.linalg.inv(fisher + np.diag([0] * n + [1] * (5 * m)))
    plain = np.diag(ideal) + ((ideal @ fisher[:n, n:]) ** 2).sum(axis=1)
    return np.diag(hybrid)[:count].reshape(d, -1), plain[:count].reshape(d, -1)
