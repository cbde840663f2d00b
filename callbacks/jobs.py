"""Long work, one short step a request. The browser keeps the memory, so any worker can go on."""

from collections.abc import Callable
from typing import Any

from layouts import simulation
from layouts.editor import optimiser
from layouts.widgets import View
from nccrb_core.state.document import Document
from nccrb_core.studies.experiments import Experiment, Tally, signature
from nccrb_core.studies.optimising import Memory, Optimisation


def simulate(document: Document, page: str, memory: dict[str, Any]) -> View:
    experiment = Experiment.of(document.shown_on(page))
    tally = experiment.advanced(Tally.model_validate(memory))
    return {
        "memory": tally.model_dump(),
        "progress": experiment.progress(tally.points),
        "view": simulation.view(experiment, tally),
    }


def optimise(document: Document, page: str, memory: dict[str, Any]) -> View:
    editor = document.editor
    run = Optimisation(editor.design, editor.optimiser)
    advanced = run.advanced(Memory.model_validate(memory))
    progress, best = run.share_done(advanced), run.best_design(advanced)
    result = best if progress == 1 else None
    # A finished run is about the design that it leaves behind.
    about = {"signature": signature(editor.changed(design=result or editor.design))}
    return {
        "memory": advanced.model_dump(),
        "progress": progress,
        "view": optimiser.comparison(run, best, progress == 1) | about,
        "result": result and result.model_dump(),
    }


JOBS: dict[str, Callable[[Document, str, dict[str, Any]], View]] = {
    "simulate": simulate,
    "optimise": optimise,
}
