"""Errors and results survive pickling and copying, and so can cross a process pool."""

import copy
import dataclasses
import importlib
import inspect
import multiprocessing
import pickle
import pkgutil
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest

import nccrb_core as nccrb
from nccrb_core.errors import NccrbError
from tests.oracles import ula

COPIERS = {
    "copy": copy.copy,
    "deepcopy": copy.deepcopy,
    "pickle": lambda value: pickle.loads(pickle.dumps(value)),
    "oldest pickle": lambda value: pickle.loads(pickle.dumps(value, 0)),
}


def error_classes():
    """Every exception that the project defines, whatever its base."""
    for name in ("nccrb_core", "layouts", "callbacks"):
        for found in pkgutil.walk_packages(importlib.import_module(name).__path__, f"{name}."):
            for _, kind in inspect.getmembers(importlib.import_module(found.name), inspect.isclass):
                if issubclass(kind, BaseException) and kind.__module__ == found.name:
                    yield kind


def example_of(kind):
    """With a different value for each argument."""
    if not inspect.isfunction(kind.__init__):
        return kind("a message")
    names = inspect.signature(kind).parameters
    return kind(*({"a": "one way"} if name == "choices" else f"the {name}" for name in names))


@pytest.mark.parametrize("copier", COPIERS.values(), ids=COPIERS)
def test_every_error_is_copied_whole(copier):
    kinds = set(error_classes())
    assert kinds > {nccrb.AmbiguousFileError, nccrb.NoThresholdError, nccrb.PrecisionError}
    for kind in kinds:
        assert issubclass(kind, NccrbError)
        error = example_of(kind)
        error.add_note("while reading the third file")
        twin = copier(error)
        assert (type(twin), str(twin), twin.args) == (kind, str(error), error.args)
        assert vars(twin) == vars(error)
        assert twin.__notes__ == ["while reading the third file"]


def test_a_process_pool_passes_on_a_question_and_goes_on_working(tmp_path):
    path = tmp_path / "array.txt"
    path.write_text("0 1 2\n5 7 4\n")
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        with pytest.raises(nccrb.AmbiguousFileError) as caught:
            pool.submit(nccrb.read_positions, path).result()
        assert list(caught.value.choices) == ["rows", "columns"]
        found = pool.submit(nccrb.read_positions, path, **{caught.value.option: "rows"}).result()
        assert found.coordinates.tolist() == [[0, 1, 2], [5, 7, 4]]
        assert pool.submit(nccrb.read_positions, tmp_path / "none").exception().field == "path"


def assert_same_fields(found, expected):
    assert type(found) is type(expected)
    if dataclasses.is_dataclass(expected):
        for field in dataclasses.fields(expected):
            assert_same_fields(getattr(found, field.name), getattr(expected, field.name))
    else:
        np.testing.assert_equal(found, expected)


@pytest.fixture(scope="module")
def public_values(tmp_path_factory):
    path = tmp_path_factory.mktemp("positions") / "array.csv"
    path.write_text("name,x (mm),y (mm)\nA,0,0\nB,1,0\nC,0,2\n")
    scenario = nccrb.Scenario(ula(4), [[0.3]], [0], [[1]], 10, 0.1)
    directions = nccrb.DirectionScenario(
        [[0, 0, 0], [1, 0, 0], [0, 1, 0], [1, 1.5, 1]],
        [[20, 10]],
        [0],
        [[1]],
        10,
        0.1,
        pattern=nccrb.Cosine(1),
        facing=[1, 0, 0],
        tolerances=nccrb.Tolerances(gain_db=0.1),
    )
    return [
        nccrb.read_positions(path),
        scenario,
        directions,
        nccrb.crb(scenario),
        nccrb.nc_crb(directions),
        nccrb.simulate(scenario, ["esprit"], 5)["esprit"],
        nccrb.Optimum(np.array(ula(4)), 0.1, -6.0),
    ]


@pytest.mark.parametrize("copier", [COPIERS["deepcopy"], COPIERS["pickle"]])
def test_scenarios_and_results_are_copied_whole(public_values, copier):
    for value in public_values:
        assert_same_fields(copier(value), value)
