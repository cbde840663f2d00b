"""What a result and a refusal must look like."""

import json
import re


def assert_result(reply):
    assert "refusal" not in reply, reply["refusal"]
    shown = re.sub(r'"bdata": "[^"]*', "", json.dumps(reply["view"]))
    assert not re.search(r"\b(nan|inf|None)\b", shown)


def assert_refusal(reply, words=""):
    assert reply.keys() == {"refusal", "offer"}
    assert len(reply["refusal"].split()) > 2
    assert words in reply["refusal"]


def assert_outcome(reply, obstacle):
    """`obstacle` is words of the refusal that is due, if one is."""
    if obstacle:
        assert_refusal(reply, obstacle)
    else:
        assert_result(reply)


def is_valid(read, content):
    try:
        read(content)
    except ValueError:
        return False
    return True
