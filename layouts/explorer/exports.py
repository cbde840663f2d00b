"""The two-source case as a table and as a program."""

import numpy as np

from layouts.exports import csv_text, python_snippet
from layouts.figures import NAMES
from nccrb_core.bounds.kinds import DETERMINISTIC
from nccrb_core.state.parameters import PAIR_PARAMETERS
from nccrb_core.studies.two_sources import Case, Sweep


def sweep_csv(axis: str, swept: Sweep) -> str:
    """The swept parameter, the results, and then the parameters that were held."""
    case = swept.case
    settings = {
        f"{name} ({each.unit.replace('λ/2', 'half wavelengths') or '1'})": getattr(case, name)
        for name, each in sorted(PAIR_PARAMETERS.items(), key=lambda item: item[0] != axis)
    }
    results = {
        f"{NAMES[kind]} RMSE ({unit})": case.rmse(kind, unit)
        for unit in ("rad", "deg")
        for kind in DETERMINISTIC
    }
    results |= {
        "NC gain (ratio)": case.gain,
        "NC gain (dB)": 10 * np.log10(case.gain),
        "each source alone RMSE (rad)": case.floor(),
    }
    columns = {next(iter(settings)): swept.values} | results | settings
    return csv_text({name: np.broadcast_to(c, swept.values.shape) for name, c in columns.items()})


def pair_python(here: Case) -> str:
    return python_snippet(f"""\
M = {int(here.sensors)}
delta_mu = {float(here.separation)!r}  # rad
delta_phi = {float(here.phase)!r}  # rad
rho = {float(here.correlation)!r}
delta = {float(here.reference)!r}  # half wavelengths
snr_db = {float(here.snr)!r}
N = {int(here.snapshots)}
power_ratio = 10 ** ({float(here.power_ratio)!r} / 10)

p1, p2 = 2 * power_ratio / (1 + power_ratio), 2 / (1 + power_ratio)
cross = rho * np.sqrt(p1 * p2)
scenario = Scenario(
    positions=(np.arange(M) - (M - 1) / 2 + delta)[:, None],
    mu=[[-delta_mu / 2], [delta_mu / 2]],
    phases=[0, delta_phi],
    covariance=[[p1, cross], [cross, p2]],
    snapshots=N,
    noise_power=10 ** (-snr_db / 10),
)""")
