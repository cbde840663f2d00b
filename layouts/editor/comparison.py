"""The panel that keeps arrays under names, and its table."""

import math
from collections.abc import Sequence

from dash.development.base_component import Component

from layouts import widgets as w
from layouts.editor.results import rmse, row_name, width
from layouts.exports import csv_of_rows, plain
from layouts.numbers import decibels, sentence, short
from layouts.thresholds import level
from nccrb_core.bounds.kinds import DETERMINISTIC
from nccrb_core.state.editor import MOST_COMPARED, Editor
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
    table = w.note(sentence(found)) if isinstance(found, str) else _table(found)
    return {"compared": [table, w.row(*buttons, w.download("Save as CSV", "comparison_csv"))]}


def _table(found: Sequence[ComparedDesign]) -> Component:
    cells = [
        {row_name(q): " / ".join(rmse(q, k) for k in DETERMINISTIC) for q in each.rows}
        | {f"All, in {found[0].total.name}": " / ".join(rmse(each.total, k) for k in DETERMINISTIC)}
        for each in found
    ]
    for each, own in zip(found, cells, strict=True):
        own["Threshold"] = " / ".join(
            "–" if snr is None else level(snr) for snr in each.thresholds.values()
        )
        own["Sensors, aperture"] = f"{each.sensors:,}, {short(each.aperture, 'λ')}"
        own["Highest sidelobe"] = decibels(each.lobes.sidelobe) if each.lobes.sidelobe else "none"
        first = [one for one in each.lobes.widths if one.source == 0]
        own[f"Beamwidth in {' / '.join(one.name for one in first)}"] = " / ".join(map(width, first))
    names = dict.fromkeys(name for own in cells for name in own)
    table = {
        "label": "RMSE: CRB / NC CRB",
        "head": ["Source", *(each.name for each in found)],
        "help": "Below its threshold in SNR, a bound is out of reach. "
        "A dash is a threshold that only a simulation can find. "
        "The beamwidth is that of source 1, at half power.",
        "rows": [[name, *(own.get(name, "–") for own in cells)] for name in names],
    }
    return w.Widget("Table", table=table)


def as_csv(found: Sequence[ComparedDesign]) -> str:
    rows = [
        {"design": each.name, "sensors": each.sensors, "aperture (wavelengths)": each.aperture}
        | {"source": "all" if q.source is None else q.source + 1}
        | {"parameter": plain(q.name), "unit": q.unit}
        | {f"{NAMES[kind]} RMSE": math.sqrt(q.variances[kind]) for kind in DETERMINISTIC}
        | {f"{NAMES[kind]} threshold (dB)": snr for kind, snr in each.thresholds.items()}
        for each in found
        for q in (*each.rows, each.total)
    ]
    return csv_of_rows(rows)
