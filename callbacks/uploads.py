"""The Dash callback behind the dialog that opens a file or pasted text."""

import base64
from typing import Any

from dash import Dash, Input, Output, State, ctx, no_update
from dash.development.base_component import Component

from callbacks.actions import refusing
from callbacks.messages import State as Checked
from callbacks.messages import parsed
from layouts.editor import preview
from layouts.numbers import sentence
from nccrb_core.errors import InputError
from nccrb_core.state.document import from_json, to_link
from nccrb_core.state.importing import interpret, is_scenario
from nccrb_core.state.model import Model
from nccrb_core.studies.lessons.catalogue import checked

Preview = tuple[list[Component], list[dict[str, object]], list[Component]]


class Offered(Model):
    state: Checked
    file: str | None
    text: str | None
    answers: dict[str, str]

    @property
    def data(self) -> bytes:
        if not self.file:
            return (self.text or "").encode(errors="replace")
        try:
            return base64.b64decode(self.file.partition("base64,")[2])
        except ValueError:
            raise InputError("the browser could not read it") from None


def register(app: Dash) -> None:
    @app.callback(
        Output("preview", "children"),
        Output("questions", "questions"),
        Output("opening", "children"),
        Output("questions", "answers"),
        Output("upload", "contents"),
        Input("upload", "contents"),
        Input("pasted", "value"),
        Input("questions", "answers"),
        State("document", "data"),
        running=[(Output("opening", "disabled"), True, False)],
        prevent_initial_call=True,
    )
    def show(file: Any, text: Any, answers: Any, document: Any) -> tuple[Any, ...]:
        """Whichever came last counts, the file or the text, and its questions start afresh."""
        pasted, answered = ctx.triggered_id == "pasted", ctx.triggered_id == "questions"
        content = {
            "file": None if pasted else file,
            "text": text,
            "answers": answers if answered else {},
        }
        try:
            found = _preview(parsed(Offered, content | {"state": document}))
        except InputError as error:
            found = [preview.refusal(sentence(str(error)))], [], []
        return *found, no_update if answered else {}, None if pasted else no_update


def _preview(offered: Offered) -> Preview:
    if not offered.file and not (offered.text or "").strip():
        return [], [], []
    with refusing("This file" if offered.file else "This text"):
        data = offered.data
        if is_scenario(data):
            document = checked(from_json(data))
            return (
                preview.of_scenario(document),
                [],
                [preview.use("open_link", link=to_link(document))],
            )
        reading = interpret(data, offered.answers, offered.state.editor.design)
    return preview.of_positions(reading), preview.questions(reading), preview.outcome(reading)
