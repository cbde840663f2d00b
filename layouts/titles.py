"""A few words for each page's work, by which the list of recent designs names it."""

from layouts.curves import in_words
from layouts.numbers import short
from nccrb_core.state.document import Document
from nccrb_core.state.editor import Editor
from nccrb_core.state.explorer import OPENING_PAIR, PairSettings
from nccrb_core.state.parameters import PAIR_PARAMETERS
from nccrb_core.studies.results.curves import Setting


def titles(document: Document) -> dict[str, str]:
    return {"explorer": _of_pair(document.explorer.pair), "editor": _of_editor(document.editor)}


def _of_pair(pair: PairSettings) -> str:
    """M, and whatever else differs from the opening case."""
    settings = [
        Setting(name, value, each.symbol, each.unit)
        for name, each in PAIR_PARAMETERS.items()
        if not isinstance(value := getattr(pair, name), str)
        and (name == "sensors" or value != getattr(OPENING_PAIR, name))
    ]
    return f"Two sources, {in_words(settings, 4)}"


def _of_editor(editor: Editor) -> str:
    design, standard = editor.design, editor.standard_array
    counts = {"sensor": len(design.positions), "source": design.source_count}
    parts = [standard.title if standard else "Your own array"]
    parts += [f"{count:,} {noun}{'s' * (count > 1)}" for noun, count in counts.items()]
    parts += [short(design.frequency, "Hz")] * (design.unit != "half_wavelength")
    return ", ".join([*parts, f"SNR {short(design.snr, 'dB')}"])
