"""The fixed parts of the lessons page."""

from collections.abc import Mapping, Sequence

from dash import html
from dash.development.base_component import Component

from layouts import simulation
from layouts import widgets as w
from layouts.lessons.formula import formula
from layouts.lessons.prose import prose
from layouts.views import export_menu, figure_drawer
from nccrb_core.state.explorer import Explorer
from nccrb_core.studies.results.lessons import Lesson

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
    return [w.Widget("Lessons", [index, article], names=[lesson.name for lesson in lessons])]


def _chapter(title: str, lessons: Sequence[Lesson]) -> Component:
    links = [_link(lesson, lesson.title) for lesson in lessons]
    return w.Widget("Chapter", links, label=title, lessons=[lesson.name for lesson in lessons])


def _link(lesson: Lesson, label: str) -> Component:
    return w.Widget("LessonButton", lesson=lesson.name, label=label)


def _words(lesson: Lesson, before: list[Lesson], after: list[Lesson]) -> list[Component]:
    page, place = "editor", "in the editor"
    if isinstance(lesson.opening_state, Explorer):
        page, place = "explorer", "on the two-source page"
    sliders = [
        w.slider(f"lessons.values.{name}", parameter, opening=opening, replay=replay, inPi=True)
        for name, (parameter, opening, replay) in lesson.sliders.items()
    ]
    question = lesson.question
    story = [html.P(prose(lesson, text)) for text in lesson.story.splitlines()]
    kept = "Your own work there stays under Recent"
    return [
        html.H2(lesson.title),
        html.Div([*story, formula(lesson.formula, lesson.spoken)], className="story"),
        html.Div(sliders, className="lesson-sliders steady"),
        w.Widget(
            "Prediction",
            [prose(lesson, question.text, clickable=False), prose(lesson, question.explanation)],
            lesson=lesson.name,
            choices=question.choices,
            answer=question.answer,
        ),
        w.row(
            w.action(f"Open {place}", "open_lesson", kept, then=page), export_menu(), style="ways"
        ),
        w.row(
            *(_link(each, "Previous") for each in before[-1:]),
            html.Span(className="spacer"),
            w.Widget("LectureButtons"),
            *(_link(each, "Next") for each in after[:1]),
            style="turning",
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
    with_axes = [each.name for each in lessons if each.shows != "drawing"]
    below = [
        w.when(CHOSEN, [w.row(opener, style="axes-opener"), drawer], among=with_axes),
        w.when(CHOSEN, run, among=simulated),
        w.when(CHOSEN, table, among=[each.name for each in lessons if each.has_table]),
    ]
    picture = w.part("lesson", w.plot("lessons", "rmse"), "picture")
    return w.Widget(
        "PlotCard", [picture, html.Div(below, className="below steady")], className="figure"
    )
