"""A scenario and a simulation in sentences, so that a file says what it shows without the page."""

from collections.abc import Collection, Iterable

import numpy as np

from layouts import assumptions
from layouts.charts import Trace
from layouts.curves import in_words
from layouts.numbers import short
from layouts.simulation import TOO_FEW
from nccrb_core.model.symbols import SYMBOLS
from nccrb_core.state.design import Design
from nccrb_core.state.editor import ComparedArray, Editor
from nccrb_core.state.explorer import PairSettings
from nccrb_core.state.modes import STEPS
from nccrb_core.state.parameters import PAIR_PARAMETERS, Parameter
from nccrb_core.state.plots import AngleUnit
from nccrb_core.studies.results.answers import Run
from nccrb_core.studies.results.curves import NAMES, Setting
from nccrb_core.studies.results.lessons import Lesson

SHAPES = ("on a line", "in a plane", "in space")
MOUNTS = {
    "ceiling": "On a ceiling, +z down",
    "wall": "On a wall, +y up",
    "upright": "On a mast, +z up",
}
OUTDATED = "The simulation is outdated, as the scenario has changed since it was run."
OUTDATED_AND_LEFT_OUT = f"{OUTDATED} It is left out: run it again to add it."


def of_setup(setup: PairSettings | Design, unit: AngleUnit, varied: Collection[str] = ()) -> str:
    """Every setting but those that are `varied` along an axis or within a family."""
    if isinstance(setup, PairSettings):
        return _of_pair(setup, varied)
    signal = [Setting("snr", setup.snr, "SNR", "dB"), Setting("snapshots", setup.snapshots, "N")]
    held = in_words(each for each in signal if each.name not in varied)
    sources = "" if "sources" in varied else _of_sources(setup, unit, varied)
    parts = [of_array(setup), *of_modes(setup), sources, held]
    moving = {"scale", "azimuth", "elevation", "angle", "separation", "phase_spread", "distance"}
    if moving & {*varied}:
        parts.append("What is varied starts from these values")
    return " ".join(f"{part.removesuffix('.')}." for part in parts if part)


def _of_pair(pair: PairSettings, varied: Collection[str]) -> str:
    values = vars(pair) | ({"reference": None} if pair.reference == "first" else {})
    held = [
        Setting(name, values[name], each.symbol, each.unit)
        for name, each in PAIR_PARAMETERS.items()
        if name not in varied and values[name] is not None
    ]
    first = pair.reference == "first" and "reference" not in varied
    return (
        "Two sources at μ = ∓Δμ/2 on a uniform line with a spacing of λ/2"
        + ", with the phase reference on the first sensor" * first
        + f": {in_words(held)}."
    )


def of_array(design: Design) -> str:
    count, shape = len(design.positions), SHAPES[design.dimensions - 1]
    text = f"M = {count} sensors {shape}, {short(design.aperture)} wavelengths across"
    if design.unit != "half_wavelength" or design.modes or design.band:
        text += f" at f = {short(design.frequency, 'Hz', 6)} and {short(design.speed, 'm/s', 6)}"
    reference = "the centroid"
    if design.reference != "centroid":
        reference = f"({_listed(design.reference)}) {design.unit_symbol}"
    return f"{text}, with the phase reference at {reference}."


def of_modes(design: Design) -> list[str]:
    found = []
    for mode, (noun, _) in zip(design.modes, design.measures, strict=True):
        text = f"{len(mode.grid):,} samples"
        text += "" if mode.kind == "other" else f" in {mode.kind}"
        text += f", from step {short(min(mode.grid))} to {short(max(mode.grid))}"
        if mode.measure:
            text += f" of {short(mode.step, STEPS[mode.kind].unit, 6)}"
        found.append(f"{text}, give each source an unknown {noun}.")
    if band := design.band:
        spectrum = (
            f"falling above {short(band.corner, 'Hz', 6)}" if band.spectrum == "falling" else "flat"
        )
        ends = " to ".join(short(end, "Hz", 6) for end in (band.low, band.high))
        found.append(f"A band of {band.bins} bins from {ends}, with a spectrum that is {spectrum}.")
    if floor := design.floor:
        height = short(floor.height, design.unit_symbol, 6)
        found.append(
            f"The array is {MOUNTS[floor.mount].replace('On', 'on')}, {height} over the floor."
        )
    return found


def source_columns(design: Design, unit: AngleUnit) -> tuple[list[str], list[list[str]]]:
    """The headings for a source's place, and each source's values."""
    if unit == "rad":
        head = [f"μ {name} (rad)" for name in design.mode_names]
        return head, [[short(value, digits=6) for value in row] for row in design.mu]
    head = [f"{noun} (°)" for noun in design.naming.nouns]
    head += [f"{noun} ({own})" for noun, own in design.measures]
    head += [f"distance ({design.unit_symbol})"] * bool(design.distances)
    rows = np.column_stack([design.rows, *[design.distances] * bool(design.distances)])
    return head, [[short(value, digits=6) for value in row] for row in rows.tolist()]


