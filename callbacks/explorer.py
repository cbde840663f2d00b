"""The view of the two-source page."""

from callbacks import curves
from callbacks.parts import Part, Parts
from layouts.charts import NoChart
from layouts.explorer import heat_map
from layouts.explorer.curves import sparklines
from layouts.explorer.read_outs import read_outs
from layouts.widgets import View
from nccrb_core.costs import Budget
from nccrb_core.errors import InputError
from nccrb_core.state.document import Document
from nccrb_core.studies.experiments import signature
from nccrb_core.studies.maps import slider_map
from nccrb_core.studies.pair_subject import PairSubject, along_every_slider

SPARKLINE_POINTS = 48


def parts(document: Document, budget: Budget) -> Parts:
    explorer = document.explorer
    subject = PairSubject(explorer.pair, explorer.unit, budget)

    def results() -> View:
        pinned = PairSubject(explorer.pinned).reading() if explorer.pinned else None
        return read_outs(explorer, subject.reading(), pinned) | {"signature": signature(explorer)}

    def map_chart() -> View:
        try:
            return {"map": heat_map.chart(explorer, slider_map(explorer))}
        except InputError as error:
            return {"map": NoChart(str(error))}

    always = {
        "results": Part(0, results),
        "sparklines": Part(
            0, lambda: sparklines(along_every_slider(explorer.pair, SPARKLINE_POINTS))
        ),
    }
    if explorer.view == "map":
        return always | {"map": Part(0, map_chart)}
    return always | curves.parts(explorer, subject, {"path": f"explorer.pair.{explorer.axis}"})
