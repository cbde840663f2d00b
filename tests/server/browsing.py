"""What a browser does with the server's replies, for tests that have none."""

import base64
import csv
import html
import io
import re
from functools import cache
from types import SimpleNamespace

import numpy as np


def dumped(document):
    return document if isinstance(document, dict) else document.model_dump(mode="json")


@cache
def dependencies(client, prefix):
    return client.get(f"{prefix}_dash-dependencies").json


def callback_request(client, changed, others, prefix="/"):
    """The request for the Dash callback of an input. Values are by "id.property", or None."""

    def key(each):
        return f"{each['id']}.{each['property']}"

    (callback,) = (
        each
        for each in dependencies(client, prefix)
        if not each["clientside_function"] and changed.keys() & set(map(key, each["inputs"]))
    )
    outputs = [name.split(".") for name in callback["output"].strip(".").split("...")]
    body = {
        "output": callback["output"],
        "outputs": [{"id": name, "property": prop} for name, prop in outputs],
        "changedPropIds": list(changed),
    }
    for side in ("inputs", "state"):
        body[side] = [
            each | {"value": (others | changed).get(key(each))} for each in callback[side]
        ]
    return body


def call_back(client, changed, others, prefix="/"):
    body = callback_request(client, changed, others, prefix)
    response = client.post(f"{prefix}_dash-update-component", json=body)
    assert response.status_code == 200
    return response.json["response"]


def widgets(content, kind):
    """The properties of each component of a type, at any depth."""
    if isinstance(content, dict) and content.get("type") == kind:
        return [content["props"]]
    inner = content.values() if isinstance(content, dict) else content
    return (
        [w for each in inner for w in widgets(each, kind)]
        if isinstance(content, dict | list)
        else []
    )


def words(content):
    """The text of some components, with a line for each that is in the list."""

    def text(part):
        if isinstance(part, dict):
            props = part["props"]
            return text(props.get("children") or props.get("label") or props.get("text"))
        return "".join(map(text, part)) if isinstance(part, list) else part or ""

    return "\n".join(map(text, content)).replace("\xa0", " ").replace("−", "-")


def assumed(view, part=None, violated=False):
    """The editor's list of assumptions as one text: all of it, or what one part adds."""
    parts = [part] if part else ["results", "lobes", "threshold"]
    found = (each for name in parts for each in view.get(f"assumed.{name}", []))
    return " ".join(each["text"] for each in found if each["violated"] or not violated)


def cautions(view, part="results"):
    return assumed(view, part, violated=True)


def named(figure):
    """The first trace of each name: the markers of a family's member come after its line."""
    return {trace["name"]: trace for trace in reversed(figure["data"]) if trace.get("name")}


def unpacked(array):
    shape = [int(size) for size in array["shape"].split(",")]
    return np.frombuffer(base64.b64decode(array["bdata"]), array["dtype"]).reshape(shape)


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text.removeprefix("\ufeff"))))


def lines_of(figure, plot=0):
    """The first line of each name in one plot of a program's figure, with its `x` and `y`."""
    lines = figure.axes[plot].lines[::-1]
    return {
        each.get_label(): SimpleNamespace(x=each.get_xdata(), y=each.get_ydata()) for each in lines
    }


def words_of(svg):
    """The texts of a picture. matplotlib writes each as a comment beside its outlines."""
    return [html.unescape(text) for text in re.findall(r"<!-- (.*?) -->", svg)]
