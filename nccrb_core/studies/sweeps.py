"""The one sweep: a page's scenario, its family and its pin, along the plots' axis."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ..bounds.general import gain_of
from ..bounds.kinds import DETERMINISTIC, UNCALIBRATED, Kind
from ..checks import Array
from ..correlation import rank_of
from ..errors import InputError
from ..model.directions import DirectionScenario
from ..state.parameters import Parameter
from ..state.plots import Plots
from .results.curves import Curves, Guides, Setting, Sweep
from .subject import Errors, Subject

Label = tuple[Setting, ...]
Labelled = tuple[Subject, Label]


def curves(
    state: Plots,
    subject: Subject,
    pins: Sequence[Subject] = (),
    rivals: Mapping[str, Subject] | None = None,
) -> Curves:
    """`rivals` are named designs, the subject's own first. They take the place of a family."""
    name, remarks = usable_axis(state, subject), []
    if name != state.shown_axis:
        title = state.axes[state.shown_axis].title
        remarks.append(f"{title} takes two sources in different places.")
    shown, swept = shown_axis(state, name), swept_axis(state, name)
    varied = state.family.parameter if state.family else None
    if varied and (rivals or varied == name or varied not in state.axes):
        cause = "its parameter is the axis" if varied == name else "it does not apply in this unit"
        remarks.append(f"The family is left out, as {'designs are compared' if rivals else cause}.")
        varied = None
    own = _named(state.axes[varied], subject.value(varied)) if varied else ()
    members = _family(state, subject) if varied else [(subject, own)]
    if rivals:
        members = [(each, (Setting("design", title),)) for title, each in rivals.items()]
        own = members[0][1]
    others = [(pin, differences(pin, subject, name, varied)) for pin in pins]
    alike = [
        [each for each in group if each[0].shape == subject.shape and each[0].has_axis(name)]
        for group in (members, others)
    ]
    if sum(map(len, alike)) < len(members) + len(others):
        remarks.append("Curves of other sources or modes are left out: they do not compare.")
    if state.stochastic and is_toleranced(subject):
        remarks.append("The stochastic bounds are left out: they know no tolerances.")
    sweeps = _sweeps(alike[0], alike[1], swept, state)
    return Curves(
        shown,
        subject.unit,
        subject.noun(sweeps[0].kept),
        tuple(sweeps[: len(alike[0])]),
        tuple(sweeps[len(alike[0]) :]),
        subject.value(name),
        own,
        tuple(remarks),
        rank_of(subject.scenario.covariance) if name == "snapshots" else 1,
    )


def curves_seconds(state: Plots, subject: Subject, others: Sequence[Subject] = ()) -> float:
    name = usable_axis(state, subject)
    count = len(state.family.values) if state.family else 1
    more = sum(each.sweep_seconds(name, state.kinds) for each in others)
    return count * subject.sweep_seconds(name, state.kinds) + more


def usable_axis(state: Plots, subject: Subject) -> str:
    return state.shown_axis if subject.has_axis(state.shown_axis) else "snr"


def shown_axis(state: Plots, name: str) -> Parameter:
    return state.framing.view(name).applied(state.axes[name])


def swept_axis(state: Plots, name: str) -> Parameter:
    """The part of the axis on show for which the parameter has values."""
    return within(shown_axis(state, name), state.axes[name])


def within(shown: Parameter, whole: Parameter) -> Parameter:
    if shown is whole:
        return whole
    low, high = shown.low, shown.high
    if whole.integer:  # outwards, so that a curve reaches the edges of its plot
        low, high = math.floor(low) or shown.log, math.ceil(high)
    low, high = (min(max(end, whole.low), whole.high) for end in (low, high))
    return replace(shown, low=low, high=high, log=shown.log and low > 0)


def is_toleranced(subject: Subject) -> bool:
    """A design whose sources have no real directions is taken as ideal."""
    return bool(subject.source.tolerances) and isinstance(subject.scenario, DirectionScenario)


def _kinds(state: Plots, subject: Subject) -> tuple[Kind, ...]:
    return DETERMINISTIC + UNCALIBRATED if is_toleranced(subject) else state.kinds


def _sweeps(
    members: list[Labelled], pins: list[Labelled], axis: Parameter, state: Plots
) -> list[Sweep]:
    """All sum the same terms: those that each of them has finite somewhere."""
    found = []
    for index, (subject, _) in enumerate(members + pins):
        kinds = _kinds(state, subject) if index < len(members) else DETERMINISTIC
        values = subject.samples(axis, kinds)
        errors = subject.errors(axis.name, values, kinds)
        guided = index < len(members)
        guides = subject.guides(axis.name, values, state.shows_closed_forms) if guided else Guides()
        found.append((values, errors, guides))
    finite = [np.isfinite(errors[Kind.NC_CRB].terms).any(axis=0) for _, errors, _ in found]
    kept = np.all([each | (not each.any()) for each in finite], axis=0)
    return [
        _summed(subject, label, kept | (not kept.any()), *each)
        for (subject, label), each in zip(members + pins, found, strict=True)
    ]


def _summed(
    subject: Subject,
    label: Label,
    kept: Array,
    values: Array,
    errors: dict[Kind, Errors],
    guides: Guides,
) -> Sweep:
    variances = {kind: each.terms[:, kept].sum(axis=1) for kind, each in errors.items()}
    gaps = not np.isfinite(variances[Kind.CRB] + variances[Kind.NC_CRB]).all()
    return Sweep(
        subject.source,
        subject.settings,
        values,
        {kind: np.sqrt(variance) for kind, variance in variances.items()},
        gain_of(variances[Kind.CRB], variances[Kind.NC_CRB]),
        {kind: _first_reasons(errors[kind].reasons[:, kept]) for kind in DETERMINISTIC if gaps},
        kept,
        guides,
        label,
    )


def differences(
    pinned: Subject, subject: Subject, axis: str | None = None, always: str | None = None
) -> Label:
    """The settings of `pinned` that `subject` does not share. A curve has every value of `axis`."""
    shared = set(subject.settings)
    return tuple(
        setting
        for setting in pinned.settings
        if setting.name != axis and (setting not in shared or setting.name == always)
    )


def _family(state: Plots, subject: Subject) -> list[Labelled]:
    family = state.family
    assert family
    varied = state.axes[family.parameter]
    try:
        return [(subject.moved(varied.name, each), _named(varied, each)) for each in family.values]
    except InputError as error:
        raise InputError(f"this family cannot be drawn: {error}") from None


def _named(parameter: Parameter, value: float | None) -> Label:
    """Rounded, as a scenario that was moved to a value gives it back with rounding errors."""
    name = parameter.symbol or parameter.title.lower()
    rounded = None if value is None else float(f"{value:.12g}")
    return (Setting(parameter.name, rounded, name, parameter.unit, parameter.title.lower()),)


def _first_reasons(reasons: Array) -> Array:
    if reasons.shape[1] == 1:
        return reasons[:, 0]
    return np.asarray(reasons[np.arange(len(reasons)), (reasons != "").argmax(axis=1)])
