"""The view of the two-source page."""

from layouts.explorer.curves import large_plots, sparkline
from layouts.explorer.read_outs import read_outs
from layouts.widgets import View
from nccrb_core.state.document import Document
from nccrb_core.state.parameters import PAIR_PARAMETERS
from nccrb_core.studies.two_sources import Case, sweep

SPARKLINE_POINTS = 48


def view(document: Document) -> View:
    explorer = document.explorer
    pair, pinned = explorer.pair, explorer.pinned
    here = Case.of(pair)
    small = {
        f"spark.{name}": sparkline(name, sweep(pair, name, SPARKLINE_POINTS))
        for name in PAIR_PARAMETERS
    }
    reference = sweep(pinned, explorer.axis) if pinned else None
    return (
        large_plots(explorer, here, sweep(pair, explorer.axis), reference)
        | read_outs(here, Case.of(pinned) if pinned else None)
        | small
    )
