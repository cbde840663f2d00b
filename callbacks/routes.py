"""The routes that the page calls. Every request carries the whole state, so none is kept."""

from collections.abc import Callable
from typing import Annotated, Any, TypeVar

import numpy as np
import orjson
from flask import Blueprint, Response, request
from pydantic import Base64Bytes, BeforeValidator
from werkzeug.exceptions import RequestEntityTooLarge

from callbacks import courtesy, editor, explorer, lessons
from callbacks.actions import ACTIONS, refusing
from callbacks.exports import EXPORTS
from callbacks.jobs import JOBS
from callbacks.parts import DRAG_SECONDS, PART_SECONDS, REST_SECONDS, Parts, assemble
from layouts.editor import preview
from layouts.numbers import sentence
from nccrb_core.bounds.general import Budget
from nccrb_core.errors import InputError, RepairableError
from nccrb_core.state.document import Document, from_json, is_json, read_document, to_link
from nccrb_core.state.importing import interpret
from nccrb_core.state.model import Model, one_of, plain_errors

MAX_REQUEST_BYTES = 8_000_000
VIEWS: dict[str, Callable[[Document, Budget], Parts]] = {
    "explorer": explorer.parts,
    "editor": editor.parts,
    "lessons": lessons.parts,
}

api = Blueprint("api", __name__, url_prefix="/api")


class StateRequest(Model):
    state: Annotated[Document, BeforeValidator(read_document)]


class Action(Model):
    name: Annotated[str, one_of(ACTIONS)]
    args: dict[str, Any]


class PageRequest(StateRequest):
    page: Annotated[str, one_of(VIEWS)]


class ViewRequest(PageRequest):
    action: Action | None = None
    dragging: bool = False


class PartRequest(PageRequest):
    name: str


class JobRequest(PageRequest):
    name: Annotated[str, one_of(JOBS)]
    memory: dict[str, Any]


class FileRequest(StateRequest):
    data: Base64Bytes
    answers: dict[str, str]


class ExportRequest(StateRequest):
    name: Annotated[str, one_of(EXPORTS)]


Request = TypeVar("Request", bound=Model)


@api.post("/view")
def view() -> Response:
    courtesy.note_a_view()
    asked = _parse(ViewRequest)
    document, reply = asked.state, dict[str, Any]()
    if asked.action:
        with plain_errors():
            document = ACTIONS[asked.action.name](document, **asked.action.args)
        reply["state"] = document.model_dump(mode="json")
    if not asked.dragging:
        reply["link"] = to_link(document)
    budget = Budget(DRAG_SECONDS if asked.dragging else REST_SECONDS)
    return _json(reply | {"view": assemble(VIEWS[asked.page](document, budget), budget)})


@api.post("/part")
def part() -> Response:
    asked = _parse(PartRequest)
    parts = VIEWS[asked.page](asked.state, Budget(PART_SECONDS))
    if asked.name not in parts:
        raise InputError("this view has no such part")
    return _json({"view": parts[asked.name].build()})


@api.post("/job")
def job() -> Response:
    asked = _parse(JobRequest)
    with plain_errors(), courtesy.giving_way():
        return _json(JOBS[asked.name](asked.state, asked.page, asked.memory))


@api.post("/preview")
def preview_file() -> Response:
    asked = _parse(FileRequest)
    with refusing("This file"):
        if is_json(asked.data):
            return _json(preview.of_scenario(from_json(asked.data)))
        reading = interpret(asked.data, asked.answers, asked.state.editor.design)
    return _json(preview.of_positions(reading))


@api.post("/export")
def export() -> Response:
    asked = _parse(ExportRequest)
    filename, write = EXPORTS[asked.name]
    return _json({"filename": filename, "text": write(asked.state)})


@api.errorhandler(InputError)
def refuse(error: InputError) -> Response:
    # A refusal is an ordinary answer, and browsers log every 4xx as an error.
    offer = error.offer if isinstance(error, RepairableError) else None
    return _json({"refusal": sentence(str(error)), "offer": offer})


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
