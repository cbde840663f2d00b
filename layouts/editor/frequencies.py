"""The error and the highest lobe against frequency, for a design with a band."""

from dataclasses import replace

import numpy as np

from layouts import widgets as w
from layouts.assumptions import HIGH_SIDELOBE
from layouts.charts import Axis, Band, Chart, Trace, infinite_bands
from layouts.numbers import short
from nccrb_core.bounds.kinds import Kind
from nccrb_core.state.editor import Editor
from nccrb_core.studies.results.places import OverFrequency

SLOTS = ("band_error", "band_lobe")
LOWEST_DB = -20


def tab() -> w.Tab:
    return w.Tab(
        "Band",
        [],
        [w.plot_card("editor", slot, "frequencies") for slot in SLOTS],
        "editor.design.band",
    )


def charts(editor: Editor, found: OverFrequency) -> w.View:
    band, frequencies = editor.design.band, found.frequencies
    assert band
    prefix = short(band.high, "Hz").split()[-1]
    unit = 1000.0 ** " kMGT".index(prefix[:-2] or " ")
    x, edges = frequencies / unit, np.array([band.low, band.high]) / unit
    axis = Axis(f"band_{prefix}", f"Frequency ({prefix})", log=True, span=(x[0], x[-1]))
    whole = Trace("The whole band", "gain", edges, np.full(2, found.whole))
    error = Chart(
        "RMSE against frequency",
        axis,
        Axis("band_rmse", f"RMSE of {found.noun} (°)", log=True),
        [Trace("CRB of one bin", Kind.CRB, x, found.rmse), whole],
        bands=infinite_bands(x, found.reasons, "the bound is ∞"),
        framing=editor.framing,
        hint="Each bin is given the same SNR.",
    )
    levels = 10 * np.log10(np.where(found.lobes > 0, found.lobes, np.nan))
    limit = np.full(2, 10 * np.log10(HIGH_SIDELOBE))
    lobe = replace(
        error,
        title="Highest lobe against frequency",
        y=Axis("band_lobe", "Highest lobe (dB)", span=(LOWEST_DB - 1, 1)),
        traces=[
            Trace("Lobe of one bin", "drawn", found.lobe_frequencies / unit, levels),
            Trace("−3 dB", "floor", x[[0, -1]], limit),
            Trace("Your band", "gain", edges, np.full(2, float(LOWEST_DB))),
        ],
        bands=list[Band](),
        notes=["At the highest frequencies, the search may miss a lobe."] * (not found.is_complete),
        hint=_served(found),
    )
    return dict(zip(SLOTS, (error, lobe), strict=True))


def _served(found: OverFrequency) -> str:
    if not len(high := np.flatnonzero(found.lobes >= HIGH_SIDELOBE)):
        return "It stays under −3 dB throughout."
    if not high[0]:
        return "It is over −3 dB even at the lowest frequency."
    return f"It stays under −3 dB up to {short(found.lobe_frequencies[high[0] - 1], 'Hz', 2)}."
