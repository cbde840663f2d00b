"""Long work, one short step a request. The browser keeps the memory, so any worker can go on."""

from collections.abc import Callable
from typing import Any

from layouts import simulation
from layouts.widgets import View
from nccrb_core.state.document import Document
from nccrb_core.studies.experiments import Experiment, Tally


def simulate(document: Document, page: str, memory: dict[str, Any]) -> View:
    experiment = Experiment.of(document.shown_on(page))
    tally = experiment.advanced(Tally.model_validate(memory))
    return {
        "memory": tally.model_dump(),
        "progress": experiment.progress(tally.points),
        "view": simulation.view(experiment, tally),
    }


JOBS: dict[str, Callable[[Document, str, dict[str, Any]], View]] = {"simulate": simulate}
