"""The state of the lessons page. nccrb_core/studies/lessons/ has the lessons themselves."""

from typing import Annotated

from pydantic import Field, StrictFloat

from .framing import Framing, Name
from .model import Model


class Lessons(Model):
    """A slider that is missing from `values` stands where its lesson opens."""

    lesson: Name = "wave"
    values: Annotated[dict[Name, StrictFloat], Field(max_length=64)] = Field(default={})
    framings: Annotated[dict[Name, Framing], Field(max_length=64)] = Field(default={})

    @property
    def framing(self) -> Framing:
        return self.framings.get(self.lesson, Framing())
