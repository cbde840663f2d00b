"""Figures as plain data, which assets/js/plot.js draws.

A trace's `style` is a class in assets/quantities.css, where each quantity has its colour and dash.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from layouts.widgets import limits
from nccrb_core.bounds.kinds import Kind
from nccrb_core.checks import Array
from nccrb_core.state.parameters import Parameter

Figure = dict[str, Any]

NAMES = {
    Kind.CRB: "CRB",
    Kind.NC_CRB: "NC CRB",
    Kind.STOCHASTIC_CRB: "Stochastic CRB",
    Kind.STOCHASTIC_NC_CRB: "Stochastic NC CRB",
}
UNITS = {"rad": "μ in rad", "deg": "Degrees"}
RMSE_LABELS = {"rad": "RMSE of μ (rad)", "deg": "RMSE of direction (°)"}
GAIN_AXIS = {"label": "NC gain (ratio of variances)", "log": True, "include": [1, 2]}


def trace(name: str, style: str, x: Array, y: ArrayLike, **extra: Any) -> Figure:
    """A line, broken wherever `y` is not finite. Traces of one name share a legend entry."""
    with np.errstate(over="ignore"):
        heights = np.broadcast_to(y, x.shape).astype(np.float32, order="C")
    return {"name": name, "style": style, "x": x.astype(np.float32), "y": heights, **extra}


def infinite_bands(x: Array, reasons: Array, subject: str) -> list[Figure]:
    """A shaded band for each run of points that share a reason."""
    if not reasons.any():
        return []
    edges = np.concatenate([x[:1], (x[1:] + x[:-1]) / 2, x[-1:]])
    starts = np.flatnonzero(np.concatenate([[True], reasons[1:] != reasons[:-1]]))
    return [
        {"from": edges[start], "to": edges[end], "text": f"{subject}: {reasons[start]}"}
        for start, end in zip(starts, [*starts[1:], len(x)], strict=True)
        if reasons[start]
    ]


def sweep_figure(
    title: str, parameter: Parameter, y_axis: Figure, traces: list[Figure], **extra: Any
) -> Figure:
    """Curves against a parameter. `current` marks a value, and a click sets the state at `pick`."""
    return {
        "title": f"{title} against {parameter.symbol or parameter.title.lower()}",
        "x": limits(parameter),
        "y": y_axis,
        "traces": traces,
        **extra,
    }


def rmse_axis(unit: str) -> Figure:
    return {"label": RMSE_LABELS[unit], "log": True}


def bound_bands(x: Array, reasons: dict[Kind, Array]) -> tuple[list[Figure], list[Figure]]:
    """The shading of an RMSE plot and of a gain plot."""
    both = reasons[Kind.NC_CRB]
    only = np.where(both == "", reasons[Kind.CRB], "")
    return (
        infinite_bands(x, only, "CRB = ∞") + infinite_bands(x, both, "Both bounds = ∞"),
        infinite_bands(x, only, "Gain = ∞") + infinite_bands(x, both, "No gain is defined"),
    )
