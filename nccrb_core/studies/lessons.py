"""The numbers behind those lessons that are more than a sweep of one of the pages."""

import numpy as np

from .. import closed_forms
from ..bounds.general import Budget, affordable_bound, nc_crb
from ..bounds.kinds import DETERMINISTIC, Kind
from ..bounds.pair import Pair
from ..checks import Array
from ..estimation.first_order import esprit_gain
from ..estimation.symbols import shaped
from ..geometry.generators import line
from ..scenario import Scenario, correlation_of
from ..state.design import Design
from ..state.explorer import PairSettings
from ..state.lessons import TABLE_SOURCES, crowded_line
from .two_sources import Case

DRAWS, TABLE_DRAWS = 1000, 200
TABLE_COUNTS = np.arange(1, 8)


def received_symbols(settings: PairSettings, count: int = 120) -> tuple[Array, Array, Array]:
    """Two real 4-PAM signals, rotated and with the settings' noise, and a circular one."""
    rng, scenario = np.random.default_rng(1), Case.of(settings).scenario()
    real = shaped(rng.normal(size=(2, count)), scenario.covariance, "pam")
    noise, circular = (
        rng.normal(size=(*shape, count, 2)) @ [1, 1j] / np.sqrt(2) for shape in ((2,), ())
    )
    first, second = (
        np.exp(1j * scenario.phases)[:, None] * real + noise * np.sqrt(scenario.noise_power) / 2
    )
    return first, second, circular


def groups_alone(design: Design) -> float:
    """The NC CRB's RMSE if the first two and the last two sources never met."""
    whole = design.scenario()
    parts = [
        whole.replace(mu=whole.mu[g], phases=whole.phases[g], covariance=whole.covariance[g, g])
        for g in (slice(2), slice(2, None))
    ]
    return float(np.sqrt(sum(nc_crb(part).trace for part in parts)))


def coincident_limit(case: Case) -> Array:
    trace = closed_forms.coincident_nc_crb(
        case.sensors, case.phase, case.correlation, case.effective_snr
    )
    return np.sqrt(trace)


def against_source_count(sensors: int) -> tuple[Array, dict[Kind, Array]]:
    counts = np.arange(1, 2 * sensors + 1)
    scenarios = [crowded_line(sensors, count).design.scenario() for count in counts.tolist()]
    return counts, {
        kind: np.array([affordable_bound(s, kind, Budget(1)).rmse for s in scenarios])
        for kind in DETERMINISTIC
    }


def averaged_over_symbols(
    settings: PairSettings, sensors: Array
) -> dict[Kind, tuple[Array, Array]]:
    """Each bound's RMSE, exact and by its closed form, over the same draws of Gaussian symbols."""
    case = Case.of(settings, sensors=sensors[:, None])
    covariance = _drawn_covariance(np.random.default_rng(0), Case.of(settings).scenario(), DRAWS)
    rho, snr = (
        correlation_of(covariance)[:, 0, 1],
        np.einsum("nii->ni", covariance) / case.noise_power,
    )
    arguments = (case.sensors, case.separation, case.effective_phase, rho)
    exact = Pair(*arguments, (snr[:, 0], snr[:, 1]), case.snapshots)
    series = (closed_forms.close_pair_crb, closed_forms.close_pair_nc_crb)
    return {
        kind: (
            np.sqrt(exact.trace(kind).mean(axis=1)),
            np.sqrt(form(*arguments, case.snapshots * snr).mean(axis=1)),
        )
        for kind, form in zip(DETERMINISTIC, series, strict=True)
    }


def esprit_gains(settings: PairSettings, separations: Array) -> Array:
    return esprit_gain(
        Case.of(settings).scenario().replace(mu=separations[:, None, None] * [[-0.5], [0.5]])
    )


def table_quantiles(draw: int) -> dict[Kind, Array]:
    """(7, 3): the 5, 50 and 95 % points of the RMSE over random symbols and phases."""
    rng = np.random.default_rng(draw)
    rows: dict[Kind, list[Array]] = {kind: [] for kind in DETERMINISTIC}
    for d in TABLE_COUNTS.tolist():
        phases = rng.uniform(0, 2 * np.pi, (TABLE_DRAWS, d))
        scenario = Scenario(line(4, 1), TABLE_SOURCES[:d, None], phases, np.eye(d), 20, 0.1)
        scenario = scenario.replace(covariance=_drawn_covariance(rng, scenario, TABLE_DRAWS))
        for kind in DETERMINISTIC:
            # What is infinite for one draw, for want of sensors, is so for all.
            first = affordable_bound(scenario.at(0), kind, Budget(1)).rmse
            rmse = first if np.isinf(first) else affordable_bound(scenario, kind, Budget(3)).rmse
            rows[kind].append(np.quantile(rmse, [0.05, 0.5, 0.95], method="nearest"))
    return {kind: np.array(values) for kind, values in rows.items()}


def _drawn_covariance(rng: np.random.Generator, scenario: Scenario, draws: int) -> Array:
    snapshots = int(scenario.snapshots)
    sent = shaped(
        rng.normal(size=(draws, scenario.sources, snapshots)), scenario.covariance, "gaussian"
    )
    return np.asarray(sent @ sent.mT / snapshots)
