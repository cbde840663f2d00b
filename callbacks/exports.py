"""The files and pictures that the pages offer."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from typing import Annotated, Literal

from pydantic import Field, StrictBool

from callbacks.jobs import Done
from callbacks.messages import VIEWS, PageRequest
from callbacks.parts import PART_SECONDS
from layouts import assumptions, exports, simulation, snippets, targets
from layouts.assumptions import Assumption
from layouts.charts import RMSE_AXES, Chart, NoChart, Trace
from layouts.curves import in_words
from layouts.editor import canvas, comparison, directions, optimiser, positions
from layouts.editor import exports as editor_exports
from layouts.explorer.heat_map import TOLERANCES_LEFT_OUT
from layouts.printing import SIZES, for_print
from layouts.traces import Json
from layouts.widgets import View
from nccrb_core.caching import cached_property
from nccrb_core.costs import Budget
from nccrb_core.errors import InputError
from nccrb_core.state.document import Document, to_json
from nccrb_core.state.editor import OPENING_DESIGN, Editor
from nccrb_core.state.edits import from_pair
from nccrb_core.state.explorer import Explorer
from nccrb_core.state.model import one_of
from nccrb_core.state.plots import AngleUnit
from nccrb_core.state.sky import Sky
from nccrb_core.studies.comparing import compared
from nccrb_core.studies.design_reading import reading
from nccrb_core.studies.experiments import signature
from nccrb_core.studies.lessons.catalogue import shown_on
from nccrb_core.studies.pages import compared_studies, design_study, study_of
from nccrb_core.studies.predictions import Memo
from nccrb_core.studies.results.answers import Run
from nccrb_core.studies.study import Study
from nccrb_core.studies.sweeps import curves
from nccrb_core.studies.targets import answers

# The parts of a view that each plot is made of.
PLOTS = {
    "rmse": ("curves", "lesson"),
    "gain": ("curves",),
    "map": ("map",),
    "spectrum": ("spectrum",),
    "directions": ("backdrop", "results"),
    "array": ("forms", "layer"),
}


Jobs = dict[Literal["simulate", "optimise"], Done]


@dataclass(frozen=True)
class Shown:
    """A page as it is on show, with its jobs. `seconds` is the budget of each computation."""

    state: Document
    page: str
    memo: Memo
    jobs: Jobs
    seconds: float

    @property
    def own(self) -> Explorer | Editor:
        """The state of the page, or the one that its lesson stands for."""
        return shown_on(self.state, self.page)

    @property
    def is_sweep(self) -> bool:
        return self.page != "lessons" and self.own.view != "map"

    def assumed(self, of_map: bool = False) -> list[Assumption]:
        """The page's own list, which a file must carry as it lacks the page. Lessons have none."""
        own, view = self.own, View()
        if self.page == "lessons":
            return []
        if isinstance(own, Explorer):
            design = from_pair(own.pair, OPENING_DESIGN)
            if of_map:
                left_out = [Assumption("tolerances", TOLERANCES_LEFT_OUT, True)] * bool(
                    design.tolerances
                )
                return assumptions.of_design(design.changed(tolerances={})) + left_out
            view = assumptions.slot("results", assumptions.of_design(design))
        for name in self._parts.keys() & assumptions.PARTS:
            view |= self._parts[name]()
        several = own.family or (isinstance(own, Editor) and own.compared)
        return [assumptions.OWN_SETTINGS] * bool(several) + assumptions.in_view(view)

    def study(self) -> Study:
        return study_of(self.own, Budget(self.seconds))

    def job(self, name: Literal["simulate", "optimise"]) -> Done:
        if name not in self.jobs:
            raise InputError("there is no run to save yet")
        return self.jobs[name]

    def current_run(self) -> Run | None:
        done = self.jobs.get("simulate")
        current = done and signature(shown_on(done.state, self.page)) == signature(self.own)
        return done.run(self.page) if done and current else None

    def points(self, chart: Chart) -> list[Trace]:
        run = self.current_run()
        if not run or (chart.x.key, chart.y.key) != (run.axis.name, RMSE_AXES[run.unit].key):
            return []
        return simulation.points(run)

    @cached_property
    def _parts(self) -> dict[str, Callable[[], View]]:
        """Each is built at most once, as the RMSE plot and the gain plot share theirs."""
        parts = VIEWS[self.page](self.state, Budget(self.seconds), self.memo)
        return {name: cache(part.build) for name, part in parts.items()}

    def chart(self, plot: str) -> Chart:
        view = View()
        for name in self._parts.keys() & PLOTS[plot]:
            view |= self._parts[name]()
        chart = view.get("worth") or view.get(plot)
        if not isinstance(chart, Chart):
            raise InputError(
                chart.reason if isinstance(chart, NoChart) else "that plot is not on show"
            )
        editor = self.state.editor
        if plot == "array":
            return canvas.with_sensors(chart, editor, view.get("layer", {}).get("losses"))
        if plot == "directions":
            run = self.current_run()
            offsets = [*(simulation.clouds(run) if run else []), *view["ellipses"].traces]
            return directions.with_sources(chart, Sky.of(editor), offsets, view["magnification"])
        if plot == "rmse" and self.is_sweep and chart.x.key == "snr":
            threshold = self._parts["threshold"]()["knees"]
            traces = [*chart.traces, *threshold["traces"].traces]
            notes = [note.removesuffix(" Simulate shows it.") for note in threshold["notes"]]
            chart = replace(chart, traces=traces, notes=[*chart.notes, *notes])
        return replace(chart, traces=[*chart.traces, *self.points(chart)])

    def charts(self) -> list[Chart]:
        if self.is_sweep:
            drawn = self._parts["curves"]()
            return [
                self.chart("rmse"),
                *([self.chart("gain")] if isinstance(drawn["gain"], Chart) else []),
            ]
        return [self.chart("rmse" if self.page == "lessons" else "map")]


