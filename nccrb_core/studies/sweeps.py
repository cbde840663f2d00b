"""The curves of a page's plots: its scenario, its family or compared arrays, and its pin."""

import math
from dataclasses import replace
from functools import reduce
from typing import NamedTuple

import numpy as np

from ..bounds.general import gain_of
from ..bounds.kinds import DETERMINISTIC, UNCALIBRATED, Kind
from ..checks import Array
from ..errors import InputError
from ..state.editor import Editor
from ..state.explorer import Explorer
from ..state.parameters import Parameter
from ..state.plots import Plots
from .design_axes import needs
from .pages import compared_studies, own_name, pinned_study
from .results.curves import Curves, Guides, Setting, Sweep, percentiles
from .study import Sampled, Study

Label = tuple[Setting, ...]


class Labelled(NamedTuple):
    study: Study
    label: Label


def curves(state: Explorer | Editor, study: Study) -> Curves:
    """`study` is the state's own. Compared arrays take the place of a family."""
    name, remarks = usable_axis(state, study), []
    if name != state.shown_axis:
        title = state.axes[state.shown_axis].title
        remarks.append(f"A plot against {title.lower()} needs {needs(state.shown_axis)}.")
    if state.family and (cause := _why_no_family(state, state.family.parameter, name)):
        remarks.append(f"The family is left out, as {cause}.")
    own, members = _members(state, study, varied := _varied(state, name))
    pin = pinned_study(state, study.budget)
    pins = [Labelled(pin, _differences(pin, study, name, varied))] if pin else []
    count = len(members) + len(pins)
    members, pins = (_drawable(group, study, name) for group in (members, pins))
    if len(members) + len(pins) < count:
        remarks.append(
            "Curves with other sources or modes are left out, as their errors cannot be "
            "compared with these."
        )
    if state.stochastic and study.has_tolerances:
        remarks.append(
            "The stochastic bounds are left out, as their formulas do not cover tolerances."
        )
    elif state.stochastic and study.scenario.is_mixture:
        remarks.append(
            "The stochastic NC CRB is left out, as its formula does not cover circular sources."
        )
    sweeps = _sweeps(members, pins, swept_axis(state, name), state)
    return Curves(
        shown_axis(state, name),
        study.unit,
        _noun(study, sweeps[0].kept),
        tuple(sweeps[: len(members)]),
        tuple(sweeps[len(members) :]),
        study.value(name),
        own,
        tuple(remarks),
        study.least_snapshots,
    )


def members_of(state: Explorer | Editor, study: Study, axis: str) -> list[Labelled]:
    """The studies that have a curve of their own on this axis, without the pinned one."""
    members = _drawable(_members(state, study, _varied(state, axis))[1], study, axis)
    pin = pinned_study(state, study.budget)
    drawn = [each.study for each in members] + ([pin] if pin and pin.has_axis(axis) else [])
    return [Labelled(each.beside(drawn), label) for each, label in members]


def _varied(state: Explorer | Editor, axis: str) -> str | None:
    """The parameter of the family, if that is drawn."""
    family = state.family
    return (
        family.parameter if family and not _why_no_family(state, family.parameter, axis) else None
    )


def _drawable(curves: list[Labelled], study: Study, axis: str) -> list[Labelled]:
    return [
        each for each in curves if each.study.is_comparable(study) and each.study.has_axis(axis)
    ]


def curves_seconds(state: Explorer | Editor, study: Study) -> float:
    """A compared array is taken to cost as much as the page's own."""
    name, pin = usable_axis(state, study), pinned_study(state, study.budget)
    count = len(state.family.values) if state.family else 1
    count += len(state.compared) if isinstance(state, Editor) else 0
    seconds = count * study.sweep_seconds(name, state.kinds)
    return seconds + (pin.sweep_seconds(name, state.kinds) if pin else 0)


def usable_axis(state: Plots, study: Study) -> str:
    return state.shown_axis if study.has_axis(state.shown_axis) else "snr"


def shown_axis(state: Plots, name: str) -> Parameter:
    return state.framing.view(name).applied(state.axes[name])


def swept_axis(state: Plots, name: str) -> Parameter:
    return within(shown_axis(state, name), state.axes[name])


def within(shown: Parameter, whole: Parameter) -> Parameter:
    """The part of the range on show in which the parameter has valid values."""
    if shown is whole:
        return whole
    low, high = shown.low, shown.high
    if whole.integer:  # rounded outwards, so that a curve reaches the edges of its plot
        low, high = math.floor(low) or shown.log, math.ceil(high)
    low, high = (min(max(end, whole.low), whole.high) for end in (low, high))
    return replace(shown, low=low, high=high, log=shown.log and low > 0)


def _why_no_family(state: Explorer | Editor, varied: str, axis: str) -> str:
    if isinstance(state, Editor) and state.compared:
        return "designs are compared"
    if varied == axis:
        return "its parameter is the axis"
    return "" if varied in state.axes else "it does not apply in this unit"


