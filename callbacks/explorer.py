"""The view of the two-source page."""

from functools import partial

from callbacks.parts import Part, Parts
from layouts import targets
from layouts.explorer import heat_map
from layouts.explorer.curves import large_plots, sparklines
from layouts.explorer.read_outs import read_outs
from nccrb_core.bounds.general import Budget
from nccrb_core.state.document import Document
from nccrb_core.studies.experiments import signature
from nccrb_core.studies.targets import for_pair
from nccrb_core.studies.two_sources import Case


def parts(document: Document, budget: Budget) -> Parts:
    explorer = document.explorer
    pair, pinned = explorer.pair, Case.of(explorer.pinned) if explorer.pinned else None
    always = {
        "results": Part(
            0,
            lambda: (
                read_outs(Case.of(pair), pinned, explorer.unit) | {"signature": signature(explorer)}
            ),
        ),
        "sparklines": Part(0, lambda: sparklines(pair)),
    }
    if explorer.view == "map":
        return always | {"map": Part(0, lambda: {"map": heat_map.figure(explorer)})}
    if explorer.view == "target":
        always["target"] = Part(0.05, lambda: targets.answers(explorer, partial(for_pair, pair)))
    return always | {"curves": Part(0, lambda: targets.marked(explorer, large_plots(explorer)))}
