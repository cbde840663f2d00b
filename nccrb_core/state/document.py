"""The whole versioned document, and its two stored forms: a JSON file and a link."""

import base64
import binascii
import re
import reprlib
import zlib
from functools import lru_cache
from typing import Any, Literal

import orjson

from ..errors import InputError
from ..readers.encoding import decode
from .editor import OPENING_DESIGN, Editor
from .explorer import OPENING_PAIR, Explorer
from .lessons import Lessons
from .model import Model, plain_errors
from .screening import parse_json

VERSION = 3
MAX_DOCUMENT_BYTES, MAX_CACHED_BYTES = 4_000_000, 20_000
# That leaves room for the largest design, with its pin and the compared arrays.
MAX_DOCUMENT_VALUES = 400_000


class Document(Model):
    format: Literal["nccrb"] = "nccrb"
    version: Literal[3] = 3
    explorer: Explorer
    editor: Editor
    lessons: Lessons = Lessons()

    def with_page(self, page: str, **changes: Any) -> "Document":
        """A validated copy with some fields of one page's state changed."""
        return self.changed(**{page: getattr(self, page).changed(**changes)})

    def with_explorer(self, **changes: Any) -> "Document":
        return self.with_page("explorer", **changes)

    def with_editor(self, **changes: Any) -> "Document":
        return self.with_page("editor", **changes)


OPENING = Document(
    explorer=Explorer(pair=OPENING_PAIR), editor=Editor(design=OPENING_DESIGN, axis="correlation")
)


def read_document(content: object) -> Document:
    """Validate parsed JSON. No migration is needed: later versions only added fields."""
    if not isinstance(content, dict) or content.get("format") != "nccrb":
        raise InputError("it is not an nccrb scenario")
    version = content.get("version")
    if type(version) is not int or version < 1:
        raise InputError(f"its version must be a whole number, not {reprlib.repr(version)}")
    if version > VERSION:
        raise InputError(
            f"it comes from a newer nccrb (format version {version}; this one reads {VERSION})"
        )
    with plain_errors():
        return Document.model_validate(content | {"version": VERSION} | _cached_editor(content))


def _cached_editor(content: dict[str, Any]) -> dict[str, Model]:
    """The editor is slow to validate and the same in most requests, so the result is cached."""
    try:
        text = orjson.dumps(content["editor"])
        # JSON writes NaN and inf as null, so such content must not be looked up by its text.
        faithful = len(text) < MAX_CACHED_BYTES and orjson.loads(text) == content["editor"]
        return {"editor": _checked_editor(text)} if faithful else {}
    except (KeyError, TypeError, ValueError):  # the whole document's check says what is wrong
        return {}


@lru_cache(maxsize=128)
def _checked_editor(text: bytes) -> Editor:
    return Editor.model_validate(orjson.loads(text))


def to_json(document: Document) -> str:
    """Indented, but with the numbers of each sensor and source on one line."""
    text = document.model_dump_json(indent=2)
    return re.sub(r"\[[-+.\de,\s]+\]", lambda row: " ".join(row[0].split()), text) + "\n"


def is_json(data: bytes) -> bool:
    return decode(data[:400]).lstrip().startswith("{")


def from_json(data: bytes) -> Document:
    if len(data) > MAX_DOCUMENT_BYTES:
        raise InputError(f"it holds more than {MAX_DOCUMENT_BYTES // 10**6} MB")
    try:
        # Editors on Windows add byte-order marks, and some save UTF-16.
        content = parse_json(decode(data).encode(errors="replace"), MAX_DOCUMENT_VALUES)
    except orjson.JSONDecodeError as error:
        where = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"it is damaged: the JSON breaks at {where}") from None
    return read_document(content)


def to_link(document: Document) -> str:
    """What follows the # of a URL. A fragment is never part of a request line."""
    packed = zlib.compress(document.model_dump_json().encode(), 3)
    return base64.urlsafe_b64encode(packed).decode().rstrip("=")


def from_link(link: str) -> Document:
    inflater = zlib.decompressobj()
    try:
        # A link that was cut may end in a lone character, which is no whole byte.
        packed = base64.urlsafe_b64decode(link[: len(link) - (len(link) % 4 == 1)] + "==")
        data = inflater.decompress(packed, MAX_DOCUMENT_BYTES + 1)
    except (binascii.Error, ValueError, zlib.error):
        raise InputError("it is damaged: some of its characters were changed") from None
    if not inflater.eof and len(data) <= MAX_DOCUMENT_BYTES:
        raise InputError("it is damaged: its end is missing")
    return from_json(data)
