"""The files that the pages offer, by name."""

from collections.abc import Callable

from callbacks.parts import PART_SECONDS
from layouts.editor import exports as editor
from layouts.explorer import exports as explorer
from nccrb_core.bounds.general import Budget
from nccrb_core.state.document import Document, to_json
from nccrb_core.studies.accuracy import Study
from nccrb_core.studies.design_sweeps import DesignSweep
from nccrb_core.studies.two_sources import Case


def _study(document: Document) -> Study:
    return Study(document.editor.design, Budget(PART_SECONDS))


def _design_curves(document: Document) -> str:
    state, study = document.editor, _study(document)
    swept = DesignSweep.of(study, state.axis, state.kinds, study.usable_unit(state.unit))
    return editor.design_curves_csv(state.axis, swept)


EXPORTS: dict[str, tuple[str, Callable[[Document], str]]] = {
    "sweep_csv": ("nccrb-curves.csv", lambda d: explorer.sweep_csv(d.explorer)),
    "pair_python": (
        "nccrb_two_sources.py",
        lambda d: explorer.pair_python(Case.of(d.explorer.pair)),
    ),
    "scenario_json": ("nccrb-scenario.json", to_json),
    "positions_csv": ("nccrb-positions.csv", lambda d: editor.positions_csv(d.editor.design)),
    "results_csv": ("nccrb-results.csv", lambda d: editor.results_csv(_study(d))),
    "design_curves_csv": ("nccrb-curves.csv", _design_curves),
    "design_python": ("nccrb_design.py", lambda d: editor.design_python(_study(d))),
}