def _curves_csv(shown: Shown) -> str:
    if not shown.is_sweep:
        return exports.chart_csv(shown.charts()[0])
    first, own, views = shown.chart("rmse"), shown.own, []
    other: AngleUnit = "deg" if own.unit == "rad" else "rad"
    # On the two-source page the units differ by a factor alone, so its file has both.
    for state in (own, own.changed(unit=other))[: 1 + isinstance(own, Explorer)]:
        views.append(curves(state, study_of(state, Budget(shown.seconds))))
    return exports.curves_csv(
        views, [trace for trace in first.shown if not (trace.sweep or trace.filled)]
    )


def _python(shown: Shown) -> str:
    study, current = shown.study(), None
    if shown.is_sweep and not study.setup.has_unknown_phases:
        current = snippets.Current(study.setup, study.settings, study.unit, study.summed)
    notes = [each.text for each in shown.assumed(shown.own.view == "map")]
    return snippets.program(shown.charts(), current, notes)


def _target_csv(shown: Shown) -> str:
    study = shown.study()
    return targets.answers_csv(answers(study, shown.own.target_in(study.unit)))


def _results_csv(shown: Shown) -> str:
    study = design_study(shown.state.editor, Budget(shown.seconds))
    design, units = study.design, [study.unit]
    # The bound in μ knows no pattern or tolerance, and is only for those who give or ask for μ.
    uses_mu = study.unit == "rad" or design.directions is None
    if uses_mu and design.has_directions and design.is_ideal:
        units = ["rad", "deg"]
    return editor_exports.results_csv([reading(replace(study, unit=unit)) for unit in units])


def _comparison_csv(shown: Shown) -> str:
    return comparison.as_csv(compared(compared_studies(shown.state.editor, Budget(shown.seconds))))


EXPORTS: dict[str, tuple[str, Callable[[Shown], str]]] = {
    "curves_csv": ("nccrb-curves.csv", _curves_csv),
    "python": ("nccrb_figure.py", _python),
    "target_csv": ("nccrb-target.csv", _target_csv),
    "simulation_csv": (
        "nccrb-simulation.csv",
        lambda s: simulation.run_csv(s.job("simulate").run(s.page)),
    ),
    "optimiser_csv": (
        "nccrb-optimiser.csv",
        lambda s: optimiser.comparison_csv(s.job("optimise").improvement()),
    ),
    "scenario_json": ("nccrb-scenario.json", lambda s: to_json(s.state)),
    "positions_csv": ("nccrb-positions.csv", lambda s: positions.as_csv(s.state.editor.design)),
    "positions_m": ("nccrb_positions.m", lambda s: positions.as_matlab(s.state.editor.design)),
    "positions_py": ("nccrb_positions.py", lambda s: positions.as_python(s.state.editor.design)),
    "comparison_csv": ("nccrb-comparison.csv", _comparison_csv),
    "results_csv": ("nccrb-results.csv", _results_csv),
}


class ShownRequest(PageRequest):
    jobs: Jobs = Field(default={})

    def shown(self, seconds: float) -> Shown:
        return Shown(self.state, self.page, self.memo, self.jobs, seconds)


class ExportRequest(ShownRequest):
    name: Annotated[str, one_of(EXPORTS)]


class PictureRequest(ShownRequest):
    plot: Annotated[str, one_of(PLOTS)]
    size: Annotated[str, one_of(SIZES)]
    captioned: StrictBool = False


def _in_words(assumed: list[Assumption], violated: bool) -> str:
    return " ".join(each.text for each in assumed if each.violated == violated)


def file(asked: ExportRequest, seconds: float = PART_SECONDS) -> Json:
    shown = asked.shown(seconds)
    filename, write = EXPORTS[asked.name]
    content = write(shown)
    if filename.endswith(".csv") and asked.name != "positions_csv":
        of_map = asked.name == "curves_csv" and shown.own.view == "map"
        assumed = shown.assumed(of_map)
        content = exports.with_notes(content, _in_words(assumed, True), _in_words(assumed, False))
    return {"download": {"filename": filename, "content": content}}


def picture(asked: PictureRequest, seconds: float = PART_SECONDS) -> Json:
    """The figure, which the browser's Plotly turns into a file."""
    shown = asked.shown(seconds)
    chart, family = shown.chart(asked.plot), shown.own.family
    assumed = shown.assumed(asked.plot == "map")
    # A plot shows other points than the page's own, so its threshold is only for the caption.
    cautions = [each for each in assumed if each.violated and each.topic != "threshold"]
    chart = replace(chart, notes=[*chart.notes, *(each.text for each in cautions)])
    varied = {axis.parameter.name for axis in (chart.x, chart.y) if axis.parameter}
    varied |= (
        {family.parameter}
        if family and any(each.member is not None for each in chart.traces)
        else set()
    )
    held = [
        each
        for each in shown.study().settings
        if isinstance(each.value, int | float) and each.name not in varied
    ]
    rest = " ".join(each.text for each in assumed if each not in cautions) * asked.captioned
    return {"figure": for_print(chart, SIZES[asked.size], in_words(held) * asked.captioned, rest)}
