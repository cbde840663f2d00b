"""A lesson, and the picture that it gives."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple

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
class Area(Series):
    """The inside of an outline."""

    filled: bool = True


class Handle(NamedTuple):
    """A point of the picture that can be dragged: where it lies at values of the first slider."""

    values: Array
    points: Array  # x + jy


@dataclass(frozen=True)
class Picture:
    """A page's own `curves` with `series` on top, or else `series` alone against `x`."""

    curves: Curves | None = None
    series: tuple[Series, ...] = ()
    title: str = ""
    hint: str = ""
    x: Parameter | None = None
    infinite: tuple[Array, Array] | None = None  # values of x, and why both bounds are ∞ at each
    table: Table | None = None
    predictions: Predictions | None = None
    handle: Handle | None = None


class Slider(NamedTuple):
    parameter: Parameter
    opening: float
    replay: str = ""  # the label of a button that runs it from one end to the other


class Question(NamedTuple):
    """The reader predicts, and only then sees the explanation."""

    text: str
    choices: tuple[str, ...]
    answer: int
    explanation: str


@dataclass(frozen=True, kw_only=True)
class Lesson:
    """In its texts, {phase=pi/2} stands for that value of a slider, and can be clicked."""

    name: str
    title: str
    story: str  # a line break starts a paragraph
    formula: str  # TeX
    spoken: str  # the formula in words, with each of its symbols explained
    question: Question
    slider: Parameter
    opening: float
    second: Slider | None = None
    state: Callable[..., Explorer | Editor]  # the page's state that the sliders' values stand for
    picture: Callable[..., Picture]  # from that state and the values
    # A drawing has equal scales and no axes.
    shows: Literal["rmse", "gain", "plane", "drawing", "count"] = "rmse"
    # Fixed over the whole slider, so that what moves is the curve and not the axis.
    y_range: tuple[float, float]
    has_table: bool = False

    @property
    def sliders(self) -> dict[str, Slider]:
        """By the names under which a document stores their values."""
        own = {self.name: Slider(self.slider, self.opening)}
        if self.second:
            own[f"{self.name}_{self.second.parameter.name}"] = self.second
        return own

    @property
    def opening_state(self) -> Explorer | Editor:
        return self.state(*(each.opening for each in self.sliders.values()))
