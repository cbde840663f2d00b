"""The optimiser's settings, and its comparison of before and after."""

import math

from dash import html

from layouts import widgets as w
from layouts.exports import csv_text
from layouts.numbers import UNIT_SIGNS, decibels, number, short
from nccrb_core.bounds.kinds import DETERMINISTIC, Kind
from nccrb_core.state import parameters as p
from nccrb_core.state.editor import Editor
from nccrb_core.studies.results.answers import Improvement, Performance
from nccrb_core.studies.results.curves import NAMES

PATH = "editor.optimiser"
WORSE = (
    "At this SNR the new array is below its threshold, so in practice it will do worse than the "
    "old one. Undo, and limit the sidelobes further or shrink the region."
)


def tab() -> w.Tab:
    def length(parameter: p.Parameter) -> w.Widget:
        return w.field(f"{PATH}.{parameter.name}", parameter, length=True)

    bounds = {str(kind): NAMES[kind] for kind in DETERMINISTIC[::-1]}
    settings = w.panel(
        "Optimiser settings",
        w.row(
            w.while_slot("no_gain", w.choice(f"{PATH}.bound", "Minimise the", bounds), False),
            w.choice(f"{PATH}.shape", "Inside a", {"disc": "disc", "rectangle": "rectangle"}),
        ),
        w.row(
            w.when(f"{PATH}.shape", length(p.RADIUS), among=["disc"]),
            w.when(f"{PATH}.shape", [length(p.WIDTH), length(p.HEIGHT)], among=["rectangle"]),
            length(p.LEAST_SPACING),
            w.action("Fit to this array", "fit_region", "Take the region from the array’s size"),
            style="compact",
        ),
        w.row(w.toggle(f"{PATH}.robust_phases", "Allow for any phases of the sources")),
        w.row(w.field(f"{PATH}.sector", p.SECTOR), style="compact"),
        w.row(
            w.toggle(f"{PATH}.limit_sidelobes", "Limit the sidelobes"),
            w.when(f"{PATH}.limit_sidelobes", w.field(f"{PATH}.sidelobe", p.SIDELOBE)),
            style="compact",
        ),
        w.row(w.field(f"{PATH}.seed", p.SEED), style="compact"),
        w.note(
            "The region is centred on the phase reference. Select sensors "
            "and press Lock to keep them in place."
        ),
    )
    run = w.panel(
        "Optimiser",
        w.job("optimise", "Move the sensors", applies="editor.design", export="optimiser_csv"),
        html.P(w.slot("aim")),
        w.Widget("JobResult", name="optimise", slot="comparison"),
    )
    return w.Tab("Optimise", [], [run, settings])


def aim(editor: Editor) -> w.View:
    settings, design = editor.optimiser, editor.design
    over = ["all phases of the sources"] * (settings.robust_phases or design.has_unknown_phases)
    over += [f"directions within {short(settings.sector, '°')} of each source"] * bool(
        settings.sector
    )
    text = f"It minimises the {NAMES[settings.bound if design.can_gain else Kind.CRB]} "
    text += f"on average over {' and '.join(over)}" if over else "for exactly these sources"
    if settings.limit_sidelobes:
        text += f", with no sidelobe above {short(settings.sidelobe, 'dB')}"
        text += " for a source anywhere in those sectors." if settings.sector else "."
    else:
        text += ". With no limit on sidelobes, the array may well be ambiguous."
    if design.dimensions == 3:
        solid = "a ball" if settings.shape == "disc" else "a box, with the height in both y and z"
        text += (
            " A line stays a line, and a flat array stays in its plane. Any other array "
            f"moves within {solid}."
        )
    if design.elements.axial_pattern:
        text += " Each sensor keeps its facing as it moves."
    if design.elements.used_table:
        text += " Each sensor takes its pattern along, though moving it would change the coupling."
    if design.band:
        text += " The bound and the sidelobes are those of the whole band."
    if design.distances or design.floor:
        text += " It minimises the error in direction, and not the error in metres."
    if any(design.interferers):
        text += " The error of an interferer does not count."
    if design.tolerances:
        text += " The search leaves the tolerances out."
    sizes = [size * design.half_wavelength for size in settings.half_sizes]
    return {"aim": text, "region": {"shape": settings.shape, "sizes": sizes}}


def comparison(found: Improvement | None) -> w.View:
    if found is None:
        return {"comparison": None}
    best, finished = found.after.design, found.finished
    before, after = (_figures(array, found.bound) for array in (found.before, found.after))
    table = {
        "label": "Before and after" if finished else "The best so far",
        "head": ["", "Before", "After"],
        "rows": [[name, before[name], after[name]] for name in before],
        "notes": [WORSE] * _is_worse(found),
        "help": "Rings mark where the sensors were. One Undo takes them back."
        if finished
        else "Rings mark the best array so far.",
    }
    result = {"name": "optimise", "path": "editor.design", "value": best.model_dump()}
    use = w.Widget("UseResult", label="Use this array", **result)
    return {
        "comparison": html.Div(
            [w.Widget("Table", table=table), None if finished else w.row(use)], className="stack"
        ),
        "rings": (found.before.design if finished else best).positions,
    }


def _is_worse(found: Improvement) -> bool:
    before, after = found.before.expected, found.after.expected
    return bool(before and after and after.is_below and after.rmse > 1.2 * before.rmse)


def comparison_csv(found: Improvement) -> str:
    before, after = (_numbers(array, found.bound) for array in (found.before, found.after))
    return csv_text(
        {"quantity": list(before), "before": list(before.values()), "after": list(after.values())}
    )


def _numbers(array: Performance, bound: Kind) -> dict[str, float]:
    total, unit = array.total, array.total.unit
    rows = {
        f"{NAMES[kind]} RMSE, these sources ({unit})": math.sqrt(total.variances[kind])
        for kind in DETERMINISTIC[: 1 + array.design.can_gain]
    }
    if array.averaged_rmse is not None:
        rows[f"{NAMES[bound if array.design.can_gain else Kind.CRB]} RMSE, averaged ({unit})"] = (
            array.averaged_rmse
        )
    if array.expected:
        rows[f"maximum likelihood RMSE, these sources ({unit})"] = array.expected.rmse
    level = 10 * math.log10(array.sidelobe) if array.sidelobe else math.nan
    return rows | {"highest sidelobe over the sectors (dB; empty if none)": level}


def _figures(array: Performance, bound: Kind) -> dict[str, str]:
    total, unit = array.total, array.total.unit
    sign = UNIT_SIGNS[unit]
    rows = {
        f"{NAMES[kind]}, these sources": number(math.sqrt(total.variances[kind]), sign)
        for kind in DETERMINISTIC[: 1 + array.design.can_gain]
    }
    if array.averaged_rmse is not None:
        rows[f"{NAMES[bound if array.design.can_gain else Kind.CRB]}, averaged"] = number(
            array.averaged_rmse, sign
        )
    if array.expected:
        rows["Maximum likelihood, these sources"] = number(array.expected.rmse, sign, 2)
    name = "Highest sidelobe" + ", whole sector" * array.over_sector
    return rows | {name: decibels(array.sidelobe) if array.sidelobe else "none"}
