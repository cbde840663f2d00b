"""The routes that the page calls. Every request carries the whole state, so none is kept."""

from collections.abc import Callable
from typing import Annotated, Any, TypeVar

import numpy as np
import orjson
from flask import Blueprint, Response, request
from pydantic import BeforeValidator
from werkzeug.exceptions import RequestEntityTooLarge

from callbacks import explorer
from callbacks.actions import ACTIONS
from callbacks.exports import EXPORTS
from layouts.numbers import sentence
from layouts.widgets import View
from nccrb_core.errors import InputError
from nccrb_core.state.document import Document, read_document, to_link
from nccrb_core.state.model import Model, one_of, plain_errors

MAX_REQUEST_BYTES = 8_000_000
VIEWS: dict[str, Callable[[Document], View]] = {"explorer": explorer.view}

api = Blueprint("api", __name__, url_prefix="/api")


class StateRequest(Model):
    state: Annotated[Document, BeforeValidator(read_document)]


class Action(Model):
    name: Annotated[str, one_of(ACTIONS)]
    args: dict[str, Any]


class ViewRequest(StateRequest):
    page: Annotated[str, one_of(VIEWS)]
    action: Action | None = None
    dragging: bool = False


class ExportRequest(StateRequest):
    name: Annotated[str, one_of(EXPORTS)]


Request = TypeVar("Request", bound=Model)


@api.post("/view")
def view() -> Response:
    asked = _parse(ViewRequest)
    document, reply = asked.state, dict[str, Any]()
    if asked.action:
        with plain_errors():
            document = ACTIONS[asked.action.name](document, **asked.action.args)
        reply["state"] = document.model_dump(mode="json")
    if not asked.dragging:
        reply["link"] = to_link(document)
    return _json(reply | {"view": VIEWS[asked.page](document)})


@api.post("/export")
def export() -> Response:
    asked = _parse(ExportRequest)
    filename, write = EXPORTS[asked.name]
    return _json({"filename": filename, "text": write(asked.state)})


@api.errorhandler(InputError)
def refuse(error: InputError) -> Response:
    # A refusal is an ordinary answer, and browsers log every 4xx as an error.
    return _json({"refusal": sentence(str(error))})


@api.errorhandler(RequestEntityTooLarge)
def refuse_size(_: RequestEntityTooLarge) -> tuple[Response, int]:
    return _json({"refusal": f"A request may hold at most {MAX_REQUEST_BYTES // 10**6} MB."}), 413


def _parse(model: type[Request]) -> Request:
    try:
        content = orjson.loads(request.get_data())
    except orjson.JSONDecodeError:
        raise InputError("the request is not valid JSON") from None
    with plain_errors():
        return model.model_validate(content)


def _json(content: dict[str, Any]) -> Response:
    """Numbers that are not finite become null."""
    options = orjson.OPT_SERIALIZE_NUMPY | orjson.OPT_NON_STR_KEYS
    return Response(orjson.dumps(content, _plain, options), mimetype="application/json")


def _plain(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.ndarray) else value.to_plotly_json()
