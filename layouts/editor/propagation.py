"""The forms for where the sources are, and for a band."""

from dataclasses import replace

from dash.development.base_component import Component

from layouts import widgets as w
from layouts.captions import MOUNTS
from layouts.numbers import short
from nccrb_core.checks import Array
from nccrb_core.state import parameters as p
from nccrb_core.state.design import Design

DESIGN = "editor.design"
PLACINGS = {"far": "Far away", "near": "Near, at a distance", "floor": "On a floor"}
SPECTRA = {"flat": "Flat", "falling": "Falling, as speech"}
UPRIGHT = "The floor lies towards −z. A panel must be turned upright, under “Sensors one by one”."


def forms(design: Design) -> w.View:
    return {"placing": _placing(design), "band": _band(design)}


def _placing(design: Design) -> list[Component]:
    binding = {"value": design.placing, "action": "place_sources"}
    parts: list[Component] = [
        w.Widget("Choice", label="Sources are", options=list(PLACINGS.items()), **binding)
    ]
    if design.distances:
        parts.append(w.toggle(f"{DESIGN}.find_distance", "Find the distance too"))
    if floor := design.floor:
        height = replace(p.FLOOR_HEIGHT, unit=design.unit_symbol)
        mounts = {"options": list(MOUNTS.items()), "value": floor.mount, "args": {"name": "mount"}}
        parts += [
            w.Widget("Choice", label="The array is", action="set_floor", **mounts),
            w.field(None, height, value=floor.height, action="set_floor", args={"name": "height"}),
            *[w.note(UPRIGHT)] * (floor.mount == "upright"),
        ]
    return parts


def _band(design: Design) -> list[Component]:
    signals = [(False, "One frequency"), (True, "A band of frequencies")]
    binding = {"value": bool(design.band), "action": "set_band"}
    parts: list[Component] = [w.Widget("Choice", label="Signals have", options=signals, **binding)]
    if not (band := design.band):
        return parts

    def field(parameter: p.Parameter) -> Component:
        value, args = getattr(band, parameter.name), {"name": parameter.name}
        return w.field(None, parameter, value=value, action="set_band_setting", args=args)

    return [
        *parts,
        field(p.LOWEST_FREQUENCY),
        field(p.HIGHEST_FREQUENCY),
        w.choice(f"{DESIGN}.band.spectrum", "Spectrum", SPECTRA),
        *[w.field(f"{DESIGN}.band.corner", p.CORNER)] * (band.spectrum == "falling"),
        field(p.BINS),
        w.slot("duration"),
    ]


def duration(design: Design) -> w.View:
    """It follows the slider for the snapshots."""
    if not (band := design.band):
        return {"duration": None}
    binding = {"action": "set_band_setting", "args": {"name": "duration"}}
    named = replace(p.DURATION, title="Duration of the recording")
    field = w.field(None, named, value=band.duration_of(design.snapshots), **binding)
    text = (
        f"Bins {short(band.spacing, 'Hz')} apart have N = {design.snapshots:,} "
        f"snapshot{'s' * (design.snapshots > 1)} each in that time. The SNR is their mean."
    )
    if design.snapshots == band.allowed_snapshots != band.snapshots:
        fault = "less than one" if band.snapshots < design.snapshots else "too many"
        text += f" The earlier {short(band.duration, 's')} would give {fault}, so it has changed."
    return {"duration": [field, w.note(text)]}


def columns(design: Design, angles: list[w.View]) -> list[w.View]:
    """Of the table of sources. On a floor, a place takes the place of the two angles."""
    unit = design.unit_symbol
    if design.distances:
        distance = replace(p.DISTANCE, unit=unit)
        own = w.column(f"Distance ({unit})", distance, path=f"{DESIGN}.distances.#")
        return [*angles[:2], own, *angles[2:]]
    if not (floor := design.floor):
        return angles
    places = design.floor_places
    coordinate = replace(p.COORDINATE, unit=unit)
    return [
        w.column(f"{'xyz'[axis]} ({unit})", coordinate, values=values, action="set_place")
        | {"args": {"axis": index}}
        for index, (axis, values) in enumerate(zip(floor.axes, _tidy(places.T), strict=True))
    ] + angles[2:]


def _tidy(lengths: Array) -> list[list[float]]:
    """Without the rounding that the way over two angles leaves."""
    return [[float(f"{round(value, 7) + 0.0:.8g}") for value in row] for row in lengths.tolist()]
