"""Changes to the state that take more than setting one field."""

import inspect
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Annotated, Any, Literal, TypeVar

import numpy as np
from pydantic import Field, StrictBool, StrictFloat, StrictStr, create_model

from nccrb_core.costs import Budget
from nccrb_core.errors import InputError
from nccrb_core.geometry.conventions import CONVENTIONS
from nccrb_core.state import edits, mode_edits, propagation_edits, source_edits, typed
from nccrb_core.state import parameters as p
from nccrb_core.state.arrays import GENERATORS
from nccrb_core.state.design import MEDIA, Design, LengthUnit, Names, Positions
from nccrb_core.state.document import OPENING, Document, from_link, read_document
from nccrb_core.state.editor import MOST_COMPARED, ComparedArray, Editor
from nccrb_core.state.framing import MOST_AXES, AxisView, Name
from nccrb_core.state.importing_patterns import Place, with_patterns
from nccrb_core.state.model import Model, one_of, plain_errors
from nccrb_core.state.modes import MEASURES, MODE_KINDS
from nccrb_core.state.pattern_table import MOST_ELEMENTS, PatternTable
from nccrb_core.state.presets import PRESETS
from nccrb_core.state.standard import Settings, StandardArray
from nccrb_core.studies.design_axes import moved_to
from nccrb_core.studies.lessons import catalogue
from nccrb_core.studies.pages import study_of
from nccrb_core.studies.searches import changed_to
from nccrb_core.studies.sweeps import usable_axis

Page = Literal["explorer", "editor"]
Arguments = dict[str, Any]
Changed = TypeVar("Changed", Document, Design)
ACTIONS: dict[str, Callable[[Document, Arguments], Document]] = {}
# Before one of these, the browser keeps the user's work among its recent designs.
REPLACING = {
    *("reset", "open_link", "open_recent", "open_lesson", "open_preset", "edit_pair"),
    *("use_array", "use_patterns", "generate", "edit_array", "drop_array", "set_dimensions"),
}


def action(function: Callable[..., Document]) -> None:
    ACTIONS[function.__name__] = _checked(function)


def design_action(function: Callable[..., Design]) -> None:
    checked = _checked(function)

    def on_document(document: Document, arguments: Arguments) -> Document:
        return document.with_editor(design=checked(document.editor.design, arguments))

    ACTIONS[function.__name__] = on_document


def _checked(function: Callable[..., Changed]) -> Callable[[Changed, Arguments], Changed]:
    """The annotations make a model for the arguments, which come from the browser."""
    _, *parameters = inspect.signature(function).parameters.values()
    fields: dict[str, Any] = {
        each.name: (each.annotation, ... if each.default is each.empty else each.default)
        for each in parameters
    }
    model = create_model(function.__name__, __base__=Model, **fields)
    return lambda subject, arguments: function(subject, **dict(model.model_validate(arguments)))


@action
def pin(document: Document, page: Page) -> Document:
    if page == "explorer":
        return document.with_explorer(pinned=document.explorer.pair)
    return document.with_editor(pinned=document.editor.design)


@action
def unpin(document: Document, page: Page) -> Document:
    return document.with_page(page, pinned=None)


@action
def reset(document: Document, page: Page) -> Document:
    """A pinned reference stays: it has a button of its own."""
    opening = getattr(OPENING, page).changed(pinned=getattr(document, page).pinned)
    return document.changed(**{page: opening})


@action
def open_link(document: Document, link: str) -> Document:
    with refusing("This link"):
        return catalogue.checked(from_link(link))


@action
def open_recent(document: Document, page: Page, version: int, state: dict[str, Any]) -> Document:
    """One page's state, as the browser stored it in the format of that version."""
    with refusing("This design"):
        stored = read_document(OPENING.model_dump(mode="json") | {"version": version, page: state})
    return document.changed(**{page: getattr(stored, page)})


@action
def use_array(
    document: Document,
    positions: Positions,
    unit: LengthUnit,
    frequency: float,
    speed: float,
    names: Names = (),
) -> Document:
    if len(set(map(len, positions))) > 1:
        raise InputError("all sensors need the same number of coordinates")
    fields = {"unit": unit, "frequency": frequency, "speed": speed, "names": names}
    design = edits.with_array(document.editor.design, np.array(positions), **fields)
    return document.with_editor(design=design, snap_step=design.half_wavelength / 2)


@action
def use_patterns(
    document: Document,
    table: PatternTable,
    positions: Annotated[tuple[Place, ...], Field(min_length=1, max_length=MOST_ELEMENTS)],
    names: Names,
    frequency: Annotated[float, p.FREQUENCY] | None,
) -> Document:
    design = with_patterns(document.editor.design, table, np.array(positions), names, frequency)
    return _without_esprit(document, design=design, snap_step=design.half_wavelength / 2)


@action
def place_sources(document: Document, value: propagation_edits.Placing) -> Document:
    """The view that goes with the choice opens too."""
    editor = document.editor
    shown = {"near": {"view": "distance", "axis": "distance"}, "floor": {"view": "floor"}}
    design = propagation_edits.placed(editor.design, value)
    return _without_esprit(document, design=design, **shown.get(value, {}))


