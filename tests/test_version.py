"""The package and its wheel give one version."""

import importlib.metadata
import re
import subprocess
import sys
import zipfile

import nccrb_core
from tests.harness import ROOT


def test_the_wheel_has_the_version_of_the_package(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", str(tmp_path)]
    subprocess.run(build, cwd=ROOT, check=True)
    (wheel,) = tmp_path.glob("*.whl")
    (folder,) = (each for each in zipfile.Path(wheel).iterdir() if each.suffix == ".dist-info")
    assert importlib.metadata.PathDistribution(folder).version == nccrb_core.__version__
    assert re.fullmatch(r"\d+\.\d+\.\d+", nccrb_core.__version__)
