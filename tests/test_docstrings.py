"""`help()` on each public name says what it takes and gives, with an example that runs."""

import doctest
import inspect
import re

import pytest

import nccrb_core
from nccrb_core import closed_forms

PUBLIC = {name: getattr(nccrb_core, name) for name in nccrb_core.__all__}
PUBLIC |= {f"closed_forms.{name}": getattr(closed_forms, name) for name in closed_forms.__all__}
FUNCTIONS = [name for name, value in PUBLIC.items() if inspect.isfunction(value)]


@pytest.mark.parametrize("name", PUBLIC)
def test_the_example_prints_what_it_says(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples = doctest.DocTestParser().get_doctest(PUBLIC[name].__doc__, {}, name, None, None)
    assert any(example.want for example in examples.examples)
    assert doctest.DocTestRunner().run(examples).failed == 0


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_describes_each_argument_and_its_result(name):
    text = inspect.getdoc(PUBLIC[name])
    arguments = text.partition("\nArgs:\n")[2].partition("\nReturns:\n")
    assert arguments[2]
    described = re.findall(r"^    (\w+):", arguments[0], re.MULTILINE)
    assert described == list(inspect.signature(PUBLIC[name]).parameters)
