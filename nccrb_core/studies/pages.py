"""The studies that a page's state asks for: its own, its pinned one and its compared arrays."""

from dataclasses import replace

from ..costs import Budget
from ..errors import InputError
from ..state import edits
from ..state.editor import UNNAMED, ComparedArray, Editor
from ..state.explorer import Explorer
from ..state.model import plain_errors
from .design_study import DesignStudy
from .pair_study import PairStudy
from .study import Study


def design_study(editor: Editor, budget: Budget) -> DesignStudy:
    return DesignStudy(editor.design, budget, editor.shown_unit, editor.simulation.symbols)


def study_of(state: Explorer | Editor, budget: Budget) -> Study:
    if isinstance(state, Explorer):
        return PairStudy(state.pair, budget, state.unit, state.simulation.symbols)
    return design_study(state, budget)


def pinned_design(editor: Editor, budget: Budget) -> DesignStudy | None:
    """The pinned design, in the page's convention and with the page's question."""
    if not (pinned := editor.pinned):
        return None
    if not pinned.has_directions or (editor.shown_unit == "rad" and pinned.is_ideal):
        return DesignStudy(pinned, budget)
    renamed = edits.in_convention(pinned, editor.design.convention)
    return DesignStudy(renamed.changed(find=editor.design.question), budget, "deg")


def pinned_study(state: Explorer | Editor, budget: Budget) -> Study | None:
    if isinstance(state, Editor):
        return pinned_design(state, budget)
    return PairStudy(state.pinned, budget, state.unit) if state.pinned else None


def own_name(editor: Editor) -> str:
    """Among the compared arrays, the page's design is named after a kept array if it equals one."""
    same = (a.name for a in editor.compared if a == ComparedArray.of(a.name, editor.design))
    return next(same, UNNAMED)


def compared_studies(editor: Editor, budget: Budget) -> dict[str, DesignStudy]:
    """By name. Kept arrays come first, so each keeps its marker whichever is on the canvas."""
    own, found = design_study(editor, budget), {}
    for array in editor.compared:
        try:
            with plain_errors():
                design = edits.with_compared_array(own.design, array)
        except InputError as error:
            raise InputError(f"{array.name} cannot be compared: {error}") from None
        found[array.name] = replace(own, setup=design)
    return found | {own_name(editor): own}
