"""What the browser sends, checked, and what goes back to it, as JSON."""

from collections.abc import Callable
from typing import Annotated, Any, TypeVar

import numpy as np
import orjson
from pydantic import BeforeValidator

from callbacks import editor, explorer, lessons
from callbacks.parts import Parts
from layouts.charts import Chart, NoChart, Overlay
from layouts.figures import on_screen
from layouts.numbers import sentence
from layouts.templates import Theme
from nccrb_core.costs import Budget
from nccrb_core.errors import InputError, RepairableError
from nccrb_core.state.document import Document, read_document
from nccrb_core.state.model import Model, one_of, plain_errors
from nccrb_core.studies.lessons.catalogue import checked
from nccrb_core.studies.predictions import Memo

VIEWS: dict[str, Callable[[Document, Budget, Memo], Parts]] = {
    "explorer": explorer.parts,
    "editor": editor.parts,
    "lessons": lessons.parts,
}
State = Annotated[Document, BeforeValidator(lambda content: checked(read_document(content)))]


class PageRequest(Model):
    state: State
    page: Annotated[str, one_of(VIEWS)]
    theme: Theme = "light"
    memo: Memo = Memo()  # the predictions that the page was last given


Request = TypeVar("Request", bound=Model)


def parsed(model: type[Request], content: object) -> Request:
    with plain_errors():
        return model.model_validate(content)


def refusal(error: InputError) -> dict[str, Any]:
    offer = error.offer if isinstance(error, RepairableError) else None
    return {"refusal": sentence(str(error)), "offer": offer}


def encoded(content: object, theme: Theme = "light") -> bytes:
    """Charts become figures in this theme, and numbers that are not finite become null."""

    def plain(value: Any) -> Any:
        if isinstance(value, Chart | Overlay | NoChart):
            return on_screen(value, theme)
        return value.tolist() if isinstance(value, np.ndarray) else value.to_plotly_json()

    options = (
        orjson.OPT_SERIALIZE_NUMPY | orjson.OPT_NON_STR_KEYS | orjson.OPT_PASSTHROUGH_DATACLASS
    )
    return orjson.dumps(content, plain, options)
