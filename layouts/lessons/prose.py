"""A lesson's text, with the values of its sliders written out in the sliders' own units."""

import math
import re
from fractions import Fraction
from typing import NamedTuple

from layouts.numbers import in_pi, short
from layouts.widgets import Widget
from nccrb_core.studies.results.lessons import Lesson

VALUE = re.compile(r"\{(\w+=[^}]+)\}")


class Value(NamedTuple):
    text: str
    path: str
    value: float


def pieces(lesson: Lesson, text: str) -> list[str | Value]:
    parts = VALUE.split(text)
    return [_value(lesson, part) if index % 2 else part for index, part in enumerate(parts)]


def _value(lesson: Lesson, written: str) -> Value:
    """Of "name=0.5" or "name=pi/2"."""
    name, number = written.split("=")
    key, own = next((k, s.parameter) for k, s in lesson.sliders.items() if s.parameter.name == name)
    if "pi" in number:
        value = math.pi * Fraction(number.replace("pi", "1"))
        text = f"{in_pi(value)} {own.unit}"
    else:
        text = short(value := float(number), own.unit, 6)
    text = f"{own.symbol} = {text}" if own.symbol else text
    return Value(text.replace(" ", "\xa0"), f"lessons.values.{key}", own.check(value))


def prose(lesson: Lesson, text: str, clickable: bool = True) -> Widget:
    parts = [
        part if isinstance(part, str) else part._asdict() if clickable else part.text
        for part in pieces(lesson, text)
    ]
    return Widget("Prose", parts=parts)
