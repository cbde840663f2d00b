"""Patterns from files, as the library's users ask for them."""

import os
import reprlib
import warnings
from collections.abc import Iterable
from pathlib import Path

from ...checks import positive_array
from ...errors import InputError, unexpected
from .assembly import ORIGINS, Patterns, assembled
from .files import Contents, about, by_numbers
from .samples import POLARISATIONS

MOST_ELEMENTS, MOST_BYTES = 1024, 1_000_000_000
PathLike = str | os.PathLike[str]


def read_patterns(
    paths: PathLike | Iterable[PathLike],
    polarisation: str = "theta",
    frequency: float | None = None,
    *,
    origin: str | None = None,
) -> Patterns:
    """Each element's complex pattern, from the files of a solver or a chamber.

    It reads HFSS .ffd with their list of positions, CST .ffs, FEKO .ffe, NEC's output, and tables
    of angles with magnitude and phase. Each pattern becomes a Fourier series about its phase
    centre, which also smooths noise. θ is from +z, and φ from +x.

    Args:
        paths: a file, a zip or a folder, or several. Files are sorted by the numbers in their
            names. An HFSS list by itself brings the files that lie beside it.
        polarisation: of the sources: "theta", "phi", "x", "y", "rhcp" or "lhcp". A table that
            names none counts as "theta".
        frequency: in Hz. It is needed if the files hold several, or none but list positions.
        origin: for files that give positions: "element" if each is phased to its own element, and
            "common" if all are phased to one origin. By default the phase centres decide.

    Returns:
        An object with `positions` (M, 3) in half wavelengths at its `frequency`, and the `pattern`
        that goes with them. It also has the elements' `names`, their fitted phase `centres`, the
        `smoothing` of each as a share of its amplitude, and `notes` on what was guessed.

    Raises:
        AmbiguousFileError: if the files hold several frequencies, and none is given.
        InputError: with the file and the cause, if it is damaged or holds no phases.

    Warns:
        UserWarning: if the phase centres coincide or miss the positions, the polarisation is
            weak, or the grid is too coarse.

    Example:
        A cut around the horizon, of two elements that lie half a wavelength apart along x:

        >>> import numpy as np
        >>> from nccrb_core import DirectionScenario, crb, read_patterns
        >>> angles = np.arange(0, 360, 10)
        >>> rows = [(m, a, 1, 180 * m * np.cos(np.radians(a))) for m in (0, 1) for a in angles]
        >>> head = "element,azimuth (deg),magnitude (linear),phase (deg)"
        >>> np.savetxt("cut.csv", rows, delimiter=",", header=head)
        >>> found = read_patterns("cut.csv")
        >>> found.positions.tolist()
        [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0]]
        >>> source = [[90, 0]], [0], [[1]], 50, 0.1, "azimuth"
        >>> bound = crb(DirectionScenario(found.positions, *source, pattern=found.pattern))
        >>> print(f"{np.degrees(bound.rmse):.2f}°")
        0.82°
    """
    if not isinstance(polarisation, str) or polarisation not in POLARISATIONS:
        expected = f"one of {', '.join(POLARISATIONS)}"
        raise unexpected("polarisation", expected, reprlib.repr(polarisation))
    if origin is not None and (not isinstance(origin, str) or origin not in ORIGINS):
        raise unexpected("origin", "'element', 'common' or None", reprlib.repr(origin))
    contents, files = (
        Contents(polarisation=polarisation, frequency=_hertz(frequency)),
        _files(paths),
    )

    def add(path: Path, is_alone: bool) -> None:
        contents.add(path.name, _read(path), is_alone, MOST_ELEMENTS, MOST_BYTES)

    for path in files:
        add(path, len(files) == 1)
    if len(files) == 1 and contents.listed and not contents.elements:
        for path in _files(files[0].parent):
            if path.suffix.lower() == ".ffd" and path.stem.lower() in contents.listed:
                add(path, False)
    found = assembled(contents, origin)
    for caution in found.cautions:
        warnings.warn(caution, stacklevel=2)
    return found


def _hertz(frequency: object) -> float | None:
    """The keys of a question's choices are texts."""
    if frequency is None:
        return None
    try:
        return float(positive_array("frequency", float(frequency)))  # type: ignore[arg-type]
    except (TypeError, ValueError):
        raise unexpected("frequency", "a positive number of Hz", reprlib.repr(frequency)) from None


def _files(paths: PathLike | Iterable[PathLike]) -> list[Path]:
    is_one = isinstance(paths, str | os.PathLike) or not isinstance(paths, Iterable)
    given: list[object] = [paths] if is_one else list(paths)  # type: ignore[arg-type]
    files: list[Path] = []
    for each in given or [given]:
        if not isinstance(each, str | os.PathLike):
            raise unexpected("paths", "a path, or several", reprlib.repr(each))
        is_folder = os.path.isdir(each)  # noqa: PTH112 (Path.is_dir raises for a long text)
        files += Path(each).glob("[!.]*.*") if is_folder else [Path(each)]
    return sorted(dict.fromkeys(files), key=lambda path: by_numbers(path.name))


def _read(path: Path) -> bytes:
    with about(path.name):
        try:
            if path.stat().st_size > MOST_BYTES:
                raise InputError(f"it is larger than {MOST_BYTES // 10**6:,} MB")
            return path.read_bytes()
        except (OSError, ValueError) as error:
            raise InputError(getattr(error, "strerror", None) or str(error)) from None
