"""The fixed parts of the lessons page."""

from collections.abc import Mapping, Sequence

from dash import html
from dash.development.base_component import Component

from layouts import simulation
from layouts import widgets as w
from layouts.lessons.formula import formula
from layouts.views import export_menu, figure_drawer
from nccrb_core.state.explorer import Explorer
from nccrb_core.studies.results.lessons import Lesson

SYMBOLS = (
    "C is the CRB, and tr C its sum over the sources: the square of the RMSE, the root mean "
    "square error. η is the NC gain. M counts sensors, d sources and N snapshots (samples in "
    "time). μ = π sin θ stands for the direction θ. P is a power, σ² the noise power, SNR their "
    "ratio, and ρ a correlation. Δφ is a difference of phases, and Δϕ that at the centroid, the "
    "middle of the array."
)
CHOSEN = "lessons.lesson"


def page(chapters: Mapping[str, Sequence[Lesson]]) -> list[Component]:
    contents = [_chapter(title, own) for title, own in chapters.items()]
    lessons = [lesson for own in chapters.values() for lesson in own]
    words = [
        w.when(CHOSEN, _words(lesson, lessons[:index], lessons[index + 1 :]), among=[lesson.name])
        for index, lesson in enumerate(lessons)
    ]
    index = html.Nav(contents, className="card contents", **w.labelled("Lessons"))
    article = html.Article([w.card(*words, style="words"), _figure(lessons)], className="lesson")
    return [html.Div([index, article], className="lessons")]


def _chapter(title: str, lessons: Sequence[Lesson]) -> Component:
    links = [_link(lesson, lesson.title) for lesson in lessons]
    return w.Widget("Chapter", links, label=title, lessons=[lesson.name for lesson in lessons])


def _link(lesson: Lesson, label: str) -> Component:
    return w.Widget("LessonButton", lesson=lesson.name, label=label)


def _words(lesson: Lesson, before: list[Lesson], after: list[Lesson]) -> list[Component]:
    page, place = "editor", "in the editor"
    if isinstance(lesson.opening_state, Explorer):
        page, place = "explorer", "on the two-source page"
    slider = w.slider(f"lessons.values.{lesson.name}", lesson.slider, opening=lesson.opening)
    return [
        html.H2(lesson.title),
        html.P(lesson.story),
        formula(lesson.formula, lesson.spoken),
        html.Div([html.P([html.B("Try it. "), lesson.task]), slider], className="task stack"),
        w.row(
            w.action(
                f"Open {place}",
                "open_lesson",
                None,
                then=page,
            ),
            export_menu(),
        ),
        w.note(SYMBOLS),
        w.row(
            *(_link(each, "Previous") for each in before[-1:]),
            html.Span(className="spacer"),
            *(_link(each, "Next") for each in after[:1]),
        ),
    ]


def _figure(lessons: list[Lesson]) -> Component:
    run = [
        w.job("simulate", "Run", start=True, follow=True, export="simulation_csv"),
        simulation.results(),
    ]
    simulated = [each.name for each in lessons if each.opening_state.view == "simulate"]
    table = w.part("lesson", w.Widget("Table", slot="table"))
    opener, drawer = figure_drawer()
    return w.card(
        w.part("lesson", w.plot("lessons", "rmse"), "picture"),
        w.row(opener, style="axes-opener"),
        drawer,
        w.when(CHOSEN, run, among=simulated),
        w.when(CHOSEN, table, among=[each.name for each in lessons if each.has_table]),
        style="figure",
    )
