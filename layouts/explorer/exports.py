"""The two-source case as a table and as a program."""

from dataclasses import replace

import numpy as np

from layouts.exports import column_name, csv_text, curve_columns, python_snippet
from nccrb_core.state.explorer import Explorer
from nccrb_core.state.parameters import PAIR_PARAMETERS
from nccrb_core.studies.two_sources import Case, sweep


def sweep_csv(explorer: Explorer) -> str:
    """The swept parameter, the results, and then the parameters that were held."""
    swept = sweep(explorer.pair, explorer.axis, kinds=explorer.kinds)
    columns = (
        {column_name(PAIR_PARAMETERS[explorer.axis]): swept.values}
        | curve_columns(swept)
        | curve_columns(replace(swept, unit="deg"))
        | {"each source alone RMSE (rad)": swept.case.floor()}
        | {column_name(each): getattr(swept.case, name) for name, each in PAIR_PARAMETERS.items()}
    )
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