@action
def set_band(document: Document, value: StrictBool) -> Document:
    design = propagation_edits.with_band(document.editor.design, value)
    return _without_esprit(document, design=design, view="band" if value else document.editor.view)


def _without_esprit(document: Document, design: Design, **changes: Any) -> Document:
    """If only ESPRIT is chosen and cannot take this design, a simulation would show nothing."""
    settings = document.editor.simulation
    is_beyond = design.distances or design.band or design.elements.used_table
    if is_beyond and all("esprit" in name for name in settings.estimators):
        changes["simulation"] = settings.changed(estimators=["ml", "music"])
    return document.with_editor(design=design, **changes)


@action
def fit_region(document: Document) -> Document:
    editor = document.editor
    return document.with_editor(optimiser=editor.optimiser.around(editor.design))


@action
def frame(
    document: Document,
    page: Page | Literal["lessons"],
    axes: Annotated[dict[Name, dict[str, Any]], Field(max_length=MOST_AXES)],
) -> Document:
    """Changes some axes' ends or scales. A log scale resets any end that is 0 or less."""
    state = getattr(document, page)
    framing = state.framing
    for name, changes in axes.items():
        view = framing.view(name)
        if changes.get("scale") == "log":
            changes = {
                end: None for end in ("low", "high") if (getattr(view, end) or 0) <= 0
            } | changes
        framing = framing.with_view(name, AxisView.model_validate(dict(view) | changes))
    if page == "lessons":
        return document.with_page(page, framings=state.framings | {state.lesson: framing})
    return document.with_page(page, framing=framing)


@action
def set_family(
    document: Document,
    page: Page,
    parameter: str | None,
    values: Annotated[list[StrictFloat], Field(max_length=100)],
) -> Document:
    state = getattr(document, page)
    family = {"parameter": parameter, "values": list(dict.fromkeys(values))} if parameter else None
    # The key of a hidden member ends in its index, which now means another curve.
    shown = state.framing.changed(
        hidden=[key for key in state.framing.hidden if not key[-1].isdigit()]
    )
    state = state.changed(family=family, framing=shown)
    if parameter:
        for value in values:  # this raises for a value that the scenario cannot take
            study_of(state, Budget(0)).moved(parameter, value)
    return document.changed(**{page: state})


@action
def set_target_degrees(
    document: Document, page: Page, value: Annotated[float, p.TARGETS["deg"]]
) -> Document:
    target = getattr(document, page).target.changed(deg=value)
    return document.with_page(page, unit="deg", target=target)


@action
def apply_answer(
    document: Document, page: Page, setting: str, value: Annotated[float, p.COORDINATE]
) -> Document:
    setup = changed_to(study_of(getattr(document, page), Budget(0)), setting, value).setup
    return document.with_page(page, **{"pair" if page == "explorer" else "design": setup})


@action
def edit_pair(document: Document) -> Document:
    design = edits.from_pair(document.explorer.pair, document.editor.design)
    return document.with_editor(design=design, unit=document.explorer.unit, snap_step=0.5)


@action
def open_lesson(document: Document) -> Document:
    state = catalogue.stands_for(document.lessons)
    return document.changed(**{"editor" if isinstance(state, Editor) else "explorer": state})


@action
def open_preset(document: Document, value: Annotated[str, one_of(PRESETS)]) -> Document:
    return document.changed(editor=PRESETS[value][1])


@action
def keep_array(document: Document, name: str) -> Document:
    """Keeps the design's array for comparison. It replaces a kept array of the same name."""
    editor = document.editor
    kept = {each.name: each for each in editor.compared}
    name = name.strip() or next(f"Array {each}" for each in "ABCDE" if f"Array {each}" not in kept)
    kept[name] = ComparedArray.of(name, editor.design)
    if len(kept) > MOST_COMPARED:
        raise InputError(f"{MOST_COMPARED} arrays can be kept: remove one, or use its name again")
    return document.with_editor(rivals=list(kept.values()))


@action
def edit_array(document: Document, index: int) -> Document:
    editor = document.editor
    edits.existing([index], len(editor.compared), "array")
    # Unless the user chose the angles to find, they follow from the new array's shape.
    design = edits.with_compared_array(editor.design, editor.compared[index]).changed(
        find=editor.design.find
    )
    return document.with_editor(design=design, snap_step=design.half_wavelength / 2)


@action
def drop_array(document: Document, index: int) -> Document:
    arrays = document.editor.compared
    edits.existing([index], len(arrays), "array")
    return document.with_editor(rivals=arrays[:index] + arrays[index + 1 :])


@action
def set_unit(document: Document, value: LengthUnit) -> Document:
    editor = document.editor
    design = edits.in_unit(editor.design, value)
    step = editor.snap_step * design.half_wavelength / editor.design.half_wavelength
    return document.with_editor(design=design, snap_step=step)


