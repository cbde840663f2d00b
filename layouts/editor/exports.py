"""A design's results as a table."""

import math
from typing import Any

import numpy as np

from layouts.exports import csv_text
from nccrb_core.studies.results.curves import NAMES, percentiles
from nccrb_core.studies.results.readings import DesignReading

LONG_NAMES = {"az": "azimuth", "el": "elevation"}


def results_csv(readings: list[DesignReading]) -> str:
    """A row for each unknown of each source, in the unit of each reading; then the totals."""
    each = sorted(
        (row for found in readings for row in found.rows), key=lambda row: row.source or 0
    )
    rows = [*each, *(found.total for found in readings)]
    columns: dict[str, Any] = {
        "source": ["all" if row.source is None else row.source + 1 for row in rows],
        "parameter": [LONG_NAMES.get(row.name, row.name) for row in rows],
        "unit": [row.unit for row in rows],
        "value": [row.value for row in rows],
    }
    for kind in readings[0].kinds:
        columns[f"{NAMES[kind]} RMSE"] = [math.sqrt(row.variances[kind]) for row in rows]
        if rows[0].draws:
            low, _, high = np.sqrt(percentiles(np.array([row.draws[kind] for row in rows])))
            columns |= {f"{NAMES[kind]} RMSE, 10 %": low, f"{NAMES[kind]} RMSE, 90 %": high}
    if readings[0].shows_gain:
        columns["NC gain (ratio)"] = [row.gain for row in rows]
    return csv_text(columns)
