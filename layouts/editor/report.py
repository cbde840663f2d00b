"""The editor's design as one HTML file that needs no server, and prints on one or two pages."""

from collections.abc import Iterable, Sequence
from datetime import date
from html import escape
from typing import Any, NamedTuple

from layouts import captions
from layouts.assumptions import Assumption
from layouts.numbers import sentence, short
from layouts.widgets import View
from nccrb_core._version import __version__
from nccrb_core.state.design import Design
from nccrb_core.state.editor import Editor

# These keep the largest design within two pages, as the link holds everything. The first two are
# for a report with no further table, with one, and with two.
MOST_SENSORS, MOST_ROWS = (48, 36, 16), (20, 12, 6)
SENSOR_COLUMNS, LONGEST_NOTES, LONGEST_LINK = 4, 330, 1500
STYLE = """
@page { margin: 12mm 14mm; }
* { box-sizing: border-box; }
body { max-width: 182mm; margin: 8mm auto; color: #111; background: #fff; overflow-wrap: anywhere;
  font: 8pt/1.25 Arial, Helvetica, "Liberation Sans", sans-serif; }
@media print { body { margin: 0 auto; } }
@media screen and (min-width: 1100px) { body { zoom: 1.4; } }
h1 { margin: 0; font-size: 15pt; }
h2 { margin: 3mm 0 1mm; border-bottom: 0.3pt solid #888; font-size: 10pt; break-after: avoid; }
p, ul, figure { margin: 0.6mm 0; }
h2 + p { break-after: avoid; }
ul { padding-left: 4mm; }
small, figcaption span { color: #444; font-size: 7pt; }
.row { display: flex; align-items: start; gap: 0 5mm; }
.row > * { flex: 1; min-width: 0; }
.tile { margin-top: 2mm; padding: 1.5mm 2mm; border: 0.3pt solid #888; }
.tile b { display: block; font-size: 12pt; }
.caution { color: #7a3b00; font-weight: bold; }
.plots { display: grid; grid-template-columns: 1fr 1fr; gap: 0 5mm; }
img { display: block; width: 100%; max-height: 54mm; object-fit: contain; }
figure, tr, li, .row { break-inside: avoid; }
table { width: 100%; border-collapse: collapse; font-size: 7.5pt; }
caption { break-after: avoid; font-weight: bold; text-align: left; }
th, td { padding: 0.1mm 0.8mm; border-bottom: 0.2pt solid #ccc;
  font-weight: normal; text-align: right; }
th:first-child, .worded :is(th, td) { text-align: left; }
thead th { color: #444; }
.sensors th { max-width: 14mm; overflow: hidden; white-space: nowrap; text-overflow: ellipsis; }
.sensors td { white-space: nowrap; }
.link { font-size: 5.5pt; word-break: break-all; }
"""


class Figure(NamedTuple):
    title: str
    source: str  # a data URL
    notes: Sequence[str]


class Content(NamedTuple):
    editor: Editor
    view: View  # the page's read-outs
    assumed: Sequence[Assumption]
    figures: Sequence[Figure]
    tables: Sequence[View]  # each as the page's `Table` takes it, with a title
    remarks: Sequence[str]
    link: str
    day: date


def page(content: Content) -> str:
    design, unit, view = content.editor.design, content.editor.shown_unit, content.view
    cautions = [each.text for each in content.assumed if each.violated]
    cautions += map(sentence, content.remarks)
    rest = [each.text for each in content.assumed if not each.violated]
    array = [captions.of_array(design), *captions.of_modes(design)]
    sensors, rows = (limits[len(content.tables)] for limits in (MOST_SENSORS, MOST_ROWS))
    results = view["table"] | {"help": f"{view['table']['help']} {view['beamwidth']}"}
    sections = {
        "Cautions": _list(cautions, "caution"),
        "Plots": f'<div class="plots">{"".join(map(_figure, content.figures))}</div>',
        "Array": _paragraph(" ".join(array)) + _sensors(design, sensors),
        "Sources and results": _paragraph(f"{_signals(design)} {captions.question(design, unit)}")
        + _row(_table(_sources(content.editor), rows), _table(results, rows)),
        **{
            table["title"]: _paragraph(table.get("lead", "")) + _table(table, rows)
            for table in content.tables
        },
        "Assumptions": _paragraph(" ".join(rest)),
    }
    body = "\n".join(
        f"<h2>{escape(title)}</h2>\n{text}" for title, text in sections.items() if text
    )
    link = escape(content.link)
    written = f'<p class="link">{link}</p>' * (len(content.link) <= LONGEST_LINK)
    return f"""<!DOCTYPE html>
<html lang="en">
<head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>nccrb: report of an array design</title><style>{STYLE}</style></head>
<body><main>
<h1>How accurate can this array be?</h1>
<p>The Cramér-Rao bound (CRB) is the least root-mean-square error (RMSE) of an unbiased estimate.
The NC CRB is that for non-circular signals, such as BPSK.</p>
{_tiles(design, view)}
{body}
<h2>Origin</h2>
<p>Made with nccrb {escape(__version__)} on {content.day.isoformat()}, after
Steinwandt, Roemer, Haardt and Del Galdo,
“Deterministic Cramér-Rao Bound for Strictly Non-Circular Sources and Analytical Analysis of the
Achievable Gains”. <a href="{link}">This link opens the whole design</a> where that nccrb server
runs. On any other, keep the part from the # on.</p>
{written}
</main></body>
</html>
"""


