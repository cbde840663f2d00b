"""The fixed parts of the lessons page."""

from dash import html
from dash.development.base_component import Component

from layouts import simulation
from layouts import widgets as w
from layouts.lessons.formula import formula
from layouts.lessons.texts import CHAPTERS, Text
from nccrb_core.state.explorer import Explorer
from nccrb_core.state.lessons import PRESETS

SYMBOLS = (
    "C is the CRB, and tr C its sum over the sources: the squared RMSE. η is the NC gain. M counts "
    "sensors, N snapshots and d sources. μ = π sin θ is a direction, P a power, σ² the noise power "
    "and ρ a correlation. Δφ is a difference of phases, and Δϕ that at the array’s centroid."
)
CHOSEN = "lessons.lesson"


def page() -> list[Component]:
    contents: list[Component] = []
    lessons = []
    for chapter, texts in CHAPTERS.items():
        contents.append(html.H2(chapter))
        for name, text in texts.items():
            contents.append(w.Widget("SetButton", path=CHOSEN, value=name, label=text.title))
            lessons.append(w.when(CHOSEN, _lesson(name, text), equals=name))
    index = html.Nav(contents, className="card contents", **w.labelled("Lessons"))
    return [html.Div([index, *lessons], className="lessons")]


def _lesson(name: str, text: Text) -> Component:
    preset = PRESETS[name]
    state = preset.state(preset.opening)
    page, place = (
        ("explorer", "on the two-source page")
        if isinstance(state, Explorer)
        else ("editor", "in the editor")
    )
    following = [*PRESETS, *PRESETS][list(PRESETS).index(name) + 1]
    simulated = state.view == "simulate"
    words = [
        html.H2(text.title),
        html.P(text.story),
        formula(text.formula, text.spoken),
        html.Div(
            [
                html.P([html.B("Try it. "), text.task]),
                w.slider(f"lessons.values.{name}", preset.knob),
            ],
            className="task stack",
        ),
        w.row(
            w.action(f"Open {place}", "open_lesson", "This replaces the scenario there", then=page),
            w.export_menu({}, {"rmse": "Plot"}),
            html.Span(className="spacer"),
            w.Widget("SetButton", path=CHOSEN, value=following, label="Next"),
        ),
    ]
    figure: list[Component] = [w.part("lesson", w.plot("rmse", lesson=name))]
    if simulated:
        figure += [w.job("simulate", "Run", start=True, follow=True), simulation.results()]
    if name == "table":
        figure.append(w.part("lesson", w.Widget("Table", slot="table")))
    return html.Article(
        [w.card(*words, w.note(SYMBOLS), style="words"), w.card(*figure, style="figure")],
        className="lesson",
    )
