"""A design's results as a table."""

import math
from typing import Any

from layouts.exports import csv_text, plain
from nccrb_core.bounds.kinds import DETERMINISTIC
from nccrb_core.studies.results.curves import NAMES
from nccrb_core.studies.results.readings import DesignReading

LONG_NAMES = {"az": "azimuth", "el": "elevation"}


def results_csv(readings: list[DesignReading]) -> str:
    """A row for each unknown of each source, in the unit of each reading; then the totals."""
    each = sorted(
        (row for found in readings for row in found.rows), key=lambda row: row.source or 0
    )
    rows = [*each, *(found.total for found in readings)]
    columns: dict[str, list[Any]] = {
        "source": ["all" if row.source is None else row.source + 1 for row in rows],
        "parameter": [plain(LONG_NAMES.get(row.name, row.name)) for row in rows],
        "unit": [row.unit for row in rows],
        "value": [row.value for row in rows],
    }
    for kind in DETERMINISTIC:
        columns[f"{NAMES[kind]} RMSE"] = [math.sqrt(row.variances[kind]) for row in rows]
    return csv_text(columns | {"NC gain (ratio)": [row.gain for row in rows]})
