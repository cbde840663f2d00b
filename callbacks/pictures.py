"""One plot as a figure for print: its preview, and its file."""

import base64
from typing import Annotated, Literal

from pydantic import StrictBool

from callbacks.parts import PART_SECONDS
from callbacks.shown import PLOTS, Shown, ShownRequest
from layouts import captions
from layouts.charts import Chart
from layouts.printing.sizes import SIZES
from layouts.widgets import View
from nccrb_core.state.model import one_of

TYPES = {"svg": "image/svg+xml", "pdf": "application/pdf", "png": "image/png"}


class PictureRequest(ShownRequest):
    """With no `file_format`, it asks for the preview."""

    plot: Annotated[str, one_of(PLOTS)]
    size: Annotated[str, one_of(SIZES)]
    captioned: StrictBool = False
    file_format: Literal["svg", "pdf", "png"] | None = None


def picture(asked: PictureRequest, seconds: float = PART_SECONDS) -> View:
    from layouts.printing import fonts, paper  # matplotlib takes a while to import

    shown, size = asked.shown(seconds), SIZES[asked.size]
    chart, options = shown.figure(asked.plot)
    notes, caption = _words(shown, asked.plot, chart)
    paragraphs = [caption, *notes] if asked.captioned else notes
    found = paper.printed(chart, size, paragraphs, asked.file_format or "svg")
    if not asked.file_format:
        is_missed = shown.is_run_outdated and asked.plot in ("rmse", "directions")
        return {
            "svg": found.content.decode(),
            "options": [option._asdict() for option in options],
            "caption": fonts.renamed(" ".join([caption, *notes]), paper.stand_ins(chart, size)),
            "warnings": [
                *found.warnings,
                *captions.of_doubtful_points(chart.traces),
                *[captions.OUTDATED_AND_LEFT_OUT] * is_missed,
            ],
        }
    file = {"filename": f"nccrb-{asked.plot}.{asked.file_format}", "type": TYPES[asked.file_format]}
    return {
        "download": file | {"content": base64.b64encode(found.content).decode(), "base64": True}
    }


def _words(shown: Shown, plot: str, chart: Chart) -> tuple[list[str], str]:
    """The notes that the figure cannot do without, and its caption."""
    assumed = shown.about(chart).assumed(plot == "map")
    # A plot shows other points than the page's own, so its threshold is only for the caption.
    cautions = [each for each in assumed if each.violated and each.topic != "threshold"]
    # What maximum likelihood gets is worth its lines only if the bound is out of reach.
    rest = [
        each.text
        for each in assumed
        if each not in cautions and (each.violated or each.topic != "threshold")
    ]
    caption = " ".join([f"{chart.title}.", *shown.described(chart), *rest])
    return [*chart.remarks, *(each.text for each in cautions)], caption
