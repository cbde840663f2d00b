"""What the open dialog shows of a file before anything is replaced."""

import numpy as np

from layouts.numbers import short
from layouts.widgets import View
from nccrb_core.state.document import Document
from nccrb_core.state.importing import FILE_UNITS, Reading

ROWS_SHOWN = 5


def of_scenario(document: Document) -> View:
    design = document.editor.design
    summary = (
        f"An nccrb scenario with {len(design.positions):,} sensors and {len(design.mu)} sources."
    )
    return {"summary": f"{summary} It replaces the settings of every page.", "ready": True}


def of_positions(reading: Reading) -> View:
    view: View = {"questions": list(map(vars, reading.questions)), "ready": bool(reading.design)}
    if found := reading.found:
        unit = f"in {FILE_UNITS.get(found.unit, found.unit)}" if found.unit else "with no unit"
        view["summary"] = (
            f"{len(found.coordinates):,} sensors from {', '.join(found.columns)}, {unit}."
        )
        rows = enumerate(found.coordinates[:ROWS_SHOWN], 1)
        view["table"] = {
            "label": "The first sensors",
            "head": ["Sensor", *found.columns],
            "rows": [[str(i), *(short(value, digits=9) for value in row)] for i, row in rows],
        }
    if design := reading.design:
        across = short(np.ptp(design.sensors(), axis=0).max() / 2)
        shape = ("a line", "a plane", "space")[design.dimensions - 1]
        view["outcome"] = f"They lie in {shape}, {across} wavelengths across"
        carrier = f" at {short(design.frequency, 'Hz', 6)} (set the carrier in the Array tab)"
        view["outcome"] += "." if design.unit == "half_wavelength" else f"{carrier}."
    return view
