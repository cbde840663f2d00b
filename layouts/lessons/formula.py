"""Formulas, typeset when the server starts."""

from ziamath.zmath import Latex

from layouts.widgets import Widget

PIXELS_PER_EM = 24


def formula(tex: str, spoken: str) -> Widget:
    # Not dcc.Markdown: it typesets after loading 2 MB, and fails if the lesson is gone by then.
    drawing = Latex(tex, size=PIXELS_PER_EM, color="currentColor")
    width, _ = drawing.getsize()
    return Widget(
        "Formula", svg=drawing.svg(), width=f"{width / PIXELS_PER_EM:.2f}em", spoken=spoken
    )
