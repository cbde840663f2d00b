"""A lesson's plot and table."""

from dataclasses import replace

from layouts import predictions
from layouts.charts import RMSE_AXES, Axis, Chart, Trace, infinite_bands
from layouts.curves import bound_charts
from layouts.numbers import short
from layouts.widgets import View, limits
from nccrb_core.state.editor import Editor
from nccrb_core.state.explorer import Explorer
from nccrb_core.studies.results.lessons import Lesson, Picture

Y_AXES = {
    "rmse": RMSE_AXES["rad"],
    "plane": Axis("imaginary", "Imaginary part"),
    "drawing": Axis("drawing_y", ""),
    "count": Axis("count", "Number of estimates"),
}


def view(lesson: Lesson, state: Explorer | Editor, picture: Picture) -> View:
    slots: View = {"lesson": lesson.name, "rmse": _chart(lesson, state, picture)}
    if table := picture.table:
        rows = [
            [name, *(short(value, digits=2 + (value > 1)) for value in row.tolist())]
            for name, row in table.rows
        ]
        slots["table"] = {"label": table.label, "head": table.head, "rows": rows}
    return slots


def _chart(lesson: Lesson, state: Explorer | Editor, picture: Picture) -> Chart:
    if picture.curves:
        chart = bound_charts(picture.curves, state)[lesson.shows]
        assert isinstance(chart, Chart)
    else:
        assert picture.x
        chart = Chart(
            picture.title,
            Axis.of(picture.x),
            Y_AXES[lesson.shows],
            bands=infinite_bands(*picture.infinite, "both bounds = ∞") if picture.infinite else (),
            equal=lesson.shows in ("plane", "drawing"),
            grid=lesson.shows != "drawing",
            framing=state.framing,
            hint=picture.hint,
        )
    if handle := picture.handle:
        track = {"x": handle.points.real.round(4), "y": handle.points.imag.round(4)}
        slider = {"path": f"lessons.values.{lesson.name}", "parameter": limits(lesson.slider)}
        chart = replace(
            chart, handle=track | slider | {"values": handle.values, "opening": lesson.opening}
        )
    traces = [*chart.traces, *map(Trace.of, picture.series)]
    if found := picture.predictions:
        traces += predictions.traces(found)
        chart = replace(chart, hint=predictions.thresholds(found))
    return replace(chart, traces=traces, y=replace(chart.y, span=lesson.y_range))
