"""Plain Flask routes for each change to the document. Dash callbacks are too slow for a drag."""

from typing import Annotated, Any, cast

import orjson
from flask import Blueprint, Response, request
from pydantic import Field

from callbacks import tracks
from callbacks.actions import ACTIONS, REPLACING
from callbacks.messages import VIEWS, PageRequest, encoded, parsed, refusal
from callbacks.parts import DRAG_SECONDS, REST_SECONDS, assemble
from callbacks.scheduling import scheduler
from callbacks.serving import CountedRequest
from layouts.templates import Theme
from layouts.titles import titles
from nccrb_core.costs import Budget
from nccrb_core.errors import InputError
from nccrb_core.state.document import to_link
from nccrb_core.state.model import Model, one_of, plain_errors

api = Blueprint("api", __name__)


class Action(Model):
    name: Annotated[str, one_of(ACTIONS)]
    args: dict[str, Any]


class ViewRequest(PageRequest):
    action: Action | None = None
    dragging: bool = False
    moved: str | None = None  # the one field that has changed since the page's last view
    # The parts that this step of a drag can do without.
    spared: Annotated[tuple[str, ...], Field(max_length=8)] = ()


@api.post("/view")
@scheduler.interactive()
def view() -> Response:
    asked = parsed(ViewRequest, content_of_request())
    document, reply = asked.state, dict[str, Any]()
    if asked.action:
        with plain_errors():
            document = ACTIONS[asked.action.name](document, asked.action.args)
        reply["state"] = document.model_dump(mode="json")
        reply["replaced"] = asked.action.name in REPLACING
    if not asked.dragging:
        reply |= {"link": to_link(document), "titles": titles(document)}
    budget = Budget(DRAG_SECONDS if asked.dragging else REST_SECONDS, all_or_nothing=True)
    parts = VIEWS[asked.page](document, budget, asked.memo)
    if asked.dragging and not asked.action:
        is_slider = asked.moved in tracks.SLIDERS
        kept = [name for name, part in parts.items() if part.still or (part.steady and is_slider)]
        kept += [name for name in asked.spared if name in parts]
        parts, reply["kept"] = {name: parts[name] for name in parts if name not in kept}, kept
    reply["view"] = assemble(parts, budget)
    return as_response(reply, asked.theme)


@api.post("/track")
@scheduler.interactive()
def track() -> Response:
    found = tracks.track(parsed(tracks.TrackRequest, content_of_request()))
    return as_response(found)


@api.errorhandler(InputError)
def refuse(error: InputError) -> Response:
    # A refusal is an ordinary answer, and browsers log every 4xx as an error.
    return as_response(refusal(error))


def as_response(content: object, theme: Theme = "light") -> Response:
    return Response(encoded(content, theme), mimetype="application/json")


def content_of_request() -> object:
    try:
        return cast(CountedRequest, request).content
    except orjson.JSONDecodeError:
        raise InputError("the request is not valid JSON") from None
