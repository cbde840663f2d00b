"""The quick loop's list of slow tests stays true."""

from tests.conftest import SLOW, TESTS


def test_every_slow_path_exists():
    assert [name for name in SLOW if not (TESTS / name).exists()] == []
