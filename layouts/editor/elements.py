"""The element pattern's form, and what the canvas draws of it."""

from dash.development.base_component import Component

from layouts import assumptions
from layouts import widgets as w
from nccrb_core.state import parameters as p
from nccrb_core.state.design import Design

PATH = "editor.design.elements"
SHAPES = {"isotropic": "Isotropic", "cosine": "Cosine, as a patch", "cardioid": "Cardioid"}


def form() -> list[Component]:
    facing = [
        w.served_choice("Facing", "aims", action="set_aim"),
        w.when(
            f"{PATH}.aim",
            w.Widget(
                "EditTable", noun="Sensor", items="editor.design.positions", slot="facing_columns"
            ),
            among=["each"],
        ),
        w.note("The SNR is that of a sensor which faces the source."),
    ]
    return [
        w.served_choice("Pattern", "shapes", path=f"{PATH}.shape"),
        w.when(f"{PATH}.shape", w.field(f"{PATH}.exponent", p.EXPONENT), among=["cosine"]),
        w.when(f"{PATH}.shape", facing, among=["cosine", "cardioid"]),
        w.note(w.slot("pattern_words")),
    ]


def view(design: Design) -> w.View:
    elements = design.elements
    shapes = SHAPES | ({"table": "From your files"} if elements.table else {})
    words = "Your own patterns, from a solver or a chamber, come in through “Open or paste…”."
    chosen = {"shapes": w.menu(shapes, elements.shape), "pattern_words": words}
    if table := elements.used_table:
        lost = " A new array with another number of sensors starts without these patterns."
        chosen["pattern_words"] = assumptions.pattern(elements).text + lost * (not table.is_shared)
    if not elements.axial_pattern:
        return chosen | {"facing": None, "facing_columns": []}
    boresight = design.convention[-1] if design.convention.startswith("radar") else "z"
    aims = {axis: f"+{axis}" + ", the boresight" * (axis == boresight) for axis in "xyz"}
    aims |= {"outwards": "Outwards", "level": "Outwards and level", "each": "As set for each"}
    normals = elements.normals(design.points)
    angles = zip(
        design.naming.symbols, design.angle_parameters, design.naming.pairs(normals).T, strict=True
    )
    columns = [
        w.column(f"Faces {symbol} (°)", parameter, values=values.round(9))
        | {"action": "set_facing", "args": {"column": index}}
        for index, (symbol, parameter, values) in enumerate(angles)
        if elements.aim == "each"
    ]
    return chosen | {
        "aims": w.menu(aims, elements.aim),
        "facing": normals.round(3),
        "outline": elements.outline.round(3),
        "facing_columns": columns,
    }
