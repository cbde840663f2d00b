"""The base of every part of the state document, and pydantic's errors in plain words."""

import hashlib
import reprlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    GetCoreSchemaHandler,
    TypeAdapter,
    ValidationError,
    WrapValidator,
    model_validator,
)
from pydantic_core import CoreSchema

from ..caching import cached_property
from ..errors import InputError
from .screening import FirstFault


class Model(BaseModel):
    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, ignored_types=(cached_property,)
    )

    @classmethod
    def __get_pydantic_core_schema__(cls, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        return FirstFault.__get_pydantic_core_schema__(source, handler)

    @model_validator(mode="before")
    @classmethod
    def _without_surplus(cls, content: Any) -> Any:
        """One unknown key is enough for the refusal, and pydantic would report them all."""
        if isinstance(content, dict) and len(content) > len(cls.__pydantic_fields__) + 1:
            unknown = next(key for key in content if key not in cls.__pydantic_fields__)
            return {
                key: content[key] for key in (*cls.__pydantic_fields__, unknown) if key in content
            }
        return content

    def changed(self, **changes: Any) -> Self:
        """A validated copy with some fields changed."""
        return self.model_validate(self._fields() | changes)

    def digest(self) -> str:
        """Changes whenever a field does."""
        return hashlib.sha256(self.model_dump_json().encode()).hexdigest()[:16]

    def __eq__(self, other: object) -> bool:
        # pydantic would compare cached arrays too.
        return isinstance(other, type(self)) and self._fields() == other._fields()

    def _fields(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in type(self).model_fields}


def one_of(names: Iterable[str]) -> AfterValidator:
    """An annotation for a string that must be a key of some table."""
    allowed = tuple(names)

    def check(name: str) -> str:
        if name not in allowed:
            raise ValueError(f"expected one of {', '.join(allowed)}, not {reprlib.repr(name)}")
        return name

    return AfterValidator(check)


def at_most(limit: int, noun: str) -> BeforeValidator:
    """An annotation for a list of 1 to `limit` items. A longer one is refused unread."""

    def check(items: Any) -> Any:
        if isinstance(items, list | tuple) and not 0 < len(items) <= limit:
            raise ValueError(f"that makes {len(items):,} {noun}; there can be 1 to {limit:,}")
        return items

    return BeforeValidator(check)


def either(kind: Any, of_that_kind: Any, otherwise: Any) -> WrapValidator:
    """An annotation for a union of two types, which chooses by whether a value is of `kind`.

    pydantic would try both and report both errors, of which only one helps the user.
    """
    kinds: list[Any] = [Annotated[each, FirstFault] for each in (of_that_kind, otherwise)]
    first, second = map(TypeAdapter[Any], kinds)
    return WrapValidator(
        lambda value, _: (first if isinstance(value, kind) else second).validate_python(value)
    )


@contextmanager
def plain_errors() -> Iterator[None]:
    """Turn a pydantic ValidationError into an InputError about its first cause."""
    try:
        yield
    except ValidationError as error:
        first = error.errors(include_url=False, include_input=False)[0]
        field = ".".join(str(part)[:40] for part in first["loc"] if "[" not in str(part))
        if first["type"] == "value_error":
            raise InputError(str(first["ctx"]["error"]), field) from None
        raise InputError(f"{field or 'the content'}: {first['msg'].lower()}", field) from None
