"""A page as it is on show, for the files that are made of it."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Annotated, Literal

from pydantic import Field, StrictBool

from callbacks.jobs import Done
from callbacks.messages import VIEWS, PageRequest
from layouts import assumptions, captions, simulation
from layouts.assumptions import Assumption
from layouts.charts import RMSE_AXES, Chart, NoChart, Trace
from layouts.editor import canvas, directions
from layouts.explorer.heat_map import TOLERANCES_LEFT_OUT
from layouts.printing.selection import Option, selected
from layouts.widgets import View
from nccrb_core.caching import cached_property
from nccrb_core.costs import Budget
from nccrb_core.errors import InputError
from nccrb_core.state.document import Document
from nccrb_core.state.editor import OPENING_DESIGN, Editor
from nccrb_core.state.edits import from_pair
from nccrb_core.state.explorer import Explorer
from nccrb_core.state.sky import Sky
from nccrb_core.studies.experiments import signature
from nccrb_core.studies.lessons.catalogue import chosen, shown_on
from nccrb_core.studies.pages import compared_studies, own_name, pinned_study, study_of
from nccrb_core.studies.predictions import Memo
from nccrb_core.studies.results.answers import Run
from nccrb_core.studies.study import Study

# The parts of a view that each plot is made of.
PLOTS = {
    "rmse": ("curves", "lesson"),
    "gain": ("curves",),
    "map": ("map",),
    "spectrum": ("spectrum",),
    "directions": ("backdrop", "results"),
    "array": ("forms", "layer"),
    "places": ("places",),
    "ranging": ("ranging",),
    "floor": ("floor",),
    "floor_line": ("floor",),
    "band_error": ("frequencies",),
    "band_lobe": ("frequencies",),
}
# The editor's views that have no sweep of the bounds, and their plots.
OWN_PLOTS = {
    "distance": ["ranging", "places"],
    "floor": ["floor", "floor_line"],
    "band": ["band_error", "band_lobe"],
}
JobName = Literal["simulate", "optimise"]


@dataclass(frozen=True)
class Shown:
    """`wishes` say which curves a figure shows. `seconds` is the budget of each computation."""

    state: Document
    page: str
    memo: Memo
    jobs: Mapping[JobName, Done]
    wishes: Mapping[str, bool]
    seconds: float

    @cached_property
    def own(self) -> Explorer | Editor:
        """The state of the page, or the one that its lesson stands for."""
        return shown_on(self.state, self.page)

    @property
    def is_sweep(self) -> bool:
        return self.page != "lessons" and self.own.view not in ("map", *OWN_PLOTS)

    @property
    def typed_names(self) -> list[str]:
        return [array.name for array in self.own.compared] if isinstance(self.own, Editor) else []

    def study(self) -> Study:
        return study_of(self.own, Budget(self.seconds))

    def view(self, *names: str) -> View:
        """The slots of those of these parts that the page has."""
        return {
            k: v for name in names if name in self._parts for k, v in self._parts[name]().items()
        }

    @cached_property
    def _parts(self) -> dict[str, Callable[[], View]]:
        """Each is built at most once, as the RMSE plot and the gain plot share theirs."""
        parts = VIEWS[self.page](self.state, Budget(self.seconds), self.memo)
        return {name: cache(part.build) for name, part in parts.items()}

    def assumed(self, of_map: bool = False) -> list[Assumption]:
        """The page's own list, which a file must carry as it lacks the page."""
        own, view = self.own, View()
        if self.page == "lessons" and isinstance(own, Editor):
            return assumptions.of_design(own.design)
        if isinstance(own, Explorer):
            design = from_pair(own.pair, OPENING_DESIGN)
            if of_map:
                left_out = [Assumption("tolerances", TOLERANCES_LEFT_OUT, True)]
                ideal = assumptions.of_design(design.changed(tolerances={}))
                return ideal + left_out * bool(design.tolerances)
            view = assumptions.slot("results", assumptions.of_design(design))
        return self._scope() + assumptions.in_view(view | self.view(*assumptions.PARTS))

    def _scope(self) -> list[Assumption]:
        own = self.own
        if isinstance(own, Editor) and own.compared:
            return [assumptions.scope(f"“{own_name(own)}”")]
        if own.family and own.family.parameter in own.axes:
            value = self.study().value(own.family.parameter)
            return [assumptions.scope(captions.of_value(own.axes[own.family.parameter], value))]
        return [assumptions.scope("the curves that are not pinned")] * bool(own.pinned)

    def about(self, chart: Chart) -> "Shown":
        """If the chart has no curve of the page's own scenario, the page with its first curve's."""
        setups = [each.sweep.setup for each in chart.traces if each.sweep and not each.pinned]
        if not self.is_sweep or not setups or self.own.setup in setups:
            return self
        field = "pair" if isinstance(self.own, Explorer) else "design"
        return replace(self, state=self.state.with_page(self.page, **{field: setups[0]}))

    def described(self, chart: Chart | None = None) -> list[str]:
        """The scenario in sentences, and with a chart its other curves and its points."""
        study, traces = (
            (self.about(chart) if chart else self).study(),
            chart.traces if chart else (),
        )
        family = self.own.family
        has_family = family and not self.typed_names and any(each.member_name for each in traces)
        varied = _axes(chart) | ({family.parameter} if family and has_family else set())
        texts = [captions.of_setup(study.setup, study.unit, varied)]
        if self.page == "lessons":
            return [captions.of_lesson(*chosen(self.state.lessons)), *texts]
        members = list(dict.fromkeys(each.member_name for each in traces if each.member_name))
        texts += [f"Curves for {'; '.join(members)}."] * bool(has_family)
        texts += self.compared(members if chart else self.typed_names)
        return texts + (self.others(chart) if chart else [])

    def others(self, chart: Chart) -> list[str]:
        """What a chart's pinned curves and simulated points are of."""
        texts, pin = [], pinned_study(self.own, Budget(0))
        if pin and any(each.pinned for each in chart.traces):
            texts.append(captions.of_other("Pinned", pin.setup, pin.unit, _axes(chart)))
        is_simulated = any(each.estimator or each.group == "estimates" for each in chart.traces)
        if is_simulated and (run := self.current_run):
            texts.append(captions.of_run(run, {each.estimator for each in chart.traces}))
            texts += captions.of_doubtful_points(chart.traces)
            texts += ["Bars are 95 % intervals."] * any(
                each.intervals is not None for each in chart.traces
            )
        return texts

    def compared(self, names: Collection[str]) -> list[str]:
        if not isinstance(self.own, Editor) or not self.own.compared:
            return []
        studies = compared_studies(self.own, Budget(0))
        arrays = (each for each in self.own.compared if each.name in names)
        return [captions.of_compared(each, studies[each.name].design) for each in arrays]

    def job(self, name: JobName) -> Done:
        if name not in self.jobs:
            raise InputError("there is no run to save yet")
        return self.jobs[name]

    @property
    def is_run_outdated(self) -> bool:
        done = self.jobs.get("simulate")
        return bool(done and signature(shown_on(done.state, self.page)) != signature(self.own))

    @cached_property
    def current_run(self) -> Run | None:
        done = self.jobs.get("simulate")
        return done.run(self.page) if done and not self.is_run_outdated else None

    def chart(self, plot: str) -> Chart:
        """With all that the page draws on it."""
        view = self.view(*PLOTS[plot])
        chart = view.get("worth") or view.get(plot)
        editor, run = self.state.editor, self.current_run
        if not isinstance(chart, Chart):
            raise InputError(
                chart.reason if isinstance(chart, NoChart) else "that plot is not on show"
            )
        if plot == "array":
            return canvas.with_sensors(chart, editor, view.get("layer", {}).get("losses"))
        if plot == "places":
            return replace(chart, notes=[*chart.notes, chart.hint])
        if plot == "directions":
            offsets = [*(simulation.clouds(run) if run else []), *view["ellipses"].traces]
            return directions.with_sources(chart, Sky.of(editor), offsets, view["magnification"])
        more: list[Trace] = []
        if plot == "rmse" and self.is_sweep and chart.x.key == "snr":
            more += self.view("threshold")["knees"]["traces"].traces
        ignoring = self.view("ignoring").get("ignoring_curves") if plot == "rmse" else None
        if ignoring and ignoring["keys"] == [chart.x.key, chart.y.key]:
            more += ignoring["traces"].traces
        if run and (chart.x.key, chart.y.key) == (run.axis.name, RMSE_AXES[run.unit].key):
            more += simulation.points(run)
        return replace(chart, traces=[*chart.traces, *more])

    def figure(self, plot: str) -> tuple[Chart, list[Option]]:
        """The chart with the curves that its figure shows, and the author's options."""
        is_sweep = self.is_sweep and plot in ("rmse", "gain")
        chart, options = selected(self.chart(plot), self.wishes, with_guides=not is_sweep)
        if is_sweep and any(each.role.endswith("_predicted") for each in chart.traces):
            chart = replace(
                chart, notes=[*chart.notes, *self.view("threshold")["knees"]["missing"]]
            )
        return chart, options

    def main_plots(self) -> list[str]:
        if self.page == "editor" and self.own.view in OWN_PLOTS:
            return [name for name in OWN_PLOTS[self.own.view] if PLOTS[name][0] in self._parts]
        if not self.is_sweep:
            return ["rmse" if self.page == "lessons" else "map"]
        return ["rmse", "gain"][: 1 + isinstance(self.view("curves")["gain"], Chart)]


def _axes(chart: Chart | None) -> set[str]:
    """The names of the parameters that vary along its axes."""
    axes = (chart.x, chart.y) if chart else ()
    return {axis.parameter.name for axis in axes if axis.parameter}


class ShownRequest(PageRequest):
    jobs: dict[JobName, Done] = Field(default={}, max_length=2)
    curves: dict[Annotated[str, Field(max_length=300)], StrictBool] = Field({}, max_length=200)

    def shown(self, seconds: float) -> Shown:
        return Shown(self.state, self.page, self.memo, self.jobs, self.curves, seconds)
