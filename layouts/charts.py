"""What a plot shows. figures.py draws it for the screen, and printing/ for paper."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from layouts.numbers import sentence
from nccrb_core.bounds.kinds import UNRESOLVED
from nccrb_core.checks import Array
from nccrb_core.state.framing import Framing
from nccrb_core.state.parameters import Parameter
from nccrb_core.studies.results.curves import Series, Sweep
from nccrb_core.studies.results.maps import Map

UNITS = {"rad": "μ in rad", "deg": "Degrees"}


@dataclass(frozen=True)
class Axis:
    """`key` names it in the page's framing. With no `span` it follows the curves."""

    key: str
    label: str
    log: bool = False
    span: tuple[float, float] | None = None
    include: tuple[float, ...] = ()
    parameter: Parameter | None = None
    degrees: bool = False  # ticks at round angles

    @classmethod
    def of(cls, parameter: Parameter, prefix: str = "") -> "Axis":
        span = parameter.low, parameter.high
        return cls(prefix + parameter.name, parameter.label, parameter.log, span, (), parameter)


GAIN_AXIS = Axis("gain", "NC gain (ratio of variances)", log=True, include=(1, 2))
RMSE_AXES = {
    "rad": Axis("rmse_rad", "RMSE of μ (rad)", log=True),
    "deg": Axis("rmse_deg", "RMSE of direction (°)", log=True),
}


@dataclass(frozen=True)
class Trace(Series):
    """Broken wherever `y` is not finite. Traces of one `group` share a legend entry."""

    group: str = ""
    member: int | None = None  # its index in a family
    member_name: str = ""  # that of the family's member or the compared array that it is of
    estimator: str = ""  # whose simulated errors these are
    pinned: bool = False
    sparse: bool = False  # only some of its points get a marker
    here: tuple[float, float] | None = None  # the point at which the sliders stand
    sweep: Sweep | None = None
    worded: bool = False  # hovering shows its notes, but not its coordinates
    on_shares: bool = False  # `y` runs from 0 to 1 up the plot, whatever its axis shows
    listed_as: str = ""  # the legend's name for its group, if that is not its own
    filled: bool = False  # it is the outline of a range

    @property
    def key(self) -> str:
        return self.group or self.role

    @property
    def title(self) -> str:
        """What kind of curve it is, whichever member it is of."""
        return self.listed_as or self.name.removesuffix(f", {self.member_name}")

    @classmethod
    def of(cls, series: Series) -> "Trace":
        return cls(**vars(series))


class Band(NamedTuple):
    low: float
    high: float
    text: str


@dataclass(frozen=True)
class Heat:
    """Cells that are not finite are transparent. Without a `span` the colours follow the values."""

    map: Map
    label: str
    palette: str = "full"
    span: tuple[float, float] | None = None
    log: bool = False
    smooth: bool = True


@dataclass(frozen=True)
class Chart:
    title: str
    x: Axis
    y: Axis
    traces: Sequence[Trace] = ()
    heat: Heat | None = None
    bands: Sequence[Band] = ()
    notes: Sequence[str] = ()
    equal: bool = False
    grid: bool = True
    top_ticks: dict[float, str] = field(default_factory=dict)
    framing: Framing = field(default_factory=Framing)
    # These are for the screen alone.
    hint: str = ""
    current: tuple[float, ...] = ()  # where the sliders stand: x, or x and y
    pick: tuple[dict[str, Any], ...] = ()  # where a click's x, and y, are sent
    handle: dict[str, Any] | None = None  # a point that drags a slider, for assets/js/handle.js

    @property
    def shown(self) -> list[Trace]:
        return [trace for trace in self.traces if trace.key not in self.framing.hidden]

    @property
    def remarks(self) -> list[str]:
        return list(dict.fromkeys([*self.notes, *(band.text for band in self.bands)]))


@dataclass(frozen=True)
class Overlay:
    """Traces that join a chart from another part of the view, or from a simulation."""

    traces: Sequence[Trace]


@dataclass(frozen=True)
class NoChart:
    reason: str

    @property
    def message(self) -> str:
        return sentence(self.reason)


def infinite_bands(x: Array, reasons: Array, subject: str) -> list[Band]:
    """A shaded band for each run of points that share a reason."""
    if not reasons.any():
        return []
    edges = np.concatenate([x[:1], (x[1:] + x[:-1]) / 2, x[-1:]]).tolist()
    starts = np.flatnonzero(np.concatenate([[True], reasons[1:] != reasons[:-1]]))
    return [
        Band(edges[start], edges[end], _shading(subject, reasons[start]))
        for start, end in zip(starts, [*starts[1:], len(x)], strict=True)
        if reasons[start]
    ]


def _shading(subject: str, reason: str) -> str:
    return f"Shaded: {reason}." if reason == UNRESOLVED else f"Shaded: {subject}, as {reason}."
