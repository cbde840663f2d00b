"""The base of every part of the state document, and pydantic's errors in plain words."""

import reprlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, ValidationError

from ..errors import InputError


class Model(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    def changed(self, **changes: Any) -> Self:
        """A validated copy with some fields changed."""
        return self.model_validate(dict(self) | changes)


def one_of(names: Iterable[str]) -> AfterValidator:
    """An annotation for a string that must be a key of some table."""
    allowed = tuple(names)

    def check(name: str) -> str:
        if name not in allowed:
            raise ValueError(f"expected one of {', '.join(allowed)}, not {reprlib.repr(name)}")
        return name

    return AfterValidator(check)


@contextmanager
def plain_errors() -> Iterator[None]:
    """Turn a pydantic ValidationError into an InputError about its first cause."""
    try:
        yield
    except ValidationError as error:
        first = error.errors(include_url=False)[0]
        field = ".".join(str(part)[:40] for part in first["loc"] if "[" not in str(part))
        if first["type"] == "value_error":
            raise InputError(str(first["ctx"]["error"]), field) from None
        raise InputError(f"{field or 'the content'}: {first['msg'].lower()}", field) from None
