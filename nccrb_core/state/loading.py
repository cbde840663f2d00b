"""A link or a saved file as a scenario, for a notebook."""

import os
import re
import reprlib
from pathlib import Path

from ..errors import InputError, unexpected
from ..model.scenario import AnyScenario
from .document import MAX_DOCUMENT_BYTES, from_json, from_link
from .editor import OPENING_DESIGN
from .edits import from_pair

# Every link is a zlib stream, which starts so in base64.
_BARE_LINK = re.compile(r"#?e[A-P][\w-]{40,}")


def load(link_or_path: str | os.PathLike[str]) -> AnyScenario:
    """The scenario of a link, or of a file that the editor has saved.

    A link to the two-source page gives its pair as a `Scenario`. Any other link, and a file, give
    the editor's design: a `DirectionScenario` if it answers in degrees, and else a `Scenario`.
    """
    if not isinstance(link_or_path, str | os.PathLike):
        raise unexpected("link_or_path", "a link or a path", reprlib.repr(link_or_path))
    text = os.fspath(link_or_path).strip()
    is_link = isinstance(link_or_path, str) and not os.path.isfile(text)  # noqa: PTH113
    is_link = is_link and bool("#" in text or "://" in text or _BARE_LINK.fullmatch(text))
    address, _, fragment = text.rpartition("#") if is_link else ("", "", "")
    try:
        if is_link and "://" in fragment:
            raise InputError("it ends before the # that its scenario follows")
        document = from_link(fragment) if is_link else from_json(_read(Path(link_or_path)))
    except InputError as error:
        raise unexpected(
            "link_or_path", "an nccrb scenario", f"{reprlib.repr(text)}: {error}"
        ) from None
    if address and address.partition("?")[0].rstrip("/").split("/")[-1] not in (
        "editor",
        "lessons",
    ):
        pair = from_pair(document.explorer.pair, OPENING_DESIGN)
        return pair.direction_scenario() if pair.tolerances else pair.scenario()
    design = document.editor.design
    return design.direction_scenario() if document.editor.shown_unit == "deg" else design.scenario()


def _read(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(MAX_DOCUMENT_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(getattr(error, "strerror", None) or "it is no path") from None
