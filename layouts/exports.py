"""Exported tables."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np

from layouts.charts import Chart, Trace
from layouts.curves import in_words
from nccrb_core.state.parameters import Parameter
from nccrb_core.studies.results.curves import NAMES, Curves, Sweep

Columns = Mapping[str, Iterable[Any]]
# nccrb's own words are ASCII, as spreadsheets disagree about the encoding of anything else.
_UNITS = {"λ/2": "half wavelengths", "°": "deg", "×": "1", "": "1"}
_LETTERS = str.maketrans(
    {"Δ": "delta ", "μ": "mu", "φ": "phi", "ρ": "rho", "δ": "delta", "θ": "theta", "λ": "lambda"}
    | {"γ": "gamma", "°": " deg", "−": "-", "×": "x", "₁": "1", "₂": "2", "…": "...", "⁻": "^-"}
    | {"’": "'", "π": "pi", "‖": "|", "\xa0": " ", "“": '"', "”": '"', "∞": "inf", "±": "+-"}
    | {raised: str(digit) for digit, raised in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")}
)


def csv_text(*blocks: Columns) -> str:
    """Blocks of rows under one header. Floats are in full, so that they read back exactly."""
    output, names = io.StringIO(), list(dict.fromkeys(name for block in blocks for name in block))
    writer = csv.writer(output)
    writer.writerow(map(_cell, names))
    for block in blocks:
        lists = [c.tolist() if isinstance(c, np.ndarray) else c for c in block.values()]
        for cells in zip(*lists, strict=True):
            row = dict(zip(block, cells, strict=True))
            writer.writerow(_cell(row.get(name)) for name in names)
    return output.getvalue()


def csv_of_rows(rows: Sequence[Mapping[str, Any]]) -> str:
    """The first row names the columns."""
    return csv_text({name: [row.get(name) for row in rows] for name in rows[0]})


def finished(text: str, note: str, assumed: str, names: Sequence[str] = ()) -> str:
    """A CSV table with a note in every row, and what is assumed in the first.

    Its words become ASCII, except for the `names` that the user typed.
    """
    (head, *rows), output = csv.reader(io.StringIO(text)), io.StringIO()
    more = {"note": [note] * len(rows), "assumptions": [assumed] + [""] * len(rows)}
    more = {name: cells for name, cells in more.items() if any(cells)}
    rows = [[*row, *(cells[index] for cells in more.values())] for index, row in enumerate(rows)]
    typed = re.compile(f"({'|'.join(map(re.escape, sorted(names, key=len)[::-1])) or '(?!)'})")

    @cache
    def in_ascii(cell: str) -> Any:
        parts = typed.split(cell)
        return _cell("".join(part if i % 2 else plain(part) for i, part in enumerate(parts)))

    csv.writer(output).writerows(
        [cell if cell.isascii() else in_ascii(cell) for cell in row]
        for row in [[*head, *more], *rows]
    )
    return output.getvalue()


def marked(text: str) -> str:
    """With a byte-order mark if it needs one, without which Excel garbles UTF-8."""
    return text if text.isascii() else "\ufeff" + text


def _cell(value: Any) -> Any:
    """A value that does not exist is empty, and text cannot pass for a formula."""
    if isinstance(value, str):
        return "'" + value if value.lstrip().startswith(("=", "+", "-", "@")) else value
    return "" if value is None or value != value else value


def plain(text: str) -> str:
    return re.sub(r"(?<=10)(?=[⁰¹²³⁴⁵⁶⁷⁸⁹])", "^", text).translate(_LETTERS).replace("( ", "(")


def column_name(parameter: Parameter) -> str:
    return _named(parameter.name, parameter.unit)


def _named(name: str, unit: str) -> str:
    return f"{name} ({_UNITS.get(unit, unit)})"


def curves_csv(views: Sequence[Curves], others: Iterable[Trace] = ()) -> str:
    """A block for each sweep, in the unit of each of `views`; then one for each of `others`."""
    first, axis = views[0], column_name(views[0].axis)
    blocks: list[Columns] = []
    for index, sweep in enumerate(first.members + first.pinned):
        name = ["pinned"] * (index >= len(first.members)) + [in_words(sweep.label)]
        columns: dict[str, Any] = {axis: sweep.values}
        for view in views:
            columns |= _sweep_columns((view.members + view.pinned)[index], view.unit)
        held: dict[str, float | str] = {
            _named(each.name, each.unit): each.value
            for each in (*sweep.label, *sweep.settings)
            if isinstance(each.value, int | float) and each.name != first.axis.name
        }
        held["curve"] = ", ".join(filter(None, name)) or "current"
        blocks.append(columns | {key: [value] * len(sweep.values) for key, value in held.items()})
    for trace in others:
        blocks.append(_trace_columns(trace, axis, f"RMSE ({first.unit})"))
    return csv_text(*blocks)


def _sweep_columns(sweep: Sweep, unit: str) -> dict[str, Any]:
    columns = {f"{NAMES[kind]} RMSE ({unit})": rmse for kind, rmse in sweep.rmse.items()}
    if sweep.setup.can_gain:
        columns |= {"NC gain (ratio)": sweep.gain, "NC gain (dB)": 10 * np.log10(sweep.gain)}
    titles = {kind: f"{NAMES[kind]} RMSE ({unit})" for kind in sweep.rmse} | {
        "gain": "NC gain (ratio)"
    }
    for name, (low, high) in sweep.ranges.items():
        if titles.get(name) in columns:
            columns |= {f"{titles[name]}, 10 %": low, f"{titles[name]}, 90 %": high}
    guides = {f"each source alone RMSE ({unit})": sweep.guides.alone}
    guides |= {f"closed form {NAMES[k]} RMSE ({unit})": y for k, y in sweep.guides.series.items()}
    guides["closed form NC gain (ratio)"] = sweep.guides.series_gain
    return columns | {name: values for name, values in guides.items() if values is not None}


def chart_csv(chart: Chart, *others: Chart) -> str:
    """The curves of any `others` follow its own."""
    x, y = chart.x.label or "x", chart.y.label or "y"
    if heat := chart.heat:
        across, up = np.meshgrid(*heat.map.axes, indexing="ij")
        return csv_text({x: across.ravel(), y: up.ravel(), heat.label: heat.map.values.ravel()})
    curves = ((trace, each.y.label or y) for each in (chart, *others) for trace in _lines(each))
    return csv_text(*(_trace_columns(trace, x, label) for trace, label in curves))


def _lines(chart: Chart) -> list[Trace]:
    """Without labels and fills, which hold no values of their own."""
    return [trace for trace in chart.shown if trace.role != "label" and not trace.filled]


def _trace_columns(trace: Trace, x: str, y: str) -> Columns:
    columns: dict[str, Any] = {x: trace.x, y: trace.y, "curve": [trace.name] * len(trace.x)}
    if trace.intervals is None:
        return columns
    return columns | {"bar low": trace.intervals[:, 0], "bar high": trace.intervals[:, 1]}
