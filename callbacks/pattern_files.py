"""The routes behind the dialog's pattern files. Together those are far more than one request."""

from dataclasses import asdict
from typing import Annotated, Any

import orjson
from flask import Blueprint, Response, request
from pydantic import Field

from callbacks.fast_lane import as_response, content_of_request, refuse
from callbacks.messages import State, encoded, parsed
from layouts.editor import pattern_preview
from layouts.templates import THEMES
from nccrb_core.errors import InputError
from nccrb_core.readers.patterns.samples import POLARISATIONS
from nccrb_core.state import parameters as p
from nccrb_core.state.importing_patterns import (
    MOST_FILES,
    FittedFile,
    holds_patterns,
    interpret,
    read_file,
)
from nccrb_core.state.model import Model, one_of, plain_errors

api = Blueprint("patterns", __name__)
api.register_error_handler(InputError, refuse)


class FileRequest(Model):
    """The query of a request whose body is the file."""

    name: Annotated[str, Field(max_length=1000)]
    alone: bool
    polarisation: Annotated[str, one_of(POLARISATIONS)] | None = None
    frequency: Annotated[float, Field(ge=p.FREQUENCY.low, le=p.FREQUENCY.high)] | None = None


class PreviewRequest(Model):
    state: State
    files: Annotated[list[FittedFile], Field(max_length=MOST_FILES)]
    answers: dict[str, str] = Field(max_length=20)


@api.post("/file")
def file() -> Response:
    asked = parsed(FileRequest, request.args.to_dict())
    with plain_errors():
        found = read_file(
            asked.name, request.get_data(), asked.alone, asked.polarisation, asked.frequency
        )
    reply: dict[str, Any] = {
        "questions": list(map(asdict, found.questions)),
        "answers": found.answers,
    }
    reply |= {"file": found.file.model_dump(mode="json")} if found.file else {}
    reply |= {"refusal": f"{found.refusal}."} if found.refusal else {}
    return as_response(reply)


@api.post("/preview")
def preview() -> Response:
    asked = parsed(PreviewRequest, content_of_request())
    with plain_errors():
        reading = interpret(asked.files, asked.answers, asked.state.editor.design)
    charts = pattern_preview.charts(reading)
    reply = {
        "summary": pattern_preview.summary(reading),
        "centres": pattern_preview.centres(reading),
        "questions": list(map(asdict, reading.questions)),
        "opening": pattern_preview.outcome(reading),
        "figures": {
            slot: {theme: orjson.Fragment(encoded(chart, theme)) for theme in THEMES}
            for slot, chart in charts.items()
        },
    }
    return as_response(reply)


@api.post("/kind")
def kind() -> Response:
    """For the beginning of a file that is too large to be one of positions."""
    return as_response({"holds": holds_patterns(request.get_data())})
