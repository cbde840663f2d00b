"""A lesson, and the picture that it gives."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

from ...checks import Array
from ...state.editor import Editor
from ...state.explorer import Explorer
from ...state.parameters import Parameter
from .curves import Curves, Predictions, Series


@dataclass(frozen=True)
class Table:
    label: str
    head: tuple[str, ...]
    rows: tuple[tuple[str, Array], ...]


@dataclass(frozen=True)
class Picture:
    """A page's own `curves` with `series` on top, or else `series` alone against `x`."""

    curves: Curves | None = None
    series: tuple[Series, ...] = ()
    title: str = ""
    x: Parameter | None = None
    infinite: tuple[Array, Array] | None = None  # values of x, and why both bounds are ∞ at each
    table: Table | None = None
    predictions: Predictions | None = None


@dataclass(frozen=True, kw_only=True)
class Lesson:
    name: str
    title: str
    story: str
    formula: str  # TeX
    spoken: str  # the formula for a screen reader
    task: str
    slider: Parameter
    opening: float
    state: Callable[[float], Explorer | Editor]  # the page's state that a value stands for
    picture: Callable[[Any, float], Picture]  # from that state and the value
    shows: Literal["rmse", "gain", "plane"] = "rmse"
    # Fixed over the whole slider, so that what moves is the curve and not the axis.
    y_range: tuple[float, float]
    has_table: bool = False

    @property
    def opening_state(self) -> Explorer | Editor:
        return self.state(self.opening)
