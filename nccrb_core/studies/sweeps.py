"""The one sweep: a page's scenario, its family and its pin, along the plots' axis."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..bounds.general import gain_of
from ..bounds.kinds import DETERMINISTIC, Kind
from ..checks import Array
from ..errors import InputError
from ..state.parameters import Parameter
from ..state.plots import Plots
from .results.curves import Curves, Guides, Setting, Sweep
from .subject import Errors, Subject

Label = tuple[Setting, ...]


def curves(state: Plots, subject: Subject, pins: Sequence[Subject] = ()) -> Curves:
    name, remarks = usable_axis(state, subject), []
    if name != state.axis:
        remarks.append(f"{state.AXES[state.axis].title} takes two sources in different places.")
    shown, swept = shown_axis(state, name), swept_axis(state, name)
    varied = state.family.parameter if state.family else None
    if varied == name:
        remarks.append("The family is left out, as its parameter is the axis.")
        varied = None
    members = [
        replace(sweep(member, swept, state.kinds, state.shows_closed_forms), label=label)
        for member, label in _members(state, subject, name)
    ]
    pinned = [
        replace(sweep(pin, swept, DETERMINISTIC), label=differences(pin, subject, name, varied))
        for pin in pins
        if pin.has_axis(name) and pin.unit == subject.unit
    ]
    if len(pinned) < len(pins):
        remarks.append("The pinned scenario has no such curve.")
    own = _named(state.AXES[varied], subject.value(varied)) if varied else ()
    current = subject.value(name)
    return Curves(shown, subject.unit, tuple(members), tuple(pinned), current, own, tuple(remarks))


def curves_seconds(state: Plots, subject: Subject, pins: Sequence[Subject] = ()) -> float:
    name = usable_axis(state, subject)
    count = len(state.family.values) if state.family else 1
    others = sum(pin.sweep_seconds(name, DETERMINISTIC) for pin in pins)
    return count * subject.sweep_seconds(name, state.kinds) + others


def usable_axis(state: Plots, subject: Subject) -> str:
    return state.axis if subject.has_axis(state.axis) else "snr"


def shown_axis(state: Plots, name: str) -> Parameter:
    return state.framing.view(name).applied(state.AXES[name])


def swept_axis(state: Plots, name: str) -> Parameter:
    """The part of the axis on show for which the parameter has values."""
    return within(shown_axis(state, name), state.AXES[name])


def within(shown: Parameter, whole: Parameter) -> Parameter:
    if shown is whole:
        return whole
    low, high = shown.low, shown.high
    if whole.integer:  # outwards, so that a curve reaches the edges of its plot
        low, high = math.floor(low) or shown.log, math.ceil(high)
    low, high = (min(max(end, whole.low), whole.high) for end in (low, high))
    return replace(shown, low=low, high=high, log=shown.log and low > 0)


def sweep(
    subject: Subject, axis: Parameter, kinds: tuple[Kind, ...], closed_forms: bool | None = None
) -> Sweep:
    """With `closed_forms` None, it has no guides at all."""
    values = subject.samples(axis, kinds)
    errors = subject.errors(axis.name, values, kinds)
    guides = Guides() if closed_forms is None else subject.guides(axis.name, values, closed_forms)
    return summed(subject, values, errors, guides)


def summed(subject: Subject, values: Array, errors: dict[Kind, Errors], guides: Guides) -> Sweep:
    finite = np.asarray(np.isfinite(errors[Kind.NC_CRB].terms).any(axis=0))
    kept = finite if finite.any() else ~finite
    variances = {kind: each.terms[:, kept].sum(axis=1) for kind, each in errors.items()}
    return Sweep(
        subject.source,
        subject.settings,
        values,
        {kind: np.sqrt(variance) for kind, variance in variances.items()},
        gain_of(variances[Kind.CRB], variances[Kind.NC_CRB]),
        {kind: _first_reasons(errors[kind].reasons[:, kept]) for kind in DETERMINISTIC},
        kept,
        guides,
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


def _members(state: Plots, subject: Subject, axis: str) -> list[tuple[Subject, Label]]:
    family = state.family
    if not family or family.parameter == axis:
        return [(subject, ())]
    varied = state.AXES[family.parameter]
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
