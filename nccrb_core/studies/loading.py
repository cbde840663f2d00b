"""A link or a saved file as a scenario, for a notebook."""

import os
import re
import reprlib
import warnings
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from ..bounds.kinds import Kind
from ..checks import finite_array
from ..costs import Budget
from ..errors import InputError, unexpected
from ..model.scenario import AnyScenario
from ..state.document import MAX_DOCUMENT_BYTES, from_json, from_link
from ..state.editor import OPENING_DESIGN, Editor
from ..state.edits import from_pair
from ..state.explorer import Explorer
from .pages import design_study, study_of

# Every link is a zlib stream, and in base64 each of those starts with these two characters.
_BARE_LINK = re.compile(r"#?e[A-P][\w-]{40,}")


def load(
    link_or_path: str | os.PathLike[str], *, along: tuple[str, ArrayLike] | None = None
) -> AnyScenario:
    """The scenario of a link to a page, or of a file that the editor has saved.

    Args:
        link_or_path: a whole link, the part after its `#`, or the path of a scenario file.
        along: an axis of the page's plots and a value on it, such as `("snr", 0)`. An array of
            values gives a batch, except for "sensors".
            Both pages have "snr" (dB), "snapshots" and "correlation".
            The two-source page adds "sensors", "separation" (rad of μ), "phase" (rad),
            "reference" (half wavelengths) and "power_ratio" (dB).
            The editor adds "scale" (a factor) and "phase_spread" (degrees). If it answers in
            degrees it has "azimuth", "elevation" and "angle" (degrees in its convention, of
            source 1 or between the closest two), with near sources "distance" (of source 1, in the
            design's unit), and otherwise "separation" (rad of μ).

    Returns:
        For a link to the two-source page, its pair: a `Scenario`, or with tolerances a
        `DirectionScenario`. For any other link or a file, the editor's design: a
        `DirectionScenario` if the editor answers in degrees, and else a `Scenario`. Positions
        are in half wavelengths, and directions are the standard azimuth and elevation.

        With `along`, it is the scenario from which the plot's curve is computed. A pair that is
        plotted in degrees is then a `DirectionScenario` too, whose azimuth is θ, and a source
        at a pole is moved off it by 1e-5°, so that its azimuth exists.

    Raises:
        InputError: if it is no nccrb scenario, or `along` is no point of one of its axes.

    Warns:
        UserWarning: if the design's pattern or tolerances are left out. They need real
            directions, and a source with ‖μ‖ > π has none. Also if its phases are unknown, and
            one draw stands for them.

    Example:
        >>> from nccrb_core import crb, load
        >>> link = (
        ...     "eNptUNtqwzAM_Rc9m5EMCiO_EkJxHSURJLInu2m3kn-frNHBxl7sIySdix4wRdl8gQ44BLmAgx0lU2To"
        ...     "Xh3gPa1RUKB7QPJkf0bOUTJ0b05x8uKLjTcvrYO0-IzQKQpRBNdnz4HghIIc0KrMytUa8CkvsSjfScsU"
        ...     "byhno9S541ALI5VowiNmmtmsxEyVWJf6vnHN4PrW3sa1htth-KUIAblIpFHzXZlq3MWv0_nmd1yR57Jo"
        ...     "YxJ8v-r8h_nPCXE0tEVVViWlHEkw_CifqvRQo_Ku_JYULuiFeK58xEoA_pO2qwlYuLqpVr8v9Sz-Huv_"
        ...     "8xzH8QUQVo3M"
        ... )
        >>> square = load(link)
        >>> square.sensors, square.estimate, square.directions_deg.tolist()
        (4, 'azimuth', [[40.0, 0.0]])
        >>> crb(load(link, along=("snr", [10, 30]))).rmse.round(4).tolist()
        [0.0101, 0.001]
    """
    state = _page_state(link_or_path)
    if isinstance(state, Editor) and state.shown_unit == "rad" and not state.design.is_ideal:
        warnings.warn(
            "the design's element pattern and tolerances are left out: they need real "
            "directions, and a source with ‖μ‖ > π has none",
            stacklevel=2,
        )
    if isinstance(state, Editor) and state.design.has_unknown_phases:
        warnings.warn(
            "the design's phases are unknown, and a scenario needs some: it has those of the "
            "draw with the median NC CRB",
            stacklevel=2,
        )
        state = state.changed(design=design_study(state, Budget(1)).at_phases(Kind.NC_CRB).design)
    if along is not None:
        return _along(state, along)
    if isinstance(state, Explorer):
        design = from_pair(state.pair, OPENING_DESIGN)
        return design.scenario() if design.is_ideal else design.direction_scenario()
    design = state.design
    return design.direction_scenario() if state.shown_unit == "deg" else design.scenario()


def _page_state(link_or_path: str | os.PathLike[str]) -> Explorer | Editor:
    if not isinstance(link_or_path, str | os.PathLike):
        raise unexpected("link_or_path", "a link or a path", reprlib.repr(link_or_path))
    text = os.fspath(link_or_path).strip()
    # Unlike Path.is_file, this does not raise for a text that is too long to be a path.
    is_link = isinstance(link_or_path, str) and not os.path.isfile(text)  # noqa: PTH113
    is_link = is_link and bool("#" in text or "://" in text or _BARE_LINK.fullmatch(text))
    address, _, fragment = text.rpartition("#") if is_link else ("", "", "")
    try:
        if is_link and "://" in fragment:
            raise InputError("it ends before the # that its scenario follows")
        document = from_link(fragment) if is_link else from_json(_read(Path(link_or_path)))
    except InputError as error:
        got = f"{reprlib.repr(text)}: {error}"
        raise unexpected("link_or_path", "an nccrb scenario", got) from None
    page = address.partition("?")[0].rstrip("/").split("/")[-1]
    return document.explorer if address and page not in ("editor", "lessons") else document.editor


def _read(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(MAX_DOCUMENT_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(getattr(error, "strerror", None) or "it is no path") from None


def _along(state: Explorer | Editor, along: tuple[str, ArrayLike]) -> AnyScenario:
    is_pair = isinstance(along, tuple | list) and len(along) == 2
    if not (is_pair and isinstance(along[0], str) and along[0] in state.axes):
        expected = f"(axis, values), with an axis out of {', '.join(state.axes)}"
        raise unexpected("along", expected, reprlib.repr(along))
    axis, values = along[0], finite_array("along", along[1])
    if axis == "sensors" and values.ndim:
        raise unexpected("along", "one number of sensors", f"shape {values.shape}")
    study = study_of(state, Budget(0))
    try:
        for value in np.ravel(values).tolist():
            state.AXES[axis].check(value)
        return study.build(axis, values, study.metric.in_angles or study.unit == "deg")
    except ValueError as error:
        raise InputError(f"along: {error}", "along") from None
