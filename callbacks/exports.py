"""The files that the pages offer."""

from collections.abc import Callable
from dataclasses import replace
from typing import Annotated, Literal

from pydantic import Field

from callbacks import reports
from callbacks.parts import PART_SECONDS
from callbacks.shown import Shown, ShownRequest
from layouts import captions, exports, simulation, snippets, targets
from layouts.charts import Chart
from layouts.editor import comparison, optimiser, positions
from layouts.editor import exports as editor_exports
from layouts.widgets import View
from nccrb_core.costs import Budget
from nccrb_core.state.document import to_json
from nccrb_core.state.explorer import Explorer
from nccrb_core.state.model import one_of
from nccrb_core.state.plots import AngleUnit
from nccrb_core.studies.comparing import compared
from nccrb_core.studies.design_reading import reading
from nccrb_core.studies.pages import design_study, study_of
from nccrb_core.studies.sweeps import curves
from nccrb_core.studies.targets import answers


def _with_words(
    table: str, shown: Shown, chart: Chart | None = None, said: str = "", caution: str = ""
) -> str:
    """A CSV table with the settings and the assumptions of what is `shown`."""
    assumed = (shown.about(chart) if chart else shown).assumed(bool(chart and chart.heat))
    note = [caution, *(each.text for each in assumed if each.violated)]
    rest = [*shown.described(chart), said, *(each.text for each in assumed if not each.violated)]
    violated, held = (" ".join(filter(None, each)) for each in (note, rest))
    return exports.finished(table, violated, held, shown.typed_names)


def _curves_csv(shown: Shown) -> str:
    first, own, views = shown.chart(shown.main_plots()[0]), shown.own, []
    if not shown.is_sweep:
        more = map(shown.chart, shown.main_plots()[1:] if own.view == "band" else ())
        return _with_words(exports.chart_csv(first, *more), shown, first)
    other: AngleUnit = "deg" if own.unit == "rad" else "rad"
    # On the two-source page the units differ by a factor alone, so its file has both.
    for state in (own, own.changed(unit=other))[: 1 + isinstance(own, Explorer)]:
        views.append(curves(state, study_of(state, Budget(shown.seconds))))
    others = [trace for trace in first.shown if not (trace.sweep or trace.filled)]
    caution = captions.OUTDATED_AND_LEFT_OUT * shown.is_run_outdated
    return _with_words(exports.curves_csv(views, others), shown, first, caution=caution)


def _python(shown: Shown, plot: str | None) -> str:
    study, current = shown.study(), None
    charts = [shown.figure(name)[0] for name in ([plot] if plot else shown.main_plots())]
    if shown.is_sweep and not study.setup.has_unknown_phases:
        sweeps = [
            each.sweep for each in shown.chart("rmse").traces if each.sweep and not each.pinned
        ]
        current = snippets.Current(
            study.setup, study.settings, study.unit, study.summed, shown.current_run, sweeps
        )
    notes = [*shown.described(charts[0]), *charts[0].notes]
    notes += [each.text for each in shown.about(charts[0]).assumed(shown.own.view == "map")]
    notes += [captions.OUTDATED_AND_LEFT_OUT] * shown.is_run_outdated
    return snippets.program(charts, current, notes)


def _simulation_csv(shown: Shown) -> str:
    """With the settings that it was run with, which may no longer be the page's."""
    done = shown.job("simulate")
    run, then = done.run(shown.page), replace(shown, state=done.state)
    caution = f"{captions.OUTDATED} This file has the settings of the run." * shown.is_run_outdated
    return _with_words(simulation.run_csv(run), then, said=captions.of_run(run), caution=caution)


def _optimiser_csv(shown: Shown) -> str:
    done = shown.job("optimise")
    found, before = done.improvement(), done.state.editor
    then = replace(shown, state=done.state.with_editor(design=found.after.design))
    is_outdated = shown.state.editor.design not in (before.design, found.after.design)
    caution = "The design has changed since this search. This file has the settings of the search."
    said = captions.of_search(before)
    table = optimiser.comparison_csv(found)
    return _with_words(table, then, said=said, caution=caution * is_outdated)


def _target_csv(shown: Shown) -> str:
    study = shown.study()
    table = targets.answers_csv(answers(study, shown.own.target_in(study.unit)))
    return _with_words(table, shown, said=captions.of_symbols(study.symbols))


def _results_csv(shown: Shown) -> str:
    study = design_study(shown.state.editor, Budget(shown.seconds))
    design, units = study.design, [study.unit]
    # The bound in μ knows no pattern or tolerance, and is only for those who give or ask for μ.
    uses_mu = study.unit == "rad" or design.directions is None
    if uses_mu and design.has_directions and design.is_ideal:
        units = ["rad", "deg"]
    readings = [reading(replace(study, unit=unit)) for unit in units]
    return _with_words(editor_exports.results_csv(readings), shown)


def _comparison_csv(shown: Shown) -> str:
    found = compared(shown.state.editor, Budget(shown.seconds))
    return _with_words(comparison.as_csv(found), shown)


WRITERS: dict[str, tuple[str, Callable[[Shown], str]]] = {
    "curves_csv": ("nccrb-curves.csv", _curves_csv),
    "target_csv": ("nccrb-target.csv", _target_csv),
    "simulation_csv": ("nccrb-simulation.csv", _simulation_csv),
    "optimiser_csv": ("nccrb-optimiser.csv", _optimiser_csv),
    "scenario_json": ("nccrb-scenario.json", lambda s: to_json(s.state)),
    "positions_csv": ("nccrb-positions.csv", lambda s: positions.as_csv(s.state.editor.design)),
    "positions_m": ("nccrb_positions.m", lambda s: positions.as_matlab(s.state.editor.design)),
    "positions_py": ("nccrb_positions.py", lambda s: positions.as_python(s.state.editor.design)),
    "comparison_csv": ("nccrb-comparison.csv", _comparison_csv),
    "results_csv": ("nccrb-results.csv", _results_csv),
}
EXPORTS = (*WRITERS, "python", "report")


class ExportRequest(ShownRequest):
    """`plot` limits a program to one plot, and `address` is where a report's link leads."""

    name: Annotated[str, one_of(EXPORTS)]
    plot: Literal["rmse", "gain", "map"] | None = None
    address: str = Field(
        "http://localhost:8050/editor", pattern=r"^https?://[^\s#]+$", max_length=500
    )


def file(asked: ExportRequest, seconds: float = PART_SECONDS) -> View:
    shown = asked.shown(seconds)
    if asked.name == "python":
        filename, content = "nccrb_figure.py", _python(shown, asked.plot)
    elif asked.name == "report":
        filename, content = "nccrb-report.html", reports.of_design(shown, asked.address)
    else:
        filename, write = WRITERS[asked.name]
        content = exports.marked(write(shown)) if filename.endswith(".csv") else write(shown)
    return {"download": {"filename": filename, "content": content}}
