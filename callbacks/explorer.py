"""The view of the two-source page."""

from callbacks import curves
from callbacks.parts import Part, Parts
from layouts.charts import NoChart
from layouts.explorer import heat_map, spectrum
from layouts.explorer.curves import sparklines
from layouts.explorer.read_outs import read_outs
from layouts.widgets import View
from nccrb_core.bounds.kinds import Kind
from nccrb_core.costs import Budget
from nccrb_core.errors import InputError
from nccrb_core.state.document import Document
from nccrb_core.studies import spectra
from nccrb_core.studies.experiments import signature
from nccrb_core.studies.maps import slider_map
from nccrb_core.studies.pair_study import PairStudy
from nccrb_core.studies.pair_tracks import along_every_slider
from nccrb_core.studies.predictions import Memo
from nccrb_core.studies.results.maps import Map

MAP_SECONDS = 0.006


def parts(document: Document, budget: Budget, memo: Memo) -> Parts:
    explorer = document.explorer
    study = PairStudy(explorer.pair, budget, explorer.unit, explorer.simulation.symbols)

    def results() -> View:
        pinned = PairStudy(explorer.pinned, budget).reading() if explorer.pinned else None
        return read_outs(explorer, study.reading(), pinned) | {"signature": signature(explorer)}

    def map_chart() -> View:
        try:
            return {"map": heat_map.chart(explorer, slider_map(explorer))}
        except InputError as error:
            return {"map": NoChart(str(error))}

    def spectrum_chart() -> View:
        found: dict[Kind, Map | str] = {}
        for kind in explorer.simulation.spectra:
            try:
                found[kind] = spectra.of_pair(study, kind, explorer.simulation)
            except InputError as error:
                found[kind] = str(error)
        return {"spectrum": spectrum.chart(explorer, found)}

    always = {
        "results": Part(0, results),
        "sparklines": Part(0, lambda: sparklines(along_every_slider(explorer.pair))),
    }
    if explorer.view == "map":
        always["map"] = Part(MAP_SECONDS, map_chart)
    else:
        always |= curves.parts(explorer, study, {"path": f"explorer.pair.{explorer.axis}"})
    if explorer.view == "simulate" and explorer.simulation.spectra:
        always["spectrum"] = Part(spectra.seconds(study.scenario), spectrum_chart)
    threshold = curves.threshold_part(explorer, study, memo, study.is_surely_above_threshold)
    return always | {"threshold": threshold}
