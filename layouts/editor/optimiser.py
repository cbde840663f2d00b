"""The optimiser's settings, and its comparison of before and after."""

import math

from dash import html

from layouts import figures as f
from layouts import widgets as w
from layouts.numbers import decibels, number, short
from nccrb_core.bounds.general import Budget
from nccrb_core.bounds.kinds import DETERMINISTIC
from nccrb_core.state import parameters as p
from nccrb_core.state.design import Design
from nccrb_core.state.editor import Editor
from nccrb_core.studies.accuracy import Study
from nccrb_core.studies.optimising import Optimisation

PATH = "editor.optimiser"


def tab() -> w.Tab:
    def length(parameter: p.Parameter) -> w.Widget:
        return w.field(f"{PATH}.{parameter.name}", parameter, length=True)

    settings = w.panel(
        "Optimiser settings",
        w.row(
            w.choice(
                f"{PATH}.bound", "Minimise the", {str(k): f.NAMES[k] for k in DETERMINISTIC[::-1]}
            ),
            w.choice(f"{PATH}.shape", "Inside a", {"disc": "disc", "rectangle": "rectangle"}),
        ),
        w.row(
            w.when(f"{PATH}.shape", length(p.RADIUS), equals="disc"),
            w.when(f"{PATH}.shape", [length(p.WIDTH), length(p.HEIGHT)], equals="rectangle"),
            length(p.LEAST_SPACING),
            style="compact",
        ),
        w.row(w.toggle(f"{PATH}.robust_phases", "Robust to unknown rotation phases")),
        w.row(w.field(f"{PATH}.sector", p.SECTOR), style="compact"),
        w.row(
            w.toggle(f"{PATH}.limit_sidelobes", "Limit the sidelobes"),
            w.when(f"{PATH}.limit_sidelobes", w.field(f"{PATH}.sidelobe", p.SIDELOBE)),
            style="compact",
        ),
        w.row(w.field(f"{PATH}.seed", p.SEED), style="compact"),
        w.note(
            "The region is centred on the phase reference. Select sensors "
            "and press Lock to keep them in place."
        ),
    )
    run = w.panel(
        "Optimiser",
        w.job("optimise", "Move the sensors", applies="editor.design"),
        html.P(w.slot("aim")),
        w.Widget("JobResult", name="optimise", slot="comparison"),
    )
    return w.Tab("Optimise", [], [settings, run])


def aim(editor: Editor) -> w.View:
    settings, design = editor.optimiser, editor.design
    over = ["all rotation phases"] * settings.robust_phases
    over += [f"directions within {short(settings.sector, '°')} of each source"] * bool(
        settings.sector
    )
    text = f"It minimises the {f.NAMES[settings.bound]} "
    text += f"on average over {' and '.join(over)}" if over else "for exactly these sources"
    if settings.limit_sidelobes:
        text += f", with no sidelobe above {short(settings.sidelobe, 'dB')}."
    else:
        text += ". With no limit on sidelobes, the array may well be ambiguous."
    sizes = [size * design.half_wavelength for size in settings.half_sizes]
    return {"aim": text, "region": {"shape": settings.shape, "sizes": sizes}}


def comparison(run: Optimisation, best: Design | None, finished: bool) -> w.View:
    if best is None:
        return {"comparison": None}
    before, after = (_figures(run, design) for design in (run.design, best))
    table = {
        "label": "Before and after" if finished else "The best so far",
        "head": ["", "Before", "After"],
        "rows": [[name, before[name], after[name]] for name in before],
        "help": "Rings mark where the sensors were. One Undo takes them back."
        if finished
        else "Rings mark the best array so far.",
    }
    use = w.Widget(
        "SetButton", path="editor.design", value=best.model_dump(), label="Use this array"
    )
    return {
        "comparison": html.Div(
            [w.Widget("Table", table=table), None if finished else w.row(use)], className="stack"
        ),
        "rings": (run.design if finished else best).positions,
    }


def _figures(run: Optimisation, design: Design) -> dict[str, str]:
    bounds, problem = Study(design, Budget(0.2)).bounds, run.problem
    rows = {
        f"{f.NAMES[kind]}, these sources": (
            f"{number(math.sqrt(bound.total()), 'rad')}, "
            f"{number(math.sqrt(bound.total('deg')), '°')}"
        )
        for kind, bound in bounds.items()
    }
    if len(problem.objective.mu) > 1:
        rows[f"{f.NAMES[run.settings.bound]}, averaged"] = number(run.averaged_rmse(design), "rad")
    level = problem.sidelobe(design.sensors())
    return rows | {"Highest sidelobe": decibels(level) if level else "under −17 dB"}