def _of_sources(design: Design, unit: AngleUnit, varied: Collection[str]) -> str:
    (head, rows), count = source_columns(design, unit), design.source_count
    places = "; ".join(", ".join(row) for row in rows)
    text = f"d = {count} source{'s' * (count > 1)} at {', '.join(head)}: {places}."
    text += f" {question(design, unit)}"
    if count == 1:
        return text
    signals = [f"Relative powers (dB): {_listed(design.powers)}"]
    signals += [] if design.has_unknown_phases else [f"phases (°): {_listed(design.phases)}"]
    signals += [] if "correlation" in varied else [correlations(design)]
    return f"{text} {'; '.join(signals)}"


def question(design: Design, unit: AngleUnit) -> str:
    if unit == "rad":
        return "Each component of μ is unknown."
    nouns = design.naming.nouns
    if design.question == "both":
        return f"{design.naming.words} Both angles are unknown."
    (sought,) = design.sought
    return (
        f"{design.naming.words} The {nouns[sought]} is unknown, and the {nouns[1 - sought]} known."
    )


def correlations(design: Design) -> str:
    if isinstance(design.correlation, float):
        return in_words([Setting("correlation", design.correlation, "ρ")])
    above = np.array(design.correlation)[np.triu_indices(design.source_count, 1)]
    if len(above) > 15:
        return f"correlations from {short(above.min())} to {short(above.max())}"
    return f"correlations ρ₁₂, …: {_listed(above)}"


def of_other(
    name: str, setup: PairSettings | Design, unit: AngleUnit, varied: Collection[str]
) -> str:
    """A pinned scenario, which may differ from the page's in anything."""
    hardware = [assumptions.tolerances(setup).text] * bool(setup.tolerances)
    if isinstance(setup, Design) and not setup.elements.is_isotropic:
        hardware.append(assumptions.pattern(setup.elements).text)
    return " ".join([f"{name}: {of_setup(setup, unit, varied)}", *hardware])


def of_compared(array: ComparedArray, design: Design) -> str:
    """`design` is the page's own with this array."""
    return f"{array.name}: {of_array(design)} {assumptions.pattern(array.elements).text}"


def of_value(parameter: Parameter, value: float | None) -> str:
    if value is None:
        return "the settings above"
    symbol = parameter.symbol or parameter.title.lower()
    return in_words([Setting(parameter.name, value, symbol, parameter.unit)])


def of_lesson(lesson: Lesson, values: Iterable[float]) -> str:
    own = zip(lesson.sliders.values(), values, strict=True)
    settings = " and ".join(of_value(slider.parameter, value) for slider, value in own)
    return f"From the lesson “{lesson.title}”, with {settings}."


def of_run(run: Run, estimators: Collection[str] = ()) -> str:
    """Of some of its `estimators`, or else of all."""
    own = [each for each in run.estimators if each.name in estimators] or run.estimators
    counts = {result.trials for each in own for result in each.results if result} or {0}
    trials = " to ".join(f"{count:,}" for count in sorted({min(counts), max(counts)}))
    settings = run.settings
    drift = f", and a phase drift of {short(settings.drift, '°')}" * bool(settings.drift)
    return (
        f"Simulated ({', '.join(each.title for each in own)}): {trials} trials a point, with "
        f"{SYMBOLS[settings.symbols]} symbols and seed {settings.seed}{drift}. "
        "Outliers count in the RMSE."
    )


def of_doubtful_points(traces: Iterable[Trace]) -> list[str]:
    notes = [note for trace in traces if trace.estimator for note in trace.notes]
    count = sum(note.endswith(TOO_FEW) for note in notes)
    text = f"{count} of the {len(notes)} simulated points need more trials to be trusted."
    return [text] * bool(count)


def of_symbols(symbols: str) -> str:
    return f"Predictions are for {SYMBOLS[symbols]} symbols."


def of_search(before: Editor) -> str:
    """The optimiser's settings, and the array that it began from."""
    own = before.optimiser
    region = f"a radius of {short(own.radius)}"
    if own.shape == "rectangle":
        region = f"{short(own.width)} × {short(own.height)}"
    limits = [f"within {region} half wavelengths", f"at least {short(own.spacing)} apart"]
    limits += [f"for sources within {short(own.sector, '°')} of theirs"] * bool(own.sector)
    limits += ["for any phases"] * own.robust_phases
    limits += [f"with sidelobes under {short(own.sidelobe, 'dB')}"] * own.limit_sidelobes
    return (
        f"That array is the optimiser’s for the {NAMES[own.bound]}, with seed {own.seed}: "
        f"{', '.join(limits)}. Before: {of_array(before.design)}"
    )


def _listed(values: Iterable[float]) -> str:
    return ", ".join(short(value, digits=6) for value in values)
