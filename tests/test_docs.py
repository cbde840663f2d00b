"""Every Python example in the manual runs, and prints what its `#` lines say."""

import re

import pytest

from layouts.manual import manual_page
from tests.harness import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLE = re.compile(r"```python\n(.*?)```", re.DOTALL)


@pytest.mark.parametrize(
    "page", [p for p in PAGES if EXAMPLE.search(p.read_text("utf-8"))], ids=lambda p: p.name
)
def test_examples(page, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for example in EXAMPLE.findall(page.read_text("utf-8")):
        exec(example, names)
        promised = [line[2:] for line in example.splitlines() if line.startswith("# ")]
        assert capsys.readouterr().out.splitlines() == promised


@pytest.mark.parametrize("page", PAGES, ids=lambda p: p.name)
def test_linked_files_and_commands_exist(page):
    text = page.read_text("utf-8")
    targets = [page.parent / link for link in re.findall(r"\]\(([^)#]+)", text)]
    targets += [ROOT / script for script in re.findall(r"python (\S+\.py)", text)]
    targets += [
        ROOT / f"benchmarks/{name}.py" for name in re.findall(r"-m benchmarks\.(\w+)", text)
    ]
    assert [target for target in targets if not target.exists()] == []


def test_links_to_sections_find_their_heading_in_the_served_manual():
    texts = {page.name: page.read_text("utf-8") for page in PAGES[1:]}
    links = {
        (target or name, section)
        for name, text in texts.items()
        for target, section in re.findall(r"\]\(([\w.-]*)#([^)]+)\)", text)
    }
    assert links
    assert [(n, s) for n, s in links if f'id="{s}"' not in manual_page(n, texts, "/", "/")] == []
