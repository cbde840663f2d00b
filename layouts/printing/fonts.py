"""What the fonts can show, and how wide it is."""

import re
from dataclasses import replace
from functools import cache

from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.textpath import text_to_path

from layouts.charts import Chart
from layouts.printing.lettering import literal, typeset
from layouts.printing.sizes import Typeface


@cache
def _letters(family: str) -> frozenset[str]:
    return frozenset(map(chr, get_font(findfont(FontProperties(family=[family]))).get_charmap()))


def _known(typeface: Typeface) -> frozenset[str]:
    return frozenset().union(*map(_letters, typeface.families))


def stand_ins_of(chart: Chart, typeface: Typeface) -> dict[str, str]:
    """What a figure calls each array whose name has letters that the fonts lack."""
    members = dict.fromkeys(each.member_name for each in chart.traces if each.member_name)
    known = _known(typeface)
    return {name: f"Design {i}" for i, name in enumerate(members, 1) if {*name} - known}


def renamed(text: str, stand_ins: dict[str, str]) -> str:
    for name in sorted(stand_ins, key=len, reverse=True):
        text = text.replace(name, stand_ins[name])
    return text


def with_showable_names(
    chart: Chart, notes: list[str], typeface: Typeface
) -> tuple[Chart, list[str], list[str]]:
    """The chart and its notes with a stand-in for each name that has no letters, and warnings."""
    known, stand_ins = _known(typeface), stand_ins_of(chart, typeface)
    warnings = [
        f"The figure’s font cannot show “{name}”, so it is called {other} there."
        for name, other in stand_ins.items()
    ]

    def showable(text: str) -> str:
        text = renamed(text, stand_ins)
        if lacking := {*text} - known:
            warnings.append(f"The font cannot show {''.join(sorted(lacking))}, so it has “?”.")
        return text.translate(dict.fromkeys(map(ord, lacking), "?"))

    traces = []
    for trace in chart.traces:
        if trace.role == "label" and (lost := [text for text in trace.notes if {*text} - known]):
            warnings.append(
                f"The font cannot show “{lost[0]}”, so such sensors have their numbers."
            )
            numbered = (str(i) if text in lost else text for i, text in enumerate(trace.notes, 1))
            trace = replace(trace, notes=tuple(numbered))
        traces.append(
            replace(trace, name=showable(trace.name), member_name=showable(trace.member_name))
        )
    notes = [showable(note) for note in notes]
    return replace(chart, traces=traces), notes, list(dict.fromkeys(warnings))


def in_formulas(text: str, typeface: Typeface, set_as: str) -> str:
    """`set_as`, unless the text needs the second font, which formulas cannot draw on."""
    return literal(text) if {*text} - _letters(typeface.text) - {*"₁₂⁻⁰¹²³⁴⁵⁶⁷⁸⁹"} else set_as


def wrapped(note: str, points: float, width: float, typeface: Typeface) -> list[str]:
    """A paragraph's typeset lines, none wider than `width` points. An equation stays whole."""
    font = FontProperties(family=typeface.families, size=points)

    @cache
    def width_of(word: str) -> float:
        return float(text_to_path.get_text_width_height_descent(f"{word} |", font, False)[0])

    lines, room = list[list[str]](), 0.0
    bar = float(text_to_path.get_text_width_height_descent("|", font, False)[0])
    for word in re.findall(r"\S+ = \S+|[^ ]+", note):
        if (needed := width_of(word) - bar) > room:
            lines.append([])
            room = 0.97 * width  # italics and formulas are a little wider than measured
        lines[-1].append(word)
        room -= needed
    return [in_formulas(text, typeface, typeset(text)) for text in map(" ".join, lines)]
