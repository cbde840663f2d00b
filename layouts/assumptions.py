"""The one list of what a design's results assume, for the editor, for captions and for files."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from layouts import predictions
from layouts.numbers import decibels, short
from layouts.tolerances import sizes_in_words
from layouts.widgets import View
from nccrb_core.bounds.kinds import Kind
from nccrb_core.model.symbols import SYMBOLS
from nccrb_core.state import validity
from nccrb_core.state.design import Design
from nccrb_core.state.editor import Editor
from nccrb_core.state.explorer import PairSettings
from nccrb_core.state.hardware import Elements
from nccrb_core.studies.results.curves import NAMES, Expected, Predictions
from nccrb_core.studies.results.readings import Ambiguity, DesignReading, Lobes

# Levels of a lobe relative to the main one: −1 dB and −3 dB.
GRATING_LOBE, HIGH_SIDELOBE = 0.794, 0.5
HARDWARE_LEFT_OUT = (
    "Patterns and tolerances are left out, as they need sources with real directions."
)
MOVING = (
    "A sensor that is moved takes its pattern along unchanged, although its coupling to "
    "the others would really change."
)
MIRRORS = {
    "plane": "A flat array cannot tell its two sides apart: the bounds take the side as known.",
    "line": "A line cannot tell apart the directions on a cone around it, and the bounds do "
    "not count that ambiguity.",
}
# The parts of a view that add to the list, in its order.
PARTS = ("results", "lobes", "ignoring", "threshold")


class Assumption(NamedTuple):
    topic: str
    text: str
    violated: bool = False


def scope(whose: str) -> Assumption:
    """It heads the list where a plot has several scenarios."""
    return Assumption("scope", f"What follows is for {whose}.")


def slot(part: str, found: Iterable[Assumption]) -> View:
    return {f"assumed.{part}": [each._asdict() for each in found]}


def in_view(view: View) -> list[Assumption]:
    return [Assumption(**each) for part in PARTS for each in view.get(f"assumed.{part}", ())]


def of_design(design: Design, ignores_hardware: bool = False) -> list[Assumption]:
    hardware = [pattern(design.elements), *_other_frequencies(design), tolerances(design)]
    if ignores_hardware:
        hardware = [Assumption("hardware", HARDWARE_LEFT_OUT, True)]
    return [_far_field(design), *_floor(design), _band(design), *_sources(design), *hardware]


def summary(design: Design) -> str:
    """The few words that stand for the list while it is folded."""
    waves = "near sources" if design.distances else "far field"
    return f"{waves}, {'a band' if design.band else 'narrow band'}, …"


def _other_frequencies(design: Design) -> list[Assumption]:
    table, text = design.elements.used_table, ""
    if design.band and not design.elements.is_isotropic:
        text = (
            "One pattern serves every frequency of the band, although a real element’s "
            "pattern changes with frequency."
        )
    elif (
        table
        and table.frequency
        and not math.isclose(table.frequency, design.frequency, rel_tol=1e-3)
    ):
        own, carrier = (short(each, "Hz", 6) for each in (table.frequency, design.frequency))
        text = f"The patterns are for {own}, but the carrier is {carrier}."
    return [Assumption("pattern", text, True)] * bool(text)


def _floor(design: Design) -> list[Assumption]:
    text = "The floor’s height is known, and the SNR is the same all over it. There are no echoes."
    return [Assumption("floor", text)] * bool(design.floor)


def _far_field(design: Design) -> Assumption:
    if design.distances:
        known = "unknown. Their errors count in no total" if design.seeks_distance else "known"
        text = (
            "Sources are near, so their wavefronts are spheres. The SNR is that at the phase "
            f"reference, and the distances from there are {known}."
        )
        return Assumption("far field", text)
    distance, has_ranges = validity.far_field(design), bool(validity.range_columns(design))
    starts = short(distance, "wavelengths")
    if has_ranges or design.unit != "half_wavelength":
        starts = _length(distance * validity.wavelength(design))
    if design.floor and design.floor.height < 2 * distance * design.half_wavelength:
        text = f"The far field starts at {starts}, and the floor is nearer. The bounds may be off."
        return Assumption("far field", text, True)
    if near := validity.nearest_source(design):
        text = (
            f"Source {near.source + 1} is at {_length(near.metres)}, but the far field starts at "
            f"{starts}. The bounds take its wave as plane, so they do not hold for it."
        )
        return Assumption("far field", text, True)
    text = f"Sources are in the far field, which starts at {starts}."
    return Assumption(
        "far field",
        text
        + " A range enters only through its delay, and does not curve the wavefront." * has_ranges,
    )


def _length(metres: float) -> str:
    return short(1000 * metres, "mm") if 0 < abs(metres) < 0.1 else short(metres, "m")


def _band(design: Design) -> Assumption:
    if band := design.band:
        seconds = short(band.duration_of(design.snapshots), "s")
        text = (
            f"The band’s {band.bins} bins are independent, with white noise and "
            f"{design.snapshots:,} snapshot{'s' * (design.snapshots > 1)} each, in {seconds}. "
            "Sources are circular."
        )
        return Assumption("narrow band", text)
    widest, width = validity.widest_band(design), validity.bandwidth(design)
    if width > widest:
        text = (
            f"The samples in frequency or time need a band of {short(width, 'Hz')}, but on a "
            f"carrier of {short(design.frequency, 'Hz')} a narrow band ends at "
            f"{short(widest, 'Hz')} for this array. The bounds do not hold."
        )
        return Assumption("narrow band", text, True)
    limit = f"{short(100 * widest / design.frequency, '%', 2)} of the carrier"
    if width or design.unit != "half_wavelength":
        limit = short(widest, "Hz")
    return Assumption("narrow band", f"The band is narrow, under {limit}, and the noise is white.")


def _sources(design: Design) -> list[Assumption]:
    kinds = "The NC CRB takes every source to be non-circular, as BPSK is."
    if design.is_mixture:
        kinds = f"The NC CRB takes {sources(design.circular)} to be circular, as noise is."
    elif not design.can_gain:
        kinds = "The signals may be of any kind."
    texts = [kinds]
    if any(design.interferers):
        texts.append(
            f"Totals leave out the error of {sources(design.interferers)}, marked as interference."
        )
    if design.has_unknown_phases:
        texts.append(
            "The phases are unknown, so bounds are medians over random draws of them. Maps, "
            "predictions and simulations use the draw with the median bound. Answers for a "
            "target hold for 9 draws in 10."
        )
    return [Assumption("sources", text) for text in texts]


def sources(flags: tuple[bool, ...]) -> str:
    *others, last = (str(index + 1) for index, flag in enumerate(flags) if flag)
    return f"sources {', '.join(others)} and {last}" if others else f"source {last}"


def pattern(elements: Elements) -> Assumption:
    if table := elements.used_table:
        whose = "All sensors have one pattern" if table.is_shared else "Each sensor has its pattern"
        text = (
            f"{whose} from a file, in the polarisation “{table.polarisation}”, with any coupling "
            f"that it holds. {MOVING} The SNR is that of the strongest direction."
        )
        return Assumption("pattern", text)
    shapes = {
        "isotropic": "are isotropic",
        "cosine": f"have a cosine pattern with q = {short(elements.exponent)}",
        "cardioid": "have a cardioid pattern",
    }
    aims = {"outwards": "outwards", "level": "outwards and level", "each": "each its own way"}
    facing = f", facing {aims.get(elements.aim, f'+{elements.aim}')}" * (not elements.is_isotropic)
    return Assumption("pattern", f"The sensors {shapes[elements.shape]}{facing}, with no coupling.")


def tolerances(design: Design | PairSettings) -> Assumption:
    text = "The sensors’ positions, gains and phases are exact."
    if design.tolerances:
        text = (
            f"Each sensor is off by {sizes_in_words(design.tolerances, design.unit_symbol)}. The "
            "bounds are for a method that calibrates itself, and predictions for one that does not."
        )
    return Assumption("tolerances", text)


def of_reading(editor: Editor, here: DesignReading) -> list[Assumption]:
    design, cautions = editor.design, []
    if here.unresolved:
        kind, source = here.unresolved
        cautions.append(
            f"The {NAMES[kind]} of source {source + 1} exceeds its separation from the "
            "nearest other source, so the two are not resolved."
        )
    distances = (each for each in here.rows if each.name == "distance" and each.source is not None)
    if far := [q for q in distances if q.value**2 < 9 * q.variances[here.kinds[-1]] < math.inf]:
        cautions.append(
            f"Source {(far[0].source or 0) + 1} is too far for ranging: the bound on its "
            "distance is over a third of the distance itself."
        )
    if repeated := here.repeated_sensors:
        verb = "lies" if repeated == 1 else "lie"
        cautions.append(f"{repeated} of the sensors {verb} on another.")
    if design.snapshots < here.least_snapshots:
        cautions.append(too_few_snapshots(here.least_snapshots))
    if here.unit == "deg" != editor.unit:
        cautions.append(
            "Patterns and tolerances depend on directions, so the results are in degrees."
            if design.has_plane_waves
            else "Near sources, a floor and a band need directions, so the results are in degrees."
        )
    if here.unit == "rad" != editor.unit:
        cautions.append("A source with ‖μ‖ > π has no real direction, so the results are in μ.")
    found = of_design(design, editor.ignores_hardware)
    found += [Assumption("scenario", text, True) for text in cautions]
    return [*found, Assumption("ambiguity", MIRRORS[here.mirror])] if here.mirror else found


def too_few_snapshots(least: int) -> str:
    return f"No symbols have this correlation in fewer than {least} snapshots."


def of_lobes(design: Design, lobes: Lobes) -> list[Assumption]:
    for lobe in lobes.found:
        if lobe.level >= HIGH_SIDELOBE:
            where = f"in the {lobe.mode} mode" if lobe.mode else f"at {_direction(design, lobe)}"
            name = "A grating lobe" if lobe.level >= GRATING_LOBE else "A high sidelobe"
            name = "A mirror image" if lobe.is_mirror else name
            text = (
                f"{name} ({decibels(lobe.level)}) {where} can be taken for "
                f"source {lobe.source + 1}. The bounds do not count such errors."
            )
            return [Assumption("ambiguity", text, True)]
    if not lobes.complete:
        text = "The array is too wide for a full search: it may have grating lobes."
        return [Assumption("ambiguity", text, True)]
    return [Assumption("ambiguity", "No other lobe of the beam comes within 3 dB of the main one.")]


def _direction(design: Design, lobe: Ambiguity) -> str:
    """Without an angle that is known, and that the lobe shares with its source."""
    named = zip(design.naming.symbols, lobe.angles, design.rows[lobe.source], strict=False)
    return ", ".join(
        f"{symbol} = {short(round(angle), '°')}"
        for index, (symbol, angle, own) in enumerate(named)
        if index in design.sought or abs((angle - own + 180) % 360 - 180) > 0.5
    )


def of_predictions(found: Predictions, symbols: str) -> list[Assumption]:
    finite = {kind: own for kind, own in found.here.items() if own.bound != math.inf}
    each = (_threshold(kind, own, found, symbols) for kind, own in finite.items())
    return list(dict.fromkeys(each))


def _threshold(kind: Kind, own: Expected, found: Predictions, symbols: str) -> Assumption:
    if own.reason:
        text = f"It is not known whether the bound can be reached, as {own.reason}."
        return Assumption("threshold unknown", text)
    method = "NC maximum likelihood" if kind is Kind.NC_CRB else "maximum likelihood"
    where = f"With {SYMBOLS[symbols]} symbols at {predictions.level(own.snr)}"
    text = f"{where}, {method} gets {predictions.rmse(own, found.unit)}"
    if own.threshold == math.inf:
        text += f", and at no SNR does it keep within twice the {NAMES[kind]}"
    elif own.threshold is not None:
        side = "below" if own.is_below else "above"
        text += f": the SNR is {side} its threshold of {predictions.level(own.threshold)}"
    return Assumption("threshold", text + ".", own.is_below)
