"""The view of the two-source page."""

from callbacks.parts import Part, Parts
from layouts.explorer.curves import large_plots, sparklines
from layouts.explorer.read_outs import read_outs
from nccrb_core.bounds.general import Budget
from nccrb_core.state.document import Document
from nccrb_core.studies.experiments import signature
from nccrb_core.studies.two_sources import Case


def parts(document: Document, budget: Budget) -> Parts:
    explorer = document.explorer
    pinned = Case.of(explorer.pinned) if explorer.pinned else None
    return {
        "signature": Part(0, lambda: {"signature": signature(explorer)}),
        "results": Part(0, lambda: read_outs(Case.of(explorer.pair), pinned)),
        "sparklines": Part(0, lambda: sparklines(explorer.pair)),
        "curves": Part(0, lambda: large_plots(explorer)),
    }
