import subprocess
import sys

import numpy as np
import pytest

from nccrb_core import InputError, Scenario
from tests.harness import ROOT
from tests.oracles import ula

GOOD = Scenario(ula(4), [[0], [1], [2]], [0, 1, 2], np.eye(3), [10, 20], 0.1)


@pytest.mark.parametrize(
    ("name", "value", "came"),
    [
        ("positions", [0, 1, 2], "(3,)"),
        ("positions", [[0], [1, 2]], "[[0], [1, 2]]"),
        ("positions", np.zeros((0, 1)), "(0, 1)"),
        ("positions", "line", "'line'"),
        ("mu", np.zeros((3, 2)), "(3, 2)"),
        ("mu", [[0], [np.nan], [1]], "nan"),
        ("phases", [0, 1], "(2,)"),
        ("covariance", np.eye(3) * 1j, "1j"),
        ("covariance", -np.eye(3), "-1"),
        ("covariance", np.triu(np.ones((3, 3))), "1"),
        ("covariance", 1.9 * np.eye(3) - 0.9, "-0.8"),
        ("snapshots", 0, "0"),
        ("snapshots", 2.5, "2.5"),
        ("noise_power", 0, "0"),
        ("noise_power", None, "None"),
        ("noise_power", [1, 2, 3], "(3,)"),
    ],
)
def test_errors_name_the_argument_and_what_came(name, value, came):
    with pytest.raises(InputError, match=f"^{name}: expected ") as error:
        GOOD.replace(**{name: value})
    assert came in str(error.value).partition("got")[2]


def test_a_scenario_cannot_change():
    positions = ula(4)
    scenario = GOOD.replace(positions=positions)
    positions[0] = 99
    assert scenario.positions[0] == -1.5
    with pytest.raises(ValueError, match="read-only"):
        scenario.mu[0] = 1
    with pytest.raises(AttributeError):
        scenario.snapshots = 3


def test_the_core_imports_no_interface_library():
    code = "import sys, nccrb_core; sys.exit(bool({'dash', 'plotly', 'flask'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=False).returncode == 0
