"""Far too much content for each field of each model, found from the models' own annotations."""

import types
import typing

import app  # noqa: F401  It defines every model.
from nccrb_core.state.model import Model

# Items that are wrong for most lists, and one that is right for each kind of list.
ITEMS = ("x", None, 0, 0.5, True, "esprit", [], [0.5], [0.5] * 3, {}, {"x": 0})


def models(base=Model):
    return [each for child in base.__subclasses__() for each in (child, *models(child))]


def collections_in(annotation, wrap=lambda content: content):
    """Each list and dict within a type: its kind, its items' type, and a way to put one there."""
    origin, arguments = typing.get_origin(annotation), typing.get_args(annotation)
    if origin is typing.Annotated:
        yield from collections_in(arguments[0], wrap)
    elif origin in (typing.Union, types.UnionType):
        for each in arguments:
            yield from collections_in(each, wrap)
    elif origin is dict:
        key, value = arguments
        name = next((each for each in typing.get_args(key) if isinstance(each, str)), "x")
        yield dict, value, wrap
        yield from collections_in(value, lambda content: wrap({name: content}))
    elif origin in (list, tuple, set, frozenset):
        yield list, arguments[0], wrap
        yield from collections_in(arguments[0], lambda content: wrap([content]))


def floods(model, count):
    """Triples of a field's name, whether another model checks it later, and the model's content."""
    yield "", False, {f"k{i}": 0 for i in range(count)}
    for name, field in model.model_fields.items():
        for kind, items, wrap in collections_in(field.annotation):
            for item in ITEMS:
                many = [item] * count if kind is list else {f"k{i}": item for i in range(count)}
                yield name, items is typing.Any, {name: wrap(many)}
