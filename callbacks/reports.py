"""Collects the editor's design and results for its report."""

import base64
from datetime import date

from callbacks.shown import Shown
from layouts import captions, simulation, targets
from layouts.editor import comparison, report
from layouts.printing.sizes import IN_REPORT
from nccrb_core.costs import Budget
from nccrb_core.errors import InputError
from nccrb_core.state.document import to_link
from nccrb_core.studies.comparing import compared
from nccrb_core.studies.design_study import own_seconds
from nccrb_core.studies.targets import answers

CURVES = {"curves": ["rmse", "gain"], "optimise": []}  # the views that have not just one plot
MOST_SECONDS = 8.0  # by the cost model; the browser waits 20 s for an answer


def of_design(shown: Shown, address: str) -> str:
    """`address` is that of the editor's page, to which the design's link is added."""
    if shown.page != "editor":
        raise InputError("a report is of the editor’s design")
    editor, study, tables, remarks = shown.state.editor, shown.study(), [], []
    if own_seconds(editor.design) * (2 + len(editor.compared)) > MOST_SECONDS:
        raise InputError("this design is too large for a report: save its results as CSV")
    if editor.compared:
        try:
            found = compared(editor, Budget(shown.seconds))
            arrays = {"title": "Comparison", "lead": " ".join(shown.compared(shown.typed_names))}
            tables.append(comparison.table(found, editor.shown_unit) | arrays)
        except InputError as error:
            remarks.append(str(error))
    if editor.view == "target":
        tables.append(targets.table(answers(study, editor.target_in(study.unit))))
    if editor.view == "simulate" and (run := shown.current_run):
        tables.append(simulation.table(run) | {"title": "Simulation", "help": ""})
    remarks += [captions.OUTDATED_AND_LEFT_OUT] * shown.is_run_outdated
    figures = []
    own = CURVES.get(editor.view, ["rmse"]) if shown.is_sweep else shown.main_plots()
    for plot in ("array", "directions", *own):
        try:
            figures.append(_figure(shown, plot))
        except InputError as error:
            # The page shows the same reason in the plot's place. It hides a gain that cannot be.
            remarks += [f"A plot is missing: {error}"] * (plot != "gain")
    content = report.Content(
        editor,
        shown.view("results", "lobes", "threshold"),
        shown.assumed(),
        figures,
        tables,
        remarks,
        f"{address}#{to_link(shown.state)}",
        date.today(),
    )
    return report.page(content)


def _figure(shown: Shown, plot: str) -> report.Figure:
    from layouts.printing.paper import printed  # matplotlib takes a while to import

    chart, _ = shown.figure(plot)
    found = printed(chart, IN_REPORT, [], "svg")
    source = f"data:image/svg+xml;base64,{base64.b64encode(found.content).decode()}"
    others = shown.others(chart) if plot in ("rmse", "directions") else []
    return report.Figure(
        chart.title,
        source,
        [
            *chart.remarks,
            *found.warnings,
            *sorted(others, key=lambda text: text.startswith("Pinned")),
        ],
    )
