"""From a page's state to the subjects that it studies."""

from ..costs import Budget
from ..state.editor import Editor
from ..state.explorer import Explorer
from ..state.plots import AngleUnit
from .accuracy import Study
from .design_subject import DesignSubject
from .pair_subject import PairSubject
from .subject import Subject


def subject_of(state: Explorer | Editor, budget: Budget) -> Subject:
    if isinstance(state, Explorer):
        return PairSubject(state.pair, state.unit, budget)
    return DesignSubject(Study(state.design, budget), state.unit)


def pins_of(state: Explorer | Editor, budget: Budget, unit: AngleUnit) -> list[Subject]:
    if isinstance(state, Explorer):
        return [PairSubject(state.pinned, unit)] if state.pinned else []
    return [DesignSubject(Study(state.pinned, budget), unit)] if state.pinned else []
