"""Figures as plain data, which assets/js/plot.js draws.

A trace's `style` is a class in assets/quantities.css, where each quantity has its colour and dash.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from layouts.numbers import sentence
from layouts.widgets import limits
from nccrb_core.bounds.general import UNRESOLVED
from nccrb_core.bounds.kinds import DETERMINISTIC, Kind
from nccrb_core.checks import Array
from nccrb_core.state.parameters import Parameter
from nccrb_core.studies.curves import Curves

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


def compact(figure: Figure) -> Figure:
    """Traces leave out an `x` that is the first one's, which halves a reply."""
    first, *others = figure["traces"]
    shared = [t | {"x": None} if np.array_equal(t["x"], first["x"]) else t for t in others]
    return figure | {"traces": [first, *shared]}


def infinite_bands(x: Array, reasons: Array, subject: str) -> list[Figure]:
    """A shaded band for each run of points that share a reason."""
    if not reasons.any():
        return []
    edges = np.concatenate([x[:1], (x[1:] + x[:-1]) / 2, x[-1:]])
    starts = np.flatnonzero(np.concatenate([[True], reasons[1:] != reasons[:-1]]))
    return [
        {"from": edges[start], "to": edges[end], "text": _shading(subject, reasons[start])}
        for start, end in zip(starts, [*starts[1:], len(x)], strict=True)
        if reasons[start]
    ]


def _shading(subject: str, reason: str) -> str:
    return f"Shaded: {reason}" if reason == UNRESOLVED else f"Shaded: {subject}, as {reason}"


def no_figure(reason: str) -> Figure:
    return {"message": sentence(reason)}


def rmse_axis(unit: str) -> Figure:
    return {"label": RMSE_LABELS[unit], "log": True}


def bound_figures(
    parameter: Parameter,
    swept: Curves,
    pinned: Curves | None = None,
    current: float | None = None,
    pick: dict[str, str] | None = None,
) -> dict[str, Figure]:
    """The RMSE and the gain plot. A click gives its value to the `path` or `action` in `pick`."""
    x = swept.values
    index = None if current is None else np.abs(x - current).argmin()

    def marked(name: str, style: str, y: Array) -> Figure:
        return trace(name, style, x, y, here=None if index is None else y[index])

    # The dashed CRB comes after the NC CRB, so that both show where they are equal.
    rmse = [marked(NAMES[kind], kind, swept.rmse(kind)) for kind in DETERMINISTIC[::-1]]
    rmse += [trace(NAMES[kind], kind, x, swept.rmse(kind)) for kind in swept.kinds[:1:-1]]
    gain = [marked("NC gain", "gain", swept.gain)]
    if pinned:
        rmse += [
            trace(f"Pinned {NAMES[kind]}", f"{kind} pinned", pinned.values, pinned.rmse(kind))
            for kind in DETERMINISTIC[::-1]
        ]
        gain.append(trace("Pinned gain", "gain pinned", pinned.values, pinned.gain))
    both = swept.reasons(Kind.NC_CRB)
    only = np.where(both == "", swept.reasons(Kind.CRB), "")
    against = parameter.symbol or parameter.title.lower()
    shared = {"x": limits(parameter), "current": current, "pick": pick}
    return {
        "rmse": {
            "title": f"RMSE against {against}",
            "y": rmse_axis(swept.unit),
            "traces": rmse,
            "bands": infinite_bands(x, only, "CRB = ∞")
            + infinite_bands(x, both, "both bounds = ∞"),
            **shared,
        },
        "gain": {
            "title": f"NC gain against {against}",
            "y": GAIN_AXIS,
            "traces": gain,
            "bands": infinite_bands(x, only, "gain = ∞")
            + infinite_bands(x, both, "no gain is defined"),
            **shared,
        },
    }
