"""Seeded random scenarios for advice: lines, sparse lines, rings and scattered planes."""

import numpy as np

from nccrb_core import DirectionScenario, Scenario, Tolerances


def at_snr(scenario, snr):
    return scenario.replace(noise_power=scenario.powers.mean() / 10 ** (snr / 10))


def followed(scenario, by, value):
    """With an answer of `reach` applied."""
    if by == "scale":
        return scenario.replace(positions=scenario.positions * value)
    return at_snr(scenario, value) if by == "snr" else scenario.replace(snapshots=value)


def random_case(seed):
    """A scenario, whether the estimator is the NC one, the symbols, and a target in rad.

    The target is loose enough for a few thousand trials to meet the outliers that it allows.
    """
    rng, shape = np.random.default_rng(seed), seed % 5
    d, m = int(rng.choice([1, 2, 2, 3])), int(rng.integers(6, 11))
    last = np.arange(d) == d - 1
    circular = last * (d > 1 and rng.random() < 0.3)
    interferers = circular * (rng.random() < 0.6)
    amplitudes = 10 ** ((rng.uniform(-4, 4, d) + 15 * interferers) / 20)
    rho = rng.choice([0, 0, 0.5, 0.9])
    covariance = (rho + (1 - rho) * np.eye(d)) * np.outer(amplitudes, amplitudes)
    signals = rng.uniform(0, 6, d), covariance * (circular[:, None] == circular)
    signals += int(rng.choice([5, 10, 20, 50])), 10 ** -rng.uniform(0, 1.2)
    roles, close = {"circular": circular, "interferers": interferers}, d > 1 and rng.random() < 0.5
    if shape < 2:
        line = np.sort(rng.choice(m + shape * m, m, replace=False))[:, None] * 1.0
        mu = rng.uniform(-2.5, 2.5, (d, 1))
        mu[-1] = mu[0] + rng.uniform(0.1, 0.6) * 2 * np.pi / np.ptp(line) if close else mu[-1]
        scenario = Scenario(line - line.mean(), mu, *signals, **roles)
    else:
        turns, azimuths = 2 * np.pi * np.arange(m) / m, rng.uniform(-55, 55, d)
        azimuths[-1] = azimuths[0] + rng.uniform(4, 15) if close else azimuths[-1]
        positions = [
            np.outer(np.arange(m), [0, rng.uniform(0.7, 1.1), 0]),
            rng.uniform(0.7, 2) * np.c_[np.cos(turns), np.sin(turns), 0 * turns],
            np.c_[rng.uniform(-2, 2, (m, 2)), np.zeros(m)],
        ][shape - 2]
        directions = np.c_[azimuths, rng.uniform(25, 60, d) * (shape == 4)]
        errors = Tolerances(0.01, 0.3, rng.uniform(1, 8)) if rng.random() < 0.45 else Tolerances()
        estimate = "both" if shape == 4 else "azimuth"
        scenario = DirectionScenario(
            positions, directions, *signals, estimate, tolerances=errors, **roles
        )
    symbols = str(rng.choice(["gaussian", "bpsk", "pam"]))
    return scenario, bool(rng.random() < 0.5), symbols, rng.uniform(0.07, 0.14)
