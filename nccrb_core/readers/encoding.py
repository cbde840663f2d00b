"""Text from bytes in any usual encoding, and plain characters for typographic ones."""

import codecs
import unicodedata

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
INVISIBLE = "\ufeff\u200b\u200e\u200f\u2060\x1a"
_PLAIN = dict.fromkeys("−–‐‑—", "-") | {"’": "'", "º": "°", "˚": "°"}
_PLAIN |= dict.fromkeys(INVISIBLE, "")


def decode(data: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8-sig")
    # Without a byte-order mark, UTF-16 and UTF-32 show by their many zero bytes.
    if encoding == "utf-8-sig" and data.count(0) > len(data) / 4:
        width = 32 if data.count(0) > 0.7 * len(data) else 16
        order = "le" if data[1::2].count(0) > data[::2].count(0) else "be"
        encoding = f"utf-{width}-{order}"
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        # Digits are the same in every legacy code page, so a wrong guess can spoil only names.
        return data.decode("cp1252", errors="replace")


def with_plain_newlines(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n")


def clean(text: str) -> str:
    """Replaces typographic characters one by one: normalising a whole text can be quadratic."""
    if text.isascii():
        return text.replace("\x1a", "")
    changes = {}
    for character in set(text):
        plain = _PLAIN.get(character, unicodedata.normalize("NFKC", character))
        if plain != character and len(plain) <= 3:
            changes[ord(character)] = _PLAIN.get(plain, plain)
    return (text.translate(changes) if changes else text).replace("o\u0308", "ö")