def _tiles(design: Design, view: View) -> str:
    titles = {"crb": "CRB", "nc_crb": "NC CRB", "gain": "NC gain"}
    if not design.can_gain:
        titles = {"crb": "CRB", "predicted": "Maximum likelihood", "beam": "Beamwidth"}
    tiles = []
    for name, title in titles.items():
        value = view[f"{name}.value"]
        first, *more = [
            each
            for each in (value if isinstance(value, list) else [value])
            if isinstance(each, str)
        ] or ["–"]
        details = ". ".join(
            filter(None, [*more, view[f"{name}.detail"], view.get(f"{name}.caution")])
        )
        tiles.append(
            f'<p class="tile">{title}<b>{escape(first)}</b><small>{escape(details)}</small></p>'
        )
    return _row(*tiles)


def _sensors(design: Design, most: int) -> str:
    count = len(design.positions)
    names = design.names or [""] * count
    rows = [
        [name or str(index), *(short(value, digits=5) for value in point)]
        for index, (name, point) in enumerate(zip(names[:most], design.positions, strict=False), 1)
    ]
    head = ["No.", *(f"{axis} ({design.unit_symbol})" for axis in "xyz"[: design.dimensions])]
    columns = SENSOR_COLUMNS - (design.dimensions == 3)
    height = -(-len(rows) // columns)
    tables = [
        _table(
            {"head": head, "rows": rows[i * height : (i + 1) * height], "style": "sensors"}, most
        )
        for i in range(columns)
    ]
    return _row(*tables) + _more(count - most, "sensors")


def _signals(design: Design) -> str:
    text = f"SNR = {short(design.snr, 'dB', 4)}, N = {design.snapshots:,} snapshots"
    if design.source_count == 1:
        return f"{text}."
    return f"Mean {text}, {captions.correlations(design)}."


def _sources(editor: Editor) -> View:
    design = editor.design
    head, places = captions.source_columns(design, editor.shown_unit)
    rows = []
    for index, place in enumerate(places):
        phase = "unknown" if design.has_unknown_phases else short(design.phases[index], digits=4)
        kind = "circular" if design.kinds and design.kinds[index] else "NC"
        kind += ", interferer" * (not design.wanted[index])
        rows.append(
            [str(index + 1), *place, short(design.source_snrs[index], digits=4), phase, kind]
        )
    head = ["No.", *head, "SNR (dB)", "phase (°)", "kind"]
    return {"label": "Sources", "head": head, "rows": rows}


def _table(table: View, most: int) -> str:
    """A table of many sources keeps its first rows, and its last ones from the total on."""
    rows: list[Sequence[str]] = table["rows"]
    total = next((i for i, row in enumerate(rows) if row[0].startswith("All")), len(rows))
    is_by_source = table["head"][0] in ("No.", "Source")
    kept = [*rows[: min(total, most)], *rows[total:]] if is_by_source else rows
    head = "".join(f'<th scope="col">{escape(title)}</th>' for title in table["head"])
    body = "\n".join(
        f'<tr><th scope="row">{escape(name)}</th>{"".join(map(_cell, cells))}</tr>'
        for name, *cells in kept
    )
    caption = f"<caption>{escape(table['label'])}</caption>" if "label" in table else ""
    inside = f"{caption}<thead><tr>{head}</tr></thead><tbody>{body}</tbody>"
    whole = f'<table class="{table.get("style", "")}">{inside}</table>'
    notes = _small([*table.get("notes", ()), table.get("help", "")])
    return f"<div>{whole * bool(rows)}{_more(len(rows) - len(kept), 'rows')}{notes}</div>"


def _cell(text: Any) -> str:
    """The page puts the change against a pin on a second line."""
    value, _, change = str(text).partition("\n")
    return f"<td>{escape(value + f' ({change})' * bool(change))}</td>"


def _figure(figure: Figure) -> str:
    title = escape(figure.title)
    return (
        f'<figure><figcaption><b>{title}</b></figcaption><img src="{figure.source}" alt="{title}">'
        f"{_small(figure.notes)}</figure>"
    )


def _more(count: int, noun: str) -> str:
    return _small([f"The link has {count:,} more {noun}."] * (count > 0))


def _small(texts: Iterable[str]) -> str:
    text = " ".join(filter(None, texts)).strip()
    text = text if len(text) <= LONGEST_NOTES else text[:LONGEST_NOTES].rpartition(" ")[0] + " …"
    return f"<p><small>{escape(text)}</small></p>" if text else ""


def _paragraph(text: str) -> str:
    return f"<p>{escape(text)}</p>" if text else ""


def _list(texts: Sequence[str], style: str) -> str:
    items = "".join(f"<li>{escape(text)}</li>" for text in texts)
    return f'<ul class="{style}">{items}</ul>' if texts else ""


def _row(*parts: str) -> str:
    return f'<div class="row">{"".join(parts)}</div>'
