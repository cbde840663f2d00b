"""The text of exported files. Only numbers and nccrb's own words go into them."""

import csv
import io
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from layouts.figures import NAMES
from nccrb_core.checks import Array
from nccrb_core.state.parameters import Parameter
from nccrb_core.studies.curves import Curves


def csv_text(columns: Mapping[str, Iterable[Any]]) -> str:
    """Floats in full, so that they read back exactly; a value that does not exist is empty."""
    output = io.StringIO()
    writer = csv.writer(output)
    writer.writerow(columns)
    lists = [c.tolist() if isinstance(c, np.ndarray) else c for c in columns.values()]
    for row in zip(*lists, strict=True):
        writer.writerow("" if cell != cell else cell for cell in row)
    return output.getvalue()


def column_name(parameter: Parameter) -> str:
    """In ASCII, which every spreadsheet opens alike."""
    unit = {"λ/2": "half wavelengths", "°": "deg", "×": "1", "": "1"}.get(
        parameter.unit, parameter.unit
    )
    return f"{parameter.name} ({unit})"


def curve_columns(swept: Curves) -> dict[str, Array]:
    rmse = {f"{NAMES[kind]} RMSE ({swept.unit})": swept.rmse(kind) for kind in swept.kinds}
    return rmse | {"NC gain (ratio)": swept.gain, "NC gain (dB)": 10 * np.log10(swept.gain)}


def python_snippet(setup: str) -> str:
    """A program around `setup`, which must define `scenario`."""
    return f"""\
import numpy as np

from nccrb_core import Scenario, crb, nc_crb, nc_gain

{setup}

print("CRB RMSE (rad):", float(crb(scenario).rmse))
print("NC CRB RMSE (rad):", float(nc_crb(scenario).rmse))
print("NC gain:", float(nc_gain(scenario)))
"""


def literal(array: Array) -> str:
    """An array as a Python list, one row a line."""
    if array.ndim < 2:
        return repr(array.tolist())
    return "[\n" + "".join(f"        {row!r},\n" for row in array.tolist()) + "    ]"
