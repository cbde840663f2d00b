"""The parts of the editor's view that near sources, a floor, a band and patterns add."""

from collections.abc import Callable

from callbacks.curves import SLOW_SECONDS
from callbacks.parts import DRAG_SECONDS, Part, Parts
from layouts.charts import NoChart
from layouts.editor import frequencies, ignoring, places
from layouts.widgets import View
from nccrb_core.errors import InputError
from nccrb_core.state.editor import Editor
from nccrb_core.studies import places as lengths
from nccrb_core.studies.design_study import DesignStudy, own_seconds
from nccrb_core.studies.frequencies import over_frequency
from nccrb_core.studies.ignoring import ignoring as simpler_estimators
from nccrb_core.studies.ignoring import topics
from nccrb_core.studies.maps import map_plan


def parts(editor: Editor, study: DesignStudy) -> Parts:
    design, shows_ranging = editor.design, places.shows_ranging(editor)
    found = {"shows_ranging": Part(0, lambda: {"shows_ranging": shows_ranging})}

    def add(name: str, seconds: float, build: Callable[[], View], *slots: str) -> None:
        def view() -> View:
            try:
                return build()
            except InputError as error:
                return dict.fromkeys(slots or [name], NoChart(str(error)))

        found[name] = Part(seconds, view)

    if editor.view == "distance":
        add(
            "places",
            own_seconds(design),
            lambda: {"places": places.beside_the_array(editor, lengths.places(study))},
        )
    if shows_ranging:
        add(
            "ranging",
            lengths.ranging_plan(study)[1],
            lambda: {"ranging": places.ranging(editor, lengths.ranging(editor, study))},
        )
    if editor.view == "floor":
        add(
            "floor",
            DRAG_SECONDS + map_plan(design, 2)[1],
            lambda: places.floor(editor, lengths.floor_errors(study, editor.chosen_source)),
            *places.FLOOR_SLOTS,
        )
    if editor.view == "band":
        add(
            "frequencies",
            SLOW_SECONDS,
            lambda: frequencies.charts(editor, over_frequency(study)),
            *frequencies.SLOTS,
        )
    is_asked = bool(topics(design)) and study.unit == "deg"
    found["ignoring"] = Part(
        SLOW_SECONDS * is_asked,
        lambda: ignoring.view(
            simpler_estimators(editor, study) if is_asked else (), bool(design.tolerances)
        ),
    )
    return found
