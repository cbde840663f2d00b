"""What several lessons build their scenarios and pictures from."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ...checks import Array
from ...costs import Budget
from ...geometry.generators import line
from ...state import parameters as p
from ...state.editor import OPENING_DESIGN, Editor
from ...state.explorer import OPENING_PAIR, Explorer
from ...state.parameters import Parameter
from ..pages import study_of
from ..results.curves import Curves, Guides, Series
from ..results.lessons import Picture
from ..sweeps import curves, within

QUADRATURE = math.pi / 2
# A lesson's own text says what its slider means.
PHASE, SEPARATION, CORRELATION, SENSORS, SNAPSHOTS = (
    replace(each, help="")
    for each in (p.PHASE, p.SEPARATION, p.CORRELATION, p.SENSORS, p.SNAPSHOTS)
)


def narrowed(parameter: Parameter, low: float, high: float) -> Parameter:
    return replace(parameter, low=low, high=high)


def pair(
    slider: str, axis: str, plots: dict[str, Any] | None = None, **fixed: Any
) -> Callable[[float], Explorer]:
    """The two-source page with one slider free."""

    def state(value: float) -> Explorer:
        settings = OPENING_PAIR.changed(**fixed, **{slider: value})
        return Explorer(pair=settings, axis=axis, closed_forms=False).changed(**plots or {})

    return state


def on_a_line(sensors: float, mu: list[float], phases: list[float], **fields: Any) -> Editor:
    design = OPENING_DESIGN.changed(
        positions=line(int(sensors), 1).tolist(),
        mu=[[value] for value in mu],
        phases=phases,
        powers=[0] * len(mu),
        **{"correlation": 0, "snapshots": 20} | fields,
    )
    return Editor(design=design, unit="rad")


def page_curves(state: Explorer | Editor, _: float = 0) -> Picture:
    return Picture(curves_of(state))


def curves_of(state: Explorer | Editor, guides: bool = True) -> Curves:
    found = curves(state, study_of(state, Budget(1)))
    if guides:
        return found
    return replace(found, members=tuple(replace(each, guides=Guides()) for each in found.members))


def with_level(state: Explorer, name: str, level: Array) -> Picture:
    """The page's curves, with this level in place of their own floor."""
    x = zoomed_grid(state, state.axes[state.axis], 21)
    series = Series(name, "floor", x, np.broadcast_to(level, x.shape))
    return Picture(curves_of(state, guides=False), (series,))


def zoomed_grid(state: Explorer | Editor, axis: Parameter, count: int) -> Array:
    return within(state.framing.view(axis.name).applied(axis), axis).grid(count)


def source_axis(most: int) -> Parameter:
    return Parameter("sources", "d", "Sources", "", 0.5, most + 0.5, integer=True)


def too_many(nc_rmse: Array, most: int) -> tuple[Array, Array]:
    """The numbers of sources, and why the bounds are ∞ at each, from the NC CRB of 1, 2, …."""
    reasons = np.where(np.isinf(nc_rmse), "there are more than 2(M − 1) sources", "")
    reasons = np.pad(reasons.astype(object), (1, most + 1 - len(reasons)), "edge")
    return np.arange(most + 2.0), reasons
