"""Which of a chart's curves a figure shows: by default the bounds and the simulations."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from layouts.charts import Chart, Trace

INTERVALS = "95 % intervals"
# The page adds these to a sweep by itself, so a figure has them only if they are asked for.
GUIDES = {"floor", "closed", "drawn", "crb_predicted", "nc_crb_predicted"}


class Option(NamedTuple):
    """A kind of curve, or a member of a family, that the author can add or remove."""

    key: str
    label: str
    is_shown: bool


def selected(
    chart: Chart, wishes: Mapping[str, bool], with_guides: bool
) -> tuple[Chart, list[Option]]:
    """The chart with only the wanted traces. `wishes` has the options that the author changed."""

    def is_wanted(trace: Trace) -> bool:
        is_usual = trace.key not in chart.framing.hidden and (
            with_guides or trace.role not in GUIDES
        )
        return wishes.get(_kind(trace), is_usual) and wishes.get(_member(trace), True)

    traces = [trace for trace in chart.traces if is_wanted(trace)]
    curves = {(each.role, each.member_name) for each in traces if not each.filled}
    traces = [each for each in traces if not each.filled or (each.role, each.member_name) in curves]
    shown = set(map(_kind, traces))
    kinds = {_kind(trace): trace.title for trace in chart.traces if trace.title}
    options = [Option(key, label, wishes.get(key, key in shown)) for key, label in kinds.items()]
    if any(trace.intervals is not None for trace in chart.traces):
        options.append(bars := Option(INTERVALS, INTERVALS, wishes.get(INTERVALS, with_guides)))
        traces = traces if bars.is_shown else [replace(each, intervals=None) for each in traces]
    members = {_member(trace): trace.member_name for trace in chart.traces if trace.member_name}
    options += [Option(key, label, wishes.get(key, True)) for key, label in members.items()]
    return replace(chart, traces=traces, framing=chart.framing.changed(hidden=())), options


def _kind(trace: Trace) -> str:
    return f"kind {trace.title}"


def _member(trace: Trace) -> str:
    return f"member {trace.member_name}"
