"""The Dash callback behind the dialog that opens a file or pasted text."""

import base64
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any, NamedTuple

import orjson
from dash import Dash, Input, Output, State, ctx, no_update
from dash.development.base_component import Component
from pydantic import Field

from callbacks.actions import refusing, unopened
from callbacks.messages import State as Checked
from callbacks.messages import encoded, parsed
from layouts.editor import preview
from layouts.numbers import sentence
from layouts.templates import THEMES
from nccrb_core.errors import InputError
from nccrb_core.readers.patterns.files import holds_gains_alone
from nccrb_core.readers.patterns.tables import NO_PHASE
from nccrb_core.state.document import from_json, to_link
from nccrb_core.state.importing import interpret, is_scenario
from nccrb_core.state.importing_patterns import holds_patterns
from nccrb_core.state.model import Model
from nccrb_core.state.picking import Picking
from nccrb_core.studies.lessons.catalogue import checked


class Preview(NamedTuple):
    """The dialog's parts, in the order of the callback's outputs."""

    summary: Sequence[Component] = ()
    opening: Sequence[Component] = ()
    questions: Sequence[dict[str, object]] = ()
    offer: str | None = None
    grid: dict[str, object] | None = None
    figures: dict[str, object] | None = None


class Offered(Model):
    state: Checked
    file: str | None
    text: str | None
    answers: dict[str, str] = Field(max_length=20)
    picks: Picking | None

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
        Output("opening", "children"),
        Output("questions", "questions"),
        Output("picker", "offer"),
        Output("picker", "grid"),
        Output("read-array", "figures"),
        Output("questions", "answers"),
        Output("picker", "picks"),
        Output("upload", "contents"),
        Input("upload", "contents"),
        Input("pasted", "value"),
        Input("questions", "answers"),
        Input("picker", "picks"),
        State("document", "data"),
        running=[(Output("opening", "disabled"), True, False)],
        prevent_initial_call=True,
    )
    def show(file: Any, text: Any, answers: Any, picks: Any, document: Any) -> tuple[Any, ...]:
        """Whichever came last counts, the file or the text, and its questions start afresh."""
        pasted = "pasted.value" in ctx.triggered_prop_ids
        is_new = pasted or "upload.contents" in ctx.triggered_prop_ids
        file = file[0] if file and isinstance(file, list) else file  # the dialog passes on only one
        content = {"file": None if pasted else file, "text": text, "state": document}
        content |= (
            {"answers": {}, "picks": None} if is_new else {"answers": answers, "picks": picks}
        )
        try:
            found = _preview(parsed(Offered, content))
        except InputError as error:
            found = Preview([preview.refusal(sentence(str(error)))])
        afresh = ({}, None) if is_new else (no_update, no_update)
        return *found, *afresh, None if pasted else no_update


def _preview(offered: Offered) -> Preview:
    if not offered.file and not (offered.text or "").strip():
        return Preview()
    subject = "This file" if offered.file else "This text"
    with refusing(subject):
        data = offered.data
        if is_scenario(data):
            document = checked(from_json(data))
            button = preview.use("open_link", link=to_link(document))
            return Preview(preview.of_scenario(document), [button])
    if holds_patterns(data):
        return Preview([preview.offered_as_patterns()])
    reading = interpret(data, offered.answers, offered.state.editor.design, offered.picks)
    summary, chart = preview.of_positions(reading), preview.chart(reading)
    if error := reading.refusal:
        summary = [
            preview.refusal(sentence(str(error if reading.grid else unopened(subject, error))))
        ]
    if holds_gains_alone(data) and not reading.grid and (error or not reading.design):
        summary = [*summary, preview.refusal(f"If this is an element pattern: {NO_PHASE}.")]
    return Preview(
        summary,
        preview.outcome(reading),
        preview.questions(reading),
        ("needed" if error else "possible") if reading.is_pickable else None,
        asdict(reading.grid) if reading.grid else None,
        {theme: orjson.loads(encoded(chart, theme)) for theme in THEMES} if chart else None,
    )
