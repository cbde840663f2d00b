"""The RMSE plot and the gain plot of either page."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from layouts.charts import GAIN_AXIS, RMSE_AXES, Axis, Band, Chart, NoChart, Trace, infinite_bands
from layouts.numbers import UNIT_SIGNS, short
from nccrb_core.bounds.kinds import DETERMINISTIC, Kind
from nccrb_core.checks import Array
from nccrb_core.state.editor import Editor
from nccrb_core.state.explorer import Explorer
from nccrb_core.studies.results.curves import NAMES, Curves, Setting, Sweep

MOST_DIFFERENCES = 3


def in_words(settings: Iterable[Setting], most: int | None = None) -> str:
    parts = [_setting_in_words(each) for each in settings]
    return ", ".join(parts if most is None or len(parts) <= most else [*parts[:most], "…"])


def _setting_in_words(setting: Setting) -> str:
    value = setting.value
    if isinstance(value, int | float):
        return f"{setting.symbol} = {short(value, setting.unit, _digits(value))}"
    return value if isinstance(value, str) else f"other {setting.words}"


def _digits(value: float) -> int:
    """Six digits show a short, typed value in full. A computed one gets three."""
    return 6 if float(f"{value:.6g}") == value else 3


def bound_charts(
    found: Curves, state: Explorer | Editor, pick: dict[str, Any] | None = None
) -> dict[str, Chart | NoChart]:
    """A click gives its value to the `path` or `action` in `pick`."""
    axis, current = found.axis, found.current
    if current is not None and not axis.low <= current <= axis.high:
        current = None
    rmse, gain, guides, gain_guides = list[Trace](), list[Trace](), list[Trace](), list[Trace]()
    for index, sweep in enumerate(found.members):
        at = current if sweep.label == found.own else None
        member = index if sweep.label else None
        # The dashed CRB comes after the NC CRB, so that both show where they are equal.
        kinds = sorted(sweep.rmse, key=lambda kind: (kind not in DETERMINISTIC, "nc" not in kind))
        rmse += [_curve(sweep, NAMES[kind], kind, sweep.rmse[kind], member, at) for kind in kinds]
        gain.append(_curve(sweep, "NC gain", "gain", sweep.gain, member, at))
        for role, (low, high) in sweep.ranges.items():
            if role in (*DETERMINISTIC, "gain") and not np.allclose(low, high, 1e-6, 0, True):
                (gain if role == "gain" else rmse).append(_range(sweep, role, member))
        x, given, whose = sweep.values, sweep.guides, in_words(sweep.label)
        if given.alone is not None:
            guides.append(
                Trace("Each source alone", "floor", x, given.alone, member_name=whose, sweep=sweep)
            )
        guides += [_closed(sweep, values) for values in given.series.values()]
        gain_guides += [] if given.series_gain is None else [_closed(sweep, given.series_gain)]
    for sweep in found.pinned:
        rmse += [
            _pinned(sweep, NAMES[kind], kind, sweep.rmse[kind])
            for kind in DETERMINISTIC[::-1]
            if kind in sweep.rmse
        ]
        gain.append(_pinned(sweep, "gain", "gain", sweep.gain))
    if state.view == "target":
        ends = np.array([axis.low, axis.high])
        guides.append(Trace("Target", "target", ends, np.full(2, state.target_in(found.unit))))
    against = f"against {axis.symbol or axis.title[0].lower() + axis.title[1:]}"
    if found.noun.endswith("finite parts"):
        against += ", leaving out the unknowns whose bound is ∞"
    median = "Median " * bool(found.members[0].ranges)
    first = Chart(
        f"{median}RMSE {against}",
        Axis.of(axis),
        replace(
            RMSE_AXES[found.unit], label=f"{median}RMSE of {found.noun} ({UNIT_SIGNS[found.unit]})"
        ),
        rmse + guides,
        bands=_bands(found, "CRB = ∞", "both bounds = ∞"),
        notes=found.remarks,
        hint=_where_curves_start(found),
        framing=state.framing,
        current=() if current is None else (current,),
        pick=(pick,) if pick else (),
    )
    flat = axis.name in ("snr", "snapshots")
    second = replace(
        first,
        title=f"{median}NC gain {against}",
        y=GAIN_AXIS,
        traces=gain + gain_guides,
        bands=_bands(found, "gain = ∞", "no gain is defined"),
        hint=f"It does not depend on {axis.symbol}." * flat,
    )
    if not state.setup.can_gain:
        return {"rmse": first, "gain": NoChart("there can be no gain here")}
    least = found.least_snapshots
    if state.setup.snapshots < least and all(np.isnan(each.gain).all() for each in found.members):
        return {
            "rmse": first,
            "gain": NoChart(f"there is no gain to show for fewer than {least} snapshots"),
        }
    return {"rmse": first, "gain": second}


def _where_curves_start(found: Curves) -> str:
    least = float(found.members[0].values[0])
    is_cut = found.axis.name == "correlation" and least > max(found.axis.low, -1) + 1e-9
    return f"These sources cannot share a ρ below {short(least)}." * is_cut


def _curve(
    sweep: Sweep, name: str, role: str, y: Array, member: int | None, current: float | None
) -> Trace:
    x = sweep.values
    here = None if current is None else (current, float(y[np.abs(x - current).argmin()]))
    if member is None:
        return Trace(name, role, x, y, here=here, sweep=sweep)
    whose = in_words(sweep.label)
    own = Trace(f"{name}, {whose}", role, x, y, group=f"{role} {member}", here=here, sweep=sweep)
    return replace(own, member=member, member_name=whose)


def _range(sweep: Sweep, role: str, member: int | None) -> Trace:
    """Along the lower edge and back along the upper one. A family's is hidden with its curve."""
    finite = np.isfinite(sweep.ranges[role]).all(axis=0)
    x, (low, high) = sweep.values[finite], sweep.ranges[role][:, finite]
    outline = np.append(x, x[::-1]), np.append(low, high[::-1])
    own = Trace("10 to 90 %", role, *outline, group=f"{role} range", filled=True)
    if member is None:
        return own
    whose = in_words(sweep.label)
    return replace(own, name="", listed_as=own.name, group=f"{role} {member}", member_name=whose)


def _closed(sweep: Sweep, y: Array) -> Trace:
    own = Trace("Closed form", "closed", sweep.values, y, "speck", sparse=True, sweep=sweep)
    return replace(own, member_name=in_words(sweep.label))


def _pinned(sweep: Sweep, name: str, role: str, y: Array) -> Trace:
    differences = in_words(sweep.label, MOST_DIFFERENCES)
    name = f"Pinned {name}" + f", {differences}" * bool(differences)
    return Trace(name, role, sweep.values, y, group=f"pinned {role}", pinned=True, sweep=sweep)


def _bands(found: Curves, only_crb: str, both: str) -> list[Band]:
    bands = []
    if (least := found.least_snapshots) > 1 and found.axis.name == "snapshots":
        text = f"Shaded: no symbols have this correlation in fewer than {least} snapshots."
        bands.append(Band(1, least, text))
    for sweep in found.members:
        if sweep.reasons:
            lost = sweep.reasons[Kind.NC_CRB]
            member = f" for {in_words(sweep.label)}" if sweep.label else ""
            only = np.where(lost == "", sweep.reasons[Kind.CRB], "")
            bands += infinite_bands(sweep.values, only, only_crb + member)
            bands += infinite_bands(sweep.values, lost, both + member)
    return bands
