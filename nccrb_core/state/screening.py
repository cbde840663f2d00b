"""Keeps the refusal of hostile input cheap, for every field of every model at once."""

from functools import partial
from typing import Any

import numpy as np
import orjson
from pydantic import GetCoreSchemaHandler
from pydantic_core import CoreSchema, core_schema

from ..errors import InputError

_SEQUENCES = {"list", "tuple", "set", "frozenset"}


def parse_json(data: bytes, most_values: int) -> Any:
    """Counts the values first, as 8 MB of empty lists would take 300 MB once parsed.

    Raises `orjson.JSONDecodeError` for bad JSON.
    """
    if len(data) > most_values and _count_values(data) > most_values:
        raise InputError(f"it holds more than {most_values:,} values")
    return orjson.loads(data)


def _count_values(data: bytes) -> int:
    """The commas, colons and opening brackets that are not inside a string."""
    codes = np.frombuffer(data.replace(b"\\\\", b"").replace(b'\\"', b""), np.uint8)
    inside = np.logical_xor.accumulate(codes == ord('"'))
    return sum(int(np.count_nonzero((codes == sign) & ~inside)) for sign in b",:[{")


class FirstFault:
    """An annotation that makes every collection within a type stop at its first bad item.

    pydantic would list an error for each, at about 1 kB and 4 µs apiece. It would also check all
    entries of a dict before their number.
    """

    @classmethod
    def __get_pydantic_core_schema__(cls, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        schema = handler(source)
        _stop_early(handler.resolve_ref_schema(schema))
        return schema


def _stop_early(schema: Any) -> None:
    if isinstance(schema, list | tuple):
        for each in schema:
            _stop_early(each)
    if not isinstance(schema, dict) or schema.get("fail_fast") is True:
        return
    for key, each in schema.items():
        if key not in ("default", "metadata"):
            _stop_early(each)
    kind = schema.get("type")
    if isinstance(kind, str) and kind in _SEQUENCES | {"dict"}:
        schema["fail_fast"] = True
    if kind == "dict" and "max_length" in schema:
        count = partial(_counted, schema["max_length"])
        counted = core_schema.no_info_before_validator_function(count, dict(schema))
        schema.clear()
        schema.update(counted)


def _counted(limit: int, entries: Any) -> Any:
    if isinstance(entries, dict) and len(entries) > limit:
        raise ValueError(f"that makes {len(entries):,} entries, and the limit is {limit:,}")
    return entries
