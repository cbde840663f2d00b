"""The tolerances' panel: their fields, and what they cost in plain words."""

import math

from dash import html
from dash.development.base_component import Component

from layouts import widgets as w
from layouts.numbers import UNIT_SIGNS, number, short
from nccrb_core.bounds.kinds import DETERMINISTIC, Kind
from nccrb_core.state import parameters as p
from nccrb_core.state.hardware import ToleranceSettings
from nccrb_core.studies.results.readings import Tolerancing

FIELDS = (p.POSITION_ERROR, p.GAIN_ERROR, p.PHASE_ERROR)
OFF = (
    "Real sensors are a little off in position, gain and phase. Type the standard deviation "
    "of each error, and see how much accuracy it costs."
)


def panel(page: str) -> Component:
    path = "editor.design.tolerances" if page == "editor" else "explorer.pair.tolerances"
    fields = [
        w.field(f"{path}.{each.name}", each, own_length=page == "editor" and each is FIELDS[0])
        for each in FIELDS
    ]
    results = w.part("tolerances", w.slot("tolerances"), "stack")
    return w.panel("Tolerances", w.row(*fields, style="compact"), results)


def view(found: Tolerancing | None) -> w.View:
    if not found:
        return {"tolerances": [w.note(OFF)]}

    def row(name: str, variances: dict[Kind, float]) -> list[str]:
        return [
            name,
            *(number(math.sqrt(variances[k]), UNIT_SIGNS[found.unit]) for k in found.kinds),
        ]

    floors = {kind: found.floor(kind) for kind in DETERMINISTIC}
    table = {
        "label": "Total RMSE",
        "head": ["", "Any signal", "Non-circular"] if len(found.kinds) > 1 else ["", "RMSE"],
        "rows": [
            row("A perfect array", found.perfect),
            row("The best that can be done", found.best),
            row("Uncalibrated", {kind: found.perfect[kind] + floors[kind] for kind in floors}),
            row("Uncalibrated, at any SNR", floors),
        ],
        "help": "The best method estimates the sensors’ errors along with the directions, and "
        "its RMSE is the one at the top of the page. An uncalibrated method takes the array "
        "to be perfect, as most methods do.",
    }
    return {"tolerances": [html.P(_costliest(found)), w.Widget("Table", table=table)]}


def _costliest(found: Tolerancing) -> str:
    floor = found.floor(Kind.NC_CRB)
    if not 0 < floor < math.inf:
        return "These tolerances cost nothing here." if floor == 0 else ""
    titles = {each.name: each.title for each in FIELDS}
    shares = {titles[name]: costs[Kind.NC_CRB] / floor for name, costs in found.costs.items()}
    first, *others = sorted(shares, key=lambda title: -shares[title])
    rest = "".join(f", {title.lower()} {100 * shares[title]:.0f}\xa0%" for title in others)
    share = f"{100 * shares[first]:.0f}\xa0% of the variance that the errors add"
    text = f"{first} costs most: {share}{rest}."
    plain = max(found.costs, key=lambda name: found.costs[name][Kind.CRB])
    differs = titles[plain] != first and math.isfinite(found.floor(Kind.CRB))
    return (
        text
        + f" For a method that does not use non-circularity, {titles[plain].lower()} costs most."
        * differs
    )


def sizes_in_words(tolerances: ToleranceSettings, length_unit: str) -> str:
    units = {each.name: each.unit for each in FIELDS} | {"position": length_unit}
    return ", ".join(
        f"{short(size, units[name])} in {name.partition('_')[0]}"
        for name, size in tolerances
        if size
    )
