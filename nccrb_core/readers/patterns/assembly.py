"""From the elements of several files to an array: their order, their positions and one scale."""

from dataclasses import dataclass, field
from pathlib import PurePosixPath

import numpy as np
from scipy.constants import speed_of_light

from ...batching import norms
from ...checks import Array
from ...errors import InputError
from ...geometry.angles import nearest_distances
from ...model.series import Coverage, Series
from ...model.tabulated import TabulatedPattern
from ..found import brief
from .files import Contents, Element, by_numbers

ORIGINS = {
    "element": "each file is phased to its element’s own position",
    "common": "all are phased to one origin",
}
# Coefficients are multiples of this share of the largest amplitude, so that they can be stored.
STEP = 1e-5
# In half wavelengths: fitted centres within this of a plane lie in it, and closer ones coincide.
_FLAT, _COINCIDING = 0.1, 0.3
_FARTHEST = 1e9
_WEAK_SHARE, _ROUGH = 0.05, 0.1


@dataclass(frozen=True, eq=False)
class Patterns:
    """What `read_patterns` finds. Lengths are in half wavelengths at `frequency`.

    Attributes:
        positions: (M, 3), as the files give them, or else at the phase centres.
        pattern: for a `DirectionScenario`. Each element's is phased to its own position, and the
            largest amplitude of all is 1. That of a single element serves any number of sensors.
        frequency: in Hz; None if the files name none.
        names: of the elements, in the order of the positions.
        centres: (M, 3), the phase centres that were fitted.
        smoothing: (M,), the RMS difference of each pattern from its samples, over their own RMS.
        notes: what was guessed or left out, in sentences.
    """

    positions: Array
    pattern: TabulatedPattern
    frequency: float | None
    names: tuple[str, ...]
    centres: Array
    smoothing: Array
    notes: tuple[str, ...]
    origin: str | None = field(repr=False)  # None if no positions were given
    cautions: tuple[str, ...] = field(repr=False)
    is_coinciding: bool = field(repr=False)


def assembled(
    contents: Contents, origin: str | None = None, given: Array | None = None
) -> Patterns:
    """`given` positions, in half wavelengths, stand in for any that the files list."""
    elements, names, metres = _in_order(contents)
    if given is None and metres is not None:
        if not contents.frequency:
            raise InputError("the files name no frequency, which their positions need", "frequency")
        given = metres * 2 * contents.frequency / speed_of_light
        if not np.abs(given).max() <= _FARTHEST:
            raise InputError("the files put an element over 10⁹ half wavelengths away", "paths")
    coverage, peak = _shared(elements), max(each.peak for each in elements)
    if peak < 1e-100 or max(each.share for each in elements) < 1e-9:
        message = f"the patterns have no power in the polarisation {contents.polarisation!r}"
        raise InputError(message, "polarisation")
    found = np.array([each.series.centre for each in elements]) @ coverage.axes
    cautions, is_coinciding = _cautions(elements, names, contents), False
    if given is None:
        # The patterns keep what this moves, so a flat array stays flat and no response changes.
        positions = np.where(np.ptp(found, axis=0) < _FLAT, found.mean(axis=0), found).round(3)
        centres, origin = found, None
        is_coinciding = len(found) > 1 and np.median(nearest_distances(found)) < _COINCIDING
        # Seen in the plane of a cut, elements may hide behind each other.
        is_coinciding &= not coverage.is_cut or _spread(found) < _COINCIDING
        cautions += [
            "The phase centres nearly coincide. Unless the elements really share one place, each "
            "file is phased to its own element, and their positions are missing."
        ] * bool(is_coinciding)
    else:
        # A cut says nothing of a centre's distance from its plane.
        seen = np.eye(3) - np.outer(coverage.axes[2], coverage.axes[2]) * coverage.is_cut
        spreads = {"element": _spread(found @ seen), "common": _spread((found - given) @ seen)}
        likeliest = min(spreads, key=lambda name: spreads[name])
        positions, origin = given, origin or likeliest
        centres = found + given * (origin == "element")
        if spreads[origin] > 0.5 or spreads[origin] > 2 * spreads[likeliest] + _FLAT:
            cautions.append(
                f"The phase centres lie {spreads[origin] / 2:.2g} wavelengths (RMS) from the "
                "positions. Check their unit, their order and the origin of the phases."
            )
    series = [
        Series(_rounded(each.series.coefficients / peak), each.series.symmetry, offset)
        for each, offset in zip(elements, (centres - positions) @ coverage.axes.T, strict=True)
    ]
    return Patterns(
        positions + 0.0,
        TabulatedPattern(tuple(series), coverage),
        contents.frequency,
        tuple(names),
        centres,
        np.array([each.misfit for each in elements]),
        tuple(dict.fromkeys(contents.notes)),
        origin,
        tuple(cautions),
        bool(is_coinciding),
    )


