"""The fixed parts of the lessons page."""

from dash import dcc, html
from dash.development.base_component import Component

from layouts import simulation
from layouts import widgets as w
from layouts.lessons.texts import CHAPTERS, Text
from nccrb_core.state.explorer import Explorer
from nccrb_core.state.lessons import PRESETS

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
    simulated = state.view == "simulate"
    formula = dcc.Markdown(f"$$\n{text.formula}\n$$", mathjax=True)
    words = [
        html.H2(text.title),
        html.P(text.story),
        html.Div(formula, className="formula", role="img", **w.labelled(text.spoken)),
        html.Div(
            [
                html.P([html.B("Try it. "), text.task]),
                w.slider(f"lessons.values.{name}", preset.knob),
            ],
            className="task stack",
        ),
        w.row(
            w.action(f"Open {place}", "open_lesson", then=page), w.export_menu({}, {"rmse": "Plot"})
        ),
    ]
    figure: list[Component] = [w.part("lesson", w.plot("rmse", lesson=name))]
    if simulated:
        figure += [w.job("simulate", "Run", start=True, follow=True), simulation.results()]
    if name == "table":
        figure.append(w.part("lesson", w.Widget("Table", slot="table")))
    return html.Article(
        [w.card(*words, style="words"), w.card(*figure, style="figure")], className="lesson"
    )
