"""Changes to the state that take more than setting one field."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Literal

from pydantic import validate_call

from nccrb_core.errors import InputError
from nccrb_core.state.document import OPENING, Document, from_link

Page = Literal["explorer"]


def pin(document: Document, page: Page) -> Document:
    return document.with_explorer(pinned=document.explorer.pair)


def unpin(document: Document, page: Page) -> Document:
    return document.changed(**{page: getattr(document, page).changed(pinned=None)})


def reset(document: Document, page: Page) -> Document:
    """A pinned reference stays: it has a button of its own."""
    opening = getattr(OPENING, page).changed(pinned=getattr(document, page).pinned)
    return document.changed(**{page: opening})


def open_link(document: Document, link: str) -> Document:
    with _refusing("This link"):
        return from_link(link)


@contextmanager
def _refusing(subject: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        where = f" (at {error.field})" if error.field not in str(error) else ""
        raise InputError(f"{subject} cannot be opened: {error}{where}") from None


ACTIONS: dict[str, Callable[..., Document]] = {
    function.__name__: validate_call(function) for function in (pin, unpin, reset, open_link)
}
