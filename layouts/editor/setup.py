"""The parts of the editor's side panel that depend on the design."""

from dataclasses import replace

import numpy as np
from dash import html
from dash.development.base_component import Component

from layouts import widgets as w
from layouts.numbers import short
from nccrb_core.state import parameters as p
from nccrb_core.state.arrays import GENERATORS, Setting
from nccrb_core.state.design import MODE_KINDS, Design
from nccrb_core.state.editor import Editor
from nccrb_core.state.typed import write_numbers
from nccrb_core.studies.results.readings import Symmetries

DESIGN = "editor.design"


def tables(editor: Editor) -> w.View:
    design, unit = editor.design, editor.design.unit_symbol
    coordinate = replace(p.COORDINATE, unit=unit)
    sensors = [
        _column(f"{axis} ({unit})", coordinate, path=f"{DESIGN}.positions.#.{index}")
        for index, axis in enumerate("xyz"[: design.dimensions])
    ]
    sources = [
        _column(f"μ {name}", p.MU, path=f"{DESIGN}.mu.#.{index}")
        for index, name in enumerate(design.mode_names)
    ]
    if editor.unit == "deg":
        angles = design.angles
        for which, angle in enumerate((p.THETA, p.AZIMUTH)[: design.angular]):
            values = angles[:, which].round(9).tolist()
            sources[which] = _column(f"{angle.symbol} (°)", angle, values=values, which=which)
    sources.append(_column("Power (dB)", p.POWER, path=f"{DESIGN}.powers.#"))
    sources.append(_column("Phase φ (°)", p.ROTATION, path=f"{DESIGN}.phases.#"))
    return {
        "sensor_columns": sensors,
        "source_columns": sources,
        "length": {"unit": unit, "half_wavelength": design.half_wavelength},
        "wavelength": f"λ/2 = {short(design.half_wavelength_in('mm'), 'mm', 5)}",
    }


def _column(title: str, parameter: p.Parameter, **binding: object) -> w.View:
    return {"title": title, "parameter": w.limits(parameter), **binding}


def forms(design: Design) -> w.View:
    names = {1: "a line (x only)", 2: "a plane"} | ({3: "space"} if design.dimensions == 3 else {})
    return {
        "dimensions": w.Widget(
            "Choice",
            label="Sensors in",
            options=list(names.items()),
            value=design.dimensions,
            action="set_dimensions",
        ),
        "modes": [_mode(design, index) for index in range(len(design.modes))],
        "correlation": _correlation(design),
    }


def _mode(design: Design, index: int) -> Component:
    grid = np.array(design.modes[index].grid)
    steps = np.diff(grid)
    uniform = len(grid) > 1 and steps[0] > 0 and np.allclose(steps, steps[0], atol=0)
    spacing = float(steps[0]) if uniform else 1.0
    listed = "" if uniform and len(grid) > 64 else write_numbers(grid)
    name = design.mode_names[design.dimensions + index]
    count = {
        "action": "set_uniform_grid",
        "args": {"index": index, "samples": len(grid), "spacing": spacing},
    }
    return html.Div(
        [
            w.row(
                w.choice(
                    f"{DESIGN}.modes.{index}.kind",
                    f"Kind of mode {name}",
                    {k: k for k in MODE_KINDS},
                    quiet=True,
                ),
                w.action("Remove", "remove_mode", index=index),
            ),
            w.row(
                w.field(None, p.SAMPLES, value=len(grid), argument="samples", **count),
                w.field(
                    None,
                    p.SAMPLE_SPACING,
                    value=spacing if uniform else None,
                    argument="spacing",
                    **count,
                ),
            ),
            w.Widget(
                "TextArea",
                label="Or list the grid",
                text=listed,
                action="set_grid",
                args={"index": index},
                rows=1,
            ),
        ],
        className="group",
    )


def _correlation(design: Design) -> Component | None:
    if len(design.mu) == 1:
        return None
    common = design.correlation if isinstance(design.correlation, float) else None
    return html.Div(
        [
            w.field(
                f"{DESIGN}.correlation",
                replace(p.CORRELATION, title="Common correlation"),
                value=common,
            ),
            w.Widget(
                "TextArea",
                label="Or the full correlation matrix",
                text=write_numbers(design.correlation_matrix, "\n"),
                action="set_correlations",
                rows=min(len(design.mu), 6),
            ),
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


def generator_form() -> Component:
    def described(setting: Setting) -> w.View:
        return {
            "name": setting.parameter.name,
            "title": setting.parameter.title,
            "rows": np.atleast_2d(setting.default).tolist(),
            "length": setting.is_length,
        }

    generators = {
        name: {"title": each.title, "settings": list(map(described, each.settings))}
        for name, each in GENERATORS.items()
    }
    return w.Widget("GeneratorForm", generators=generators)