def _rounded(coefficients: Array) -> Array:
    return np.asarray(np.round(coefficients / STEP) * STEP)


def _spread(points: Array) -> float:
    return float(np.sqrt((norms(points - points.mean(axis=0)) ** 2).mean()))


def _in_order(contents: Contents) -> tuple[list[Element], list[str], Array | None]:
    """With their names, and their positions in metres if all have one."""
    elements = sorted(contents.elements, key=lambda each: by_numbers(each.file))
    if contents.listed:
        by_stem = {PurePosixPath(each.file).stem.lower(): each for each in elements}
        if missing := [stem for stem in contents.listed if stem not in by_stem]:
            raise InputError(
                f"the list names {len(contents.listed)} files, and {len(missing)} of them "
                f"{'is' if len(missing) == 1 else 'are'} missing: {_some(missing)}. Add them, or "
                "leave the list out",
                "paths",
            )
        if len(elements) > len(contents.listed):
            others = [stem for stem in by_stem if stem not in contents.listed] or ["a file twice"]
            raise InputError(f"the list has no position for {_some(others)}", "paths")
        names, places = zip(*contents.listed.values(), strict=True)
        return [by_stem[stem] for stem in contents.listed], list(names), np.array(places)
    if not elements:
        raise InputError("none of these files holds a pattern", "paths")
    given = [each.position for each in elements]
    has_places = any(given) and sum(each is None for each in given) <= 1 and len({*given}) > 1
    metres = np.array([each or (0, 0, 0) for each in given], float) if has_places else None
    return elements, [each.name for each in elements], metres


def _some(names: list[str]) -> str:
    return ", ".join(map(brief, names[:3])) + ", …" * (len(names) > 3)


def _shared(elements: list[Element]) -> Coverage:
    """The directions that every element covers."""
    first, each = elements[0].coverage, [own.coverage for own in elements]
    low, high = max(own.theta_low for own in each), min(own.theta_high for own in each)
    arcs = [own for own in each if own.phi_width < 360] or [first]
    starts = np.array([(own.phi_low - arcs[0].phi_low + 180) % 360 - 180 for own in arcs])
    width = float((starts + [own.phi_width for own in arcs]).min() - starts.max())
    for own in each:
        if (own.plane, own.is_cut) != (first.plane, first.is_cut) or low > high or width <= 0:
            own = own if own != first else next(other for other in each if other != first)
            raise InputError(
                f"the patterns cover different directions: {first.words}, and {own.words}", "paths"
            )
    return Coverage(low, high, arcs[0].phi_low + float(starts.max()), width, first.plane)


def _cautions(elements: list[Element], names: list[str], contents: Contents) -> list[str]:
    found, peak = [], max(each.peak for each in elements)
    if (share := np.mean([each.share for each in elements])) < _WEAK_SHARE:
        found.append(
            f"The polarisation “{contents.polarisation}” has only {share:.1%} of the power, but "
            "the SNR is that of its own strongest direction."
        )
    named = list(zip(names, elements, strict=True))
    if silent := [name for name, each in named if each.peak < 1e-3 * peak]:
        found.append(f"These elements receive almost nothing: {_some(silent)}.")
    rough = [(name, e) for name, e in named if e.is_at_limit or e.misfit > _ROUGH]
    if rough := [(name, each) for name, each in rough if name not in silent]:
        found.append(
            f"The fit misses the samples by up to {max(each.misfit for _, each in rough):.1%} for "
            f"these elements: {_some([name for name, _ in rough])}. The grid is too coarse for the "
            "pattern, or the pattern too rough, so the bounds may be off."
        )
    return found
