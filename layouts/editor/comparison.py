"""The panel that keeps arrays under names, and its table."""

import math
from collections.abc import Sequence

from dash.development.base_component import Component

from layouts import predictions
from layouts import widgets as w
from layouts.editor.results import rmse, row_name, width
from layouts.exports import csv_of_rows
from layouts.numbers import decibels, sentence, short
from nccrb_core.state.editor import MOST_COMPARED, Editor
from nccrb_core.state.plots import AngleUnit
from nccrb_core.studies.results.curves import NAMES
from nccrb_core.studies.results.readings import ComparedDesign


def panel() -> Component:
    keep = w.Widget("NameForm", label="Keep this array as", button="Keep", action="keep_array")
    return w.panel("Comparison", keep, w.part("comparison", w.slot("compared"), "stack compared"))


def view(editor: Editor, found: Sequence[ComparedDesign] | str) -> w.View:
    """`found` may be the reason that there is no table."""
    if not editor.compared:
        text = (
            f"Keep up to {MOST_COMPARED} arrays. All are judged with the sources that you have now."
        )
        return {"compared": [w.note(text)]}
    buttons = [
        w.row(
            w.action(f"Edit {array.name}", "edit_array", "Bring it to the canvas", index=index),
            w.action("×", "drop_array", f"Remove {array.name}", index=index),
            style="joined",
        )
        for index, array in enumerate(editor.compared)
    ]
    if isinstance(found, str):
        shown = w.note(sentence(found))
    else:
        shown = w.Widget("Table", table=table(found, editor.shown_unit))
    return {"compared": [shown, w.row(*buttons, w.download("Save as CSV", "comparison_csv"))]}


def table(found: Sequence[ComparedDesign], unit: AngleUnit) -> w.View:
    kinds = list(found[0].expected)
    noun = next(each.total.name for each in found if not math.isnan(each.total.variances[kinds[0]]))
    cells = [
        {row_name(q): " / ".join(rmse(q, k) for k in kinds) for q in each.rows}
        | {f"All, in {noun}": " / ".join(rmse(each.total, k) for k in kinds)}
        for each in found
    ]
    for each, own in zip(found, cells, strict=True):
        expected = each.expected.values()
        own["Maximum likelihood"] = " / ".join(predictions.rmse(one, unit) for one in expected)
        own["Threshold"] = " / ".join(predictions.level(one.threshold) for one in expected)
        own["Sensors, aperture"] = f"{each.sensors:,}, {short(each.aperture, 'λ')}"
        own["Highest sidelobe"] = decibels(each.lobes.sidelobe) if each.lobes.sidelobe else "none"
        first = [one for one in each.lobes.widths if one.source == 0]
        own[f"Beamwidth in {' / '.join(one.name for one in first)}"] = " / ".join(map(width, first))
    names = dict.fromkeys(name for own in cells for name in own)
    return {
        "label": f"RMSE: {' / '.join(NAMES[kind] for kind in kinds)}",
        "head": ["Source", *(each.name for each in found)],
        "help": "The row “Maximum likelihood” gives the error to expect, outliers included. It "
        "and the threshold are for the same angles as the row “All”, so they can differ from the "
        "tiles. At an SNR below the threshold, the bound cannot be reached. A dash is a value "
        "that cannot be predicted. The beamwidth is that of source 1, at half power.",
        "rows": [[name, *(own.get(name, "–") for own in cells)] for name in names],
    }


def as_csv(found: Sequence[ComparedDesign]) -> str:
    rows = [
        {"design": each.name, "sensors": each.sensors, "aperture (wavelengths)": each.aperture}
        | {"source": "all" if q.source is None else q.source + 1}
        | {"parameter": q.name, "unit": q.unit}
        | {f"{NAMES[kind]} RMSE": math.sqrt(q.variances[kind]) for kind in each.expected}
        | {f"{NAMES[kind]} threshold (dB)": one.threshold for kind, one in each.expected.items()}
        | {
            f"{predictions.ERRORS[kind]} RMSE": one.rmse if q.source is None else None
            for kind, one in each.expected.items()
        }
        for each in found
        for q in (*each.rows, each.total)
    ]
    return csv_of_rows(rows)
