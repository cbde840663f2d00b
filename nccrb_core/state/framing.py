"""How a page's plots are framed: the ranges and scales of their axes, and the hidden curves."""

from dataclasses import replace
from typing import Annotated, Literal, Self

from pydantic import Field, StringConstraints, model_validator

from .model import Model
from .parameters import Parameter

Name = Annotated[str, StringConstraints(pattern=r"^[a-z0-9_ ]{1,40}$")]
End = Annotated[float, Field(strict=True, ge=-1e300, le=1e300)] | None
MOST_AXES = 64
# A log scale on a range that reaches zero starts at this share of its upper end.
LOG_START = 1e-3


class AxisView(Model):
    """The user's zoom of one axis. A field that is None follows the curves or the parameter."""

    low: End = None
    high: End = None
    scale: Literal["log", "linear"] | None = None

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        low, high = self.low, self.high
        if low is not None and high is not None and high - low <= 1e-12 * max(abs(low), 1e-280):
            raise ValueError("the axis must end above where it starts")
        if self.scale == "log" and any(end is not None and end <= 0 for end in (low, high)):
            raise ValueError("a log scale needs a range above 0")
        return self

    def applied(self, parameter: Parameter) -> Parameter:
        """The parameter with the range and scale that are on show."""
        if self.low is None and self.high is None and self.scale is None:
            return parameter
        log = parameter.log if self.scale is None else self.scale == "log"
        low = parameter.low if self.low is None else self.low
        high = parameter.high if self.high is None else self.high
        if log:
            high = high if high > 0 else max(parameter.high, 1)
            low = low if low > 0 else LOG_START * high
        if low >= high and self.high is None:
            high = low + abs(low) + 1
        elif low >= high:
            low = high / 10 if log else high - abs(high) - 1
        return replace(parameter, low=low, high=high, log=log)


WHOLE = AxisView()


class Framing(Model):
    """An axis is named after what it shows, so plots of the same quantity zoom together."""

    axes: Annotated[dict[Name, AxisView], Field(max_length=MOST_AXES)] = Field(default={})
    hidden: Annotated[tuple[Name, ...], Field(max_length=128)] = ()

    def view(self, name: str) -> AxisView:
        return self.axes.get(name, WHOLE)

    def with_view(self, name: str, view: AxisView) -> Self:
        axes = self.axes | {name: view}
        return self.changed(axes={key: each for key, each in axes.items() if each != WHOLE})