@action
def move_along(document: Document, value: Annotated[float, p.COORDINATE]) -> Document:
    editor = document.editor
    axis = usable_axis(editor, study_of(editor, Budget(0)))
    return document.with_editor(design=moved_to(editor.design, axis, value))


Kind = Annotated[str, one_of(GENERATORS)]


@action
def generate(document: Document, name: Kind, settings: Settings | None = None) -> Document:
    return _with_standard(document, name, settings or {})


@action
def set_standard(
    document: Document, name: Kind, setting: str, value: StrictFloat | StrictStr
) -> Document:
    return _with_standard(document, name, {setting: str(value).removesuffix(".0")})


def _with_standard(document: Document, name: str, settings: dict[str, str]) -> Document:
    """The other settings are those of the array on the canvas, if it is of this kind."""
    editor = document.editor
    if (array := editor.standard_array) is None or array.name != name:
        array = StandardArray.usual(name, editor.design)
    array = array.changed(settings=array.settings | settings)
    design = edits.with_shape(editor.design, array.points())
    return document.with_editor(design=design, standard=array.scaled(1))


@design_action
def set_dimensions(design: Design, value: Literal[1, 2, 3]) -> Design:
    return edits.with_dimensions(design, value)


@design_action
def rotate(design: Design, axis: int, value: Annotated[float, p.ROTATION_ANGLE]) -> Design:
    return edits.rotated(design, axis, value)


@design_action
def set_aim(design: Design, value: str) -> Design:
    return edits.aimed(design, value)


@design_action
def set_facing(design: Design, row: int, column: int, value: Annotated[float, p.AZIMUTH]) -> Design:
    return edits.with_facing(design, row, column, value)


@design_action
def set_medium(design: Design, value: Annotated[str, one_of(MEDIA)]) -> Design:
    return edits.in_medium(design, value)


@design_action
def set_convention(
    design: Design, value: Annotated[str, one_of([*CONVENTIONS, "radar"])]
) -> Design:
    return edits.in_convention(design, edits.facing_radar(design) if value == "radar" else value)


@design_action
def set_source(
    design: Design,
    field: Literal["mu", "directions"],
    source: int,
    column: int,
    value: Annotated[float, p.COORDINATE],
) -> Design:
    return source_edits.with_value(design, field, source, column, value)


@design_action
def set_source_snr(design: Design, row: int, value: Annotated[float, p.SOURCE_SNR]) -> Design:
    return source_edits.with_snr(design, row, value)


@design_action
def mark_source(
    design: Design, field: Literal["circular", "interferers"], source: int, value: StrictBool
) -> Design:
    return source_edits.with_flag(design, field, source, value)


@design_action
def set_band_setting(
    design: Design, name: Literal["low", "high", "bins", "duration"], value: StrictFloat
) -> Design:
    return propagation_edits.with_band_setting(design, name, value)


@design_action
def set_place(design: Design, row: int, axis: int, value: Annotated[float, p.COORDINATE]) -> Design:
    return propagation_edits.with_place(design, row, axis, value)


@design_action
def set_floor(
    design: Design, name: Literal["mount", "height"], value: StrictFloat | StrictStr
) -> Design:
    return propagation_edits.with_floor(design, **{name: value})


@design_action
def set_distance(design: Design, value: Annotated[float, p.DISTANCE]) -> Design:
    return moved_to(design, "distance", value)


@design_action
def add_mode(design: Design, kind: Annotated[str, one_of(MODE_KINDS)]) -> Design:
    return mode_edits.add_mode(design, kind)


@design_action
def set_measure(
    design: Design, index: int, value: Annotated[str, one_of([*MEASURES, ""])]
) -> Design:
    return mode_edits.with_measure(design, index, value or None)


@design_action
def set_correlations(design: Design, text: str, repair: bool = False) -> Design:
    return source_edits.with_correlations(design, typed.read_matrix(text), repair)


@design_action
def set_grid(design: Design, index: int, text: str) -> Design:
    return mode_edits.with_mode(design, index, grid=typed.read_list(text).tolist())


@design_action
def set_uniform_grid(
    design: Design,
    index: int,
    samples: Annotated[int, p.SAMPLES],
    spacing: Annotated[float, p.SAMPLE_SPACING],
) -> Design:
    return mode_edits.with_mode(design, index, grid=(np.arange(samples) * spacing).tolist())


for _edit in (
    *(edits.mirror_sensors, edits.remove_sensors),
    *(source_edits.add_source, source_edits.remove_sources, mode_edits.remove_mode),
):
    design_action(_edit)


@contextmanager
def refusing(subject: str) -> Iterator[None]:
    """Words any error inside as the reason why `subject` cannot be opened."""
    try:
        with plain_errors():
            yield
    except InputError as error:
        raise unopened(subject, error) from None


def unopened(subject: str, error: InputError) -> InputError:
    where = f" (at {error.field})" if error.field not in str(error) else ""
    return InputError(f"{subject} cannot be opened: {error}{where}")
