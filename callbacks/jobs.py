"""Long work, one short step a request. The browser keeps the memory, so any worker can go on."""

from typing import Any, Literal

import orjson

from callbacks.messages import PageRequest, State, encoded
from callbacks.scheduling import scheduler
from layouts import simulation, targets
from layouts.editor import optimiser
from layouts.templates import THEMES
from layouts.widgets import View
from nccrb_core.errors import InputError
from nccrb_core.state.document import Document
from nccrb_core.state.editor import Editor
from nccrb_core.state.model import Model
from nccrb_core.studies.experiments import Experiment, Tally, signature
from nccrb_core.studies.lessons.catalogue import shown_on
from nccrb_core.studies.optimising import Memory, Optimisation
from nccrb_core.studies.results.answers import Improvement, Run


class JobRequest(PageRequest):
    name: Literal["simulate", "check", "optimise"]
    memory: dict[str, Any]


class Done(Model):
    """A job as far as it has come, with the document that it began from."""

    state: State
    memory: dict[str, Any]

    def run(self, page: str) -> Run:
        experiment, tally = (
            Experiment.of(shown_on(self.state, page)),
            Tally.model_validate(self.memory),
        )
        if not experiment.owns(tally):
            raise InputError("run the simulation first")
        return experiment.results(tally)

    def improvement(self) -> Improvement:
        run = _optimisation(self.state.editor)
        if not (found := run.improvement(Memory.model_validate(self.memory))):
            raise InputError("the optimiser has not found an array yet")
        return found


def step(asked: JobRequest) -> View:
    with scheduler.job_step():
        work = {"simulate": _simulate, "check": _check, "optimise": _optimise}[asked.name]
        return work(asked.state, asked.page, asked.memory)


def _simulate(document: Document, page: str, memory: dict[str, Any]) -> View:
    experiment = Experiment.of(shown_on(document, page))
    tally = experiment.advanced(Tally.model_validate(memory))
    view = simulation.view(experiment.results(tally))
    # The user may change the theme after the run, so its figures are sent in every theme.
    for slot in ("points", "clouds"):
        view[slot] = {theme: orjson.Fragment(encoded(view[slot], theme)) for theme in THEMES}
    return {
        "memory": tally.model_dump(),
        "progress": experiment.progress(tally.points),
        "view": view | {"signature": experiment.signature},
    }


def _check(document: Document, page: str, memory: dict[str, Any]) -> View:
    state = shown_on(document, page)
    experiment = Experiment.checking(state)
    tally = experiment.advanced(Tally.model_validate(memory))
    target = state.target_in(experiment.study.unit)
    view = targets.check(experiment.results(tally), target, state.setup.has_unknown_phases)
    return {
        "memory": tally.model_dump(),
        "progress": experiment.progress(tally.points),
        "view": view | {"signature": experiment.signature},
    }


def _optimisation(editor: Editor) -> Optimisation:
    return Optimisation(
        editor.design, editor.optimiser, editor.shown_unit, editor.simulation.symbols
    )


def _optimise(document: Document, page: str, memory: dict[str, Any]) -> View:
    editor = document.editor
    run = _optimisation(editor)
    advanced = run.advanced(Memory.model_validate(memory))
    found = run.improvement(advanced)
    result = found.after.design if found and found.finished else None
    # The page applies a finished run's design. Signing with that one keeps the run up to date.
    about = {"signature": signature(editor.changed(design=result or editor.design))}
    return {
        "memory": advanced.model_dump(),
        "progress": run.share_done(advanced),
        "view": optimiser.comparison(found) | about,
        "result": result and result.model_dump(),
    }
