"""From a page's state to the subjects that it studies."""

from ..costs import Budget
from ..errors import InputError
from ..state import edits
from ..state.editor import UNNAMED, Editor, Rival
from ..state.explorer import Explorer, PairSettings
from ..state.hardware import ToleranceSettings
from ..state.model import plain_errors
from .accuracy import Study
from .design_subject import DesignSubject
from .real_pair import pair_subject
from .subject import Subject


def study_of(editor: Editor, budget: Budget) -> Study:
    return Study(editor.design, budget, editor.shown_unit)


def subject_of(state: Explorer | Editor, budget: Budget) -> Subject:
    if isinstance(state, Explorer):
        return pair_subject(state.pair, state.unit, budget)
    return DesignSubject(study_of(state, budget))


def retoleranced(subject: Subject, tolerances: ToleranceSettings) -> Subject:
    source = subject.source.changed(tolerances=tolerances)
    if isinstance(source, PairSettings):
        return pair_subject(source, subject.unit, subject.budget)
    return DesignSubject(Study(source, subject.budget, subject.unit))


def pinned_study(editor: Editor, budget: Budget) -> Study | None:
    """The pinned design, asked the page's question."""
    if not (pinned := editor.pinned):
        return None
    if not pinned.has_directions or (editor.shown_unit == "rad" and pinned.is_ideal):
        return Study(pinned, budget)
    asked = edits.in_convention(pinned, editor.design.convention)
    asked = asked.changed(find=editor.design.question, elements=pinned.elements)
    return Study(asked, budget, "deg")


def pins_of(state: Explorer | Editor, budget: Budget) -> list[Subject]:
    if isinstance(state, Explorer):
        return [pair_subject(state.pinned, state.unit, budget)] if state.pinned else []
    return [DesignSubject(study)] if (study := pinned_study(state, budget)) else []


def contenders(editor: Editor, budget: Budget) -> dict[str, Study]:
    """By name: the page's own design first, under the name of a rival that it equals."""
    own = study_of(editor, budget)
    twins = [each.name for each in editor.rivals if each == Rival.of(each.name, own.design)]
    found = {(twins or [UNNAMED])[0]: own}
    for rival in editor.rivals:
        try:
            with plain_errors():
                found.setdefault(
                    rival.name, Study(edits.with_rival(own.design, rival), budget, own.unit)
                )
        except InputError as error:
            raise InputError(f"{rival.name} cannot be compared: {error}") from None
    return found


def rivals_of(state: Explorer | Editor, budget: Budget) -> dict[str, Subject]:
    if isinstance(state, Explorer) or not state.rivals:
        return {}
    return {name: DesignSubject(study) for name, study in contenders(state, budget).items()}
