"""An effect's numbers as they are printed."""

import re

import numpy as np
import pytest

from eegfluct.cohort.wording import size_and_interval, with_interval


@pytest.mark.parametrize(
    ("unit", "text"),
    [
        (1, "+0.081 (0.028 to 0.134)"),
        (1e-2, "+0.00081 (0.00028 to 0.00134)"),
        (1e3, "+81 (28 to 134)"),
        (1e-6, "+0.81e\u22127 (0.28e\u22127 to 1.34e\u22127)"),
        (1e10, "+0.81e9 (0.28e9 to 1.34e9)"),
    ],
)
def test_an_effect_shows_two_digits_of_its_margin(unit, text):
    assert with_interval(0.08123 * unit, 0.02812 * unit, 0.13434 * unit) == text


def test_a_fall_in_tiny_units_is_said_without_a_sign():
    said = size_and_interval(-8.123e-8, -13.434e-8, -2.812e-8)
    assert said == ("0.81e\u22127", "0.28e\u22127 to 1.34e\u22127")


def test_what_is_printed_reads_back_in_any_unit():
    rng = np.random.default_rng(0)
    for unit in 10 ** rng.uniform(-20, 20, 300):
        value, margin = unit * rng.normal(), unit * rng.uniform(0.1, 2)
        numbers = [value, value - margin, value + margin]
        text = with_interval(*numbers).replace("\u2212", "-")
        read = [float(part) for part in re.findall(r"[-\d.e]+", text)]
        assert read == pytest.approx(numbers, abs=margin / 20), text
        assert len(text) < 40
