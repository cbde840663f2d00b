"""A design's bounds in its user's own angles and units, from the whole Fisher matrix.

Only the fields of the design are read. The derivatives are differences, good to about 1e-8.
"""

import numpy as np

METRES = {"m": 1, "cm": 0.01, "mm": 0.001}


def vector(convention, around, up):
    (ca, cu), (sa, su) = np.cos(np.radians([around, up])), np.sin(np.radians([around, up]))
    return np.array(
        {
            "normal": (su * ca, su * sa, cu),
            "azel": (cu * ca, cu * sa, su),
            "bearing": (cu * sa, cu * ca, su),
            "radar_x": (cu * ca, cu * sa, su),
            "radar_y": (cu * sa, cu * ca, su),
            "radar_z": (cu * sa, su, cu * ca),
        }[convention]
    )


def vectors(design):
    return np.array([vector(design.convention, *row[:2]) for row in design.directions])


def _cycles(design, mode, value):
    """The phase step between grid points, in cycles."""
    legs = 2 if mode.measure in ("range", "speed") else 1
    if mode.kind == "frequency":
        return -mode.step * (
            value * 1e-9 if mode.measure == "delay" else legs * value / design.speed
        )
    shift = value if mode.measure == "doppler" else legs * value * design.frequency / design.speed
    return mode.step * 1e-3 * shift


def _response(design, row):
    points = np.array(design.positions)
    points -= points.mean(axis=0) if design.reference == "centroid" else design.reference
    if design.unit in METRES:
        points *= METRES[design.unit] * 2 * design.frequency / design.speed
    found = np.exp(1j * np.pi * points @ vector(design.convention, *row[:2])[: points.shape[1]])
    for mode, value in zip(design.modes, row[2:], strict=True):
        found = np.kron(
            found, np.exp(2j * np.pi * _cycles(design, mode, value) * np.array(mode.grid))
        )
    return found


def unknowns(design):
    angles = {"both": [0, 1], "azimuth": [0], "elevation": [1]}[design.find or "both"]
    return [*angles, *range(2, 2 + len(design.modes))]


def covariance(design, noncircular):
    """(d·U, d·U), with each source's unknowns in the order of its row."""
    rows, d = np.array(design.directions), len(design.directions)
    powers = 10 ** (np.array(design.powers) / 10)
    root = np.linalg.cholesky(np.where(np.eye(d), 1, design.correlation))
    symbols = np.sqrt(design.snapshots * powers / powers.mean())[:, None] * root
    wanted, nuisance = [], []
    for row, phase, own in zip(rows, np.exp(1j * np.radians(design.phases)), symbols, strict=True):
        for step in 1e-4 * np.eye(len(row))[unknowns(design)]:
            slope = (_response(design, row + step) - _response(design, row - step)) / 2e-4
            wanted.append(np.kron(phase * slope, own))
        b = phase * _response(design, row)
        nuisance += [np.kron(b, each) for each in np.eye(d)]
        nuisance += [np.kron(1j * b, each) for each in ([own] if noncircular else np.eye(d))]
    jacobian = np.array(wanted + nuisance).T
    root = np.linalg.inv(np.linalg.qr(np.vstack([jacobian.real, jacobian.imag]), "r"))[
        : len(wanted)
    ]
    return root @ root.T / (2 * 10 ** (design.snr / 10))


def deviations(design, noncircular):
    return np.sqrt(np.diag(covariance(design, noncircular))).reshape(len(design.directions), -1)


def arcs(design, noncircular):
    """Each source's error in direction, in degrees."""
    found = deviations(design, noncircular)
    if (design.find or "both") != "both":
        return found[:, 0]
    up = np.radians(np.array(design.directions)[:, 1])
    width = np.sin(up) if design.convention == "normal" else np.cos(up)
    return np.hypot(found[:, 0] * width, found[:, 1])


def total(design, noncircular):
    return float(np.linalg.norm(arcs(design, noncircular)))
