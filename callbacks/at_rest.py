"""The Dash callbacks that run when nothing is dragged: slow parts, jobs, files and pictures."""

from collections.abc import Callable
from typing import Any

import orjson
from dash import ClientsideFunction, Dash, Input, Output, State, no_update

from callbacks import exports, jobs, pictures
from callbacks.messages import VIEWS, PageRequest, Request, encoded, parsed, refusal
from callbacks.parts import PART_SECONDS
from layouts.widgets import View
from nccrb_core.costs import Budget
from nccrb_core.errors import InputError
from nccrb_core.state.model import plain_errors


class PartRequest(PageRequest):
    name: str


def part(asked: PartRequest, seconds: float = PART_SECONDS) -> View:
    parts = VIEWS[asked.page](asked.state, Budget(seconds), asked.memo)
    if asked.name not in parts:
        raise InputError("this view has no such part")
    return {"view": parts[asked.name].build()}


def register(app: Dash) -> None:
    _register(app, "part", PartRequest, part)
    _register(app, "job", jobs.JobRequest, jobs.step)
    _register(app, "export", exports.ExportRequest, exports.file)
    _register(app, "picture", pictures.PictureRequest, pictures.picture)


def _register(
    app: Dash, name: str, model: type[Request], answer: Callable[[Request], View]
) -> None:
    """A request uses the page's present document, unless it brings its own, as a job does."""

    @app.callback(
        Output(f"{name}-reply", "data"),
        Output("download", "data", allow_duplicate=True),
        Input(f"{name}-request", "data"),
        State("document", "data"),
        prevent_initial_call=True,
    )
    def reply(request: Any, document: Any) -> tuple[Any, Any]:
        content = dict(request) if isinstance(request, dict) else {}
        serial = {"serial": content.pop("serial", None)}
        if "state" in model.model_fields:
            content.setdefault("state", document)
        try:
            asked = parsed(model, content)
            with plain_errors():
                found = orjson.loads(encoded(answer(asked), content.get("theme", "light")))
        except InputError as error:
            found = refusal(error)
        download = found.pop("download", no_update)
        return found | serial, download

    app.clientside_callback(
        ClientsideFunction("nccrb", "receive"),
        Input(f"{name}-reply", "data"),
        prevent_initial_call=True,
    )
