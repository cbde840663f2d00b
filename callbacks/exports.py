"""The files that the pages offer, by name."""

from collections.abc import Callable

from layouts.explorer.exports import pair_python, sweep_csv
from nccrb_core.state.document import Document
from nccrb_core.studies.two_sources import Case, sweep

EXPORTS: dict[str, tuple[str, Callable[[Document], str]]] = {
    "sweep_csv": (
        "nccrb-curves.csv",
        lambda d: sweep_csv(d.explorer.axis, sweep(d.explorer.pair, d.explorer.axis)),
    ),
    "pair_python": ("nccrb_two_sources.py", lambda d: pair_python(Case.of(d.explorer.pair))),
}