def _members(
    state: Explorer | Editor, study: Study, varied: str | None
) -> tuple[Label, list[Labelled]]:
    """The label that the page's own scenario has among the curves, and all the curves' studies."""
    if isinstance(state, Editor) and state.compared:
        named = compared_studies(state, study.budget)
        members = [Labelled(each, (Setting("design", name),)) for name, each in named.items()]
        return (Setting("design", own_name(state)),), members
    if not (state.family and varied):
        return (), [Labelled(study, ())]
    parameter = state.axes[varied]
    try:
        members = [
            Labelled(study.moved(varied, value), _label(parameter, value))
            for value in state.family.values
        ]
    except InputError as error:
        raise InputError(f"this family cannot be drawn: {error}") from None
    return _label(parameter, study.value(varied)), members


def _label(parameter: Parameter, value: float | None) -> Label:
    """Rounded, as a scenario that was moved to a value gives it back with rounding errors."""
    name = parameter.symbol or parameter.title.lower()
    rounded = None if value is None else float(f"{value:.12g}")
    return (Setting(parameter.name, rounded, name, parameter.unit, parameter.title.lower()),)


def _differences(pin: Study, study: Study, axis: str, varied: str | None) -> Label:
    """The pin's settings that differ, and the one that a family varies, but never the axis."""
    shared = set(study.settings)
    return tuple(
        setting
        for setting in pin.settings
        if setting.name != axis and (setting not in shared or setting.name == varied)
    )


def _sweeps(
    members: list[Labelled], pins: list[Labelled], axis: Parameter, state: Plots
) -> list[Sweep]:
    """All the curves sum the same terms: those that are finite somewhere on each of them."""
    found = []
    for study, _ in members:
        kinds = DETERMINISTIC + UNCALIBRATED if study.has_tolerances else state.kinds
        if state.stochastic and study.scenario.is_mixture:
            kinds = tuple(kind for kind in kinds if kind is not Kind.STOCHASTIC_NC_CRB)
        found.append(study.sweep(axis, kinds, state.shows_closed_forms))
    found += [
        study.sweep(axis, DETERMINISTIC, False)._replace(guides=Guides()) for study, _ in pins
    ]
    finite = [np.isfinite(each.errors[Kind.NC_CRB].terms).any(axis=0) for each in found]
    # A curve that is infinite throughout has no say in which terms are kept.
    kept = reduce(np.logical_and, (each if each.any() else ~each for each in finite))
    wanted = members[0].study.wanted[:, None]
    kept = np.asarray(wanted & (kept if (kept & wanted).any() else np.ones_like(kept)))
    return [_summed(*each, kept, axis.name) for each in zip(members + pins, found, strict=True)]


def _summed(curve: Labelled, sampled: Sampled, kept: Array, axis: str) -> Sweep:
    study, errors, ranges = curve.study, sampled.errors, dict[str, Array]()
    variances = {
        kind: (each.terms if each.draws is None else each.draws).sum(axis=(-2, -1), where=kept)
        for kind, each in errors.items()
    }
    gain = gain_of(variances[Kind.CRB], variances[Kind.NC_CRB])
    if (least := study.least_snapshots) > 1 and axis == "snapshots":
        gain[sampled.values < least] = np.nan
    elif study.setup.snapshots < least:
        gain[:] = np.nan
    rmse = {kind: np.sqrt(each) for kind, each in variances.items()}
    if study.setup.has_unknown_phases:
        each_curve = {name: percentiles(each) for name, each in [*rmse.items(), ("gain", gain)]}
        rmse, gain = {kind: each_curve[kind][1] for kind in rmse}, each_curve["gain"][1]
        ranges = {name: each[::2] for name, each in each_curve.items()}
        ranges = {n: each for n, each in ranges.items() if study.setup.can_gain or n == Kind.CRB}
    gaps = not np.isfinite(rmse[Kind.CRB] + rmse[Kind.NC_CRB]).all()
    return Sweep(
        study.setup,
        study.settings,
        sampled.values,
        {kind: each for kind, each in rmse.items() if study.setup.can_gain or kind is kind.plain},
        gain,
        {kind: _first_reasons(errors[kind].reasons[:, kept]) for kind in DETERMINISTIC if gaps},
        kept,
        sampled.guides,
        curve.label,
        ranges,
    )


def _first_reasons(reasons: Array) -> Array:
    return np.asarray(reasons[np.arange(len(reasons)), (reasons != "").argmax(axis=1)])


def _noun(study: Study, kept: Array) -> str:
    """What the sum of the kept terms (d, T) is the error of."""
    kept = kept[study.wanted]
    if kept.all() or (study.unit == "deg" and (kept == kept[0]).all()):
        return study.metric.noun(kept[0])
    return f"{study.metric.noun(np.ones_like(kept[0]))}, finite parts"
