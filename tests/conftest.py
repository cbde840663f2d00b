"""Settings for all tests: one BLAS thread a process, and which tests the quick loop leaves out."""

import os
from pathlib import Path

import pytest

# Tests run side by side, one to a core. Workers and servers inherit this environment.
for library in ("OPENBLAS", "OMP", "MKL"):
    os.environ.setdefault(f"{library}_NUM_THREADS", "1")

TESTS = Path(__file__).parent
# `launch.py quick` runs every test that is not marked slow, so a new test is in it by default.
# These folders and files are slow as a whole. A single test takes @pytest.mark.slow.
SLOW = [
    "browser",
    "core/test_custom_pattern.py",
    "core/test_direction_estimators.py",
    "core/test_direction_optimiser.py",
    "core/test_estimators.py",
    "core/test_intervals.py",
    "core/test_likelihood_search.py",
    "core/test_near_and_band.py",
    "core/test_optimiser.py",
    "core/test_prediction.py",
    "core/test_real_simulations.py",
    "core/test_sector_sidelobes.py",
    "core/test_tolerances.py",
    "core/test_two_sources.py",
    "server/test_advice.py",
    "server/test_awkward_input.py",
    "server/test_damaged_input.py",
    "server/test_design_answers.py",
    "server/test_exports.py",
    "server/test_figures.py",
    "server/test_hardware.py",
    "server/test_lesson_claims.py",
    "server/test_lessons.py",
    "server/test_prefixes.py",
    "server/test_printing.py",
    "server/test_propagation.py",
    "server/test_questions.py",
    "server/test_refusals.py",
    "server/test_report.py",
    "server/test_running.py",
    "server/test_simulation.py",
    "server/test_targets.py",
    "server/test_thresholds.py",
]


def pytest_itemcollected(item):
    if any(item.path.is_relative_to(TESTS / name) for name in SLOW):
        item.add_marker(pytest.mark.slow)
