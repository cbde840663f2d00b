"""The parts of the editor's side panel that depend on the design."""

from dataclasses import replace

import numpy as np
from dash import html
from dash.development.base_component import Component

from layouts import widgets as w
from layouts.editor import propagation
from layouts.editor.modes import mode_forms
from layouts.numbers import short
from nccrb_core.state import parameters as p
from nccrb_core.state.design import MEDIA, Design
from nccrb_core.state.editor import Editor
from nccrb_core.state.typed import write_numbers
from nccrb_core.studies.results.readings import Symmetries

DESIGN = "editor.design"
KINDS = [(False, "Non-circular, as BPSK"), (True, "Circular, as QPSK or noise")]
CONVENTIONS = {
    "normal": "θ from the normal, azimuth",
    "azel": "Azimuth, elevation",
    "bearing": "Compass bearing, elevation",
    "radar": "Radar: about a boresight",
}


def tables(editor: Editor) -> w.View:
    design, unit = editor.design, editor.design.unit_symbol
    coordinate = replace(p.COORDINATE, unit=unit)
    sensors = [
        w.column(f"{axis} ({unit})", coordinate, path=f"{DESIGN}.positions.#.{index}")
        for index, axis in enumerate("xyz"[: design.dimensions])
    ]
    return {
        "sensor_columns": sensors,
        "length": {"unit": unit, "half_wavelength": design.half_wavelength},
        "no_gain": not design.can_gain,
    }


def source_table(editor: Editor) -> w.View:
    """It follows the SNR slider."""
    design = editor.design
    columns = propagation.columns(design, _direction_columns(editor))
    snrs = (design.source_snrs.round(2) + 0.0).tolist()
    columns.append(w.column("SNR (dB)", p.SOURCE_SNR, values=snrs, action="set_source_snr"))
    if not design.has_unknown_phases:
        columns.append(w.column("Phase (°)", p.ROTATION_PHASE, path=f"{DESIGN}.phases.#"))
    return {"source_columns": columns} | propagation.duration(design)


def _roles(design: Design, source: int) -> list[Component]:
    """What a source is, under its row of the table."""

    def binding(field: str) -> w.View:
        flags, args = getattr(design, field), {"field": field, "source": source}
        return {"action": "mark_source", "args": args, "value": bool(flags and flags[source])}

    name = f"Source {source + 1}"
    kind = w.Widget(
        "Choice", label=f"{name}, kind", options=KINDS, quiet=True, **binding("circular")
    )
    is_last_wanted = bool(design.wanted[source] and design.wanted.sum() == 1)
    names = {"label": "Interferer", "spoken": f"{name} is an interferer"}
    toggle = w.Widget("Toggle", disabled=is_last_wanted, **names, **binding("interferers"))
    return [toggle] if design.band else [kind, toggle]


def _direction_columns(editor: Editor) -> list[w.View]:
    design = editor.design
    if editor.unit == "rad" and design.has_plane_waves:
        field, rows = "mu", np.array(design.mu)
        named = [(f"μ {name}", p.MU) for name in design.mode_names]
    else:
        field, rows = "directions", design.rows
        angles = zip(design.naming.symbols, design.angle_parameters, strict=True)
        named = [(f"{symbol} (°)", parameter) for symbol, parameter in angles]
        for noun, unit in design.measures:
            named.append((f"{noun} ({unit})", replace(p.COORDINATE, title=noun, unit=unit)))
    columns = [
        w.column(title, parameter, values=values, args={"field": field, "column": index})
        for index, ((title, parameter), values) in enumerate(
            zip(named, rows.T.tolist(), strict=True)
        )
    ]
    if field == "directions" and design.convention == "normal":
        columns[:2] = columns[1::-1]
    return columns


def forms(design: Design) -> w.View:
    (around, up), (family, _, boresight) = design.naming.nouns, design.convention.partition("_")
    finds = {
        "both": "Both angles",
        "azimuth": f"Only {around}; {up} is known",
        "elevation": f"Only {up}; {around} is known",
    }
    return propagation.forms(design) | {
        "dimensions": w.menu({1: "a line (x)", 2: "a plane (x, y)", 3: "space"}, design.dimensions),
        "convention": w.menu(CONVENTIONS, family),
        "boresight": w.menu({f"radar_{axis}": f"+{axis}" for axis in "xyz"}, f"radar_{boresight}"),
        "convention_words": design.naming.words,
        "find": w.menu(finds, design.question),
        "medium": _medium(design),
        "modes": mode_forms(design),
        "correlation": _correlation(design),
        "source_roles": [
            _roles(design, each) for each in range(design.source_count) if design.source_count > 1
        ],
    }


def _medium(design: Design) -> list[Component]:
    """Only where it matters: for real lengths, and for samples in frequency or time."""
    in_hertz = design.band or any(mode.measure for mode in design.modes)
    if design.unit == "half_wavelength" and not in_hertz:
        return []
    media = {name: title for name, (title, _) in MEDIA.items()}
    options = list((media if design.medium else media | {"": "Another medium"}).items())
    value = design.medium or ""
    return [
        w.Widget("Choice", label="Medium", options=options, value=value, action="set_medium"),
        w.field(f"{DESIGN}.frequency", p.FREQUENCY),
        w.field(f"{DESIGN}.speed", p.SPEED, digits=9),
        w.note(f"Half a wavelength is {short(design.half_wavelength_in('mm'), 'mm', 5)}."),
    ]


def _correlation(design: Design) -> Component | None:
    if not design.can_correlate:
        return None
    common = design.correlation if isinstance(design.correlation, float) else None
    matrix = w.Widget(
        "TextArea",
        label="The full correlation matrix",
        text=write_numbers(design.correlation_matrix, "\n"),
        action="set_correlations",
        rows=min(design.source_count, 6),
    )
    return html.Div(
        [
            w.field(
                f"{DESIGN}.correlation",
                replace(p.CORRELATION, title="Common correlation"),
                value=common,
            ),
            w.note("It applies only between sources of the same kind.")
            if design.is_mixture
            else None,
            w.fold("A correlation for each pair", matrix),
        ],
        className="stack",
    )


def badges(found: Symmetries) -> w.View:
    traits = {name.replace("_", "-"): holds for name, holds in vars(found).items()}
    return {
        "badges": [
            html.Span(
                name if holds else f"not {name}", className="badge" if holds else "badge lacking"
            )
            for name, holds in traits.items()
        ]
    }
