"""Checks a request for a Dash callback. Dash trusts its own page, and fails on any other."""

from collections.abc import Mapping
from typing import Any

from dash import Dash

# Dash reads these too. They serve kinds of callback that nccrb does not have.
_STREAMS = ("streamDownlink", "streamCancel", "streamConnection")


def is_well_formed(app: Dash, body: object) -> bool:
    if not isinstance(body, dict):
        return False
    if any(body.get(key) is not None for key in _STREAMS):
        if not any(callback.get("stream") for callback in app.callback_map.values()):
            return False
        if "output" not in body:
            return True
    name, changed = body.get("output"), body.get("changedPropIds", [])
    callback = app.callback_map.get(name) if isinstance(name, str) else None
    if not callback or "callback" not in callback:  # a clientside callback has no function here
        return False
    if not isinstance(changed, list) or not all(isinstance(each, str) for each in changed[:10_000]):
        return False
    given, outputs = body.get("outputs"), callback["output"]
    if not isinstance(outputs, list | tuple):
        given, outputs = [given], [outputs]
    return (
        len(changed) <= 10_000
        and _match(body.get("inputs", []), callback["inputs"])
        and _match(body.get("state", []), callback["state"])
        and (callback.get("no_output") or _match(given, [each.to_dict() for each in outputs]))
    )


def _match(given: object, declared: list[Mapping[str, Any]]) -> bool:
    return (
        isinstance(given, list)
        and len(given) == len(declared)
        and all(map(_is_dependency, given, declared))
    )


def _is_dependency(given: object, declared: Mapping[str, Any]) -> bool:
    """An id that is a pattern, as a developer's own callback may have, can match several."""
    is_pattern = declared["id"].startswith("{")
    return all(
        isinstance(each, dict)
        and (isinstance(each.get("id"), dict) if is_pattern else each.get("id") == declared["id"])
        and isinstance(each.get("property"), str)
        and each["property"].partition("@")[0] == declared["property"].partition("@")[0]
        for each in (given if is_pattern and isinstance(given, list) else [given])
    )
