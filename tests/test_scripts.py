"""The browser's scripts import each other without a circle."""

import re
from graphlib import CycleError, TopologicalSorter

import pytest

from tests.harness import ROOT

IMPORT = re.compile(r"""\b(?:from|import)\s*\(?\s*["']\./([^"']+)["']""")


def import_order(sources):
    """Raises `CycleError`, which names the circle, if there is no such order."""
    imports = {name: IMPORT.findall(text) for name, text in sources.items()}
    return list(TopologicalSorter(imports).static_order())


def test_the_scripts_have_no_circle_of_imports():
    sources = {path.name: path.read_text("utf-8") for path in (ROOT / "assets/js").glob("*.js")}
    order = import_order(sources)
    assert set(order) == set(sources)
    assert order.index("store.js") < order.index("jobs.js") < order.index("main.js")


@pytest.mark.parametrize(
    "line",
    [
        'import {\n  a,\n} from "./a.js";',
        "import './a.js';",
        'export * from "./a.js";',
        'await import("./a.js");',
    ],
)
def test_a_circle_would_be_found(line):
    with pytest.raises(CycleError):
        import_order({"a.js": 'import { b } from "./b.js";', "b.js": line})
