"""A design's sensors as files that read back to the very same array, unit and names."""

import json
from collections.abc import Iterable

from layouts.exports import csv_text
from nccrb_core.state.design import UNIT_NAMES, Design
from nccrb_core.state.importing import EXPORT_TITLE


def as_csv(design: Design) -> str:
    count = len(design.positions)
    # The reader takes off one apostrophe, which marks text in a spreadsheet.
    names = ["'" * name.startswith("'") + name for name in design.names or [""] * count]
    axes = zip("xyz", design.points.T, strict=False)
    columns = {f"{axis} ({UNIT_NAMES[design.unit]})": values for axis, values in axes}
    return csv_text({"sensor": range(1, count + 1), "name": names, **columns})


def as_matlab(design: Design) -> str:
    rows = (" ".join(map(repr, point)) + ";" for point in design.points.tolist())
    # A MATLAB text has no way to hold a line break.
    names = ("'" + " ".join(name.splitlines()).replace("'", "''") + "';" for name in design.names)
    lines = [f"% {_title(design)}", "positions = [", *_indented(rows), "];"]
    lines.append(f"unit = '{UNIT_NAMES[design.unit]}';")
    lines += ["names = {", *_indented(names), "};"] if design.names else []
    return "\n".join(lines) + "\n"


def as_python(design: Design) -> str:
    rows = (f"{point!r}," for point in design.points.tolist())
    names = (json.dumps(name, ensure_ascii=False) + "," for name in design.names)
    lines = [f"# {_title(design)}", "positions = [", *_indented(rows), "]"]
    lines.append(f'unit = "{UNIT_NAMES[design.unit]}"')
    lines += ["names = [", *_indented(names), "]"] if design.names else []
    return "\n".join(lines) + "\n"


def _title(design: Design) -> str:
    """It tells the importer that rows are sensors, which a 2×3 or 3×3 matrix leaves open."""
    return f"{EXPORT_TITLE}, one sensor a row: {', '.join('xyz'[: design.dimensions])}"


def _indented(lines: Iterable[str]) -> list[str]:
    return [f"    {line}" for line in lines]
