import math

import pytest

from layouts.numbers import number, short


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (number(0.0355712, "rad"), "0.03557 rad"),
        (number(-0.51, "°"), "−0.5100°"),
        (number(7.514e-7, "°"), "7.514×10⁻⁷ deg"),
        (number(math.inf, "rad") + number(math.nan), "∞–"),
        (short(2.4e9, "Hz"), "2.4 GHz"),
        (short(100), "100"),
    ],
)
def test_numbers_as_people_read_them(text, expected):
    assert text == expected
